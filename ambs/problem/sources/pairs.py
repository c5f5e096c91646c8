"""Pair tables: a tuple costs the sum of its pairs."""

import dataclasses
import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ambs.arrays import Array, Flags, Floats, Ints
from ambs.errors import InputError, overflow
from ambs.problem.costs import EXACT, MAX_TRIPLES, check_size, size_limit
from ambs.problem.sources import tables
from ambs.problem.sources.base import (
    MISSING,
    MOST_AXES,
    Converter,
    Shape,
    Source,
    batches,
    bytes_of,
    forbidden,
    in_order,
    is_finite,
)
from ambs.problem.sources.copying import copied, with_links
from ambs.problem.sources.expansion import Expansion, too_many
from ambs.problem.sources.lookup import Lookup
from ambs.problem.sources.tables import Table

if TYPE_CHECKING:
    from ambs.problem.pair_limits import Cloud

_FEW = 96
"""Up to this many entries, plain Python is quicker than NumPy's calls."""

_REMEMBERED = 2**23
"""The most entries of a solution that are kept for the next question about it."""

_BLOCK = 2**16
"""Entries that are looked up in one step, so that the temporary arrays stay in cache."""


@dataclass(frozen=True, eq=False)
class Pairs(Source):
    """One table for each pair of slots that has any. Two slots with no table add nothing.

    Attributes
    ----------
    tables
        By ``(s, t)`` with ``s < t``, in ascending order. In a task, each is an array in which
        ``inf`` forbids, or a CSR array with sorted indices and finite values, zeros included.
    min_size
        The fewest members of a tuple.
    one_set
        Whether all slots draw from one set. They then share one symmetric table, whose diagonal a
        task forbids, and a tuple ascends, with `MISSING` last.
    buffer
        In a task, one line in which the `arrays` lie end to end, if there is one.
    """

    tables: dict[tuple[int, int], Table]
    min_size: int
    one_set: bool = False
    buffer: Floats | None = None
    cloud: "Cloud | None" = None

    @cached_property
    def slots(self) -> int:
        """The most members of a tuple."""
        if self.one_set:
            return 1 + next(reversed(self.tables))[1]
        return 1 + max(map(operator.itemgetter(1), self.tables))

    @cached_property
    def slot_pairs(self) -> Ints:
        """The first slot of every table, and the second."""
        if self.one_set:
            return np.array(np.triu_indices(self.slots, 1))
        return np.fromiter(itertools.chain.from_iterable(self.tables), np.int64).reshape(-1, 2).T

    @cached_property
    def has_missing(self) -> bool:
        return self.min_size < self.slots

    def afresh(self) -> "Pairs":
        return self.with_tables(self.tables)

    def with_min_size(self, min_size: int) -> "Pairs":
        return dataclasses.replace(self, min_size=min_size)

    def with_tables(self, others: dict[tuple[int, int], Table]) -> "Pairs":
        """The same kind of source, with other tables."""
        return Pairs(others, self.min_size, self.one_set)

    def summands(self) -> list[Array]:
        return self._summands

    def arrays(self) -> list[Array]:
        return self._arrays

    def buffers(self) -> list[Array]:
        return self._arrays if self.buffer is None else [self.buffer]

    def whole_ranges(self) -> dict[int, tuple[int, int]]:
        return self._whole_ranges

    def costs_of(self, tuples: Ints) -> Array:
        if self._are_few(tuples) and (totals := self._plain_costs(tuples.tolist())) is not None:
            return np.array(totals, self._dtype)
        if self.has_missing and ((tuples != MISSING).sum(axis=1) < self.min_size).any():
            raise InputError(f"the solution has a match of fewer than {self.min_size} members")
        total = np.zeros(len(tuples), self._dtype)
        with np.errstate(over="call", call=_overflowed):
            for terms, _ in self._term_blocks(tuples):
                # Unlike `sum`, this adds the tables in their order, whatever the block's shape.
                if len(terms) == 1:
                    total += terms[0]
                else:
                    total = np.vstack([total, terms]).cumsum(axis=0)[-1].copy()
        return total

    def terms_of(self, tuples: Ints) -> Array:
        if self._are_few(tuples):
            terms = [term for members in tuples.tolist() for term in self._plain_terms(members)]
            return np.array(terms, self._dtype)
        return np.concatenate([terms[present] for terms, present in self._term_blocks(tuples)])

    def converted(self, convert: Converter, closed: Sequence[Flags] | None) -> "Pairs":
        if self.one_set:
            copies, buffer = copied({(0, 1): self.tables[0, 1]}, convert, closed, one_set=True)
            if tables.is_dense(copies[0, 1]):
                np.fill_diagonal(copies[0, 1], np.inf)
            return Pairs(dict.fromkeys(self.tables, copies[0, 1]), self.min_size, True, buffer)
        given = with_links(self.tables, self.slots, closed) if self.has_missing else self.tables
        copies, buffer = copied(given, convert, closed, one_set=False)
        return Pairs(copies, self.min_size, False, buffer)

    def listed(self, shape: Shape) -> tuple[Ints, Array]:
        room = size_limit() // (len(shape) + 1)
        full = math.comb(shape[0], len(shape)) if self.one_set else math.prod(shape)
        if full > room and self.is_complete(shape):
            raise too_many(room)
        tuples = Expansion(self.tables, self.min_size, self.one_set).tuples(shape, room)
        return in_order(tuples, self.afresh().costs_of(tuples))

    def dense_tables(self, shape: Shape) -> dict[tuple[int, int], Array]:
        return {
            (s, t): tables.values(self.tables[s, t]).reshape(shape[s], shape[t])
            if (s, t) in self.tables
            else np.zeros((shape[s], shape[t]))
            for s, t in itertools.combinations(range(len(shape)), 2)
        }

    def expanded(self, shape: Shape) -> Array:
        if self.one_set or self.has_missing or not self._is_dense or len(shape) > MOST_AXES:
            return super().expanded(shape)
        check_size(shape)
        return self._summed(shape, slice(None))

    def is_complete(self, shape: Shape) -> bool:
        return self.is_full

    def is_empty(self, shape: Shape) -> bool:
        return (shape[0] if self.one_set else len(shape) - shape.count(0)) < self.min_size

    def stranded(self, shape: Shape, slot: int) -> Flags:
        if self.one_set:
            return self._lonely & (self.min_size > 1)
        flags = np.zeros(shape[slot], bool)
        if not self.has_missing:
            for other in range(len(shape)):
                if (table := self.tables.get((min(slot, other), max(slot, other)))) is not None:
                    flags |= tables.lonely(table, slot > other)
        return flags

    def fingerprint(self, shape: Shape) -> Iterator[bytes | memoryview]:
        # Stored runs know three dense tables by the checksum of their cube or, beyond the size
        # limit, of their few allowed triples.
        if len(shape) == len(self.tables) == 3 and self._is_dense and not self.one_set:
            if self._dtype.kind == "O":
                yield from bytes_of([self.expanded(shape)])
                return
            if math.prod(shape) <= MAX_TRIPLES:
                yield self._dtype.str.encode()
                for row in range(shape[0]):
                    yield self._summed((1, *shape[1:]), slice(row, row + 1)).ravel().data
                return
            ij, ik = (tables.is_allowed(self.tables[0, t]).sum(axis=1) for t in (1, 2))
            if ij @ ik <= MAX_TRIPLES // 4:
                tuples, costs = self.listed(shape)
                yield from bytes_of([tuples.astype(np.int64), costs])
                return
        yield repr(list(self.tables)).encode()
        for table in self._distinct():
            yield from bytes_of(
                [table] if tables.is_dense(table) else [tables.keys(table), table.data]
            )

    def __getstate__(self) -> dict[str, object]:
        """Leave out what is cached, which goes by the identity of the tables."""
        state = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        if self.cloud is not None and not self.cloud.space.is_compiled:
            state["cloud"] = None  # A user's function may not pickle.
        return state

    def _partners(self, shape: Shape, slot: int, other: int) -> Any:
        table = self.tables.get((min(slot, other), max(slot, other)))
        if table is None or tables.is_dense(table):
            return float(shape[other])
        return tables.degrees(table, slot > other).astype(float)

    def _term_blocks(self, tuples: Ints) -> Iterable[tuple[Array, Flags]]:
        """`_looked_up`, remembered for the last tuples: a solution is asked about several times."""
        if len(tuples) * len(self.tables) > _REMEMBERED:
            return self._looked_up(tuples)
        key = tuples.astype(np.int64, copy=False).tobytes()
        if (found := self._last_terms.get(key)) is None:
            self._last_terms.clear()
            found = self._last_terms[key] = list(self._looked_up(tuples))
        return found

    @cached_property
    def _last_terms(self) -> dict[bytes, list[tuple[Array, Flags]]]:
        return {}

    def _looked_up(self, tuples: Ints) -> Iterator[tuple[Array, Flags]]:
        """Yield, a few tables at a time, each tuple's entry in each table, and whether it has one.

        A pair that lacks a member has the entry 0.
        """
        members, step = np.ascontiguousarray(tuples.T), max(1, _BLOCK // max(1, len(tuples)))
        for first in range(0, len(self.tables), step):
            rows, columns = members[self.slot_pairs[:, first : first + step]]
            present = (rows != MISSING) & (columns != MISSING)
            if self.one_set:  # To the one table, all the pairs are one line.
                lines = (each.reshape(1, -1) for each in (rows, columns, present))
                terms = self._lookup.entries(0, *lines)
            else:
                terms = self._lookup.entries(first, rows, columns, present)
            if terms is None:
                raise forbidden(self.slots)
            yield terms.reshape(rows.shape), present

    def _are_few(self, tuples: Ints) -> bool:
        return len(tuples) * len(self.tables) <= _FEW

    def _plain_terms(self, members: list[int]) -> list[Any]:
        return [
            tables.entry(table, members[s], members[t])
            for (s, t), table in self.tables.items()
            if members[s] != MISSING and members[t] != MISSING
        ]

    def _plain_costs(self, tuples: list[list[int]]) -> list[float] | None:
        """The costs of a few tuples, or None if anything is amiss."""
        totals = []
        for members in tuples:
            total: float = 0
            for term in self._plain_terms(members):
                total += term
            if not abs(total) < math.inf or len(members) - members.count(MISSING) < self.min_size:
                return None
            totals.append(total)
        return totals

    def _distinct(self) -> list[Table]:
        if self.one_set:
            return [self.tables[0, 1]]
        return list({id(table): table for table in self.tables.values()}.values())

    @cached_property
    def _summands(self) -> list[Array]:
        if self.one_set:
            return [tables.values(self.tables[0, 1])] * len(self.tables)
        return tables.all_values(self.tables.values())

    @cached_property
    def _arrays(self) -> list[Array]:
        return self._summands[:1] if self.one_set else super().arrays()

    @cached_property
    def _whole_ranges(self) -> dict[int, tuple[int, int]]:
        whole = [array for array in self._arrays if array.dtype.kind in "iu" and array.size]
        ranges: list[tuple[int, int]] = []
        for _, alike in itertools.groupby(whole, operator.attrgetter("dtype")):
            for _, batch, edges in batches(list(alike)):
                line = np.concatenate(batch, axis=None) if len(batch) > 1 else batch[0].ravel("K")
                starts = np.array(edges[:-1]) - edges[0]
                lows, highs = np.minimum.reduceat(line, starts), np.maximum.reduceat(line, starts)
                ranges += zip(lows.tolist(), highs.tolist(), strict=True)
        return dict(zip(map(id, whole), ranges, strict=True))

    @cached_property
    def is_full(self) -> bool:
        """Whether every table allows every pair."""
        if not self.one_set:
            sparse = itertools.filterfalse(tables.is_dense, self.tables.values())
            if not self._is_dense and any(table.nnz < math.prod(table.shape) for table in sparse):
                return False
            if self.buffer is not None:
                return bool(self.buffer.max() < np.inf)
            return all(map(is_finite, self._arrays))
        table = self.tables[0, 1]
        if tables.is_dense(table):
            # The entries between one on the diagonal and the next.
            return is_finite(table.ravel()[1:].reshape(-1, len(table) + 1)[:, :-1])
        return table.nnz == table.shape[0] * (table.shape[0] - 1) and is_finite(table.data)

    @cached_property
    def _lonely(self) -> Flags:
        return tables.lonely(self.tables[0, 1], 0)

    @cached_property
    def _lookup(self) -> Lookup:
        if self.one_set:
            return Lookup(self._distinct(), self._arrays, self._dtype)
        return Lookup(list(self.tables.values()), self._summands, self._dtype)

    @cached_property
    def _is_dense(self) -> bool:
        return not tables.sparse_among(self._distinct() if self.one_set else self.tables.values())

    @cached_property
    def _dtype(self) -> np.dtype:
        """A type in which sums neither wrap around nor round an integer."""
        kinds = {array.dtype.kind for array in self._arrays}
        reach = 0
        if ranges := self._whole_ranges:
            sizes = {key: max(-low, high) for key, (low, high) in ranges.items()}
            reach = sum(map(sizes.get, map(id, self._summands), itertools.repeat(0)))
        if kinds <= {"i", "u"}:
            return np.dtype(np.int64 if reach < 2**63 else object)
        return np.dtype(object if reach > EXACT or "O" in kinds else np.float64)

    def _summed(self, shape: Shape, rows: slice) -> Array:
        """The costs of all tuples whose first member is among `rows`, from dense tables."""
        zero = -0.0 if self._dtype.kind == "f" else 0  # -0.0 + x is x, to the bit
        total = np.full(shape, zero, self._dtype)
        with np.errstate(over="call", call=_overflowed):
            for (s, t), table in self.tables.items():
                others = [slot for slot in range(len(shape)) if slot not in (s, t)]
                part = (table[rows] if s == 0 else table).astype(self._dtype, copy=False)
                total += np.expand_dims(part, others)
        return total


def _overflowed(*_: object) -> None:
    raise overflow()
