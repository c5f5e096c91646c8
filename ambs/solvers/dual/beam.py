"""Beam search of growing width on the cells with the least reduced costs.

A node is ranked by the weight of its path times the estimated weight of all its completions,
which foresees dead ends better than a bound does.
"""

import functools
import math
from collections.abc import Generator
from itertools import pairwise

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.kernels.dual.beliefs import LINK, MOST_SUCCESSORS, Nodes, Scratch, evaluate
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE
from ambs.solvers.dual.weights import Weights

MOST_LINKS, MOST_NODES = 3_000_000, 60_000
"""Limits on one level, for memory."""
NODE_OVERHEAD = 30
WORK_A_LINK = 20


class Beam:
    """Runs beams of rising effort, and fits the last one to the time left.

    Attributes
    ----------
    cost
        The least cost that the last run reached.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._pacer = _Pacer(state.budget)
        self.cost = 0.0

    def run(self) -> Strategy:
        """Run for ever."""
        warmth = 1.0
        while True:
            self._pacer.begin_run()
            self.cost = yield from self._run_once(warmth)
            warmth = self._state.rng.uniform(0.8, 1.15)

    def _run_once(self, warmth: float) -> Generator[float, None, float]:
        """Where the cheap cells leave rows out, redo the last moves with more cells on offer."""
        state, table = self._state, self._state.table
        partial, cost = np.full(table.rows, HOLE), math.inf
        while True:
            weights = Weights(state, partial, warmth)
            yield 3 * len(table.cells.cost)
            packing = yield from self._search(weights)
            reached = weights.extended(partial, packing)
            solution = state.completed(reached, state.duals.price)
            state.offer(solution)
            cost = min(cost, math.inf if HOLE in solution else table.total(solution))
            if HOLE not in reached or weights.is_everything or len(packing) < 20:
                return cost
            partial = weights.extended(partial, packing[: len(packing) * 3 // 5])

    def _search(self, weights: Weights) -> Generator[float, None, Ints]:
        """Return the heaviest packing found."""
        state, count = self._state, weights.item_count
        item_hash = state.rng.integers(2**62, size=count + 1)
        triple_hash = np.bitwise_xor.reduce(item_hash[weights.graph.items], axis=1)
        # Indexed by a move: a triple, or from the end, ~item. The root leaves out a spare item.
        move_hash = np.concatenate([triple_hash, item_hash[::-1]])
        move_weight = np.concatenate([weights.log_weight, np.zeros(count + 1)])

        level = _nodes(np.zeros(1, np.int64), np.zeros(1, np.int64), weights.links)
        level.end[0] = len(weights.links)
        parent: Ints = np.zeros(1, np.int64)
        move: Ints = np.array([~count])
        path, covered = np.zeros(1), np.zeros(1, np.int64)
        trail: list[tuple[Ints, Ints]] = []
        best, best_at = -math.inf, (0, 0)
        while len(parent):
            level, work = yield from self._build(weights, level, parent, move, 2 if trail else 30)
            trail.append((parent.astype(np.int32), move.astype(np.int32)))
            size = level.end - level.begin
            finished = np.where(size == 0, path, -np.inf)
            if finished.max() > best:
                best, best_at = finished.max(), (len(trail) - 1, int(finished.argmax()))

            effort = self._pacer.after_level(work)
            # Width matters most near the leaves, where nodes are also cheapest.
            links = size.mean() + NODE_OVERHEAD
            width = int(max(1, min(effort / links**2, MOST_LINKS / links, MOST_NODES)))
            parent, move = _likeliest(level, path, width * 3 // 2, best - 3)
            path, covered = path[parent] + move_weight[move], covered[parent] ^ move_hash[move]
            kept = _merged(path, covered)[:width]
            kept = kept[np.argsort(parent[kept], kind="stable")]
            parent, move, path, covered = parent[kept], move[kept], path[kept], covered[kept]
        return _packing(trail, *best_at)

    def _build(
        self, weights: Weights, above: Nodes, parent: Ints, move: Ints, sweeps: int
    ) -> Generator[float, None, tuple[Nodes, float]]:
        """Evaluate a level in short turns. Returns it, and the work."""
        workers, count = self._state.workers, weights.item_count
        room = (above.end - above.begin)[parent] + 1
        level = _nodes(parent, move, np.empty(room.sum(), LINK))
        level.begin[:] = np.cumsum(room) - room
        work = WORK_A_LINK * float(room.sum() + NODE_OVERHEAD * len(parent)) * sweeps / 2
        jobs = min(len(parent), workers.count * math.ceil(work / 2e7) if work > 1e6 else 1)
        cuts = list(pairwise(n * len(parent) // jobs for n in range(jobs + 1)))
        for turn in range(0, jobs, workers.count):
            batch = cuts[turn : turn + workers.count]
            workers.run(
                [
                    functools.partial(
                        evaluate, weights.graph, above, level, *cut, sweeps, _scratch(count)
                    )
                    for cut in batch
                ]
            )
            yield work * len(batch) / jobs + 100_000
        self._state.record.count("beam_nodes", len(parent))
        return level, work


class _Pacer:
    """Chooses the effort. The clock has a say only once the time limit is in sight."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._planned = self._effort = 1e6
        self._began = self._work = 0.0
        self._levels: list[float] = []  # each level's work for one unit of effort
        self._last_levels: list[float] = []

    def begin_run(self) -> None:
        now = self._budget.elapsed()
        affordable = self._budget.remaining() / (now - self._began) if self._levels else math.inf
        growth = 3 if affordable > 12 else max(affordable, 1)
        self._planned = self._effort = min(self._planned * growth, 2e10)
        self._began, self._work, self._last_levels, self._levels = now, 0.0, self._levels, []

    def after_level(self, work: float) -> float:
        """Note a level's work, and return the effort for the next."""
        self._work += work
        self._levels.append(work / self._effort)
        spent, left = self._budget.elapsed() - self._began, self._budget.remaining()
        if spent > 0.05 * left and (ahead := sum(self._last_levels[len(self._levels) :])):
            self._effort = min(self._planned, max(0.9 * left * self._work / spent / ahead, 1e5))
        return self._effort


