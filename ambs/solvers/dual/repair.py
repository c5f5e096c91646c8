"""Improve the best solution by solving parts of it again, exactly."""

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual import parts
from ambs.kernels.dual import tree as kernel
from ambs.kernels.dual.ascent import SPAN
from ambs.solvers.dual.duals import distinct
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE, Triples

DEPTH = 150
"""Triples on offer to each item."""
MOST_ROWS = 400


def repair(state: State) -> Strategy:
    """Run for ever. Parts are as large as a quota of work can solve, and it rises on a stall."""
    size, quota, idle = 10.0, 50_000.0, 0.0
    while True:
        duals, solution = state.duals, state.solution
        mender = _Mender(state)
        yield mender.setup_work
        while state.duals is duals and state.solution is solution:
            work, saving = 0.0, 0.0
            for start in mender.starts(max(8, state.table.rows // 50)):
                saved, finished, done = mender.solve_part(start, int(size), int(quota))
                size = min(max(size * (1.005 if finished else 0.98), 4), MOST_ROWS)
                saving, work = saving + saved, work + done
                idle += 1
                if work > 3e7:
                    break
            if saving:
                state.offer(mender.solution())
                solution, work = state.solution, work + 300 * state.table.rows
                idle *= 0.5 if state.table.rows < 400 else 1
            if idle > 30 + 4 * state.table.rows / size:
                quota, idle = min(quota * 1.25, 2e7), 0
            yield work
            if state.cost < np.inf and mender.has_holes:
                break


class _Mender:
    """A copy of the best solution among the cheap cells.

    While it has holes, every row also gets a dear cell that is no cell of the table.
    """

    def __init__(self, state: State) -> None:
        table, duals, solution = state.table, state.duals, state.solution
        self._state, self.has_holes = state, state.cost == np.inf
        offer = table.take(distinct(duals.core(DEPTH).cell, solution[solution != HOLE]))
        reduced, penalty = duals.reduced(offer), duals.penalty
        current = np.searchsorted(offer.cell, solution)
        if self.has_holes:
            dear = 100 * duals.typical(offer, DEPTH * table.rows)
            each = np.arange(table.rows)
            current[solution == HOLE] = len(reduced) + each[solution == HOLE]
            holes = np.full(table.rows, HOLE), each, np.zeros((table.rows, 2), int), each * 0.0
            offer = Triples(*map(np.concatenate, zip(offer, holes, strict=True)))
            reduced = np.append(np.minimum(reduced, dear), np.full(table.rows, dear))
            penalty = np.minimum(penalty, dear)

        self._cells, self._pool = offer.cell, _pool(offer, reduced, penalty, table.rows)
        owner = np.full(table.columns, -1)
        owner[offer.pairs[current]] = np.arange(table.rows)[:, None]
        owner[0] = -1
        self._packing = parts.Packing(current, owner)
        rows = min(MOST_ROWS, table.rows)
        columns = min(6 * rows + 1, table.columns + 2)
        inverses = np.zeros(table.rows, np.int64), np.zeros(table.columns, np.int64)
        self._part = parts.Part(np.zeros(rows, np.int64), np.zeros(columns, np.int64), *inverses)
        triples = np.sort(np.bincount(offer.row))[-rows:].sum()
        self._tree = kernel.allocate(rows, columns, int(triples))
        self.setup_work = 250.0 * len(reduced)

    def solution(self) -> Ints:
        return self._cells[self._packing.triple]

    def starts(self, count: int) -> list[int]:
        """Draw rows to grow parts from, favouring those whose triples are dear."""
        reduced = self._pool.reduced[self._packing.triple]
        odds = np.cumsum(reduced + reduced.mean() + 1e-300)
        return np.searchsorted(odds, self._state.rng.random(count) * odds[-1]).tolist()

    def solve_part(self, start: int, size: int, quota: int) -> tuple[float, bool, float]:
        """Return the saving, whether the search was complete, and the work."""
        pool, packing, part, tree = self._pool, self._packing, self._part, self._tree
        part.rows[0] = start
        draws = self._state.rng.random(15 * size)
        size = parts.choose_rows(pool, packing, part, min(size, len(part.rows)), draws)
        columns, before, seen = parts.load_part(pool, packing, part, size, tree)
        # Rounding takes up to a step off each term, which must not pass for a saving.
        step = max(0.999 * self._state.step, before * 2 * columns / SPAN)
        total, outcome, status = before, kernel.EXHAUSTED, tree.state[0]
        status["work"] = 0
        if total > step:
            kernel.plant(tree, size, columns, int((total - step) / before * SPAN))
            while (outcome := kernel.search(tree, quota - status["work"])) == kernel.FOUND:
                total = parts.adopt(pool, packing, part, size, columns, tree.chosen)
                status["limit"] = min(status["limit"] - 1, int((total - step) / before * SPAN))
        parts.release(part, size, columns)
        self._state.record.count("parts")
        return before - total, outcome == kernel.EXHAUSTED, status["work"] + 8.0 * seen + 50_000


def _pool(offer: Triples, reduced: Floats, penalty: Floats, rows: int) -> parts.Pool:
    order = np.argsort(reduced)
    items = np.column_stack([offer.row, rows + offer.pairs])[order].ravel()
    items = items.astype(np.min_scalar_type(rows + len(penalty)))  # narrow keys sort by radix
    members = order[np.argsort(items, kind="stable") // 3]
    starts = np.append(0, np.cumsum(np.bincount(items, minlength=rows + len(penalty))))
    return parts.Pool(offer.row, offer.pairs, reduced, penalty, starts, members)
