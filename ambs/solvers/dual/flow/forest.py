"""The route for pair tables that form a forest, such as those of consecutive frames.

Every solution pairs off the items of each table, so the best pairs of the tables add up to a bound.
Since the tables close no cycle, pairs that share items join into matches with one item of a set at
most, and with no other costs. That is the optimum if the tables' choices agree:

- With ``min_size=2``, they do if staying out is free, or the priced items all find a free seat.
- In full matches, they do at a set that is in one table, or is used up. A set that is in two and
  has capacity 1 makes them agree, by joining them into one network: see `_path_network`.

Otherwise the matches are only a start. A least use holds in each table of full matches. With
missing members, or if its item may close, it is only checked at the end.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from ambs.arrays import Ints
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.flow.joining import Link, joined
from ambs.solvers.dual.flow.matching import settle
from ambs.solvers.dual.flow.network import Items, Network, allowed_pairs, arcs_of, listed_arcs
from ambs.solvers.dual.flow.two_sets import items_of
from ambs.solvers.dual.state import Strategy
from ambs.task import Pairs, Task


def is_forest(task: Task) -> bool:
    """Whether the tables close no cycle, and none is between two sets that have capacities."""
    source, slots = task.source, len(task.shape)
    if not isinstance(source, Pairs) or task.one_set or not 1 < len(source.tables) < slots:
        return False
    is_shared = np.maximum.reduceat(task.capacity, task.first) > 1
    if is_shared[source.slot_pairs].all(axis=0).any():
        return False
    return task.has_single_set and len(source.tables) == slots - len(_trees(_neighbours(task)))


def match_forest(attempt: Attempt) -> Strategy:
    """Solve a network for each table, or for each path of tables that have to agree."""
    task, neighbours = attempt.task, _neighbours(attempt.task)
    trees, sets = _trees(neighbours), _charged_sets(task)
    is_joint = [
        len(others) == 2 and not task.source.has_missing and _has_choice(items)
        for others, items in zip(neighbours, sets, strict=True)
    ]
    paths, networks = _paths(trees, is_joint), []
    for path in paths:
        networks.append(_path_network(task, path, [sets[slot] for slot in path]))
        for slot in (path[0], path[-1]):  # A price is paid in one network only.
            is_required = sets[slot].price == np.inf
            sets[slot] = sets[slot]._replace(price=np.where(is_required, np.inf, 0))
    yield from settle(attempt, networks, partial(_solution, task, neighbours, trees, paths))


def _neighbours(task: Task) -> list[list[int]]:
    assert isinstance(task.source, Pairs)
    neighbours: list[list[int]] = [[] for _ in task.shape]
    for s, t in task.source.tables:
        neighbours[s].append(t)
        neighbours[t].append(s)
    return neighbours


def _trees(neighbours: list[list[int]]) -> list[list[Link]]:
    """Span each group of connected slots, from a leaf if it has one, parents before children."""
    trees, seen = [], set()
    for root in sorted(range(len(neighbours)), key=lambda slot: len(neighbours[slot])):
        if root in seen:
            continue
        seen.add(root)
        links, stack = [], [root]
        while stack:
            parent = stack.pop()
            children = [slot for slot in neighbours[parent] if slot not in seen]
            links += [(parent, child) for child in children]
            seen.update(children)
            stack += children
        trees.append(links)
    return trees


def _charged_sets(task: Task) -> list[Items]:
    """The sets, with what an item is sure to pay for a place that has no partner in a table."""
    sets = [items_of(task, slot) for slot in range(len(task.shape))]
    if task.source.has_missing:  # It may yet sit in a match, free, beside sets that it ignores.
        return [Items(capacity, np.minimum(price, 0)) for capacity, price, _ in sets]
    counts = {int(items.capacity.sum()) for items in sets if _is_used_up(items)}
    return [
        Items(items.capacity, np.where(items.capacity > 0, np.inf, 0))
        if items.capacity.sum() in counts
        else items
        for items in sets
    ]


def _is_used_up(items: Items) -> bool:
    return bool(((items.price == np.inf) | (items.capacity == 0)).all())


def _has_choice(items: Items) -> bool:
    return items.capacity.max() <= 1 and not _is_used_up(items)


def _paths(trees: list[list[Link]], is_joint: list[bool]) -> list[list[int]]:
    """Cut the trees at every slot that is not a joint."""
    by_end: dict[int, list[int]] = {}
    for parent, child in (link for tree in trees for link in tree):
        by_end[child] = by_end.pop(parent) if is_joint[parent] else [parent]
        by_end[child].append(child)
    return list(by_end.values())


def _path_network(task: Task, path: list[int], sets: list[Items]) -> Network:
    """The rows are the items of all sets but the last, and the columns those of all but the first.

    So an item of an inner set is both. It is in a match in both of its tables, or stays out as a
    pair of itself, at its price.
    """
    assert isinstance(task.source, Pairs)
    given = task.source.tables
    if len(path) == 2:
        if path[0] < path[1]:
            return Network(arcs_of(given[path[0], path[1]]), *sets)
        return Network(arcs_of(given[path[1], path[0]]), *sets[::-1]).turned()
    first, parts = _firsts(task, path), []
    for at, (s, t) in enumerate(pairwise(path)):
        *ends, costs = allowed_pairs(arcs_of(given[min(s, t), max(s, t)]))
        rows, columns = ends if s < t else ends[::-1]
        parts.append((first[at] + rows, first[at + 1] - first[1] + columns, costs))
    limits = ((items.capacity, items.price, items.needed) for items in sets)
    capacity, price, least = map(np.concatenate, zip(*limits, strict=True))
    inner = first[1] + np.flatnonzero(capacity[first[1] : first[-2]])
    parts.append((inner, inner - first[1], price[inner]))
    price[inner] = np.inf
    rows, columns, costs = map(np.concatenate, zip(*parts, strict=True))
    sides = map(Items(capacity, price, least).at, (np.s_[: first[-2]], np.s_[first[1] :]))
    return Network(listed_arcs(rows, columns, costs, first[-2]), *sides)


def _firsts(task: Task, path: list[int]) -> Ints:
    """Where each set of a path begins among its items, and where the last ends."""
    return np.cumsum([0, *(task.shape[slot] for slot in path)])


def _solution(
    task: Task,
    neighbours: list[list[int]],
    trees: list[list[Link]],
    paths: list[list[int]],
    found: list[Ints],
) -> Ints | None:
    by_link = {}
    for path, pairs in zip(paths, found, strict=True):
        if len(path) == 2:
            by_link[path[0], path[1]] = pairs
            continue
        first = _firsts(task, path)
        items = pairs[pairs[:, 0].argsort()] + (0, first[1])
        items = items[items[:, 0] != items[:, 1]]
        parts = np.split(items, np.searchsorted(items[:, 0], first[1:-2]))
        for at, link in enumerate(pairwise(path)):
            by_link[link] = parts[at] - first[at : at + 2]
    return joined(task, neighbours, trees, by_link)
