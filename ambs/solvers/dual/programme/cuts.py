"""Cuts that round a number of matches to whole teams: an LP would fill 33⅓ teams of three.

A *team* here is an item that may close. They need a model that has `sets`.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.solvers.dual.programme.model import Model

VIOLATION = 1e-2
"""A cut that is violated by less is not worth a line."""

_NONE = np.empty(0, np.int64)


class Cut(NamedTuple):
    """The `weights` of the `items` that close, less the chosen ones of some `tuples`, are at most
    `most`."""

    items: Ints
    weights: Ints
    tuples: Ints
    most: int


def counts(model: Model) -> Iterator[Cut]:
    """The open items' least uses fit into the matches, and their capacities hold them (Chvátal)."""
    if model.sets is None or not model.is_closable.any():
        return
    present = np.unique(model.sets)
    fewest = int(np.bincount(model.sets, model.needed).max())
    most = int(np.bincount(model.sets, model.capacity)[present].min())
    for name in np.unique(model.sets[model.is_closable]):
        items = np.flatnonzero((model.sets == name) & model.is_closable)
        is_open = (model.sets == name) & ~model.is_closable
        least, capacity = model.least[items], model.capacity[items]
        room, need = most - model.least[is_open].sum(), fewest - model.capacity[is_open].sum()
        for size in sorted({int(least.min()), math.gcd(*least.tolist())}):
            if size and room % size and (weights := least // size).sum() > room // size:
                yield Cut(items, -weights, _NONE, int(room // size - weights.sum()))
        for size in sorted({int(capacity.max()), math.gcd(*capacity.tolist())}):
            if size and need % size and need > 0:
                weights = -(-capacity // size)
                yield Cut(items, weights, _NONE, int(weights.sum() + need // -size))


def covers(model: Model, x: Floats, is_open: Floats) -> Iterator[Cut]:
    """The same for the teams that share one item, by mixed-integer rounding.

    Yields those that are violated if tuples are used `x` times, and items are so far open.
    """
    if model.sets is None:
        return
    used, count = np.flatnonzero(x), len(model.capacity)
    for teams, hosts in itertools.permutations(model.members, 2):
        if (is_open[teams[used]] == 1).all() or model.capacity[hosts[used]].max() <= 1:
            continue
        pairs, at = np.unique(hosts[used] * count + teams[used], return_inverse=True)
        host, team, shared = pairs // count, pairs % count, np.bincount(at, x[used])
        starts = np.flatnonzero(np.diff(host, prepend=-1))
        group = np.cumsum(np.diff(host, prepend=host[0]) > 0)

        # A host that needs 6 matches from teams of up to 5 has two of them, or another match.
        size = np.maximum.reduceat(model.capacity[team], starts).clip(1)
        fewest = -(-model.needed[host[starts]] // size)
        rest = model.needed[host[starts]] - (fewest - 1) * size
        worth = rest[group] * is_open[team]
        found = np.add.reduceat(np.minimum(shared, worth), starts)
        for each in np.flatnonzero(found < rest * (fewest - VIOLATION)).tolist():
            items = team[(group == each) & (shared > worth)]
            others = np.flatnonzero((hosts == host[starts[each]]) & ~np.isin(teams, items))
            yield _cut(model, items, rest[each], others, rest[each] * (len(items) - fewest[each]))

        # One that holds 14 has four teams of 3 or more, unless they have matches without it.
        size = np.minimum.reduceat(model.least[team].clip(1), starts)
        most, rest = np.divmod(model.capacity[host[starts]], size)
        rest = size - rest
        elsewhere = np.bincount(team, shared)[team] - shared
        worth = (rest[group] * is_open[team] - elsewhere) * (model.least[team] > 0)
        found = np.add.reduceat(worth.clip(0), starts)
        for each in np.flatnonzero(found > rest * (most + VIOLATION)).tolist():
            items = team[(group == each) & (worth > 0)]
            others = np.flatnonzero((hosts != host[starts[each]]) & np.isin(teams, items))
            yield _cut(model, items, -rest[each], others, rest[each] * (most[each] - len(items)))


def _cut(model: Model, teams: Ints, weight: int, tuples: Ints, most: int) -> Cut:
    items = teams[model.is_closable[teams]]
    return Cut(items, np.full(len(items), weight), tuples, int(most))
