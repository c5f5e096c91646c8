"""The rule that ends a run early: it has long gained nothing, and has no gain or proof in sight."""

import math
from collections.abc import Callable

from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers.dual import settings


class Watch:
    """Follows a route, or the searches of the pieces, by their work, so that runs repeat.

    Parameters
    ----------
    has_hope
        Whether what is being followed expects a gain or a proof, however long it has been idle.
    """

    def __init__(self, record: Record, budget: Budget, has_hope: Callable[[], bool]) -> None:
        self._record, self._budget, self._has_hope = record, budget, has_hope
        self._best, self._distance = record.best, math.inf
        self._work = self._gained_at = self._hoped_at = 0.0

    def note(self, work: float) -> None:
        """Count a turn, and end the run if it has stalled and its budget allows that."""
        record = self._record
        if not self._budget.may_stall or work == math.inf:
            return
        self._work += work
        if record.best is None or record.proved or self._has_gained():
            self._gained_at = self._hoped_at = self._work
        elif self._has_hope():
            self._hoped_at = self._work
        is_long = self._work > (1 + settings.STALL_RATIO) * self._gained_at
        if is_long and self._work > self._hoped_at + settings.STALL_WORK:
            self._budget.stall()

    def _has_gained(self) -> bool:
        """Whether there is a better solution, or the bound has closed a fair part of the gap."""
        best, distance = self._record.best, self._record.distance
        if best is self._best and distance >= (1 - settings.BOUND_GAIN) * self._distance:
            return False
        self._best, self._distance = best, distance
        return True
