"""A solution of pair tables that changes by swaps, with its table of gains."""

from collections.abc import Generator, Iterator

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual import swaps as kernel
from ambs.solvers.dual import settings
from ambs.solvers.dual.heuristics.item_costs import FORBIDDEN, fits, places
from ambs.solvers.dual.state import State, Strategy
from ambs.task import MISSING

LEAST_SAVING = 2.0**-42
"""In the units of the costs. Anything less may be the rounding of the gains."""
_TELLING_OPTION, _SCALE_POWER = 4, 0.8
"""Its fifth best option tells an item's scale: the first are chance, and later ones may be barred.
That is one sample, so the temperature follows it only in part."""
_MOST_RATIO = 50
"""Of an item's losses, beside the usual ones. Any further out, they come from ties or a big M."""
_CACHE = 2**25
"""Bytes of costs at which most reads of single entries miss the cache."""


def can_swap(state: State) -> bool:
    """Whether swaps apply. Up to three sets, two-way assignments do all that they could."""
    table = state.table
    if table.paired is None or (table.is_shared and table.has_missing):
        return False
    return len(table.sizes) > (2 if table.one_set else 3) and fits(table, rows_for(state))


def rows_for(state: State) -> int:
    """The matches that a table of gains has room for: where their number is free, some to spare."""
    table = state.table
    assert table.paired is not None
    slots, items = len(table.sizes), int(places(table).sum())
    if not table.has_missing:
        return (
            items // slots
            if table.one_set
            else int(np.add.reduceat(places(table), table.first).min())
        )
    matches = max(int(table.is_match(state.chosen).sum()), items // slots)
    return matches + int(settings.SPARE_MATCHES * matches) + 2


class Swaps:
    """Starts from the best solution, with items at random in the full matches that it lacks.

    Attributes
    ----------
    members, match_of, matches
        The items of each match, the match of each item, and with them the sums, which are valid
        after `tabulate`.
    visit_work, shortlist_work, offer_work
        Of an item's visit, of trying its shortlist, and of handing in a solution.
    is_plain
        Whether costs are dense and all matches stay full, so that shortlists can be tried.
    lists
        Each item's best options, as of its last visit that listed them.
    """

    def __init__(self, state: State, costs: kernel.Costs) -> None:
        assert state.table.paired is not None
        self._state, self.costs, self._tables = state, costs, state.table.paired.tables
        self.items = items = len(costs.begin)
        rows, slots = rows_for(state), len(self._tables.size)
        self.members = np.full((rows, slots), items)
        self._load()
        self.match_of = np.empty(items + 1, np.int64)
        slot_of = np.searchsorted(self._tables.first, np.append(costs.owner, 0), "right") - 1
        gains = np.empty((rows + 1, items + 1))
        gains[-1] = costs.price
        self.matches = kernel.Matches(
            self.members,
            self.match_of,
            slot_of,
            gains,
            np.empty(items + 1),
            np.zeros(rows + 1, np.int64),
            *np.zeros((3, rows + 1)),
        )
        options = int((costs.end - costs.begin).max()) + costs.has_missing * (rows + 1)
        row = np.full(items, np.inf, np.float32)
        self._scratch = kernel.Scratch(np.empty(options), np.empty(rows + 1), row)
        self._noise = state.rng.exponential(size=kernel.NOISE_SPAN + options + settings.SHORTLIST)
        shape = items, settings.SHORTLIST
        self.lists = kernel.Shortlists(np.zeros(shape, np.int32), np.full(shape, np.inf))

        self.is_plain = not (costs.absent or costs.has_missing or costs.may_close)
        misses = 1 + 2 * min(costs.dense.nbytes / _CACHE, 1)
        self.visit_work = 60 + (1 if self.is_plain else 3) * options + misses * rows
        self.shortlist_work = settings.SHORTLIST * (12 + 2 * slots) * misses
        row_work = 1.5 * costs.starts[-1] / items if costs.absent else 0.4 * items
        self._move_work = 40 + 2 * row_work + 4 * slots
        self.offer_work = 20 * settings.WORK_PER_PYTHON_STEP + 30 * rows * slots**2
        self._next, self._scale = 0, np.ones(items)

    @property
    def total(self) -> float:
        """The cost of the matches and of the items outside, in the units of the costs."""
        is_outside = self.matches.match_of == len(self.members)
        return float(self.matches.value.sum() + self.costs.price[is_outside].sum())

    def tabulate(self) -> Strategy:
        """Work out all sums from the members."""
        matches, (rows, slots) = self.matches, self.members.shape
        matches.match_of[:], matches.own[:] = rows, self.costs.price
        matches.match_of[self.members] = np.arange(rows)[:, None]
        matches.slot_of[self.members] = np.arange(slots)
        work = self._move_work * slots / 2 + self.items / 4
        for first, last in self._state.context.blocks(rows, rows * work):
            kernel.tabulate(self.costs, matches, first, last)
            yield (last - first) * work + settings.WORK_PER_PYTHON_STEP

    def visit(
        self, count: int, temperature: float, lists: bool = False
    ) -> Generator[float, None, tuple[int, int]]:
        """Let the next items weigh all their options. Returns how many moved, and were tempted."""
        shortlists, moves, tempted = self.lists, 0, 0
        if not lists:
            shortlists = kernel.Shortlists(np.empty((0, 0), np.int32), np.empty((0, 0)))
        for items in self._turns(count, self.visit_work + self._move_work):
            heat = self._heat(temperature)
            made, more = kernel.visit(
                self.costs, self.matches, heat, items, shortlists, self._scratch
            )
            moves, tempted = moves + made, tempted + more
            work = len(items) * (self.visit_work + lists * 100 * settings.SHORTLIST)
            yield work + made * self._move_work + settings.WORK_PER_PYTHON_STEP
        return moves, tempted

    def try_shortlists(self, count: int, temperature: float) -> Strategy:
        """Let the next items try their listed swaps, and then catch up on the gains."""
        for items in self._turns(count, self.shortlist_work):
            heat = self._heat(temperature)
            made = kernel.try_shortlists(self.costs, self.matches, heat, items, self.lists)
            work = len(items) + 3 * made / settings.SHORTLIST
            yield work * self.shortlist_work + settings.WORK_PER_PYTHON_STEP
        yield from self.tabulate()

    def move(self, item: int, match: int) -> None:
        """Put an item of the one set into a match that has room, or outside."""
        matches, home, outside = self.matches, int(self.match_of[item]), len(self.members)
        if home != outside:
            self.members[home, matches.slot_of[item]] = self.items
            kernel.tabulate(self.costs, matches, home, home + 1)
        self.match_of[item], matches.own[item] = match, self.costs.price[item]
        if match != outside:
            slot = matches.slot_of[item] = self.members[match].argmax()
            self.members[match, slot] = item
            kernel.tabulate(self.costs, matches, match, match + 1)

    def usual_loss(self) -> Generator[float, None, float]:
        """List every item's options, and give what the least of those that lose typically does.

        From then on, an item whose options lose more than others' feels a higher temperature.
        """
        yield from self.visit(self.items, 0.0, lists=True)
        changes = self.lists.changes
        self._scale = _scales(changes[:, _TELLING_OPTION])
        least = np.where(changes > LEAST_SAVING, changes, np.inf).min(axis=1)
        return float(np.median(least[least < np.inf])) if least.min() < np.inf else 0.0

    def solution(self) -> Ints:
        """The matches that are large enough, allowed, and worth their members' prices."""
        matches, tables = self.matches, self._tables
        is_open = matches.size >= tables.min_size
        if self.costs.may_close:
            is_open &= matches.value < matches.prices
        members = self.members[is_open[:-1]]
        indices = self.costs.owner.take(members, mode="clip") - tables.first
        members = np.where(members == self.items, MISSING, indices)
        members = tables.tidied(members.astype(np.int32))
        return self._state.table.solution_of(members[tables.costs(members) < np.inf])

    def _load(self) -> None:
        table, chosen, members = self._state.table, self._state.chosen, self.members
        chosen = chosen.only(table.is_match(chosen))
        given, done = table.members(chosen.row, chosen.columns), len(chosen.row)
        members[:done][given != MISSING] = self._twins(
            (given + self._tables.first)[given != MISSING]
        )
        if table.has_missing or done == len(members):
            return
        free = self._state.rng.permutation(np.setdiff1d(np.arange(self.items), members))
        if table.one_set:
            members[done:] = free[: members[done:].size].reshape(members[done:].shape)
            return
        for slot, first in enumerate(np.unique(self.costs.begin)):
            members[done:, slot] = free[self.costs.begin[free] == first][: len(members) - done]

    def _twins(self, items: Ints) -> Ints:
        """Give each use of the table's items a twin of its own."""
        order, twins = np.argsort(items, kind="stable"), np.empty_like(items)
        uses_before = np.arange(len(items)) - np.searchsorted(items[order], items[order])
        twins[order] = np.searchsorted(self.costs.owner, items[order]) + uses_before
        return twins

    def _heat(self, temperature: float) -> kernel.Heat:
        seed = int(self._state.rng.integers(2**31))
        return kernel.Heat(float(temperature), self._scale, LEAST_SAVING, self._noise, seed)

    def _turns(self, count: int, work: float) -> Iterator[Ints]:
        """The next items, round and round, in runs for one call each."""
        stride = int(settings.WORK_PER_CALL / work) + 1
        for done in range(0, count, stride):
            items = np.arange(self._next, self._next + min(stride, count - done)) % self.items
            self._next = (self._next + len(items)) % self.items
            yield items


def _scales(reach: Floats) -> Floats:
    """Each item's factor on the temperature, given what one of its better options loses.

    At one temperature for all, the matches of outliers are frozen while those in crowds still melt.
    """
    is_known = (reach > LEAST_SAVING) & (reach < FORBIDDEN / 2)
    if not is_known.any():
        return np.ones(len(reach))
    ratio = reach / np.median(reach[is_known])
    is_known &= (ratio > 1 / _MOST_RATIO) & (ratio < _MOST_RATIO)
    return np.where(is_known, ratio, 1) ** _SCALE_POWER
