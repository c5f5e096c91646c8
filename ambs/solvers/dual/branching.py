"""Search a muscle to the end, on one thread or several.

Threads work in rounds of a fixed amount of work. Between rounds they share the limit, and each
exhausted tree takes over the shallowest open branch of another. No step depends on timing.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ambs.arrays import Ints
from ambs.kernels.dual import tree as kernel
from ambs.kernels.dual.ascent import COLUMN_BITS, COLUMN_MASK, MAX_PRICE, SPAN, pack
from ambs.kernels.dual.tree import Tree
from ambs.solvers._workers import Workers
from ambs.solvers.dual.duals import Duals
from ambs.solvers.dual.table import Triples

MOST_WORDS = 15_000_000
"""The memory of one tree, in units of 8 bytes."""
TREES_A_THREAD = 3
"""A thread that exhausts one tree in mid-round goes on with another."""


class Kinds(NamedTuple):
    """Rows, or columns, with the same number have the same costs."""

    row: Ints
    column: Ints


def most_cells(rows: int, columns: int) -> int:
    """The largest muscle that fits. On the way down, a node holds a quarter of it on average."""
    return 4 * (MOST_WORDS // rows - rows - columns)


class Branching:
    """A search of `rows` and `columns` (ascending, from 0) for an excess of at most `gap`."""

    def __init__(
        self, muscle: Triples, rows: Ints, columns: Ints, duals: Duals, gap: float, workers: Workers
    ) -> None:
        muscle = muscle.only(duals.reduced(muscle) <= gap)
        self._muscle, self._workers = muscle, workers
        self._sizes = len(rows), len(columns), len(muscle.cell)
        self._gap, self._scale = gap, SPAN / max(gap, 1e-290)
        self._row, pairs = np.searchsorted(rows, muscle.row), np.searchsorted(columns, muscle.pairs)
        self._codes = _code(self._row, pairs[:, 0] << COLUMN_BITS | pairs[:, 1])

        # Values are rounded down and the limit up, so no solution within the gap is lost.
        root = kernel.allocate(*self._sizes)
        root.keys[: len(pairs)] = pack(duals.reduced(muscle) * self._scale, *pairs.T)
        root.starts[0] = np.searchsorted(self._row, np.arange(len(rows) + 1))
        penalty = np.minimum(duals.penalty[columns], 2 * MAX_PRICE / self._scale)
        root.penalty[:] = np.minimum(penalty * self._scale, MAX_PRICE)
        kernel.plant(root, len(rows), len(columns), SPAN + 1)
        self._trees = [root]
        self._quota = 250_000

    @property
    def exhausted(self) -> bool:
        """Whether every solution within the gap has been returned."""
        return not any(map(_is_busy, self._trees))

    @property
    def nodes(self) -> int:
        """The nodes visited so far."""
        return sum(int(tree.state["nodes"][0]) for tree in self._trees)

    def skip_twins(self, kinds: Kinds) -> None:
        """From now on, try only one of each set of interchangeable triples."""
        for tree in self._trees:
            tree.row_kind[:], tree.column_kind[:] = kinds

    def narrow(self, gap: float) -> None:
        """Seek only an excess of at most `gap` from now on."""
        self._gap = min(self._gap, gap)
        for tree in self._trees:
            tree.state["limit"] = int(self._gap * self._scale) + 1 if self._gap >= 0 else -1

    def advance(self) -> tuple[list[Ints], int]:
        """Run one round. Returns the solutions found, as a cell for each row, and the work."""
        if self._workers.count > 1 and self._quota >= 10**6:  # short searches do not repay threads
            self._share_out()
        busy = sorted(filter(_is_busy, self._trees), key=lambda tree: -tree.state["floor"][0])
        size = min(self._workers.count, len(busy))
        turns = self._workers.run([partial(_turn, busy[n::size], self._quota) for n in range(size)])
        self._quota = min(2 * self._quota, 8 * 10**6)
        found = [self._cells(tree.chosen) for tree, _ in turns if tree is not None]
        return found, sum(work for _, work in turns) + 20_000

    def _cells(self, chosen: Ints) -> Ints:
        pair = chosen & (COLUMN_MASK << COLUMN_BITS | COLUMN_MASK)
        return self._muscle.cell[np.searchsorted(self._codes, _code(np.arange(len(pair)), pair))]

    def _share_out(self) -> None:
        while len(self._trees) < TREES_A_THREAD * self._workers.count:
            root, tree = self._trees[0], kernel.allocate(*self._sizes)
            tree.state["depth"] = -1
            tree.state[["limit", "columns"]] = root.state[["limit", "columns"]]
            shared = {name: getattr(root, name) for name in ("penalty", "row_kind", "column_kind")}
            self._trees.append(tree._replace(**shared))
        for idle in (tree for tree in self._trees if not _is_busy(tree)):
            branches = [(depth, n) for n, tree in enumerate(self._trees) for depth in _open(tree)]
            if branches:
                depth, busy = min(branches)
                _hand_over(self._trees[busy], idle, depth)


def _turn(trees: list[Tree], quota: int) -> tuple[Tree | None, int]:
    """Search trees in order. Returns the one that found a solution, if any, and the work."""
    work = 0
    for tree in trees:
        tree.state["work"] = 0
        outcome = kernel.search(tree, quota - work)
        work += int(tree.state["work"][0])
        if outcome != kernel.EXHAUSTED:
            return tree if outcome == kernel.FOUND else None, work
    return None, work


def _code(row: Ints, pair: Ints) -> Ints:
    return row << 2 * COLUMN_BITS | pair


def _is_busy(tree: Tree) -> bool:
    return bool(tree.state["depth"][0] >= tree.state["floor"][0])


def _open(tree: Tree) -> list[int]:
    """The shallowest depth, if any, that has other options left besides its current child."""
    floor, depth = int(tree.state["floor"][0]), max(int(tree.state["depth"][0]), 0)
    return (floor + np.flatnonzero(tree.frames["others"][floor:depth])[:1]).tolist()


def _hand_over(giver: Tree, taker: Tree, depth: int) -> None:
    """The giver keeps the child at `depth`; the taker gets the rest of that node."""
    begin, end = giver.starts[depth, [0, giver.frames["rows"][depth]]]
    taker.keys[begin:end] = giver.keys[begin:end]
    for name in ("frames", "starts", "row_ids", "price", "is_open"):
        getattr(taker, name)[depth] = getattr(giver, name)[depth]
    taker.chosen[:] = giver.chosen
    taker.state["floor"] = taker.state["depth"] = depth
    giver.state["floor"] = depth + 1
