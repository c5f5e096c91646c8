"""The searches that serve a network's rows, and then its columns.

They grow long where the duals have far to go in small steps, as when all rows want the same
columns. Then rough rounds come first, in which each step overshoots. Each round starts afresh from
the duals of the one before and overshoots less, and the exact searches that follow are short.

This is the ε-scaling of Bertsekas, "The auction algorithm", 1988, on shortest paths.
"""

import math
from collections.abc import Iterator
from itertools import starmap

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import infeasible
from ambs.kernels.dual.arcs import Arcs
from ambs.kernels.dual.paths import INFEASIBLE, new_workspace, serve_rows, work_of_pass
from ambs.kernels.dual.sides import NOBODY, Side
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.flow.network import Items, Network

_PASSES_BEFORE_SCALING = 60
"""Over all the arcs. Rough rounds take about as many, so exact searches get that chance first."""

_FIRST_OVERSHOOT, _OVERSHOOT_FALL, _MOST_ROUNDS = 1 / 32, 8, 8
"""The first is a share of the spread of the costs. A steeper fall makes the rounds long."""

_SETTLED_SCANS = 3
"""Of a row, for each pair. A round that needs no more began from duals that were about right."""

_LAST_WHOLE_OVERSHOOT = 1 / 16
"""Whole costs have whole duals, which are found by rounding from there."""

_SAMPLED_COSTS = 1000
"""Enough to tell their spread."""

_WORK_AFTER_STOP = 2e7
"""For the paths by which a stopped search fills its required places, within the time's grace."""


class Search:
    """The pairs and duals so far, from first duals of the columns.

    The `turned` network is made when it is needed, unless it is given.
    """

    def __init__(
        self, network: Network, duals: Floats, whole: bool, context: Context, turned: Network | None
    ) -> None:
        self._network, self._whole, self._context = network, whole, context
        self._turned = turned
        self._rough_pairs: Ints | None = None
        self._restart(duals)

    @property
    def duals(self) -> Floats:
        """Those of the columns."""
        return self._columns.dual

    def pairs(self) -> Ints:
        """A row and a column for each."""
        rows = self._rows
        mates = rows.mates[rows.mates != NOBODY]
        pairs = np.empty((len(mates), 2), np.int64)
        pairs[:, 0], pairs[:, 1] = np.arange(len(rows.used)).repeat(rows.used), mates
        return pairs

    def finish(self, may_scale: bool) -> None:
        """Make the pairs optimal."""
        passes = _PASSES_BEFORE_SCALING if may_scale else math.inf
        if not self._serve(0.0, passes * work_of_pass(self._network.arcs)):
            self._scale()
            self._serve(0.0, math.inf)

    def hasty_pairs(self) -> Ints | None:
        """A solution at once, if one is near: that of a rough round, or a greedy one.

        It spoils the duals.
        """
        if self._rough_pairs is not None:
            return self._rough_pairs
        duals = self.duals.copy()
        if all(starmap(_serve_greedily, self._views())):
            return self.pairs()
        if self._network.columns.least is None:
            return None
        # To take rows from other columns was too slow, so let each have its least use first.
        self._restart(duals)
        rows, needed = self._rows, self._network.columns.needed
        rows.dual[:] = np.minimum(rows.price, 0) - 1
        needy = self._columns._replace(capacity=needed, least=needed, dual=duals)
        views = (self._turned_arcs(), needy, rows), (self._network.arcs, rows, self._columns)
        return self.pairs() if all(starmap(_serve_greedily, views)) else None

    def _scale(self) -> None:
        """Bring the duals near by rough rounds, and leave no pairs."""
        arcs, context = self._network.arcs, self._context
        overshoot = _FIRST_OVERSHOOT * max(_spread(arcs.costs), float(self._whole))
        for done in range(_MOST_ROUNDS):
            before = context.work
            self._serve(overshoot, math.inf)
            self._rough_pairs = self.pairs()
            self._restart(self.duals)
            scans = (context.work - before) / work_of_pass(arcs) * len(self._rows.used)
            if done and scans <= _SETTLED_SCANS * len(self._rough_pairs):
                break
            if overshoot <= _LAST_WHOLE_OVERSHOOT * self._whole:
                break
            overshoot /= _OVERSHOOT_FALL
        if self._whole:
            self._restart(np.rint(self.duals))

    def _serve(self, overshoot: float, allowance: float) -> bool:
        """Tell whether an allowance of work was enough."""
        context, quota = self._context, settings.WORK_PER_CALL
        limit = context.work + allowance
        for arcs, rows, columns in self._views():
            space, row = new_workspace(arcs, columns), 0
            while row < len(rows.used):
                if context.work > limit:
                    return False
                context.poll()
                row, work = serve_rows(arcs, rows, columns, space, row, quota, overshoot, False)
                context.work += work
                if row == INFEASIBLE:
                    raise infeasible()
        return True

    def _restart(self, duals: Floats) -> None:
        _, rows, columns = self._network
        self._rows = _new_side(rows, np.full(len(rows.price), -np.inf))
        self._columns = _new_side(columns, columns.capped(duals))

    def _views(self) -> Iterator[tuple[Arcs, Side, Side]]:
        """From the rows; and once they are served, from the columns if any is wanting."""
        rows, columns = self._rows, self._columns
        yield self._network.arcs, rows, columns
        wanted = np.where(columns.dual < columns.price, columns.capacity, columns.least)
        if np.count_nonzero(columns.used < wanted):
            yield self._turned_arcs(), columns, rows

    def _turned_arcs(self) -> Arcs:
        self._turned = self._turned or self._network.turned()
        return self._turned.arcs


def _serve_greedily(arcs: Arcs, rows: Side, columns: Side) -> bool:
    space = new_workspace(arcs, columns)
    row, _ = serve_rows(arcs, rows, columns, space, 0, _WORK_AFTER_STOP, 0.0, True)
    return row == len(rows.used)


def _new_side(items: Items, duals: Floats) -> Side:
    capacity, price, least = items
    ends = capacity.cumsum()
    used, mates = np.zeros(len(ends), np.int64), np.full(ends[-1], NOBODY)
    least = used.copy() if least is None else least
    return Side(capacity, least, price, duals, used, ends - capacity, mates, np.empty(len(mates)))


def _spread(costs: Floats) -> float:
    """The range of the distinct costs, whatever the few largest and least."""
    sample = np.random.default_rng(0).choice(costs, min(len(costs), _SAMPLED_COSTS))
    sample = np.unique(sample[sample < np.inf])
    return float(np.ptp(np.quantile(sample, [0.1, 0.9], method="lower"))) if len(sample) else 0.0
