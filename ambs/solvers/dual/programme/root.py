"""The LP over all of a task's tuples, by column generation, and the cores that its duals pick."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import infeasible
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.programme.fixing import core_within
from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.parts import WHOLE_STEP, Found, Total
from ambs.solvers.dual.programme.pricing import Pricing
from ambs.solvers.dual.programme.relaxation import Relaxation, Vertex
from ambs.solvers.dual.programme.rounding import dive
from ambs.solvers.dual.programme.smoothing import scaled
from ambs.task import Task

_FIRST_DEPTH, _DEPTH, _SAMPLE_DEPTH, _SMOOTHED_DEPTH = 3, 2, 6, 12
"""Tuples for each item: for the first LP, in each later round, for heuristics and for smoothing."""

_PLAIN_ITEMS, _LEVELS_PER_DOUBLING, _MOST_LEVELS = 250, 3, 8
"""The simplex method's work grows with the square of the items, so more are smoothed for longer."""

_COOLING, _ROUNDS, _WORK_PER_SCALING = 0.55, 20, 12
"""So many rounds settle the duals at a temperature that is this share of the last."""

_PENALTY_GROWTH, _EAGER_RISES = 4, 3
"""The penalty for falling short also keeps the first duals from swinging, so it rises by steps."""

_GAP_GROWTH, _CORE_GROWTH = 2, 1.8
"""A core is searched only if it has so many times the tuples of the last, or is the last."""

_MOST_CORE, _MOST_MEMBERS = 2**17, 2**20
"""The tuples of a core, and the members of all that are listed for it, which cannot be stopped."""

_EPSILON = 2.0**-52


class TooMany(Exception):
    """A core would have too many tuples."""


