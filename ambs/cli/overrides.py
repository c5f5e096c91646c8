"""Settings as Hydra's grammar needs them: names, paths and labels are quoted, so they stay text."""

import os
import re

from hydra.core.override_parser.types import Quote, QuotedString

from ambs.cli import amounts, keys
from ambs.cli.arguments import Arguments
from ambs.errors import InputError
from ambs.instances.files import expanded

_TEXT_KEYS = (
    *("instance", "output", "encoding", "separator", "decimal", "sheet", "cost_column"),
    *("dummy", "group", "label", *amounts.KEYS),
)
_LEFT_TO_HYDRA = re.compile(r"null|[-+]?(inf|nan)|[-+.,\d][-+.,\d_e]*|[a-z]+\(.*\)|\$\{.*\}", re.I)
"""Amounts that are numbers, sweeps of them, or references to another key."""


def of(arguments: Arguments) -> list[str]:
    """The overrides. A key that takes several values gathers them, however often it is given."""
    overrides: list[str] = []
    gathered: dict[str, list[str]] = {}
    if arguments.instances:
        texts = (_text("instance", each, arguments.is_sweep) for each in arguments.instances)
        overrides.append(f"instance={','.join(texts)}")
    for setting in arguments.settings:
        written, equals, value = setting.partition("=")
        key, *inner = written.lstrip("+").split(".", 2)
        if key.startswith("~") and key[1:] in keys.general() and not inner:
            raise InputError(f"the key {key[1:]} cannot be removed")
        if equals and key in (*amounts.KEYS, "caliper"):
            gathered.setdefault(key, []).append(":".join([*inner, value]))
        elif equals and key in keys.LISTS and not inner:
            gathered.setdefault(key, []).append(value)
        elif equals and key in _TEXT_KEYS and not inner:
            overrides.append(f"{written}={_text(key, value, arguments.is_sweep)}")
        else:
            overrides.append(setting)
    for key, values in gathered.items():
        joined = (
            _columns(values) if key in keys.LISTS else _amounts(key, values, arguments.is_sweep)
        )
        overrides.append(f"{key}={joined}")
    return overrides


def quoted(text: str) -> str:
    """Text that Hydra reads back letter for letter."""
    literal = re.sub(r"(\\*)\$\{", lambda found: 2 * found[1] + r"\${", text)
    return QuotedString(literal, Quote.single).with_quotes()


def _text(key: str, value: str, in_sweep: bool) -> str:
    if os.path.lexists(expanded(value)) or value == ",":
        return quoted(value)
    if value == "null" or re.fullmatch(r"(['\"]).*\1", value):
        return value
    if not in_sweep:
        return quoted(value)
    if value.startswith("choice("):
        return value
    if key == "output":  # Each run needs its own file, so ${seed} and the like stay live.
        return QuotedString(value, Quote.single).with_quotes()
    return ",".join(map(quoted, value.split(",")))


def _columns(values: list[str]) -> str:
    if values[-1] == "null":
        return "null"
    # A name may be in quotes, and hold commas then. Brackets count only around the whole list.
    listed = ",".join(each[1:-1] if re.fullmatch(r"\[.*\]", each) else each for each in values)
    names = re.findall(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+?))\s*(?:,|$)""", listed)
    return f"[{','.join(quoted(''.join(name)) for name in names)}]"


def _amounts(key: str, values: list[str], in_sweep: bool) -> str:
    if all(map(_LEFT_TO_HYDRA.fullmatch, values)):
        return values[-1]
    if key in amounts.KEYS and len(values) == 1 and amounts.is_path(values[0]):
        return _text(key, values[0], in_sweep)
    return f"[{','.join(map(quoted, values))}]"
