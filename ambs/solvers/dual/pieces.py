"""Prove a sparse problem piece by piece.

Where the muscle falls apart into pieces that share no item, each piece has its own, much smaller,
gap: the excess of the best solution within it. That shrinks its muscle, which may split again.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ambs.arrays import Array, Floats, Ints
from ambs.solvers.dual.branching import Branching, most_cells
from ambs.solvers.dual.duals import Duals
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE, Table, Triples


class _Piece(NamedTuple):
    muscle: Triples
    rows: Ints
    columns: Ints
    excess: float  # infinite where the solution has a hole


def prove_pieces(state: State) -> Strategy:
    """Run for ever, in passes that allow each piece ever more work."""
    table, quota = state.table, 3e6
    while True:
        duals, solution = state.duals, state.solution.copy()
        step = state.step if table.whole else state.step / table.rows
        doubt = 0.0
        for piece in _split(table, duals, solution, step):
            doubt += yield from _search(piece, solution, duals, step, quota, state)
        state.offer(solution)
        if HOLE not in solution:
            state.raise_bound(table.total(solution) - (math.floor(doubt) if table.whole else doubt))
        quota *= 2
        yield quota + 500 * len(table.cells.cost)


def _split(table: Table, duals: Duals, solution: Ints, step: float) -> Iterator[_Piece]:
    """Yield the pieces in which a saving of `step` is possible."""
    chosen = table.take(solution[solution != HOLE])
    by_item = np.concatenate([np.full(table.rows, np.inf), duals.penalty])
    by_item[chosen.row], by_item[table.rows + chosen.pairs] = duals.reduced(chosen), 0
    muscle = table.take(np.arange(len(table.cells.cost)))
    for _ in range(8):
        real = muscle.only(muscle.pairs[:, 0] > 0)
        edges = np.repeat(real.row, 2), table.rows + real.pairs.ravel()
        graph = coo_array((np.ones(len(edges[0])), edges), shape=(len(by_item),) * 2)
        piece_of = connected_components(graph, directed=False)[1]
        excess = _padded(np.bincount(piece_of, by_item), duals)
        within = duals.reduced(muscle) <= excess[piece_of[muscle.row]]
        if within.all():
            break
        muscle = muscle.only(within)

    groups = piece_of[muscle.row], piece_of[: table.rows], piece_of[table.rows :]
    cells, rows, columns = (_members(group, len(excess)) for group in groups)
    for piece in np.flatnonzero(excess >= step):
        if len(rows[piece]):
            with_none = np.append(0, columns[piece])
            yield _Piece(muscle.only(cells[piece]), rows[piece], with_none, float(excess[piece]))


def _members(group: Ints, count: int) -> list[Ints]:
    order = np.argsort(group, kind="stable")
    ends = np.cumsum(np.bincount(group, minlength=count)).tolist()
    return [order[begin:end] for begin, end in zip([0, *ends], ends, strict=False)]


def _padded(excess: Array, duals: Duals) -> Floats:
    """Round sums of reduced costs up, for their own rounding and for that of a rival solution."""
    return excess * (1 + 1e-9) + 2 * duals.margin


def _search(
    piece: _Piece, solution: Ints, duals: Duals, step: float, quota: float, state: State
) -> Generator[float, None, float]:
    """Improve `solution` within a piece. Returns the most that the piece could still save."""
    table, (muscle, rows, columns, excess) = state.table, piece
    if len(rows) == table.rows or len(muscle.cell) > most_cells(len(rows), len(columns)):
        return excess
    gap = excess - step
    if excess == math.inf:
        penalty = duals.penalty[columns]
        gap = 2 * (len(rows) * duals.reduced(muscle).max() + penalty[penalty < np.inf].sum()) + 1
    search = Branching(muscle, rows, columns, duals, gap, state.workers)
    total = table.total(solution[rows]) if excess < math.inf else math.inf
    while not search.exhausted and quota > 0:
        found, work = search.advance()
        for cells in found:
            if (cost := table.total(cells)) < total:
                solution[rows], total = cells, cost
                chosen = table.take(cells)
                left_out = duals.penalty[np.setdiff1d(columns, chosen.pairs)]
                excess = float(_padded(duals.reduced(chosen).sum() + left_out.sum(), duals))
                search.narrow(excess - step)
        quota -= work
        yield work + 200_000
    if search.exhausted and total == math.inf:
        state.rule_out(state.target)
    return 0.0 if search.exhausted else excess
