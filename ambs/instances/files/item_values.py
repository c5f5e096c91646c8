"""Capacities, least uses or unmatched costs, as a table with a row for each item."""

import itertools
import re
from collections.abc import Hashable
from typing import Any

from ambs.errors import InputError, infeasible, unknown
from ambs.instances.files import header
from ambs.instances.files import table as tables
from ambs.instances.files.cells import Row, fault_in
from ambs.instances.files.column import Column
from ambs.instances.files.doubts import warn
from ambs.instances.files.page import Page
from ambs.instances.files.table import Table
from ambs.problem import Problem
from ambs.problem.columns import Kind
from ambs.problem.labels import find, finder

WIDTH = 2

_NAMES = {
    "capacity": r"capacity|most|max|maximum",
    "min_use": r"min.use|least|min|minimum",
    "unmatched_cost": r"unmatched.cost",
}


def read(
    page: Page, problem: Problem, name: str, column: str | None, may_close: Any
) -> dict[str, dict[Hashable, Any]]:
    """The values by set and by the problem's labels. An empty item stands for all the others."""
    table = _table(page, problem)
    home, keys = _keys(table, problem)
    table = table.only([*keys, _values(table, keys, name, column)])
    *_, items, values = table.columns
    finders = [finder(labels) for labels in problem.labels]
    closable = [may_close] if isinstance(may_close, str) else may_close or ()
    given: dict[int, dict[int | None, Any]] = {}
    strays = []
    for row, value in enumerate(table.numbers(values, page.marks).tolist()):
        try:
            at = _set(table.columns[0][row], problem) if home is None else home
            label, of_set = items[row], problem.sets[at]
            if fault := fault_in(label):
                raise InputError(fault)
            item = find(label, finders[at]) if label else None
            if label and item is None:
                if isinstance(problem.labels[at], range):
                    raise unknown(f"item of {of_set}", label, map(str, problem.labels[at]))
                if name == "min_use" and value > 0 and of_set not in closable:
                    raise infeasible(
                        f"{label!r} has a min_use of {value:g}, but is in no allowed tuple",
                        f"delete {table.place(row)}, or set may_close=[{of_set!r}]",
                    )
                strays.append(row)
            elif given.setdefault(at, {}).setdefault(item, value) != value:
                raise InputError(f"{label or of_set!r} is listed twice with different values")
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
    if strays and not given:
        raise InputError(f"the problem has none of its items, such as {items[strays[0]]!r}")
    if strays:
        more = f" (nor {len(strays) - 1} more)" * (len(strays) > 1)
        warn(f"no allowed tuple has {items[strays[0]]!r}{more}, so its {name} is left out")
    return {
        problem.sets[at]: {
            label: int(value) if float(value).is_integer() else value
            for item, label in enumerate(problem.labels[at])
            if (value := found.get(item, found.get(None))) is not None
        }
        for at, found in given.items()
    }


def _table(page: Page, problem: Problem) -> Table:
    if not any(row.filled >= WIDTH for row in page.head):
        raise InputError("expected a column of items and one of values, such as project,capacity")
    above = list(itertools.takewhile(_is_above_data, page.head))
    names = above[-1] if above and len(above[-1].cells) >= WIDTH else header.NONE
    return tables.below(page, names, page.head[len(above) :], 1)


def _is_above_data(row: Row) -> bool:
    return len(row.cells) < WIDTH or header.is_wordy(row.cells)


def _keys(table: Table, problem: Problem) -> tuple[int | None, list[Column]]:
    """The set and its column of items; or None, and the columns of sets and of items."""
    sets, columns = [each.casefold() for each in problem.sets], table.columns
    if {"set", "item"} <= {column.name.lower() for column in columns}:
        return None, [table.column("set"), table.column("item")]
    for column in columns:
        if column.name.casefold() in sets:
            return sets.index(column.name.casefold()), [column]
    if len(columns) == 3 and columns[0][0].casefold() in sets:
        return None, columns[:2]
    homes = [
        at
        for at, labels in enumerate(problem.labels[: len(sets)])
        if set(map(str, labels)).intersection(columns[0].texts)
    ]
    if len(homes) != 1:
        raise InputError(f"name the column of items after their set: {', '.join(problem.sets)}")
    return homes[0], columns[:1]


def _values(table: Table, keys: list[Column], name: str, column: str | None) -> Column:
    if column is not None:
        return table.column(column)
    others = [each for each in table.columns if each not in keys]
    others = [each for each in others if each.name] or others
    found = [each for each in others if re.fullmatch(_NAMES[name], each.name.lower())]
    found = found or [each for each in others if each.profile.kind is not Kind.TEXT] or others
    if len(found) != 1:
        raise InputError(f"name the column that holds the {name}, as in FILE:COLUMN")
    return found[0]


def _set(name: str, problem: Problem) -> int:
    spellings = {each.casefold(): at for at, each in enumerate(problem.sets)}
    if name in problem.sets:
        return problem.sets.index(name)
    if name.casefold() not in spellings:
        raise unknown("set", name, problem.sets)
    return spellings[name.casefold()]
