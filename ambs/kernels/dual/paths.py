"""Shortest augmenting paths between two sets with capacities, on dense or sparse costs.

Throughout, no pair that is left costs less than its two duals, and no chosen pair costs more. It
costs just that if its column has one place; otherwise the difference is its *slack*. An item's
dual is above its price only while it has no more than its least use.

An item is *wanting* if it lacks its least use, or has room though its dual is below its price. With
none on either side, the pairs are optimal. A search serves one wanting row and leaves no other item
wanting, so the columns are served by the same kernel with the sides exchanged.

See Jonker and Volgenant, "A shortest augmenting path algorithm for dense and sparse linear
assignment problems", 1987.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.arcs import Arcs
from ambs.kernels.dual.frontier import pop_least, push
from ambs.kernels.dual.sides import (
    NOBODY,
    PLACES_FOR_SLACK,
    Side,
    exchange,
    fullness,
    lower_dual,
    raise_dual,
)
from ambs.kernels.jit import bare_kernel, inner_kernel
from ambs.kernels.lanes import (
    LANES,
    add,
    count_from,
    if_less,
    least,
    lesser,
    load,
    spread,
    store,
    subtract,
)

INFEASIBLE = -1

# The work of a step, in units of about 1 ns.
_WORK_PER_ROW, _WORK_PER_SPARSE_ARC, _DENSE_ARCS_PER_WORK = 60, 10, 2


class Workspace(NamedTuple):
    """For searches from the rows. `columns` and `rows` have a line for each name below.

    The `heap` is of columns, if sparse. The `queue` is of rows that are reached over some slack.
    """

    columns: Floats
    rows: Floats
    heap: Floats
    heap_columns: Ints
    queue: Floats
    queue_rows: Ints


_DISTANCE = 0  # from the source. Once closed, it is inf if dense, and -inf if sparse.
_BEFORE = 1  # the row before the column on its shortest path
_CLOSED, _CLOSED_AT = 2, 3  # the closed columns in order, and their distances
_OPEN_DUAL = 4  # if dense: the dual, or -inf once closed
_SEEN = 4  # if sparse: the columns whose distance has to be reset
_FULL = 5  # its `fullness`
_STACK, _LEFT = 6, 7  # the closed columns that have rows left to scan, and how many
_TURN = 8  # which of the column's rows was scanned last, in any search
_HIDDEN = 9  # what marked a column as open, while one of its own rows is scanned
_ROW_DISTANCE = 0  # if it is queued; -inf once scanned
_SCANNED, _SCANNED_AT = 1, 2  # the scanned rows in order, and their distances
_VIA = 3  # the column through which a row was reached


def new_workspace(arcs: Arcs, columns: Side) -> Workspace:
    """Make room for searches along these arcs."""
    room, places = 0 if arcs.is_dense else len(arcs.costs) + 1, len(columns.mates) + 1
    lines, rows = np.zeros((10, len(columns.used))), np.empty((4, len(arcs.starts) - 1))
    lines[_DISTANCE] = rows[_ROW_DISTANCE] = np.inf
    heap = np.empty(room), np.empty(room, np.int64)
    return Workspace(lines, rows, *heap, np.empty(places), np.empty(places, np.int64))


def work_of_pass(arcs: Arcs) -> float:
    """The work of scanning every row once."""
    per_arc = 1 / _DENSE_ARCS_PER_WORK if arcs.is_dense else _WORK_PER_SPARSE_ARC
    return _WORK_PER_ROW * (len(arcs.starts) - 1) + per_arc * len(arcs.costs)


@bare_kernel
def serve_rows(
    arcs: Arcs,
    rows: Side,
    columns: Side,
    space: Workspace,
    row: int,
    quota: float,
    overshoot: float,
    is_greedy: bool,
) -> tuple[int, int]:
    """Serve the wanting rows from `row` on, for a quota of work. Returns the next, and the work.

    The next is `INFEASIBLE` if a required place cannot be filled. A greedy search takes the first
    end that it sees, and spoils the duals. It counts as work only if it has to move other rows.
    With an `overshoot`, a search that meets a full column moves the duals by so much too far.
    """
    work = 0
    if row == 0:
        for column in range(len(columns.used)):
            if columns.used[column]:
                lower_dual(rows, columns, column)
            space.columns[_FULL, column] = fullness(columns, column)
    while row < len(rows.used) and work < quota:
        is_content = rows.used[row] >= rows.least[row] and rows.dual[row] >= rows.price[row]
        if is_content or rows.used[row] == rows.capacity[row]:
            row += 1
            continue
        is_served, steps = _serve(arcs, rows, columns, space, row, overshoot, is_greedy)
        work += steps
        if not is_served:
            return INFEASIBLE, work
    return row, work


@inner_kernel
def _serve(
    arcs: Arcs,
    rows: Side,
    columns: Side,
    space: Workspace,
    source: int,
    overshoot: float,
    is_greedy: bool,
) -> tuple[bool, int]:
    """Dijkstra's search for the nearest end: a column with room, or a row that gives up a place."""
    distance, before = space.columns[_DISTANCE], space.columns[_BEFORE]
    closed, closed_at = space.columns[_CLOSED], space.columns[_CLOSED_AT]
    open_dual, full, seen = space.columns[_OPEN_DUAL], space.columns[_FULL], space.columns[_SEEN]
    stack, left, turn = space.columns[_STACK], space.columns[_LEFT], space.columns[_TURN]
    scanned, scanned_at, via = space.rows[_SCANNED], space.rows[_SCANNED_AT], space.rows[_VIA]
    row_distance, hidden = space.rows[_ROW_DISTANCE], space.columns[_HIDDEN]
    marks = open_dual if arcs.is_dense else distance
    if arcs.is_dense:
        for column in range(len(distance)):
            distance[column], open_dual[column] = np.inf, columns.dual[column]
    if rows.used[source] == 0:  # Any dual will do: all distances shift alike.
        rows.dual[source] = 0.0
    row, via[source] = source, NOBODY
    scans, closings, sightings, heaped, queued, depth, work = 0, 0, 0, 0, 0, 0, 0
    reach, nearest, nearest_column = 0.0, np.inf, NOBODY
    end, end_row, end_column = np.inf, NOBODY, NOBODY
    while True:
        base, first, last, hidings = np.inf, 0, 0, 0
        if row != NOBODY:
            scanned[scans], scanned_at[scans], row_distance[row] = row, reach, -np.inf
            scans += 1
            base, first, last = reach - rows.dual[row], arcs.starts[row], arcs.starts[row + 1]
            through = reach + (rows.price[row] - rows.dual[row])
            if through < end and rows.used[row] + (row == source) > rows.least[row]:
                end, end_row, end_column = through, row, NOBODY
        if row != NOBODY and rows.capacity[row] > 1:
            # The row cannot take a partner again. One that has one place is as far as it is.
            for place in range(rows.first[row], rows.first[row] + rows.used[row]):
                mate = rows.mates[place]
                if columns.capacity[mate] > 1:
                    hidden[mate], marks[mate] = marks[mate], -np.inf
                    hidings = rows.used[row]
                elif marks[mate] > -np.inf:
                    closed[closings], closed_at[closings] = mate, reach
                    closings += 1
                    distance[mate] = np.inf
                    marks[mate] = -np.inf

        work += _WORK_PER_ROW
        if not arcs.is_dense:
            work += (last - first) * _WORK_PER_SPARSE_ARC
            # Unsigned indices spare the test for negative ones.
            for arc in range(np.uint64(first), np.uint64(last)):
                head = int(np.uint32(arcs.heads[arc]))
                through = arcs.costs[arc] - columns.dual[head] + base
                if through >= min(end, distance[head]):
                    continue
                if full[head] == 0:
                    end, end_row, end_column = through, row, head
                    continue
                if distance[head] == np.inf:
                    seen[sightings], sightings = head, sightings + 1
                distance[head], before[head] = through, row
                heaped = push(space.heap, space.heap_columns, heaped, through, head)
        elif row != NOBODY or (depth == 0 and nearest == np.inf):  # With no row, it only looks.
            work += len(distance) // _DENSE_ARCS_PER_WORK
            costs = arcs.costs[first : first + len(distance)]
            offset = source if hidings else 0
            nearest, nearest_column, free = _scan_dense(costs, base, row, space.columns, offset)
            if free < end:
                end, end_row = free, NOBODY
        for at in range(hidings):
            mate = rows.mates[rows.first[row] + at]
            if columns.capacity[mate] > 1:
                marks[mate] = hidden[mate]
        if not arcs.is_dense:
            while heaped and distance[space.heap_columns[0]] == -np.inf:
                heaped = pop_least(space.heap, space.heap_columns, heaped)
            nearest = np.inf
            if heaped:
                nearest, nearest_column = space.heap[0], space.heap_columns[0]

        # Among ties the search goes deep, and a column's rows take turns. Otherwise the same
        # rows of a crowded column would be scanned in vain, in search after search.
        if depth == 0:
            reach = min(nearest, space.queue[0]) if queued else nearest
        if reach >= end or (is_greedy and end < np.inf):
            break
        if nearest <= reach:
            column, waiting, nearest = nearest_column, columns.used[nearest_column], np.inf
            closed[closings], closed_at[closings] = column, reach
            closings += 1
            distance[column] = np.inf
            marks[column] = -np.inf
            if waiting < columns.capacity[column]:  # It has room once its dual is at its price.
                through = reach + (columns.dual[column] - columns.price[column])
                if through < end:
                    end, end_row, end_column = through, int(before[column]), column
        elif depth:
            depth -= 1
            column, waiting = int(stack[depth]), int(left[depth])
        else:
            row = space.queue_rows[0]
            queued = pop_least(space.queue, space.queue_rows, queued)
            row = NOBODY if row_distance[row] == -np.inf else row
            continue
        first, count = columns.first[column], columns.used[column]
        if columns.capacity[column] == 1:
            row = columns.mates[first]
        else:
            row, place = NOBODY, int(turn[column])
            while waiting and row == NOBODY:
                place, waiting = place + 1 if place + 1 < count else 0, waiting - 1
                mate = columns.mates[first + place]
                slack = rows.dual[mate] + columns.dual[column] - columns.paid[first + place]
                if rows.capacity[mate] == 1 and columns.capacity[column] < PLACES_FOR_SLACK:
                    slack = 0.0  # Any is rounding.
                through = reach + slack
                work += _WORK_PER_SPARSE_ARC
                if through >= min(row_distance[mate], end):
                    continue
                if through <= reach or is_greedy:
                    row = mate
                else:
                    row_distance[mate], via[mate] = through, column
                    queued = push(space.queue, space.queue_rows, queued, through, mate)
            turn[column], stack[depth], left[depth] = place, column, waiting
            depth += waiting > 0
        if row != NOBODY:
            via[row] = column

    for at in range(queued):
        row_distance[space.queue_rows[at]] = np.inf
    for at in range(sightings):
        distance[int(seen[at])] = np.inf
    if end == np.inf:
        return False, work
    if end_row == NOBODY:
        end_column = source % len(distance)  # Ties spread the rows over the columns.
        while distance[end_column] + full[end_column] != end:
            end_column = end_column + 1 if end_column + 1 < len(distance) else 0
        end_row = int(before[end_column])
    if closings:
        end += overshoot
    for at in range(closings):
        columns.dual[int(closed[at])] -= end - closed_at[at]
        distance[int(closed[at])] = np.inf
    for at in range(scans):
        rows.dual[int(scanned[at])] += end - scanned_at[at]
        row_distance[int(scanned[at])] = np.inf
    _augment(arcs, rows, columns, space, end_row, end_column)
    if end_column == NOBODY:
        rows.dual[end_row] = rows.price[end_row]
    else:
        if full[end_column] > 0:
            columns.dual[end_column] = columns.price[end_column]
        full[end_column] = fullness(columns, end_column)
    most_places = 0 if end_column == NOBODY else columns.capacity[end_column]
    for at in range(closings):
        column = int(closed[at])
        most_places = max(most_places, columns.capacity[column])
        if rows.capacity[source] > 1 and 1 < columns.capacity[column] < PLACES_FOR_SLACK:
            lower_dual(rows, columns, column)
    if most_places >= PLACES_FOR_SLACK:
        for at in range(scans):
            raise_dual(arcs, rows, columns, hidden, int(scanned[at]))
    return True, 0 if is_greedy and scans == 1 else work


