"""What a route is given, and where it hands in what it finds."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.record import Record
from ambs.rounding import exact_sum
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context
from ambs.task import MISSING, Task


class Attempt:
    """The work of the routes on one piece. Tuples, totals and bounds are its task's.

    A route leaves the task's arrays as they are, since the general search may follow. It raises
    `errors.infeasible()` if it proves that there is no solution.

    Attributes
    ----------
    context
        Its `poll` raises `Finished` once time is up, or the record has what was asked for.
    tuples
        The best solution so far, which at the start is the warm start or None.
    bound
        No solution has a lower total. None until a route hands one in.
    is_final
        Set by a route after which nothing else may run. It hands in a solution before it polls.
    has_hope
        Cleared by a route while it only tries its luck, so that a long stall may end the run.
    tried
        The names of the routes that have run.
    """

    def __init__(
        self, task: Task, context: Context, seed: int | list[int], start: Ints | None
    ) -> None:
        self.task, self.context, self._seed, self.tuples = task, context, seed, start
        self.bound: Fraction | None = None
        self.is_final, self.has_hope = False, True
        self.tried: list[str] = []

    @cached_property
    def rng(self) -> np.random.Generator:
        """The routes' random stream."""
        return np.random.default_rng(self._seed)

    def offer(self, tuples: Ints) -> None:
        """Hand in a solution, which must use every required place. The best one is kept."""
        if self.tuples is None or self.total(tuples) < self.total(self.tuples):
            self.tuples = tuples

    def raise_bound(self, bound: float | Fraction) -> None:
        """Hand in a lower bound on the totals, which must allow for the route's rounding."""
        if math.isfinite(bound):
            exact = Fraction(math.ceil(bound) if self.task.integral else bound)
            self.bound = exact if self.bound is None else max(exact, self.bound)

    @property
    def gap(self) -> float:
        """How far the best solution is above the bound."""
        if self.tuples is None or self.bound is None:
            return math.inf
        return float(self.total(self.tuples) - self.bound)

    @property
    def tolerance(self) -> float:
        """With real costs, how far below the best total a bound still proves it, if known."""
        return 0.0

    @property
    def is_closed(self) -> bool:
        """Whether the bound has met the cost, but for rounding. The record says if it is proved."""
        return self._rounding_gap(self.tuples) < math.inf

    def total(self, tuples: Ints) -> Fraction:
        """What a solution comes to, exactly."""
        return exact_sum(self._terms(tuples))

    def _rounding_gap(self, tuples: Ints | None) -> float:
        """How far a solution is above the bound if rounding can explain it, and else ``inf``."""
        if tuples is None or self.bound is None:
            return math.inf
        terms = self._terms(tuples)
        gap = float(exact_sum(terms) - self.bound)
        size = 0.0 if self.task.integral else float(np.abs(terms).sum())
        return gap if gap <= settings.RESOLUTION * size else math.inf

    def _terms(self, tuples: Ints) -> Floats:
        task = self.task
        used = np.bincount((tuples + task.first)[tuples != MISSING], minlength=len(task.capacity))
        is_paid = (used < task.capacity) & (task.price < np.inf) & (task.price != 0)
        prices = np.repeat(task.price[is_paid], (task.capacity - used)[is_paid])
        return np.concatenate([task.source.terms_of(tuples), prices])


class WholeAttempt(Attempt):
    """An attempt on the whole task, so that the record hears of each gain at once."""

    def __init__(self, task: Task, context: Context, seed: int, gap: float, record: Record) -> None:
        super().__init__(task, context, seed, record.tuples)
        self._wanted_gap, self._record = gap, record
        self._latest: Ints | None = None

    def offer(self, tuples: Ints) -> None:
        self._record.offer(tuples)
        self.tuples, self._latest = self._record.tuples, tuples

    def raise_bound(self, bound: float | Fraction) -> None:
        super().raise_bound(bound)
        self._record.raise_bound(bound)

    @property
    def tolerance(self) -> float:
        return self._record.tolerance

    @property
    def is_closed(self) -> bool:
        """Whether the record is satisfied, or lacks something that this task cannot give it.

        A task whose price on the count is too low can be solved, and leave the count in doubt.
        """
        record = self._record
        if record.is_within(self._wanted_gap):
            return True
        if not self.task.counts_first or (gap := self._rounding_gap(self._latest)) == math.inf:
            return False
        return not (record.count_proved and record.distance <= 2 * gap)
