"""The beam's stand-in where there are too many rows to take one triple at a time.

Belief propagation runs on all triples at once, while each triple's weight drifts towards its own
odds of being chosen. The odds end near 0 or infinity, and name a packing.
"""

import math
from collections.abc import Generator

import numpy as np

from ambs.arrays import Ints
from ambs.kernels.dual.beliefs import sweep
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE
from ambs.solvers.dual.weights import COLDNESS, Weights


class Reinforcement:
    """Runs that drift more and more slowly. `cost` is what the last one reached."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.cost = 0.0

    def run(self) -> Strategy:
        """Make three runs; slower ones gain no more."""
        state = self._state
        nothing = np.full(state.table.rows, HOLE)
        for drift in (0.03, 0.01, 0.003):
            weights = Weights(state, nothing, warmth=1.5)
            packing = yield from _settle(weights, drift)
            solution = state.completed(weights.extended(nothing, packing), state.duals.price)
            state.offer(solution)
            self.cost = math.inf if HOLE in solution else state.table.total(solution)


def _settle(weights: Weights, drift: float) -> Generator[float, None, Ints]:
    graph, links, log_weight = weights.graph, weights.links, weights.log_weight.copy()
    items, total = graph.items.astype(np.intp), np.ones(weights.item_count)
    for axis, field in enumerate(("to_i", "to_j", "to_k")):
        total += np.bincount(items[:, axis], links[field], len(total))
    for turn in range(int(8 / drift)):
        for _ in range(2):
            sweep(graph, links, total)
        log_odds = np.log(links["to_i"] / np.maximum(total[items[:, 0]] - links["to_i"], 1) + 1e-30)
        yield 40 * len(links) + 50_000
        if turn >= 10:
            if (np.abs(log_odds) > 2).all():
                break
            np.clip(log_weight + drift * log_odds, -20, 3 * COLDNESS, out=log_weight)
            np.exp(log_weight, out=graph.weight)
    likely = np.flatnonzero(log_odds > 0)
    uses = np.bincount(items[likely].ravel(), minlength=len(total))
    return likely[(uses[items[likely]] == 1).all(axis=1)]
