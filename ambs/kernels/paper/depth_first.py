"""Complete depth-first search of a list of triples, in calls of bounded length.

Items are numbered across the axes: i, then n + j, then 2n + k. The triples still open at a depth
are a prefix of the list, which is permuted in place, so the search needs no more memory.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import bare_kernel

_WORK_PER_CALL = 2_000_000
"""Steps, each a triple or an item that is scanned: some milliseconds."""


class Stack(NamedTuple):
    """The triples, and for each depth its open prefix, duals (``-inf`` if used) and bound."""

    items: Ints
    costs: Floats
    sizes: Ints
    duals: Floats
    bounds: Floats
    least: Floats
    counts: Ints


def new_stack(items: Ints, costs: Floats, n: int) -> Stack:
    """Start a search of uint16 (i, j, k) rows whose costs are not negative."""
    return Stack(
        items=items + np.array([0, n, 2 * n], np.uint16),
        costs=costs.copy(),
        sizes=np.full(n + 1, len(costs)),
        duals=np.zeros((n + 1, 3 * n)),
        bounds=np.zeros(n + 1),
        least=np.zeros(3 * n),
        counts=np.zeros(3 * n, np.int64),
    )


@bare_kernel
def search(stack: Stack, depth: int, cutoff: float) -> tuple[int, int, int]:
    """Go on from `depth`, seeking a total below `cutoff`. Return the depth, nodes and work.

    At depth -1 the search is over. At depth n it has found a solution, whose triples are at
    ``sizes[:n]`` in the list; go on from n - 1.
    """
    n = len(stack.sizes) - 1
    nodes = work = 0
    while 0 <= depth < n and work < _WORK_PER_CALL:
        nodes += 1
        work += 4 * stack.sizes[depth] + 12 * n
        if not _reduce(stack, depth, cutoff):
            depth -= 1
            continue
        # Take one triple now. It leaves this depth's prefix, so on return we go on without it.
        index, reduced = _choose(stack, depth)
        if reduced == np.inf:
            depth -= 1
            continue
        size = stack.sizes[depth] - 1
        _swap(stack, index, size)
        stack.sizes[depth] = stack.sizes[depth + 1] = size
        stack.bounds[depth + 1] = stack.bounds[depth] + reduced
        for item in range(3 * n):
            stack.duals[depth + 1, item] = stack.duals[depth, item]
        for axis in range(3):
            stack.duals[depth + 1, stack.items[size, axis]] = -np.inf
        depth += 1
    return depth, nodes, work


@bare_kernel
def _reduce(stack: Stack, depth: int, cutoff: float) -> bool:
    """Raise each item's dual by its least reduced cost, and drop the triples that cost too much.

    Tell whether the node may still hold a total below `cutoff`.
    """
    items, duals, least = stack.items, stack.duals[depth], stack.least
    n = len(duals) // 3
    for axis in range(3):
        room, size = cutoff - stack.bounds[depth], 0
        for item in range(axis * n, axis * n + n):
            least[item], stack.counts[item] = np.inf, 0
        for index in range(stack.sizes[depth]):
            reduced = stack.costs[index] - duals[items[index, 0]]
            reduced -= duals[items[index, 1]] + duals[items[index, 2]]
            if reduced < room:
                owner = items[index, axis]
                least[owner] = min(least[owner], reduced)
                stack.counts[owner] += 1
                if size != index:
                    _swap(stack, index, size)
                size += 1
        stack.sizes[depth] = size
        for item in range(axis * n, axis * n + n):
            if duals[item] > -np.inf:
                duals[item] += least[item]
                stack.bounds[depth] += least[item]
        if stack.bounds[depth] >= cutoff:
            return False
    return True


@bare_kernel
def _choose(stack: Stack, depth: int) -> tuple[int, float]:
    """The cheapest triple of the item with the fewest, and its reduced cost (inf if none)."""
    items, duals = stack.items, stack.duals[depth]
    scarcest, fewest = 0, len(items) + 1
    for item in range(len(duals)):
        if 0 < stack.counts[item] < fewest:
            scarcest, fewest = item, stack.counts[item]
    axis = scarcest // (len(duals) // 3)
    best, cheapest = 0, np.inf
    for index in range(stack.sizes[depth]):
        if items[index, axis] == scarcest:
            reduced = stack.costs[index] - duals[items[index, 0]]
            reduced -= duals[items[index, 1]] + duals[items[index, 2]]
            if reduced < cheapest:
                best, cheapest = index, reduced
    return best, cheapest


@bare_kernel
def _swap(stack: Stack, a: int, b: int) -> None:
    stack.costs[a], stack.costs[b] = stack.costs[b], stack.costs[a]
    for axis in range(3):
        stack.items[a, axis], stack.items[b, axis] = stack.items[b, axis], stack.items[a, axis]
