"""Prove the optimum: search the muscle of a rising total until one holds a solution."""

import math
from collections.abc import Generator
from functools import cached_property

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.solvers.dual.branching import Branching, Kinds, most_cells
from ambs.solvers.dual.duals import Duals
from ambs.solvers.dual.state import State, Strategy

GROWTH = 4
"""Each search should take about this many times the work of the one before."""


class Proof:
    """Each finished search raises the bound, so an unfinished proof still pays."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._searches: list[tuple[float, float]] = []  # the total ruled out, and the work
        self._total = self._work = 0.0  # of the search under way

    def work_left(self) -> float:
        """A guess at the work to rule out every better solution, from the growth so far."""
        points = self._searches
        if self._work == math.inf:
            return math.inf
        if points and self._work > points[-1][1] and self._total > points[-1][0]:
            points = [*points, (self._total, self._work)]
        if len(points) < 2:
            return self._work
        (low, less), (high, more) = points[-2:]
        rate = math.log(max(more / less, 1.0)) / max(high - low, 1e-300)
        return max(more * math.exp(min(rate * (self._state.target - high), 100)), self._work)

    def run(self) -> Strategy:
        """Search, starting afresh whenever the prices change."""
        state = self._state
        while most_cells(state.table.rows, state.table.columns) > state.table.rows:
            duals, self._searches = state.duals, [(state.bound - state.step, 1e5)]
            rise, self._work = duals.spread / 4, 0.0
            while state.duals is duals:
                total = self._next_total(rise)
                if not (yield from self._search(duals, total)):
                    rise /= 2
                    continue
                ratio = self._work / self._searches[-1][1]
                rise *= min(max(math.log(GROWTH) / math.log(max(ratio, 1.01)), 0.5), 1.6)
                self._searches.append((total, self._work))
        self._work = math.inf

    def _next_total(self, rise: float) -> float:
        state = self._state
        if self._work > 1e7 and self.work_left() < 3 * GROWTH * self._work:
            return state.target
        if state.table.whole:
            return min(state.bound + max(round(rise), 1) - 1, state.target)
        return min(max(state.bound + rise, math.nextafter(state.bound, math.inf)), state.target)

    def _search(self, duals: Duals, total: float) -> Generator[float, None, bool]:
        """Find every solution up to `total`, or a cheaper one. False if given up."""
        state, table = self._state, self._state.table
        gap = duals.gap_to(total)
        muscle = duals.muscle(gap, most_cells(table.rows, table.columns))
        self._total, self._work = total, 100_000
        if muscle is None:
            self._work = math.inf
            yield 100 * len(table.cells.cost)
            return False
        search = Branching(
            muscle, np.arange(table.rows), np.arange(table.columns), duals, gap, state.workers
        )
        yield self._work + len(table.cells.cost)
        try:
            while not search.exhausted:
                if state.duals is not duals or state.bound > total:
                    return False
                if self._work > 10**6:
                    search.skip_twins(self._kinds)
                search.narrow(duals.gap_to(state.target))
                solutions, work = search.advance()
                for solution in solutions:
                    state.offer(solution)
                self._work += work
                yield work
        finally:
            state.record.count("nodes", search.nodes)
            state.record.counts["muscle_size"] = len(muscle.cell)
        state.rule_out(min(total, state.target))
        return True

    @cached_property
    def _kinds(self) -> Kinds:
        table = self._state.table
        if not table.is_cube:
            return Kinds(np.arange(table.rows), np.arange(table.columns))
        by_row = table.cells.cost.reshape(table.rows, -1)
        cube = by_row[:, table.may_skip :].reshape(table.shape)
        first, second = (_first_equal(np.moveaxis(cube, axis, 0)) for axis in (1, 2))
        return Kinds(
            _first_equal(by_row), np.concatenate([[0], 1 + first, 1 + len(first) + second])
        )


def _first_equal(slices: Floats) -> Ints:
    """For each slice, the first that equals it, or itself."""
    kind = np.arange(len(slices))
    first_with: dict[bytes, int] = {}
    for n, part in enumerate(slices):
        sample = part[:: max(1, len(part) // 16)].tobytes()
        if (other := first_with.setdefault(sample, n)) < n and np.array_equal(part, slices[other]):
            kind[n] = other
    return kind
