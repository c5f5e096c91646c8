"""How often each item may be used, and must be: `capacity`, `min_use` and `may_close`."""

import itertools
import math
from typing import Any

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.errors import InputError, unknown
from ambs.problem import Problem
from ambs.problem.amounts import NO_LIMIT, by_item, checked_capacity
from ambs.problem.costs import EXACT
from ambs.problem.sources import MISSING, Source


class Places:
    """The checked limits of a problem's items, which are numbered set after set.

    Attributes
    ----------
    capacity, min_use, may_close
        The arguments of `solve` as plain numbers, lists and dicts, or None.
    most
        For each item, its capacity: `NO_LIMIT` for ``inf``, and 0 for a dummy.
    usable
        For each item, its places without those that no solution could use.
    least
        For each item, its least use, or None if no item has one.
    is_closable
        The items that have a `least` use and may be unused instead, or None if there is none.
    by_sets, usable_by_sets
        The sums of `most` and of `usable` in each set.
    """

    def __init__(
        self, problem: Problem, source: Source, capacity: Any, min_use: Any, may_close: Any
    ) -> None:
        self._problem, self._source = problem, source
        sizes = problem.shape[: len(problem.sets)]
        self._starts = [0, *itertools.accumulate(sizes)]
        self.capacity: dict[str, Any] | None = None
        self.min_use: dict[str, Any] | None = None
        self.may_close: list[str] | None = None
        self.most: Ints = np.ones(self._starts[-1], np.int64)
        self.usable = self.most
        self.least: Ints | None = None
        self.is_closable: Flags | None = None
        self.by_sets = self.usable_by_sets = list(sizes)
        if capacity is not None or problem.dummy is not None:
            self._set_capacity(capacity)
        if min_use is not None or may_close is not None:
            self._set_least(min_use, may_close)
        if capacity is not None or problem.dummy is not None:
            self._set_usable()

    def by_set(self, values: Array) -> list[Array]:
        """Split a value for each item into views for each set."""
        return [values[start:end] for start, end in itertools.pairwise(self._starts)]

    def describe(self, item: int) -> str:
        """Name an item for a message."""
        at = int(np.searchsorted(self._starts, item, side="right")) - 1
        label = self._problem.labels[at][item - self._starts[at]]
        home = "" if self._problem.one_set else f" of {self._problem.axes[at]} (axis {at})"
        return f"item {label!r}{home}"

    @property
    def has_single_set(self) -> bool:
        """Whether some set has no capacity above 1, so that matches are sure to be distinct."""
        return self.capacity is None or any(self._are_single())

    @property
    def needed(self) -> Ints:
        """For each item, the places that `min_use` makes every solution use."""
        if self.least is None:
            return np.zeros_like(self.most)
        return self.least if self.is_closable is None else self.least * ~self.is_closable

    def check(self, used: Ints) -> None:
        """Refuse a solution that uses the items so often, unless that is within their limits."""
        if np.count_nonzero(is_overused := used > self.most):
            item = int(is_overused.argmax())
            if self.most[item] == 1:
                raise InputError("the solution uses an item twice")
            raise InputError(f"the solution uses {self.describe(item)} beyond its capacity")
        if self.least is not None:
            is_short = used < np.where(used > 0, self.least, self.needed)
            if is_short.any():
                item = int(is_short.argmax())
                raise InputError(f"the solution uses {self.describe(item)} below its min_use")

    def most_uses(self) -> Ints:
        """For each item, a number of matches that no solution has more of with it."""
        problem, totals = self._problem, self.by_sets
        has_missing = problem.dummy is not None or self._source.has_missing
        if problem.one_set:
            return np.minimum(self.most, self._most_uses_in_one_set(has_missing))
        is_single, uses = self._are_single(), self.by_set(self.most)
        for slot, places in enumerate(uses):
            if not is_single[slot]:
                # With missing members, one match may be the item alone.
                by_places = sum(totals) - totals[slot] + 1 if has_missing else min(totals)
                by_tuples = self._source.most_uses(problem.shape, slot, is_single)
                most = np.minimum(by_tuples, float(min(by_places, EXACT)))
                uses[slot] = np.minimum(places, most.astype(np.int64))
        return np.concatenate(uses)

    def _most_uses_in_one_set(self, has_missing: bool) -> int:
        others, slots = max(len(self.most) - 1, 0), len(self._problem.shape)
        partners = range(slots) if has_missing else [slots - 1]
        return min(sum(math.comb(others, count) for count in partners), int(EXACT))

    def _are_single(self) -> list[bool]:
        return [bool(places.max(initial=0) <= 1) for places in self.by_set(self.most)]

    def _set_capacity(self, capacity: Any) -> None:
        if capacity is not None:
            given, self.capacity = by_item(self._problem, "capacity", capacity, 1, checked_capacity)
            if math.inf in given:
                given = [min(places, NO_LIMIT) for places in given]
            self.most[:] = given
        self._clear_dummies(self.most)
        self.by_sets = [sum(places.tolist()) for places in self.by_set(self.most)]

    def _clear_dummies(self, values: Ints) -> None:
        for each, index in zip(self.by_set(values), self._problem.dummy or (), strict=False):
            if index != MISSING:
                each[index] = 0

    def _set_usable(self) -> None:
        if self.most.max(initial=0) > 1:
            # An item that has several places keeps two, so that the kind of problem stays.
            kept = np.maximum(self.most_uses(), 2)
            if self._problem.one_set:  # Teams may leave a few required places unused.
                kept += len(self._problem.shape)
            if self.least is not None:  # A least use that is out of reach must stay so.
                kept += self.least > kept
            self.usable = np.minimum(self.most, kept)
        self.usable_by_sets = [sum(places.tolist()) for places in self.by_set(self.usable)]

    def _set_least(self, min_use: Any, may_close: Any) -> None:
        least = np.zeros_like(self.most)
        if min_use is not None:
            least[:], self.min_use = by_item(self._problem, "min_use", min_use, 0, _checked_use)
            self._clear_dummies(least)
        is_closable = self._closable(may_close)
        least[is_closable & ((least == 1) | (self.most == 0))] = 0
        for item in np.flatnonzero(least > self.most).tolist():
            raise InputError(
                f"{self.describe(item)} has a min_use of {least[item]:,}, but a capacity of "
                f"{self.most[item]:,}; give it a capacity of at least {least[item]:,}, or inf"
            )
        is_closable &= least > 0
        self.least = least if least.any() else None
        self.is_closable = is_closable if is_closable.any() else None

    def _closable(self, may_close: Any) -> Flags:
        flags, sets = np.zeros(len(self.most), bool), self._problem.sets
        if may_close is None:
            return flags
        names = [may_close] if isinstance(may_close, str) else may_close
        if not isinstance(names, list | tuple | set | frozenset):
            raise InputError(
                f"may_close must be a list of sets, such as {[sets[-1]]}, not {may_close!r}"
            )
        for name in map(str, names):
            if name not in sets:
                raise unknown("set in may_close", name, sets)
            if name not in (self.min_use or ()):
                raise InputError(
                    f"may_close lets an item be unused in place of its min_use, but {name} has "
                    f"none; add min_use={{{name!r}: 2}}, or leave may_close out"
                )
            self.by_set(flags)[sets.index(name)][:] = True
        self.may_close = [name for name in sets if name in set(map(str, names))] or None
        return flags


def _checked_use(name: str, value: Any) -> int:
    try:
        if (number := checked_capacity(name, value)) < math.inf:
            return int(number)
    except InputError:
        pass
    raise InputError(f"{name} must be a whole number of at least 0, not {value!r}")
