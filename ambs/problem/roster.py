"""A table with one row for each item, checked and split into sets."""

import warnings
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ambs.arrays import Floats, Ints
from ambs.errors import InputError, unknown
from ambs.problem.contents import Origin
from ambs.problem.costs import checked_costs
from ambs.problem.labels import coded, in_natural_order, positions
from ambs.problem.matrices import check_distinct

_MANY_SETS = 1000
"""More groups than this, most of them of one item, mean a wrong column."""


class Roster(NamedTuple):
    """What a table says of its items.

    Attributes
    ----------
    points, on
        A row of coordinates for each item, and the names of their columns.
    limited
        The values of each column that has a caliper.
    strata
        A code for each item, if members must agree in some columns.
    sets, labels
        For each set, its rows of `points`, and their labels.
    """

    points: Floats
    on: tuple[Hashable, ...]
    limited: dict[Hashable, Floats]
    strata: Ints | None
    sets: dict[str, Ints]
    labels: tuple[tuple[Hashable, ...], ...]
    origin: Origin


def of_table(
    table: Any,
    group: Hashable,
    on: Any,
    label: Hashable,
    exact: Any,
    limited: Sequence[Hashable],
    drop_incomplete: bool = False,
) -> Roster:
    """Read the columns that `Problem.from_points` names. Without `group` there is one set."""
    frame, names = _frame(table), _names(on)
    index, kept = frame.index, np.arange(len(frame))
    if drop_incomplete:
        needed = [
            name for name in (group, label, *names, *_names(exact), *limited) if name in frame
        ]
        kept = np.flatnonzero(frame[needed].notna().all(axis=1))
        if len(kept) < len(frame):
            warnings.warn(f"{len(frame) - len(kept):,} incomplete rows are left out", stacklevel=3)
        frame = frame.iloc[kept]
    points, strata = _coordinates(frame, names), _strata(frame, _names(exact))
    values = {name: _coordinates(frame, [name])[:, 0] for name in limited}
    labels = frame.index.tolist() if label is None else _column(frame, label, "label").tolist()
    sets: dict[str, Ints]
    sets = {"the table": np.arange(len(frame))} if group is None else _sets(frame, group)
    named = tuple(tuple(map(labels.__getitem__, rows.tolist())) for rows in sets.values())
    for name, each in zip(sets, named, strict=True):
        check_distinct(each, f"{name}; label names the column that tells the items apart")
    origin = Origin(index, kept[np.concatenate(list(sets.values()))])
    return Roster(points, tuple(names), values, strata, sets, named, origin)


def _frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, np.ma.MaskedArray) and np.ma.is_masked(table):
        raise InputError("the table is masked; leave out the rows that lack a value")
    try:
        return pd.DataFrame(table)
    except (ValueError, TypeError):
        raise InputError(
            "the table must be a DataFrame, records or a dict of columns, with a row for each item"
        ) from None


def _names(given: Any) -> list[Hashable]:
    if given is None:
        return []
    return list(given) if pd.api.types.is_list_like(given) else [given]


def _column(frame: pd.DataFrame, name: Hashable, role: str) -> Any:
    """A column or a level of the index, with a value in every row."""
    if not isinstance(name, Hashable):
        raise InputError(f"{role} must name one column, not {name!r}")
    if name in frame.columns:
        column = frame[name]
    elif name is not None and name in frame.index.names:
        column = frame.index.get_level_values(name)
    else:
        raise unknown(f"column for {role}", name, map(str, frame.columns))
    if column.ndim != 1:
        raise InputError(f"the table has two columns named {name!r}")
    for row in np.flatnonzero(column.isna()):
        raise InputError(f"row {row} has no {name}; fill it in, or leave the row out")
    return column


def _coordinates(frame: pd.DataFrame, names: Sequence[Hashable]) -> Floats:
    if not names:
        raise InputError("from_points needs on, the columns of numbers to measure distances in")
    points = np.empty((len(frame), len(names)))
    for at, name in enumerate(names):
        values = _column(frame, name, "on").to_numpy()
        if values.dtype.kind in "mM":
            raise InputError(f"{name} holds times; give them as numbers, in a unit of your choice")
        points[:, at] = checked_costs(values, 1, partial(_cell, name))
    for row, at in np.argwhere(np.isinf(points)).tolist():
        raise InputError(f"the {names[at]} in row {row} is infinite")
    return points


def _cell(name: Hashable, index: tuple[int, ...]) -> str:
    return f"the {name} in row {index[0]}"


def _strata(frame: pd.DataFrame, names: Sequence[Hashable]) -> Ints | None:
    columns = [_column(frame, name, "exact").tolist() for name in names]
    return coded(list(zip(*columns, strict=True)), "exact").codes if names else None


def _sets(frame: pd.DataFrame, group: Hashable) -> dict[str, Ints]:
    values, codes = coded(_column(frame, group, "group").tolist(), str(group))
    sizes = np.bincount(codes)
    cure = "for teams from one set, give size in place of group"
    if len(values) < 2:
        raise InputError(f"{group} must name 2 or more sets, not {len(values)}; {cure}")
    if len(values) > _MANY_SETS and np.median(sizes) == 1:
        raise InputError(
            f"{group} names {len(values):,} sets, most of them of one item; group is the column "
            f"that names each item's set, and label the one that names the item; {cure}"
        )
    check_distinct([str(value) for value in values], str(group))
    code, rows = positions(values), np.split(np.argsort(codes, kind="stable"), sizes.cumsum()[:-1])
    return {str(name): rows[code[name]] for name in in_natural_order(values)}
