"""An auction in which items that are left out bid for a place, and push others out.

Each step takes an item that is out, raises its *bid*, and covers it by the tuple that gains the
most: the bids of its items less its reduced cost, over the same for the tuples in its way. An item
never bids more than it costs to leave it out. Bids only rise, so the search does not circle, and
costs count for less and less until every required item has a place.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.kernels.dual.heaps import noise
from ambs.kernels.dual.keys import width_of
from ambs.kernels.dual.packing import Packing, Pool, in_the_way, move
from ambs.kernels.jit import bare_kernel, inner_kernel

_TABU_STEPS = 3
"""A tuple that was pushed out may not return at once."""


class Auction(NamedTuple):
    """The state of an auction. Items are rows, then columns."""

    increment: float
    bid: Floats
    limit: Floats
    held: Floats  # the worth of each row's tuple when it was won, and a last 0 for no row
    empty: Ints  # each row's tuple of no columns
    waiting: Ints  # items that may be out, each listed once
    is_waiting: Flags
    left_at: Ints  # the step at which each tuple was last pushed out
    blockers: Ints
    tally: Ints  # the length of `waiting`, and the steps so far


@inner_kernel
def _worth(pool: Pool, bid: Floats, rows: int, t: int) -> float:
    total = bid[pool.row[t]] - pool.reduced[t]
    for side in range(width_of(pool.wide, pool.columns)):
        total += bid[np.uintp(rows + pool.columns[t, side])]
    return float(total)


@inner_kernel
def _loss(pool: Pool, packing: Packing, auction: Auction, t: int, draw: float) -> float:
    """The worth of the tuples in the way of `t`. Their rows are left in `blockers`, or -1."""
    blockers, loss = auction.blockers, auction.held[pool.row[t]]
    blockers[0] = pool.row[t]
    for side in range(width_of(pool.wide, pool.columns)):
        row = in_the_way(pool, packing, pool.columns[t, side], draw)
        for n in range(side + 1):
            row = -1 if blockers[n] == row else row
        blockers[side + 1] = row
        loss += auction.held[row]
    return float(loss)


@bare_kernel
def bid_on(pool: Pool, packing: Packing, auction: Auction, steps: int, salt: int) -> int:
    """Take up to `steps` steps, and return the tuples looked at. Stops once nothing waits."""
    increment, bid, limit, held, empty, waiting, is_waiting, left_at, blockers, tally = auction
    rows, seen = len(empty), 0
    for _ in range(steps):
        if tally[0] == 0:
            break
        tally[1] += 1
        step, draw = tally[1], noise(salt + tally[1])
        at = int(draw * tally[0])
        item, best = waiting[at], -1
        is_out = (
            packing.chosen[item] == empty[item] if item < rows else packing.room[item - rows] > 0
        )
        if is_out:
            bid[item] = min(bid[item] + increment, limit[item])
            most = -1e300 if bid[item] < limit[item] else increment
            for m in range(pool.starts[item], pool.starts[item + 1]):
                t = pool.members[m]
                gain = _worth(pool, bid, rows, t) - _loss(pool, packing, auction, t, draw)
                if gain + increment > most and step - left_at[t] > _TABU_STEPS:
                    gain += increment * noise(salt + step * 1_000_003 + t)
                    row = pool.row[t]
                    if gain > most and t != empty[row] and t != packing.chosen[row]:
                        best, most = t, gain
            seen += pool.starts[item + 1] - pool.starts[item]
        if best < 0:
            if not is_out or bid[item] == limit[item]:
                tally[0] -= 1
                waiting[at], is_waiting[item] = waiting[tally[0]], False
            continue

        _loss(pool, packing, auction, best, draw)
        for row in blockers:
            if row < 0:
                continue
            old = packing.chosen[row]
            left_at[old], held[row] = step, 0.0
            move(pool, packing, row, empty[row])
            for side in range(-1, width_of(pool.wide, pool.columns)):
                freed = row if side < 0 else rows + pool.columns[old, side]
                if limit[freed] > 0 and not is_waiting[freed]:
                    waiting[tally[0]], is_waiting[freed] = freed, True
                    tally[0] += 1
        move(pool, packing, pool.row[best], best)
        held[pool.row[best]] = _worth(pool, bid, rows, best)
    return seen
