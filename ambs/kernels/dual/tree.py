"""Depth-first branch and bound over keys, which can pause and resume.

A node ascends, drops the triples that its gap excludes, and takes one triple. When that child is
exhausted, the node bans the triple and starts again, so each depth needs one frame.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Ints
from ambs.kernels.dual.ascent import (
    MAX_PRICE,
    SPAN,
    VALUE_SHIFT,
    Node,
    Pace,
    Workspace,
    ascend,
    columns_of,
    priced,
    workspace,
)
from ambs.kernels.jit import bare_kernel

EXHAUSTED, PAUSED, FOUND = range(3)

STATE = np.dtype([(name, "i8") for name in ("depth", "floor", "limit", "columns", "work", "nodes")])
"""The search holds frames `floor` to `depth`, and seeks a total of at most `limit`."""

FRAME = np.dtype([(name, "i8") for name in ("rows", "fixed", "slot", "key", "others")])
"""`fixed` is the total so far. The child took `key` in row `slot` (-1 before there is a child),
one of ``others + 1`` options."""


class Tree(NamedTuple):
    """One thread's search. The two-dimensional arrays have a line for each depth."""

    state: Array
    frames: Array
    keys: Ints
    starts: Ints
    row_ids: Ints
    price: Ints
    is_open: Array
    penalty: Ints
    row_kind: Ints  # rows, or columns, of one kind are interchangeable
    column_kind: Ints
    chosen: Ints  # each row's key on the current path
    promise: Array
    options: Ints
    work: Workspace


def allocate(rows: int, columns: int, triples: int) -> Tree:
    """Make room for a search. Memory for deep frames is touched only if they are reached."""
    depths = rows + 1
    return Tree(
        state=np.zeros(1, STATE),
        frames=np.zeros(depths, FRAME),
        keys=np.empty(depths * triples + 1, np.int64),
        starts=np.empty((depths, rows + 1), np.int64),
        row_ids=np.empty((depths, rows), np.int32),
        price=np.empty((depths, columns), np.int32),
        is_open=np.empty((depths, columns), np.float32),
        penalty=np.empty(columns, np.int32),
        row_kind=np.arange(rows, dtype=np.int32),
        column_kind=np.arange(columns, dtype=np.int32),
        chosen=np.empty(rows, np.int64),
        promise=np.empty(columns, np.float32),
        options=np.empty(columns, np.int32),
        work=workspace(columns),
    )


@bare_kernel
def plant(tree: Tree, rows: int, columns: int, limit: int) -> None:
    """Start a search whose `keys`, first `starts` and `penalty` are filled in."""
    state, root = tree.state[0], tree.frames[0]
    state.depth, state.floor, state.limit, state.columns = 0, 0, limit, columns
    root.rows, root.fixed, root.slot = rows, 0, -1
    for row in range(rows):
        tree.row_ids[0, row] = row
    for c in range(columns):
        tree.price[0, c], tree.is_open[0, c] = 0, c > 0


