"""Prices for problems of many items: smoothed ascent on a core, at a falling temperature.

Nesterov, Smooth minimization of non-smooth functions, Mathematical Programming 103 (2005).
"""

from collections.abc import Generator

import numpy as np

from ambs.kernels.dual.smoothing import Smoothed, climb, new_climb
from ambs.solvers.dual import settings
from ambs.solvers.dual.graphs import distinct
from ambs.solvers.dual.prices.duals import Duals, Proposal
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import Table, Tuples

_WEIGHTLESS = 200.0
"""A tuple this many temperatures above its row's cheapest could underflow, and is left out."""


class Smoothing:
    """Each `anneal` takes more steps than the last, and ends colder."""

    def __init__(self, state: State) -> None:
        self._state, self._steps = state, settings.SMOOTHING_STEPS
        self._core: Tuples | None = None

    def run(self) -> Strategy:
        """Anneal until the bound no longer gains on the gap, or the LP has been solved."""
        state = self._state
        while not state.has_lp_prices:
            before = state.duals.bound
            yield from self.anneal()
            if state.duals.bound - before < settings.WORTHWHILE_RISE * (state.cost - before):
                return

    def anneal(self) -> Strategy:
        """Cool from a temperature that suits the gap, staying at each until the core holds."""
        state, table, duals, steps = self._state, self._state.table, self._state.duals, self._steps
        self._steps, spread = steps * settings.SMOOTHING_GROWTH, duals.spread
        temperature = spread if state.holes else settings.FIRST_WARMTH * state.gap / table.rows
        for _ in range(settings.MOST_SMOOTHING_ROUNDS):
            core = self._renewed(duals, temperature)
            step = yield from _climb(table, core, duals, temperature, steps)
            duals, shortfall = state.reprice(duals, step)
            yield settings.WORK_PER_TAKE * len(core.row)
            if state.has_lp_prices:
                return
            shortfall /= table.rows
            if (
                shortfall < settings.SHORTFALL_PER_TEMPERATURE * temperature
                and not step.hits_radius
            ):
                is_hot = temperature > settings.COOLING * min(spread, duals.spread)
                temperature /= settings.HOT_COOLING if is_hot else settings.COOLING
                scale = min(duals.spread, settings.GAP_SPREADS * state.gap / table.rows)
                if temperature < settings.LAST_WARMTH * scale / steps:
                    return

    def _renewed(self, duals: Duals, temperature: float) -> Tuples:
        """The tuples of the last core that still have some weight, and those that are now cheap."""
        state, core = self._state, duals.core(settings.CORE_DEPTH)
        if not duals.is_everything(settings.CORE_DEPTH):
            numbers = [core.number, state.chosen.number]
            if temperature > duals.spread:
                numbers.append(
                    duals.cheapest(settings.CORE_DEPTH, settings.BLUR_PER_TEMPERATURE * temperature)
                )
            if self._core is not None:
                reduced = duals.reduced(self._core)
                most = min(settings.SMOOTHING_DEPTH * state.table.rows, len(reduced) - 1)
                numbers.append(self._core.number[np.argpartition(reduced, most)[:most]])
            core = state.table.take(distinct(*numbers))
        self._core = core
        return core


def _climb(
    table: Table, core: Tuples, duals: Duals, temperature: float, steps: int
) -> Generator[float, None, Proposal]:
    """Take some steps on a core."""
    reduced, radius = duals.reduced(core), min(settings.SMOOTHING_RADIUS, _WEIGHTLESS / table.width)
    is_first = np.diff(core.row, prepend=-1) > 0
    starts = np.flatnonzero(is_first)
    above = (reduced - np.minimum.reduceat(reduced, starts)[np.cumsum(is_first) - 1]) / temperature
    kept = above < min(_WEIGHTLESS, 2 * radius * table.width + 10)
    lowest = np.full(table.columns, -radius, float)
    highest = np.minimum(duals.penalty / temperature, radius)
    lowest[0] = 0
    problem = Smoothed(
        starts=np.append(0, np.cumsum(kept)[np.append(starts[1:], len(kept)) - 1]),
        columns=core.columns[kept].astype(np.uint32, order="C"),
        weight=np.exp(-above[kept]),
        room=table.capacity.astype(float),
        lowest=lowest,
        highest=highest,
        wide=table.width > 2 or None,
    )
    ascent = new_climb(table.columns, len(problem.weight))
    work = 2 * table.width * len(problem.weight) + 10 * (table.columns + table.rows)
    stride = int(settings.WORK_PER_CALL / work) + 1
    for done in range(0, steps, stride):
        climb(problem, ascent, min(stride, steps - done))
        yield work * min(stride, steps - done)
    change = ascent.price * temperature
    after = np.minimum.reduceat(reduced - change[core.columns].sum(axis=1), starts)
    hits_radius = np.mean(np.abs(ascent.price) >= radius) > settings.SHARE_AT_RADIUS
    return Proposal(change, float(after.sum() + change @ table.capacity), bool(hits_radius))
