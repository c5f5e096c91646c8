"""A network with many rows to a column, by way of its *core*: the rows that are nearly torn.

A search through a full column scans all its rows. But under duals that are about right, most rows
prefer their choice by a wide margin. So they keep it, and only the core is searched. The result is
optimal if they still prefer it under the core's duals. If not, the core grows.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.errors import InfeasibleError
from ambs.solvers.dual.flow.network import Items, Network, ends_of

_FIRST_CORE, _GROWTH = 3, 1.5
"""The first is in units of √(rows × columns): about how many rows a sample's duals misplace."""

_LARGEST_SHARE = 1 / 3
"""Of the rows. A larger core saves too little to risk that it fails."""


class _Choices(NamedTuple):
    """The pairs that the rows would take under some duals, and by what margin each row would."""

    pairs: Ints
    margins: Floats


def match_by_core(
    network: Network, guess: Floats, solve: Callable[[Network, Floats], tuple[Ints, Floats]]
) -> tuple[Ints | None, Floats]:
    """The optimal pairs, if a core has them; and the columns' duals, or else a better `guess`."""
    height, width = len(network.rows.price), len(guess)
    size, most = math.ceil(_FIRST_CORE * math.sqrt(height * width)), _LARGEST_SHARE * height
    if size > most:
        return None, guess
    choices = _choices(network, guess)
    while size <= most:
        is_core = choices.margins <= np.partition(choices.margins, size)[size]
        is_core |= _in_last_places(network, choices)
        core, kept = np.flatnonzero(is_core), choices.pairs[~is_core[choices.pairs[:, 0]]]
        if len(core) > most:
            break
        size = math.ceil(_GROWTH * len(core))
        try:
            pairs, duals = solve(network.of_rows(core, _left_by(kept, network.columns)), guess)
        except InfeasibleError:
            continue
        later = _choices(network, duals)
        movers = np.count_nonzero(~is_core[_movers(choices.pairs, later.pairs, width)])
        if not movers:
            pairs[:, 0] = core[pairs[:, 0]]
            return np.concatenate([kept, pairs]), duals
        if movers <= len(core) / _FIRST_CORE:  # They are fewer than the guess has misplaced.
            guess, choices = duals, later
    return None, guess


def _choices(network: Network, duals: Floats) -> _Choices:
    (capacity, price, _), needed = network.rows, network.rows.needed
    starts, values, numbers = network.shortlist(duals)
    rows = np.repeat(np.arange(len(price)), capacity + 1)
    ranks = np.arange(len(rows)) - starts[rows]
    is_wanted = (ranks < needed[rows]) | ((ranks < capacity[rows]) & (values < price[rows]))
    pairs = np.column_stack(ends_of(network.arcs, numbers[is_wanted & (values < np.inf)]))
    used = np.bincount(pairs[:, 0], minlength=len(price))
    last = np.where(used > 0, values[starts[:-1] + used - 1], -np.inf)
    following = values[starts[:-1] + used]
    to_drop = np.where(used > needed, price - last, np.inf)
    to_add = np.where(used < capacity, following - np.where(price < np.inf, price, 0), np.inf)
    margins = np.minimum(following - last, np.minimum(to_drop, to_add))
    return _Choices(pairs, np.where(used < needed, 0, margins))


def _in_last_places(network: Network, choices: _Choices) -> Flags:
    """The rows with the least margins that have to go, to leave each column a place."""
    rows, columns = choices.pairs.T
    order = np.lexsort((-choices.margins[rows], columns))
    rows, columns = rows[order], columns[order]
    ranks = np.arange(len(rows)) - np.searchsorted(columns, columns)
    flags = np.zeros(len(choices.margins), bool)
    flags[rows[ranks >= network.columns.capacity[columns] - 1]] = True
    return flags


def _left_by(pairs: Ints, columns: Items) -> Items:
    used = np.bincount(pairs[:, 1], minlength=len(columns.price))
    least = None if columns.least is None else np.maximum(columns.least - used, 0)
    return Items(columns.capacity - used, columns.price, least)


def _movers(before: Ints, after: Ints, width: int) -> Ints:
    """The rows of the pairs that are in one list only."""
    old, new = (pairs[:, 0] * width + pairs[:, 1] for pairs in (before, after))
    return np.setxor1d(old, new, assume_unique=True) // width