@bare_kernel
def search(tree: Tree, quota: int) -> int:
    """Go on for `quota` units of work. On ``FOUND``, `chosen` is within the limit."""
    state = tree.state[0]
    pause_at = state.work + quota
    while state.depth >= state.floor:
        if state.work >= pause_at:
            return PAUSED
        depth = state.depth
        frame = tree.frames[depth]
        node = Node(
            tree.keys,
            tree.starts[depth, : frame.rows + 1],
            tree.price[depth, : state.columns],
            tree.is_open[depth, : state.columns],
            tree.penalty,
        )
        state.depth -= 1
        if frame.rows == 0:
            total = frame.fixed
            for c in range(state.columns):
                total += tree.penalty[c] * (node.is_open[c] > 0)
            if total <= state.limit:
                return FOUND
            continue
        if frame.slot >= 0 and (frame.others == 0 or not _ban(tree, node, depth)):
            continue

        was_forced = depth > 0 and tree.frames[depth - 1].others == 0 and frame.slot < 0
        pace = Pace(2 if was_forced else 16, 1.2, 0.92, 0.7)
        room = state.limit - frame.fixed
        bound, steps = ascend(node, pace, room, room + SPAN // 7, tree.work)
        size = node.starts[-1] - node.starts[0]
        state.work += (steps + 4) * (size + 3 * frame.rows + state.columns // 2 + 20)
        state.nodes += 1
        if bound <= room and _branch(tree, node, depth, room - bound):
            state.depth += 1 + _descend(tree, node, depth)
    return EXHAUSTED


@bare_kernel
def _branch(tree: Tree, node: Node, depth: int, gap: int) -> bool:
    """Drop the triples that `gap` excludes, and pick the next one to take. False at a dead end.

    A triple's promise falls with its reduced cost and stands for the size of its subtree. The
    pick is the cheapest triple of the row or column with the least promise in all.
    """
    keys, starts, price, is_open, penalty = node
    frame, shifted = tree.frames[depth], tree.work.shifted
    promise, options = tree.promise, tree.options
    columns, per_unit = len(price), np.float32(1 / (gap + 1))
    for c in range(columns):
        shifted[c], promise[c], options[c] = np.int64(price[c]) << VALUE_SHIFT, 0, 0

    least_promise, kept, begin = np.float32(np.inf), starts[0], starts[0]
    for slot in range(frame.rows):
        end, cheapest = starts[slot + 1], 2**63 - 1
        for t in range(np.uintp(begin), np.uintp(end)):
            cheapest = min(cheapest, priced(keys[t], shifted))
        ceiling = (cheapest >> VALUE_SHIFT) + gap
        for t in range(np.uintp(begin), np.uintp(end)):
            keys[np.uintp(kept)] = keys[t]
            kept += (priced(keys[t], shifted) >> VALUE_SHIFT) <= ceiling
        begin, starts[slot + 1] = end, kept
        row_promise = np.float32(0)
        for t in range(np.uintp(starts[slot]), np.uintp(kept)):
            left = np.float32(ceiling + 1 - (priced(keys[t], shifted) >> VALUE_SHIFT)) * per_unit
            weight = left * left + np.float32(0.1)
            row_promise += weight
            for c in columns_of(keys[t]):
                promise[c] += weight
                options[c] += 1
        if row_promise < least_promise:
            first, second = columns_of(cheapest)
            least_promise = row_promise
            frame.slot, frame.key = slot, cheapest + shifted[first] + shifted[second]
            frame.others = kept - starts[slot] - 1

    column = 0
    for c in range(1, columns):
        if is_open[c] > 0:
            may_stay_out = penalty[c] < MAX_PRICE and penalty[c] - price[c] <= gap
            if options[c] == 0:
                if not may_stay_out:
                    return False
                frame.fixed += penalty[c]
                price[c], is_open[c] = 0, 0
            elif promise[c] < least_promise and not may_stay_out:
                column, least_promise = c, promise[c]
    if column > 0:
        _pick_in_column(tree, node, depth, column)
    return True


@bare_kernel
def _pick_in_column(tree: Tree, node: Node, depth: int, column: int) -> None:
    frame, shifted = tree.frames[depth], tree.work.shifted
    frame.others, lowest = tree.options[column] - 1, 2**62
    for slot in range(frame.rows):
        cheapest = candidate = 2**63 - 1
        for t in range(np.uintp(node.starts[slot]), np.uintp(node.starts[slot + 1])):
            key = priced(node.keys[t], shifted)
            first, second = columns_of(key)
            cheapest = min(cheapest, key)
            candidate = min(candidate, key if (first == column) | (second == column) else candidate)
        reduced = (candidate >> VALUE_SHIFT) - (cheapest >> VALUE_SHIFT)
        if candidate < 2**63 - 1 and reduced < lowest:
            first, second = columns_of(candidate)
            lowest, frame.slot = reduced, slot
            frame.key = candidate + shifted[first] + shifted[second]


@bare_kernel
def _descend(tree: Tree, node: Node, depth: int) -> bool:
    """Build the child that takes the picked triple. False if it leaves a row with nothing."""
    frame, child = tree.frames[depth], tree.frames[depth + 1]
    keys, starts = node.keys, tree.starts[depth + 1]
    first, second = columns_of(frame.key)
    taken_first, taken_second = (first, second) if first > 0 else (-1, -1)
    starts[0] = kept = node.starts[-1]
    rows = 0
    for slot in range(frame.rows):
        if slot != frame.slot:
            for t in range(np.uintp(node.starts[slot]), np.uintp(node.starts[slot + 1])):
                a, b = columns_of(keys[t])
                keys[np.uintp(kept)] = keys[t]
                kept += (a != taken_first) & (b != taken_second)
            if kept == starts[rows]:
                return False
            tree.row_ids[depth + 1, rows] = tree.row_ids[depth, slot]
            rows += 1
            starts[rows] = kept
    price, is_open = tree.price[depth + 1], tree.is_open[depth + 1]
    for c in range(len(node.price)):
        price[c], is_open[c] = node.price[c], node.is_open[c]
    price[first] = price[second] = is_open[first] = is_open[second] = 0
    child.rows, child.fixed, child.slot = rows, frame.fixed + (frame.key >> VALUE_SHIFT), -1
    tree.chosen[tree.row_ids[depth, frame.slot]] = frame.key
    return True


@bare_kernel
def _ban(tree: Tree, node: Node, depth: int) -> bool:
    """Remove the exhausted triple and its twins. False if that leaves a row with nothing."""
    frame, keys, starts, kind = tree.frames[depth], node.keys, node.starts, tree.column_kind
    first, second = columns_of(frame.key)
    banned_kind = tree.row_kind[tree.row_ids[depth, frame.slot]]
    kept = begin = starts[0]
    for slot in range(frame.rows):
        end = starts[slot + 1]
        is_twin = tree.row_kind[tree.row_ids[depth, slot]] == banned_kind
        for t in range(np.uintp(begin), np.uintp(end)):
            a, b = columns_of(keys[t])
            keys[np.uintp(kept)] = keys[t]
            kept += not (is_twin and kind[a] == kind[first] and kind[b] == kind[second])
        if kept == starts[slot]:
            return False
        begin, starts[slot + 1] = end, kept
    return True
