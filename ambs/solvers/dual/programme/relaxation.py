"""A model's LP, with the cuts that make closing tight, and a bound that trusts no solver."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from ambs.arrays import Flags, Floats, Ints
from ambs.solvers._peers.highs_calls import Status
from ambs.solvers._peers.simplex import new_simplex
from ambs.solvers.dual.context import Context, Finished
from ambs.solvers.dual.programme.cuts import VIOLATION, Cut, counts, covers
from ambs.solvers.dual.programme.model import Model
from ambs.task import MISSING

_EPSILON = 2.0**-52

_WEIGHT_BITS, _DRIFT_BITS = 20, 5
"""HiGHS's tolerances are absolute, and suit weights of about a million, give or take so much."""

_USUAL_LOSS = 0.15
"""Of the median reduced cost."""

_INTEGRAL = 1e-6

_WORK_PER_SOLVE, _WORK_PER_ENTRY, _WORK_PER_STEP_AND_VARIABLE = 500_000, 80, 15


class Vertex(NamedTuple):
    """A solve's outcome. The `bound` lacks the model's constant, and is `inf` if infeasible.

    Attributes
    ----------
    x
        None if the solve was cut off, or failed.
    duals, reduced
        Of the lines, with a last 0; and of the variables, never above the true ones.
    """

    bound: float
    x: Floats | None
    duals: Floats
    reduced: Floats


