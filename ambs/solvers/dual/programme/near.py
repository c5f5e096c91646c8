"""The solutions near the optimum of a programme: the best few, and the tuples of all."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from ambs.arrays import Flags, Ints
from ambs.budget import Budget
from ambs.solvers._workers import Workers
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context, Finished
from ambs.solvers.dual.programme import neighbourhoods
from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.parts import WHOLE_STEP, Found, Goal, Total
from ambs.solvers.dual.programme.root import Root, TooMany
from ambs.solvers.dual.programme.rounding import dive
from ambs.solvers.dual.programme.tree import Tree
from ambs.standing import Ranks, Standing, Standings

_NEIGHBOURS, _NEIGHBOUR_TRIES, _NODES_PER_RANK = 24, 20, 8
"""The matches that are solved again for runners-up; how often; and for how long each time."""

_LEAST_NEWS = 5
"""A dive takes about as long as the searches that settle so many tuples one by one."""


class Near:
    """A task's LP. Raises `Finished` if the budget is spent before it is solved."""

    def __init__(
        self, standings: Standings, best: Ints, seed: int, workers: Workers, budget: Budget
    ) -> None:
        self.standings, self.rng = standings, np.random.default_rng(seed)
        context = Context.within(workers, budget)
        self.root = Root(standings.task, context, self.rng)
        for _ in chain(self.root.smooth(), self.root.fit(best)):
            context.poll()

    def ranking(self, k: int, first: Ints, floor: Total) -> "Ranking":
        """Begin the search for the `k` best solutions."""
        return Ranking(self, k, first, floor)

    def union(self, best: Standing) -> "Union":
        """Begin the search for the tuples of all solutions near the best."""
        return Union(self, best)

    def widened(self, total: Fraction) -> Fraction:
        """A cutoff that keeps the solutions of this total, whatever the rounding in their sums."""
        task = self.standings.task
        return total + Fraction(2 * task.rounding(float(total))) + (1 - WHOLE_STEP) * task.integral


class Ranking(Ranks):
    """The search for the best solutions: it lists those of ever larger cores."""

    def __init__(self, near: Near, k: int, first: Ints, floor: Total) -> None:
        super().__init__(near.standings, k, max(floor, near.root.bound))
        self._near, self._root = near, near.root
        self._seen: set[bytes] = set()
        self._add(first)

    def seek_neighbours(self) -> None:
        """Solve a few matches of the best solution again, which gives runners-up at any size."""
        root, best = self._root, self.best[0].solution.tuples
        if len(best) <= _NEIGHBOURS or len(self.best) == self._k:
            return
        with suppress(Finished):
            reduced = root.reduced(sample := root.sample(best))
            for _ in range(_NEIGHBOUR_TRIES):
                model = neighbourhoods.around(
                    sample, len(best), reduced, _NEIGHBOURS, self._near.rng
                )
                if model is not None:
                    tree = Tree(root.relaxation.of(model), Goal(self._sought))
                    for found in filter(None, islice(tree.search(), _NODES_PER_RANK * self._k)):
                        self._add(found.tuples)
                if len(self.best) == self._k:
                    return

    def search(self) -> None:
        """Go on until the ranking is complete, the budget is spent, or memory would run out."""
        with suppress(Finished, TooMany):
            cores = self._root.cores(self._sought, above=self.best[0].total)
            while not self.is_complete:
                total, core = next(cores)
                floor = total if core is None else self._exhaust(core, total)
                self.floor = max(self.floor, min(floor, self._sought()))
                if floor >= self._root.ceiling:
                    self.floor = math.inf
                if total >= self._sought():
                    return

    def _exhaust(self, core: Model, total: Fraction) -> Total:
        """Rank a core's solutions up to a total. Returns a total below which all have been seen."""
        tree = Tree(self._root.relaxation.of(core), Goal(lambda: min(total, self._sought())))
        for found in tree.search():
            if found is not None:
                self._add(found.tuples)
            self.floor = max(self.floor, min(tree.floor, total))
        return min(tree.floor, total)

    def _sought(self) -> Fraction:
        """The most that a solution can come to and still change the ranking."""
        if len(self.best) < self._k:
            return self._root.ceiling
        last = self.best[-1]
        step = Fraction(settings.TOLERANCE_SHARE * last.solution.tolerance)
        return self._near.widened(last.total - (1 if self._standings.task.integral else step))

    def _add(self, tuples: Ints) -> None:
        if (key := np.sort(self._root.pricing.keys(tuples)).tobytes()) not in self._seen:
            self._seen.add(key)
            self._enter(self._standings.of(tuples))


