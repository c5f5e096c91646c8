"""How solutions stand to one another, for the searches that list more than the best."""

import bisect
import math
from fractions import Fraction
from typing import NamedTuple

from numpy.typing import ArrayLike

from ambs.most.pricing import Pricing
from ambs.objective import Objective
from ambs.proof import Appraisal, Rule
from ambs.task import normalise, rescaled


class Standing(NamedTuple):
    """A solution, its total in the task and, if the count is first, the places that it leaves."""

    total: Fraction
    out: int
    solution: Appraisal

    def order(self) -> tuple[Fraction, Fraction]:
        """A key that sorts the best first."""
        return self.total, self.solution.total


class Standings:
    """One `task` whose totals rank all solutions, and the rule of `ambs.proof` in its terms.

    Parameters
    ----------
    within
        With ``match="most"``, the task puts each count further than this from the next.
    """

    def __init__(self, objective: Objective, within: float = 0) -> None:
        # A distance such as 0.3 is meant as a decimal, and a float may fall just short of it.
        self._objective, self._within = objective, Fraction(str(within))
        self.task = self._unpriced = rescaled(normalise(objective))
        self._rule, self._pricing, self._price = Rule(objective, self.task), None, Fraction()
        if objective.match is not None:
            self._pricing = Pricing(objective, self.task)
            price = self._pricing.decisive_price(self._within * self.task.units)
            self.task, self._price = self._pricing.priced(self.task, price), Fraction(price)

    def of(self, tuples: ArrayLike) -> Standing:
        """Check a solution, and cost it from the input."""
        solution = self._rule.appraise(self._objective.checked(tuples))
        out = self._pricing.out(solution.tuples) if self._pricing else 0
        total = self._unpriced.reduced(solution.total)
        return Standing(total + self._price * out if out else total, out, solution)

    def is_proved(self, standing: Standing, floor: Fraction | float) -> bool:
        """Whether the solutions whose totals in the task reach `floor` are at best its ties."""
        if math.isinf(floor):
            return floor > 0
        least = self._unpriced.safe(Fraction(floor) - self._price * standing.out)
        return standing.solution.is_proved_by(self._unpriced.restored(least))

    def limit(self, best: Standing) -> Fraction:
        """The most that a solution comes to in the task if it `is_near` the best."""
        return self._unpriced.reduced(self._reach(best)) + self._price * best.out

    def is_near(self, standing: Standing, best: Standing) -> bool:
        """Whether a solution is at most `within` from the best, or ties with one that is."""
        return standing.out == best.out and standing.solution.total <= self._reach(best)

    def _reach(self, best: Standing) -> Fraction:
        return best.solution.total + self._within + Fraction(best.solution.tolerance)


class Ranks:
    """The best solutions that a search has found, and how far they are known to be all.

    Attributes
    ----------
    best
        Up to `k` solutions, best first.
    floor
        Every solution below this is among them, unless `k` others are as good.
    """

    def __init__(self, standings: Standings, k: int, floor: Fraction | float) -> None:
        self._standings, self._k, self.floor = standings, k, floor
        self.best: list[Standing] = []
        self._unproved: tuple[Standing, Fraction | float] | None = None

    def is_proved(self, rank: int) -> bool:
        """Whether the solution of this rank, from 0, is known to have it."""
        return self._standings.is_proved(self.best[rank], self.floor)

    @property
    def is_complete(self) -> bool:
        """Whether all `k` ranks are proved, or there are no more solutions."""
        if len(self.best) < self._k:
            return self.floor == math.inf
        if self._unproved != (question := (self.best[-1], self.floor)):  # It is asked very often.
            if self.is_proved(-1):
                return True
            self._unproved = question
        return False

    def _enter(self, standing: Standing) -> None:
        if len(self.best) < self._k or standing.total <= self.best[-1].total:
            bisect.insort(self.best, standing, key=Standing.order)
            del self.best[self._k :]
