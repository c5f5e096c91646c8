"""Lists of tuples as programs hold them: frames, series, dicts, records and plain rows."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ambs.errors import InputError
from ambs.problem.columns import cost_column
from ambs.problem.contents import Contents
from ambs.problem.costs import checked_costs
from ambs.problem.listing import of_columns

_Columns = tuple[list[Any], list[Any]]
"""The names of the columns, and their values."""


def of_table(
    table: Any, slots: int | None = None, *, one_set: bool = False, dummy: Hashable = None
) -> Contents:
    """Check a table of labels and costs. `slots` is the number of labels in a row, if known."""
    if isinstance(table, str | bytes):
        raise InputError(f"the table must be rows; for a file, use ambs.load({table!r})")
    if hasattr(table, "coords"):
        raise InputError(
            "an xarray or a sparse array is no list; give it to Problem or from_pairwise"
        )
    names, columns = _keyed_columns(table) or _plain_columns(table, slots)
    if len(columns) < 3 or (slots is not None and len(columns) != slots + 1):
        wanted = "two or more labels" if slots is None else "4 columns, three labels"
        advice = "; for another number of sets, use from_tuples" * (len(columns) >= 3)
        raise InputError(f"the table needs {wanted} and a cost; it has {len(columns)}{advice}")
    at = cost_column(names, columns)
    names.pop(at)
    costs = checked_costs(columns.pop(at), 1, lambda index: f"the cost in row {index[0]}")
    labels = list(map(_labels, columns))
    return of_columns(labels, costs, names, "row {}".format, one_set=one_set, dummy=dummy)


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


def _labels(column: Any) -> Sequence[Hashable]:
    """Plain Python values, but for NumPy's times, which would turn into numbers."""
    is_times = isinstance(column, np.ndarray) and column.dtype.kind in "mM"
    return column.tolist() if hasattr(column, "tolist") and not is_times else list(column)


def _keyed_columns(table: Any) -> _Columns | None:
    if not is_keyed(table) or (isinstance(table, Mapping) and not table):
        return None
    if isinstance(table, Mapping):
        if any(getattr(value, "ndim", 0) == 2 for value in table.values()):
            raise InputError("for a dict of pair tables, use ambs.Problem.from_pairwise")
        return _row_columns([(*key, cost) for key, cost in table.items()], None)
    return [*table.index.names, "cost"], [*_levels(table.index), table.to_numpy()]


def _levels(index: Any) -> list[Any]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _plain_columns(table: Any, slots: int | None) -> _Columns:
    if hasattr(table, "iloc"):
        return _frame_columns(table, slots)
    if isinstance(table, Mapping) and table:
        if len({len(each) if hasattr(each, "__len__") else -1 for each in table.values()}) > 1:
            raise InputError("the columns of the table differ in length")
        if any(isinstance(each, Mapping) or np.ndim(each) != 1 for each in table.values()):
            raise InputError("a dict must map tuples of labels to costs, or names to columns")
        return list(table), list(table.values())
    if isinstance(table, np.ndarray):
        names, columns = _row_columns(table.tolist(), slots)
        return list(table.dtype.names or names), columns
    return _row_columns(table, slots)


def _frame_columns(frame: Any, slots: int | None) -> _Columns:
    names = frame.columns.tolist()
    columns = [frame.iloc[:, at] for at in range(len(names))]
    holds_labels = frame.index.nlevels > 1 or frame.index.name is not None
    if holds_labels and (len(names) == 1 if slots is None else len(names) <= slots):
        return [*frame.index.names, *names], [*_levels(frame.index), *columns]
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
