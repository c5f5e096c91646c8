"""The cheapest change of an optimal assignment that moves a given row: a shortest cycle.

Every row sits at a column. The last column is the *hub*: it takes the rows that stay out, and a
cycle passes through it from a column that fills a place to one that leaves a place unused. Under
the columns' potentials, no step of a cycle costs less than 0.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.arcs import Arcs
from ambs.kernels.dual.frontier import pop_least, push
from ambs.kernels.dual.sides import NOBODY
from ambs.kernels.jit import bare_kernel, inner_kernel

SURVEY, PARTITION, COMMIT = 0, 1, 2
"""While a row is tried, those before it move if they can at all; or never; or it is moved."""

_WORK_PER_STEP = 15


class Seating(NamedTuple):
    """Each row's arc; and each column's potential, unused places, and price of one of these.

    No more than its `spare` places may be unused.
    """

    arc: Ints
    potential: Floats
    room: Ints
    price: Floats
    spare: Ints


class Workspace(NamedTuple):
    """`links` has a line for each name below."""

    distance: Floats
    links: Ints
    heap: Floats
    heap_columns: Ints


_FIRST, _NEXT = 0, 1  # the rows at each column, as a linked list of their positions
_FROM, _MOVER, _ARC = 2, 3, 4  # the step into a column, and the row that takes it, if any
_SEEN = 5  # the columns that have a distance


def new_workspace(arcs: Arcs, columns: int) -> Workspace:
    """Make room for searches along these arcs."""
    rows = len(arcs.starts) - 1
    steps = len(arcs.costs) + rows + columns
    links = np.empty((6, max(rows, columns)), np.int64)
    return Workspace(np.full(columns, np.inf), links, np.empty(steps), np.empty(steps, np.int64))


@bare_kernel
def try_rows(
    arcs: Arcs,
    seating: Seating,
    space: Workspace,
    rows: Ints,
    rises: Floats,
    barred: Ints,
    cutoff: float,
    mode: int,
    at: int,
    quota: float,
) -> int:
    """Write to `rises` what it costs to move each of `rows`, or ``inf`` if not below `cutoff`.

    No other rows move, and a tried row takes no `barred` arc. Goes on from position `at` for a
    quota of work, and returns the next position.
    """
    links, work = space.links, 0
    for column in range(len(space.distance)):
        links[_FIRST, column] = NOBODY
    for position in range(len(rows)):
        column = arcs.heads[seating.arc[rows[position]]]
        links[_NEXT, position], links[_FIRST, column] = links[_FIRST, column], position
    while at < len(rises) and work < quota:
        rises[at], steps = _cycle(arcs, seating, space, rows, rises, barred, cutoff, mode, at)
        at, work = at + 1, work + _WORK_PER_STEP * steps
    return at


@inner_kernel
def _cycle(
    arcs: Arcs,
    seating: Seating,
    space: Workspace,
    rows: Ints,
    rises: Floats,
    barred: Ints,
    cutoff: float,
    mode: int,
    tried: int,
) -> tuple[float, int]:
    """Dijkstra's search from the tried row's other columns back to its own."""
    distance, links = space.distance, space.links
    potential, price, hub = seating.potential, seating.price, len(space.distance) - 1
    home = arcs.heads[seating.arc[rows[tried]]]
    distance[home], links[_SEEN, 0] = cutoff, home
    counts = (0, 1)  # of the heap, and of the columns seen
    column, position, reach, steps = home, tried, 0.0, 1
    while True:
        while position != NOBODY:
            row, is_first = rows[position], column == home
            may_move = position > tried or (mode == SURVEY and rises[position] < np.inf)
            if is_first or may_move:
                base = reach + potential[column] - arcs.costs[seating.arc[row]]
                for arc in range(arcs.starts[row], arcs.starts[row + 1]):
                    head = arcs.heads[arc]
                    if head != column and not (is_first and _holds(barred, arc)):
                        through = max(base + arcs.costs[arc] - potential[head], reach)
                        counts = _step(space, counts, home, column, head, through, row, arc)
                steps += arcs.starts[row + 1] - arcs.starts[row]
            position = NOBODY if is_first else links[_NEXT, position]
        if column != home and column != hub and seating.room[column]:
            through = max(reach + potential[column] - price[column] - potential[hub], reach)
            counts = _step(space, counts, home, column, hub, through, NOBODY, NOBODY)
        if column != home and column == hub:
            first = 0 if mode == SURVEY else tried
            steps += len(rows) - first
            for other in range(first, len(rows)):
                head = arcs.heads[seating.arc[rows[other]]]
                if seating.room[head] < seating.spare[head]:
                    through = max(reach + potential[hub] + price[head] - potential[head], reach)
                    counts = _step(space, counts, home, hub, head, through, NOBODY, NOBODY)

        heaped, reach = counts[0], np.inf
        while heaped and reach == np.inf:
            column = space.heap_columns[0]
            if space.heap[0] == distance[column]:
                reach = distance[column]
            heaped = pop_least(space.heap, space.heap_columns, heaped)
        if reach >= distance[home]:
            break
        counts, position = (heaped, counts[1]), links[_FIRST, column]

    rise = distance[home] if distance[home] < cutoff else np.inf
    for at in range(counts[1]):
        column = links[_SEEN, at]
        if mode == COMMIT:
            potential[column] -= max(rise - distance[column], 0.0)
        distance[column] = np.inf
    if mode == COMMIT:
        _turn(seating, links, home)
    return rise, steps


@inner_kernel
def _step(
    space: Workspace,
    counts: tuple[int, int],
    home: int,
    tail: int,
    head: int,
    through: float,
    row: int,
    arc: int,
) -> tuple[int, int]:
    """Note a step if it gives a shorter path. Returns the new counts."""
    distance, links, (heaped, seen) = space.distance, space.links, counts
    if through >= min(distance[head], distance[home]):
        return counts
    if distance[head] == np.inf and head != home:
        links[_SEEN, seen], seen = head, seen + 1
    distance[head] = through
    links[_FROM, head], links[_MOVER, head], links[_ARC, head] = tail, row, arc
    return push(space.heap, space.heap_columns, heaped, through, head), seen


@inner_kernel
def _holds(values: Ints, wanted: int) -> bool:
    found = False
    for value in values:
        found |= value == wanted
    return found


@inner_kernel
def _turn(seating: Seating, links: Ints, home: int) -> None:
    """Move the rows round the cycle that has been found."""
    column = home
    while True:
        tail = links[_FROM, column]
        if links[_MOVER, column] != NOBODY:
            seating.arc[links[_MOVER, column]] = links[_ARC, column]
            seating.room[column] -= 1
            seating.room[tail] += 1
        if tail == home:
            return
        column = tail
