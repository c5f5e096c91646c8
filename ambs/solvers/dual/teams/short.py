"""Where only a few teams are full, keep those, and search the short ones as a task of their own.

Pairs and trios have far stronger methods than the trios and fours that a blank makes of them. The
search bounds nothing, since other full teams may be better, so it gets only a part of the time.
"""

import dataclasses
from fractions import Fraction
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Ints
from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers.dual.teams.blank import RecordView, short_teams
from ambs.task import MISSING, Pairs, Task

_SHORT_SIZES = 2, 3
"""Larger teams are annealed, which goes as well with a blank."""
_MOST_FULL = 0.04
"""Of the teams. With more, their greedy choice loses what the others gain."""
_TIME_SHARE = 2 / 3
"""Of the time left. The rest is for moving the full teams too, and for a bound."""


def has_few_full_teams(task: Task) -> bool:
    """Whether the short teams are worth a search of their own."""
    assert task.teams is not None
    is_few = task.teams - short_teams(task) <= _MOST_FULL * task.teams
    return is_few and len(task.shape) - 1 in _SHORT_SIZES


def among_short_teams(task: Task, budget: Budget, record: Record) -> tuple[Task, Budget, Record]:
    """The task of those in the short teams of the record's solution, with its budget and record."""
    assert isinstance(task.source, Pairs) and record.tuples is not None
    full, slots = record.tuples[record.tuples[:, -1] != MISSING], len(task.shape) - 1
    items = np.delete(np.arange(task.shape[0]), full.ravel())
    table = task.source.tables[0, 1][np.ix_(items, items)]
    rest = dataclasses.replace(
        task,
        shape=(len(items),) * slots,
        source=Pairs(dict.fromkeys(combinations(range(slots), 2), table), slots, one_set=True),
        capacity=task.capacity[items],
        price=task.price[items],
        teams=None,
    )
    return rest, _PartOfBudget(budget), _ShortRecord(record, full, items)


class _PartOfBudget(Budget):
    """It ends with the whole, if not sooner. Its own end or stall leaves the whole as it is."""

    def __init__(self, whole: Budget) -> None:
        super().__init__(_TIME_SHARE * whole.remaining(), whole.may_stall)
        self._whole = whole

    def spent(self) -> bool:
        return self._whole.spent() or super().spent()


class _ShortRecord(RecordView):
    """Takes teams of some `items`, which make a solution with the `full` teams, and no bounds."""

    def __init__(self, record: Record, full: Ints, items: Ints) -> None:
        super().__init__(record)
        self._full, self._items = full, items

    @property
    def tuples(self) -> Ints:
        tuples = self._record.tuples
        assert tuples is not None
        return np.searchsorted(self._items, tuples[tuples[:, -1] == MISSING, :-1])

    def offer(self, solution: ArrayLike) -> None:
        short = np.pad(self._items[np.asarray(solution)], ((0, 0), (0, 1)), constant_values=MISSING)
        self._record.offer(np.concatenate([self._full, short]))

    def raise_bound(self, bound: float | Fraction) -> None:
        pass
