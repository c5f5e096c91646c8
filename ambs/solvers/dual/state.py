"""What the dual solver's strategies share: the best solution, the bound and the prices."""

import math
from collections.abc import Generator
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.errors import infeasible
from ambs.kernels.dual.pricing import fill_greedily
from ambs.record import Record
from ambs.solvers._workers import Workers
from ambs.solvers.dual.duals import Duals
from ambs.solvers.dual.table import HOLE, Table

Strategy: TypeAlias = Generator[float, None, None]
"""Takes a short turn at each ``next``, and yields the work done, in units of about 1 ns.

Turns are shared out by work and not by the clock, so that a run can be repeated exactly.
"""

TOLERANCE = 1e-12
"""With real costs, a proof rules out savings above this share of the table's total."""


class Finished(Exception):
    """The run is over: proved, close enough, out of time or interrupted."""


class State:
    """Totals and bounds here are in the table's units.

    Attributes
    ----------
    solution, cost
        The best solution. Until a whole one is found, it has holes and the cost is infinite.
    bound
        No solution costs less.
    """

    def __init__(
        self, table: Table, seed: int, gap: float, workers: Workers, budget: Budget, record: Record
    ) -> None:
        self.table, self.workers, self.budget, self.record = table, workers, budget, record
        self.rng = np.random.default_rng(seed)
        self._wanted_gap = gap
        self.solution: Ints = np.full(table.rows, HOLE)
        self.cost: float = math.inf
        self.bound: float = -math.inf
        self.duals: Duals

    @property
    def step(self) -> float:
        """The least saving worth a search."""
        if self.table.whole:
            return 1
        return self.table.noise + (TOLERANCE * self.cost if self.cost < math.inf else 0.0)

    @property
    def target(self) -> float:
        """The most that a better solution can cost."""
        return self.cost - self.step if self.cost < math.inf else self._ceiling

    @cached_property
    def _ceiling(self) -> float:
        """More than any solution costs."""
        cost = self.table.cells.cost
        return 2.0 * self.table.rows * float(cost.max(where=cost < np.inf, initial=0)) + 1

    def poll(self) -> None:
        """Raise `Finished` if there is no reason or no time to go on."""
        gap = self.record.gap
        if (gap is not None and gap <= self._wanted_gap) or self.budget.spent():
            raise Finished

    def offer(self, solution: Ints) -> None:
        """Keep a solution if it is cheaper or has fewer holes."""
        holes = np.count_nonzero(solution == HOLE)
        if holes:
            if holes < np.count_nonzero(self.solution == HOLE):
                self.solution = solution
        elif (cost := self.table.total(solution)) < self.cost:
            self.solution, self.cost = solution, cost
            self.record.offer(self.table.to_task(solution))
            self._finish_if_closed()

    def completed(self, partial: Ints, price: Floats) -> Ints:
        """Fill holes with the cheapest cells that fit, as far as that goes."""
        solution, taken = partial.copy(), np.zeros(self.table.columns, bool)
        taken[self.table.take(partial[partial != HOLE]).pairs] = True
        taken[0] = False
        rows = self.rng.permutation(np.flatnonzero(partial == HOLE))
        fill_greedily(self.table.cells, price, rows, taken, solution)
        return solution

    def try_prices(self, price: Floats) -> Duals:
        """Work out the bound of some prices, and keep them if it is the best."""
        duals = Duals(self.table, price, self.poll)
        if not hasattr(self, "duals") or duals.bound > self.duals.bound:
            self.duals = duals
            self.raise_bound(duals.bound)
        return duals

    def rule_out(self, total: float) -> None:
        """Note a proof that no solution costs `total` or less."""
        is_whole = self.table.whole
        self.raise_bound(math.floor(total) + 1 if is_whole else total)

    def raise_bound(self, bound: float) -> None:
        """Note a proof that no solution costs less than `bound`."""
        table = self.table
        bound = min(math.ceil(bound) if table.whole else bound, self.cost)
        if bound <= self.bound:
            return
        self.bound = bound
        total = table.constant + table.unit * Fraction(bound)
        if table.unit != 1:  # decimal costs were rounded to their unit, perhaps upwards
            total -= 2 * table.unit * Fraction(table.noise + 2.0**-50 * bound) + abs(total) / 2**48
        self.record.raise_bound(total)
        self._finish_if_closed()

    def _finish_if_closed(self) -> None:
        if self.bound < self.target + self.table.whole:
            return
        if self.cost == math.inf:
            raise infeasible()
        if self.table.unit != 1 or not self.table.whole:  # else the bound itself is the proof
            self.record.prove()
        raise Finished
