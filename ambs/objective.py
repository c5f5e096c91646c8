"""What a solution is and what it costs, from the user's input and never from a solver."""

import copy
import itertools
import math
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Array, Flags, Ints
from ambs.checks import check_flag, check_integer, check_number
from ambs.errors import InputError, overflow, tuple_word, unknown
from ambs.places import Places
from ambs.problem import Problem
from ambs.problem.amounts import NO_LIMIT, by_item
from ambs.problem.contents import shape_in_words
from ambs.problem.sources import MISSING, Source
from ambs.problem.sources.base import as_teams, forbidden
from ambs.rounding import exact_dot

_MOST_NAMED_SETS = 8


class Objective:
    """A problem with the arguments of `solve` that say what is sought.

    Items are numbered set after set. An item has as many *places* as its capacity.

    Attributes
    ----------
    maximize, unmatched_cost, match, min_size, capacity, min_use, may_close
        The arguments that apply, as plain numbers, lists and dicts.
    source
        The problem's source, with the tuples that `min_size` adds.
    first
        For each slot, the number of its first item.
    places
        How often each item may be used, and must be.
    required
        For each item, whether all its places must be used.
    prices
        For each item, the cost of an unused place, or one cost for all, or None if none has any.
    idle_cost
        What every solution pays for the places that no solution could use.
    leftover
        How many required places stay unused all the same, because teams do not divide their set.
    count
        The number of matches, if it is the same for all solutions.
    """

    def __init__(
        self,
        problem: Problem,
        maximize: bool = False,
        unmatched_cost: Any = None,
        match: str | None = None,
        min_size: int | None = None,
        capacity: Any = None,
        min_use: Any = None,
        may_close: Any = None,
    ) -> None:
        check_flag("maximize", maximize)
        if match is not None and (not isinstance(match, str) or match != "most"):
            raise unknown("match", match, ["most"])
        self.problem, self.maximize, self.match = problem, bool(maximize), match
        self.sign = -1 if maximize else 1
        self.slots = len(problem.shape)
        self.sizes = problem.shape[: len(problem.sets)]
        starts = [0, *itertools.accumulate(self.sizes[:-1])]
        self.first = np.array([0] * self.slots if problem.one_set else starts)

        if problem.teams is not None:
            _refuse_beside_teams(
                unmatched_cost=unmatched_cost,
                match=match,
                min_size=min_size,
                capacity=capacity,
                min_use=min_use,
                may_close=may_close,
            )
        self._set_min_size(problem.defaults.get("min_size") if min_size is None else min_size)
        self.has_missing = problem.dummy is not None or self.source.has_missing
        self.places = places = Places(problem, self.source, capacity, min_use, may_close)
        self.capacity, self.min_use = places.capacity, places.min_use
        self.may_close = places.may_close
        if unmatched_cost is None and match is None:
            free = None if self.min_size is None else 0
            unmatched_cost = problem.defaults.get("unmatched_cost", free)
        self._set_prices(unmatched_cost)

    def __str__(self) -> str:
        if self.match is not None:
            rule = "the most matched items first"
        elif self.count is not None:
            rule = f"{self.count:,} matches"
        else:
            rule = f"{np.count_nonzero(self.required):,} items must be matched"
        parts = [self._sets_in_words(), "maximise" if self.maximize else "minimise", rule]
        if self.prices is not None and self.prices.any():
            parts.append("unused places have a price")
        if self.min_size is not None:
            parts.append(f"at least {self.min_size} members a match")
        if self.problem.dummy is not None:
            parts.append("a dummy")
        if self.capacity is not None:
            parts.append(f"capacities on {', '.join(map(repr, self.capacity))}")
        if self.min_use is not None:
            parts.append(f"a least use on {', '.join(map(repr, self.min_use))}")
        if self.may_close is not None:
            parts.append(f"{', '.join(map(repr, self.may_close))} may close")
        return "; ".join(parts)

    @property
    def most_matches(self) -> int:
        """No solution has more matches than this."""
        if self.problem.teams is not None:
            return self.problem.teams
        if self.has_missing:
            return sum(self.places.usable_by_sets) // (self.min_size or 1)
        return min(self.places.usable_by_sets) // (self.slots if self.problem.one_set else 1)

    def allows_every_tuple(self) -> bool:
        """Whether the default rule is sure to give the most matches."""
        if self.has_missing or self.places.is_closable is not None:
            return False
        return self.places.has_single_set and self.source.is_complete(self.problem.shape)

    def under_default_rule(self) -> "Objective":
        """A copy in which no item stays out that need not."""
        other = copy.copy(self)
        other.match = None
        other._set_prices(None)
        return other

    def tabulated(self) -> "Objective":
        """The objective with each entry of its source in memory."""
        return self._with_source(self.source.tabulated())

    def narrowed(self, start: Ints | None) -> "Objective":
        """`tabulated`, without pairs too far apart for any optimal solution, or for `start`."""
        if self.problem.threshold is None or self.maximize or self.match is not None:
            return self.tabulated()
        if self.prices is None or self.required.any() or self.places.least is not None:
            return self.tabulated()
        shared = sum(bool((most > 1).any()) for most in self.places.by_set(self.places.most))
        shared_slots = shared * self.slots if self.problem.one_set else shared
        price = float(self.prices.max())
        return self._with_source(self.source.narrowed(price, shared_slots, start))

    def checked(self, solution: ArrayLike) -> Ints:
        """Return a solution's tuples in order, with `MISSING` last, or say why it is none."""
        tuples = self._indices(solution)
        used = self._used(tuples)
        self.places.check(used)
        follows_from_count = self.count is not None and not self.has_missing
        if not follows_from_count and (short := self.required & (used < self.places.most)).any():
            raise InputError(f"the solution leaves out {self.places.describe(int(short.argmax()))}")
        if not self.has_missing and self.problem.sets[0] not in (self.capacity or ()):
            return tuples.take(tuples[:, 0].argsort(), axis=0)
        tuples = tuples.take(np.lexsort(tuples.view(np.uint64).T[::-1]), axis=0)
        if self.capacity is not None and (tuples[1:] == tuples[:-1]).all(axis=1).any():
            raise InputError("the solution has a match twice")
        return tuples

    def value(self, tuples: Ints, costs: Array | None = None) -> float:
        """Sum checked tuples: exactly for integer input, with one rounding for real input.

        `costs` are those of the tuples, if they have been looked up.
        """
        costs = self.source.costs_of(tuples) if costs is None else costs
        terms = costs.tolist() + self._unmatched_costs(tuples)
        if all(map(isinstance, terms, itertools.repeat(int))):
            return sum(terms)
        if np.count_nonzero(abs(costs) < np.inf) < len(costs):
            raise forbidden(self.slots)
        try:
            return math.fsum(terms)
        except OverflowError:
            raise overflow() from None

    def unused(self, tuples: Ints) -> tuple[Array, Ints]:
        """The nonzero prices of the places that checked tuples leave, and how many bear each.

        The prices are exact numbers, in the user's direction. One may be listed more than once.
        `idle_cost` comes as one price of one place, since no solution has a say in it.
        """
        if self.prices is None:
            return np.empty(0, object), np.empty(0, np.int64)
        if len(self.prices) == 1:
            members = int(np.count_nonzero(tuples != MISSING))
            counts = np.array([sum(self.places.usable_by_sets) - members])
        else:
            counts = self.places.usable - self._used(tuples)
        items = counts.nonzero()[0]
        items = items[self.prices[items].nonzero()[0]]
        if self.idle_cost:
            idle = np.array([self.idle_cost], object)
            return np.append(self.prices[items], idle), np.append(counts[items], 1)
        return self.prices[items], counts[items]

    def _with_source(self, source: Source) -> "Objective":
        if source is self.source:
            return self
        other = copy.copy(self)
        other.source = source
        return other

    def _sets_in_words(self) -> str:
        if self.problem.one_set:
            return f"teams of {self.slots:,} from {self.sizes[0]:,} items"
        sets = [f"{name!r} ({n:,})" for name, n in zip(self.problem.axes, self.sizes, strict=True)]
        shown = sets if len(sets) <= _MOST_NAMED_SETS else [*sets[:_MOST_NAMED_SETS], "…"]
        return f"{self.slots:,} sets: {', '.join(shown)}"

    def _indices(self, solution: ArrayLike) -> Ints:
        """The tuples as an int64 array of valid indices, each spelt in the one way."""
        shape, dummy = self.problem.shape, self.problem.dummy
        try:
            tuples = np.asarray(solution)
        except ValueError:
            tuples = np.zeros(1)
        if tuples.size == 0:
            tuples = np.empty((0, self.slots), np.int64)
        if tuples.shape[1:] != (self.slots,) or tuples.dtype.kind not in "iu":
            width = "three" if self.slots == 3 else self.slots
            raise InputError(f"a solution must be rows of {width} whole-number indices")
        if self.count is not None and len(tuples) != self.count:
            wanted = f"{self.count} {tuple_word(self.slots)}s"
            raise InputError(f"a solution needs {wanted}, not {len(tuples)}")
        least = MISSING if self.has_missing else 0
        if np.count_nonzero(tuples < least) or np.count_nonzero(tuples >= shape):
            raise InputError(f"the solution has an index outside the shape {shape_in_words(shape)}")
        tuples = np.ascontiguousarray(tuples, np.int64)
        if dummy is not None:
            tuples = np.where(tuples == dummy, MISSING, tuples)
            if (tuples == MISSING).all(axis=1).any():
                raise InputError("the solution has a match without members")
        return as_teams(tuples) if self.problem.one_set else tuples

    def _used(self, tuples: Ints) -> Ints:
        items = tuples + self.first
        members = items[tuples != MISSING] if self.has_missing else items.ravel()
        return np.bincount(members, minlength=len(self.places.most))

    def _unmatched_costs(self, tuples: Ints) -> list[Any]:
        """Terms whose exact sum is the cost of the unused places."""
        if self.prices is None:
            return []
        if len(self.prices) == 1:
            members = int(np.count_nonzero(tuples != MISSING))
            return _times(self.prices[0], sum(self.places.by_sets) - members)
        unused = self.places.most - self._used(tuples)
        terms = self.prices[unused == 1].tolist()
        for item in np.flatnonzero(unused > 1):
            terms += _times(self.prices[item], int(unused[item]))
        return terms

    def _set_min_size(self, min_size: int | None) -> None:
        self.min_size, self.source = min_size, self.problem.source.afresh()
        if min_size is not None:
            check_integer("min_size", min_size, least=2, most=self.slots)
            self.min_size = int(min_size)
            self.source = self.source.with_min_size(self.min_size)
        elif self.problem.teams is not None and self.problem.teams * self.slots > self.sizes[0]:
            self.source = self.source.with_min_size(self.slots - 1)

    def _set_prices(self, given: Any) -> None:
        self.unmatched_cost: Any = None
        self.prices: Array | None = None
        self.required: Flags = np.zeros(len(self.places.most), bool)
        self.count: int | None = None
        self.leftover = 0
        self.idle_cost: int | Fraction = 0
        if given is None:
            if self.match is None:
                self._require_places()
            return
        if isinstance(given, str) or not hasattr(given, "__len__"):
            if math.isinf(price := self._price("unmatched_cost", given, any_sign=True)):
                raise InputError("unmatched_cost must be finite; leave it out to match in full")
            self.unmatched_cost, self.prices = price, np.array([price], object)
        else:
            prices, self.unmatched_cost = by_item(
                self.problem, "unmatched_cost", given, 0, self._price
            )
            self.prices = np.array(prices, object)
            self.required = np.abs(self.prices) == math.inf
            self.prices[self.required] = 0
        if self.match is not None and (self.prices.any() or self.required.any()):
            raise InputError(
                'match="most" and unmatched_cost both decide which items stay out; use one of them'
            )
        if self.capacity is not None:
            self._refuse_endless_prices(self.prices)
            self.idle_cost = exact_dot(self.prices, self.places.most - self.places.usable)

    def _refuse_endless_prices(self, prices: Array) -> None:
        is_endless = (self.places.most == NO_LIMIT) & ((prices != 0) | self.required)
        if is_endless.any():
            raise InputError(
                f"{self.places.describe(int(is_endless.argmax()))} has no limit, so its unused "
                "places would cost infinitely much; write unmatched_cost as a dict of the other "
                "sets, or give it a finite capacity"
            )

    def _require_places(self) -> None:
        """The default rule: with a dummy, all limited places; otherwise the smallest sets'."""
        places = self.places
        if self.has_missing:
            self.required, self.count = places.most < NO_LIMIT, self.problem.teams
            return
        if (fewest := min(places.by_sets)) >= NO_LIMIT:
            raise InputError(
                "every set has a capacity of inf, so nothing says how many matches to make; give "
                'one set finite capacities, or set match="most" or unmatched_cost=0'
            )
        for required, total in zip(places.by_set(self.required), places.by_sets, strict=True):
            if total == fewest:
                required[:] = True
        self.count, self.leftover = divmod(fewest, self.slots if self.problem.one_set else 1)

    def _price(self, name: str, value: Any, any_sign: bool = False) -> float:
        check_number(name, value)
        if self.sign * float(value) == -math.inf and not any_sign:
            raise InputError(f"{name} must be finite, or {self.sign * math.inf} to require a match")
        return int(value) if isinstance(value, Integral) else float(value)


def _refuse_beside_teams(**arguments: Any) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise InputError(
                f"teams puts everybody in exactly one team, so {name} does not apply; leave it "
                "out, or give size in place of teams"
            )


def _times(price: Any, count: int) -> list[Any]:
    """One or two terms that sum to ``price * count`` without rounding."""
    if count == 0 or price == 0 or isinstance(price, int):
        return [price * count] * (count > 0)
    if math.isinf(rounded := price * count):
        raise overflow()
    return [rounded, float(Fraction(price) * count - Fraction(rounded))]
