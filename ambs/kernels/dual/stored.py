"""Passes over tuples whose costs are all stored. Most cover rows `first` to `last`.

A tuple's *number* is its row shifted up by `ROW_SHIFT`, plus one more than its position in its
source. So numbers sort by row, and each row has a spare number for skipping.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.heaps import noise, replace_top
from ambs.kernels.dual.keys import width_of
from ambs.kernels.jit import bare_kernel, inner_kernel

ROW_SHIFT = 36
POSITION_MASK = 2**ROW_SHIFT - 1


class Store(NamedTuple):
    """Tuples by row. Row ``r`` owns ``cost[begin[r]:end[r]]``; ``inf`` is forbidden.

    The columns of its tuples begin at ``columns[column_begin[r]]`` (uint32). The rows of an array
    all share one block of columns, so an array takes no more memory than its costs.
    """

    cost: Floats
    begin: Ints
    end: Ints
    columns: Ints
    column_begin: Ints
    wide: bool | None


class Shortlists(NamedTuple):
    """For each row, then each column, a max-heap of its cheapest tuples by reduced cost."""

    reduced: Floats
    number: Ints
    worst: Floats  # the top of each heap, packed together to stay in cache


@inner_kernel
def minus(a: float, b: float) -> float:
    """``a - b``, exact where float64 allows, and otherwise rounded down."""
    difference = a - b
    part = difference - a
    lost = (a - (difference - part)) - (b + part)
    return difference - abs(difference) * 2.0**-52 if lost < 0 else difference


@bare_kernel
def reduce_costs(store: Store, side: int, least: Floats, subtract: bool) -> None:
    """Lower `least` to each item's cheapest cost, or else subtract it from the item's tuples.

    The items are rows for `side` -1, and otherwise the columns on that side of a tuple.
    """
    for row in range(len(store.begin)):
        cost = store.cost[store.begin[row] : store.end[row]]
        columns = store.columns[store.column_begin[row] :]
        if side < 0 and subtract:
            amount = least[row]
            for t in range(len(cost)):
                cost[t] = minus(cost[t], amount)
        elif subtract:
            for t in range(len(cost)):
                cost[t] = minus(cost[t], least[columns[t, side]])
        else:
            for t in range(len(cost)):
                item = np.uintp(row) if side < 0 else np.uintp(columns[t, side])
                if cost[t] < least[item]:
                    least[item] = cost[t]


@bare_kernel
def price_rows(store: Store, price: Floats, row_price: Floats, first: int, last: int) -> None:
    """Lower each row's price to the cost of its cheapest tuple after column prices."""
    for row in range(first, last):
        cost = store.cost[store.begin[row] : store.end[row]]
        columns, least = store.columns[store.column_begin[row] :], row_price[row]
        for t in range(len(cost)):
            value = cost[t]
            for side in range(width_of(store.wide, columns)):
                value -= price[columns[t, side]]
            least = min(least, value)
        row_price[row] = least


@bare_kernel
def collect(
    store: Store, price: Floats, row_price: Floats, gap: float, found: Ints, first: int, last: int
) -> int:
    """Number the tuples whose reduced cost is within `gap`, stopping when `found` is full."""
    count = 0
    for row in range(first, last):
        cost = store.cost[store.begin[row] : store.end[row]]
        columns, own = store.columns[store.column_begin[row] :], row_price[row]
        for t in range(len(cost)):
            value = cost[t]
            for side in range(width_of(store.wide, columns)):
                value -= price[columns[t, side]]
            if value - own <= gap:
                if count == len(found):
                    return count
                found[count] = (row << ROW_SHIFT) + store.begin[row] + t + 1
                count += 1
    return count


@bare_kernel
def shortlist(
    store: Store,
    price: Floats,
    row_price: Floats,
    jitter: float,
    salt: int,
    lists: Shortlists,
    first: int,
    last: int,
) -> None:
    """Offer every tuple to its row and columns. Up to `jitter` is added, to spread out ties."""
    rows, worst, width = len(row_price), lists.worst, width_of(store.wide, store.columns)
    column_worst = worst[rows:]
    for row in range(first, last):
        cost = store.cost[store.begin[row] : store.end[row]]
        columns, own = store.columns[store.column_begin[row] :], row_price[row]
        for t in range(len(cost)):
            reduced, to_beat = cost[t], worst[row]
            for side in range(width):
                reduced -= price[columns[t, side]]
                to_beat = max(to_beat, column_worst[columns[t, side]])
            reduced -= own
            if reduced < to_beat:
                reduced += jitter * noise(salt + store.begin[row] + t)
                number = (row << ROW_SHIFT) + store.begin[row] + t + 1
                for side in range(-1, width):
                    item = row if side < 0 else rows + np.int64(columns[t, side])
                    if reduced < worst[item]:
                        replace_top(lists.reduced[item], lists.number[item], reduced, number)
                        worst[item] = lists.reduced[item, 0]


@bare_kernel
def fill_greedily(
    store: Store, price: Floats, ceiling: Floats, rows: Ints, room: Ints, solution: Ints
) -> None:
    """Give each of `rows` in turn its cheapest tuple that fits, if that is below its ceiling."""
    width = width_of(store.wide, store.columns)
    for n in range(len(rows)):
        row = rows[n]
        cost = store.cost[store.begin[row] : store.end[row]]
        columns, least, best = store.columns[store.column_begin[row] :], ceiling[row], -1
        for t in range(len(cost)):
            value, fits = cost[t], True
            for side in range(width):
                value -= price[columns[t, side]]
            if value < least:
                for side in range(width):
                    fits &= room[columns[t, side]] > 0
                if fits:
                    least, best = value, t
        if best >= 0:
            solution[row] = (row << ROW_SHIFT) + store.begin[row] + best + 1
            for side in range(width):
                room[columns[best, side]] -= columns[best, side] > 0


@bare_kernel
def look_up(store: Store, rows: Ints, wanted: Ints, found: Ints) -> None:
    """Number the tuples with these rows and columns. Each must exist."""
    for n in range(len(rows)):
        row = rows[n]
        columns = store.columns[store.column_begin[row] :]
        for t in range(store.end[row] - store.begin[row]):
            is_same = True
            for side in range(width_of(store.wide, columns)):
                is_same &= columns[t, side] == wanted[n, side]
            if is_same:
                found[n] = (row << ROW_SHIFT) + store.begin[row] + t + 1
                break
