"""Dimension-wise search for teams: reassign any one member of each, and those left out."""

import numpy as np

from ambs.arrays import Ints
from ambs.solvers.dual import settings
from ambs.solvers.dual.heuristics.assignment import Side, assign
from ambs.solvers.dual.heuristics.dimensionwise import DimensionwiseSearch, Step
from ambs.solvers.dual.state import Strategy
from ambs.task import MISSING


class TeamSearch(DimensionwiseSearch):
    """It only improves a solution: one table alone bounds nothing here."""

    _PATIENCE = settings.TEAM_PATIENCE

    def begin(self) -> Strategy:
        yield from self.polish(self._state.solution)

    def _reassign(self, tuples: Ints, slot: int, filled: int = 0, blur: float = 0) -> Step:
        rng, tables = self._state.rng, self._tables
        yield 5 * settings.WORK_PER_PYTHON_STEP
        if not len(tuples):
            return tuples
        kept = rng.permuted(tuples, axis=1)
        places = np.maximum(self._state.table.capacity[1:], 1)
        if not tables.is_complete:  # A sparse assignment takes an item once, so the blank stays.
            is_blank = places[kept[:, slot]] > 1
            kept[is_blank] = np.roll(kept[is_blank], 1, axis=1)
        taken, kept[:, slot] = kept[:, slot].copy(), MISSING
        room = places - np.bincount(kept[kept != MISSING], minlength=len(places))
        free = self._singles(slot).repeat(room, axis=0)
        left, right = Side(kept, np.full(len(kept), np.inf)), Side(free, np.zeros(len(free)))
        found = yield from assign(
            self._state.context, tables, left, right, 0, None, blur, rng if blur else None
        )
        if not blur and not found.saves(np.searchsorted(free[:, slot], taken)):
            return tuples
        return np.sort(np.maximum(kept, free[found.right]), axis=1)
