"""The route for two sets."""

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.flow.closing import match_with_closing
from ambs.solvers.dual.flow.matching import settle
from ambs.solvers.dual.flow.network import Items, Network, allowed_pairs, arcs_of, listed_arcs
from ambs.solvers.dual.state import Strategy
from ambs.task import MISSING, Grid, Listing, Pairs, Task


def is_two_sets(task: Task) -> bool:
    """Whether the tuples are pairs from two sets."""
    is_stored = isinstance(task.source, Grid | Listing | Pairs)
    return len(task.shape) == 2 and not task.one_set and is_stored


def match_two_sets(attempt: Attempt) -> Strategy:
    """Solve the task as one network. If that leaves an item short that may close, repair it."""
    task, statement = attempt.task, TwoSets(attempt.task)
    if task.may_close is None:
        yield from settle(attempt, [statement.network], lambda pairs: statement.tuples(pairs[0]))
    else:
        yield from match_with_closing(attempt, statement.network, statement.tuples)


def items_of(task: Task, slot: int) -> Items:
    """The limits and prices of one set, in which an item that may close has no least use."""
    span = slice(task.first[slot], task.first[slot] + task.shape[slot])
    capacity, price = task.capacity[span], task.price[span]
    if task.min_use is None:
        return Items(capacity, price)
    least = task.min_use[span].copy()
    if task.may_close is not None:
        least[task.may_close[span]] = 0
    is_required = (least == capacity) & (least > 0)
    least[is_required] = 0
    return Items(capacity, np.where(is_required, np.inf, price), least if least.any() else None)


class TwoSets:
    """A task as a `network`, in which every match is a pair.

    An item that may be a match by itself has that cost as its price, if it has one place. If not,
    it gets a partner of its own. With `keeps_all`, so does one that may also stay out, and then
    the network has one solution for each of the task's.
    """

    def __init__(self, task: Task, keeps_all: bool = False) -> None:
        self._task, source = task, task.source
        sides = items_of(task, 0), items_of(task, 1)
        alone = [np.full(size, np.inf) for size in task.shape]
        if isinstance(source, Pairs):
            arcs = arcs_of(source.tables[0, 1])
        elif isinstance(source, Grid):
            arcs = arcs_of(_without_dummies(source, alone) if source.has_missing else source.costs)
        else:
            tuples, costs = task.listed()
            if source.has_missing:
                tuples, costs = _without_lone_items(tuples, costs, alone)
            arcs = listed_arcs(tuples[:, 0], tuples[:, 1], costs, task.shape[0])
        self.network = Network(arcs, *sides)
        self._alone_if_out: list[Ints] = []
        if source.has_missing:
            self._admit_lone_items(alone, keeps_all)

    def tuples(self, pairs: Ints) -> Ints:
        """The task's solution, given the network's."""
        if not self._task.source.has_missing:
            return pairs
        parts = [np.where(pairs < self._task.shape, pairs, MISSING)]
        for slot, items in enumerate(self._alone_if_out):
            lone = np.setdiff1d(items, pairs[:, slot])
            parts.append(np.full((len(lone), 2), MISSING))
            parts[-1][:, slot] = lone
        return np.concatenate(parts)

    def _admit_lone_items(self, alone: list[Floats], keeps_all: bool) -> None:
        arcs, *sides = self.network
        partnered: list[Ints] = []
        for slot, (capacity, price, least) in enumerate((self.network.rows, self.network.columns)):
            is_priced = (capacity == 1) & ((price == np.inf) | (not keeps_all))
            self._alone_if_out.append(np.flatnonzero(is_priced & (alone[slot] < price)))
            partnered.append(np.flatnonzero(~is_priced & (alone[slot] < np.inf)))
            sides[slot] = Items(
                capacity, np.minimum(price, np.where(is_priced, alone[slot], price)), least
            )
        self.network = Network(arcs, *sides)
        if len(partnered[0]) + len(partnered[1]):
            self.network = _with_partners(self.network, partnered, alone)


def _without_dummies(grid: Grid, alone: list[Floats]) -> Floats:
    """A copy of the costs, from which those of lone items are moved to `alone`."""
    costs = grid.costs.copy()
    for slot, (table, dummy) in enumerate(zip((costs, costs.T), grid.dummy[::-1], strict=True)):
        if dummy != MISSING:
            alone[slot][:] = table[:, dummy]
            table[:, dummy] = np.inf
    return costs


def _without_lone_items(tuples: Ints, costs: Floats, alone: list[Floats]) -> tuple[Ints, Floats]:
    """The pairs of a list. The costs of its lone items are written to `alone`."""
    is_missing = tuples == MISSING
    for slot, is_lone in enumerate(is_missing.T[::-1]):
        alone[slot][tuples[is_lone, slot]] = costs[is_lone]
    is_pair = ~is_missing.any(axis=1)
    return tuples[is_pair], costs[is_pair]


def _with_partners(network: Network, partnered: list[Ints], alone: list[Floats]) -> Network:
    """Add, after the items of the other side, a free partner for each of some items."""
    arcs, *sides = network
    rows, columns, pair_costs = allowed_pairs(arcs)
    ends, costs = ([rows], [columns]), [pair_costs]
    for slot, items in enumerate(partnered):
        capacity, price, least = sides[1 - slot]
        ends[slot].append(items)
        ends[1 - slot].append(len(price) + np.arange(len(items)))
        costs.append(alone[slot][items])
        more = (0, len(items))
        least = None if least is None else np.pad(least, more)
        capacity = np.pad(capacity, more, constant_values=1)
        sides[1 - slot] = Items(capacity, np.pad(price, more), least)
    rows, columns = map(np.concatenate, ends)
    return Network(listed_arcs(rows, columns, np.concatenate(costs), len(sides[0].price)), *sides)
