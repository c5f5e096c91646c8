"""Iterated Hungarian local search, for full cubes.

It ignores the prices, so it helps where they mislead: with smooth costs whose best solutions need
a few triples of high reduced cost, and before the prices have settled.
"""

import numpy as np

from ambs.solvers import _local_search
from ambs.solvers.dual.state import State, Strategy


def iterate_local_search(state: State) -> Strategy:
    """Shuffle some rows of the best solution and descend, for ever."""
    table, n = state.table, state.table.rows
    if not (table.is_cube and table.required[1:].all() and table.cells.cost.max() < np.inf):
        return
    cube, shuffled = table.cells.cost.reshape(table.shape), 0
    while True:
        triples = table.to_task(state.solution)
        for axis in (1, 2):
            rows = state.rng.permutation(n)[:shuffled]
            triples[rows, axis] = triples[np.roll(rows, 1), axis]
        state.offer(table.from_task(_local_search.improve(cube, triples)))
        shuffled = round(n ** state.rng.uniform(0.3, 1))
        yield 3 * n**3 + 200_000
