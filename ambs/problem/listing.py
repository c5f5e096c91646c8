"""Problems given as columns of labels and a column of costs."""

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Ints
from ambs.checks import check_flag
from ambs.errors import InputError, tuple_word
from ambs.problem import totals
from ambs.problem.contents import Contents, axis_names
from ambs.problem.costs import MOST_DIMENSIONS
from ambs.problem.doubts import RowError, warn
from ambs.problem.labels import (
    Coded,
    Numerals,
    coded,
    find,
    finder,
    in_natural_order,
    is_missing,
    positions,
)
from ambs.problem.sources import MISSING, Grid, Listing
from ambs.problem.sources.base import as_teams
from ambs.problem.table import Table

Place = Callable[[int], str]
"""Says, for a message, where a row came from."""


class Records(NamedTuple):
    """A list's checked labels and costs, and the table of just those columns, the cost last."""

    labels: list[Coded]
    costs: Array
    table: Table


def records(table: Table) -> Records:
    """Check every row of a table of labels and, last, a cost. Leave out the rows of totals."""
    try:
        costs = table.columns[-1].values(table.lines)
    except InputError:
        _labels(table)  # A missing label shifts a row's cells, and so is the likelier cause.
        raise
    is_data = totals.rows_to_keep(table, costs)
    if not is_data.all():
        table, costs = table.kept(is_data), costs[is_data]
    return Records(_labels(table), costs, table)


def _labels(table: Table) -> list[Coded]:
    """A table of pairs keeps the order of its labels. A list would sort numbers anyway."""
    columns = table.columns[:-1]
    return [table.labels(column, may_sort=len(columns) > 2) for column in columns]


def of_records(found: Records, *, one_set: bool = False, dummy: Hashable = None) -> Contents:
    """The problem of a checked list."""
    names = [column.key for column in found.table.columns[:-1]]
    place = found.table.place
    return of_columns(found.labels, found.costs, names, place, one_set=one_set, dummy=dummy)


def of_columns(
    columns: Sequence[Sequence[Hashable] | Coded],
    costs: Array,
    names: Sequence[object],
    place: Place,
    *,
    one_set: bool = False,
    dummy: Hashable = None,
) -> Contents:
    """Number the labels and sort the tuples. The costs are already checked."""
    check_flag("one_set", one_set)
    axes = axis_names(names)
    given = [
        column if isinstance(column, Coded) else coded(column, axis)
        for column, axis in zip(columns, axes, strict=True)
    ]
    labels = _item_labels(given, axes, dummy, place)
    if one_set:
        labels = (in_natural_order(itertools.chain(*labels)),) * len(axes)
    elif sum(not isinstance(column, Numerals) for column in given) > 1:
        _warn_of_shared_labels(labels, axes)
    tuples = np.column_stack(list(map(_indices, given, labels)))
    if one_set:
        tuples = _teams(tuples, labels[0], place)

    shape = tuple(map(len, labels))
    order = _lexicographic_order(tuples, shape)
    if dummy is not None:
        order = order[(tuples[order] != MISSING).any(axis=1)]
    tuples, costs = tuples.take(order, axis=0), costs[order]
    is_new = np.ones(len(costs), bool)
    is_new[1:] = np.logical_or.reduce([members[1:] != members[:-1] for members in tuples.T])
    clashes = np.flatnonzero(~is_new[1:] & (costs[1:] != costs[:-1]))
    if clashes.size:
        at = clashes[order[clashes + 1].argmin()]
        members = tuple(column.labels[column.codes[order[at]]] for column in given)
        raise RowError(
            f"{place(order[at + 1])}: the {tuple_word(len(axes))} {members} is listed twice with "
            f"different costs: {costs[at + 1]} here and {costs[at]} in {place(order[at])}"
        )

    no_index = (MISSING,) * len(axes)
    is_plain = dummy is None and not one_set and len(axes) <= MOST_DIMENSIONS
    if not is_new.all():
        tuples, costs = np.compress(is_new, tuples, axis=0), costs[is_new]
    if is_plain and len(costs) == math.prod(shape):
        return Contents(Grid(costs.reshape(shape), no_index), labels, axes)
    source = Listing(tuples, costs)
    return Contents(source, labels, axes, bool(one_set), None if dummy is None else no_index)


