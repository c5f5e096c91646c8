"""Belief propagation on all tuples at once, while each weight drifts towards its own odds.

The odds end near 0 or infinity, and so name a packing. Most tuples are decided early, and dropping
those that are out makes the rest of a run several times faster.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.kernels.dual.beliefs import NO_ITEM, Graph, item_of, update
from ambs.kernels.dual.keys import width_of
from ambs.kernels.jit import bare_kernel

_HEAVIEST = 1e14
"""An item's total must keep a few digits of its other messages beside the largest."""
_OUT = 1e-5
"""Odds from which a tuple does not come back."""
_UNDECIDED = 3.0
"""A tuple is undecided while its odds are within this factor of even."""


class Drifting(NamedTuple):
    """The first ``lines[0]`` lines of the graph are still in play; `tuples` say which they are."""

    graph: Graph
    tuples: Ints
    messages: Array
    odds: Floats
    total: Floats
    lines: Ints


@bare_kernel
def drift(state: Drifting, sweeps: int, rate: float) -> int:
    """Sweep, and then drop what is out, unless `rate` is 0. Returns the undecided tuples."""
    graph, tuples, messages, odds, total, lines = state
    width = width_of(graph.wide, graph.columns)
    # Totals are kept by differences, and rounding builds up in them, so they are summed afresh.
    for item in range(len(total)):
        total[item] = 1.0
    for t in range(lines[0]):
        for side in range(width + 1):
            total[item_of(graph, t, side)] += messages[t, side]
    total[NO_ITEM] = 1.0

    for _ in range(sweeps):
        for t in range(lines[0]):
            odds[t] = update(graph, t, messages[t], total)
        for t in range(lines[0]):
            # A float's bits, read as an integer, are its logarithm to within a few per cent.
            logarithm = (np.float32(odds[t]).view(np.int32) - 127 * 2**23) * (np.log(2) / 2**23)
            graph.weight[t] = min(graph.weight[t] * (1 + rate * logarithm), _HEAVIEST)

    kept = undecided = 0
    for t in range(lines[0]):
        if odds[t] > _OUT or rate == 0:
            undecided += 1 / _UNDECIDED < odds[t] < _UNDECIDED
            tuples[kept], odds[kept] = tuples[t], odds[t]
            graph.row[kept], graph.weight[kept] = graph.row[t], graph.weight[t]
            for side in range(width):
                graph.columns[kept, side] = graph.columns[t, side]
            for side in range(width + 1):
                messages[kept, side] = messages[t, side]
            kept += 1
    lines[0] = kept
    return undecided
