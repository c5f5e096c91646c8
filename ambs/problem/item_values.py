"""Capacities, least uses or unmatched costs, as a table with a row for each item."""

import math
import re
from collections.abc import Hashable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from ambs.errors import InputError, infeasible, unknown
from ambs.problem import Problem, frames, layouts, measures, totals
from ambs.problem.columns import Kind
from ambs.problem.doubts import warn
from ambs.problem.labels import find, finder
from ambs.problem.spelling import folded
from ambs.problem.table import Column, Table, is_blank

ByItem = dict[str, dict[Hashable, Any]]

_NAMES = {
    "capacity": re.compile(r"(.*[\W_])?(capacity|most|max|maximum)([\W_].*)?"),
    "min_use": re.compile(r"(.*[\W_])?(least|min|minimum)([\W_].*)?"),
    "unmatched_cost": re.compile(r"unmatched([\W_]cost)?"),
}
"""For each argument of `solve`, the names of a column that is meant for it."""


class Wanted(NamedTuple):
    """The argument of `solve` that a table is given as, and the other that bears on it."""

    problem: Problem
    name: str
    may_close: Any = None


def in_memory(given: Any, wanted: Wanted) -> Any:
    """Read an argument that is a frame or a Series, or has one for a set. Leave any other."""
    given, problem = frames.familiar(given), wanted.problem
    if isinstance(given, Mapping):
        return {key: _of_set(each, str(key), wanted) for key, each in given.items()}
    if not hasattr(given, "iloc"):
        return given
    keys = set(map(str, given.keys()))
    if keys <= {*problem.sets, *problem.axes}:  # It has a column, or a number, for each set.
        return given
    return of_table(_table(given), wanted)


def _of_set(given: Any, name: str, wanted: Wanted) -> Any:
    given, sets = frames.familiar(given), wanted.problem.sets
    if not hasattr(given, "iloc") or name not in sets:
        return given
    return of_table(_table(given), wanted, home=sets.index(name)).get(name, {})


def _table(given: Any) -> Table:
    frame = given.to_frame("value") if given.ndim == 1 else given
    index = frame.index
    has_items = frame.shape[1] == 1 or index.dtype.kind == "O" or index.name is not None
    names, columns = (list(index.names), frames.levels(index)) if has_items else ([], [])
    return frames.table_of([*names, *frame], [*columns, *(each for _, each in frame.items())])


def of_table(
    table: Table, wanted: Wanted, column: str | None = None, home: int | None = None
) -> ByItem:
    """The values by set and by the problem's labels, from the `column` that is named, if any.

    `home` is the set of all the items, if known. Beside a column of sets, an empty item stands for
    all the others of its set.
    """
    problem = wanted.problem
    home, keys = _keys(table, problem, home)
    table = table.only([*keys, table.column(column) if column else _values(table, keys, wanted)])
    *_, items, values = table.columns
    finders = [finder(labels) for labels in problem.labels[: len(problem.sets)]]
    given: dict[int, dict[int | None, Any]] = {}
    strays = []
    numbers = _numbers(values, table)
    for row, value in enumerate(numbers):
        try:
            at = _set(table.columns[0][row], problem) if home is None else home
            label = None if is_blank(items[row]) else items[row]
            if fault := items.fault_in(label):
                raise InputError(fault)
            item = None if label is None else _find(label, finders[at])
            if item is None and totals.is_named(label) and math.isclose(2 * value, sum(numbers)):
                warn(f"{table.place(row)}: a row of totals is skipped")
            elif item is None and (label is not None or home is not None):
                strays.append((row, at, label, value))
            elif math.isnan(value):
                raise InputError(f"the column {values} needs a number, not {values[row]!r}")
            elif given.setdefault(at, {}).setdefault(item, value) != value:
                what = problem.sets[at] if label is None else label
                raise InputError(f"{what!r} is listed twice with different values")
        except InputError as error:
            raise table.error(row, error) from None
    _weigh_strays(strays, given, table, wanted)
    return {
        problem.sets[at]: {
            label: int(value) if float(value).is_integer() else value
            for item, label in enumerate(problem.labels[at])
            if (value := found.get(item, found.get(None))) is not None
        }
        for at, found in given.items()
    }


def _numbers(column: Column, table: Table) -> list[Any]:
    """Whole numbers stay exact, unless one is missing."""
    try:
        return list(column.values(table.lines).tolist())
    except InputError:
        return list(measures.of_column(column, table, "write inf for no limit").tolist())


def _find(label: Hashable, index: dict[Hashable, int]) -> int | None:
    found = find(label, index)
    return find(label.strip(), index) if found is None and isinstance(label, str) else found


