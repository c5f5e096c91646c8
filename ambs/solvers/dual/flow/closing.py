"""Two sets in which some items are either unused, or have a least use.

The network that lets them be used freely gives a bound. If it leaves some *short*, in use but below
their least, a dive closes the emptiest and holds the fullest open, and solves it again, until none
is. That gives a solution, and no better bound.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ambs.arrays import Ints
from ambs.errors import InfeasibleError
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.flow.matching import Matching, match, settle
from ambs.solvers.dual.flow.network import Items, Network
from ambs.solvers.dual.state import Strategy

_SHARE_PER_STEP = 1 / 3
"""Of the short items. Those who leave the closed ones fill many of the rest."""

_MOST_NETWORKS = 300
"""Most dives take ten or so. Where places are scarce, many steps fail and the others are small."""


def match_with_closing(
    attempt: Attempt, network: Network, tuples_of: Callable[[Ints], Ints]
) -> Strategy:
    """Hand in the bound of the task's `network`, and a solution unless the dive finds none."""
    dive, shortfalls = _Dive(attempt, network), []

    def assemble(found: list[Ints]) -> Ints | None:
        if len(short := dive.short(found[0])):
            shortfalls.append(short)
            return None
        return tuples_of(found[0])

    yield from settle(attempt, [network], assemble)
    if not shortfalls:
        return
    steps, latest = _steps(shortfalls[0]), None
    for _ in range(_MOST_NETWORKS):
        if (step := next(steps, None)) is None:
            return
        if (found := dive.take(*step, latest)) is not None and found.pairs is not None:
            if not len(short := dive.short(found.pairs)):
                attempt.offer(tuples_of(found.pairs))
                return
            steps, latest = _steps(short), found
        yield settings.WORK_PER_PYTHON_STEP


def _steps(short: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Items to close and items to hold open, each step for when those before are infeasible."""
    count, none = math.ceil(_SHARE_PER_STEP * len(short)), short[:0]
    while count > 1:
        yield short[:count], short[len(short) - count // 2 :]
        count //= 4
    yield short[:1], none
    yield none, short[:1]


class _Dive:
    """A network with the decisions so far. Its items are numbered rows first."""

    def __init__(self, attempt: Attempt, network: Network) -> None:
        task = attempt.task
        assert task.min_use is not None and task.may_close is not None
        self._attempt, self._network, self._height = attempt, network, len(network.rows.price)
        self._least = np.zeros(self._height + len(network.columns.price), np.int64)
        items = np.flatnonzero(task.may_close)
        numbers = np.where(items < task.shape[0], items, items - task.shape[0] + self._height)
        self._least[numbers] = task.min_use[items]

    def short(self, pairs: Ints) -> Ints:
        """The items that these pairs leave short, the emptiest first."""
        used = np.bincount(np.add(pairs, (0, self._height)).ravel(), minlength=len(self._least))
        items = np.flatnonzero((used > 0) & (used < self._least))
        return items[np.argsort(used[items] / self._least[items], kind="stable")]

    def take(self, closed: Ints, opened: Ints, like: Matching | None) -> Matching | None:
        """Solve the network with more decisions, and keep them, unless they are infeasible."""
        arcs, *sides = self._network
        capacity, price, least = map(
            np.concatenate, zip(*((s.capacity, s.price, s.needed) for s in sides), strict=True)
        )
        if least[closed].any() or (self._least[opened] > capacity[opened]).any():
            return None
        capacity[closed], least[opened] = 0, self._least[opened]
        rows, columns = np.s_[: self._height], np.s_[self._height :]
        items = Items(capacity, price, least)
        network = _within(Network(arcs, items.at(rows), items.at(columns)))
        try:
            found = match(network, self._attempt.task.integral, self._attempt.context, like)
        except InfeasibleError:
            return None
        self._network = network
        return found


def _within(network: Network) -> Network:
    """Forbid the pairs of the items that have no places."""
    has_rows, has_columns = network.rows.capacity > 0, network.columns.capacity > 0
    arcs = network.arcs
    if arcs.is_dense:
        is_kept = (has_rows[:, None] & has_columns).ravel()
    else:
        is_kept = has_rows.repeat(np.diff(arcs.starts)) & has_columns[arcs.heads]
    return network._replace(arcs=arcs._replace(costs=np.where(is_kept, arcs.costs, np.inf)))
