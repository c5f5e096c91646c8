"""The route for teams of one and two: the cheapest matching with a given number of pairs.

Its cost is convex in that number, so some price on staying single makes it the best of all
matchings, and any price gives a bound. The next price to try is that at which two known matchings
tie, one with too few pairs and one with too many. Once both are best at that price, so is each
mixture of them, and one of those has the right number.

Eisner and Severance, Mathematical techniques for efficient record segmentation in large shared
databases, Journal of the ACM 23 (1976).
"""

import dataclasses
from fractions import Fraction

import numpy as np

from ambs.arrays import Ints
from ambs.errors import infeasible
from ambs.rounding import exact_sum
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.blossom import match_pairs
from ambs.solvers.dual.graphs import components
from ambs.solvers.dual.state import Strategy
from ambs.solvers.dual.teams.blank import least_cost, short_teams
from ambs.task import MISSING, Pairs, Task
from ambs.task.conversion import finite_range

_FIRST_STEP, _STEP_GROWTH = 1 / 4, 2
"""Until there are enough pairs, the price rises by steps, at first this share of its distance from
the lowest. Their growth grows too: a near miss is not overshot, and a far one takes few steps."""


def has_singles(task: Task) -> bool:
    """Whether the route applies."""
    return len(task.shape) == 2


def match_some_pairs(attempt: Attempt) -> Strategy:
    """Find the optimum, and a bound that meets it unless a price lacks the digits."""
    task, costs_of = attempt.task, attempt.task.source.costs_of
    assert isinstance(task.source, Pairs)
    singles = short_teams(task)
    wanted = (task.shape[0] - singles) // 2
    low, high = finite_range(task.source.arrays()[0])
    if low == np.inf:
        raise infeasible()
    largest = max(-low, high) or 1.0
    top = 2 * wanted * largest  # One more pair then saves more than any choice of the others can.
    # The top price is the slowest, so it comes first only if there may be no solution at all.
    price = least_cost(task.source.tables[0, 1], 2 * wanted / task.shape[0]) / 2
    step, growth = _FIRST_STEP * (price - low / 2), 1
    if attempt.tuples is None:
        price = top
    fewer: Ints = np.empty((0, 2), np.int64)
    more: Ints | None = None
    while True:
        priced = _Priced(attempt, price, fewer, wanted)
        yield from match_pairs(priced)
        if attempt.bound is not None and attempt.bound > wanted * Fraction(largest):
            raise infeasible()
        found = priced.tuples
        assert found is not None
        if more is None and len(found) < wanted and price < top:
            fewer = found
            price = min(price + step, top) if step else top
            step, growth = step * growth, growth * _STEP_GROWTH
            continue
        if more is not None and len(fewer) < len(found) < wanted:
            fewer = found
        elif wanted < len(found) and (more is None or len(found) < len(more)):
            more = found
        else:
            return
        rise = exact_sum(costs_of(more)) - exact_sum(costs_of(fewer))
        price = float(rise / (2 * (len(more) - len(fewer))))


class _Priced(Attempt):
    """The search for any number of pairs at one price. It passes on all that the `whole` can use.

    A matching with more than the `wanted` pairs is of use in a mixture with one that has `fewer`.
    """

    def __init__(self, whole: Attempt, price: float, fewer: Ints, wanted: int) -> None:
        task = whole.task
        assert isinstance(task.source, Pairs)
        prices, source = np.full(task.shape[0], price), task.source.with_min_size(2)
        priced = dataclasses.replace(task, source=source, price=prices, teams=None)
        super().__init__(priced, whole.context, int(whole.rng.integers(2**32)), None)
        self._whole, self._fewer, self._wanted = whole, fewer, wanted
        self._paid = Fraction(price) * short_teams(task)

    def offer(self, tuples: Ints) -> None:
        super().offer(tuples)
        if len(tuples) >= self._wanted:
            pairs = self._mixture(tuples)
            alone = np.delete(np.arange(self.task.shape[0]), pairs.ravel())
            singles = np.column_stack([alone, np.full(len(alone), MISSING)])
            self._whole.offer(np.concatenate([pairs, singles]))

    def raise_bound(self, bound: float | Fraction) -> None:
        self._whole.raise_bound(Fraction(bound) - self._paid)

    def _mixture(self, more: Ints) -> Ints:
        """Two matchings differ in paths. Take the cheapest of those that add a pair."""
        if len(more) == self._wanted:
            return more
        both = np.concatenate([more, self._fewer])
        sign = np.repeat([1, -1], [len(more), len(self._fewer)])
        path = components(self.task.shape[0], *both.T)[both[:, 0]]
        rise = np.bincount(path, sign * self.task.source.costs_of(both))
        rise[np.bincount(path, sign) != 1] = np.inf
        is_taken = np.isin(path, np.argsort(rise)[: self._wanted - len(self._fewer)])
        return both[is_taken == (sign > 0)]
