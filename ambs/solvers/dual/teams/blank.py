"""Make teams of two sizes into teams of one, by adding a *blank*: an item that fills short teams.

The blank is required, and has a place for each short team. Being one item, it cannot be in a team
twice, and each solution is stated in only one way; as many blanks with one place each would repeat
it in all their orders, and crowd out every list of cheap tuples. It is the last item, so it never
heads a row.

All its pairs have one cost, which adds the same to every total. That is the usual cost of an
item's cheapest pair, since the searches of pair tables prune by such costs.
"""

import dataclasses
import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Ints
from ambs.problem.sources import tables
from ambs.record import Record
from ambs.task import MISSING, Pairs, Task


def short_teams(task: Task) -> int:
    """How many of a task's teams lack a member."""
    assert task.teams is not None
    return task.teams * len(task.shape) - task.shape[0]


def with_blank(task: Task, record: Record) -> tuple[Task, Record]:
    """The task in which all teams are full, and a record that takes its solutions and bounds."""
    assert isinstance(task.source, Pairs)
    items, slots, places = task.shape[0], len(task.shape), short_teams(task)
    cost = least_cost(task.source.tables[0, 1], 0.5)
    table = _bordered(task.source.tables[0, 1], cost)
    if tables.is_dense(table):
        # The task goes on with the same costs as a part of the new table, so the old one is freed.
        same = dict.fromkeys(task.source.tables, table[:items, :items])
        object.__setattr__(task, "source", task.source.with_tables(same))
    full = dataclasses.replace(
        task,
        shape=(items + 1,) * slots,
        source=Pairs(dict.fromkeys(task.source.tables, table), slots, one_set=True),
        capacity=np.append(task.capacity, places),
        price=np.append(task.price, np.inf),
        teams=None,
    )
    added = Fraction(cost) * places * (slots - 1)
    if not task.integral or task.depth is not None:
        added += abs(added) * slots**2 / 2**53  # for what it adds to the rounding of a team's sum
    return full, _BlankRecord(record, items, added)


class RecordView(Record):
    """A run's record, for a search of a related task. A subclass translates what passes."""

    def __init__(self, record: Record) -> None:
        self._record = record

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record, name)


class _BlankRecord(RecordView):
    """Takes teams with the `blank`, and bounds on totals to which its pairs have `added`."""

    def __init__(self, record: Record, blank: int, added: Fraction) -> None:
        super().__init__(record)
        self._blank, self._added = blank, added

    @property
    def tuples(self) -> Ints | None:
        tuples = self._record.tuples
        return None if tuples is None else np.where(tuples == MISSING, self._blank, tuples)

    def offer(self, solution: ArrayLike) -> None:
        tuples = np.asarray(solution)
        self._record.offer(np.where(tuples == self._blank, MISSING, tuples))

    def raise_bound(self, bound: float | Fraction) -> None:
        if math.isfinite(bound):
            self._record.raise_bound(Fraction(bound) - self._added)


def least_cost(table: tables.Table, share: float) -> float:
    """A quantile of the rows' least costs. It is one of them, and so whole if they are."""
    if tables.is_dense(table):
        least = table.min(axis=1)
    else:
        least = np.minimum.reduceat(table.data, table.indptr[:-1][tables.degrees(table, 0) > 0])
    least = np.sort(least[least < np.inf])
    return float(least[int(share * (len(least) - 1))]) if len(least) else 0.0


def _bordered(table: tables.Table, cost: float) -> tables.Table:
    """A table with one more item, which has this cost with each of the others."""
    items = table.shape[0]
    if tables.is_dense(table):
        table = np.pad(table, (0, 1), constant_values=cost)
        table[items, items] = np.inf
        return table
    ends, costs = table.indptr[1:], np.full(items, cost)
    data = np.append(np.insert(table.data, ends, cost), costs)
    indices = np.append(np.insert(table.indices, ends, items), np.arange(items, dtype=np.int32))
    starts = np.append(table.indptr + np.arange(items + 1), len(data))
    return type(table)((data, indices, starts), shape=(items + 1, items + 1))