class Union:
    """Flags on `tuples`, as in `enumeration.union`: each tuple is put to a search of its own."""

    def __init__(self, near: Near, best: Standing) -> None:
        self._near, self._best, self._keys = near, best, near.root.pricing.keys
        self._limit = near.widened(near.standings.limit(best))
        self._core, self.tuples = None, best.solution.tuples
        with suppress(Finished, TooMany):
            self._core = near.root.core(self._limit)
        if self._core is not None:
            self.tuples = np.concatenate([self._core.tuples, self._core.taken])
        self.is_listed = self._core is not None
        self.is_used = self._among(best.solution.tuples)
        self.is_open, self.is_common = ~self.is_used, self.is_used.copy()
        self.is_unconfirmed = self.is_used.copy()

    def matches(self, which: Flags) -> Ints:
        """Some of the `tuples`."""
        return self.tuples[which].astype(np.int64)

    def search(self, _: Total) -> None:
        """Go on until all is decided or the budget is spent. It needs no floor."""
        assert self._core is not None
        self.is_unconfirmed[len(self._core.costs) :] = False
        with suppress(Finished):
            self._dive_for_news()
            relaxation = self._near.root.relaxation.of(self._core)
            first, lower, upper = relaxation.tuples.start, relaxation.lower, relaxation.upper
            for flags, value in ((self.is_open, 1), (self.is_unconfirmed, 0)):
                for at in np.flatnonzero(flags).tolist():
                    if not flags[at]:
                        continue
                    relaxation.lower, relaxation.upper = lower.copy(), upper.copy()
                    relaxation.lower[first + at] = relaxation.upper[first + at] = value
                    tree = Tree(relaxation, Goal(lambda: self._limit))
                    if not self._finds(tree.search()) and tree.floor >= self._limit:
                        lower[first + at] = upper[first + at] = 1 - value
                        flags[at] = False

    def _dive_for_news(self) -> None:
        """Among ties, a small bonus for the open tuples lets one solution vouch for many."""
        core, best = self._core, self._best
        assert core is not None
        slack = float(self._limit - best.total) + self._near.standings.task.integral / 2
        bonus, before = slack / max(len(best.solution.tuples), 1), math.inf
        while _LEAST_NEWS <= (count := int(self.is_open.sum())) <= before - _LEAST_NEWS:
            costs, before = core.costs - bonus * self.is_open[: len(core.costs)], count
            relaxation = self._near.root.relaxation.of(
                core.holding(core.tuples, core.members, costs)
            )
            self._finds(dive(relaxation))

    def _finds(self, steps: Iterable[Found | None]) -> bool:
        """Note what the first solution that is good enough shows. False if there is none."""
        standings = self._near.standings
        for tuples, _ in filter(None, steps):
            if standings.is_near(standings.of(tuples), self._best):
                is_chosen = self._among(tuples)
                self.is_used |= is_chosen
                self.is_open &= ~is_chosen
                self.is_common &= is_chosen
                self.is_unconfirmed &= is_chosen
                return True
        return False

    def _among(self, tuples: Ints) -> Flags:
        return np.isin(self._keys(self.tuples), self._keys(tuples))
