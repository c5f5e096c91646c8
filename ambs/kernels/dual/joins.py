"""The items that may join partial tuples, listed from sparse pair tables."""

import numpy as np

from ambs.arrays import Ints
from ambs.kernels.dual.arcs import Arcs
from ambs.kernels.dual.pair_tables import DENSE, NO_TABLE, SPARSE, Tables, floats_at, ints_at
from ambs.kernels.jit import bare_kernel


@bare_kernel
def list_joins(
    tables: Tables, members: Ints, slot: int, column_of: Ints, arcs: Arcs, first: int, last: int
) -> None:
    """Append, for the tuples from `first` to `last`, what each item of `slot` would add to them.

    An item whose column is negative is passed over, and so is a tuple with no table to the slot.
    """
    heads, costs = arcs.heads, arcs.costs
    for row in range(first, last):
        start = end = arcs.starts[row]
        guide, form = 0, NO_TABLE
        for s in range(members.shape[1]):
            if members[row, s] >= 0 and tables.table[s, slot].form > form:
                guide, form = s, tables.table[s, slot].form
        if form == SPARSE:
            table, u = tables.table[guide, slot], members[row, guide]
            for entry in range(ints_at(table.starts)[u], ints_at(table.starts)[u + 1]):
                heads[end], costs[end], end = ints_at(table.indices)[entry], 0.0, end + 1
        elif form == DENSE:
            for item in range(len(column_of)):
                heads[end], costs[end], end = item, 0.0, end + 1

        for s in range(members.shape[1]):
            table, u = tables.table[s, slot], members[row, s]
            if u < 0 or table.form == NO_TABLE:
                continue
            values = floats_at(table.costs)
            if table.form == DENSE:
                for arc in range(start, end):
                    costs[arc] += values[u * table.row_step + heads[arc] * table.column_step]
                continue
            indices, starts = ints_at(table.indices), ints_at(table.starts)
            at, past = np.int64(starts[u]), starts[u + 1]
            for arc in range(start, end):  # Both lists ascend.
                while at < past and indices[at] < heads[arc]:
                    at += 1
                costs[arc] += values[at] if at < past and indices[at] == heads[arc] else np.inf

        kept = start
        for arc in range(start, end):
            if costs[arc] < np.inf and column_of[heads[arc]] >= 0:
                heads[kept], costs[kept], kept = column_of[heads[arc]], costs[arc], kept + 1
        arcs.starts[row + 1] = kept
