"""The arcs between two sets, and passes over them."""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.frontier import pop_least, push
from ambs.kernels.jit import bare_kernel, inner_kernel
from ambs.kernels.lanes import LANES, least, lesser, load, spread, subtract


class Arcs(NamedTuple):
    """The pairs of each row, from ``starts[row]`` on. An infinite cost forbids one.

    `heads` holds their columns (int32). Dense rows, of at least `LANES` columns, need none.
    """

    starts: Ints
    heads: Ints
    costs: Floats
    is_dense: bool


@inner_kernel
def least_cost(arcs: Arcs, column_duals: Floats, row: int) -> float:
    """A row's least cost less the column's dual."""
    first, best = arcs.starts[row], np.inf
    if arcs.is_dense:
        costs, bests = arcs.costs[first : arcs.starts[row + 1]], spread(np.inf)
        for step in range(0, len(costs), LANES):
            start = min(step, len(costs) - LANES)
            bests = lesser(subtract(load(costs, start), load(column_duals, start)), bests)
        return least(bests)
    for arc in range(first, arcs.starts[row + 1]):
        best = min(best, arcs.costs[arc] - column_duals[arcs.heads[arc]])
    return best


@bare_kernel
def cheapest_few(
    arcs: Arcs, column_duals: Floats, starts: Ints, values: Floats, numbers: Ints
) -> None:
    """Find each row's least costs less the columns' duals, in order, and the arcs that have them.

    They fill `values` and `numbers` from one of `starts` to the next, or as far as the arcs go.
    """
    for row in range(len(starts) - 1):
        heap, labels = values[starts[row] : starts[row + 1]], numbers[starts[row] : starts[row + 1]]
        first, size, worst = arcs.starts[row], 0, np.inf
        for arc in range(first, arcs.starts[row + 1]):
            column = arc - first if arcs.is_dense else arcs.heads[arc]
            value = arcs.costs[arc] - column_duals[column]
            if value < worst:
                if size == len(heap):
                    size = pop_least(heap, labels, size)
                size = push(heap, labels, size, -value, arc)
                if size == len(heap):
                    worst = -heap[0]
        while size:
            value, arc = -heap[0], labels[0]
            size = pop_least(heap, labels, size)
            heap[size], labels[size] = value, arc


@bare_kernel
def cheapest_arcs(arcs: Arcs, column_duals: Floats, cheapest: Floats) -> None:
    """Find each row's least cost less the column's dual."""
    for row in range(len(cheapest)):
        cheapest[row] = least_cost(arcs, column_duals, row)


@bare_kernel
def turn_arcs(arcs: Arcs, next_place: Ints, heads: Ints, costs: Floats) -> None:
    """File sparse arcs by their columns, given where those begin."""
    for row in range(len(arcs.starts) - 1):
        for arc in range(arcs.starts[row], arcs.starts[row + 1]):
            place = next_place[arcs.heads[arc]]
            heads[place], costs[place] = row, arcs.costs[arc]
            next_place[arcs.heads[arc]] += 1
