"""Branch and bound on reduced costs for a tiny task, in whole numbers so that no sum is rounded.

The *room* is one number, with a field of bits for the places that each item has left. The search
settles one item after another, and remembers the cheapest way to the rooms that it has reached.

A call costs little more than its arguments do, so these are few: a table with a line for each
tuple, and one with a line for each item.
"""

import math

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import bare_kernel

OWNER, REDUCED, USES, TUPLE_FIELDS = range(4)
"""Of a tuple: its first item, its reduced cost, and the room that it takes."""

PLACES, LEAST, MAY_CLOSE, PRICE, DUAL, RISE, END, ITEM_FIELDS = range(8)
"""Of an item. `END` is where its tuples end, once they are in the order of their owners."""

FRAME_FIELDS, SEEN_FIELDS = 4, 3
NEVER = 2**62
"""The price of a place that must be used, and the total of no solution."""

_FRESH = -1
_LEAST_SIZE = 1e-200
"""Smaller costs get no finer a unit, which could underflow."""

_TOTAL_BITS = 59
"""Of the largest cost times the slots and the places, so that no sum of duals overflows."""


@bare_kernel
def reduce_costs(
    members: Ints, costs: Floats, price: Floats, items: Ints, tuples: Ints, width: int, spare: int
) -> float:
    """Round down to multiples of a unit, which is returned, and find duals and reduced costs.

    Each item takes an equal share of its cheapest tuple, and then, slot by slot, what is left. No
    dual is above its price, and no reduced cost below 0. A missing member is negative. `spare`
    required places stay unused, free.
    """
    count, slots = members.shape
    largest, places = _LEAST_SIZE, 1
    for at in range(count):
        largest = max(largest, abs(costs[at]))
    for item in range(len(items)):
        places += items[item, PLACES]
        if price[item] < math.inf:
            largest = max(largest, abs(price[item]))
    unit = math.ldexp(1.0, math.frexp(largest * slots * places)[1] - _TOTAL_BITS)
    for item in range(len(items)):
        items[item, PRICE] = int(price[item] // unit) if price[item] < math.inf else NEVER
        items[item, DUAL] = 0 if spare and price[item] == math.inf else items[item, PRICE]
        items[item, RISE] = items[item, DUAL]

    for at in range(count):
        tuples[at, REDUCED], tuples[at, OWNER], size = int(costs[at] // unit), len(items), 0
        for slot in range(slots):
            size += members[at, slot] >= 0
        for slot in range(slots):
            item = members[at, slot]
            if item >= 0:
                items[item, DUAL] = min(items[item, DUAL], tuples[at, REDUCED] // size)
                tuples[at, OWNER] = min(tuples[at, OWNER], item)
                tuples[at, USES] += 1 << (width * item)
        items[tuples[at, OWNER], END] += 1
    for item in range(len(items)):
        if items[item, DUAL] == NEVER:  # It is in no tuple.
            items[item, DUAL] = items[item, RISE] = 0
        if item:
            items[item, END] += items[item - 1, END]
    for at in range(count):
        for slot in range(slots):
            item = members[at, slot]
            if item >= 0:
                tuples[at, REDUCED] -= items[item, DUAL]
    return unit


@bare_kernel
def raise_duals(members: Ints, items: Ints, tuples: Ints) -> None:
    """Let the items of each slot in turn take what their tuples have left. Sets are separate."""
    count, slots = members.shape
    for item in range(len(items)):
        items[item, RISE] -= items[item, DUAL]
    for slot in range(slots):
        for at in range(count):
            item = members[at, slot]
            if item >= 0:
                items[item, RISE] = min(items[item, RISE], tuples[at, REDUCED])
        for at in range(count):
            item = members[at, slot]
            if item >= 0:
                tuples[at, REDUCED] -= items[item, RISE]
    for item in range(len(items)):
        items[item, DUAL] += items[item, RISE]


@bare_kernel
def branch(
    tuples: Ints,
    items: Ints,
    width: int,
    spare: int,
    frames: Ints,
    seen: Ints,
    chosen: Ints,
    most_nodes: int,
) -> tuple[int, int, int]:
    """Search tuples that are sorted by owner and reduced cost.

    Returns the least total (`NEVER` for none), how many tuples are `chosen` for it, and the nodes,
    which pass `most_nodes` if the search gave up. `frames` has a line for each depth: the room, the
    spare places, the total, and the next tuple to try.
    """
    room, total, ones = 0, 0, 0
    for item in range(len(items)):
        room += items[item, PLACES] << (width * item)
        total += items[item, PLACES] * items[item, DUAL]
        ones += 1 << (width * item)
    almost_tops, field = (ones << (width - 1)) - ones, (1 << width) - 1
    least, count, nodes, depth = NEVER, 0, 0, 0
    frames[0, 0], frames[0, 1], frames[0, 2], frames[0, 3] = room, spare, total, _FRESH

    while depth >= 0 and nodes <= most_nodes:
        room, spare, total = frames[depth, 0], frames[depth, 1], frames[depth, 2]
        at, depth = frames[depth, 3], depth - 1
        if total >= least or (room == 0 and spare):
            continue
        if room == 0:
            least, count = total, depth + 1
            for level in range(count):
                chosen[level] = frames[level, 3] - 1
            continue
        item = 0
        while (room >> (width * item)) & field == 0:
            item += 1
        left = (room >> (width * item)) & field
        if at == _FRESH:
            line = room % len(seen)
            if seen[line, 0] == room and seen[line, 1] == spare and seen[line, 2] <= total:
                continue
            seen[line, 0], seen[line, 1], seen[line, 2] = room, spare, total
            at = items[item - 1, END] if item else 0
        nodes += 1

        # The sum carries into the spare top bit of each field that is not empty.
        used_up = ones & ~((room + almost_tops) >> (width - 1))
        while at < items[item, END] and tuples[at, USES] & used_up:
            at += 1
        if at < items[item, END] and total + tuples[at, REDUCED] < least:
            frames[depth + 1, 3], depth = at + 1, depth + 2
            room, total = room - tuples[at, USES], total + tuples[at, REDUCED]
            at = at + 1 if left > 1 else _FRESH
        else:  # The item gets no more tuples.
            used = items[item, PLACES] - left
            if used < items[item, LEAST] and (used or not items[item, MAY_CLOSE]):
                continue
            if items[item, PRICE] < NEVER:
                total += left * (items[item, PRICE] - items[item, DUAL])
            elif left <= spare:
                total, spare = total - left * items[item, DUAL], spare - left
            else:
                continue
            room, at, depth = room - (left << (width * item)), _FRESH, depth + 1
        frames[depth, 0], frames[depth, 1] = room, spare
        frames[depth, 2], frames[depth, 3] = total, at
    return least, count, nodes
