"""Points whose pairs cost their distance less a threshold, kept as points until the goal is known.

A pair beyond the threshold t is allowed, as it may stand in a good larger match. But once items
may stay out, at a price of at most P, an optimal solution has no pair beyond some *reach*.

Let a match of s members have two at the distance d. The way between them through any other member
is at least k d long, where k is the space's `least_detour`. It cannot pay for all members to leave,
so the match costs at most s P:

    d + (s - 2) k d - s (s - 1) / 2 t  <=  s P.

If s is above `min_size`, and what is left cannot be a match that the solution has already, neither
of the two gains by leaving alone. The pairs of each then cost at most P, and the sum for both is

    2 d + (s - 2) k d - 2 (s - 1) t  <=  2 P.

With a true metric, matches of two or more and no prices, the reach is thus below 2 t. The second
best solution may have longer pairs, so `k_best` and `muscle` take the `tabulated` source.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ambs.arrays import Array, Flags, Floats, Ints
from ambs.errors import InputError
from ambs.problem import distances
from ambs.problem.pair_count import share_allowed
from ambs.problem.pair_limits import Cloud
from ambs.problem.sources import tables
from ambs.problem.sources.base import MISSING, Converter, Shape, Source, bytes_of, forbidden
from ambs.problem.sources.pairs import Pairs
from ambs.problem.sources.tables import Table

_MARGIN = 1e-6
"""The reach is widened by this share of its terms, which is far more than any rounding."""

_MOST_SPARSE = 0.5
"""With a greater share of the pairs, sparse tables save no memory, and are slower."""

_SHORTER_REACH = "lower threshold, or set or lower max_distance or a caliper"
_FEWER_PAIRS = (
    "threshold spares the far ones only for a best solution in which any item may stay out, as "
    "with min_size=2; otherwise set or lower max_distance or a caliper"
)


@dataclass(frozen=True, eq=False)
class Thresholded(Source):
    """The metric is one of SciPy's, which are symmetric and never negative.

    A `cloud` of one set makes teams, of as many members as there are `slots`.
    """

    cloud: Cloud = dataclasses.field()
    threshold: float
    slots: int
    min_size: int

    @property
    def has_missing(self) -> bool:
        return self.min_size < self.slots

    def with_min_size(self, min_size: int) -> "Thresholded":
        return dataclasses.replace(self, min_size=min_size)

    def tabulated(self) -> Pairs:
        return self._as_pairs(distances.measure(self.cloud, _FEWER_PAIRS))

    def narrowed(self, price: float, shared_slots: int, start: Ints | None) -> Pairs:
        reach, limit = self._reach(price, shared_slots), self.cloud.limits.max_distance
        if reach >= (np.inf if limit is None else limit):
            return self.tabulated()
        near = self.cloud._replace(limits=self.cloud.limits._replace(max_distance=reach))
        if self.cloud.limits.allow_all and share_allowed(near) > _MOST_SPARSE:
            return self.tabulated()
        measured = distances.measure(near, _SHORTER_REACH)
        if start is not None:
            self._add_pairs_beyond(reach, start, measured)
        return self._as_pairs(measured)

    def costs_of(self, tuples: Ints) -> Array:
        if ((tuples != MISSING).sum(axis=1) < self.min_size).any():
            raise InputError(f"the solution has a match of fewer than {self.min_size} members")
        total = np.zeros(len(tuples))
        for _, is_present, lengths in self._distances(tuples):
            for terms in np.where(is_present, lengths - self.threshold, 0):
                total += terms  # in the order in which tables are added
        return total

    def terms_of(self, tuples: Ints) -> Array:
        lengths = [each[is_present] for _, is_present, each in self._distances(tuples)]
        return np.concatenate(lengths) - self.threshold

    def summands(self) -> list[Array]:
        return self.tabulated().summands()

    def whole_ranges(self) -> dict[int, tuple[int, int]]:
        return {}

    def converted(self, convert: Converter, closed: Sequence[Flags] | None) -> Pairs:
        return self.tabulated().converted(convert, closed)

    def listed(self, shape: Shape) -> tuple[Ints, Array]:
        return self.tabulated().listed(shape)

    def expanded(self, shape: Shape) -> Array:
        return self.tabulated().expanded(shape)

    def is_complete(self, shape: Shape) -> bool:
        return self.cloud.limits.allow_all or self.tabulated().is_complete(shape)

    def is_empty(self, shape: Shape) -> bool:
        return self._is_one_set and shape[0] < self.min_size

    def stranded(self, shape: Shape, slot: int) -> Flags:
        return np.zeros(shape[slot], bool)

    def fingerprint(self, shape: Shape) -> Iterator[bytes | memoryview]:
        space, sets, (strata, max_distance, calipers) = self.cloud
        widths = [caliper.width for caliper in calipers]
        yield repr((space.metric, space.factor, self.threshold, max_distance, widths)).encode()
        columns = [space.points, *(caliper.values for caliper in calipers)]
        if strata is not None:
            columns.append(strata)
        rows = np.concatenate(sets)
        yield from bytes_of(column[rows] for column in columns)

    @property
    def _is_one_set(self) -> bool:
        return len(self.cloud.sets) == 1

    def _reach(self, price: float, shared_slots: int) -> float:
        """The greatest distance that the module's two limits allow in a match of any size."""
        price, threshold = price + _MARGIN * abs(price), self.threshold * (1 + _MARGIN)
        size = np.arange(self.min_size, self.slots + 1)
        detours = (size - 2) * self.cloud.space.least_detour
        with np.errstate(over="ignore"):
            reach = size * (price + (size - 1) / 2 * threshold) / (1 + detours)
            if shared_slots < self.min_size:  # What is left then has a member with a single place.
                alone = 2 * (price + (size - 1) * threshold) / (2 + detours)
                reach[1:] = np.minimum(reach, alone)[1:]
        return max(float(reach.max()), 0.0)

    def _as_pairs(self, measured: dict[tuple[int, int], Table]) -> Pairs:
        pairs = distances.as_pairs(measured, self.threshold, self.slots)
        return pairs.with_min_size(self.min_size)

    def _add_pairs_beyond(
        self, reach: float, tuples: Ints, measured: dict[tuple[int, int], Table]
    ) -> None:
        """Store the pairs of some tuples that the tables lack."""
        missed: dict[tuple[int, int], list[tuple[Ints, Ints, Floats]]] = {}
        for s, is_present, lengths in self._distances(tuples):
            is_far = is_present & (lengths > reach)
            for later in np.flatnonzero(is_far.any(axis=1)).tolist():
                t, far = s + 1 + later, is_far[later]
                entries = tuples[far, s], tuples[far, t], lengths[later, far]
                missed.setdefault((0, 0) if self._is_one_set else (s, t), []).append(entries)
        for key, parts in missed.items():
            table = measured[key]
            rows, columns, costs = map(np.concatenate, zip(*parts, strict=True))
            # With capacities, several matches may hold one pair.
            _, once = np.unique(rows * table.shape[1] + columns, return_index=True)
            measured[key] = tables.sparse(
                np.append(tables.rows_of(table), rows[once]),
                np.append(table.indices, columns[once]),
                np.append(table.data, costs[once]),
                table.shape,
            )

    def _distances(self, tuples: Ints) -> Iterator[tuple[int, Flags, Floats]]:
        """Yield each slot, and by later slot and tuple whether there is a pair, and its length."""
        space, sets, limits = self.cloud
        by_slot = list(sets) * self.slots if self._is_one_set else sets
        points = np.array([rows[members] for rows, members in zip(by_slot, tuples.T, strict=True)])
        is_member = tuples.T != MISSING
        for s in range(self.slots - 1):
            is_present = is_member[s] & is_member[s + 1 :]
            one = np.broadcast_to(points[s], is_present.shape)[is_present]
            other = points[s + 1 :][is_present]
            kept, found = limits.allowed(space, one, other)
            agree = limits.strata is None or (limits.strata[one] == limits.strata[other]).all()
            if len(kept) < len(one) or not agree or (one == other).any():
                raise forbidden(self.slots)
            lengths = np.zeros(is_present.shape)
            lengths[is_present] = found
            yield s, is_present, lengths
