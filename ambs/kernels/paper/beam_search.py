"""One level of beam search: bound the candidates' successors, and keep the best.

Successors are ranked by ``(bound, serial)``. A serial counts by the parent's rank, then j, then k.
It is unique, and a successor's bound depends on its parent alone, so the best ones are the same in
whatever order, and on however many threads, they are found.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import bare_kernel
from ambs.kernels.lap import Lap
from ambs.kernels.paper.projection import PASSES, Subproblem, Triples, extract, raise_bound

_MARGIN = 1 + 1e-9
"""Work is abandoned only this far beyond the cut, so that rounding never decides a rank."""

_WORK_PER_CALL = 3_000_000
"""Steps, each a triple or an entry of a LAP's matrix: some milliseconds."""

_NO_CUT = (1e300, 0)
"""Above every bound, yet finite: an infinite reduced cost marks a triple that is ruled out."""

# The entries of a cursor, which lets `expand` resume where it stopped.
POSITION, _SUCCESSOR, _EXTRACTED = 0, 1, 2


class Nodes(NamedTuple):
    """Partial solutions. `paths` holds the j and the k taken at each level."""

    bounds: Floats
    serials: Ints
    duals: Floats
    matchings: Ints
    paths: Ints


class Sweep(NamedTuple):
    """Which successors to bound, and how.

    Attributes
    ----------
    above, up_to
        Only successors whose cheap bound lies in this range are visited.
    grain
        The least difference between two bounds: 1 for whole numbers, else 0.
    screening
        Skip, or abandon, the successors that cannot beat the cut. Else each gets its full bound.
    """

    level: int
    above: float
    up_to: float
    passes: int
    grain: float
    screening: bool


def new_nodes(count: int, n: int) -> Nodes:
    """Make room for `count` nodes."""
    return Nodes(
        bounds=np.empty(count),
        serials=np.empty(count, np.int64),
        duals=np.empty((count, 3, n)),
        matchings=np.empty((count, 3, n), np.int16),
        paths=np.empty((count, 2, n), np.int16),
    )


def new_cursor() -> Ints:
    """A cursor at the start of a queue."""
    return np.array([0, 0, -1], np.int64)


@bare_kernel
def survey(
    triples: Triples, level: int, cutoff: float, duals: Floats, counts: Ints, means: Floats
) -> None:
    """Count each node's successors, and average their reduced costs.

    The mean leaves out the triples that cost `cutoff` or more, whether or not they are listed.
    """
    start, stop = np.uintp(triples.level_starts[level]), np.uintp(triples.level_starts[level + 1])
    for node in range(len(duals)):
        count, below, total = 0, 0, 0.0
        for index in range(start, stop):
            j, k = triples.items[index, 1], triples.items[index, 2]
            reduced = triples.costs[index] - duals[node, 0, level]
            reduced = reduced - duals[node, 1, j] - duals[node, 2, k]
            count += reduced < np.inf
            is_below = (reduced < np.inf) & (triples.costs[index] < cutoff)
            below += is_below
            total += reduced if is_below else 0.0
        counts[node], means[node] = count, total / max(below, 1)


