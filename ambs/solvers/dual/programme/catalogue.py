"""The tuples of low reduced cost, from a source that may be far too large to list."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.cheapest import Heaps, keep_cheapest
from ambs.kernels.dual.pair_search import Query
from ambs.solvers.dual import settings
from ambs.solvers.dual.compact import listed_if_few, thinned
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.table.layout import Layout
from ambs.solvers.dual.table.pair_tables import PairTables
from ambs.task import MISSING, Grid, Listing, Pairs, Task
from ambs.task.conversion import finite_range

_BLOCK, _WORK_PER_MEMBER = 2**16, 5
_EPSILON = 2.0**-52
_ENDLESS, _NO_ROOM = 2**62, np.empty(0, np.int64)


class Wish(NamedTuple):
    """How many tuples the items of each set want. Up to `jitter` is added at random to costs."""

    depths: Ints
    jitter: float
    salt: int


class Catalogue(Protocol):
    """A reduced cost is a tuple's cost less its members' duals. Work is charged to the context.

    Attributes
    ----------
    size
        How many tuples there are, at most.
    """

    size: float

    def shares(self) -> Floats:
        """Duals at which no reduced cost is negative, with no search."""

    def dearest(self) -> float:
        """A cost that no tuple is above."""

    def costs_of(self, tuples: Ints) -> Floats:
        """Look up allowed tuples."""

    def cheapest(self, dual: Floats, wish: Wish) -> tuple[Ints, Floats, Floats]:
        """Each item's cheapest tuples, perhaps twice; their costs; and each item's floor."""

    def below(self, dual: Floats, ceiling: float, most: int) -> tuple[Ints, Floats] | None:
        """All tuples up to a reduced cost, and their costs. None if there are too many."""

    def error(self, dual: Floats) -> float:
        """How far above its ceiling `below` may reach, for one near 0."""


def catalogue_of(task: Task, context: Context) -> Catalogue:
    """Choose the quickest form."""
    source = listed_if_few(thinned(task), context.workers, context.budget).source
    if isinstance(source, Pairs):
        return Searched(task, source, context)
    assert isinstance(source, Grid | Listing)
    return Stored(task, source, context)


class Stored:
    """An array or a list, which is read in blocks."""

    def __init__(self, task: Task, source: Grid | Listing, context: Context) -> None:
        self._task, self._source, self._context = task, source, context
        self._costs, self.size = source.costs.ravel(), float(source.costs.size)
        self._least, self._dearest = finite_range(self._costs) if self.size else (0.0, 0.0)

    def shares(self) -> Floats:
        task, least = self._task, self._least if self._least < np.inf else 0.0
        if task.source.has_missing:
            return np.minimum(task.capacity, 1) * min(least, 0.0)
        share = math.nextafter(least / len(task.shape), -math.inf) if least else 0.0
        return np.full(len(task.capacity), share)

    def dearest(self) -> float:
        return max(self._dearest, 0)

    def costs_of(self, tuples: Ints) -> Floats:
        return self._task.source.costs_of(tuples)

    def cheapest(self, dual: Floats, wish: Wish) -> tuple[Ints, Floats, Floats]:
        task = self._task
        start = np.append(0, np.repeat(wish.depths, task.shape[: len(wish.depths)]).cumsum())
        heaps = Heaps(start, np.full(start[-1], np.inf), np.full(start[-1], -1))
        for offset, tuples, reduced in self._blocks(dual):
            keep_cheapest(tuples, reduced, offset, task.first, wish.jitter, wish.salt, heaps)
        floors = np.minimum.reduceat(heaps.value, start[:-1]) - wish.jitter
        return *self._described(heaps.number[heaps.number >= 0]), self._lowered(floors, dual)

    def below(self, dual: Floats, ceiling: float, most: int) -> tuple[Ints, Floats] | None:
        found, ceiling = [np.empty(0, np.int64)], -float(self._lowered(np.array(-ceiling), dual))
        for offset, _, reduced in self._blocks(dual):
            found.append(offset + np.flatnonzero((reduced <= ceiling) & (reduced < np.inf)))
            if (most := most - len(found[-1])) < 0:
                return None
        return self._described(np.concatenate(found))

    def error(self, dual: Floats) -> float:
        return _EPSILON * len(self._task.shape) ** 2 * float(np.abs(dual).max())

    def _lowered(self, values: Floats, dual: Floats) -> Floats:
        """Allow for the rounding in reduced costs of about these sizes."""
        return values * (1 - 4 * _EPSILON * np.sign(values)) - self.error(dual)

    def _blocks(self, dual: Floats) -> Iterator[tuple[int, Ints, Floats]]:
        """Yield the number of a first tuple, some tuples from it on, and their reduced costs."""
        task, source = self._task, self._source
        duals = [
            np.append(dual[at : at + n], 0) for at, n in zip(task.first, task.shape, strict=True)
        ]
        tuples, step = source.tuples if isinstance(source, Listing) else None, _BLOCK
        if isinstance(source, Grid):
            for each, dummy in zip(duals, source.dummy, strict=True):
                each[dummy] = 0
            stride = len(self._costs) // task.shape[0]
            step = min(max(_BLOCK // stride, 1) * stride, len(self._costs))
            pattern = np.column_stack(np.unravel_index(np.arange(step), task.shape)).astype(
                np.int32
            )
            heads = pattern[:, 0].copy()
            others = sum(
                each[members] for each, members in zip(duals[1:], pattern.T[1:], strict=True)
            )
        for offset in range(0, len(self._costs), step):
            self._context.poll()
            costs = self._costs[offset : offset + step]
            self._context.work += _WORK_PER_MEMBER * len(costs) * len(duals)
            if tuples is None:
                pattern[:, 0] = heads + offset // stride
                block = pattern[: len(costs)]
                paid = duals[0][block[:, 0]] + others[: len(costs)]
            else:
                block = np.ascontiguousarray(tuples[offset : offset + step], np.int32)
                paid = sum(each[members] for each, members in zip(duals, block.T, strict=True))
            yield offset, block, costs - paid

    def _described(self, numbers: Ints) -> tuple[Ints, Floats]:
        if isinstance(self._source, Listing):
            return self._source.tuples[numbers].astype(np.int32), self._costs[numbers]
        tuples = np.column_stack(np.unravel_index(numbers, self._task.shape)).astype(np.int32)
        tuples[tuples == self._source.dummy] = MISSING
        return tuples, self._costs[numbers]


class Searched:
    """Pair tables, in which a pruned search starts from each item."""

    def __init__(self, task: Task, source: Pairs, context: Context) -> None:
        layout = Layout(task)
        self._task, self._context, self._order = task, context, layout.order
        self._tables = PairTables(source, layout)
        self._sets = self._order[: 1 if task.one_set else None]
        self._items = np.concatenate([task.first[s] + np.arange(task.shape[s]) for s in self._sets])
        self.size = math.inf
        quota = context.budget.seconds * 1e9 * settings.PRICING_SHARE / len(self._items)
        self._quota = int(np.clip(quota, *settings.SEARCH_QUOTAS))

    def shares(self) -> Floats:
        shares, size = np.empty(len(self._items)), np.abs(self._tables.share).sum(axis=0)
        shares[self._items] = self._tables.share_sums() - _EPSILON * len(self._order) * size
        return shares

    def dearest(self) -> float:
        return self._tables.dearest()

    def costs_of(self, tuples: Ints) -> Floats:
        return self._tables.costs(tuples[:, self._order])

    def cheapest(self, dual: Floats, wish: Wish) -> tuple[Ints, Floats, Floats]:
        floors, parts = np.empty(len(dual)), []
        for slot, given in enumerate(self._sets):
            items = np.arange(len(dual))[self._tables.items(slot)]
            query = self._query(dual, items, math.inf)._replace(
                leads=False, depth=int(wish.depths[given]), jitter=wish.jitter, salt=wish.salt
            )
            found = self._tables.search(query, self._context)
            assert found is not None
            self._context.work += found.work
            floors[self._items[items]] = found.least - wish.jitter * len(self._order)
            parts.append(found.members)
        return *self._described(np.concatenate(parts)), self._lowered(floors, dual)

    def below(self, dual: Floats, ceiling: float, most: int) -> tuple[Ints, Floats] | None:
        heads = len(dual) if self._task.source.has_missing else self._tables.size[0]
        ceiling = math.nextafter(-float(self._lowered(np.array(-ceiling), dual)), math.inf)
        query = self._query(dual, np.arange(heads), ceiling)
        query = query._replace(quota=int(settings.SEARCH_QUOTAS[1]))
        found = self._tables.search(query, self._context, most)
        self._context.work += settings.WORK_PER_CALL if found is None else found.work
        return found and self._described(found.members)

    def error(self, dual: Floats) -> float:
        # As in `Paired.error`: four roundings for each pair of slots, of what cancels in a tuple.
        tables, dual = self._tables, dual[self._items]
        size = np.abs(tables.share).sum(axis=0) + np.abs(dual)
        cancelled = float((size - np.maximum(tables.share_sums() - dual, 0)).max())
        return 2 * _EPSILON * len(self._order) ** 2 * cancelled

    def _lowered(self, values: Floats, dual: Floats) -> Floats:
        return values * (1 - 4 * _EPSILON * len(self._order) * np.sign(values)) - self.error(dual)

    def _query(self, dual: Floats, items: Ints, ceiling: float) -> Query:
        tables, ceilings = self._tables, np.full(len(items), ceiling)
        base, anchors = tables.share_sums() - dual[self._items], tables.anchors(items)
        return Query(
            tables.share, base, anchors, ceilings, True, 0, self._quota, 0.0, 0, _ENDLESS, _NO_ROOM
        )

    def _described(self, members: Ints) -> tuple[Ints, Floats]:
        tuples = np.empty_like(members)
        tuples[:, self._order] = members
        return tuples, self._tables.costs(members)