class Root:
    """Totals are the task's.

    Attributes
    ----------
    lp_bound
        That of the last duals, from which the gap of a `core` counts. None unless `fit` finds it.
    estimate
        No bound, but a total that the optimum is likely to reach. A `dive` finds it.
    relaxation
        The LP, once `fit` has begun.
    """

    def __init__(self, task: Task, context: Context, rng: np.random.Generator) -> None:
        self._task, self._context = task, context
        self.pricing = Pricing(task, context, rng)
        self.lp_bound: Fraction | None = None
        self.estimate: Total = -math.inf
        self.relaxation: Relaxation
        self._vertex: Vertex

    @property
    def bound(self) -> Fraction:
        """The best so far."""
        return self.pricing.bound

    @cached_property
    def ceiling(self) -> Fraction:
        """No solution comes to as much."""
        task = self._task
        paid = float(np.where(task.price < np.inf, task.price, 0).clip(0) @ task.capacity)
        return 2 * Fraction(task.most_matches * max(self.pricing.dearest(), 0) + paid) + 1

    @property
    def solution(self) -> Ints | None:
        """The LP's matches, if it is integral."""
        relaxation, x = self.relaxation, self._vertex.x
        if x is None or len(relaxation.fractional(x)) or self._falls_short():
            return None
        return relaxation.model.solution(relaxation.chosen(x))

    @property
    def levels(self) -> int:
        """The temperatures that `smooth` goes through."""
        doublings = math.log2(max(len(self._task.capacity) / _PLAIN_ITEMS, 1))
        return min(int(_LEVELS_PER_DOUBLING * doublings), _MOST_LEVELS)

    def smooth(self) -> Iterator[float]:
        """Bring the duals near their optimum, before any LP. Yields the work."""
        task, pricing = self._task, self.pricing
        temperature, dual, best = 0.0, pricing.dual, (pricing.bound, pricing.dual)
        for _ in range(self.levels):
            pool = pricing.cheapest(_SMOOTHED_DEPTH)
            best = (pricing.bound, dual) if pricing.bound > best[0] else best
            if not len(pool.costs):
                break
            typical = float(np.subtract(*np.percentile(pool.costs, [75, 25])))
            temperature = _COOLING * (temperature or typical or float(task.integral))
            if not temperature:
                break
            sets = list(np.arange(len(pool.members))[:, None])
            if task.one_set:
                sets[: len(task.shape)] = [np.arange(len(task.shape))]
            for _ in range(2):
                pricing.dual = dual = scaled(pool, sets, dual, temperature, _ROUNDS // 2)
                yield _WORK_PER_SCALING * _ROUNDS * pool.members.size
        else:
            pricing.rebase()
            return
        pricing.dual = best[1]

    def fit(self, start: Ints | None) -> Iterator[float]:
        """Solve the LP, from the tuples of a solution if there is one. Yields the work."""
        pricing = self.pricing
        first = pricing.cheapest(_FIRST_DEPTH)
        penalty = float(np.abs(np.append(first.costs, first.price)).max()) or 1.0
        if start is not None:
            first = pricing.joined(first, pricing.holding(start))
        self.relaxation = relaxation = Relaxation(first, self._context, penalty)
        rises = 0
        while True:
            self._vertex = relaxation.solve()
            if self._vertex.bound == math.inf:  # Only the counts are not elastic.
                raise infeasible()
            pricing.dual = self._vertex.duals[: len(first.capacity)]
            more = self._improving(pricing.cheapest(_DEPTH))
            if not len(more.costs):
                more = self._overlooked()
            yield self._context.take_work()
            if self.bound > self.ceiling:
                raise infeasible()
            is_short = self._falls_short()
            if len(more.costs):
                relaxation.add(more)
            elif not is_short or self.lp_bound is None:
                return
            self.lp_bound = None
            if is_short and (rises < _EAGER_RISES or not len(more.costs)):
                penalty, rises = _PENALTY_GROWTH * penalty, rises + 1
                relaxation.set_penalty(penalty)

    @cached_property
    def falls_apart(self) -> bool:
        """Whether the cheap tuples form several parts, in none of which most of them lie."""
        if (model := self._sample.presolved()) is None or not len(model.costs):
            return False
        return 2 * model.largest_part < len(model.costs)

    def dive(self) -> Iterator[Found | None]:
        """Round the LP, with a wider choice of tuples."""
        relaxation = self.relaxation
        relaxation.add(self.pricing.beside(self._sample, relaxation.model))
        relaxation.seal()
        if math.isfinite(bound := relaxation.solve().bound):
            self.estimate = relaxation.model.constant + Fraction(bound)
        yield from dive(relaxation)

    def settled(self) -> Model:
        """The matches that the LP has in full, after a dive that has failed."""
        x, relaxation = self.relaxation.solve().x, self.relaxation
        is_full = (
            np.zeros(len(relaxation.weights), bool) if x is None else x > 1 - settings.INTEGRAL
        )
        return relaxation.model.only(is_full[relaxation.tuples])

    def cores(
        self, sought: Callable[[], Total], above: Total = -math.inf
    ) -> Iterator[tuple[Fraction, Model | None]]:
        """Yield totals that rise from `above` to what is `sought`, each with its `core`."""
        if self.lp_bound is None:
            raise TooMany
        base = Fraction(max(self.lp_bound, above))
        reduced = np.sort(self.reduced(self.sample(None)))[2 * len(self.pricing.dual) :]
        reduced = reduced[reduced > 100 * self.relaxation.resolution]
        gap, size = Fraction(reduced[0] if len(reduced) else self.ceiling - base), 0.0
        while True:
            total = base + gap
            if self._task.integral:
                total = max(math.floor(total), math.ceil(base)) + 1 - WHOLE_STEP
            if is_last := base + _GAP_GROWTH * gap >= sought() or total >= sought():
                total = Fraction(sought())
            core, gap = self.core(total), _GAP_GROWTH * gap
            if is_last or core is None or len(core.costs) > size:
                size = size if core is None else _CORE_GROWTH * len(core.costs)
                yield total, core

    def core(self, total: Fraction) -> Model | None:
        """A model that has every solution up to a total, or None if there is no such solution."""
        if self.lp_bound is None:
            raise TooMany
        if total < self.lp_bound:
            return None
        gap = math.nextafter(float(total - self.lp_bound), math.inf)
        if (tuples := self.pricing.below(gap, _MOST_MEMBERS // len(self._task.shape))) is None:
            raise TooMany
        self._context.poll()
        core = core_within(self.relaxation, self._vertex, gap, tuples)
        if core is not None and len(core.costs) > _MOST_CORE:
            raise TooMany
        return core

    def sample(self, solution: Ints | None) -> Model:
        """A model with the tuples of a `solution` first, and then cheap ones."""
        if solution is None:
            return self._sample
        return self.pricing.joined(self.pricing.holding(solution), self._sample)

    def reduced(self, model: Model) -> Floats:
        """The reduced costs of a `sample`."""
        return self.relaxation.reduced(model, self._vertex)

    @cached_property
    def _sample(self) -> Model:
        model = self.relaxation.model
        cheap = self.pricing.beside(self.pricing.cheapest(_SAMPLE_DEPTH), model)
        if not len(cheap.costs):
            return model
        return model.only(self.reduced(model) <= np.median(self.reduced(cheap))).plus(cheap)

    def _falls_short(self) -> bool:
        x = self._vertex.x
        return x is not None and bool(x[self.relaxation.shortfalls].sum() > settings.INTEGRAL)

    def _overlooked(self) -> Model:
        """Look at all tuples for those that improve the LP, and so find its bound."""
        pricing = self.pricing
        for doubt in (4 * pricing.error, 4 * pricing.error + 10 * self.relaxation.resolution):
            if (found := pricing.below(-doubt, _MOST_CORE)) is not None:
                reduced = self.reduced(pricing.beside(found, self.relaxation.model))
                saving = doubt * self._task.most_matches - math.fsum(reduced[reduced < 0].tolist())
                self.lp_bound = found.constant + Fraction(self._vertex.bound)
                self.lp_bound -= Fraction(saving * (1 + 4 * _EPSILON))
                pricing.bound = max(pricing.bound, self.lp_bound)
                return self._improving(found)
        return self._improving(pricing.cheapest(16 * _DEPTH))

    def _improving(self, found: Model) -> Model:
        """The tuples that the LP lacks and would use, or the best of them."""
        found = found.only(self.reduced(found) < -2 * self.relaxation.resolution)
        found = self.pricing.beside(found, self.relaxation.model)
        most = _DEPTH * (len(found.capacity) + self._task.most_matches)
        return found.only(np.argsort(self.reduced(found), kind="stable")[:most])
