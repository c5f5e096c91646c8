"""The two-index assignment problem (LAP), by shortest augmenting paths, with duals.

Throughout, ``costs[r, c] - row_duals[r] - column_duals[c]`` is never negative, and is zero on the
matching. An infinite cost forbids a pair.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import bare_kernel
from ambs.kernels.lanes import (
    LANES,
    add,
    count_from,
    if_less,
    least,
    lesser,
    load,
    padded,
    spread,
    store,
    subtract,
)

FREE = -1

# The rows of `Lap.scratch`.
_DISTANCE = 0  # of each open column from the new row; inf once closed
_PRICE = 1  # the column's dual, or -inf once closed, so that no path reaches it again
_FROM = 2  # the row before the column on its shortest path
_TAKEN = 3  # inf for a matched column, else 0
_CLOSED = 4  # the closed columns, in order
_CLOSED_AT = 5  # and their distances


class Lap(NamedTuple):
    """A problem, its solution and working space. Beyond its size, `costs` must hold ``inf``."""

    costs: Floats
    row_duals: Floats
    column_duals: Floats
    column_of: Ints
    row_of: Ints
    scratch: Floats


def new_lap(size: int, rows: int | None = None) -> Lap:
    """Make room for problems of up to `size` columns, and as many rows unless fewer are named."""
    length = padded(size)
    return Lap(
        costs=np.full((size if rows is None else rows, length), np.inf),
        row_duals=np.zeros(length),
        column_duals=np.zeros(length),
        column_of=np.full(length, FREE),
        row_of=np.full(length, FREE),
        scratch=np.zeros((6, length)),
    )


@bare_kernel
def solve_lap(lap: Lap, size: int) -> bool:
    """Solve from the given column duals, and tell whether a full matching exists.

    Any finite duals will do, and near-optimal ones save work. `column_of` is a guess: a row
    keeps its column if that is among its cheapest.
    """
    for row in range(size):
        costs = lap.costs[row]
        cheapest = spread(np.inf)
        for start in range(0, size, LANES):
            reduced = subtract(load(costs, start), load(lap.column_duals, start))
            cheapest = lesser(reduced, cheapest)
        lap.row_duals[row] = least(cheapest)
        if lap.row_duals[row] == np.inf:
            return False
    return complete_matching(lap, size, np.inf) < np.inf


@bare_kernel
def reduce_columns(lap: Lap, size: int) -> None:
    """Set each column's dual to its least cost, a good start for `solve_lap` on finite costs."""
    for start in range(0, size, LANES):
        cheapest = spread(np.inf)
        for row in range(size):
            cheapest = lesser(load(lap.costs[row], start), cheapest)
        store(lap.column_duals, start, if_less(cheapest, spread(np.inf), cheapest, spread(0.0)))


@bare_kernel
def complete_matching(lap: Lap, size: int, limit: float) -> float:
    """Keep the guesses in `column_of` that are tight, and match the other rows.

    The duals must be feasible. Return how far their sum rose, or ``inf`` as soon as that passes
    `limit` or a row cannot be matched.
    """
    keep_tight(lap, size, size)
    return match_rows(lap, size, 0, size, limit)[0]


@bare_kernel
def keep_tight(lap: Lap, rows: int, size: int) -> None:
    """Free the rows whose guess in `column_of` is taken or not tight. There are `size` columns."""
    costs, row_duals, column_duals, column_of, row_of, scratch = lap
    taken = scratch[_TAKEN]
    for column in range(size):
        row_of[column], taken[column] = FREE, 0.0
    for row in range(rows):
        column = column_of[row]
        if column == FREE:
            continue
        if row_of[column] == FREE and costs[row, column] - column_duals[column] <= row_duals[row]:
            row_of[column], taken[column] = row, np.inf
        else:
            column_of[row] = FREE


@bare_kernel
def match_rows(lap: Lap, size: int, first: int, last: int, limit: float) -> tuple[float, int]:
    """Match the free rows from `first` to `last`. Returns the rise, and the rows scanned."""
    costs, row_duals, column_duals, column_of, row_of, scratch = lap
    distance, price, taken = scratch[_DISTANCE], scratch[_PRICE], scratch[_TAKEN]
    before, closed, closed_at = scratch[_FROM], scratch[_CLOSED], scratch[_CLOSED_AT]
    rise, scans = 0.0, 0
    far = spread(np.inf)
    for new_row in range(first, last):
        if column_of[new_row] != FREE:
            continue
        for start in range(0, size, LANES):
            store(distance, start, far)
            store(price, start, load(column_duals, start))

        # Dijkstra's search for the nearest free column. Each step closes one, so it ends.
        row, reach, count = new_row, 0.0, 0
        while True:
            row_costs, base, label = costs[row], spread(reach - row_duals[row]), spread(float(row))
            nearest, nearest_free, nearest_column = far, far, far
            columns = count_from(0.0)
            for start in range(0, size, LANES):
                known = load(distance, start)
                through = add(subtract(load(row_costs, start), load(price, start)), base)
                # Adding zero stops LLVM from making this a masked store, which AMD runs slowly.
                previous = if_less(through, known, label, load(before, start))
                store(before, start, add(previous, spread(0.0)))
                known = lesser(through, known)
                store(distance, start, known)
                nearest_column = if_less(known, nearest, columns, nearest_column)
                nearest = lesser(known, nearest)
                nearest_free = lesser(add(known, load(taken, start)), nearest_free)
                columns = add(columns, spread(float(LANES)))
            reach = least(nearest)
            if reach == np.inf or rise + reach > limit:
                return np.inf, scans
            if least(nearest_free) == reach:
                break
            column = int(least(if_less(spread(reach), nearest, far, nearest_column)))
            closed[count], closed_at[count] = column, reach
            distance[column], price[column] = np.inf, -np.inf
            row, count = row_of[column], count + 1

        rise, scans = rise + reach, scans + count + 1
        row_duals[new_row] += reach
        for step in range(count):
            column = int(closed[step])
            column_duals[column] -= reach - closed_at[step]
            row_duals[row_of[column]] += reach - closed_at[step]

        column = 0
        while distance[column] + taken[column] != reach:
            column += 1
        taken[column] = np.inf
        while column != FREE:
            row = int(before[column])
            row_of[column] = row
            column, column_of[row] = column_of[row], column
    return rise, scans
