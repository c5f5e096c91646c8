"""Lists of tuples as programs hold them: frames, series, dicts, records and plain rows."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ambs.errors import InputError
from ambs.problem import frames, layouts, listing
from ambs.problem.columns import FEW, SAMPLE, Kind, cost_candidates, names_a_cost
from ambs.problem.contents import Contents
from ambs.problem.doubts import warn
from ambs.problem.table import Column, Table

_Columns = tuple[list[Any], list[Any]]
"""The names of the columns, and their values."""


def of_table(
    table: Any, slots: int | None = None, *, one_set: bool = False, dummy: Hashable = None
) -> Contents:
    """Check a table of labels and costs. `slots` is the number of labels in a row, if known."""
    table = frames.familiar(table)
    if isinstance(table, str | bytes):
        raise InputError(f"the table must be rows; for a file, use ambs.load({table!r})")
    if hasattr(table, "coords"):
        raise InputError(
            "an xarray or a sparse array is no list; give it to Problem or from_pairwise"
        )
    found = frames.table_of(*(_keyed_columns(table) or _plain_columns(table, slots)))
    columns = _without_asides(found, slots, dummy)
    if len(columns) < 3 or (slots is not None and len(columns) != slots + 1):
        wanted = "two or more labels" if slots is None else "4 columns, three labels"
        advice = "; for another number of sets, use from_tuples" * (len(columns) >= 3)
        raise InputError(f"the table needs {wanted} and a cost; it has {len(columns)}{advice}")
    cost = _cost(columns, found)
    found = found._replace(columns=[*(each for each in columns if each is not cost), cost])
    return listing.of_records(listing.records(found), one_set=one_set, dummy=dummy)


def _without_asides(table: Table, slots: int | None, dummy: Hashable) -> list[Column]:
    """Leave out what a file's reader would, where the rest are enough for a list."""
    columns = table.columns
    if len(columns) <= (slots or 2) + 1 or not len(table.lines) or not any(e.name for e in columns):
        return columns
    cost = next((each for each in columns if each.name.lower() == "cost"), columns[-1])
    asides = [
        each
        for each in columns
        if each is not cost
        and isinstance(each.key, str)
        and each.name.lower() != "x"
        and (len(columns) > 4 or layouts.is_unnamed(each) or each.number > cost.number)
        and layouts.is_an_aside(each, table, columns)
        and (dummy is None or not each.blanks().any())
    ]
    if layouts.is_an_aside(cost, table, columns) and cost.profile.kind is Kind.TEXT:
        asides += [cost] * (cost.name.lower() != "cost")
    if not asides or len(columns) - len(asides) <= (slots or 2):
        return columns
    warn(f"the list is read without {layouts.listed(asides)}; rename a column that is a set")
    return [each for each in columns if each not in asides]


def _cost(columns: list[Column], table: Table) -> Column:
    """The column of costs. Where the rule leaves a choice, it is the last.

    A warning tells of a last column of numbers that is passed over, of one that is named like a
    cost or is full of amounts, and of a table that seems to be no list.
    """
    last = columns[-1]
    cost = next((each for each in columns if each.name.lower() == "cost"), None)
    if cost is not None:
        if cost is not last and columns.index(cost) > 1:
            warn(f"the column {last}, after the cost, is read as a set; drop it if it is none")
        return cost
    if not any(each.name for each in columns) and last.profile.kind is not Kind.TEXT:
        return last
    profiles = [each.profile for each in columns]
    if layouts.holds_choices(columns):
        message = f"the columns are choices, and none is a cost; {layouts.BY_RANK}"
        if last.profile.kind is Kind.TEXT:
            raise InputError(message)
        warn(message)
    elif layout := _other_layout(columns, table):
        warn(layout)
    found = [columns[at] for at in cost_candidates(profiles, min(len(table.lines), SAMPLE))]
    cost = found[0] if len(found) == 1 else last
    is_all_text = all(each.kind is Kind.TEXT for each in profiles)
    if is_all_text and len(table.lines) and isinstance(cost[0], str):
        raise table.error(
            0,
            f"the cost {cost[0]!r} is text, and no column holds numbers; convert the costs, or add "
            "a column named cost, with 0 if all tuples are as good",
        )
    rivals = [each for each in columns if each is last or names_a_cost(each.name)]
    rivals += [e for e in found if e.profile.kind is Kind.AMOUNT and e.profile.variety > FEW]
    rivals = [each for each in rivals if each is not cost and each.profile.kind is not Kind.TEXT]
    if rivals:
        warn(
            f"the column {cost} is taken as the cost, and {rivals[0]} as labels; to be sure, name "
            "the column of costs 'cost'"
        )
    return cost