@bare_kernel
def expand(
    triples: Triples,
    parents: Nodes,
    ranks: Ints,
    queue: Ints,
    cursor: Ints,
    sweep: Sweep,
    cut: tuple[float, int],
    found: Nodes,
    sub: Subproblem,
    lap: Lap,
) -> tuple[int, int, int]:
    """Put the successors of the `queue` of parents that rank before `cut` into `found`.

    Stop early when that is full or some work is done. Return the numbers found and bounded, and
    the steps of work.
    """
    level, n = sweep.level, parents.duals.shape[2]
    first, last = triples.level_starts[level], triples.level_starts[level + 1]
    screen = cut if sweep.screening else _NO_CUT
    kept = bounded = work = 0
    while cursor[POSITION] < len(queue) and work < _WORK_PER_CALL:
        parent = queue[cursor[POSITION]]
        duals, base = parents.duals[parent], parents.bounds[parent]
        first_serial = ranks[parent] * n * n
        highest = screen[0] if first_serial < screen[1] else screen[0] - sweep.grain
        up_to, ceiling = min(highest, sweep.up_to), highest * _MARGIN
        start = last if base > up_to else first + cursor[_SUCCESSOR]
        for index in range(np.uintp(start), np.uintp(last)):
            j, k = triples.items[index, 1], triples.items[index, 2]
            reduced = triples.costs[index] - duals[0, level] - duals[1, j] - duals[2, k]
            cheap = base + max(reduced, 0.0)
            if cheap > up_to or cheap <= sweep.above:
                continue
            serial = first_serial + np.int64(j) * n + np.int64(k)
            if (cheap, serial) >= screen:
                continue
            if kept == len(found.bounds) or work >= _WORK_PER_CALL:
                cursor[_SUCCESSOR] = np.int64(index) - first
                return kept, bounded, work
            if cursor[_EXTRACTED] < 0:
                matchings = parents.matchings[parent]
                cursor[_EXTRACTED] = extract(triples, level, duals, matchings, ceiling - base, sub)
                work += len(triples.costs) - last
            count, size = cursor[_EXTRACTED], n - level
            bound = cheap + raise_bound(sub, count, size, j, k, sweep.passes, ceiling - cheap, lap)
            bounded += 1
            work += 3 * (count + size * size)
            if (bound, serial) < cut:
                _copy(parents, parent, found, kept)
                found.bounds[kept], found.serials[kept] = bound, serial
                found.paths[kept, 0, level], found.paths[kept, 1, level] = j, k
                _inherit(sub, size, sweep.passes, found.duals[kept], found.matchings[kept])
                kept += 1
        work += last - start + 1
        cursor[POSITION] += 1
        cursor[_SUCCESSOR], cursor[_EXTRACTED] = 0, -1
    return kept, bounded, work


@bare_kernel
def _inherit(sub: Subproblem, size: int, passes: int, duals: Floats, matchings: Ints) -> None:
    """Turn a copy of the parent's duals and matchings into the latest successor's."""
    for axis in range(3):
        for number in range(size):
            duals[axis, sub.item_of[axis, number]] += sub.gains[axis, number]
    for turn in range(passes):
        rows, columns = PASSES[turn]
        for number in range(size):
            partner = sub.item_of[columns, sub.matchings[turn, number]]
            matchings[turn, sub.item_of[rows, number]] = partner


@bare_kernel
def _copy(source: Nodes, old: int, target: Nodes, new: int) -> None:
    target.bounds[new], target.serials[new] = source.bounds[old], source.serials[old]
    n = source.duals.shape[2]
    for axis in range(3):
        for item in range(n):
            target.duals[new, axis, item] = source.duals[old, axis, item]
        for item in range(n):
            target.matchings[new, axis, item] = source.matchings[old, axis, item]
    for axis in range(2):
        for item in range(n):
            target.paths[new, axis, item] = source.paths[old, axis, item]


@bare_kernel
def keep_best(found: Nodes, count: int, best: Nodes, heap: Ints, size: int) -> int:
    """Merge `count` found nodes into the `size` best so far, and return the new size.

    `heap` orders the places of `best` with the worst first, which a better node takes over.
    """
    for node in range(count):
        standing = found.bounds[node], found.serials[node]
        if size < len(heap):
            place = at = size
            size += 1
            while at > 0:
                above = heap[(at - 1) // 2]
                if (best.bounds[above], best.serials[above]) > standing:
                    break
                heap[at], at = above, (at - 1) // 2
        else:
            place, at = heap[0], 0
            if (best.bounds[place], best.serials[place]) < standing:
                continue
            while 2 * at + 1 < size:
                child = 2 * at + 1
                left, right = heap[child], heap[min(child + 1, size - 1)]
                child += (best.bounds[right], best.serials[right]) > (
                    best.bounds[left],
                    best.serials[left],
                )
                if (best.bounds[heap[child]], best.serials[heap[child]]) < standing:
                    break
                heap[at], at = heap[child], child
        heap[at] = place
        _copy(found, node, best, place)
    return size
