"""Ascent on a smoothed Lagrangian bound, which converges where subgradients crawl.

Each row spreads itself over its tuples in proportion to ``exp(-reduced cost / temperature)``. A
column's price moves by the logarithm of its room over its use, as in Sinkhorn's method, with
Nesterov's momentum. Prices here are in temperatures. No bound rests on them.
"""

import math
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.keys import width_of
from ambs.kernels.jit import reordering_kernel


class Smoothed(NamedTuple):
    """Row ``r`` owns tuples ``starts[r]`` to ``starts[r + 1]``, whose weights are not all 0."""

    starts: Ints
    columns: Ints  # uint32
    weight: Floats
    room: Floats
    lowest: Floats  # the range of each price
    highest: Floats
    wide: bool | None


class Climb(NamedTuple):
    """The state of an ascent, by column, and the `share` that each tuple has of its row."""

    price: Floats
    ahead: Floats
    factor: Floats
    use: Floats
    share: Floats
    run: Ints  # the steps since the momentum was last reset


def new_climb(columns: int, tuples: int) -> Climb:
    """Start from prices of zero."""
    price, ahead, factor, use = np.zeros((4, columns))
    return Climb(price, ahead, factor, use, np.empty(tuples), np.zeros(1, np.int64))


@reordering_kernel
def climb(problem: Smoothed, state: Climb, steps: int) -> None:
    """Take some steps."""
    starts, columns, weight, room, lowest, highest, wide = problem
    price, ahead, factor, use, share, run = state
    width = width_of(wide, columns)
    for _ in range(steps):
        for c in range(len(price)):
            factor[c], use[c] = math.exp(ahead[c]), 0.0
        for row in range(len(starts) - 1):
            total = 0.0
            for t in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
                value = weight[t]
                for side in range(width):
                    value *= factor[columns[t, side]]
                share[t] = value
                total += value
            scale = 1 / total
            for t in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
                value = share[t] = share[t] * scale
                for side in range(width):
                    use[columns[t, side]] += value

        progress, momentum = 0.0, run[0] / (run[0] + 3)
        for c in range(len(price)):
            logarithm = 2 * (room[c] - use[c]) / (room[c] + use[c] + 1e-300)  # bounded, and cheap
            moved = min(max(ahead[c] + logarithm / width, lowest[c]), highest[c])
            progress += (moved - ahead[c]) * (moved - price[c])
            ahead[c] = min(max(moved + momentum * (moved - price[c]), lowest[c]), highest[c])
            price[c] = moved
        run[0] = run[0] + 1 if progress >= 0 else 0
