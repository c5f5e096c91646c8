"""Hydra's errors, as one line in the user's terms."""

import re

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import OverrideParseException

from ambs.cli import keys
from ambs.cli.arguments import Arguments
from ambs.errors import unknown


def explain(error: Exception, arguments: Arguments, config_name: str) -> str:
    """Name the cause, with the nearest names for a mistyped one."""
    text = str(error)
    if solver := re.search(r"Could not find 'solver/(.*)'", text):
        return str(unknown("solver", solver[1], keys.solver_names()))
    if key := re.search(r"Could not override '([^']*)'", text):
        return _unknown_key(key[1], arguments, config_name)
    if several := re.search(r"Ambiguous value for argument '(.*)'", text):
        return f"{several[1]} has several values; to run each in turn, add -m"
    if isinstance(error, OverrideParseException):
        return f"cannot read {error.override}; put text with special characters in quotes"
    if config := re.search(r"Cannot find primary config '(.*?)'", text):
        return f"there is no config named {config[1]!r}"
    whole = f"{re.split('See https|Config search path', text)[0]}\n{error.__cause__ or ''}"
    return " ".join(re.sub(r"(?m)^\s+(full_key|\w+_type)\b.*", "", whole).split())


def _unknown_key(key: str, arguments: Arguments, config_name: str) -> str:
    named = [value.split(",")[0] for value in arguments.values_of("solver")]
    chosen = [f"solver={name}" for name in named if name in keys.solver_names()]
    GlobalHydra.instance().clear()
    with initialize_config_dir(str(keys.CONFIGS), version_base="1.3"):
        solver = compose(config_name, chosen[-1:]).solver
    own = [f"solver.{name}" for name in solver if name != "method"]
    if f"solver.{key}" in own:
        return f"unknown key {key!r}; did you mean solver.{key}?"
    if key not in own and not {key, f"solver.{key}"}.isdisjoint(keys.of_solvers()):
        return (
            f"{key} is not a parameter of {solver.method}, which has {', '.join(own) or 'none'}; "
            "choose another method with solver="
        )
    return str(keys.mistyped("key", key, [*own, *keys.general()]))
