"""The solutions near the optimum: the best few (`ranking`), and the tuples of all (`union`)."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.solvers._workers import Workers
from ambs.solvers.dual import plan, settings
from ambs.solvers.dual.compact import listed_if_few, thinned
from ambs.solvers.dual.context import Context, Finished
from ambs.solvers.dual.exact.branching import Branching, Subproblem, most_tuples
from ambs.solvers.dual.exact.fractional import Components, Floors
from ambs.solvers.dual.exact.programme import Line, Programme, Solved
from ambs.solvers.dual.prices.simplex import Vertex, find_vertex, usual_work
from ambs.solvers.dual.profile import Profile
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import Table, Tuples
from ambs.standing import Standing, Standings

if TYPE_CHECKING:
    from ambs.solvers.dual.enumeration.ranking import Ranking
    from ambs.solvers.dual.enumeration.union import Union


class TooHard(Exception):
    """A search has used up its patience, and another method may do better."""


class TooLarge(TooHard):
    """No patience would help: a search does not fit in the memory, or in the time left."""


class Enumerator:
    """A task as one priced table, and two ways to search it. Totals are the task's.

    Raises `Finished` if the budget is spent before there are any prices.

    Attributes
    ----------
    floors
        For a local problem, the excess that every solution has in some regions, at the `duals`.
    """

    def __init__(
        self, standings: Standings, best: Ints, seed: int, workers: Workers, budget: Budget
    ) -> None:
        task, within_budget = standings.task, Context.within(workers, budget)
        self.standings, whole = standings, task.integral
        self.context = Context(workers, budget, lambda: None)
        within_budget.poll()
        self.table = Table(listed_if_few(thinned(task), workers, budget), whole)
        self.state = State(self.table, np.random.default_rng(seed), self.context, lambda: None)
        within_budget.poll()
        with suppress(Finished):
            plan.begin(self.state, best)
        self.context.poll = within_budget.poll
        self.floors: Floors | None = None
        self._vertex: Vertex | None = None
        with suppress(Finished):
            self._follow(self._price_by_regions(), self._usual_work())
        if self._vertex is None:
            with suppress(Finished):
                self._follow(plan.find_prices(self.state))
        self.duals = self.state.duals if self._vertex is None else self._vertex.duals
        # The longer a sparse problem, the better HiGHS compares with the tree.
        share = 1 if self.table.is_dense else min(settings.LEAST_LONG_ROWS / self.table.rows, 1)
        self._patience, self._tree_share = settings.HIGHS_WORK, max(share, settings.LEAST_SHARE)

    def _follow(self, strategy: Strategy, most: float = math.inf) -> None:
        with closing(strategy):
            for work in accumulate(strategy):
                self.context.poll()
                if work > most:
                    return

    def _usual_work(self) -> float:
        return settings.HIGHS_GROWTH * (usual_work(self.table) + settings.HIGHS_WORK)

    def _price_by_regions(self) -> Strategy:
        """For a local problem, solve the LP, and find in which regions its gap lies."""
        state = self.state
        if self.table.paired or state.is_closed or not Profile(state).locality:
            return
        allowance = min(self._usual_work(), 1e9 * self.context.budget.remaining() / 2)
        self._vertex = yield from find_vertex(state, allowance)
        if self._vertex is not None:
            components = Components(state, self._vertex, for_all=True)
            try:
                yield from components.run()
            finally:
                self.floors = components.floors

    def ranking(self, k: int, first: Ints, floor: Fraction | float) -> "Ranking":
        """Begin the search for the `k` best solutions."""
        from ambs.solvers.dual.enumeration.ranking import Ranking

        return Ranking(self, k, first, floor)

    def union(self, best: Standing) -> "Union":
        """Begin the search for the tuples of all solutions near the best."""
        from ambs.solvers.dual.enumeration.union import Union

        return Union(self, best)

    def standing(self, solution: Tuples) -> Standing:
        """Cost a solution from the input."""
        return self.standings.of(self.table.to_task(solution))

    def gap_to(self, total: Fraction) -> float:
        """An excess that no solution of at most this total passes."""
        most = float(total - self.table.constant) + self.standings.task.rounding(float(total))
        return self.duals.gap_to(math.nextafter(most, math.inf))

    def alternate(self, by_tree: Callable[[], None], by_highs: Callable[[], None]) -> None:
        """Try two searches in turn, with ever more patience, until one ends or time is up."""
        with suppress(Finished):
            searches, self._patience = [by_tree, by_highs], settings.HIGHS_WORK
            while searches:
                for search in list(searches):
                    try:
                        return search()
                    except TooLarge:
                        searches.remove(search)
                    except TooHard:
                        pass
                self._patience *= settings.HIGHS_GROWTH

    def solutions(
        self, problem: Subproblem, gap: Callable[[], float], quota: float | None = None
    ) -> Iterator[Ints]:
        """Yield every solution within a gap that may shrink.

        Raises `TooHard` after a `quota` of work with no solution.
        """
        if quota is None:  # On a dense array, HiGHS is far slower than the tree.
            is_sure = self.table.is_dense and self.table.paired is None
            quota = math.inf if is_sure else self._patience * self._tree_share
        self.context.poll()
        if (within := gap()) < 0:
            return
        if np.sum(problem.value <= within) > most_tuples(problem.rows, len(problem.room)):
            raise TooLarge
        search, idle = Branching(problem, within, self.context.workers), 0.0
        while not search.exhausted:
            self.context.poll()
            if idle > quota:
                raise TooHard
            found, work = search.advance()
            idle = 0 if found else idle + work
            yield from found
            search.narrow(gap())

    def programme(self, problem: Subproblem, gap: float) -> Programme:
        """State a search for HiGHS, which cannot be stopped while it sets out."""
        self.context.poll()
        work = settings.WORK_PER_HIGHS_VARIABLE * np.count_nonzero(problem.value <= gap)
        if work > 1e9 * self.context.budget.remaining():
            raise TooLarge
        return Programme(problem, gap)

    def minimise(
        self, programme: Programme, weights: Floats, lines: Sequence[Line], **options: Any
    ) -> Solved:
        """Ask HiGHS, for as long as the patience lasts."""
        self.context.poll()
        seconds = self._patience / self._tree_share / 1e9
        return programme.minimise(
            weights, self.context.budget, lines, time_limit=seconds, **options
        )