@inner_kernel
def _scan_dense(
    costs: Floats, base: float, row: int, lines: Floats, offset: int
) -> tuple[float, int, float]:
    """Extend the paths by a row. Returns the least distance, its column, and the least to room.

    It begins at an `offset`, so that searches among ties do not all try the same ones first.
    """
    distance, before = lines[_DISTANCE], lines[_BEFORE]
    open_dual, full = lines[_OPEN_DUAL], lines[_FULL]
    far, bases, label = spread(np.inf), spread(base), spread(float(row))
    nearest, nearest_free, nearest_start = far, far, far
    last, middle = len(costs) - LANES, offset % (len(costs) // LANES) * LANES
    for begin, stop in ((middle, len(costs)), (0, middle)):
        starts = spread(float(begin))
        for step in range(begin, stop, LANES):
            start = min(step, last)  # The last vector overlaps the one before.
            known = load(distance, start)
            through = add(subtract(load(costs, start), load(open_dual, start)), bases)
            # Adding zero stops LLVM from making this a masked store, which AMD runs slowly.
            store(
                before, start, add(if_less(through, known, label, load(before, start)), spread(0.0))
            )
            known = lesser(through, known)
            store(distance, start, known)
            nearest_start = if_less(known, nearest, starts, nearest_start)
            nearest = lesser(known, nearest)
            nearest_free = lesser(add(known, load(full, start)), nearest_free)
            starts = add(starts, spread(float(LANES)))
    reach = least(nearest)
    if reach == np.inf:
        return reach, NOBODY, reach
    columns = add(lesser(nearest_start, spread(float(last))), count_from(0.0))
    return reach, int(least(if_less(spread(reach), nearest, far, columns))), least(nearest_free)


@inner_kernel
def _augment(
    arcs: Arcs, rows: Side, columns: Side, space: Workspace, row: int, column: int
) -> None:
    """Give a row a column or `NOBODY`, and each row before it the column that the next has left."""
    displaced = NOBODY
    while True:
        left, arc = int(space.rows[_VIA, row]), arcs.starts[row]
        if column != NOBODY and max(rows.capacity[row], columns.capacity[column]) > 1:
            if arcs.is_dense:
                arc += column
            while not arcs.is_dense and arcs.heads[arc] != column:
                arc += 1
        cost = 0.0 if column == NOBODY else arcs.costs[arc]
        exchange(rows, row, left, column, cost)
        if column != NOBODY:
            exchange(columns, column, displaced, row, cost)
        if left == NOBODY:
            return
        displaced, row, column = row, int(space.columns[_BEFORE, left]), left
