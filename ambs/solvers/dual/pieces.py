"""Split a task into pieces that share no item, so that each is searched on its own scale."""

import dataclasses
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ambs.arrays import Flags, Ints
from ambs.problem.sources import tables
from ambs.solvers.dual import settings
from ambs.solvers.dual.graphs import components, groups
from ambs.task import MISSING, Listing, Pairs, Task


class Piece(NamedTuple):
    """A task, and which of the whole task's items its own are; None if it is the whole."""

    task: Task
    items: Ints | None = None

    def lifted(self, tuples: Ints, whole: Task) -> Ints:
        """The piece's tuples as the whole task's."""
        if self.items is None:
            return tuples
        indices = self.items[tuples + self.task.first] - whole.first
        return np.where(tuples == MISSING, MISSING, indices)

    def lowered(self, tuples: Ints, whole: Task) -> Ints:
        """Those of the whole task's tuples that lie in the piece, as its own."""
        if self.items is None:
            return tuples
        own = np.full(len(whole.capacity), -1)
        own[self.items] = np.arange(len(self.items))
        items, is_missing = own[tuples + whole.first], tuples == MISSING
        inside = ((items >= 0) | is_missing).all(axis=1)
        return np.where(is_missing, MISSING, items - self.task.first)[inside]


def split(task: Task, threads: int) -> list[Piece]:
    """Give each large component a piece, and pack the small ones into one for each thread."""
    links = _links(task)
    if links is None:
        return [Piece(task)]
    label = components(len(task.capacity), *links[:2])
    size = np.bincount(label[links[2]], minlength=label.max() + 1)
    is_large = size >= settings.LEAST_PIECE
    packs = max(1, min(threads, int(size[~is_large].sum()) // settings.LEAST_PIECE))
    piece = np.where(is_large, packs + np.cumsum(is_large) - 1, np.arange(len(size)) % packs)[label]

    # Every set of a task has an item, so a piece that lacks a set joins one that does not.
    has_all = np.ones(piece.max() + 1, bool)
    for first, length in zip(task.first, task.shape, strict=True):
        has_all &= np.bincount(piece[first : first + length], minlength=len(has_all)) > 0
    if has_all.sum() < 2:
        return [Piece(task)]
    piece = np.where(has_all, np.cumsum(has_all) - 1, 0)[piece]
    return _cut(task, piece, int(has_all.sum()))


def _links(task: Task) -> tuple[Ints, Ints, Ints] | None:
    """Pairs of items that tie tuples together, and an item for each stored cost.

    None if the task is not worth splitting, or cannot be split.
    """
    source = task.source
    if task.leftover or sum(each.size for each in source.arrays()) < 2 * settings.LEAST_PIECE:
        return None
    if isinstance(source, Listing):
        items, present = source.tuples + task.first, source.tuples != MISSING
        head = _heads(items, present)
        return np.broadcast_to(head[:, None], items.shape)[present], items[present], head
    if not isinstance(source, Pairs) or not _is_connected(source, len(task.shape)):
        return None
    if any(map(tables.is_dense, source.tables.values())):
        return None
    stored = list(source.tables.items())[: 1 if task.one_set else None]
    left = np.concatenate([task.first[s] + tables.rows_of(table) for (s, _), table in stored])
    return left, np.concatenate([task.first[t] + table.indices for (_, t), table in stored]), left


def _heads(items: Ints, present: Flags) -> Ints:
    return items[np.arange(len(items)), present.argmax(axis=1)]


def _is_connected(pairs: Pairs, slots: int) -> bool:
    """Whether tables tie together the members of every tuple."""
    if pairs.has_missing:
        return set(pairs.tables) == set(combinations(range(slots), 2))
    return not components(slots, *np.array(list(pairs.tables)).T).any()


def _cut(task: Task, piece: Ints, count: int) -> list[Piece]:
    source, pieces = task.source, []
    if isinstance(source, Listing):
        head = _heads(source.tuples + task.first, source.tuples != MISSING)
        lines = groups(piece[head], count)
    for at, items in enumerate(groups(piece, count)):
        spans = zip(task.first, task.shape, strict=True)
        indices = [items[(items >= first) & (items < first + n)] - first for first, n in spans]
        part: Listing | Pairs
        if isinstance(source, Listing):
            tuples = source.tuples[lines[at]]
            own = np.column_stack(list(map(np.searchsorted, indices, tuples.T)))
            part = Listing(np.where(tuples == MISSING, MISSING, own), source.costs[lines[at]])
        else:
            assert isinstance(source, Pairs)
            cut = {
                (s, t): each[indices[s]][:, indices[t]] for (s, t), each in source.tables.items()
            }
            part = dataclasses.replace(source, tables=cut)
        own_task = dataclasses.replace(
            task,
            shape=tuple(map(len, indices)),
            source=part,
            capacity=task.capacity[items],
            price=task.price[items],
        )
        pieces.append(Piece(own_task, items))
    return pieces
