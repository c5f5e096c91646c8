"""The form in which the dual solver holds every task.

*Rows* are the items of the smallest axis, and each takes exactly one *cell*, an allowed triple.
*Columns* are the items of the other two axes, numbered from 1, and each is used at most once. A
row that may stay unmatched has an extra cell on column 0, which any number of rows may use.
A *solution* is an array of one cell for each row.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.errors import InputError
from ambs.kernels.dual.ascent import COLUMN_MASK
from ambs.kernels.dual.pricing import Cells, reduce_costs
from ambs.task import Grid, Task

HOLE = -1
"""In an unfinished solution, the cell of a row that has none."""


class Triples(NamedTuple):
    """Some cells in ascending order, with their rows, pairs of columns and costs."""

    cell: Ints
    row: Ints
    pairs: Ints
    cost: Floats

    def only(self, which: Ints | Flags) -> "Triples":
        """Select by mask or index."""
        return Triples(self.cell[which], self.row[which], self.pairs[which], self.cost[which])


class _Classic(NamedTuple):
    """A task of three sets with capacity 1, and one price or the default rule."""

    shape: tuple[int, ...]
    costs: Floats
    triples: Ints | None
    unmatched_cost: float | None
    integral: bool


def _classic(task: Task) -> _Classic:
    sizes = np.repeat(task.shape, task.shape)
    is_plain = len(task.shape) == 3 and not (task.one_set or task.source.has_missing)
    is_plain = is_plain and bool((task.capacity == 1).all())
    if is_plain and (task.price == np.where(sizes == min(task.shape), np.inf, 0)).all():
        price = None
    elif is_plain and (task.price == task.price[0]).all() and task.price[0] < np.inf:
        price = float(task.price[0])
    else:
        raise InputError("dual does not take this kind of problem; use milp")
    triples, costs = (None, task.source.costs) if isinstance(task.source, Grid) else task.listed()
    return _Classic(task.shape, costs, triples, price, task.integral)


class Table:
    """A task's cells. Each item's least cost is taken out of them, in the task's own array.

    Attributes
    ----------
    required
        Which columns every solution uses.
    constant, unit
        A solution's total in the task is at least ``constant + unit * (its total here)``, and
        equal unless a subtraction had to round.
    whole
        Whether all costs here are whole numbers.
    noise
        The size of the rounding already present in real input, summed over a solution.
    """

    def __init__(self, given: Task) -> None:
        task = _classic(given)
        self._axes = np.argsort(task.shape, kind="stable")
        self.rows, first, second = self.shape = tuple(sorted(task.shape))
        self.columns = 1 + first + second
        if self.columns > COLUMN_MASK:
            raise InputError(f"dual takes under {COLUMN_MASK:,} items on the two longest axes")
        self.may_skip = task.unmatched_cost is not None
        is_required = [size == self.rows and not self.may_skip for size in (first, second)]
        self.required = np.repeat([False, *is_required], [1, first, second])
        self.is_cube = task.triples is None

        self.unit, price = _count_in_units(task)
        self.whole = task.integral or self.unit != 1
        self.cells = self._from_cube(task, price) if self.is_cube else self._from_list(task, price)
        shifts = self._reduce()
        self.noise = 2.0**-50 * float(np.abs(shifts).sum())
        spare_items = sum(task.shape) - 3 * self.rows
        self.constant = self.unit * (_exact_sum(shifts) + Fraction(price) * spare_items)

    def take(self, cells: Ints) -> Triples:
        """Describe cells."""
        row = np.searchsorted(self.cells.starts, cells, side="right") - 1
        pairs = self.cells.pairs[cells - self.cells.starts[row] + self.cells.pair_starts[row]]
        return Triples(cells, row, pairs.astype(np.int64), self.cells.cost[cells])

    def total(self, solution: Ints) -> float:
        """A solution's cost here: an exact ``int`` if costs are whole."""
        costs = self.cells.cost[solution].tolist()
        return sum(map(int, costs)) if self.whole else math.fsum(costs)

    def to_task(self, solution: Ints) -> Ints:
        """A solution as the task's triples."""
        _, row, pairs, _ = self.take(solution)
        triples = np.empty((self.rows, 3), np.int64)
        triples[:, self._axes[0]] = row
        triples[:, self._axes[1:]] = pairs - (1, 1 + self.shape[1])
        return triples[pairs[:, 0] > 0]

    def from_task(self, triples: Ints) -> Ints:
        """The task's triples as a solution."""
        row, j, k = triples[:, self._axes].T
        solution = self.cells.starts[:-1].copy()  # a row's first cell is the one that skips it
        if self.is_cube:
            solution[row] += self.may_skip + j * self.shape[2] + k
        else:
            code = self._code(row, 1 + j, 1 + self.shape[1] + k)
            solution[row] = np.searchsorted(self._codes, code)
        return solution

    def _code(self, row: Ints, first: Ints, second: Ints) -> Ints:
        return (row.astype(np.int64) * self.columns + first) * self.columns + second

    def _from_cube(self, task: _Classic, price: float) -> Cells:
        cost = task.costs.transpose(self._axes).reshape(self.rows, -1)
        first, second = np.divmod(np.arange(cost.shape[1], dtype=np.uint32), self.shape[2])
        pairs = np.column_stack([1 + first, 1 + self.shape[1] + second])
        if self.may_skip:
            cost = np.column_stack([np.full(self.rows, _tripled(price)), cost])
            pairs = np.vstack([np.zeros((1, 2), np.uint32), pairs])
        starts = np.arange(self.rows + 1) * cost.shape[1]
        return Cells(cost.ravel(), starts, pairs, np.zeros(self.rows, np.int64))

    def _from_list(self, task: _Classic, price: float) -> Cells:
        assert task.triples is not None
        triples, cost = task.triples, task.costs
        triples = triples[:, self._axes] + (0, 1, 1 + self.shape[1])
        if self.may_skip:
            triples = np.vstack([triples, np.outer(np.arange(self.rows), (1, 0, 0))])
            cost = np.append(cost, np.full(self.rows, _tripled(price)))
        codes = self._code(*triples.T)
        order = np.argsort(codes, kind="stable")
        self._codes, triples = codes[order], triples[order]
        starts = np.searchsorted(triples[:, 0], np.arange(self.rows + 1))
        return Cells(cost[order], starts, triples[:, 1:].astype(np.uint32, order="C"), starts[:-1])

    def _reduce(self) -> Floats:
        """Take the least cost out of each row and required column, and return the amounts."""
        sides = [side for side, column in ((0, 1), (1, -1)) if self.required[column]]
        shifts = []
        for side in (-1, *sides):
            least = np.full(self.rows if side < 0 else self.columns, np.inf)
            reduce_costs(self.cells, side, least, False)
            least[least == np.inf] = 0
            if least.any():
                reduce_costs(self.cells, side, least, True)
            shifts.append(least)
        return np.concatenate(shifts)


