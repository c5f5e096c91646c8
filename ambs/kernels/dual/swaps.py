"""Swaps of items between matches, judged by a table of gains.

Items are numbered set after set. One more, *nobody*, fills each empty place and costs nothing. The
last match is *outside*: it holds any number of items, which pay their prices. An item's *options*
are to swap with each item of its set and then, if members may be missing, to join each match.
"""

from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.kernels.dual.pair_tables import DENSE, NO_TABLE, Tables, floats_at, ints_at
from ambs.kernels.jit import bare_kernel, inner_kernel

NOISE_SPAN = 2**11
"""A run of noise begins at one of so many places."""


class Costs(NamedTuple):
    """What pairs and items cost, all finite. The pairs are either `dense` or in CSR form."""

    dense: Array  # float32, by item and item; one row of zeros if the form is CSR
    starts: Ints
    others: Ints
    stored: Array
    absent: float  # the cost of a pair that CSR leaves out, and 0 for the dense form
    price: Floats
    begin: Ints  # for each item, where its set begins
    end: Ints
    owner: Ints  # ascending; *twins* have the same owner, and are alike in everything
    min_size: int
    one_set: bool
    has_missing: bool
    may_close: bool  # whether a full match pays its members' prices instead, if they are less


class Matches(NamedTuple):
    """A solution and its sums. Sums of pairs leave out `absent` for each."""

    members: Ints
    match_of: Ints
    slot_of: Ints
    gains: Floats  # by match and item: the item's pairs with the members; outside, its price
    own: Floats  # each item's entry for its own match
    size: Ints
    pairs: Floats
    prices: Floats
    value: Floats


class Shortlists(NamedTuple):
    """For each item, its best options at its last visit, and how they would change the total."""

    options: Ints
    changes: Floats


class Scratch(NamedTuple):
    """Lines for each option, match and item. The last holds ``inf``."""

    changes: Floats
    column: Floats
    row: Array


class Heat(NamedTuple):
    """A move is made if its change is below ``temperature * scale * noise - least_saving``."""

    temperature: float
    scale: Floats  # for each item
    least_saving: float
    noise: Floats  # exponential
    seed: int


@bare_kernel
def copy_rows(
    tables: Tables, slot: int, first: int, offset: float, unit: float, most: float, rows: Array
) -> None:
    """Write the costs from some items of a slot to all other sets' items, in units, to `most`."""
    for other in range(1 if tables.one_set else len(tables.size)):
        table, width = tables.table[slot, other], tables.size[other]
        if other == slot and not tables.one_set:
            continue
        costs, scale = floats_at(table.costs), 1 / unit
        for at in range(len(rows)):
            row, u = rows[at, tables.first[other] :], first + at
            origin, step = u * table.row_step, table.column_step
            if table.form == DENSE:
                for v in range(width):
                    cost = (costs[origin + v * step] - offset) * scale
                    row[np.uintp(v)] = cost if cost < most else most
                continue
            for v in range(width):
                row[v] = 0.0 if table.form == NO_TABLE else most
            if table.form != NO_TABLE:
                starts, indices = ints_at(table.starts), ints_at(table.indices)
                for e in range(starts[u], starts[u + 1]):
                    row[indices[e]] = min((costs[e] - offset) * scale, most)


