"""Two-way assignments between partial tuples, on costs summed from pair tables."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.arcs import Arcs
from ambs.kernels.dual.joins import list_joins
from ambs.kernels.dual.pair_tables import add_across
from ambs.kernels.lap import keep_tight, match_rows, new_lap
from ambs.problem.sources.tables import Table, sparse
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.flow.matching import match
from ambs.solvers.dual.flow.network import Items, Network, allowed_pairs
from ambs.solvers.dual.table.pair_tables import PairTables
from ambs.task import MISSING


class Side(NamedTuple):
    """Partial tuples (int32), and what each costs more by staying alone than by joining."""

    members: Ints
    stay: Floats


class Assignment(NamedTuple):
    """Each left tuple's right one; the costs of joining; and duals that no cost is below."""

    right: Ints
    costs: Table
    left_duals: Floats
    right_duals: Floats

    def saves(self, before: Ints) -> bool:
        """Whether it beats another choice of right tuples by more than rounding could fake."""
        rows = np.arange(len(before))
        changes = self.costs[rows, self.right] - self.costs[rows, before]
        return bool(changes.sum() < -len(rows) * 2.0**-52 * np.abs(changes).sum())


def assign(
    context: Context,
    tables: PairTables,
    left: Side,
    right: Side,
    least_size: int,
    duals: Floats | None = None,
    blur: float = 0.0,
    rng: np.random.Generator | None = None,
) -> Generator[float, None, Assignment]:
    """Give each left tuple a right one, of which there are at least as many.

    A couple that is forbidden, too small or dearer than staying alone costs as if it stayed alone.
    `duals` are a guess at the right side's. Up to `blur` is added to each cost at random.
    One side must be single items of one slot.
    """
    rows, size = len(left.members), len(right.members)
    sparse_work = settings.WORK_PER_SPARSE_ASSIGNMENT + settings.WORK_PER_JOIN * tables.mean_entries
    if rows * size > sparse_work and not tables.is_complete:
        found = _assign_sparsely(context, tables, left, right, blur, rng)
        yield max(sparse_work, 0)
        return found
    lap, line = new_lap(size, rows), np.full(tables.size.max(), np.inf)
    across = np.ascontiguousarray(right.members.T)
    left_size, right_size = ((side.members != MISSING).sum(axis=1) for side in (left, right))
    # Where some right tuples must stay alone, it matters which.
    is_choosy = rows < size and right.stay.max() < np.inf
    shift = right.stay - right.stay.min() if is_choosy else np.zeros(size)
    work = size * (2 + int(left_size.max()) * int(right_size.max()) ** 2 / 2)
    stride = int(settings.WORK_PER_CALL / work) + 1
    for first in range(0, rows, stride):
        block = slice(first, first + stride)
        costs = lap.costs[block, :size]
        costs[:] = 0 if rng is None else blur * rng.random(costs.shape, np.float32)
        add_across(tables.view, left.members[block], across, lap.costs[block], line)
        if left_size.min() + right_size.min() < least_size:
            costs[left_size[block, None] + right_size < least_size] = np.inf
        if left.stay.min() + right.stay.min() < np.inf:
            np.minimum(costs, left.stay[block, None] + right.stay, out=costs)
        if shift.any():
            costs -= shift
        yield work * len(costs) + 2 * settings.WORK_PER_PYTHON_STEP

    if rows == size:
        lap.column_duals[:size] = lap.costs[:, :size].min(axis=0) if duals is None else duals
    keep_tight(lap, rows, size)
    first, stride = 0, int(settings.WORK_PER_CALL / size) + 1
    while first < rows:
        # The last rows to be matched have the longest paths, so calls shorten towards the end.
        last = min(
            first + stride,
            first + (rows - first) // 2 + int(settings.WORK_PER_CALL / size**2) + 1,
            rows,
        )
        scans = match_rows(lap, size, first, last, np.inf)[1]
        stride = int(settings.WORK_PER_CALL * (last - first) / (scans * size + 1)) + 1
        first = last
        yield scans * (size / 2 + 20) + settings.WORK_PER_PYTHON_STEP
    return Assignment(
        lap.column_of[:rows], lap.costs, lap.row_duals[:rows], lap.column_duals[:size] + shift
    )


def _assign_sparsely(
    context: Context,
    tables: PairTables,
    left: Side,
    right: Side,
    blur: float,
    rng: np.random.Generator | None,
) -> Assignment:
    """Look only at the couples that the tables allow. The others are made of what is left over."""
    is_turned = np.count_nonzero((right.members != MISSING).any(axis=0)) > 1
    partial, singles = (right, left) if is_turned else (left, right)
    arcs = _joins(context, tables, partial.members, singles.members)
    if rng is not None:
        arcs.costs[:] += blur * rng.random(len(arcs.costs), np.float32)
    sides = (Items(np.ones(len(side.stay), np.int64), side.stay) for side in (partial, singles))
    network = Network(arcs, *sides)
    network = network.turned() if is_turned else network
    pairs, left_duals, right_duals, _ = match(network, False, context)
    context.poll()
    assert pairs is not None
    chosen = np.full(len(left.stay), MISSING)
    chosen[pairs[:, 0]] = pairs[:, 1]
    over = np.delete(np.arange(len(right.stay)), pairs[:, 1])
    chosen[chosen == MISSING] = over[: len(chosen) - len(pairs)]
    costs = sparse(*allowed_pairs(network.arcs), (len(left.stay), len(right.stay)))
    return Assignment(chosen, costs, left_duals, right_duals)


def _joins(context: Context, tables: PairTables, partial: Ints, singles: Ints) -> Arcs:
    slot = int(singles[0].argmax())
    column_of = np.full(tables.size[slot], MISSING)
    column_of[singles[:, slot]] = np.arange(len(singles))
    starts = np.zeros(len(partial) + 1, np.int64)
    arcs = Arcs(starts, np.empty(tables.entries, np.int32), np.empty(tables.entries), False)
    work = settings.WORK_PER_JOIN * tables.mean_entries
    for first, last in context.blocks(len(partial), work):
        list_joins(tables.view, partial, slot, column_of, arcs, first, last)
    return Arcs(starts, arcs.heads[: starts[-1]], arcs.costs[: starts[-1]], False)
