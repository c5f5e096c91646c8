"""The k best solutions of two sets, by Murty's `partition`.

It runs on the few arcs that the optimum's duals leave within a limit, which rises until it is
enough for k.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ambs.arrays import Ints
from ambs.budget import Budget
from ambs.problem.costs import EXACT
from ambs.solvers._workers import Workers
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context, Finished
from ambs.solvers.dual.flow.matching import Matching, match
from ambs.solvers.dual.flow.network import Network
from ambs.solvers.dual.flow.partition import Partition
from ambs.solvers.dual.flow.two_sets import TwoSets, is_two_sets
from ambs.standing import Ranks, Standing, Standings
from ambs.task import Task

_ARCS_PER_RANK, _ARC_GROWTH = 4, 4
"""The first limit admits so many arcs beyond the tight ones, which is usually enough."""

_SPARE_RANKS = 30
"""A rank whose rise holds a large price lacks digits, and is proved by the next that is no tie."""


def can_rank(task: Task) -> bool:
    """Whether the task's solutions are those of one network."""
    return is_two_sets(task) and task.may_close is None


class Murty(Ranks):
    """The search for the best solutions of a task that it `can_rank`."""

    def __init__(
        self, standings: Standings, k: int, first: Ints, floor: Fraction | float, budget: Budget
    ) -> None:
        super().__init__(standings, k, floor)
        self._first = standings.of(first)
        self._enter(self._first)
        self._context, self._whole = Context.within(Workers(), budget), standings.task.integral
        self._statement = TwoSets(standings.task, keeps_all=True)
        self._is_turned = self._statement.network.rows.capacity.max() > 1
        self._seen: set[bytes] = set()

    def search(self) -> None:
        """Go on until the ranking is complete, or the budget is spent."""
        if self.is_complete:
            return
        network = self._statement.network
        network = network.turned() if self._is_turned else network
        with suppress(Finished):
            optimum = self._match(network)
            duals = optimum.row_duals, optimum.column_duals
            for limit in self._limits(network, optimum):
                if self._rank_within(network.residual(*duals, limit), optimum.bound, limit):
                    return

    def _match(self, network: Network) -> Matching:
        found = match(network, self._whole, self._context)
        self._context.poll()
        return found

    def _limits(self, network: Network, optimum: Matching) -> Iterator[float]:
        """Rising limits on what the duals leave of a cost or a price. Each admits the optimum."""
        assert optimum.pairs is not None
        _, row_duals, column_duals, bound = optimum
        gap = float(self._standing(optimum.pairs).total - bound)
        limit = 2 * gap + settings.RESOLUTION * np.abs(np.append(row_duals, column_duals)).max()
        prices = network.rows.price - row_duals, network.columns.price - column_duals
        rests = np.concatenate([network.above(row_duals, column_duals), *prices])
        count = math.ceil(_ARCS_PER_RANK * self._k)
        while len(rests := rests[(rests > limit) & (rests < np.inf)]) > count:
            rests.partition(count)
            limit, count = float(rests[count]), _ARC_GROWTH * count
            yield limit
        yield math.inf

    def _rank_within(self, residual: Network, taken_out: Fraction, limit: float) -> bool:
        """List the solutions up to a limit above the duals' bound. Tell if that was enough."""
        # The duals of the residual win back the digits that large prices have cost the first.
        pairs, row_duals, column_duals, bound = self._match(residual)
        assert pairs is not None
        parts = Partition(residual.residual(row_duals, column_duals, np.inf), pairs, self._context)
        horizon = math.inf if limit == math.inf else taken_out + Fraction(limit)
        base = taken_out + bound - residual.floor()
        count, most = 0, self._k + _SPARE_RANKS
        for rise, pairs in parts.best(most, limit):
            self._add(pairs)
            self._raise_floor(base, rise, parts.rounding, horizon)
            if self.is_complete:
                return True
            count += 1
        if count < most:
            self._raise_floor(base, limit, parts.rounding, horizon)
        return count == most or self.is_complete

    def _raise_floor(
        self, base: Fraction, rise: float, rounding: float, horizon: Fraction | float
    ) -> None:
        """Note that all solutions below ``base + rise`` have been seen, as far as a `horizon`."""
        if not self._whole or 4 * rise >= EXACT:
            rise *= 1 - rounding
        floor = math.inf if rise == math.inf else base + Fraction(rise)
        floor = horizon if horizon < floor else floor
        if floor > self.floor:
            self.floor = floor

    def _standing(self, pairs: Ints) -> Standing:
        pairs = pairs[:, ::-1] if self._is_turned else pairs
        return self._standings.of(self._statement.tuples(pairs))

    def _add(self, pairs: Ints) -> None:
        if (key := pairs.tobytes()) in self._seen:
            return
        self._seen.add(key)
        standing = self._standing(pairs)
        if not np.array_equal(standing.solution.tuples, self._first.solution.tuples):
            self._enter(standing)