def _other_layout(columns: list[Column], table: Table) -> str | None:
    """A few rows, or a first column of numbers, are too little to doubt a program by."""
    if columns[0].profile.kind is not Kind.TEXT or len(table.lines) <= 2:
        return None
    return layouts.other_than_list(columns, columns, table, min(len(columns) - 1, 3))


def is_keyed(table: Any) -> bool:
    """Whether this maps tuples to costs, as a dict or a Series with a multi-level index does."""
    if isinstance(table, Mapping):
        return all(isinstance(key, tuple) for key in table)
    return getattr(table, "ndim", 0) == 1 and getattr(table, "index", None) is not None


def has_fields(table: Any) -> bool:
    """Whether this is a list of records, or an array of them, whose values have names."""
    if isinstance(table, np.ndarray):
        return table.dtype.names is not None
    is_list = isinstance(table, list | tuple) and len(table) > 0
    return is_list and (isinstance(table[0], Mapping) or hasattr(table[0], "_fields"))


def _keyed_columns(table: Any) -> _Columns | None:
    if not is_keyed(table) or (isinstance(table, Mapping) and not table):
        return None
    if isinstance(table, Mapping):
        if any(getattr(value, "ndim", 0) == 2 for value in table.values()):
            raise InputError("for a dict of pair tables, use ambs.Problem.from_pairwise")
        return _row_columns([(*key, cost) for key, cost in table.items()], None)
    return [*table.index.names, "cost"], [*frames.levels(table.index), table.to_numpy()]


def _plain_columns(table: Any, slots: int | None) -> _Columns:
    if hasattr(table, "iloc"):
        return _frame_columns(table, slots)
    if isinstance(table, Mapping) and table:
        if len({len(each) if hasattr(each, "__len__") else -1 for each in table.values()}) > 1:
            raise InputError("the columns of the table differ in length")
        if any(isinstance(each, Mapping) or np.ndim(each) != 1 for each in table.values()):
            raise InputError("a dict must map tuples of labels to costs, or names to columns")
        return list(table), list(map(frames.familiar, table.values()))
    if isinstance(table, np.ndarray):
        names, columns = _row_columns(table.tolist(), slots)
        return list(table.dtype.names or names), columns
    return _row_columns(table, slots)


def _frame_columns(frame: Any, slots: int | None) -> _Columns:
    names = frame.columns.tolist()
    columns = [column for _, column in frame.items()]
    holds_labels = frame.index.nlevels > 1 or frame.index.name is not None
    if holds_labels and (len(names) == 1 if slots is None else len(names) <= slots):
        return [*frame.index.names, *names], [*frames.levels(frame.index), *columns]
    if holds_labels and slots is None:
        raise InputError(
            "the table's index has labels; make them a set with reset_index(), or leave them out "
            "with reset_index(drop=True)"
        )
    return names, columns


def _row_columns(table: Any, slots: int | None) -> _Columns:
    try:
        rows = list(table)
        first = rows[0] if rows else range((slots or 3) + 1)
        names = list(first if isinstance(first, Mapping) else getattr(first, "_fields", ()))
        rows = [_values(at, row, names) for at, row in enumerate(rows)]
    except TypeError:
        raise InputError("the table must be rows of labels and a cost") from None
    width = slots + 1 if slots else len(rows[0] if rows else first)
    for at, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"row {at} has {len(row)} values, not {width - 1} labels and a cost")
    return names or [None] * width, [[row[at] for row in rows] for at in range(width)]


def _values(at: int, row: Any, names: list[Any]) -> tuple[Any, ...]:
    if type(row) is tuple:
        return row
    if not isinstance(row, Mapping):
        return tuple(row)
    if row.keys() != set(names):
        raise InputError(f"row {at} has the keys {list(row)}, but row 0 has {names}")
    return tuple(row[name] for name in names)
