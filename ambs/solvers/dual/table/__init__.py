"""A task as rows and columns, with its source of costs.

A tuple is known by its *number*, which sorts by row. A *solution* is an array of one for each row.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.budget import Budget
from ambs.kernels.dual.stored import POSITION_MASK, ROW_SHIFT
from ambs.rounding import exact_difference, exact_sum, minus
from ambs.solvers.dual import settings
from ambs.solvers.dual.table import stored
from ambs.solvers.dual.table.layout import Layout
from ambs.solvers.dual.table.pair_tables import PairTables
from ambs.solvers.dual.table.paired import Paired
from ambs.solvers.dual.table.source import Source
from ambs.task import Grid, Pairs, Task

HOLE = -1
"""In an unfinished solution, the tuple of a row that has none."""


class Tuples(NamedTuple):
    """Some tuples, with their rows, columns and costs."""

    number: Ints
    row: Ints
    columns: Ints
    cost: Floats

    def only(self, which: Ints | Flags) -> "Tuples":
        """Select by mask or index."""
        return Tuples(self.number[which], self.row[which], self.columns[which], self.cost[which])

    def plus(self, other: "Tuples") -> "Tuples":
        """These, and then some others."""
        return Tuples._make(np.concatenate([a, b]) for a, b in zip(self, other, strict=True))

    @property
    def is_skip(self) -> Flags:
        """Which have no columns."""
        return self.number & POSITION_MASK == 0


class Table(Layout):
    """Each row's and required column's least cost is taken out of stored costs, in place.

    That takes two passes for each set, so it stops after the rows if a `budget` is spent.

    Attributes
    ----------
    constant
        A solution's total in the task is at least this plus its total here, and equal unless a
        subtraction had to round.
    floor
        No total here is less.
    whole
        Whether all costs are whole numbers.
    jitter
        About the rounding in the input's costs: enough to tell apart those that tie.
    horizon
        A solution that costs less uses only tuples that have rows. It is infinite unless pair
        tables have loose tuples that have not been added.
    paired, array
        The source if it is pair tables; its costs if it is an array with no dummy.
    """

    def __init__(self, task: Task, whole: bool, budget: Budget | None = None) -> None:
        super().__init__(task)
        self.whole, self.floor, self.jitter = whole, 0.0, 0.0
        self.source: Source
        self.paired: Paired | None = None
        self.array: Floats | None = None
        self.horizon = math.inf
        if not self.is_tight:
            self.floor = math.fsum(np.minimum(self.penalty, 0) * self.capacity)
        if isinstance(task.source, Pairs):
            self.source = self.paired = Paired(PairTables(task.source, self), self)
            self.floor = self.paired.floor()
            if self.may_be_loose:
                self.horizon = self.floor
        else:
            if isinstance(task.source, Grid):
                source = stored.of_array(task.source, self)
            else:
                tuples, costs = task.listed()
                members = tuples[:, self.order]
                if self.may_be_loose:
                    self.add_loose(self.without_rows(members))
                source = stored.of_list(members, costs, self)
            self.source, self.array = source, source.array
            shifts = self._take_out_least(source, budget)
            self.jitter = 2.0**-50 * float(np.abs(shifts).sum())
            self.constant += exact_sum(shifts)

    @property
    def is_dense(self) -> bool:
        """Whether rows have many tuples and compete for every column, which suits the tree."""
        is_roomy = self.is_shared and not self.one_set  # A blank leaves no other column any room.
        return self.source.size > settings.DENSE_ROW * self.rows and not is_roomy

    def take(self, numbers: Ints) -> Tuples:
        """Describe tuples."""
        row, position = numbers >> ROW_SHIFT, (numbers & POSITION_MASK) - 1
        if not self.may_skip:
            return Tuples(numbers, row, *self.source.describe(row, position))
        columns, cost = np.zeros((len(row), self.width), np.int64), self.skip[row]
        real = np.flatnonzero(position >= 0)
        columns[real], cost[real] = self.source.describe(row[real], position[real])
        return Tuples(numbers, row, columns, cost)

    def skips(self, rows: Flags) -> Ints:
        """The numbers of the skips that these rows have."""
        return np.flatnonzero(rows & (self.skip < np.inf)) << ROW_SHIFT

    def room(self, chosen: Tuples) -> Ints:
        """The places that some tuples leave in each column. Column 0 always has one."""
        room = self.capacity - np.bincount(chosen.columns.ravel(), minlength=self.columns)
        room[0] = 1
        return room

    def total(self, chosen: Tuples) -> tuple[int, float]:
        """The rows and required places that some tuples leave open, and the cost of the rest.

        The cost is an exact ``int`` if costs are whole.
        """
        holes, costs, places, penalties = self.rows - len(chosen.row), chosen.cost.tolist(), [], []
        if not self.is_tight:
            room = self.room(chosen)
            holes += int(room[self.required].sum())
            priced = np.flatnonzero(~self.required & (room * (self.penalty != 0) > 0))
            places, penalties = room[priced].tolist(), self.penalty[priced].tolist()
        if self.whole:
            costs, penalties = list(map(int, costs)), list(map(int, penalties))
        costs += [count * penalty for count, penalty in zip(places, penalties, strict=True)]
        return holes, sum(costs) if self.whole else math.fsum(costs)

    def cost_of(self, solution: Ints) -> float:
        """A solution's total, which is infinite if it has holes."""
        holes, cost = self.total(self.take(solution[solution != HOLE]))
        return math.inf if holes else cost

    def is_match(self, tuples: Tuples) -> Flags:
        """Flag the tuples that the task knows: neither skips nor leftovers."""
        return ~tuples.is_skip & ((tuples.row < self.item_rows) | (self.leftover == 0))

    def to_task(self, chosen: Tuples) -> Ints:
        """A solution's matches, as the task's tuples."""
        if self.may_skip:
            chosen = chosen.only(self.is_match(chosen))
        tuples = np.empty((len(chosen.row), len(self.order)), np.int64)
        tuples[:, self.order] = self.members(chosen.row, chosen.columns)
        return tuples

    def solution_of(self, members: Ints) -> Ints:
        """The solution with these matches, whose slots are in the order used here."""
        row, columns = self.placed(np.ascontiguousarray(members, np.int64))
        if self.leftover:
            unused = np.setdiff1d(np.arange(1, self.columns), columns)[: self.leftover]
            row = np.append(row, self.item_rows + np.arange(len(unused)))
            columns = np.vstack([columns, np.pad(unused[:, None], ((0, 0), (0, self.width - 1)))])
        solution = np.where(self.skip < np.inf, np.arange(self.rows) << ROW_SHIFT, HOLE)
        solution[row] = self.source.find(row, columns)
        return solution

    def residual(self, tuples: Tuples, price: Floats, row_price: Floats, gap: float) -> "Table":
        """A table of only these tuples, with prices taken out for good, and nothing rounded up.

        It holds the solutions whose excess is within `gap`, in numbers no larger than that.
        """
        table, tuples = copy.copy(self), tuples.only(~tuples.is_skip)
        costs, lost = exact_difference(tuples.cost, row_price[tuples.row])
        for side in price[tuples.columns].T:
            costs, more = exact_difference(costs, side)
            lost = minus(lost, -more)
        skip, penalty = minus(self.skip, row_price), minus(self.penalty, price)
        table.skip = np.where(skip > gap, np.inf, skip)
        table.penalty = np.where((penalty > gap) & (self.capacity > 0), np.inf, penalty)
        table.required, table.may_skip = table.penalty == np.inf, bool(table.skip.min() < np.inf)
        table.is_tight, table.floor, table.jitter = False, 0.0, 0.0
        table.source = source = stored.of_rows(
            tuples.row, tuples.columns, minus(costs, -lost), table
        )
        table.paired, table.array, table.horizon = None, None, math.inf
        table.worth = np.where(table.required, 0, table.penalty)
        paid = [
            row_price,
            price.repeat(self.capacity * (price != 0)),
            table._take_out_least(source),
        ]
        table.constant = self.constant + exact_sum(np.concatenate(paid))
        return table

    def _take_out_least(self, source: stored.Stored, budget: Budget | None = None) -> Floats:
        shifts = [self.skip.copy()]
        source.take_out_least(-1, shifts[0])
        if self.may_skip:
            self.skip = minus(self.skip, shifts[0])
        if not self.one_set:
            for side in range(len(self.order) - 1):
                if budget is not None and budget.spent():
                    break
                if self.required[self.span(side)].any():
                    least = np.full(self.columns, np.inf)
                    source.take_out_least(side, least)
                    shifts.append(
                        least.repeat(self.capacity * (least != 0)) if self.is_shared else least
                    )
        return np.concatenate(shifts)
