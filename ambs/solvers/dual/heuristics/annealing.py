"""Simulated annealing of pair tables, by swaps on a table of gains.

The temperature follows from the search itself: it is steered so that the share of items that are
tempted uphill falls evenly to none. So costs of any scale and shape spend their time where
matches form. At first that share is raised, until many items have left their matches: among points,
most moves are only to and fro. Each item feels the temperature on the scale of its own losses.
Anneals grow, and the last is stretched to the time that is left.

Kirkpatrick, Gelatt and Vecchi, Optimization by simulated annealing, Science 220 (1983).
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ambs.kernels.dual.swaps import Costs
from ambs.solvers.dual import settings
from ambs.solvers.dual.heuristics.item_costs import dearest_match, item_costs
from ambs.solvers.dual.heuristics.merging import merge_in
from ambs.solvers.dual.heuristics.regrouping import regroup
from ambs.solvers.dual.heuristics.swaps import Swaps
from ambs.solvers.dual.state import State, Strategy

_STAGES, _LEAST_VISITS = 100, 100
"""The temperature is set anew so often in an anneal, if there are enough visits to go by."""
_RESPONSE = 0.3
"""The power of its error that corrects it: temptation grows with about its third power."""
_COOLING = 0.3
"""The temperature also falls with this power of the share that is left, so as not to lag."""
_FIRST_HEAT = 0.3
"""A guess at the first temperature, in what an item's best swap loses at a local optimum."""
_BIG_M = 1000
"""Once the best solution has shed a cost so many times its others, they are modelled anew."""
_WORK_PER_OFFER = 8
"""Between two offers on the way, in the work of one."""
_WORK_PER_REGROUPING = 30
"""After a try that has opened no team and before the next, in the work of that try."""


class _Plan(NamedTuple):
    """An anneal ends after its `work` or its `seconds`, and starts with a share `tempted`."""

    work: float
    seconds: float
    tempted: float

    def progress(self, work: float, seconds: float) -> float:
        """From 0 to 1. Beside a limit on work, the clock has a say only late, so runs repeat."""
        if self.work == math.inf:
            return seconds / self.seconds
        return max(work / self.work, 2 * seconds / self.seconds - 1)