def _keys(table: Table, problem: Problem, home: int | None) -> tuple[int | None, list[Column]]:
    """The set and its column of items; or None, and the columns of sets and of items."""
    sets, columns = [each.casefold() for each in problem.sets], table.columns
    if len(columns) < 2:
        raise InputError("expected a column of items and one of values, such as project,capacity")
    if {"set", "item"} <= {column.name.lower() for column in columns}:
        return None, table.called(["set", "item"])
    named = {sets.index(name): each for each in columns if (name := each.name.casefold()) in sets}
    named = {at: each for at, each in named.items() if home in (None, at)}
    named = {at: each for at, each in named.items() if each.lone_rows().all()} or named
    if named:
        (home, first), *others = named.items()
        for _, other in others[:1]:
            warn(f"the values are read as those of each {first}; for each {other}, put that first")
        return home, [first]
    if len(columns) > 2 and layouts.numbers_rows(columns[0], table):
        columns = columns[1:]
    if home is not None:
        return home, columns[:1]
    if len(columns) == 3 and any(str(each).casefold() in sets for each in columns[0].distinct):
        return None, columns[:2]
    cells = set(map(str, columns[0].distinct))
    homes = [at for at in range(len(sets)) if cells.intersection(map(str, problem.labels[at]))]
    if len(homes) != 1 and len(sets) > 1:
        raise InputError(
            f"name the column of items after their set ({' or '.join(problem.sets)}), as in "
            f"{problem.sets[-1]},capacity; or give rows of a set, an item and a value"
        )
    return (homes or [0])[0], columns[:1]


def _values(table: Table, keys: list[Column], wanted: Wanted) -> Column:
    """The column that is named for the argument, or else the only one of numbers."""
    others = [each for each in table.columns if each not in keys]
    others = [each for each in others if not layouts.numbers_rows(each, table)] or others
    others = [each for each in others if each.name] or others
    found = [each for each in others if each.name.lower() == wanted.name]
    if not found:
        found = [each for each in others if _argument_of(each) == wanted.name]
    found = found or [each for each in others if each.profile.kind is not Kind.TEXT] or others
    if len(found) > 1:
        cure = f"choose one, as in FILE:{found[-1].key}"
        raise InputError(
            f"the columns {layouts.listed(found)} could each hold the {wanted.name}; "
            + (cure if table.is_file else f"name one {wanted.name}")
        )
    if _argument_of(found[0]) not in (None, wanted.name):
        warn(f"the column {found[0]} is read as the {wanted.name}")
    return found[0]


def _argument_of(column: Column) -> str | None:
    """``min capacity`` is a least use."""
    named = (name for name in reversed(_NAMES) if _NAMES[name].fullmatch(column.name.lower()))
    return next(named, None)


def _set(name: Any, problem: Problem) -> int:
    if name in problem.sets:
        return problem.sets.index(name)
    spellings = {folded(each): at for at, each in enumerate(problem.sets)}
    if folded(name) not in spellings:
        raise unknown("set", name, problem.sets)
    return spellings[folded(name)]


def _weigh_strays(
    strays: list[tuple[int, int, Any, Any]], given: Mapping[int, Any], table: Table, wanted: Wanted
) -> None:
    """Leave out the items that the problem lacks, unless one of them must be used."""
    problem, name, may_close = wanted
    closable = may_close if isinstance(may_close, list | tuple | set | frozenset) else [may_close]
    for row, at, label, value in strays:
        of_set, labels = problem.sets[at], problem.labels[at]
        if label is None:
            raise table.error(row, f"the {of_set} is missing; fill it in, or delete the row")
        if not given or isinstance(labels, range):
            raise table.error(row, unknown(f"item of {of_set}", label, map(str, labels)))
        if name == "min_use" and value > 0 and of_set not in map(str, closable):
            raise infeasible(
                f"{label!r} has a min_use of {value:g}, but is in no allowed tuple"
                + _hint(label, labels, given.get(at, ())),
                f"delete {table.place(row)} of the min_use, or set may_close=[{of_set!r}]",
            )
    for row, at, label, _ in strays[:1]:
        names = ", ".join(repr(stray[2]) for stray in strays[:5]) + ", …" * (len(strays) > 5)
        whose = "its" if len(strays) == 1 else f"these {len(strays):,} items'"
        warn(
            f"{table.place(row)}: no allowed tuple has {names}, so {whose} {name} is left out"
            + _hint(label, problem.labels[at], given.get(at, ()))
        )


def _hint(label: Any, labels: Any, listed: Any) -> str:
    """An item that the table lacks may be the one that it misspells."""
    absent = {folded(each): each for at, each in enumerate(labels) if at not in listed}
    near = get_close_matches(folded(label), absent, 1)
    return f" (is it {absent[near[0]]!r}, which has no row?)" if near else ""
