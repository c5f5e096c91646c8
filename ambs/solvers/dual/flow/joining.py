"""Join the pairs of a forest's tables into matches."""

from typing import TypeAlias

import numpy as np

from ambs.arrays import Ints
from ambs.task import MISSING, Pairs, Task

Link: TypeAlias = tuple[int, int]
"""The two slots of a table: first the parent, which is nearer to the root of its tree."""


def joined(
    task: Task, neighbours: list[list[int]], trees: list[list[Link]], pairs: dict[Link, Ints]
) -> Ints | None:
    """The matches that are large enough, or None if they use an item too seldom."""
    assert isinstance(task.source, Pairs)
    tuples = _connected(task, trees, pairs)
    if task.source.min_size > 2:
        tuples = _large_enough(tuples, task.source.min_size)
    if task.source.has_missing and task.price.max() > 0:
        tuples = _large_enough(_seated(task, neighbours, tuples), task.source.min_size)
    is_required = task.price == np.inf
    if is_required.any() and _room(task, tuples)[is_required].any():
        return None
    if task.min_use is not None:
        used = task.capacity - _room(task, tuples)
        is_closed = False if task.may_close is None else task.may_close & (used == 0)
        if not (is_closed | (used >= task.min_use)).all():
            return None
    return tuples


def _connected(task: Task, trees: list[list[Link]], pairs: dict[Link, Ints]) -> Ints:
    """A match for each group of pairs that share places."""
    first_place = task.capacity.cumsum() - task.capacity
    match_of, count, most = np.full(task.capacity.sum(), MISSING), 0, 0
    is_shared = np.maximum.reduceat(task.capacity, task.first) > 1

    def places(slot: int, indices: Ints) -> Ints:
        found = first_place[task.first[slot] + indices]
        return found + _repeats_before(indices) if is_shared[slot] else found

    for tree in trees:
        if not task.source.has_missing:  # A full match has a part in every tree.
            count = 0
        for link in tree:
            parents, children = map(places, link, pairs[link].T)
            new = parents[match_of[parents] == MISSING]
            match_of[new] = np.arange(count, count := count + len(new))
            match_of[children] = match_of[parents]
        most = max(most, count)
    is_used = match_of != MISSING
    items = np.repeat(np.arange(len(task.capacity)), task.capacity)[is_used]
    slots = np.repeat(np.arange(len(task.shape)), task.shape)[items]
    tuples = np.full((most, len(task.shape)), MISSING)
    tuples[match_of[is_used], slots] = items - task.first[slots]
    return tuples


def _repeats_before(values: Ints) -> Ints:
    """For each value, how often it has occurred already."""
    order, repeats = np.argsort(values, kind="stable"), np.empty_like(values)
    repeats[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return repeats


def _seated(task: Task, neighbours: list[list[int]], tuples: Ints) -> Ints:
    """Add the items that would pay for staying out to matches in which they have no table.

    Those that find none start matches of their own, which others may join.
    """
    room = _room(task, tuples)
    for slot, (first, size) in enumerate(zip(task.first, task.shape, strict=True)):
        span = slice(first, first + size)
        if task.capacity[span].max() > 1:  # Two of its matches could become the same.
            continue
        waiting = np.flatnonzero((room[span] > 0) & (task.price[span] > 0))
        waiting = waiting[np.argsort(-task.price[span][waiting], kind="stable")]
        seats = np.flatnonzero((tuples[:, [slot, *neighbours[slot]]] == MISSING).all(axis=1))[::-1]
        if (lack := len(waiting) - len(seats)) > 0:
            seats = np.append(seats, len(tuples) + np.arange(lack))
            tuples = np.pad(tuples, ((0, lack), (0, 0)), constant_values=MISSING)
        tuples[seats[: len(waiting)], slot] = waiting
    return tuples


def _large_enough(tuples: Ints, min_size: int) -> Ints:
    return tuples[(tuples != MISSING).sum(axis=1) >= min_size]


def _room(task: Task, tuples: Ints) -> Ints:
    members = (tuples + task.first)[tuples != MISSING]
    return task.capacity - np.bincount(members, minlength=len(task.capacity))
