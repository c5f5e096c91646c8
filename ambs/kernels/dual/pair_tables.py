"""Pair tables as kernels see them: by address, so that none is copied to sit beside another.

A tuple is given by its *members*: an index for each slot, or a negative number for none.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from ambs.arrays import Array, Floats, Ints
from ambs.kernels.dual.stored import minus
from ambs.kernels.jit import bare_kernel, inner_kernel

NO_TABLE, DENSE, SPARSE = range(3)

TABLE = np.dtype(
    [(name, "i8") for name in ("form", "costs", "row_step", "column_step", "starts", "indices")]
)
"""The address of the costs, with the steps of a dense table, or the addresses (of int32) that a
sparse table has in CSR form."""


class Tables(NamedTuple):
    """``table[s, t]`` has a row for each item of slot ``s``. Whoever made it holds the arrays."""

    table: Array
    size: Ints
    first: Ints  # the item number of each slot's index 0
    most_missing: int
    one_set: bool


def _reader(kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return intrinsic(lambda context, address: (types.CPointer(kind)(types.int64), generate))


floats_at, ints_at = _reader(types.float64), _reader(types.int32)


@inner_kernel
def _entry(table: Any, u: int, v: int) -> float:
    if table.form == NO_TABLE:
        return 0.0
    if table.form == DENSE:
        return float(floats_at(table.costs)[u * table.row_step + v * table.column_step])
    indices = ints_at(table.indices)
    low, end = ints_at(table.starts)[u], ints_at(table.starts)[u + 1]
    high = end
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if indices[middle] < v else (low, middle)
    return float(floats_at(table.costs)[low]) if low < end and indices[low] == v else np.inf


@bare_kernel
def add_up(tables: Tables, members: Ints, cost: Floats) -> None:
    """Cost each tuple, never rounding up."""
    for n in range(len(members)):
        total = 0.0
        for s in range(members.shape[1]):
            for t in range(s + 1, members.shape[1]):
                if members[n, s] >= 0 and members[n, t] >= 0:
                    total = minus(total, -_entry(tables.table[s, t], members[n, s], members[n, t]))
        cost[n] = total


@bare_kernel
def add_across(tables: Tables, left: Ints, right: Ints, cost: Floats, line: Floats) -> None:
    """Add to ``cost[a, b]`` the pairs between ``left[a]`` and ``right[:, b]``.

    No slot may be used on both sides. `line` has room for any set, and holds ``inf``.
    """
    slots, count = right.shape
    for t in range(slots):
        others, is_used, is_in_order = right[t], False, True
        for b in range(count):
            is_used |= others[b] >= 0
            is_in_order &= others[b] == b
        for a in range(len(left) * is_used):
            out = cost[a]
            for s in range(slots):
                table, u = tables.table[s, t], left[a, s]
                if u < 0 or table.form == NO_TABLE:
                    continue
                costs, origin, step = floats_at(table.costs), u * table.row_step, table.column_step
                if table.form == DENSE and is_in_order and step == 1:  # this loop vectorises
                    for b in range(count):
                        out[np.uintp(b)] += costs[origin + b]
                elif table.form == DENSE:
                    for b in range(count):
                        if others[b] >= 0:
                            out[b] += costs[origin + others[b] * step]
                else:
                    starts, indices = ints_at(table.starts), ints_at(table.indices)
                    for e in range(starts[u], starts[u + 1]):
                        line[indices[e]] = costs[e]
                    for b in range(count):
                        if others[b] >= 0:
                            out[b] += line[others[b]]
                    for e in range(starts[u], starts[u + 1]):
                        line[indices[e]] = np.inf


@bare_kernel
def intern(known: Ints, count: int, buckets: Ints, members: Ints, position: Ints) -> int:
    """Find each tuple among the first `count` of `known`, or add it. Returns the new count.

    `buckets` is an open hash table of positions, -1 where free, whose length is a power of two.
    """
    slots = members.shape[1]
    for n in range(len(members)):
        code = np.uint64(0)
        for s in range(slots):
            code = (code + np.uint64(members[n, s] + 2)) * np.uint64(0x9E3779B97F4A7C15)
            code ^= code >> np.uint64(32)
        at = np.int64(code >> np.uint64(1))
        while True:
            at &= len(buckets) - 1
            if buckets[at] < 0:
                for s in range(slots):
                    known[count, s] = members[n, s]
                buckets[at] = count
                count += 1
                break
            is_same = True
            for s in range(slots):
                is_same &= known[buckets[at], s] == members[n, s]
            if is_same:
                break
            at += 1
        position[n] = buckets[at]
    return count