class Relaxation:
    """Its variables are, in this order:

    - for each item its unused places, unless it is closed;
    - a *switch* for each item that may close, which is 1 if it does;
    - if it is *elastic*, for each item the places by which it falls short, at a `penalty`;
    - the tuples.

    There is an equation for each item, a line for each switch, and the `counts`. The lines after
    them are `covers`, and cuts on *links*: an item that may close has at most so many tuples with
    one other item, times 1 less its switch.

    Attributes
    ----------
    lower, upper
        The bounds of the variables. A search may change them.
    widest
        The first upper bounds of the variables that are not tuples.
    closable
        The items of the switches.
    """

    def __init__(self, model: Model, context: Context, penalty: float | None = None) -> None:
        self.model, self._context = model.only(np.arange(0)), context
        self._simplex = new_simplex()
        count, self.closable = len(model.capacity), np.flatnonzero(model.is_closable)
        short = np.flatnonzero(model.least * (penalty is not None))
        self.switches = slice(count, count + len(self.closable))
        self.shortfalls = slice(self.switches.stop, self.switches.stop + len(short))
        self.tuples = slice(self.shortfalls.stop, None)
        self._switch = np.cumsum(model.is_closable) - 1 + count

        room, places = model.capacity - model.least, model.capacity[self.closable]
        switches, items = np.arange(count, self.switches.stop), np.arange(count)
        self._lines = np.concatenate([items, switches, self.closable, switches, short])
        shorts = np.arange(self.shortfalls.start, self.shortfalls.stop)
        self._variables = np.concatenate([items, self.closable, switches, switches, shorts])
        ones = np.ones(self.switches.stop)
        self._entries = np.concatenate([ones, places, room[self.closable], np.ones(len(short))])
        self.most = np.append(model.capacity, room[self.closable]).astype(float)
        self._links: Ints = np.empty((0, 0), np.int64)
        self._lines_of = self.model.members
        self._cuts: Ints = np.empty(0, np.int64)
        self._cut_lines = self._cuts

        closing = model.price[self.closable] * places
        self.weights = np.concatenate([model.price, closing, np.full(len(short), penalty or 0.0)])
        self.upper = np.concatenate([room, ones[count:], model.least[short]]).astype(float)
        self.lower, self.widest = np.zeros(len(self.upper)), self.upper.copy()
        self._sent = self.lower.copy(), self.upper.copy()
        self._exponent = _exponent(np.append(self.weights, model.costs))
        self._simplex.add_lines(csr_array((len(self.most), 0)), self.least, self.most)
        self._simplex.add_variables(self._entered(), self._scaled(self.weights), self.upper)
        self.add(model)
        self._add_cuts(list(counts(model)))
        self._covers_left = 0
        if penalty is None:
            self.seal()

    @property
    def least(self) -> Floats:
        """The lower sides of the lines."""
        return np.where(np.arange(len(self.most)) < len(self.model.capacity), self.most, -np.inf)

    @property
    def resolution(self) -> float:
        """HiGHS takes reduced costs as small as this for 0."""
        return math.ldexp(1e-7, -self._exponent)

    def of(self, model: Model) -> "Relaxation":
        """The relaxation of another model, whose work is charged as this one's is."""
        return Relaxation(model, self._context)

    def matrix(self) -> csc_array:
        """All the lines."""
        empty = csc_array((len(self.most), self.tuples.start))
        return self._entered() + hstack([empty, self._columns(self._lines_of)], format="csc")

    def add(self, more: Model) -> None:
        """Add the tuples of a model that has the same items and prices."""
        links = self._links_of(more.members)
        lines = np.vstack([more.members, self._cut_lines_of(links)])
        ones = np.ones(len(more.costs))
        # Without a bound that an item's line implies, that line's dual is the one that counts.
        upper = np.where(more.holds_any(more.capacity <= 1), np.inf, 1)
        self._simplex.add_variables(self._columns(lines), self._scaled(more.costs), upper)
        is_first = not len(self.model.costs)
        self._links = links if is_first else np.hstack([self._links, links])
        self._lines_of = lines if is_first else np.hstack([self._lines_of, lines])
        self.model, self.weights = self.model.plus(more), np.append(self.weights, more.costs)
        self.lower, self.upper = np.append(self.lower, 0 * ones), np.append(self.upper, ones)
        self._sent = np.append(self._sent[0], 0 * ones), np.append(self._sent[1], ones)
        if abs(_exponent(self.weights) - self._exponent) > _DRIFT_BITS:
            self._send_weights()

    def seal(self) -> None:
        """Allow no shortfall. No more tuples may be added, so cuts can name them (`covers`)."""
        self.upper[self.shortfalls], self._covers_left = 0, len(self.model.capacity)

    def set_penalty(self, penalty: float) -> None:
        """Change the cost of falling short by a place."""
        self.weights[self.shortfalls] = penalty
        self._send_weights()

    def solve(self, cutoff: float = math.inf) -> Vertex:
        """Solve within the bounds, adding cuts, unless the bound passes the `cutoff` first."""
        if not len(self.weights):
            return self._vertex(self.weights, self.most.copy())
        changed = np.flatnonzero((self.lower != self._sent[0]) | (self.upper != self._sent[1]))
        self._simplex.set_bounds(changed, self.lower[changed], self.upper[changed])
        self._sent = self.lower.copy(), self.upper.copy()
        limit = math.ldexp(cutoff, self._exponent)
        while True:
            self._context.poll()
            found = self._simplex.solve(self._context.budget, limit)
            self._context.work += _WORK_PER_SOLVE + _WORK_PER_ENTRY * self._lines_of.size
            self._context.work += _WORK_PER_STEP_AND_VARIABLE * found.steps * len(self.weights)
            if found.status is Status.INFEASIBLE:
                return Vertex(math.inf, None, self.most, self.weights)
            if found.x is None and self._context.budget.spent():
                raise Finished
            duals = np.zeros(len(self.most)) if found.duals is None else found.duals
            vertex = self._vertex(found.x, np.ldexp(duals, -self._exponent))
            if vertex.bound > cutoff:
                return vertex
            if found.x is None and limit < math.inf:  # HiGHS's own sum has passed it.
                limit = math.inf
            elif found.x is None or not self._separate(found.x):
                return vertex

    def reduced(self, more: Model, vertex: Vertex) -> Floats:
        """The reduced costs of tuples that need not be here, never above the true ones."""
        lines = np.vstack([more.members, self._cut_lines_of(self._links_of(more.members))])
        lines[lines >= len(vertex.duals) - 1] = MISSING  # A later cut has no dual.
        return _reduced(more.costs, lines, vertex.duals)

    def chosen(self, x: Floats) -> Ints:
        """The positions of the tuples that an integral `x` uses."""
        return np.flatnonzero(x[self.tuples] > 0.5)

    def fractional(self, x: Floats) -> Ints:
        """The fractional switches if there are any, or else the other fractional variables."""
        is_open = is_fractional(x)
        if is_open[self.switches].any():
            return self.switches.start + np.flatnonzero(is_open[self.switches])
        return np.flatnonzero(is_open)

    def usual_loss(self, vertex: Vertex) -> float:
        """About what the bound rises by when a variable is rounded that has a good way out."""
        return _USUAL_LOSS * float(np.median(np.append(np.abs(vertex.reduced[self.tuples]), 0)))

    def tensions(self, vertex: Vertex) -> Floats:
        """For each switch, what its lines cost the LP: a hint of what rounding it will."""
        paid = vertex.duals[self._lines] * self._entries * (self._lines >= len(self.model.capacity))
        return -np.bincount(self._variables, paid, self.tuples.start).astype(float)

    def _separate(self, x: Floats) -> bool:
        """Add the cuts that `x` violates. False if there is none."""
        if not is_fractional(closed := x[self.switches]).any():
            return False
        used = np.flatnonzero(x[self.tuples])
        links, amounts = self._links[:, used], x[self.tuples][used]
        is_link = links != MISSING
        cuts, at = np.unique(links[is_link], return_inverse=True)
        sums = np.bincount(at, np.broadcast_to(amounts, links.shape)[is_link], len(cuts))
        closed = closed[self._switch[cuts // len(self._switch)] - self.switches.start]
        cuts = cuts[sums > self._most_together(cuts) * (1 - closed) + VIOLATION]
        if len(cuts):
            self._cut(cuts)
            return True
        is_open = np.ones(len(self.model.capacity))
        is_open[self.closable] -= x[self.switches]
        found = list(islice(covers(self.model, x[self.tuples], is_open), self._covers_left))
        self._add_cuts(found)
        self._covers_left -= len(found)
        return len(found) > 0

    def _add_cuts(self, cuts: list[Cut]) -> None:
        if not cuts:
            return
        parts = [np.append(self._switch[cut.items], self.tuples.start + cut.tuples) for cut in cuts]
        entries = np.concatenate(
            [np.append(cut.weights, -np.ones(len(cut.tuples))) for cut in cuts]
        )
        lines = np.repeat(np.arange(len(cuts)), list(map(len, parts)))
        variables = np.concatenate(parts)
        self._enter(len(self.most) + lines, variables, entries)
        self._send_lines(lines, variables, entries, np.array([cut.most for cut in cuts], float))

    def _send_lines(self, lines: Ints, variables: Ints, entries: Floats, most: Floats) -> None:
        matrix = csr_array((entries, (lines, variables)), shape=(len(most), len(self.weights)))
        self._simplex.add_lines(matrix, np.full(len(most), -np.inf), most)
        self.most = np.append(self.most, most)

    def _vertex(self, x: Floats | None, duals: Floats) -> Vertex:
        """Work out the bound of any duals."""
        count, size = len(self.model.capacity), len(self.weights)
        duals[count:] = np.minimum(duals[count:], 0)
        paid = duals[self._lines] * self._entries
        variables, paid = self._variables[paid != 0], paid[paid != 0]
        duals, reduced = np.append(duals, 0), self.weights.copy()
        reduced[self.tuples] = _reduced(self.model.costs, self._lines_of, duals)
        error = (np.abs(reduced) + np.bincount(variables, np.abs(paid), size)) * _EPSILON
        reduced -= np.bincount(variables, paid, size)
        reduced -= error * (2 + np.bincount(variables, minlength=size))
        parts = np.append(
            reduced * np.where(reduced < 0, self.upper, self.lower), duals[:-1] * self.most
        )
        parts = parts[parts != 0]
        bound = math.fsum(parts.tolist()) - 2 * _EPSILON * float(np.abs(parts).sum())
        return Vertex(bound, x, duals, reduced)

    def _links_of(self, members: Ints) -> Ints:
        """For each tuple, the cuts that could hold it. A cut is known by its two items."""
        model, count = self.model, len(self.model.capacity)
        is_closable, links = np.append(model.is_closable, False), []
        for s, first in enumerate(members if len(self.closable) else ()):
            for t, second in enumerate(members):
                if s != t:
                    is_link = is_closable[first] & (second != MISSING)
                    link = first * count + second
                    is_link &= self._most_together(link) < model.capacity[first]
                    links.append(np.where(is_link, link, MISSING))
        # Each tuple's links go to the front, so that few lines hold them all.
        ordered = -np.sort(-np.array(links, np.int64).reshape(len(links), members.shape[1]), axis=0)
        needed = max(int((ordered != MISSING).any(axis=1).sum()), len(self._links))
        if needed > len(self._links) and len(model.costs):
            more = ((0, needed - len(self._links)), (0, 0))
            self._links = np.pad(self._links, more, constant_values=MISSING)
            self._lines_of = np.pad(self._lines_of, more, constant_values=MISSING)
        return ordered[:needed]

    def _most_together(self, links: Ints) -> Ints:
        """The most matches that two items can share."""
        is_pair = len(self.model.members) == 2
        return np.minimum(self.model.capacity[links % len(self._switch)], 1 if is_pair else 2**62)

    def _cut_lines_of(self, links: Ints) -> Ints:
        if not len(self._cuts):
            return np.full(links.shape, MISSING)
        at = np.minimum(np.searchsorted(self._cuts, links), len(self._cuts) - 1)
        return np.where(self._cuts[at] == links, self._cut_lines[at], MISSING)

    def _cut(self, cuts: Ints) -> None:
        first, most = len(self.most), self._most_together(cuts).astype(float)
        lines, switches = first + np.arange(len(cuts)), self._switch[cuts // len(self._switch)]
        order = np.argsort(known := np.append(self._cuts, cuts))
        self._cuts, self._cut_lines = known[order], np.append(self._cut_lines, lines)[order]
        self._enter(lines, switches, most)
        held = self._lines_of[len(self.model.members) :]
        held[:] = self._cut_lines_of(self._links)
        side, tuples = np.nonzero(held >= first)
        variables = np.append(self.tuples.start + tuples, switches)
        entries = np.append(np.ones(len(tuples)), most)
        self._send_lines(np.append(held[side, tuples], lines) - first, variables, entries, most)

    def _enter(self, lines: Ints, variables: Ints, entries: Floats | Ints) -> None:
        """Note entries beside those that a tuple has for its members and their links."""
        self._lines = np.append(self._lines, lines)
        self._entries = np.append(self._entries, entries)
        self._variables = np.append(self._variables, variables)

    def _entered(self) -> csc_array:
        shape = len(self.most), len(self.weights)
        return csc_array((self._entries, (self._lines, self._variables)), shape=shape)

    def _columns(self, lines: Ints) -> csc_array:
        is_entry: Flags = lines.T != MISSING
        starts = np.append(0, is_entry.sum(axis=1).cumsum())
        entries = np.ones(starts[-1]), lines.T[is_entry], starts
        return csc_array(entries, shape=(len(self.most), lines.shape[1]))

    def _scaled(self, weights: Floats) -> Floats:
        return np.ldexp(weights, self._exponent)

    def _send_weights(self) -> None:
        self._exponent = _exponent(self.weights)
        self._simplex.set_weights(self._scaled(self.weights))


def is_fractional(x: Floats) -> Flags:
    """Flag the values that are not whole, by more than HiGHS's tolerance."""
    return np.abs(x - np.rint(x)) > _INTEGRAL


def _exponent(weights: Floats) -> int:
    return _WEIGHT_BITS - math.frexp(np.abs(weights).max(initial=0))[1]


def _reduced(costs: Floats, lines: Ints, duals: Floats) -> Floats:
    paid = duals[lines]
    size = np.abs(costs) + np.abs(paid).sum(axis=0)
    return costs - paid.sum(axis=0) - _EPSILON * (len(lines) + 1) * size
