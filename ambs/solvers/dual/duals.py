"""Column prices, the bound that they prove, and the triples that they single out."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.pricing import Shortlists, collect, price_rows, shortlist
from ambs.solvers.dual.table import Table, Triples

CELLS_A_CALL = 2_000_000


class Duals:
    """Prices for a table. `poll` is called between short kernel calls, and may raise.

    A solution costs `bound` plus its *excess*: the reduced costs of its cells and the penalties
    of the columns that it leaves out. No term is negative, so a solution with an excess of at
    most ``gap`` lies within ``muscle(gap)``.
    """

    def __init__(self, table: Table, price: Floats, poll: Callable[[], None]) -> None:
        self._table, self._poll = table, poll
        self._cores: dict[int, Triples] = {}
        self.price = np.where(table.required, price, np.minimum(price, 0))
        self.price[0] = 0
        self.penalty = np.where(table.required, np.inf, -self.price)
        self.row_price = np.empty(table.rows)
        for first, last in self._blocks():
            price_rows(table.cells, self.price, self.row_price, first, last)
        total = math.fsum(np.concatenate([self.row_price, self.price]).tolist())
        size = np.abs(self.row_price).sum() + table.rows * np.abs(self.price).max() + abs(total)
        # Covers the two roundings in each row's price and in each reduced cost, and the sum's.
        self.margin = 2.0**-50 * float(size)
        self.bound = total - self.margin

    def gap_to(self, total: float) -> float:
        """The largest excess of a solution that costs at most `total`, rounded up."""
        return (total - self.bound) * (1 + 2.0**-48)

    def reduced(self, triples: Triples) -> Floats:
        """Reduced costs."""
        first, second = self.price[triples.pairs].T
        return triples.cost - first - second - self.row_price[triples.row]

    def muscle(self, gap: float, most: int) -> Triples | None:
        """Every cell with a reduced cost within `gap`, or None if there are over `most`."""
        cells = self._table.cells
        found, count = np.empty(min(most, len(cells.cost)) + 1, np.int64), 0
        for first, last in self._blocks():
            count += collect(cells, self.price, self.row_price, gap, found[count:], first, last)
            if count > most:
                return None
        return self._table.take(found[:count].copy())

    def core(self, depth: int) -> Triples:
        """The `depth` cheapest cells of every item."""
        if depth not in self._cores:
            self._cores[depth] = self._table.take(self.cheapest(depth))
        return self._cores[depth]

    @cached_property
    def spread(self) -> float:
        """The reduced cost of a row's typical runner-up: the scale of the search."""
        return self.typical(self.core(6), 6 * self._table.rows)

    def typical(self, triples: Triples, count: int) -> float:
        """A positive reduced cost below which there are about `count` of these triples."""
        reduced = self.reduced(triples)
        position = min(count, len(reduced) * 3 // 4)
        value = float(np.partition(reduced, position)[position]) if len(reduced) else 0.0
        if self._table.whole:
            return max(value, 1.0)
        positive = reduced[reduced > self.margin]
        return max(value, float(positive.min())) if len(positive) else 1.0

    def cheapest(self, depth: int, blur: float = 0.0, beside: Triples | None = None) -> Ints:
        """The `depth` cheapest cells of every item, or all cells if that is about as many.

        Up to `blur` is added to each cost at random. Cells that clash with `beside` are left out.
        """
        table, price, row_price = self._table, self.price.copy(), self.row_price.copy()
        if beside is not None:
            price[beside.pairs], row_price[beside.row], price[0] = -np.inf, -np.inf, 0
        elif len(table.cells.cost) <= 2 * depth * table.rows:
            return np.flatnonzero(table.cells.cost < np.inf)
        # An optional column with no price has no list: a long axis of them would swamp the rest.
        wanted = np.concatenate([np.ones(table.rows, bool), table.required | (self.price < 0)])
        shape = len(wanted), depth
        worst = np.where(wanted, np.inf, -np.inf)
        lists = Shortlists(np.full(shape, np.inf), np.full(shape, -1), worst)
        jitter = max(blur, 0.01 if table.whole else max(self.margin, table.noise, 1e-280))
        salt = hash(self.bound) % 2**40
        for first, last in self._blocks():
            shortlist(table.cells, price, row_price, jitter, salt, lists, first, last)
        skips = table.cells.starts[:-1][table.may_skip & (row_price > -np.inf)]
        cells = distinct(lists.cell[wanted].ravel(), skips)
        return cells[cells >= 0]

    def _blocks(self) -> Iterator[tuple[int, int]]:
        rows = self._table.rows
        stride = max(1, rows * CELLS_A_CALL // len(self._table.cells.cost))
        for first in range(0, rows, stride):
            self._poll()
            yield first, min(first + stride, rows)


def distinct(*groups: Ints) -> Ints:
    """The sorted union of groups of cells; several times faster than ``np.unique``."""
    cells = np.sort(np.concatenate(groups))
    return cells[np.append(True, cells[1:] != cells[:-1])]
