"""Reassign a slot of full tuples where items have capacities, which is a transportation problem."""

from collections.abc import Generator

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.pair_tables import add_across
from ambs.solvers.dual import settings
from ambs.solvers.dual.flow.matching import match
from ambs.solvers.dual.flow.network import Items, Network, arcs_of
from ambs.solvers.dual.state import State
from ambs.solvers.dual.table import Table
from ambs.task import MISSING

_LEAST_ROOM = 2**22
"""So many costs are worked out at once, even if the tables have fewer: 32 MB."""
_MOST_PER_ENTRY = 4
"""Joins that are costed, for each stored cost. With any more, nearly all would be forbidden."""


def is_dense_enough(table: Table) -> bool:
    """Whether costing every row with every item of the other sets is in step with the tables."""
    assert table.paired is not None
    return table.rows * sum(table.sizes[1:]) <= _MOST_PER_ENTRY * table.paired.tables.entries


def reassigned(state: State, tuples: Ints, slot: int, blur: float) -> Generator[float, None, Ints]:
    """The tuples with the best members in a slot, when up to `blur` is added to each cost.

    They are as many as before. Where they are too many for the memory, they are taken in parts.
    """
    table = state.table
    assert table.paired is not None
    tables, tuples = table.paired.tables, tuples.copy()
    places = np.append(np.ones(table.row_only, np.int64), table.capacity[1:])[tables.items(slot)]
    price = np.append(table.skip[: table.row_only], table.penalty[1:])[tables.items(slot)]
    room = places - np.bincount(tuples[:, slot], minlength=len(places))
    if not len(tuples) or room[price == np.inf].any():  # the solution has holes
        return tuples
    parts = -(-len(tuples) * len(places) // max(_LEAST_ROOM, tables.entries))
    for part in np.array_split(state.rng.permutation(len(tuples)), min(parts, len(tuples))):
        room += np.bincount(tuples[part, slot], minlength=len(room))
        free = np.flatnonzero(room)
        costs = yield from _joins(state, tuples[part], slot, free, blur)
        rows = Items(np.ones(len(part), np.int64), np.full(len(part), np.inf))
        columns = Items(np.minimum(room[free], len(part)), price[free])
        pairs = match(Network(arcs_of(costs), rows, columns), False, state.context).pairs
        state.context.poll()
        assert pairs is not None
        tuples[part[pairs[:, 0]], slot] = free[pairs[:, 1]]
        room -= np.bincount(tuples[part, slot], minlength=len(room))
        yield 2 * costs.size + 20 * settings.WORK_PER_PYTHON_STEP
    return tuples


def _joins(
    state: State, tuples: Ints, slot: int, items: Ints, blur: float
) -> Generator[float, None, Floats]:
    """What each of some items of the slot costs with the other members of each tuple."""
    assert state.table.paired is not None
    tables, slots = state.table.paired.tables, tuples.shape[1]
    tuples[:, slot] = MISSING
    singles = np.full((slots, len(items)), MISSING, np.int32)
    singles[slot] = items
    costs, line = np.zeros((len(tuples), len(items))), np.full(tables.size.max(), np.inf)
    for first, last in state.context.blocks(len(tuples), slots * costs.size):
        block = costs[first:last]
        if blur:
            block += blur * state.rng.random(block.shape, np.float32)
        add_across(tables.view, tuples[first:last], singles, block, line)
        yield slots * block.size + settings.WORK_PER_PYTHON_STEP
    return costs
