"""Rows and columns: the form in which the dual solver holds every task.

Each *row* takes exactly one tuple. A tuple belongs to the row of its first member, and its other
members are *columns*, which are numbered from 1 and have capacities. Column 0 stands for no member.

The sets are ordered so that the first has no capacity above 1, and its items are the rows. Where a
tuple may lack that member, or all are from one set, items that are columns have a row too, and
its tuples hold that column. A row that need not be matched may *skip*: take a tuple of no columns.
The last rows belong to no item: one for each leftover, and for each *loose* tuple, whose members
can all be used many times.
"""

from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.problem.sources.base import in_order
from ambs.rounding import minus
from ambs.task import MISSING, Listing, Pairs, Task


def fits_table(task: Task) -> bool:
    """Whether rows and columns can state a task's limits."""
    if task.min_use is not None or task.teams is not None:
        return False
    return task.has_single_set


def slot_order(task: Task) -> tuple[list[int], int]:
    """The slots, with those that can head a row first and the smallest of them foremost.

    Also returns how many can.
    """
    slots = range(len(task.shape))
    if task.capacity.max() <= 1:
        return sorted(slots, key=task.shape.__getitem__), len(slots)
    is_shared = (np.maximum.reduceat(task.capacity, task.first) > 1).tolist()
    return sorted(slots, key=lambda s: (is_shared[s], task.shape[s])), is_shared.count(False)


