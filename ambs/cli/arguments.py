"""Between what people type and what Hydra parses: quoting on the way in, causes on the way out."""

import os
import re
from pathlib import Path

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Quote, QuotedString

from ambs.errors import unknown
from ambs.instances.files import expanded

_TEXT_KEYS = ("instance", "output", "encoding", "separator", "decimal", "sheet", "cost_column")


def is_sweep(given: list[str]) -> bool:
    """Whether the arguments ask for several runs."""
    return not {"-m", "--multirun", "hydra.mode=MULTIRUN"}.isdisjoint(given)


def for_hydra(given: list[str], scratch: str) -> list[str]:
    """Quote names and paths, and send a sweep's own files to `scratch`."""
    quoted = [_protected(argument, is_sweep(given)) for argument in given]
    if not is_sweep(given):
        return quoted
    # Overrides must stand together, and a later one wins.
    rest = [argument for argument in quoted if argument not in ("-m", "--multirun")]
    at = next((at for at, argument in enumerate(rest) if re.match(r"[^-].*=", argument)), len(rest))
    return ["-m", *rest[:at], f"hydra.sweep.dir={_quoted(scratch)}", *rest[at:]]


def explain(error: Exception, given: list[str], configs: Path, config_name: str) -> str:
    """One line for an error of Hydra's, with the nearest names for a mistyped one."""
    text = str(error)
    if solver := re.search(r"Could not find 'solver/(.*)'", text):
        known = sorted(path.stem for path in (configs / "solver").glob("*.yaml"))
        return str(unknown("solver", solver[1], known))
    if key := re.search(r"Could not override '([^']*)'", text):
        return str(unknown("key", key[1], _keys(given, configs, config_name)))
    for argument in given:
        if not re.search("=|^[-~]", argument) and "EQUAL" in text:
            return f"settings have the form key=value, as in instance={argument}"
    if "Ambiguous value" in text:
        return f"{text.splitlines()[0]}; to run each value in turn, add -m"
    if unparsed := re.search(r"Error parsing override '(.*)'", text):
        return f"cannot read {unparsed[1]}; put text with special characters in quotes"
    return " ".join(f"{text.split('See https')[0]} {error.__cause__ or ''}".split())


def _protected(argument: str, in_sweep: bool) -> str:
    key, _, value = argument.partition("=")
    if key == "label_columns" and not re.search("['\"]|^null$", value):
        return f"{key}=[{','.join(_quoted(name.strip()) for name in value.strip('[]').split(','))}]"
    if key.lstrip("+") not in _TEXT_KEYS or "=" not in argument:
        return argument
    if os.path.lexists(expanded(value)) or value == ",":
        return f"{key}={_quoted(value)}"
    if value == "null" or re.fullmatch(r"(['\"]).*\1", value):
        return argument
    if not in_sweep:
        return f"{key}={_quoted(value)}"
    if value.startswith("choice("):
        return argument
    if key == "output":  # Each run needs its own file, so ${seed} and the like stay live.
        return f"{key}={QuotedString(value, Quote.single).with_quotes()}"
    return f"{key}={','.join(map(_quoted, value.split(',')))}"


def _quoted(text: str) -> str:
    literal = re.sub(r"(\\*)\$\{", lambda found: 2 * found[1] + r"\${", text)
    return QuotedString(literal, Quote.single).with_quotes()


def _keys(given: list[str], configs: Path, config_name: str) -> list[str]:
    """The top-level keys, and those of the chosen solver."""
    choices = [f"solver={path.stem}" for path in (configs / "solver").glob("*.yaml")]
    chosen = [first for argument in given if (first := argument.split(",")[0]) in choices]
    GlobalHydra.instance().clear()
    with initialize_config_dir(str(configs), version_base="1.3"):
        config = compose(config_name, chosen[-1:])
    return [*(f"solver.{key}" for key in config.solver if key != "method"), *map(str, config)]
