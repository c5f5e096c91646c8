"""For pair tables: build and improve solutions by two-way assignments, and bound by them.

To *deal* some slots is to take their members out of every tuple, and give them back in the best
way. Dealing the slots in one by one builds a solution, and dealing each again improves it. The
optimum of each table alone gives that table's shares, and so prices and a bound.
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.problem.sources.tables import is_full
from ambs.solvers.dual import settings
from ambs.solvers.dual.heuristics.assignment import Assignment, Side, assign
from ambs.solvers.dual.heuristics.merging import merge_in
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE, Table
from ambs.task import MISSING

_Step: TypeAlias = Generator[float, None, Ints]
"""Yields its work, and returns tuples as their members (int32)."""


def can_deal(table: Table) -> bool:
    """Whether two-way assignments apply, and their dense matrices are in step with the tables."""
    if table.paired is None or table.one_set or table.is_shared:
        return False
    largest = math.prod(sorted(table.sizes)[-2:])
    return largest <= max(settings.MOST_DEALT_ENTRIES, 4 * table.paired.tables.entries)


class Dealer:
    """Tuples here have their slots in the table's order."""

    def __init__(self, state: State) -> None:
        assert state.table.paired is not None
        table, self._paired = state.table, state.table.paired
        self._state, self._tables, self._slots = state, self._paired.tables, len(table.sizes)
        self._price = np.concatenate([table.skip[: table.row_only], table.penalty[1:]])
        if not all(map(is_full, self._tables.tables.values())) or table.has_missing:
            spread = self._tables.dearest() - self._tables.share.min() * self._slots**2
            self._price[self._price == np.inf] = 2 * table.rows * spread + 1
        self._duals: dict[int, Floats] = {}

    def begin(self) -> Strategy:
        """What a user would do with a LAP solver: build, bound, and deal until nothing improves."""
        state, slots = self._state, np.arange(self._slots)
        tuples = yield from self._rebuilt(np.empty((0, self._slots), np.int32), slots[1:])
        self._offer(tuples)
        for s, t in self._tables.pairs():
            yield from self._share_out(s, t)
        state.try_prices(self._prices())
        for slot in range(self._slots):
            self._duals[slot] = self._tables.share_sums()[self._tables.items(slot)]
        yield from self._descend(tuples, slots, is_offered=True)

    def run(self) -> Strategy:
        """Shake the best solution and descend, for ever."""
        state, count = self._state, self._slots
        while count > 2:
            tuples = self._tuples_of(state.solution)
            slots, kind = state.rng.permutation(count), state.rng.random()
            shaken = slots[: state.rng.integers(2, count)]
            if kind < settings.REGROUPED_SHARE and count > 3:
                tuples = yield from self._deal(tuples, np.isin(np.arange(count), shaken))
            elif kind < settings.REGROUPED_SHARE + settings.REBUILT_SHARE and count > 3:
                tuples = yield from self._rebuilt(tuples, shaken)
            else:
                blur = self._usual_cost * 2 ** state.rng.uniform(*settings.BLUR_POWERS)
                for slot in shaken:
                    tuples = yield from self._deal(tuples, np.arange(count) == slot, blur=blur)
            self._offer((yield from self._descend(tuples, slots[::-1])))

    def polish(self, solution: Ints) -> _Step:
        """Take a solution to a local optimum."""
        tuples = yield from self._descend(self._tuples_of(solution), np.arange(self._slots))
        return self._state.table.solution_of(tuples)

    def _tuples_of(self, solution: Ints) -> Ints:
        table = self._state.table
        chosen = table.take(solution[solution != HOLE])
        chosen = chosen.only(~chosen.is_skip)
        return table.members(chosen.row, chosen.columns).astype(np.int32)

    @cached_property
    def _usual_cost(self) -> float:
        """The spread of the costs of a good solution's tuples, for each of their members."""
        chosen = self._state.chosen
        costs = chosen.cost[~chosen.is_skip]
        return float(costs.std() / math.sqrt(self._slots) if len(costs) else 0) or 1.0

    def _offer(self, tuples: Ints) -> None:
        merge_in(self._state, self._state.table.solution_of(tuples))

    def _descend(self, tuples: Ints, order: Ints, is_offered: bool = False) -> _Step:
        """Deal each slot in turn until none improves."""
        total, settled, turn = self._total(tuples), 0, 0
        while settled < self._slots:
            dealt = yield from self._deal(
                tuples, np.arange(self._slots) == order[turn % len(order)]
            )
            after, turn, settled = self._total(dealt), turn + 1, settled + 1
            if after < total:
                tuples, total, settled = dealt, after, 1
                if is_offered:
                    self._offer(tuples)
        return tuples

    def _total(self, tuples: Ints) -> float:
        """The cost of tuples, less the finite prices that their members save."""
        saved = self._prices_of(tuples)
        return math.fsum(np.append(self._tables.costs(tuples), -saved[saved < np.inf]))

    def _prices_of(self, members: Ints) -> Floats:
        return np.where(members == MISSING, 0, self._price[members + self._tables.first])

    def _rebuilt(self, tuples: Ints, slots: Ints) -> _Step:
        """Empty some slots, and deal them in one by one."""
        is_in = ~np.isin(np.arange(self._slots), slots)
        tuples = np.where(is_in, tuples, np.int32(MISSING))
        for slot in slots:
            is_in[slot] = True
            tuples = yield from self._deal(tuples, np.arange(self._slots) == slot, is_in)
        return tuples

    def _deal(
        self, tuples: Ints, is_dealt: Flags, is_in: Flags | None = None, blur: float = 0
    ) -> _Step:
        """Deal some slots. While a solution is built, only those that are `is_in` count."""
        is_in = np.ones(self._slots, bool) if is_in is None else is_in
        present, tables = int(is_in.sum()), self._tables
        size = max(tables.min_size - self._slots + present, 2)
        weight = (present - 1) / (self._slots - 1)
        left, right = (
            self._side(tuples, own, size - int(other.sum()), size, weight)
            for own, other in ((is_in & ~is_dealt, is_dealt), (is_dealt, is_in & ~is_dealt))
        )
        is_turned = len(left.members) > len(right.members)
        left, right = (right, left) if is_turned else (left, right)
        joined = np.empty((0, self._slots), np.int32)
        is_alone = [np.ones(len(side.members), bool) for side in (left, right)]
        if len(left.members):
            slot = int(is_dealt.argmax())
            is_known = is_dealt.sum() == 1 and present == self._slots and not is_turned
            guess = self._duals.get(slot) if is_known else None
            rng = self._state.rng if blur else None
            found = yield from assign(tables, left, right, size, guess, blur, rng)
            if is_known and not blur:
                self._duals[slot] = found.right_duals
            joined = np.maximum(left.members, right.members[found.right])
            parts = tables.costs(left.members) + tables.costs(right.members)[found.right]
            pays = tables.costs(joined) - parts < left.stay + right.stay[found.right]
            pays &= (joined != MISSING).sum(axis=1) >= size
            joined, is_alone[0], is_alone[1][found.right] = joined[pays], ~pays, ~pays
        tuples = np.concatenate([joined, left.members[is_alone[0]], right.members[is_alone[1]]])
        yield 10 * settings.WORK_A_PYTHON_STEP + 10 * tuples.size * self._slots
        return tuples[(tuples != MISSING).sum(axis=1) >= size]

    def _side(self, tuples: Ints, slots: Flags, least: int, size: int, weight: float) -> Side:
        """What tuples hold in some slots, and the items in none, if of at least `least` members.

        One that is below `size` is no match alone, and its members then pay their prices.
        """
        members = np.where(slots, tuples, np.int32(MISSING))
        parts = [members[(members != MISSING).sum(axis=1) >= max(least, 2)]]
        for slot in np.flatnonzero(slots) if least <= 1 else ():
            is_free = np.ones(self._tables.size[slot] + 1, bool)
            is_free[parts[0][:, slot]] = False
            parts.append(np.full((is_free[:-1].sum(), self._slots), MISSING, np.int32))
            parts[-1][:, slot] = np.flatnonzero(is_free[:-1])
        members = np.concatenate(parts)
        stay = weight * self._prices_of(members).sum(axis=1) - self._tables.costs(members)
        return Side(members, np.where((members != MISSING).sum(axis=1) >= size, 0, stay))

    def _share_out(self, s: int, t: int) -> Strategy:
        """Solve one table alone, and make its duals the shares."""
        table, tables, nothing = (
            self._state.table,
            self._tables,
            np.empty((0, self._slots), np.int32),
        )
        left, right = (
            self._side(nothing, np.arange(self._slots) == at, 1, 2, 1 / (self._slots - 1))
            for at in (s, t)
        )
        if table.has_missing:
            left.stay[:], right.stay[:] = np.minimum(left.stay, 0), np.minimum(right.stay, 0)
        elif tables.size[s] == table.rows:  # what the rows pay to skip is shared among the tables
            skip = self._price[: table.rows] / len(tables.pairs())
            left.stay[:] = skip if s == 0 else left.stay + skip.min()
        found: Assignment = yield from assign(tables, left, right, 2)
        # The duals of a square problem may all shift. Each side's must stay below its `stay`.
        shift = (right.stay - found.right_duals).min()
        if tables.size[s] == tables.size[t]:
            shift = min(max((found.left_duals - left.stay).max(), 0), shift)
        tables.set_shares(s, t, found.right_duals + (shift if math.isfinite(shift) else 0))

    def _prices(self) -> Floats:
        """The shares' prices. A set as large as the rows may have them all lowered, for nothing."""
        table, price = self._state.table, self._paired.share_prices()
        for side in range(self._slots - 1) if table.is_aligned else ():
            span = table.span(side)
            if span.stop - span.start == table.rows:
                price[span] -= max((price[span] - table.penalty[span]).max(), 0)
        return price
