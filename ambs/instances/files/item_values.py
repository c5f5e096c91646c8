"""Capacities or unmatched costs, as rows of a set, an item and a value."""

import itertools
from collections.abc import Hashable
from typing import Any

from ambs.errors import InputError, unknown
from ambs.instances.files import header
from ambs.instances.files import table as tables
from ambs.instances.files.cells import Row, fault_in
from ambs.instances.files.page import Page
from ambs.problem import Problem
from ambs.problem.columns import Kind
from ambs.problem.labels import find, finder

WIDTH = 3


def read(page: Page, problem: Problem) -> dict[str, dict[Hashable, Any]]:
    """The values by set and by the problem's labels. An empty item stands for all the others."""
    table = _table(page, problem)
    sets, items, values = table.columns
    finders = [finder(labels) for labels in problem.labels]
    given: dict[int, dict[int | None, Any]] = {}
    for row, value in enumerate(table.numbers(values, page.marks).tolist()):
        try:
            at = _set(sets[row], problem)
            item = _item(items[row], finders[at], problem.sets[at])
            if given.setdefault(at, {}).setdefault(item, value) != value:
                raise InputError(
                    f"{items[row] or sets[row]!r} is listed twice with different values"
                )
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
    return {
        problem.sets[at]: {
            label: int(value) if float(value).is_integer() else value
            for item, label in enumerate(problem.labels[at])
            if (value := found.get(item, found.get(None))) is not None
        }
        for at, found in given.items()
    }


def _table(page: Page, problem: Problem) -> tables.Table:
    """The columns called set and item and the one of values; without those names, the three."""
    if not any(row.filled >= WIDTH - 1 and len(row.cells) >= WIDTH for row in page.head):
        raise InputError("expected rows of a set, an item and a value")
    above = list(itertools.takewhile(lambda row: _is_above_data(row, problem), page.head))
    names = above[-1] if above and len(above[-1].cells) >= WIDTH else header.NONE
    table = tables.below(page, names, page.head[len(above) :], 1)
    columns = table.columns
    if {"set", "item"} <= {column.name.lower() for column in columns}:
        keys = [table.column("set"), table.column("item")]
        others = [each for each in columns if each.name and each not in keys]
        columns = [
            *keys,
            *([each for each in others if each.profile.kind is not Kind.TEXT] or others),
        ]
    if len(columns) != WIDTH:
        raise InputError(f"{table.place(0)}: expected three columns: a set, an item and a value")
    return table.only(columns)


def _is_above_data(row: Row, problem: Problem) -> bool:
    names_a_set = row.cells[0].casefold() in map(str.casefold, problem.sets)
    return (len(row.cells) < WIDTH or header.is_wordy(row.cells)) and not names_a_set


def _set(name: str, problem: Problem) -> int:
    spellings = {each.casefold(): at for at, each in enumerate(problem.sets)}
    if name in problem.sets:
        return problem.sets.index(name)
    if name.casefold() not in spellings:
        raise unknown("set", name, problem.sets)
    return spellings[name.casefold()]


def _item(label: str, index: dict[Hashable, int], name: str) -> int | None:
    if fault := fault_in(label):
        raise InputError(fault)
    if label and find(label, index) is None:
        raise unknown(f"item of {name}", label, map(str, index))
    return find(label, index) if label else None
