"""Hand the arguments to Hydra, which composes the config of each run."""

import argparse
import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import hydra
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from ambs._version import __version__
from ambs.cli import arguments, keys, mistakes, overrides, precompile, usage
from ambs.cli.arguments import Arguments
from ambs.cli.command import Command
from ambs.cli.terminal import say
from ambs.errors import InfeasibleError, InputError, NoSolutionError

_EXCLUSIVE = ("--run", "--multirun", "--cfg", "--info", "--shell-completion")


class _Stop(BaseException):
    """Carries a run's error past Hydra, which would log it and go on with a sweep."""


def run(words: list[str], config_name: str, cleanup: contextlib.ExitStack) -> int:
    """Do what the arguments ask, and give the exit status. Only a fault of ours is raised."""
    try:
        given = arguments.parse(words)
        if "--version" in given.hydra_flags:
            print(f"ambs {__version__}", flush=True)
            return 0
        if "--help-all" in given.actions:
            print(usage.full(), flush=True)
            return 0
        if "--help" in given.hydra_flags:
            print(usage.short(given.values_of("solver")), flush=True)
            return 0
        if "--compile" in given.actions:
            if given.instances or given.settings or given.hydra_flags:
                raise InputError("--compile builds every kernel and solves nothing; run it alone")
            precompile.run()
            return 0
        return _run_hydra(given, config_name, cleanup)
    except InputError as error:
        say(f"error: {error}")
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        say(f"error: {mistakes.explain(error, given, config_name)}")
    return 1


def _run_hydra(given: Arguments, config_name: str, cleanup: contextlib.ExitStack) -> int:
    command = Command(given.is_sweep, bool(given.instances or given.values_of("instance")))
    folder, failures = Path.cwd(), []

    @hydra.main(str(keys.CONFIGS), config_name, version_base="1.3")
    def app(config: DictConfig) -> None:
        try:
            with contextlib.chdir(folder):  # Paths are the user's, whatever hydra.job.chdir says.
                command(config)
        except (InfeasibleError, NoSolutionError) as error:  # A sweep goes on.
            say(f"error: {error}")
            failures.append(error)
        except Exception as error:
            raise _Stop(error) from None

    try:
        with _hydra_tamed(_hydra_words(given, cleanup)):
            app()
    except _Stop as stop:
        error = stop.args[0]
    else:
        return 1 if failures else 0
    raise error


def _hydra_words(given: Arguments, cleanup: contextlib.ExitStack) -> list[str]:
    flags = given.hydra_flags
    if len(clashing := [flag for flag in _EXCLUSIVE if flag in flags]) > 1:
        raise InputError(f"{' and '.join(clashing)} cannot be used together")
    if "--resolve" in flags and "--cfg" not in flags:
        raise InputError("--resolve goes with --cfg")
    words = overrides.of(given)
    if given.is_sweep:  # Hydra's own files go to a scratch folder, unless a later override wins.
        scratch = cleanup.enter_context(tempfile.TemporaryDirectory())
        words.insert(0, f"hydra.sweep.dir={overrides.quoted(scratch)}")
    return words + [flag if value is None else f"{flag}={value}" for flag, value in flags.items()]


@contextlib.contextmanager
def _hydra_tamed(words: list[str]) -> Iterator[None]:
    """Let Hydra read these arguments, raise instead of printing, and start on Python 3.14.

    One of its help texts is an object that is not a string, which that Python's argparse refuses.
    """
    parser: Any = argparse.ArgumentParser
    saved = parser.add_argument, parser.error, sys.argv, os.environ.get("HYDRA_FULL_ERROR")

    def add_argument(self: Any, *names: str, **options: Any) -> Any:
        if options.get("help") is not None:
            options["help"] = str(options["help"])
        return saved[0](self, *names, **options)

    def error(_: Any, message: str) -> NoReturn:
        raise InputError(message)

    parser.add_argument, parser.error, sys.argv = add_argument, error, [sys.argv[0], *words]
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        yield
    finally:
        parser.add_argument, parser.error, sys.argv, setting = saved
        os.environ["HYDRA_FULL_ERROR"] = setting or ""