def _nodes(parent: Ints, move: Ints, links: np.ndarray) -> Nodes:
    count = len(parent)
    begin, end = np.zeros(count, np.int64), np.zeros(count, np.int64)
    slots = (count, MOST_SUCCESSORS)
    return Nodes(
        links, begin, end, parent, move, np.empty(count), np.empty(slots, np.int64), np.empty(slots)
    )


def _scratch(items: int) -> Scratch:
    seen, live = np.zeros(items, np.int64), np.zeros(items + 1, np.uint32)
    return Scratch(np.ones(items), np.zeros(items), seen, live)


def _likeliest(level: Nodes, path: Floats, most: int, least: float) -> tuple[Ints, Ints]:
    """The parents and moves of the best successors, best first, down to a rank of `least`."""
    slots = np.flatnonzero(level.next_share > 1e-4)
    rank = (path + level.outlook)[slots // MOST_SUCCESSORS] + np.log(level.next_share.flat[slots])
    order = np.argsort(-rank)[:most]
    slots = slots[order[rank[order] > least]]
    return slots // MOST_SUCCESSORS, level.next_move.ravel()[slots]


def _merged(path: Floats, covered: Ints) -> Ints:
    """Of the nodes that cover the same items, keep the heaviest. The order is unchanged."""
    order = np.argsort(-path)
    return np.sort(order[np.unique(covered[order], return_index=True)[1]])


def _packing(trail: list[tuple[Ints, Ints]], depth: int, node: int) -> Ints:
    moves = []
    for parent, move in trail[depth:0:-1]:
        moves.append(move[node])
        node = parent[node]
    return np.array([move for move in reversed(moves) if move >= 0], np.int64)
