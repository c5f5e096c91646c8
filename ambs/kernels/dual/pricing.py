"""Passes over every allowed triple. Each covers rows `first` to `last`, so calls can be short."""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.kernels.jit import bare_kernel


class Cells(NamedTuple):
    """Triples by row. Row ``r`` owns ``cost[starts[r]:starts[r + 1]]``; ``inf`` is forbidden.

    The columns of its cells begin at ``pairs[pair_starts[r]]`` (uint32). The rows of a cube all
    share one set of pairs, so a cube takes no more memory than its costs.
    """

    cost: Floats
    starts: Ints
    pairs: Ints
    pair_starts: Ints


class Shortlists(NamedTuple):
    """For each row, then each column, a max-heap of its cheapest cells by reduced cost."""

    reduced: Floats
    cell: Ints
    worst: Floats  # the top of each heap, packed together to stay in cache


@bare_kernel
def _row(cells: Cells, row: int) -> tuple[Floats, Ints]:
    cost = cells.cost[cells.starts[row] : cells.starts[row + 1]]
    return cost, cells.pairs[cells.pair_starts[row] :]


@bare_kernel
def _minus(a: float, b: float) -> float:
    """``a - b``, exact where float64 allows, and otherwise rounded down."""
    difference = a - b
    part = difference - a
    lost = (a - (difference - part)) - (b + part)
    return difference - abs(difference) * 2.0**-52 if lost < 0 else difference


@bare_kernel
def reduce_costs(cells: Cells, side: int, least: Floats, subtract: bool) -> None:
    """Lower `least` to each item's cheapest cost, or else subtract it from the item's cells.

    The items are rows for `side` -1, and otherwise that side of the pairs.
    """
    for row in range(len(cells.starts) - 1):
        cost, pairs = _row(cells, row)
        if side < 0 and subtract:
            amount = least[row]
            for t in range(len(cost)):
                cost[t] = _minus(cost[t], amount)
        elif subtract:
            for t in range(len(cost)):
                cost[t] = _minus(cost[t], least[pairs[t, side]])
        else:
            for t in range(len(cost)):
                item = np.uintp(row) if side < 0 else np.uintp(pairs[t, side])
                if cost[t] < least[item]:
                    least[item] = cost[t]


@bare_kernel
def price_rows(cells: Cells, price: Floats, row_price: Floats, first: int, last: int) -> None:
    """Give each row the cost of its cheapest cell after column prices."""
    for row in range(first, last):
        cost, pairs = _row(cells, row)
        least = np.inf
        for t in range(len(cost)):
            least = min(least, cost[t] - price[pairs[t, 0]] - price[pairs[t, 1]])
        row_price[row] = least


@bare_kernel
def collect(
    cells: Cells, price: Floats, row_price: Floats, gap: float, found: Ints, first: int, last: int
) -> int:
    """List the cells whose reduced cost is within `gap`, stopping when `found` is full."""
    count = 0
    for row in range(first, last):
        cost, pairs = _row(cells, row)
        own = row_price[row]
        for t in range(len(cost)):
            if cost[t] - price[pairs[t, 0]] - price[pairs[t, 1]] - own <= gap:
                if count == len(found):
                    return count
                found[count] = cells.starts[row] + t
                count += 1
    return count


@bare_kernel
def shortlist(
    cells: Cells,
    price: Floats,
    row_price: Floats,
    jitter: float,
    salt: int,
    lists: Shortlists,
    first: int,
    last: int,
) -> None:
    """Offer every cell to its three items. Up to `jitter` is added, to spread out ties."""
    rows, worst = len(row_price), lists.worst
    column_worst = worst[rows:]
    for row in range(first, last):
        cost, pairs = _row(cells, row)
        own, begin = row_price[row], cells.starts[row]
        for t in range(len(cost)):
            a, b = pairs[t, 0], pairs[t, 1]
            reduced = cost[t] - price[a] - price[b] - own
            if reduced < max(worst[row], max(column_worst[a], column_worst[b])):
                mixed = np.uint64(salt + begin + t) * np.uint64(0x9E3779B97F4A7C15)
                mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
                reduced += jitter * 2.0**-53 * np.int64(mixed >> np.uint64(11))
                for item in (row, rows + np.int64(a), rows + np.int64(b)):
                    if reduced < worst[item]:
                        _replace_top(lists.reduced[item], lists.cell[item], reduced, begin + t)
                        worst[item] = lists.reduced[item, 0]


@bare_kernel
def _replace_top(heap: Floats, cells: Ints, value: float, cell: int) -> None:
    at, child = 0, 1
    while child < len(heap):
        child += heap[min(child + 1, len(heap) - 1)] > heap[child]
        if heap[child] <= value:
            break
        heap[at], cells[at] = heap[child], cells[child]
        at, child = child, 2 * child + 1
    heap[at], cells[at] = value, cell


@bare_kernel
def fill_greedily(cells: Cells, price: Floats, rows: Ints, taken: Flags, solution: Ints) -> None:
    """Give each of `rows` in turn its cheapest cell on free columns, if it has one."""
    for n in range(len(rows)):
        cost, pairs = _row(cells, rows[n])
        least, best = np.inf, -1
        for t in range(len(cost)):
            a, b = pairs[t, 0], pairs[t, 1]
            if cost[t] - price[a] - price[b] < least and not (taken[a] | taken[b]):
                least, best = cost[t] - price[a] - price[b], t
        if best >= 0:
            solution[rows[n]] = cells.starts[rows[n]] + best
            taken[pairs[best, 0]] = taken[pairs[best, 1]] = pairs[best, 0] > 0
