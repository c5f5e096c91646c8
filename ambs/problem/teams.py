"""Teams from one set, with one symmetric table for all their pairs."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ambs.arrays import Array, Flags
from ambs.checks import check_integer
from ambs.errors import InputError
from ambs.problem.contents import Contents, plain_axes
from ambs.problem.directions import combined
from ambs.problem.matrices import Matrix
from ambs.problem.pairwise import shared_labels
from ambs.problem.sources import Pairs, tables
from ambs.problem.sources.tables import Table

_MOST_MEMBERS = 1000
"""A team's pairs are kept one by one, so a size beyond any use would only exhaust the memory."""

_ROUNDING = 1e-12
"""Two computed costs of one pair, such as correlations, may differ by this share."""

_BAND = 64
"""Rows that are compared with their columns at once, so that both stay in cache."""


class AsymmetryError(InputError):
    """The two directions of a pair differ."""


def of_matrix(
    given: Matrix, size: int | None, directions: str | None = None, count: int | None = None
) -> Contents:
    """Make teams of `size`, or put everybody in one of `count` teams. The diagonal is ignored.

    Without `directions`, a pair is given once, or twice alike.
    """
    labels = shared_labels([(given, 0), (given, 1)])
    if count is not None:
        if size is not None:
            raise InputError("size and teams both say how large a team is; give one of them")
        count = _checked_count(count, len(labels))
        size = math.ceil(len(labels) / count)
    check_integer("size", size, least=2, most=_MOST_MEMBERS)
    assert size is not None
    table = given.aligned(labels, labels)
    if directions is not None:
        table = combined(table, directions)
    table = (_dense if tables.is_dense(table) else _sparse)(table, labels)
    pairs = dict.fromkeys(itertools.combinations(range(size), 2), table)
    source = Pairs(pairs, int(size), True)
    return Contents(source, (labels,) * size, plain_axes(size), True, teams=count)


def _checked_count(count: int, items: int) -> int:
    check_integer("teams", count, least=1)
    if count >= items:
        raise InputError(f"teams must be fewer than the {items:,} items, not {count:,}")
    if items > count * _MOST_MEMBERS:
        raise InputError(f"a team may have up to {_MOST_MEMBERS:,} members; ask for more teams")
    return int(count)


def _dense(given: Array, labels: Sequence[Hashable]) -> Array:
    table = np.array(given, order="C")
    if len(table) < 2:
        return np.zeros_like(table)
    for row in _uneven_rows(table):
        upper, lower = table[row, row + 1 :], table[row + 1 :, row]
        np.copyto(upper, lower, where=upper != upper)
        for at in np.flatnonzero(upper != upper).tolist():
            raise InputError(
                f"the cost at {(labels[row], labels[row + 1 + at])} is NaN; use inf (-inf to "
                "maximise) to forbid a pair"
            )
        for at in np.flatnonzero(_differ(upper, lower) & (lower == lower)).tolist():
            raise _asymmetry(labels[row], labels[row + 1 + at], upper[at], lower[at])
        lower[:] = upper
    np.fill_diagonal(table, table[0, 1])  # An ordinary cost keeps it out of every check.
    return table


def _uneven_rows(table: Array) -> Iterator[int]:
    """The rows that, right of the diagonal, may differ from their columns."""
    for first in range(0, len(table) - 1, _BAND):
        band = slice(first, first + _BAND)
        differs = table[first:, band] != table[band, first:].T
        np.fill_diagonal(differs, False)
        yield from (first + np.flatnonzero(differs.any(axis=0))).tolist()


def _sparse(given: Table, labels: Sequence[Hashable]) -> Table:
    rows, columns = tables.rows_of(given), given.indices
    apart = rows != columns
    low, high = np.minimum(rows, columns)[apart], np.maximum(rows, columns)[apart]
    costs = given.data[apart]
    _, kept, same = np.unique(low * len(labels) + high, return_index=True, return_inverse=True)
    for at in np.flatnonzero(_differ(costs[kept][same], costs)):
        raise _asymmetry(labels[low[at]], labels[high[at]], costs[kept[same[at]]], costs[at])
    low, high, costs = low[kept], high[kept], costs[kept]
    both = np.append(low, high), np.append(high, low), np.append(costs, costs)
    return tables.sparse(*both, given.shape)


def _differ(one: Array, other: Array) -> Flags:
    if one.dtype.kind != "f":
        return one != other
    return ~np.isclose(one, other, rtol=max(_ROUNDING, 4 * np.finfo(one.dtype).eps), atol=0)


def _asymmetry(one: Hashable, other: Hashable, there: float, back: float) -> InputError:
    return AsymmetryError(
        f"the table is not symmetric: {(one, other)} costs {there}, but {(other, one)} costs "
        f"{back}; to count both, set directions=sum or directions=mean"
    )