class Layout:
    """How a task's items and tuples map to rows and columns.

    Attributes
    ----------
    order, sizes, first
        The task's slots in the order used here, their sizes, and the place of each one's index 0
        among the items in that order. An item's row is its place.
    width
        The columns of a tuple, at least 2.
    capacity, penalty
        Each column's places, and the cost of an unused one: ``inf`` if there may be none.
    is_shared
        Whether some item has more than one place.
    skip
        Each row's cost of skipping; ``inf`` if it may not.
    constant
        What `penalty` and `skip` leave out of every total.
    may_be_loose
        Whether a tuple may lack all the members that can head a row. Such a tuple has no row
        until it is added.
    is_tight
        Whether columns are settled by the rows: all required ones fill, and no other has a penalty.
    """

    def __init__(self, task: Task) -> None:
        self.order, heads = slot_order(task)
        self.sizes = [task.shape[slot] for slot in self.order]
        self.one_set, self.has_missing = task.one_set, task.source.has_missing
        self.leftover = task.leftover
        ends = list(accumulate(self.sizes))
        self.first = np.array([0] * len(ends) if task.one_set else [0, *ends[:-1]])
        self.row_only = 0 if task.one_set else self.sizes[0]
        self.item_rows = ends[heads - 1 if self.has_missing and not task.one_set else 0]
        self.rows, self._heads = self.item_rows + self.leftover, heads
        least_size = task.source.min_size if isinstance(task.source, Pairs) else 1
        self.may_be_loose = self.has_missing and len(ends) - heads >= least_size
        self._loose: Listing | None = None  # with each one's row in place of a cost
        self.width = max(2, len(ends) - (not task.one_set))

        capacity, price = task.capacity, task.price
        if self.order != sorted(self.order):
            items = np.concatenate([task.first[s] + np.arange(task.shape[s]) for s in self.order])
            capacity, price = capacity[items], price[items]
        self.capacity = np.concatenate([[1], capacity[self.row_only :]])
        self.penalty = np.concatenate([[0], price[self.row_only :]])
        self.columns, self.is_shared = len(self.capacity), heads < len(ends)
        self.skip = np.zeros(self.rows)
        self.skip[: self.row_only] = price[: self.row_only]
        self.skip[self.item_rows : self.item_rows + self.leftover] = np.inf
        self.required = self.penalty == np.inf
        self.constant = Fraction(0)
        if self._has_penalties():
            self._fold_penalties()
        self.may_skip = bool(self.skip.min() < np.inf)
        self.is_tight = not self._has_penalties() and self._fills_required()

    @property
    def is_aligned(self) -> bool:
        """Whether a tuple holds one item of every set."""
        return not (self.one_set or self.has_missing)

    @cached_property
    def worth(self) -> Floats:
        """What using a place of each column saves, as far as that is finite."""
        return np.where(self.required, 0, self.penalty)

    def span(self, side: int) -> slice:
        """The columns that can stand on one side of a tuple, unless all are from one set."""
        begin = 1 + int(self.first[side + 1]) - self.row_only
        return slice(begin, begin + self.sizes[side + 1])

    def centred(self, price: Floats) -> Floats:
        """Prices as good, but small: a set that always fills may have them all shifted."""
        if not (self.is_tight and self.is_aligned):
            return price
        for span in map(self.span, range(len(self.order) - 1)):
            if self.required[span].all():
                price[span] -= np.median(price[span])
        return price

    def add_loose(self, members: Ints) -> None:
        """Give a row, after all the others, to each of some distinct loose tuples."""
        tuples, rows = members.astype(np.int32), self.rows + np.arange(len(members))
        if self._loose is not None:
            tuples, rows = (
                np.vstack([self._loose.tuples, tuples]),
                np.append(self._loose.costs, rows),
            )
        self._loose = Listing(*in_order(tuples, rows))
        self.rows, self.skip = self.rows + len(members), np.pad(self.skip, (0, len(members)))
        self.may_skip = self.may_skip or len(members) > 0

    def without_rows(self, members: Ints) -> Ints:
        """Those of some tuples that are loose, and have not been added."""
        return members[~self.has_row(members)]

    def is_loose(self, members: Ints) -> Flags:
        """Flag the tuples that no item heads."""
        return (members[:, : self._heads] == MISSING).all(axis=1)

    def has_row(self, members: Ints) -> Flags:
        """Flag the tuples that belong to an item's row, or have been added."""
        flags = ~self.is_loose(members)
        if self._loose is not None:
            flags[~flags] = self._loose.holds(members[~flags])
        return flags

    def placed(self, members: Ints) -> tuple[Ints, Ints]:
        """The rows and columns of tuples whose slots are in the order used here."""
        row = members[:, 0].astype(np.int64)
        if self.has_missing:
            slot = (members != MISSING).argmax(axis=1)
            row = members[np.arange(len(members)), slot] + self.first[slot]
            if self._loose is not None and (is_loose := row >= self.item_rows).any():
                row[is_loose] = self._loose.costs_of(members[is_loose])
        return row, self.columns_of(members)

    def columns_of(self, members: Ints) -> Ints:
        """The columns of tuples, which need not have rows."""
        others = members[:, not self.one_set :]
        sides = others + (self.first[not self.one_set :] + (1 - self.row_only))
        if self.has_missing:
            sides[others == MISSING] = 0
        return sides if sides.shape[1] > 1 else np.pad(sides, ((0, 0), (0, 1)))

    def members(self, row: Ints, columns: Ints) -> Ints:
        """The opposite of `placed`. A skip has no members."""
        sides = columns[:, : len(self.order) - (not self.one_set)]
        members = np.empty((len(row), len(self.order)), np.int64)
        members[:, 0] = np.where(row < self.row_only, row, MISSING) if self.has_missing else row
        members[:, not self.one_set :] = sides - (
            self.first[not self.one_set :] + (1 - self.row_only)
        )
        if self.has_missing:
            members[:, not self.one_set :][sides == 0] = MISSING
        return members

    def _has_penalties(self) -> bool:
        return bool(self.penalty[~self.required].any())

    def _fold_penalties(self) -> None:
        """Move to the skips what a set's penalties share, lest it drown the costs.

        A set has as many unused places as there are skips, give or take a constant.
        """
        if not self.is_aligned:
            return
        for side in range(len(self.order) - 1):
            penalty, capacity = self.penalty[self.span(side)], self.capacity[self.span(side)]
            least = float(penalty.min(where=capacity > 0, initial=np.inf))
            if 0 < abs(least) < np.inf:
                penalty[:] = np.where(capacity > 0, minus(penalty, least), 0)
                self.skip = minus(self.skip, -least)
                self.constant += Fraction(least) * (int(capacity.sum()) - self.rows)

    def _fills_required(self) -> bool:
        if not self.required.any():
            return True
        if self.may_skip or not self.is_aligned:
            return False
        spans = map(self.span, range(len(self.order) - 1))
        return all(self.capacity[s].sum() == self.rows or not self.required[s].any() for s in spans)