@inner_kernel
def _value(costs: Costs, is_outside: bool, size: int, pairs: float, prices: float) -> float:
    if is_outside or size < costs.min_size:
        return prices
    total = pairs + costs.absent * (size * (size - 1) // 2)
    return min(total, prices) if costs.may_close else total


@inner_kernel
def _replace(costs: Costs, gains: Floats, old: int, new: int) -> None:
    """Bring a match's gains up to date with a change of one member."""
    if not costs.absent:
        less, more = costs.dense[old], costs.dense[new]
        for item in range(len(gains)):
            gains[item] += np.float64(more[item]) - np.float64(less[item])
        return
    for member, sign in ((old, -1.0), (new, 1.0)):
        span = slice(costs.starts[member], costs.starts[member + 1])
        others, stored = costs.others[span], costs.stored[span]
        for e in range(len(others)):
            gains[np.uintp(others[e])] += sign * (stored[e] - costs.absent)


@inner_kernel
def _sum_up(costs: Costs, matches: Matches, match: int) -> None:
    size, pairs, prices = 0, 0.0, 0.0
    for slot in range(matches.members.shape[1]):
        item = matches.members[match, slot]
        matches.own[item] = matches.gains[match, item]
        size += item < len(costs.begin)
        pairs += matches.own[item] / 2
        prices += costs.price[item]
    matches.size[match], matches.pairs[match], matches.prices[match] = size, pairs, prices
    matches.value[match] = _value(costs, False, size, pairs, prices)


@bare_kernel
def tabulate(costs: Costs, matches: Matches, first: int, last: int) -> None:
    """Work out the sums of some matches from their members."""
    for match in range(first, last):
        gains = matches.gains[match]
        for item in range(len(gains)):
            gains[item] = 0.0
        for slot in range(matches.members.shape[1]):
            _replace(costs, gains, len(costs.begin), matches.members[match, slot])
        _sum_up(costs, matches, match)


@inner_kernel
def _put(costs: Costs, matches: Matches, match: int, slot: int, new: int) -> None:
    matches.match_of[new], matches.slot_of[new] = match, slot
    if match == len(matches.members):
        matches.own[new] = costs.price[new]
        return
    _replace(costs, matches.gains[match], matches.members[match, slot], new)
    matches.members[match, slot] = new
    _sum_up(costs, matches, match)


@inner_kernel
def _take_option(costs: Costs, matches: Matches, item: int, option: int) -> None:
    partner, nobody = costs.begin[item] + option, len(costs.begin)
    home, slot = matches.match_of[item], matches.slot_of[item]
    if partner < costs.end[item]:
        away, place = matches.match_of[partner], matches.slot_of[partner]
    else:
        partner, away, place = nobody, partner - costs.end[item], slot
        if costs.one_set and away < len(matches.members):
            place = 0
            while matches.members[away, place] != nobody:
                place += 1
    _put(costs, matches, home, slot, partner)
    _put(costs, matches, away, place, item)


@inner_kernel
def _weigh_options(costs: Costs, matches: Matches, item: int, scratch: Scratch) -> int:
    """Work out how each option of an item would change the total. Returns their number."""
    begin, end, outside = costs.begin[item], costs.end[item], len(matches.members)
    home, changes, column = matches.match_of[item], scratch.changes, scratch.column
    match_of, own = matches.match_of[begin:end], matches.own[begin:end]
    at_home, count = matches.gains[home, begin:end], end - begin
    for match in range(outside + 1):
        column[match] = matches.gains[match, item]
    between = scratch.row[begin:end] if costs.absent else costs.dense[item, begin:end]
    stored = range(costs.starts[item], costs.starts[item + 1] if costs.one_set else 0)
    for e in stored:
        between[costs.others[e]] = costs.stored[e]
    paid, price, nobody = matches.own[item], costs.price[item], len(costs.begin)

    if not (costs.absent or costs.has_missing or costs.may_close):  # the same, but it vectorises
        column[home], inside = np.inf, 1.0 if home != outside else 0.0
        for at in range(count):
            changes[at] = column[np.uintp(match_of[at])]
        for at in range(count):
            times = inside + (1.0 if match_of[at] != outside else 0.0)
            changes[at] += (at_home[at] - own[at]) - (times * between[at] + paid)
        return count

    size, pairs, prices = matches.size, matches.pairs, matches.prices
    rest, rest_prices, is_out = pairs[home] - paid, prices[home] - price, home == outside
    for at in range(count):
        away, other = match_of[at], costs.price[begin + at]
        pair = 0.0 if between[at] == np.inf else between[at] - costs.absent
        here = _value(costs, is_out, size[home], rest + at_home[at] - pair, rest_prices + other)
        joined = pairs[away] - own[at] + column[away] - pair
        there = _value(costs, away == outside, size[away], joined, prices[away] - other + price)
        change = (here - matches.value[home]) + (there - matches.value[away])
        changes[at] = np.inf if away == home else change
    for e in stored:
        between[costs.others[e]] = np.inf
    if not costs.has_missing:
        return count

    leaving = _value(costs, is_out, size[home] - 1, rest, rest_prices) - matches.value[home]
    changes[count + outside], has_empty = np.inf if is_out else leaving + price, False
    slots, slot = matches.members.shape[1], matches.slot_of[item]
    for away in range(outside):
        has_room = size[away] < slots if costs.one_set else matches.members[away, slot] == nobody
        changes[count + away] = np.inf
        if has_room and away != home and (size[away] or not has_empty):  # empty ones are alike
            joined, has_empty = pairs[away] + column[away], has_empty or not size[away]
            there = _value(costs, False, size[away] + 1, joined, prices[away] + price)
            changes[count + away] = leaving + (there - matches.value[away])
    return count + outside + 1


@inner_kernel
def _bar_twins(costs: Costs, item: int, changes: Floats) -> None:
    """A swap with a twin changes nothing, and would crowd out those that do."""
    begin, end, owner = costs.begin[item], costs.end[item], costs.owner
    for step in (-1, 1):
        twin = item + step
        while begin <= twin < end and owner[twin] == owner[item]:
            changes[twin - begin], twin = np.inf, twin + step


@inner_kernel
def _shortlist(changes: Floats, options: Ints, least: Floats) -> None:
    """Keep the least changes, in order."""
    last = len(least) - 1
    for at in range(last + 1):
        options[at], least[at] = 0, np.inf
    for option in range(len(changes)):
        if changes[option] < least[last]:
            at = last
            while at and least[at - 1] > changes[option]:
                options[at], least[at], at = options[at - 1], least[at - 1], at - 1
            options[at], least[at] = option, changes[option]


@inner_kernel
def _best(changes: Floats, heat: Heat, item: int, seed: int) -> tuple[int, bool]:
    """The option that saves most as noise has it, or -1; and whether one that loses could pass."""
    temperature, noise = (
        heat.temperature * heat.scale[item],
        heat.noise[(seed >> 16) % NOISE_SPAN :],
    )
    best, least, passed, uphill = -1, -heat.least_saving, 0, 0
    for option in range(len(changes)):  # this loop vectorises, and mostly spares the next
        passes = changes[option] - temperature * noise[option] < -heat.least_saving
        passed += passes
        uphill += passes & (changes[option] > heat.least_saving)
    for option in range(len(changes) if passed else 0):
        felt = changes[option] - temperature * noise[option]
        if felt < least:
            best, least = option, felt
    return best, uphill > 0


@inner_kernel
def _next_seed(seed: int) -> int:
    return (seed * 1103515245 + 12345) & (2**31 - 1)


@bare_kernel
def visit(
    costs: Costs, matches: Matches, heat: Heat, items: Ints, lists: Shortlists, scratch: Scratch
) -> tuple[int, int]:
    """Let items in turn take their best option, as noise has it.

    Their shortlists are renewed, if those have any length. Returns the number of moves, and of
    the items that were *tempted*: noise let an option pass that would lose.
    """
    moves, tempted, seed = 0, 0, heat.seed
    for turn in range(len(items)):
        item, seed = items[turn], _next_seed(seed)
        changes = scratch.changes[: _weigh_options(costs, matches, item, scratch)]
        _bar_twins(costs, item, changes)
        if lists.options.shape[1]:
            _shortlist(changes, lists.options[item], lists.changes[item])
        best, is_tempted = _best(changes, heat, int(item), seed)
        tempted += is_tempted
        if best >= 0:
            moves += 1
            _take_option(costs, matches, item, best)
    return moves, tempted


@bare_kernel
def try_shortlists(
    costs: Costs, matches: Matches, heat: Heat, items: Ints, lists: Shortlists
) -> int:
    """Like `visit`, for the listed swaps between full matches on dense costs. Returns the moves.

    Changes are summed from the members, and of all sums only `own` is kept up to date.
    """
    members, match_of, slot_of = matches.members, matches.match_of, matches.slot_of
    moves, seed, dense, own, outside = 0, heat.seed, costs.dense, matches.own, len(members)
    for turn in range(len(items)):
        item, seed = np.uintp(items[turn]), _next_seed(seed)
        home, options, changes = match_of[item], lists.options[item], lists.changes[item]
        if home == outside:
            continue
        # No sum waits for a decision, so their reads miss the cache side by side.
        mates = members[home]
        for at in range(len(options)):
            partner = np.uintp(costs.begin[item] + options[at])
            away = match_of[partner]
            others = members[np.uintp(min(away, outside - 1))]
            change = -2 * np.float64(dense[item, partner]) - own[item] - own[partner]
            for slot in range(len(mates)):
                here, there = np.uintp(mates[slot]), np.uintp(others[slot])
                change += np.float64(dense[here, partner]) + np.float64(dense[item, there])
            changes[at] = np.inf if away in (home, outside) else change
        best, _ = _best(changes, heat, int(item), seed)
        if best >= 0:
            partner = np.uintp(costs.begin[item] + options[best])
            away, slot, place = match_of[partner], slot_of[item], slot_of[partner]
            _trade(dense, own, mates, slot, int(partner))
            _trade(dense, own, members[away], place, int(item))
            match_of[item], match_of[partner] = away, home
            slot_of[item], slot_of[partner] = place, slot
            moves += 1
    return moves


@inner_kernel
def _trade(dense: Array, own: Floats, members: Ints, slot: int, new: int) -> None:
    old, total = members[slot], 0.0
    for at in range(len(members)):
        if at != slot:
            pair = np.float64(dense[members[at], new])
            own[members[at]] += pair - dense[old, members[at]]
            total += pair
    members[slot], own[new] = new, total
