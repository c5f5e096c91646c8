"""Pair tables as one table from item to item, in the form that swaps read.

It is a model: costs are rounded to float32, and what is forbidden is only very dear. The state
checks each solution that comes of it. Its items are the task's *places*, so that all swaps are
alike: an item of capacity 3 is three *twins*.
"""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.kernels.dual.swaps import Costs, copy_rows
from ambs.solvers.dual import settings
from ambs.solvers.dual.state import State
from ambs.solvers.dual.table import Table
from ambs.solvers.dual.table.pair_tables import PairTables

FORBIDDEN = 16.0
"""The cost of a forbidden pair, in units of the most that one match gains or loses."""
_MOST_DENSE = 2**21
"""So few entries are held densely even if most are forbidden, because that form is quicker."""
_MOST_DENSE_TWINS = 2**24
"""Twins repeat their costs in either form, so more are held densely: 64 MB."""


def places(table: Table) -> Ints:
    """For each of the table's items, how many of the model's stand for it."""
    return np.append(np.ones(table.row_only, np.int64), np.maximum(table.capacity[1:], 1))


def fits(table: Table, matches: int) -> bool:
    """Whether the costs, and the gains of so many matches, take memory in step with the tables."""
    assert table.paired is not None
    tables, items = table.paired.tables, int(places(table).sum())
    if table.is_shared and not table.one_set:
        has_form = _is_dense(table)
    else:
        has_form = _is_dense(table) or tables.count == math.comb(len(table.sizes), 2)
    return has_form and matches * items <= _most_entries(tables)


def may_close(table: Table) -> bool:
    """Whether matches are full, but no set's required items fix their number."""
    price = np.append(table.skip[: table.row_only], table.penalty[1:])
    begins = table.first[:1] if table.one_set else table.first
    return not (table.has_missing or np.logical_and.reduceat(price == np.inf, begins).any())


def dearest_match(state: State) -> float:
    """The size of the largest cost in the best solution. The model's digits are relative to it."""
    return math.inf if state.holes else float(np.abs(state.chosen.cost).max(initial=0))


def item_costs(state: State) -> Generator[float, None, Costs]:
    """Copy the costs, a block at a time."""
    table = state.table
    assert table.paired is not None
    tables, slots = table.paired.tables, len(table.sizes)
    sizes = table.sizes[: 1 if table.one_set else slots]
    owner = np.repeat(np.arange(sum(sizes)), places(table))
    price = np.append(np.append(table.skip[: table.row_only], table.penalty[1:])[owner], 0)
    edges, items = np.searchsorted(owner, np.cumsum([0, *sizes])), len(owner)
    begin, end = np.repeat(edges[:-1], np.diff(edges)), np.repeat(edges[1:], np.diff(edges))
    is_fixed = not (table.has_missing or may_close(table))
    # Where the number of pairs is fixed, what they all share would only cost digits.
    offset = max(2 * float(tables.share[1:, : sizes[0]].min()), 0.0) if is_fixed else 0.0
    unit = _unit(state, tables, price, offset)
    price = np.where(price < np.inf, price / unit, 0 if table.leftover else FORBIDDEN * slots**2)

    is_dense = _is_dense(table)
    dense = np.zeros((items + 1 if is_dense else 1, items + 1), np.float32)
    room = 0 if is_dense else tables.entries * (1 if table.one_set else 2)
    room += 0 if is_dense else 2 * items * (items - sum(sizes))
    starts, others = np.zeros(items + 2, np.int64), np.empty(room, np.int32)
    stored = np.empty(room, np.float32)
    for slot, at in _blocks(edges):
        rows: Array = dense[at] if is_dense else np.full((len(owner[at]), items), FORBIDDEN, "f4")
        first = int(owner[at.start] - tables.first[slot])
        copy_rows(tables.view, slot, first, offset, unit, FORBIDDEN, rows[: np.ptp(owner[at]) + 1])
        if table.is_shared:
            rows[:, :items] = rows[owner[at] - owner[at.start]].take(owner, axis=1)
        if not is_dense:
            kept, done = np.flatnonzero(rows < FORBIDDEN), starts[at.start]
            starts[1:][at] = done + np.searchsorted(kept, items * np.arange(1, len(rows) + 1))
            others[done : done + len(kept)] = kept % items
            stored[done : done + len(kept)] = rows.ravel()[kept]
        yield 2 * rows.size + settings.WORK_PER_PYTHON_STEP
    np.fill_diagonal(dense, 0)
    starts[-1] = starts[-2]
    return Costs(
        dense=dense,
        starts=starts,
        others=others,
        stored=stored,
        absent=0.0 if is_dense else FORBIDDEN,
        price=price,
        begin=begin,
        end=end,
        owner=owner,
        min_size=tables.min_size,
        one_set=table.one_set,
        has_missing=table.has_missing,
        may_close=may_close(table),
    )


def _most_entries(tables: PairTables) -> int:
    return max(settings.MOST_GAINS, tables.entries)


def _is_dense(table: Table) -> bool:
    assert table.paired is not None
    most = _MOST_DENSE_TWINS if table.is_shared else _MOST_DENSE
    return int(places(table).sum()) ** 2 <= max(most, 4 * table.paired.tables.entries)


def _unit(state: State, tables: PairTables, price: Floats, offset: float) -> float:
    """About the most that one match gains or loses. A big M that is not used has no say."""
    costs = state.chosen.cost[state.table.is_match(state.chosen)]
    if state.holes or not len(costs):
        costs = np.append(costs, tables.dearest())
    slots, dearest = len(tables.size), float(np.abs(costs - offset * tables.count).max())
    saving = -2 * tables.count * min(float(tables.share.min()), 0)
    return dearest + saving + slots * float(np.abs(price[price < np.inf]).max()) or 1.0


def _blocks(edges: Ints) -> Iterator[tuple[int, slice]]:
    """Runs of items that lie in one set, given where the sets begin, with the set's slot."""
    stride = int(settings.WORK_PER_CALL / (2 * edges[-1])) + 1
    for slot, (begin, end) in enumerate(pairwise(edges.tolist())):
        for first in range(begin, end, stride):
            yield slot, slice(first, min(first + stride, end))