def _item_labels(
    columns: Sequence[Coded], axes: Sequence[str], dummy: Hashable, place: Place
) -> tuple[Sequence[Hashable], ...]:
    """Each column's labels without the dummy. A dummy of NaN stands for every empty cell."""
    if not isinstance(dummy, Hashable):
        raise InputError(f"dummy must be one label, not {dummy!r}")
    kept = []
    for column, axis in zip(columns, axes, strict=True):
        labels, codes = column
        if isinstance(column, Numerals) and dummy is None:
            kept.append(tuple(labels))
            continue
        is_text = {*map(type, labels)} == {str}
        dropped = set() if is_text else {at for at, each in enumerate(labels) if is_missing(each)}
        if dummy is None or not is_missing(dummy):
            if dropped:
                at = min(dropped)
                raise RowError(
                    f"{place(int(np.argmax(codes == at)))}: the label of {axis} is missing "
                    f"({labels[at]}); if that means no member, set dummy=float('nan'); if the "
                    "column is no set, drop it; if pandas read the text NA as missing, use "
                    "ambs.load(path)"
                )
            if dummy is None and is_text and "" in labels:
                row = int(np.argmax(codes == labels.index("")))
                warn(f"{place(row)}: an empty label of {axis} is read as an item")
            if dummy is not None and (found := find(dummy, finder(labels))) is not None:
                dropped = {found}
        items = [each for at, each in enumerate(labels) if at not in dropped] if dropped else labels
        kept.append(in_natural_order(items))
    if dummy is not None and all(
        len(labels) == len(column.labels) > 0 for labels, column in zip(kept, columns, strict=True)
    ):
        raise InputError(f"the dummy {dummy!r} is not among the labels")
    return tuple(kept)


def _indices(column: Coded, labels: Sequence[Hashable]) -> Ints:
    if labels is column.labels:
        return column.codes.astype(np.int32, copy=False)
    found = map(positions(labels).get, column.labels, itertools.repeat(MISSING))
    return np.fromiter(found, np.int32).take(column.codes)


def _teams(tuples: Ints, labels: Sequence[Hashable], place: Place) -> Ints:
    teams = as_teams(tuples).astype(np.int32)
    for row, slot in np.argwhere((teams[:, 1:] == teams[:, :-1]) & (teams[:, 1:] != MISSING)):
        raise RowError(f"{place(row)}: {labels[teams[row, slot]]!r} is in its team twice")
    return teams


def _lexicographic_order(tuples: Ints, shape: tuple[int, ...]) -> Ints:
    """A stable order, by one key where the tuples fit into one, which is several times faster."""
    sizes = [size + 1 for size in shape]
    if math.prod(sizes) >= 2**63 or len(sizes) > MOST_DIMENSIONS:
        return np.lexsort(tuples.T[::-1])
    keys = np.zeros(len(tuples), np.int64)
    for members, size in zip(tuples.T, sizes, strict=True):
        keys *= size
        keys += members + 1
    bits = len(keys).bit_length()
    surplus = max(0, math.prod(sizes).bit_length() + bits - 63)
    # With each row's number in its last bits, a plain sort will do, which is faster again.
    order = keys >> surplus
    order <<= bits
    order |= np.arange(len(keys))
    order.sort()
    order &= (1 << bits) - 1
    # Keys that lost their last bits are nearly in order, where a stable sort is quick.
    return order[np.argsort(keys[order], kind="stable")] if surplus else order


def _warn_of_shared_labels(labels: Sequence[Sequence[Hashable]], axes: Sequence[str]) -> None:
    """Numbers often count each set's items afresh. Shared names suggest a mistake."""
    seen: dict[Hashable, str] = {}
    for column, axis in zip(labels, axes, strict=True):
        if all(map(str.isdecimal, map(str, column))):
            continue
        for label in column:
            if label in seen and isinstance(label, str) and any(map(str.isalpha, label)):
                warn(
                    f"{label!r} is a label of both {seen[label]} and {axis}, and is taken as two "
                    "items; if the columns draw from one set, set one_set=True, and if it means "
                    "no member, set dummy"
                )
                return
        seen.update(dict.fromkeys(column, axis))
