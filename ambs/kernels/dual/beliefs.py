"""Belief propagation over packings, which ranks the nodes of the beam.

A packing is a set of disjoint triples, and weighs the product of its triples' weights. The Bethe
approximation estimates the total weight of a node's completions, and the share of it that holds
each triple. These are guides only: no bound rests on them.
"""

import math
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.kernels.jit import bare_kernel

LINK = np.dtype([("triple", np.uint32), ("to_i", "f4"), ("to_j", "f4"), ("to_k", "f4")])
"""A triple that is still open at a node, with its message to each of its items."""

MOST_SUCCESSORS = 6


class Graph(NamedTuple):
    """Triples as three item numbers (uint32, one numbering for all axes) and a weight."""

    items: Ints
    weight: Floats


class Nodes(NamedTuple):
    """One level of the beam. Node ``n`` owns ``links[begin[n]:end[n]]``.

    A move is a triple to take, or ``~item`` for an item to leave out.
    """

    links: Array
    begin: Ints
    end: Ints
    parent: Ints
    move: Ints
    outlook: Floats  # log of the estimated weight of all completions
    next_move: Ints  # a row of MOST_SUCCESSORS for each node
    next_share: Floats  # each one's share of the outlook; 0 marks a spare slot


class Scratch(NamedTuple):
    """One thread's arrays, with an entry for each item."""

    total: Floats  # 1 + the messages to the item
    purity: Floats  # sum of squared messages
    seen: Ints
    live: Ints


@bare_kernel
def sweep(graph: Graph, links: Array, total: Floats) -> None:
    """Update every message once, in place, keeping `total` in step."""
    for n in range(len(links)):
        link = links[n]
        t = link.triple
        i, j, k = graph.items[t, 0], graph.items[t, 1], graph.items[t, 2]
        rest_i = max(total[i] - link.to_i, 1.0)
        rest_j = max(total[j] - link.to_j, 1.0)
        rest_k = max(total[k] - link.to_k, 1.0)
        odds = graph.weight[t] / (rest_i * rest_j * rest_k)
        link.to_i, link.to_j, link.to_k = odds * rest_i, odds * rest_j, odds * rest_k
        total[i], total[j], total[k] = rest_i + link.to_i, rest_j + link.to_j, rest_k + link.to_k


@bare_kernel
def evaluate(
    graph: Graph, above: Nodes, level: Nodes, first: int, last: int, sweeps: int, scratch: Scratch
) -> None:
    """Build nodes `first` to `last` from their parents, and find their successors."""
    total, purity, seen, live = scratch
    begin = level.begin[first]
    for node in range(first, last):
        parent = level.parent[node]
        inherited = above.links[above.begin[parent] : above.end[parent]]
        links = level.links[begin:]
        links = links[: _inherit(graph, inherited, level.move[node], links)]
        level.begin[node], level.end[node] = begin, begin + len(links)
        begin += len(links)

        count = 0
        for n in range(len(links)):
            link = links[n]
            messages = (link.to_i, link.to_j, link.to_k)
            for axis in range(3):
                item = graph.items[link.triple, axis]
                live[np.uintp(count)] = item
                count += 1 - seen[item]
                seen[item] = 1
                total[item] += messages[axis]
        for _ in range(sweeps):
            sweep(graph, links, total)
        level.outlook[node] = _outlook(graph, links, live[:count], scratch)
        _successors(graph, links, live[:count], scratch, level, node)
        for n in range(count):
            total[live[n]], purity[live[n]], seen[live[n]] = 1.0, 0.0, 0


@bare_kernel
def _inherit(graph: Graph, inherited: Array, move: int, links: Array) -> int:
    """Copy the links that a move leaves open, and count them."""
    i = j = k = np.uint32(~move)
    if move >= 0:
        i, j, k = graph.items[move, 0], graph.items[move, 1], graph.items[move, 2]
    count = 0
    for n in range(len(inherited)):
        t = inherited[n].triple
        links[np.uintp(count)] = inherited[n]
        count += (graph.items[t, 0] != i) & (graph.items[t, 1] != j) & (graph.items[t, 2] != k)
    return count


@bare_kernel
def _outlook(graph: Graph, links: Array, live: Ints, scratch: Scratch) -> float:
    """The Bethe estimate, in the form whose error is second order in that of the messages."""
    total, purity = scratch.total, scratch.purity
    logarithm, product = 0.0, 1.0
    for n in range(len(links)):
        link = links[n]
        t = link.triple
        i, j, k = graph.items[t, 0], graph.items[t, 1], graph.items[t, 2]
        rest = max(total[i] - link.to_i, 1.0) * max(total[j] - link.to_j, 1.0)
        rest *= max(total[k] - link.to_k, 1.0)
        product *= (rest + graph.weight[t]) / (total[i] * total[j] * total[k])
        purity[i] += np.float64(link.to_i) ** 2
        purity[j] += np.float64(link.to_j) ** 2
        purity[k] += np.float64(link.to_k) ** 2
        if not 1e-150 < product < 1e150:
            logarithm, product = logarithm + math.log(product), 1.0
    for n in range(len(live)):
        product *= total[live[n]]
        if product > 1e150:
            logarithm, product = logarithm + math.log(product), 1.0
    return logarithm + math.log(product)


@bare_kernel
def _successors(
    graph: Graph, links: Array, live: Ints, scratch: Scratch, level: Nodes, node: int
) -> None:
    """List the likeliest moves of the item whose fate is the most certain."""
    moves, shares = level.next_move[node], level.next_share[node]
    for slot in range(MOST_SUCCESSORS):
        moves[slot], shares[slot] = 0, 0.0
    if len(live) == 0:
        return
    item, highest = live[0], -1.0
    for n in range(len(live)):
        certainty = scratch.purity[live[n]] / scratch.total[live[n]] ** 2
        if certainty > highest:
            item, highest = live[n], certainty
    moves[0], shares[0] = ~np.int64(item), 1.0 / scratch.total[item]
    for n in range(len(links)):
        link = links[n]
        t = link.triple
        i, j, k = graph.items[t, 0], graph.items[t, 1], graph.items[t, 2]
        if (i == item) | (j == item) | (k == item):
            message = link.to_i if i == item else link.to_j if j == item else link.to_k
            least = 0
            for slot in range(1, MOST_SUCCESSORS):
                if shares[slot] < shares[least]:
                    least = slot
            if message / scratch.total[item] > shares[least]:
                moves[least], shares[least] = t, message / scratch.total[item]
