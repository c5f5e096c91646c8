"""Dimension-wise search of pair tables: build, improve and bound by two-way assignments.

To *reassign* a slot is to take its members out of every tuple, and give them back in the best
way. Assigning the slots one by one builds a solution, and reassigning each improves it. The
optimum of each table alone gives that table's shares, and so prices and a bound.

Karapetyan and Gutin, Local search heuristics for the multidimensional assignment problem, Journal
of Heuristics 17 (2011).
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.solvers.dual import settings
from ambs.solvers.dual.heuristics import capacities
from ambs.solvers.dual.heuristics.assignment import Assignment, Side, assign
from ambs.solvers.dual.heuristics.merging import merge_in
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE, Table
from ambs.task import MISSING

Step: TypeAlias = Generator[float, None, Ints]
"""Yields its work, and returns tuples as their members (int32)."""


_NONE = np.int32(MISSING)


def can_reassign(table: Table) -> bool:
    """Whether two-way assignments apply. The only capacity in a table of teams is the blank's."""
    if table.paired is None:
        return False
    if table.one_set:
        return not table.has_missing
    return not table.is_shared or (not table.has_missing and capacities.is_dense_enough(table))


class DimensionwiseSearch:
    """Tuples here have their slots in the table's order."""

    _PATIENCE = 1
    """The rounds without a saving that end a descent."""

    def __init__(self, state: State) -> None:
        assert state.table.paired is not None
        table, self._paired = state.table, state.table.paired
        self._state, self._tables, self._slots = state, self._paired.tables, len(table.sizes)
        self._price = np.concatenate([table.skip[: table.row_only], table.penalty[1:]])
        is_complete = self._tables.is_complete and not table.has_missing
        self._is_plain = is_complete and table.is_tight and not table.may_skip
        self._least_total = math.inf
        if not is_complete:
            spread = self._tables.dearest() - self._tables.share.min() * self._slots**2
            self._price[self._price == np.inf] = 2 * table.rows * spread + 1
        self._duals: dict[int, Floats] = {}

    def begin(self) -> Strategy:
        """As a user would with a LAP solver: build, reassign until nothing improves, and bound.

        A few tables are bounded first, since their duals speed up the assignments. With
        capacities, one table alone bounds little, so the best solution is only improved.
        """
        if self._state.table.is_shared:
            yield from self.polish(self._state.solution)
            return
        slots, is_few = np.arange(self._slots), self._slots <= 3
        tuples = self._singles(0)
        for slot in range(1, self._slots):
            tuples = yield from self._reassign(tuples, slot, filled=slot + 1)
        self._offer(tuples)
        if is_few:
            yield from self._bound()
        elif self._state.table.whole:  # with ties, a plain descent ends by chance
            tuples = yield from self._shaken(tuples, slots, 1)
        yield from self._descend(tuples, slots)
        if not is_few:
            yield from self._bound()

    def run(self) -> Strategy:
        """Shake the best solution and descend, for ever."""
        state, power = self._state, 0.0
        while True:
            slots = state.rng.permutation(self._slots)
            tuples = yield from self._shaken(self._tuples_of(state.solution), slots, power)
            yield from self._descend(tuples, slots)
            power = state.rng.uniform(*settings.BLUR_POWERS)

    def _shaken(self, tuples: Ints, order: Ints, power: float) -> Step:
        """Reassign round and round, with costs that are ever less blurred."""
        blur = self._usual_cost * 2**power
        for part in np.linspace(1, 0, settings.BLURRED_SWEEPS, endpoint=False):
            for slot in order:
                tuples = yield from self._reassign(tuples, slot, blur=part * blur)
        return tuples

    def _bound(self) -> Strategy:
        for s, t in self._tables.pairs():
            yield from self._share_out(s, t)
        self._state.try_prices(self._prices())
        self._state.raise_bound(self._paired.floor())
        sums = self._tables.share_sums()
        self._duals = {slot: sums[self._tables.items(slot)] for slot in range(self._slots)}

    def polish(self, solution: Ints) -> Step:
        """Take a solution to a local optimum."""
        tuples = yield from self._descend(self._tuples_of(solution), np.arange(self._slots))
        return self._state.table.solution_of(tuples)

    def _tuples_of(self, solution: Ints) -> Ints:
        table = self._state.table
        chosen = table.take(solution[solution != HOLE])
        chosen = chosen.only(table.is_match(chosen))
        return table.members(chosen.row, chosen.columns).astype(np.int32)

    @cached_property
    def _usual_cost(self) -> float:
        """The spread of the costs of a good solution's tuples, for each of their members."""
        chosen = self._state.chosen
        costs = chosen.cost[self._state.table.is_match(chosen)]
        return float(costs.std() / math.sqrt(self._slots) if len(costs) else 0) or 1.0

    def _offer(self, tuples: Ints) -> None:
        merge_in(self._state, self._state.table.solution_of(tuples))

    def _descend(self, tuples: Ints, order: Ints) -> Step:
        """Reassign each slot in turn until none improves, offering the tuples after each round."""
        settled, enough = 0, self._PATIENCE * self._slots
        while settled < enough:
            for slot in order:
                if settled < enough:
                    before, tuples = tuples, (yield from self._reassign(tuples, slot))
                    settled = settled + 1 if tuples is before else 1
            if (total := self._total(tuples)) < self._least_total or settled == enough:
                self._least_total = min(total, self._least_total)
                self._offer(tuples)
        return tuples

    def _total(self, tuples: Ints) -> float:
        """The cost of tuples, less the finite prices that their members save."""
        saved = self._prices_of(tuples)
        return math.fsum(np.append(self._tables.costs(tuples), -saved[saved < np.inf]))

    def _prices_of(self, members: Ints) -> Floats:
        return np.where(members == MISSING, 0, self._price[members + self._tables.first])

    def _reassign(self, tuples: Ints, slot: int, filled: int = 0, blur: float = 0) -> Step:
        """Reassign a slot. While a solution is built, only the first `filled` slots count.

        Otherwise, and without `blur`, the very same tuples are returned if nothing is saved.
        """
        if self._state.table.is_shared:
            changed = yield from capacities.reassigned(self._state, tuples, slot, blur)
            return changed if blur or self._total(changed) < self._total(tuples) else tuples
        tables, count, slots = self._tables, filled or self._slots, np.arange(self._slots)
        size, weight = (
            max(tables.min_size - self._slots + count, 2),
            (count - 1) / (self._slots - 1),
        )
        is_kept = (slots < count) & (slots != slot)
        is_plain = self._is_plain and len(tuples) == tables.size[0]
        if is_plain:
            left = Side(np.where(is_kept, tuples, _NONE), np.full(len(tuples), np.inf))
            right = Side(self._singles(slot), np.zeros(tables.size[slot]))
        else:
            left = self._side(tuples, is_kept, size - 1, size, weight)
            right = self._side(tuples, slots == slot, 1, size, weight)
        is_turned = len(left.members) > len(right.members)
        left, right = (right, left) if is_turned else (left, right)
        yield 5 * settings.WORK_PER_PYTHON_STEP
        if not len(left.members):
            return tuples[:0] if filled else tuples

        is_known = not filled and not is_turned
        guess, rng = self._duals.get(slot) if is_known else None, self._state.rng if blur else None
        found = yield from assign(self._state.context, tables, left, right, size, guess, blur, rng)
        if is_known:
            self._duals[slot] = found.right_duals
        joined = np.maximum(left.members, right.members[found.right])
        if is_plain:
            return joined if filled or blur or found.saves(tuples[:, slot]) else tuples
        parts = tables.costs(left.members) + tables.costs(right.members)[found.right]
        pays = tables.costs(joined) - parts < left.stay + right.stay[found.right]
        pays &= (joined != MISSING).sum(axis=1) >= size
        alone = np.delete(right.members, found.right[pays], axis=0)
        changed = np.concatenate([joined[pays], left.members[~pays], alone])
        changed = changed[(changed != MISSING).sum(axis=1) >= size]
        yield 5 * settings.WORK_PER_PYTHON_STEP + 10 * changed.size * self._slots
        return changed if filled or blur or self._total(changed) < self._total(tuples) else tuples

    def _singles(self, slot: int) -> Ints:
        members = np.full((self._tables.size[slot], self._slots), _NONE)
        members[:, slot] = np.arange(len(members))
        return members

    def _side(self, tuples: Ints, slots: Flags, least: int, size: int, weight: float) -> Side:
        """What tuples hold in some slots, and the items in none, if of at least `least` members.

        One that is below `size` is no match alone, and its members then pay their prices.
        """
        members = np.where(slots, tuples, _NONE)
        parts = [members[(members != MISSING).sum(axis=1) >= max(least, 2)]]
        if least <= 1:
            for slot in np.flatnonzero(slots).tolist():
                used = parts[0][:, slot]
                parts.append(np.delete(self._singles(slot), used[used != MISSING], axis=0))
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
            skip = self._price[: table.rows] / tables.count
            left.stay[:] = skip if s == 0 else left.stay + skip.min()
        found: Assignment = yield from assign(self._state.context, tables, left, right, 2)
        # The duals of a square problem may all shift. Each side's must stay below its `stay`.
        shift = (right.stay - found.right_duals).min()
        if tables.size[s] == tables.size[t]:
            shift = min(max((found.left_duals - left.stay).max(), 0), shift)
        tables.set_shares(s, t, found.right_duals + (shift if math.isfinite(shift) else 0))

    def _prices(self) -> Floats:
        """The shares' prices. A set as large as the rows may have them all lowered, for nothing."""
        table, price = self._state.table, self._paired.share_prices()
        if table.is_aligned:
            for side in range(self._slots - 1):
                span = table.span(side)
                if span.stop - span.start == table.rows:
                    price[span] -= max((price[span] - table.penalty[span]).max(), 0)
        return price
