"""The record of a run in which the count comes first."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ambs.budget import Budget
from ambs.most.pricing import Pricing
from ambs.objective import Objective
from ambs.record import Record
from ambs.result import Progress
from ambs.task import Task

_SOLVER_TOLERANCE = 1e-12
"""With real costs, a solver's proof may miss a saving of this share of the priced total."""

_TOLERANCE = 1e-7
"""Such a proof is taken if what it may miss is at most this share of the costs that are used."""

_COUNT_TOLERANCE = Fraction(1, 10**7)
"""The widest share of a priced total that any solver's proof may miss."""


class CountingRecord(Record):
    """Ranks solutions by count and then by total, and takes the price out of the solver's bounds.

    `bound` holds for the solutions of the best count so far.
    """

    def __init__(
        self,
        objective: Objective,
        task: Task,
        pricing: Pricing,
        budget: Budget,
        listener: Callable[[Progress], object] | None,
    ) -> None:
        super().__init__(objective, task, budget, listener)
        self.count_proved = False
        self._pricing = pricing
        self._out = 0
        self._is_total_proved = False
        # The best bound of each run, by its price and by whether it had the costs.
        self._bounds: dict[tuple[Fraction, bool], Fraction] = {}
        self._run = (Fraction(), True)
        self._is_run_integral = False
        self._least_offered: Fraction | None = None

    def begin(self, task: Task, price: float, with_costs: bool) -> None:
        """Take what follows as being about a task with this price."""
        self._task, self._run = task, (Fraction(price), with_costs)
        self._is_run_integral = task.integral
        self._least_offered = None if self.cost is None else self._priced(self.cost, self._out)

    def sufficient_price(self) -> float:
        """A price at which no solution of a lower count beats the best one."""
        assert self.cost is not None
        total = self._objective.sign * Fraction(self.cost)
        return self._pricing.sufficient_price(total, self._out, self._integral)

    def offer(self, solution: ArrayLike) -> None:
        tuples = self._objective.checked(solution)
        cost, out = self._objective.value(tuples), self._pricing.out(tuples)
        priced, sign = self._priced(cost, out), self._objective.sign
        if self._least_offered is None or priced < self._least_offered:
            self._least_offered = priced
        if self.cost is None or (out, sign * cost) < (self._out, sign * self.cost):
            self.tuples, self.cost, self._out = tuples, cost, out
            self._is_total_proved = False
            self._conclude(is_news=True)

    def raise_bound(self, bound: float | Fraction) -> None:
        if math.isfinite(bound):
            safe = self._safe(bound)
            self._bounds[self._run] = max(safe, self._bounds.get(self._run, safe))
            self._conclude()

    def prove(self) -> None:
        assert self.tuples is not None and self.cost is not None
        assert self._least_offered is not None
        least, (price, with_costs) = self._least_offered, self._run
        if with_costs and not self._is_held_exactly():
            return
        is_exact = self._is_run_integral and not self._task.rounding(float(least))
        if with_costs and self._priced(self.cost, self._out) == least:
            used = float(np.abs(self._objective.source.costs_of(self.tuples).astype(float)).sum())
            blur = _SOLVER_TOLERANCE * price * self._out
            self._is_total_proved |= is_exact or blur <= _TOLERANCE * used
        # The doubt is kept below a part of the price, which a proof resolves in any case.
        doubt = 0 if is_exact else min(_COUNT_TOLERANCE * abs(least), price / 8)
        if is_exact or _SOLVER_TOLERANCE * abs(least) <= doubt:
            self._bounds[self._run] = max(least - doubt, self._bounds.get(self._run, least - doubt))
        self._conclude()

    def _priced(self, cost: float, out: int) -> Fraction:
        price, with_costs = self._run
        return self._objective.sign * Fraction(cost) * with_costs + price * out

    def _conclude(self, is_news: bool = False) -> None:
        """Work out what the bounds say of the best solution, and log any change."""
        if self.cost is None:
            return
        before = (self.bound, self.count_proved)
        self.count_proved = self.count_proved or self._rules_out_more()
        bounds = [
            bound - price * self._out
            for (price, with_costs), bound in self._bounds.items()
            if with_costs
        ]
        sign = self._objective.sign
        least = self._rounded(max([self._pricing.totals(self._out)[0], *bounds]))
        self.bound = (
            self.cost if self._is_total_proved or least >= sign * self.cost else sign * least
        )
        if is_news or before != (self.bound, self.count_proved):
            self._log()

    def _rules_out_more(self) -> bool:
        """Whether some bound is above the priced total of every solution of a higher count."""
        pricing = self._pricing
        ends = (pricing.least_out, self._out - pricing.step)
        if ends[1] < ends[0]:
            return True
        # The greatest priced total is linear in the count, so the two ends decide.
        return any(
            all(bound > pricing.totals(out)[1] * with_costs + price * out for out in ends)
            for (price, with_costs), bound in self._bounds.items()
        )
