"""The command line: a Hydra app whose every failure is one line."""

import io
import os
import sys
import tempfile
import warnings
from pathlib import Path
from typing import NoReturn

import hydra
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from ambs.cli import arguments
from ambs.cli.command import Command
from ambs.cli.terminal import say
from ambs.errors import InfeasibleError, InputError, NoSolutionError

_PACKAGE = Path(__file__).resolve().parents[1]


def main(config_name: str = "command") -> None:
    """Run the command in ``sys.argv``, starting from a file in ``configs``."""
    installed = _PACKAGE / "configs"
    configs = installed if installed.is_dir() else _PACKAGE.parent / "configs"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises, and does not print.

    given = sys.argv[1:]
    command = Command(is_sweep=arguments.is_sweep(given))
    failures = []

    # An exception that reached Hydra would get a line of its own.
    @hydra.main(str(configs), config_name, version_base="1.3")
    def app(config: DictConfig) -> None:
        try:
            command(config)
        except (InfeasibleError, NoSolutionError) as error:  # A sweep goes on.
            say(f"error: {error}")
            failures.append(error)
        except InputError as error:
            _fail(str(error))
        except OmegaConfBaseException as error:
            _fail(str(error).splitlines()[0])
        except MemoryError:
            _fail("this problem needs more memory than the machine has")
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(141)

    try:
        with tempfile.TemporaryDirectory() as scratch:
            sys.argv[1:] = arguments.for_hydra(given, scratch)
            app()
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        _fail(arguments.explain(error, given, configs, config_name))
    except KeyboardInterrupt:
        say("interrupted")
        sys.exit(130)
    if failures:
        sys.exit(1)


def _fail(cause: str) -> NoReturn:
    say(f"error: {cause}")
    sys.exit(1)
