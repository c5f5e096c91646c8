"""Hydra's errors, and those that come of the command's syntax, as one line in the user's terms."""

import itertools
import re
from typing import Any

from hydra.errors import OverrideParseException

from ambs.cli import guesses, keys
from ambs.cli.arguments import Arguments
from ambs.errors import InputError, UnknownNameError, unknown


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


def split_at_comma(error: BaseException | None, settings: dict[str, Any]) -> InputError | None:
    """Say how to quote a column's name, if an error came of splitting that name at its comma."""
    while error is not None and not isinstance(error, UnknownNameError):
        error = error.__context__
    if error is None:
        return None
    for key, name in itertools.product(keys.LISTS, error.choices):
        pieces = [piece.strip() for piece in name.split(",")]
        given = settings[key] if isinstance(settings[key], list) else []
        if len(pieces) > 1 and error.name in pieces and all(piece in given for piece in pieces):
            return InputError(
                f"the column {name!r} has a comma in its name, so it needs quotes of its own: "
                f'{keys.flag_of(key)} "{name!r}"'
            )
    return None


def _unknown_key(key: str, arguments: Arguments, config_name: str) -> str:
    named = [value.split(",")[0] for value in arguments.values_of("solver")]
    chosen = [name for name in named if name in keys.solver_names()]
    solver = keys.composed_solver(chosen[-1] if chosen else None, config_name)
    own = [f"solver.{name}" for name in solver if name != "method"]
    if f"solver.{key}" in own:
        return f"unknown key {key!r}; did you mean solver.{key}?"
    if key not in own and not {key, f"solver.{key}"}.isdisjoint(keys.of_solvers()):
        return (
            f"{key} is not a parameter of {solver['method']}, which has "
            f"{', '.join(own) or 'none'}; choose another method with solver="
        )
    return str(guesses.mistyped("key", key, [*own, *keys.general()]))
