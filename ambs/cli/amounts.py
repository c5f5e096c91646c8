"""Numbers by name as the command takes them: by set or item, typed or in a file; and by column."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ambs.errors import InputError
from ambs.instances.files import expanded, path_and_column, read_item_values
from ambs.problem import Problem

KEYS = ("capacity", "min_use", "unmatched_cost")

_TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|[{},:=]|[^{},:=]*[^{},:=\s])""")

Entry = tuple[tuple[Any, ...], Any]
"""A set, or a set and an item; and its amount."""


def is_path(part: object) -> bool:
    """Whether a part of a setting names a file, and is not typed out."""
    if not isinstance(part, str):
        return False
    is_typed = re.fullmatch(r"(?s)\{.*|.*[:=][^/\\]*|[-+.\d]+", part)
    has_column = re.fullmatch(r".*\.[A-Za-z]{3,4}:[^=]*", part)
    return os.path.lexists(expanded(part)) or bool(has_column) or not is_typed


def files_in(settings: dict[str, Any]) -> list[Path]:
    """The files that a run reads amounts from."""
    parts = [part for key in KEYS for part in _parts(settings[key])]
    return [path_and_column(part)[0] for part in parts if is_path(part)]


def resolved(key: str, setting: Any, problem: Problem, may_close: Any = None) -> Any:
    """The argument for `solve`. A number for a set applies to its items that are not named."""
    if not isinstance(setting, str | list):
        return setting
    parts = _parts(setting)
    entries = dict(entry for part in parts for entry in _entries(key, part, problem, may_close))
    if problem.one_set:
        entries = {_in_the_one_set(names, problem): value for names, value in entries.items()}
    by_set: dict[Any, Any] = {}
    by_item: dict[Any, dict[str, Any]] = {}
    for names, value in entries.items():
        if len(names) == 1:
            by_set[names[0]] = value
        elif len(names) == 2:
            by_item.setdefault(names[0], {})[str(names[1])] = value
        else:
            raise _unreadable(key, ":".join(map(str, (*names, value))), problem)
    for name, labels in zip(problem.sets, problem.labels, strict=False):
        if name in by_set and name in by_item:
            by_item[name] = dict.fromkeys(map(str, labels), by_set[name]) | by_item[name]
    return by_set | by_item


def by_column(key: str, setting: Any) -> Any:
    """The argument for `load`, from ``age=2,weight=5``. A name may hold ``:``."""
    if setting is None:
        return None
    numbers = {}
    for part in _parts(setting):
        try:
            for names, value in _typed(part) if isinstance(part, str) else _flattened(part):
                if not names:
                    raise ValueError("no column is named")
                numbers[":".join(map(str, names))] = value
        except (ValueError, IndexError):
            raise InputError(
                f"cannot read {part!r} as {key}; write each column with its number, as in "
                f"--{key} age=2,weight=5"
            ) from None
    return numbers


def _parts(setting: Any) -> list[Any]:
    return setting if isinstance(setting, list) else [setting]


def _in_the_one_set(names: tuple[Any, ...], problem: Problem) -> tuple[Any, ...]:
    return names if names[:1] == problem.sets else (*problem.sets, *names)


def _entries(key: str, part: Any, problem: Problem, may_close: Any) -> Iterator[Entry]:
    if is_path(part):
        yield from _flattened(read_item_values(part, problem, key, may_close))
    elif isinstance(part, str):
        try:
            yield from _typed(part)
        except (ValueError, IndexError):
            raise _unreadable(key, part, problem) from None
    else:
        yield from _flattened(part)


def _flattened(value: Any, names: tuple[Any, ...] = ()) -> Iterator[Entry]:
    if not hasattr(value, "items"):
        yield names, value
        return
    for name, inner in value.items():
        yield from _flattened(inner, (*names, name))


def _typed(text: str) -> Iterator[Entry]:
    """Read ``a=1,b:x=2`` or ``{a: 1, b: {x: 2}}``. A shell may expand the second to the first."""
    outer: list[tuple[str, ...]] = [()]
    words: list[str] = []
    for token in [*_TOKEN.findall(text), ","]:
        if token == "{":
            outer.append((*outer[-1], *words))
            words = []
        elif token in (",", "}"):
            if words:
                *names, number = words
                is_whole = re.fullmatch(r"[-+]?\d+", number)
                yield (*outer[-1], *names), int(number) if is_whole else float(number)
            words = []
            if token == "}":
                outer.pop()
        elif token not in (":", "="):
            words.append(token[1:-1] if re.fullmatch(r"""(['"]).*\1""", token) else token)
    if outer != [()]:
        raise ValueError("the braces do not match")


def _unreadable(key: str, text: str, problem: Problem) -> InputError:
    name = problem.sets[-1]
    return InputError(
        f"cannot read {text!r} as {key}; write {name}=2 for a set, {name}:ITEM=2 for an item, "
        "or the name of a file of items and their values"
    )
