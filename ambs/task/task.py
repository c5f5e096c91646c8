"""The one form in which every solver gets every problem."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.errors import InputError
from ambs.problem.costs import EXACT, blocks
from ambs.problem.sources import Grid, Listing, Pairs, Points
from ambs.task.big_m import BigM


@dataclass(frozen=True, eq=False)
class Task:
    """Choose distinct tuples, within the capacities, at the least total.

    A total is the cost of the tuples plus the price of each unused place. The arrays are
    C-ordered copies, which the solver may overwrite.

    Attributes
    ----------
    shape
        For each slot of a tuple, the number of items that it draws from, at least 1.
    source
        The costs of the tuples. Only a solver that sets ``TAKES_POINTS`` is given `Points`.
    capacity
        The places of each item. Items are numbered set after set. An item of capacity 0, such as
        a dummy, is in no allowed tuple.
    price
        For each item, the cost of an unused place; ``inf`` if all its places must be used.
    one_set
        Whether all slots draw from the same items.
    leftover
        Exactly this many of the required places stay unused, free.
    min_use
        For each item, the fewest places that a solution uses, whatever their price. None if that
        is 0 for all.
    may_close
        The items that may also be in no match at all; each has a `min_use` of 2 or more, and pays
        for its unused places as any other. None if there is no such item.
    teams
        The number of matches, where the places leave it open: all items of the one set are
        required, and a match may lack one member. Otherwise None.
    offset
        What every total of the input (negated when maximising) has, and those here lack.
    units, big_ms
        How many of the task's units make 1, and the big Ms that have stand-ins, largest first.
    counts_first
        A hint that the prices only stand for "as many matches as there can be".
    depth
        Only where sums of pairs can round a large whole number: the most that the negative terms
        of a total can come to.
    """

    shape: tuple[int, ...]
    source: Grid | Listing | Pairs | Points
    capacity: Ints
    price: Floats
    one_set: bool = False
    leftover: int = 0
    min_use: Ints | None = None
    may_close: Flags | None = None
    teams: int | None = None
    offset: int | Fraction = 0
    units: int = 1
    big_ms: tuple[BigM, ...] = ()
    counts_first: bool = False
    depth: float | None = None

    def __str__(self) -> str:
        kind = "whole" if self.integral else "real"
        parts = [f"{kind} costs" if self.units == 1 else f"costs in units of {1 / self.units:g}"]
        parts += [f"{float(m.stand_in):g} in place of {float(m.size):g}" for m in self.big_ms]
        if self.counts_first:
            parts.append(f"a price of {self.price.max():g} on staying out")
        return ", ".join(parts)

    @cached_property
    def first(self) -> Ints:
        """For each slot, the number of the item that has index 0."""
        if self.one_set:
            return np.zeros(len(self.shape), np.int64)
        return np.array([0, *accumulate(self.shape[:-1])], np.int64)

    @cached_property
    def integral(self) -> bool:
        """Whether every solution costs a whole number."""
        if isinstance(self.source, Points):
            return self.source.is_whole
        for array in (*self.source.buffers(), self.price):
            for block in blocks(array):
                if np.count_nonzero(np.floor(block) != block):
                    return False
        return True

    @property
    def has_single_set(self) -> bool:
        """Whether some set has no capacity above 1."""
        return bool(
            np.maximum.reduceat(self.capacity, self.first[:1] if self.one_set else self.first).min()
            <= 1
        )

    @property
    def most_matches(self) -> int:
        """A limit on the number of matches, which the default rule meets."""
        if self.teams is not None:
            return self.teams
        if self.source.has_missing:
            return int(self.capacity.sum())
        if self.one_set:
            return int(self.capacity.sum()) // len(self.shape)
        return int(np.add.reduceat(self.capacity, self.first).min())

    def rounding(self, total: float) -> float:
        """How far summing pairs as floats can move a total of about this size."""
        if self.depth is None:
            return 0.0
        reach = abs(total) + 2 * self.depth
        if self.integral and reach < EXACT:
            return 0.0
        return reach * math.comb(len(self.shape), 2) / EXACT

    def safe(self, bound: float | Fraction) -> Fraction:
        """A solver's bound on the totals here, allowing for rounded sums, and whole if they are."""
        if self.depth is not None:
            bound = Fraction(bound) - Fraction(self.rounding(float(bound)))
        return Fraction(math.ceil(bound) if self.integral else bound)

    def restored(self, bound: Fraction) -> Fraction:
        """A bound on the input's totals, from one on those here."""
        if self.units != 1:
            bound /= self.units
        for big_m in reversed(self.big_ms):
            bound = big_m.restored(bound)
        return bound + self.offset if self.offset else bound

    def reduced(self, total: Fraction) -> Fraction:
        """The most that a solution comes to here, if it comes to at most `total` in the input."""
        if self.offset:
            total -= self.offset
        for big_m in self.big_ms:
            total = big_m.reduced(total)
        return total if self.units == 1 else total * self.units

    def listed(self) -> tuple[Ints, Floats]:
        """The allowed tuples in lexicographic order (int32), and their costs."""
        return self.source.listed(self.shape)

    def full_cube(self, method: str) -> Floats:
        """The costs as a finite n×n×n array, for a method that takes nothing else."""
        if len(self.shape) != 3:
            raise _refusal(method, f"{len(self.shape)} sets")
        self._require_plain(method)
        return self.source.expanded(self.shape)

    def full_tables(self, method: str) -> dict[tuple[int, int], Floats]:
        """A finite n×n table for every two sets, for a method that takes nothing else."""
        self._require_plain(method)
        if not (found := self.source.dense_tables(self.shape)):
            raise _refusal(method, "an array or a list, but only pair tables")
        return found

    def _require_plain(self, method: str) -> None:
        """Refuse all but separate sets of one size, every tuple allowed, and the default rule."""
        sizes = np.repeat(self.shape, self.shape)
        if self.one_set:
            feature = "teams from one set"
        elif self.source.has_missing:
            feature = "missing members"
        elif (self.capacity != 1).any():
            feature = "capacities"
        elif self.min_use is not None:
            feature = "min_use"
        elif self.counts_first:
            feature = 'forbidden tuples with match="most"'
        elif (self.price != np.where(sizes == min(self.shape), np.inf, 0)).any():
            feature = "unmatched_cost"
        elif min(self.shape) != max(self.shape):
            feature = "unequal sizes"
        elif not self.source.is_complete(self.shape):
            feature = "forbidden triples" if len(self.shape) == 3 else "forbidden tuples"
        else:
            return
        raise _refusal(method, feature)


def _refusal(method: str, feature: str) -> InputError:
    return InputError(f"{method} does not take {feature}; use the dual solver")
