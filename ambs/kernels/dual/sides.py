"""The items of the two sets of `paths`: their partners, and their duals between searches."""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.arcs import Arcs, least_cost
from ambs.kernels.jit import inner_kernel

NOBODY = -1

PLACES_FOR_SLACK = 32
"""A search that closes a column with fewer gains too little by passing over some of its rows."""


class Side(NamedTuple):
    """The items of one set. Each has `used` partners, which are in `mates` from its `first` on.

    Its other places hold `NOBODY`. `paid` holds, in the same places, the costs of the pairs in
    which an item has several places.
    """

    capacity: Ints
    least: Ints
    price: Floats
    dual: Floats
    used: Ints
    first: Ints
    mates: Ints
    paid: Floats


@inner_kernel
def fullness(columns: Side, column: int) -> float:
    """0 if a column takes one more row at its dual, and otherwise ``inf``."""
    is_held_back = columns.dual[column] > columns.price[column]
    most = columns.least[column] if is_held_back else columns.capacity[column]
    return 0.0 if columns.used[column] < most else np.inf


@inner_kernel
def exchange(side: Side, item: int, old: int, new: int, cost: float) -> None:
    """Give an item a new partner for an old one. Either may be `NOBODY`."""
    end = side.first[item] + side.used[item]
    if old != NOBODY:
        place = side.first[item]
        while side.mates[place] != old:
            place += 1
        end -= 1
        side.mates[place], side.paid[place] = side.mates[end], side.paid[end]
        side.mates[end] = NOBODY
    if new != NOBODY:
        side.mates[end], side.paid[end] = new, cost
        end += 1
    side.used[item] = end - side.first[item]


@inner_kernel
def raise_dual(arcs: Arcs, rows: Side, columns: Side, hidden: Floats, row: int) -> None:
    """Give a full row all the slack that it can have, so that few searches come to scan it."""
    mates = rows.mates[rows.first[row] : rows.first[row] + rows.used[row]]
    if len(mates) < rows.capacity[row]:
        return
    for mate in mates:
        if columns.capacity[mate] < PLACES_FOR_SLACK:
            return
    for mate in mates:
        hidden[mate], columns.dual[mate] = columns.dual[mate], -np.inf
    limit = rows.price[row] if len(mates) > rows.least[row] else np.inf
    dual = min(least_cost(arcs, columns.dual, row), limit)
    if dual < np.inf:
        rows.dual[row] = dual
    for mate in mates:
        columns.dual[mate] = hidden[mate]


@inner_kernel
def lower_dual(rows: Side, columns: Side, column: int) -> None:
    """If a column with partners is full, take what slack it can spare, so few searches close it."""
    first, count = columns.first[column], columns.used[column]
    if count < columns.capacity[column]:
        return
    if count > 1 or rows.capacity[columns.mates[first]] > 1:
        dual = -np.inf
        for place in range(first, first + count):
            dual = max(dual, columns.paid[place] - rows.dual[columns.mates[place]])
        columns.dual[column] = min(dual, columns.dual[column])
