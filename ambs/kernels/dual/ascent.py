"""Deflected subgradient ascent on the Lagrangian bound, in exact integer arithmetic.

Every row takes its cheapest triple after paying the prices of its two columns, and every open
column earns its price. Whatever the prices, the total is a lower bound. Column 0 stands for "no
column": it is never open and its price stays 0.

A triple is one int64 *key*: its value in the high bits and its two columns in the low bits. So a
row's minimum is a branch-free scan, and the winning key names its own columns.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Ints
from ambs.kernels.jit import bare_kernel, reordering_kernel

COLUMN_BITS = 19
COLUMN_MASK = 2**COLUMN_BITS - 1
VALUE_SHIFT = 2 * COLUMN_BITS
SPAN = 2**20
"""Costs are scaled so that the range of interest has this many steps."""
MAX_PRICE = 6 * SPAN
MAX_VALUE = 16 * SPAN
"""A value less two prices stays within the 26 bits above the columns."""


class Node(NamedTuple):
    """A subproblem. Row ``r`` owns ``keys[starts[r]:starts[r + 1]]``, which is not empty."""

    keys: Ints
    starts: Ints
    price: Ints  # int32
    is_open: Array  # float32, 1 or 0; a closed column has price 0
    penalty: Ints  # int32: the cost of leaving a column out, and so the most it may earn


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


def pack(values: Array, first: Ints, second: Ints) -> Ints:
    """Make keys from whole values and their columns."""
    columns = first.astype(np.int64) << COLUMN_BITS | second
    return values.astype(np.int64) << VALUE_SHIFT | columns


@bare_kernel
def columns_of(key: int) -> tuple[int, int]:
    """A key's two columns."""
    return (key >> COLUMN_BITS) & COLUMN_MASK, key & COLUMN_MASK


@bare_kernel
def priced(key: int, shifted: Ints) -> int:
    """The key with the prices of its columns taken off its value."""
    first, second = columns_of(key)
    return key - shifted[first] - shifted[second]


@reordering_kernel
def ascend(node: Node, pace: Pace, enough: int, aim: int, work: Workspace) -> tuple[int, int]:
    """Improve the node's prices, stepping as if the bound could reach `aim`.

    Returns the best bound and the steps taken. Stops early once the bound is above `enough`.
    """
    keys, starts, price, is_open, penalty = node
    trial, shifted, slope, direction = work
    columns = len(price)
    momentum, rate = np.float32(pace.momentum), pace.rate
    for c in range(columns):
        trial[c], direction[c] = price[c], 0
    best = -(2**62)
    for step in range(1, pace.steps + 1):
        bound = 0
        for c in range(columns):
            bound += trial[c]
            shifted[c] = np.int64(trial[c]) << VALUE_SHIFT
            slope[c] = is_open[c]
        for row in range(len(starts) - 1):
            least = 2**63 - 1
            for t in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
                least = min(least, priced(keys[t], shifted))
            first, second = columns_of(least)
            slope[first] -= np.float32(1)
            slope[second] -= np.float32(1)
            bound += least >> VALUE_SHIFT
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
