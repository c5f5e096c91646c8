"""The projection bound of Kim et al., on what a node of the search leaves to assign.

A node carries a dual for each item such that no triple's reduced cost, its cost less the duals of
its three items, is negative. The dual of a used item is ``-inf``, which makes its triples
infinitely dear. A pass projects the reduced costs onto two axes, solves that LAP, and adds the
LAP's duals to the node's; their sum, the bound, rises by the LAP's value.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import bare_kernel
from ambs.kernels.lanes import LANES, spread, store
from ambs.kernels.lap import FREE, Lap, complete_matching

PASSES = ((0, 1), (0, 2), (1, 2))
"""The two axes that each pass keeps."""


class Triples(NamedTuple):
    """Triples as rows of uint16 (level, j, k), by level, with costs that are not negative."""

    items: Ints
    costs: Floats
    level_starts: Ints


class Subproblem(NamedTuple):
    """The unused items of one node, renumbered from 0, and their triples.

    Attributes
    ----------
    items, costs
        The triples of the later levels, with the node's reduced costs.
    number_of, item_of
        From an item to its new number and back, for each axis.
    guesses
        The node's matching in each pass, from which its successors' LAPs start.
    gains, matchings
        What `raise_bound` found for the latest successor.
    """

    items: Ints
    costs: Floats
    number_of: Ints
    item_of: Ints
    guesses: Ints
    gains: Floats
    matchings: Ints


def new_subproblem(n: int, capacity: int) -> Subproblem:
    """Make room for `capacity` triples."""
    return Subproblem(
        items=np.empty((capacity + 1, 3), np.uint16),
        costs=np.empty(capacity + 1),
        number_of=np.zeros((3, n), np.int64),
        item_of=np.zeros((3, n), np.int64),
        guesses=np.zeros((3, n), np.int64),
        gains=np.zeros((3, n)),
        matchings=np.zeros((3, n), np.int64),
    )


@bare_kernel
def extract(
    triples: Triples, level: int, duals: Floats, matchings: Ints, room: float, sub: Subproblem
) -> int:
    """Fill `sub` from a node at `level`, and return its number of triples.

    A reduced cost never falls by more than the bound rises. So a triple dearer than `room` cannot
    affect a bound that rises by no more than `room`, and is left out.
    """
    n = duals.shape[1]
    for axis in range(3):
        size = 0
        for item in range(n):
            if duals[axis, item] == -np.inf:
                sub.number_of[axis, item] = FREE
            else:
                sub.number_of[axis, item], sub.item_of[axis, size] = size, item
                size += 1
    for turn in range(3):
        rows, columns = PASSES[turn]
        for row in range(n - level):
            column = matchings[turn, sub.item_of[rows, row]]
            sub.guesses[turn, row] = FREE if column == FREE else sub.number_of[columns, column]

    count = 0
    for i in range(level + 1, n):
        start, stop = np.uintp(triples.level_starts[i]), np.uintp(triples.level_starts[i + 1])
        row_dual = duals[0, i]
        for index in range(start, stop):
            j, k = triples.items[index, 1], triples.items[index, 2]
            reduced = triples.costs[index] - row_dual - duals[1, j] - duals[2, k]
            if reduced <= room:
                sub.items[count, 0] = i - level
                sub.items[count, 1], sub.items[count, 2] = sub.number_of[1, j], sub.number_of[2, k]
                sub.costs[count] = reduced
                count += 1
    return count


@bare_kernel
def raise_bound(
    sub: Subproblem, count: int, size: int, j: int, k: int, passes: int, room: float, lap: Lap
) -> float:
    """Return how far the passes raise the bound of the successor that takes items `j` and `k`.

    The answer is ``inf`` if it exceeds `room`, or the successor cannot be completed.
    """
    items, costs, gains = sub.items, sub.costs, sub.gains
    taken = (0, sub.number_of[1, j], sub.number_of[2, k])
    for axis in range(3):
        for number in range(size):
            gains[axis, number] = 0.0
        gains[axis, taken[axis]] = -np.inf

    rise = 0.0
    for turn in range(passes):
        rows, columns = PASSES[turn]
        for row in range(size):
            for start in range(0, size, LANES):
                store(lap.costs[row], start, spread(np.inf))
            lap.row_duals[row] = lap.column_duals[row] = 0.0
            lap.column_of[row] = sub.guesses[turn, row]
        for index in range(count):
            reduced = costs[index] - gains[0, items[index, 0]]
            reduced -= gains[1, items[index, 1]] + gains[2, items[index, 2]]
            pair = items[index, np.uintp(rows)], items[index, np.uintp(columns)]
            lap.costs[pair] = reduced if reduced < lap.costs[pair] else lap.costs[pair]
        # The successor's own items stay in the matrix, matched to each other for nothing.
        lap.costs[taken[rows], taken[columns]] = 0.0
        lap.column_of[taken[rows]] = taken[columns]

        rise += complete_matching(lap, size, room - rise)
        if rise == np.inf:
            break
        for number in range(size):
            gains[rows, number] += lap.row_duals[number]
            gains[columns, number] += lap.column_duals[number]
            sub.matchings[turn, number] = lap.column_of[number]
    return max(rise, 0.0)