def _tripled(price: float) -> float:
    """What skipping a row costs, since two more columns stay out with it. Never rounded up."""
    tripled = 3 * price
    return tripled if tripled <= 3 * Fraction(price) else math.nextafter(tripled, -math.inf)


def _exact_sum(values: Floats) -> Fraction:
    total, terms = Fraction(0), values.tolist()
    while part := math.fsum(terms):
        total += Fraction(part)
        terms.append(-part)
    return total


def _count_in_units(task: _Classic) -> tuple[Fraction, float]:
    """Rewrite costs such as 12.07 as whole numbers of a decimal unit, which makes proofs short.

    Returns the unit, and the unmatched cost in that unit.
    """
    price, flat = task.unmatched_cost or 0.0, task.costs.ravel()
    if task.integral:
        return Fraction(1), price
    blocks = [np.array([price]), *np.split(flat, range(2**12, len(flat), 2**16))]
    for factor in (10**digits for digits in range(1, 7)):
        if all(_is_whole(block[block < np.inf] * factor) for block in blocks):
            np.rint(np.multiply(flat, factor, out=flat), out=flat)
            return Fraction(1, factor), float(round(price * factor))
    return Fraction(1), price


def _is_whole(values: Floats) -> bool:
    size = np.abs(values)
    return bool(((np.abs(values - np.rint(values)) <= size * 2.0**-50) & (size < 2.0**40)).all())
