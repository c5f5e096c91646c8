"""Free a few related rows of a solution, and solve them again exactly."""

import math
from typing import NamedTuple

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.ascent import COLUMN_BITS, MAX_PRICE, SPAN, VALUE_SHIFT, columns_of
from ambs.kernels.dual.tree import Tree
from ambs.kernels.jit import bare_kernel


class Pool(NamedTuple):
    """The triples on offer. Items are rows, then columns.

    ``members[starts[item]:starts[item + 1]]`` are an item's triples, cheapest first.
    """

    row: Ints
    pairs: Ints
    reduced: Floats
    penalty: Floats  # of leaving a column out
    starts: Ints
    members: Ints


class Packing(NamedTuple):
    """A solution: each row's triple in the pool, and each column's row or -1."""

    triple: Ints
    owner: Ints


class Part(NamedTuple):
    """The rows and columns set free, and the inverse of each list (0 or False elsewhere)."""

    rows: Ints
    columns: Ints
    is_free: Ints
    local: Ints


@bare_kernel
def choose_rows(pool: Pool, packing: Packing, part: Part, size: int, draws: Floats) -> int:
    """Grow a part from ``part.rows[0]`` along cheap triples, and return its size.

    Each step takes one of a member's three items, one of that item's cheap triples, and every
    row that stands in the way of the triple. `draws` are uniform random numbers, three a step.
    """
    rows, count = len(packing.triple), 1
    part.is_free[part.rows[0]] = True
    for step in range(0, len(draws) - 2, 3):
        item = part.rows[int(draws[step] * count)]
        side = int(draws[step + 1] * 3)
        if side < 2 and pool.pairs[packing.triple[item], side] > 0:
            item = rows + pool.pairs[packing.triple[item], side]
        choices = pool.starts[item + 1] - pool.starts[item]
        rank = int(-3 * math.log(1 - draws[step + 2])) % choices
        t = pool.members[pool.starts[item] + rank]
        for row in (pool.row[t], packing.owner[pool.pairs[t, 0]], packing.owner[pool.pairs[t, 1]]):
            if row >= 0 and count < size and not part.is_free[row]:
                part.rows[count], part.is_free[row] = row, True
                count += 1
        if count == size:
            break
    return count


@bare_kernel
def load_part(
    pool: Pool, packing: Packing, part: Part, size: int, tree: Tree
) -> tuple[int, float, int]:
    """Write the part's subproblem into the tree's root, scaled so its present total is `SPAN`.

    Returns its number of columns, its present total, and the number of triples looked at.
    """
    columns, total = 1, 0.0
    for n in range(size):
        t = packing.triple[part.rows[n]]
        total += pool.reduced[t]
        for c in (pool.pairs[t, 0], pool.pairs[t, 1]):
            if c > 0:
                part.columns[columns], part.local[c] = c, columns
                columns += 1
    for n in range(size):
        for m in range(pool.starts[part.rows[n]], pool.starts[part.rows[n] + 1]):
            a, b = pool.pairs[pool.members[m], 0], pool.pairs[pool.members[m], 1]
            if a == 0 or columns + 2 > min(len(part.columns), 6 * size):
                continue
            if (packing.owner[a] < 0 or part.local[a]) and (packing.owner[b] < 0 or part.local[b]):
                for c in (a, b):
                    if not part.local[c]:
                        part.columns[columns], part.local[c] = c, columns
                        columns += 1
                        total += pool.penalty[c]

    scale, kept, seen = SPAN / max(total, 1e-300), 0, 0
    tree.starts[0, 0] = tree.penalty[0] = 0
    for n in range(size):
        for m in range(pool.starts[part.rows[n]], pool.starts[part.rows[n] + 1]):
            t = pool.members[m]
            a, b = part.local[pool.pairs[t, 0]], part.local[pool.pairs[t, 1]]
            if pool.reduced[t] > total:
                break
            if (a > 0 and b > 0) or pool.pairs[t, 0] == 0:
                tree.keys[kept] = int(pool.reduced[t] * scale) << VALUE_SHIFT | a << COLUMN_BITS | b
                kept += 1
        tree.starts[0, n + 1] = kept
        seen += pool.starts[part.rows[n] + 1] - pool.starts[part.rows[n]]
    for c in range(1, columns):
        tree.penalty[c] = int(min(pool.penalty[part.columns[c]] * scale, MAX_PRICE))
    return columns, total, seen


@bare_kernel
def adopt(pool: Pool, packing: Packing, part: Part, size: int, columns: int, chosen: Ints) -> float:
    """Put the tree's solution of the part in the packing, and return the part's new total."""
    total = 0.0
    for c in range(1, columns):
        packing.owner[part.columns[c]] = -1
    for n in range(size):
        row = part.rows[n]
        first, second = columns_of(chosen[n])
        a, b = part.columns[first], part.columns[second]
        for m in range(pool.starts[row], pool.starts[row + 1]):
            t = pool.members[m]
            if pool.pairs[t, 0] == a and pool.pairs[t, 1] == b:
                packing.triple[row] = t
                total += pool.reduced[t]
                break
        if a > 0:
            packing.owner[a] = packing.owner[b] = row
    for c in range(1, columns):
        if packing.owner[part.columns[c]] < 0:
            total += pool.penalty[part.columns[c]]
    return total


@bare_kernel
def release(part: Part, size: int, columns: int) -> None:
    """Clear the inverse lists for the next part."""
    for n in range(size):
        part.is_free[part.rows[n]] = False
    for c in range(columns):
        part.local[part.columns[c]] = 0
