"""Deflected subgradient ascent on the Lagrangian bound, in exact integer arithmetic.

Every row takes its cheapest tuple after paying the prices of its columns, and every column earns
its price for each place that it has left. Whatever the prices, the total is a lower bound.
Column 0 stands for "no column": it never fills, and its price stays 0.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Ints
from ambs.kernels.dual.keys import MAX_PRICE, column_of, priced, shift_of, width_of
from ambs.kernels.jit import reordering_kernel


class Node(NamedTuple):
    """A subproblem. Row ``r`` owns ``keys[starts[r]:starts[r + 1]]``, which is not empty."""

    keys: Ints
    starts: Ints
    price: Ints  # int32; 0 for a column with no room
    room: Ints  # int32: the places left
    penalty: Ints  # int32: the cost of an unused place, and so the most that a place may earn
    wide: Ints | None


class Pace(NamedTuple):
    """How to ascend: Polyak steps times `rate`, which shrinks by `decay` on each failure."""

    steps: int
    rate: float
    decay: float
    momentum: float


class Workspace(NamedTuple):
    """Arrays with an entry for each column."""

    trial: Ints  # int32
    shifted: Ints  # int64: `trial`, aligned with the value in a key
    slope: Array  # float32
    direction: Array  # float32


def workspace(columns: int) -> Workspace:
    """Allocate for nodes of up to this many columns."""
    slope, direction = np.zeros((2, columns), np.float32)
    return Workspace(np.zeros(columns, np.int32), np.zeros(columns, np.int64), slope, direction)


@reordering_kernel
def ascend(node: Node, pace: Pace, enough: int, aim: int, work: Workspace) -> tuple[int, int]:
    """Improve the node's prices, stepping as if the bound could reach `aim`.

    Returns the best bound and the steps taken. Stops early once the bound is above `enough`.
    """
    keys, starts, price, room, penalty, wide = node
    trial, shifted, slope, direction = work
    columns, shift = len(price), shift_of(wide)
    momentum, rate = np.float32(pace.momentum), pace.rate
    for c in range(columns):
        trial[c], direction[c] = price[c], 0
    best = -(2**62)
    for step in range(1, pace.steps + 1):
        bound = 0
        for c in range(columns):
            bound += np.int64(trial[c]) * room[c]
            shifted[c] = np.int64(trial[c]) << shift
            slope[c] = room[c]
        for row in range(len(starts) - 1):
            least = 2**63 - 1
            for t in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
                least = min(least, priced(wide, keys[t], shifted))
            for side in range(width_of(wide, wide)):
                c = column_of(wide, least, side)
                slope[c] -= np.float32(1)
            bound += least >> shift
        slope[0] = 0

        if bound > best:
            best = bound
            for c in range(columns):
                price[c] = trial[c]
        else:
            rate *= pace.decay
        if best > enough or step == pace.steps:
            return best, step

        norm = np.float32(0)
        for c in range(columns):
            heading = slope[c] + momentum * direction[c]
            at_ceiling = (trial[c] >= penalty[c]) & (heading > 0)
            direction[c] = np.float32(0) if at_ceiling else heading
            norm += direction[c] * direction[c]
        if norm < 1e-6:
            return best, step
        length = np.float32(rate * (aim - bound) / norm)
        for c in range(columns):
            moved = np.float32(trial[c]) + length * direction[c]
            moved = min(max(moved, np.float32(-MAX_PRICE)), np.float32(penalty[c]))
            trial[c] = np.int32(np.rint(moved))
    return best, 0
