"""Murty's partition: the solutions of a network, in the order of their totals.

The solutions that differ from a known one fall into parts by the first row that moves. The best of
a part is one shortest cycle away, since it starts from the potentials of the known one.

See Murty, "An algorithm for ranking all the assignments in order of increasing cost", 1968; and
Miller, Stone and Cox, "Optimizing Murty's ranked assignment method", 1997.
"""

import bisect
import math
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.cycles import COMMIT, PARTITION, SURVEY, Seating, new_workspace, try_rows
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.flow.network import Items, Network, allowed_pairs, listed_arcs

_NO_ARCS: Ints = np.empty(0, np.int64)


class _Part(NamedTuple):
    """The solutions in which, of some `rows`, the first leaves its arc and takes no `barred` one.

    All other rows keep their arcs in `seating`. The best is `rise` above the optimum.
    """

    rise: float
    seating: Seating
    rows: Ints
    barred: Ints


class Partition:
    """The solutions of a residual network, whose optimal `pairs` exceed its floor only by rounding.

    No row has a capacity above 1, unless the network has slack: see `_with_arcs_as_rows`.

    Attributes
    ----------
    rounding
        The share of a rise that may be rounding.
    """

    def __init__(self, network: Network, pairs: Ints, context: Context) -> None:
        self._context, self._ends, self._width = context, None, len(network.columns.price)
        if network.has_slack:
            self._ends, network, pairs = _with_arcs_as_rows(network, pairs)
        height, self._hub = len(network.rows.price), len(network.columns.price)
        rows, heads, costs = allowed_pairs(network.arcs)
        out = np.flatnonzero(network.rows.price < np.inf)
        rows, heads = np.append(rows, out), np.append(heads, np.full_like(out, self._hub))
        arcs = listed_arcs(rows, heads, np.append(costs, network.rows.price[out]), height)
        self._arcs = arcs._replace(heads=arcs.heads.astype(np.int64))
        self._space = new_workspace(arcs, self._hub + 1)

        seats = np.full(height, self._hub)
        seats[pairs[:, 0]] = pairs[:, 1]
        chosen = np.flatnonzero(arcs.heads == np.repeat(seats, np.diff(arcs.starts)))
        room = np.append(network.columns.capacity, height)
        room -= np.bincount(seats, minlength=len(room))
        price = np.append(network.columns.price, 0)
        spare = np.append(network.columns.capacity - network.columns.needed, 0)
        arcs.costs[chosen] = price[np.where(price > 0, room > 0, room < spare)] = 0
        self._optimum = Seating(chosen, np.zeros(len(room)), room, price, spare)
        self.rounding = 0.0

    def best(self, k: int, limit: float) -> Iterator[tuple[float, Ints]]:
        """Yield up to `k` solutions within a limit, best first, each with its rise."""
        seating, rise, barred = self._optimum, 0.0, _NO_ARCS
        yield rise, self._pairs(seating)
        limit = math.nextafter(limit, math.inf)
        rows = self._movable_rows(limit, k) if k > 1 else _NO_ARCS
        self.rounding = 2.0**-50 * (len(rows) + 1)
        parts: list[_Part] = []
        for wanted in range(k - 1, 0, -1):
            cutoff = parts[-1].rise if len(parts) == wanted else limit
            rises = rise + self._rises(seating, rows, barred, cutoff - rise, PARTITION, wanted)
            for at in np.argsort(rises, kind="stable")[:wanted].tolist():
                if rises[at] >= cutoff:
                    break
                part = _Part(float(rises[at]), seating, rows[at:], _NO_ARCS if at else barred)
                bisect.insort(parts, part, key=attrgetter("rise"))
            del parts[wanted:]
            if not parts:
                return
            rise, old, rows, barred = parts.pop(0)
            seating = old._replace(
                arc=old.arc.copy(), potential=old.potential.copy(), room=old.room.copy()
            )
            self._rises(seating, rows, barred, math.inf, COMMIT, 1)
            barred = np.append(barred, old.arc[rows[0]])
            yield rise, self._pairs(seating)

    def _movable_rows(self, cutoff: float, k: int) -> Ints:
        """The rows that some solution within a cutoff moves.

        The dearest to move come first, so that they are fixed in most parts.
        """
        rows = np.flatnonzero(np.diff(self._arcs.starts) > 1)
        rises = self._rises(self._optimum, rows, _NO_ARCS, cutoff, SURVEY, k)
        order = np.argsort(-rises, kind="stable")
        return rows[order[rises[order] < np.inf]]

    def _rises(
        self, seating: Seating, rows: Ints, barred: Ints, cutoff: float, mode: int, enough: int
    ) -> Floats:
        """Try the rows until `enough` of them give ties, which nothing beats.

        A survey then counts the others as movable, and a partition drops them.
        """
        rises, at = np.zeros(1 if mode == COMMIT else len(rows)), 0
        given = self._arcs, seating, self._space, rows, rises, barred, cutoff, mode
        while at < len(rises) and np.count_nonzero(rises[:at] == 0) < enough:
            self._context.poll()
            at = try_rows(*given, at, settings.WORK_PER_CALL)
        if mode == PARTITION:
            rises[at:] = np.inf
        return rises

    def _pairs(self, seating: Seating) -> Ints:
        seats = self._arcs.heads[seating.arc]
        rows = np.flatnonzero(seats < self._width)
        return np.column_stack([rows, seats[rows]]) if self._ends is None else self._ends[rows]


def _with_arcs_as_rows(network: Network, pairs: Ints) -> tuple[Ints, Network, Ints]:
    """The ends of the arcs; and the network and its pairs, restated with a row for each arc.

    An arc sits at its column if it is chosen. If not, it sits at its row, which becomes a column
    after the others, and has a place unused for each pair that the row has beyond its need.
    """
    (tails, heads, costs), (_, rows, columns) = allowed_pairs(network.arcs), network
    count, width = len(costs), len(columns.price)
    degree = np.bincount(tails, minlength=len(rows.price))
    places = Items(
        np.append(columns.capacity, degree - rows.needed),
        np.append(columns.price, np.where(rows.price < np.inf, -rows.price, np.inf)),
        np.append(columns.needed, np.maximum(degree - rows.capacity, 0)),
    )
    seats = np.column_stack([heads, width + tails])
    penalties = np.maximum(np.column_stack([costs, -costs]), 0)
    arcs = listed_arcs(np.arange(count).repeat(2), seats.ravel(), penalties.ravel(), count)
    is_chosen = np.isin(tails * width + heads, pairs[:, 0] * width + pairs[:, 1])
    seated = np.column_stack([np.arange(count), np.where(is_chosen, *seats.T)])
    restated = Network(arcs, Items(np.ones(count, np.int64), np.full(count, np.inf)), places)
    return np.column_stack([tails, heads]), restated, seated