class Annealing:
    """`costs` has what each anneal came to, before it was merged with the best solution."""

    def __init__(self, state: State) -> None:
        self._state, self._least_total = state, math.inf
        self._work = self._seconds = self._regroup_at = 0.0
        self._offered_at, self._checked_at = -math.inf, state.context.budget.elapsed()
        self.costs: list[float] = []

    def run(self) -> Strategy:
        """Anneal from the best solution, for ever."""
        clock = self._state.context.budget.elapsed
        resumed = clock()
        for work in self._search():
            self._work, self._seconds = self._work + work, self._seconds + clock() - resumed
            yield work
            resumed = clock()

    def _search(self) -> Strategy:
        state, sweeps = self._state, float(settings.FIRST_SWEEPS)
        dearest, costs = dearest_match(state), (yield from item_costs(state))
        if costs.has_missing:  # A greedy solution has many small matches, and each slows a visit.
            yield from self._settle_count(costs)
        while True:
            if _BIG_M * dearest_match(state) < dearest:
                dearest, costs = dearest_match(state), (yield from item_costs(state))
            swaps = yield from self._start(costs)
            temperature = _FIRST_HEAT * (yield from swaps.usual_loss())
            yield from self._anneal(swaps, temperature, self._plan(swaps, sweeps))
            self.costs.append((yield from self._finish(swaps)))
            yield swaps.offer_work
            sweeps = _longer(sweeps)
            del swaps  # before the next table of gains is made

    def _start(self, costs: Costs) -> Generator[float, None, Swaps]:
        swaps = Swaps(self._state, costs)
        yield from swaps.tabulate()
        self._least_total = math.inf if self._state.holes else swaps.total
        return swaps

    def _settle_count(self, costs: Costs) -> Strategy:
        """Descend, and again while teams are opened, since a table of gains has few to spare."""
        while True:
            swaps = yield from self._start(costs)
            opened = yield from self._regroup(swaps)
            cost = self._state.cost
            yield from self._finish(swaps)
            if not (opened and self._state.cost < cost):
                return

    def _regroup(self, swaps: Swaps) -> Generator[float, None, int]:
        """Open and close teams, if that applies and is due. Returns how many were opened."""
        if not (swaps.costs.one_set and swaps.costs.has_missing) or self._work < self._regroup_at:
            return 0
        before = self._work
        opened = yield from regroup(swaps, self._state.rng)
        if not opened:
            self._regroup_at = self._work + _WORK_PER_REGROUPING * (self._work - before)
        return opened

    def _plan(self, swaps: Swaps, sweeps: float) -> _Plan:
        """Plan so many sweeps or, if the next anneal would not fit after them, all that fit."""
        sweep, pace = swaps.items * swaps.visit_work, (self._seconds + 1e-9) / self._work
        left = settings.PLANNED_ANNEAL * self._state.context.budget.remaining()
        possible = (left / pace - swaps.offer_work) / sweep - settings.DESCENT_SWEEPS
        work = sweeps * sweep
        if sweeps + _longer(sweeps) > possible:
            sweeps, work = possible, math.inf
        tempted = min(max(sweeps, 1) ** -settings.HEAT_POWER, settings.MOST_TEMPTED)
        return _Plan(work, possible * sweep * pace, tempted)

    def _anneal(self, swaps: Swaps, temperature: float, plan: _Plan) -> Strategy:
        budget, repeats = self._state.context.budget, _repeats(swaps)
        began, before, progress = budget.elapsed(), self._work, 0.0
        # Shortlists leave the table of gains behind, so a stage has to repay a new one.
        visits = fewest = max(_LEAST_VISITS, swaps.items // 4 if repeats else 0)
        heat, start = plan.tempted, swaps.match_of.copy()
        while progress < 1 and plan.seconds > 0:
            _, tempted = yield from swaps.visit(visits, temperature, lists=repeats > 0)
            wanted = heat * (1 - progress) * visits
            temperature *= np.clip((wanted + 2) / (tempted + 2), 1 / 5, 3) ** _RESPONSE
            if repeats:
                yield from swaps.try_shortlists(int(repeats * visits), temperature)
            yield from self._regroup(swaps)
            self._offer_if_due(swaps)
            done = plan.progress(self._work - before, budget.elapsed() - began)
            visits = max(fewest, int(visits / max(_STAGES * (done - progress), 0.5)))
            temperature *= (max(1 - done, 0) / (1 - progress)) ** _COOLING
            if done < settings.MELTING and np.mean(swaps.match_of != start) < settings.MELTED:
                heat *= settings.MELTING_RISE ** ((done - progress) / settings.MELTING)
                heat = min(heat, settings.MOST_TEMPTED)
            progress = done

    def _finish(self, swaps: Swaps) -> Generator[float, None, float]:
        """Descend, and merge the solution in. Returns its own cost."""
        before = math.inf
        while swaps.total < before:
            before = swaps.total
            yield from swaps.visit(swaps.items, 0.0)
            self._offer_if_due(swaps)
        return merge_in(self._state, swaps.solution())

    def _offer_if_due(self, swaps: Swaps) -> None:
        """Hand in a gain on the way, so that a run that is stopped has it."""
        budget = self._state.context.budget
        is_late = budget.remaining() < 2 * (budget.elapsed() - self._checked_at)
        is_due = self._work - self._offered_at > _WORK_PER_OFFER * swaps.offer_work
        if (is_due or is_late) and swaps.total < self._least_total:
            self._offered_at, self._least_total = self._work, swaps.total
            merge_in(self._state, swaps.solution())
        self._checked_at = budget.elapsed()


def _longer(sweeps: float) -> float:
    return min(settings.ANNEAL_GROWTH * sweeps, settings.MOST_SWEEPS)


def _repeats(swaps: Swaps) -> float:
    """How often shortlists are tried for each visit. The cheaper they are, the more they get."""
    if not swaps.is_plain:
        return 0.0
    cheapness = swaps.visit_work / swaps.shortlist_work
    return cheapness * float(np.clip(cheapness - 2, 0, settings.MOST_SHORTLIST_SHARE))
