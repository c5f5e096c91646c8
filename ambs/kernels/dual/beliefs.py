"""Belief propagation over packings, which ranks the nodes of the beam.

A packing is a set of disjoint tuples, and weighs the product of its tuples' weights. The Bethe
approximation estimates the total weight of a node's completions, and the share of it that holds
each tuple. These are guides only: no bound rests on them.
"""

import math
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.kernels.dual.keys import width_of
from ambs.kernels.jit import bare_kernel, inner_kernel

MOST_SUCCESSORS = 6
NO_ITEM = 0
"""Fills the spare places of a tuple. Any number of tuples may hold it."""


class Graph(NamedTuple):
    """Each tuple's weight, its row, and its columns, all as item numbers (uint32)."""

    row: Ints
    columns: Ints
    weight: Floats
    wide: bool | None


class Nodes(NamedTuple):
    """One level of the beam. Node ``n`` owns the lines ``begin[n]`` to ``end[n]``.

    A line is a tuple that is still `open`, with its `messages` (float32) to its row and columns.
    A move is a tuple to take, or ``~item`` for an item to leave out.
    """

    open: Ints
    messages: Array
    begin: Ints
    end: Ints
    parent: Ints
    move: Ints
    outlook: Floats  # log of the estimated weight of all completions
    next_move: Ints  # a row of MOST_SUCCESSORS for each node
    next_share: Floats  # each one's share of the outlook; 0 marks a spare place


class Scratch(NamedTuple):
    """One thread's arrays, with an entry for each item."""

    total: Floats  # 1 + the messages to the item
    purity: Floats  # sum of squared messages
    seen: Ints
    live: Ints


@inner_kernel
def item_of(graph: Graph, t: int, side: int) -> int:
    """A tuple's row for side 0, and then its columns."""
    return graph.row[t] if side == 0 else graph.columns[t, side - 1]


@inner_kernel
def update(graph: Graph, t: int, messages: Array, total: Floats) -> float:
    """Renew a tuple's messages, keeping `total` in step. Returns its odds of being chosen."""
    # The first three items, which every tuple has, stay in registers.
    i, j, k = graph.row[t], graph.columns[t, 0], graph.columns[t, 1]
    sides = 1 + width_of(graph.wide, graph.columns)
    rest_i, rest_j = max(total[i] - messages[0], 1.0), max(total[j] - messages[1], 1.0)
    rest_k = max(total[k] - messages[2], 1.0)
    rests = rest_i * rest_j * rest_k
    for side in range(3, sides):
        item = item_of(graph, t, side)
        total[item] = max(total[item] - messages[side], 1.0)
        rests *= total[item]
    odds = graph.weight[t] / rests
    to_i, to_j, to_k = (
        np.float32(odds * rest_i),
        np.float32(odds * rest_j),
        np.float32(odds * rest_k),
    )
    messages[0], messages[1], messages[2] = to_i, to_j, to_k
    total[i], total[j], total[k] = rest_i + to_i, rest_j + to_j, rest_k + to_k
    for side in range(3, sides):
        item = item_of(graph, t, side)
        messages[side] = odds * total[item]
        total[item] += messages[side]
    total[NO_ITEM] = 1.0
    return float(odds)


@bare_kernel
def evaluate(
    graph: Graph, above: Nodes, level: Nodes, first: int, last: int, sweeps: int, scratch: Scratch
) -> None:
    """Build nodes `first` to `last` from their parents, and find their successors."""
    total, purity, seen, live = scratch
    sides, end = 1 + width_of(graph.wide, graph.columns), level.begin[first]
    for node in range(first, last):
        begin, end = end, _inherit(graph, above, level, node, end, seen)
        level.begin[node], level.end[node] = begin, end
        tuples, messages = level.open[begin:end], level.messages[begin:end]

        count, seen[NO_ITEM] = 0, 1
        for n in range(len(tuples)):
            for side in range(sides):
                item = item_of(graph, tuples[n], side)
                live[np.uintp(count)] = item
                count += 1 - seen[item]
                seen[item] = 1
                total[item] += messages[n, side]
        total[NO_ITEM] = 1.0
        for _ in range(sweeps):
            for n in range(len(tuples)):
                update(graph, tuples[n], messages[n], total)
        level.outlook[node] = _outlook(graph, tuples, messages, live[:count], scratch)
        _successors(graph, live[:count], scratch, level, node)
        for n in range(count):
            total[live[n]], purity[live[n]], seen[live[n]] = 1.0, 0.0, 0


@inner_kernel
def _inherit(graph: Graph, above: Nodes, level: Nodes, node: int, end: int, gone: Ints) -> int:
    """Copy the lines that a node's move leaves open to `end`, and return the new end."""
    sides, move = 1 + width_of(graph.wide, graph.columns), level.move[node]
    for side in range(sides):
        gone[item_of(graph, move, side) if move >= 0 else np.uint32(~move)] = 1
    gone[NO_ITEM] = 0
    parent = level.parent[node]
    for n in range(np.uintp(above.begin[parent]), np.uintp(above.end[parent])):
        t, clashes = above.open[n], 0
        level.open[np.uintp(end)] = t
        for side in range(sides):
            level.messages[np.uintp(end), side] = above.messages[n, side]
            clashes |= gone[item_of(graph, t, side)]
        end += 1 - clashes
    for side in range(sides):
        gone[item_of(graph, move, side) if move >= 0 else np.uint32(~move)] = 0
    return end


@inner_kernel
def _outlook(graph: Graph, tuples: Ints, messages: Array, live: Ints, scratch: Scratch) -> float:
    """The Bethe estimate, in the form whose error is second order in that of the messages."""
    total, purity = scratch.total, scratch.purity
    logarithm, product = 0.0, 1.0
    for n in range(len(tuples)):
        rests = totals = 1.0
        for side in range(1 + width_of(graph.wide, graph.columns)):
            item, message = item_of(graph, tuples[n], side), np.float64(messages[n, side])
            rests *= max(total[item] - message, 1.0)
            totals *= total[item]
            purity[item] += message * message
        product *= (rests + graph.weight[tuples[n]]) / totals
        if not 1e-100 < product < 1e100:
            logarithm, product = logarithm + math.log(product), 1.0
    for n in range(len(live)):
        product *= total[live[n]]
        if product > 1e100:
            logarithm, product = logarithm + math.log(product), 1.0
    return logarithm + math.log(product)


@inner_kernel
def _successors(graph: Graph, live: Ints, scratch: Scratch, level: Nodes, node: int) -> None:
    """List the likeliest moves of the item whose fate is the most certain."""
    moves, shares = level.next_move[node], level.next_share[node]
    for place in range(MOST_SUCCESSORS):
        moves[place], shares[place] = 0, 0.0
    if len(live) == 0:
        return
    item, highest = live[0], -1.0
    for n in range(len(live)):
        certainty = scratch.purity[live[n]] / scratch.total[live[n]] ** 2
        if certainty > highest:
            item, highest = live[n], certainty
    moves[0], shares[0] = ~np.int64(item), 1.0 / scratch.total[item]
    for n in range(np.uintp(level.begin[node]), np.uintp(level.end[node])):
        for side in range(1 + width_of(graph.wide, graph.columns)):
            if item_of(graph, level.open[n], side) == item:
                least, share = 0, level.messages[n, side] / scratch.total[item]
                for place in range(1, MOST_SUCCESSORS):
                    if shares[place] < shares[least]:
                        least = place
                if share > shares[least]:
                    moves[least], shares[least] = level.open[n], share
