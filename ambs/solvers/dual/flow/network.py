"""A two-set problem, in the form that the kernels take."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.arcs import Arcs, turn_arcs
from ambs.kernels.lanes import LANES
from ambs.problem.sources import tables
from ambs.rounding import exact_difference, exact_sum, minus

_NO_HEADS = np.empty(0, np.int32)


class Items(NamedTuple):
    """The places of one side's items, and the price of an unused one: ``inf`` if it is required.

    Whatever the price, an item uses its `least` number of them, if there is one.
    """

    capacity: Ints
    price: Floats
    least: Ints | None = None

    @property
    def needed(self) -> Ints:
        """The places of each item that every solution uses."""
        return np.where(
            self.price == np.inf, self.capacity, 0 if self.least is None else self.least
        )

    def at(self, which: Ints | slice) -> "Items":
        """Some of the items."""
        least = None if self.least is None else self.least[which].copy()
        return Items(self.capacity[which].copy(), self.price[which].copy(), least)

    def capped(self, duals: Floats) -> Floats:
        """The nearest duals that are feasible: only one with a least use may exceed its price."""
        capped = np.minimum(duals, self.price)
        return capped if self.least is None else np.where(self.least > 0, duals, capped)


class Network(NamedTuple):
    """Choose distinct pairs within the limits, at the least total of costs and prices.

    No allowed pair has an item of capacity 0.
    """

    arcs: Arcs
    rows: Items
    columns: Items

    @property
    def has_slack(self) -> bool:
        """Whether both sides have items with several places, so that a pair may beat its duals."""
        return bool(self.rows.capacity.max() > 1 and self.columns.capacity.max() > 1)

    def floor(self) -> Fraction:
        """What all the negative costs and prices come to."""
        terms = [self.arcs.costs[self.arcs.costs < 0]]
        for items in (self.rows, self.columns):
            terms.append(
                np.repeat(items.price, (items.capacity - items.needed) * (items.price < 0))
            )
        return exact_sum(np.concatenate(terms))

    def turned(self) -> "Network":
        """The same problem, with rows and columns exchanged."""
        arcs, width = self.arcs, len(self.columns.price)
        if arcs.is_dense:
            return Network(arcs_of(arcs.costs.reshape(-1, width).T), self.columns, self.rows)
        starts = _starts(arcs.heads, width)
        heads, costs = np.empty_like(arcs.heads), np.empty_like(arcs.costs)
        turn_arcs(arcs, starts.copy(), heads, costs)
        return Network(Arcs(starts, heads, costs, False), self.columns, self.rows)

    def sample(self, stride: int) -> "Network":
        """Every so many rows, and the columns with their share of the places."""
        (capacity, price, least), height = self.columns, len(self.rows.price)
        kept = np.arange(0, height, stride)
        share = self.rows.capacity[kept].sum() / max(self.rows.capacity.sum(), 1)
        ends = np.rint(capacity.cumsum() * share).astype(np.int64)
        places = np.maximum(np.diff(ends, prepend=0), np.minimum(capacity, 1))
        if least is not None:
            least = np.minimum((least * share).astype(np.int64), places)
        arcs = self.arcs
        if arcs.is_dense:
            arcs = arcs_of(arcs.costs.reshape(-1, len(price))[kept])
        else:
            counts = arcs.starts[kept + 1] - arcs.starts[kept]
            starts = np.append(0, counts.cumsum())
            numbers = np.arange(starts[-1]) + np.repeat(arcs.starts[kept] - starts[:-1], counts)
            arcs = Arcs(starts, arcs.heads[numbers], arcs.costs[numbers], False)
        return Network(arcs, self.rows.at(kept), Items(places, price, least))

    def column_minima(self) -> Floats:
        """The least cost of each column."""
        arcs, width = self.arcs, len(self.columns.price)
        if arcs.is_dense:
            return arcs.costs.reshape(-1, width).min(axis=0)
        minima = np.full(width, np.inf)
        np.minimum.at(minima, arcs.heads, arcs.costs)
        return minima

    def above(self, row_values: Floats, column_values: Floats) -> Floats:
        """For each arc, its cost less its column's value, and then less its row's."""
        arcs = self.arcs
        if arcs.is_dense:
            rest = arcs.costs.reshape(len(row_values), -1) - column_values
            return np.subtract(rest, row_values[:, None], out=rest).ravel()
        return arcs.costs - column_values[arcs.heads] - np.repeat(row_values, np.diff(arcs.starts))

    def residual(self, row_duals: Floats, column_duals: Floats, limit: float) -> "Network":
        """What feasible duals leave of the costs and prices, towards 0, as far as a `limit`.

        A solution comes to at least the duals' bound plus what it has there above the `floor`. One
        that is not allowed there comes to at least their bound plus the limit. To keep the numbers
        small, no saving counts for more than twice the limit.
        """
        reach = row_duals + limit + 2.0**-50 * (np.abs(row_duals) + limit)
        if limit == np.inf:
            kept = np.flatnonzero(self.arcs.costs < np.inf)
        else:
            kept = np.flatnonzero(self.above(reach, column_duals) <= 0)
        rows, columns = ends_of(self.arcs, kept)
        terms = self.arcs.costs[kept], column_duals[columns], row_duals[rows]
        costs = reduced_costs(*terms)
        if (is_saving := costs < 0).any():
            savings = reduced_costs(*(-each[is_saving] for each in terms))
            costs[is_saving] = -np.minimum(savings, 2 * limit)
        sides = []
        for items, duals in ((self.rows, row_duals), (self.columns, column_duals)):
            price = minus(items.price, duals)
            if (is_saving := price < 0).any():
                savings = minus(duals[is_saving], items.price[is_saving])
                price[is_saving] = -np.minimum(savings, 2 * limit)
            sides.append(items._replace(price=np.where(price <= limit, price, np.inf)))
        return Network(listed_arcs(rows, columns, costs, len(row_duals)), *sides)


def reduced_costs(costs: Floats, column_duals: Floats, row_duals: Floats) -> Floats:
    """Finite costs less two duals each, rounded down, but never to another sign."""
    rest, first_loss = exact_difference(costs, column_duals)
    rest, second_loss = exact_difference(rest, row_duals)
    return minus(rest, -minus(first_loss, -second_loss))


def arcs_of(table: tables.Table) -> Arcs:
    """The arcs of a dense or a sparse table, which share its costs if they can."""
    if not tables.is_dense(table):
        heads = np.ascontiguousarray(table.indices, np.int32)
        return Arcs(table.indptr.astype(np.int64), heads, table.data, False)
    height, width = table.shape
    starts, costs = np.arange(0, (height + 1) * width, width), table.ravel()
    if width < LANES:
        return Arcs(starts, (np.arange(table.size) % width).astype(np.int32), costs, False)
    return Arcs(starts, _NO_HEADS, costs, True)


def listed_arcs(rows: Ints, columns: Ints, costs: Floats, height: int) -> Arcs:
    """The arcs of a list of distinct pairs."""
    if (rows[1:] < rows[:-1]).any():
        order = np.argsort(rows, kind="stable")
        columns, costs = columns[order], costs[order]
    return Arcs(_starts(rows, height), columns.astype(np.int32), np.ascontiguousarray(costs), False)


def allowed_pairs(arcs: Arcs) -> tuple[Ints, Ints, Floats]:
    """The rows, the columns and the costs of the arcs that are not forbidden."""
    allowed = np.flatnonzero(arcs.costs < np.inf)
    return *ends_of(arcs, allowed), arcs.costs[allowed]


def ends_of(arcs: Arcs, numbers: Ints) -> tuple[Ints, Ints]:
    """The rows and the columns of some arcs."""
    rows = np.searchsorted(arcs.starts, numbers, "right") - 1
    return rows, numbers - arcs.starts[rows] if arcs.is_dense else arcs.heads[numbers]


def _starts(owners: Ints, count: int) -> Ints:
    starts = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(owners, minlength=count), out=starts[1:])
    return starts
