"""The interface of a source of costs."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ambs.arrays import Array, Flags, Floats, Ints
from ambs.errors import InputError, tuple_word
from ambs.problem.costs import check_size, greatest, least

if TYPE_CHECKING:
    from ambs.problem.pair_limits import Cloud

MISSING = -1
"""In a tuple, the index that stands for no member."""

MOST_AXES = 32
"""What every version of NumPy allows an array."""

Shape: TypeAlias = tuple[int, ...]

Converter: TypeAlias = Callable[[Sequence[Array], Callable[[int, int], str]], Floats]
"""Copies some arrays of costs, end to end, to one line of float64.

It is also told how to name a place, given the number of an array and a flat index in it.
"""

_BATCH = 2**16
"""Small arrays are joined up to this many entries, which stay in cache."""


class Source(ABC):
    """The allowed tuples and their costs. A tuple has one slot for each entry of a `shape`."""

    cloud: "Cloud | None" = None
    """In a problem of points, what the costs are measured from."""

    @abstractmethod
    def summands(self) -> list[Array]:
        """The arrays from each of which a tuple's cost takes at most one entry."""

    def arrays(self) -> list[Array]:
        """The distinct arrays of costs."""
        return list({id(array): array for array in self.summands()}.values())

    def buffers(self) -> list[Array]:
        """As few arrays as can be that hold the entries of `arrays`, each once, without a copy."""
        return self.arrays()

    def whole_ranges(self) -> dict[int, tuple[int, int]]:
        """The least and the greatest entry of each array of integers that has any, by its id."""
        whole = [array for array in self.arrays() if array.dtype.kind in "iu" and array.size]
        return {id(array): (least(array), greatest(array)) for array in whole}

    @abstractmethod
    def costs_of(self, tuples: Ints) -> Array:
        """Look up tuples. A forbidden one has an infinite cost, or raises `InputError`."""

    def terms_of(self, tuples: Ints) -> Array:
        """Every entry that the costs of allowed tuples are summed from, exactly, in one line."""
        return self.costs_of(tuples)

    @abstractmethod
    def converted(self, convert: Converter, closed: Sequence[Flags] | None) -> "Source":
        """A float64 copy, which forbids the items that `closed` flags in each slot."""

    @abstractmethod
    def listed(self, shape: Shape) -> tuple[Ints, Array]:
        """The allowed tuples in lexicographic order (int32), and their costs."""

    @abstractmethod
    def is_complete(self, shape: Shape) -> bool:
        """Whether every choice of one item for each slot is allowed."""

    @abstractmethod
    def is_empty(self, shape: Shape) -> bool:
        """Whether the sizes alone show that there is no tuple."""

    @abstractmethod
    def stranded(self, shape: Shape, slot: int) -> Flags:
        """Flag items that a quick look shows never to fill a slot. For a task's source."""

    @abstractmethod
    def fingerprint(self, shape: Shape) -> Iterator[bytes | memoryview]:
        """The bytes that a checksum is made of."""

    @property
    @abstractmethod
    def has_missing(self) -> bool:
        """Whether a tuple may lack members."""

    def afresh(self) -> "Source":
        """The source with no copies of costs from earlier solves: its user may have edited them."""
        return self

    def tabulated(self) -> "Source":
        """The same costs, with each entry in memory."""
        return self

    def narrowed(self, price: float, shared_slots: int, start: Ints | None) -> "Source":
        """The `tabulated` source, perhaps without tuples that are in no solution of least total.

        Any place may stay unused for at most `price`, only so many slots have capacities above 1,
        and the tuples of `start` are kept.
        """
        return self.tabulated()

    def with_min_size(self, min_size: int) -> "Source":
        """The source that also has the tuples of only `min_size` or more members."""
        raise InputError(
            "min_size needs pair tables or points; in an array or a list, mark the missing "
            "members with dummy"
        )

    def most_uses(self, shape: Shape, slot: int, is_single: Sequence[bool]) -> Floats | float:
        """For the items of a slot, a number of matches that no solution has more of with them.

        The slots that `is_single` flags have no capacity above 1.
        """
        others = [other for other in range(len(shape)) if other != slot]
        singles = [self._partners(shape, slot, other) for other in others if is_single[other]]
        if singles and not self.has_missing:
            return reduce(np.minimum, singles)
        # A match with no member in those slots is limited only by being distinct.
        choices = [
            self._partners(shape, slot, other) + self.has_missing
            for other in others
            if not is_single[other]
        ]
        with np.errstate(over="ignore"):
            return sum(singles) + math.prod(choices)

    def _partners(self, shape: Shape, slot: int, other: int) -> Any:
        """At most how many items of `other` share a tuple with each of `slot`, as floats."""
        return float(shape[other])

    def dense_tables(self, shape: Shape) -> dict[tuple[int, int], Array]:
        """For pair tables that allow every pair: an array for every two slots. Otherwise none."""
        return {}

    def expanded(self, shape: Shape) -> Array:
        """Every cost in one array. An extra last index, where needed, stands for no member."""
        shape = tuple(size + self.has_missing for size in shape)
        check_array(shape)
        tuples, costs = self.listed(tuple(size - self.has_missing for size in shape))
        array = np.full(shape, np.inf)
        array[tuple(tuples.T)] = costs
        return array


def check_array(shape: Shape) -> None:
    """Refuse to put the costs of all tuples into an array that cannot hold them."""
    if len(shape) > MOST_AXES:
        raise InputError(f"the costs of {len(shape)} sets do not fit the axes of one array")
    check_size(shape)


def forbidden(slots: int) -> InputError:
    """Build the error for a solution with a tuple that is not allowed."""
    return InputError(f"the solution uses a forbidden {tuple_word(slots)}")


def is_finite(costs: Array) -> bool:
    """Whether no cost is infinite, with no temporary array."""
    if costs.dtype.kind in "iu" or costs.size == 0:
        return True
    return greatest(costs) < math.inf and least(costs) > -math.inf


def batches(arrays: Sequence[Array]) -> Iterator[tuple[int, Sequence[Array], list[int]]]:
    """Cut a list of arrays into runs that are worth a call of NumPy, and no longer.

    Yields the number of a run's first array, the run, and the edges of its arrays when all of the
    list lie end to end.
    """
    edges, first = [0, *accumulate(array.size for array in arrays)], 0
    while first < len(arrays):
        last = max(first + 1, bisect_right(edges, edges[first] + _BATCH) - 1)
        yield first, arrays[first:last], edges[first : last + 1]
        first = last


def in_order(tuples: Ints, costs: Array) -> tuple[Ints, Array]:
    """Sort tuples, with their costs, into lexicographic order."""
    order = np.lexsort(tuples.T[::-1])
    return tuples[order], costs[order]


def as_teams(tuples: Ints) -> Ints:
    """Order the members of tuples from one set: ascending, with `MISSING` last."""
    return np.sort(tuples.astype(np.int64).view(np.uint64), axis=1).view(np.int64)


def bytes_of(arrays: Iterable[Array]) -> Iterator[bytes | memoryview]:
    """The type and the content of each array."""
    for array in arrays:
        yield array.dtype.str.encode()
        yield repr(array.tolist()).encode() if array.dtype == object else np.ravel(array).data
