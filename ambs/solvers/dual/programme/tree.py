"""Branch and cut on a model's LP: the best bound first, and from there straight down."""

import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from ambs.arrays import Ints
from ambs.rounding import float_below
from ambs.solvers.dual.programme.fixing import core_within
from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.parts import Found, Goal, Parts, Searcher, Total
from ambs.solvers.dual.programme.relaxation import Relaxation, Vertex, is_fractional

_SHRINKING = 0.3
"""A node whose reduced costs leave this share of the tuples is quicker with an LP of its own."""

_LEAST_SHRUNK = 1_500
"""An LP with fewer tuples takes little longer than the call of HiGHS."""

_MOST_REFINEMENTS, _MOST_RUNNERS_UP = 2, 3
"""A leaf that only rounding keeps open is solved again in smaller numbers, and then ruled out.
With more such solutions than this, there are likely to be very many."""

_LEEWAY, _MOST_PAUSED = 0.4, 32
"""Of the gap, or of what the search has gained: how far a plunge may stray. One that waits may hold
an LP of its own, so few do."""

_LEAST_GAIN = 1e-3
"""Of the usual gain: a side that gains nothing must not hide what the other does."""


class Node(NamedTuple):
    """The bounds of a `parent`, and narrower ones on one variable, which move it by `distance`."""

    parent: "Node | None"
    variable: int
    lower: float
    upper: float
    distance: float = 0.0


_Entry: TypeAlias = Node | Iterator[Found | None] | None
"""What is open: a node, a plunge that waits, or the root."""


class Tree:
    """A `Searcher` within the bounds that the relaxation has now. Totals are the task's."""

    def __init__(self, relaxation: Relaxation, goal: Goal, refinements: int = 0) -> None:
        self._relaxation, self._model, self._goal = relaxation, relaxation.model, goal
        self._lower, self._upper = relaxation.lower.copy(), relaxation.upper.copy()
        self._open: list[tuple[float, int, _Entry]] = [(-math.inf, 0, None)]
        self._order, self._current = itertools.count(-1, -1), math.inf
        self._closed: Total = math.inf
        self._gains, self._tries = np.zeros((2, 2, len(self._lower)))
        self._refinements, self._runners_up, self._paused = refinements, 0, 0
        self._first = self._usual = 0.0

    @property
    def floor(self) -> Total:
        least = min(self._current, self._open[0][0] if self._open else math.inf)
        return min(self._closed, self._whole(least))

    def search(self) -> Iterator[Found | None]:
        while self._open:
            self._current, _, entry = heapq.heappop(self._open)
            if isinstance(entry, Iterator):
                plunge, self._paused = entry, self._paused - 1
            else:
                plunge = self._plunge(entry)
            for found in plunge:
                yield found
                if found is None and self._has_strayed():
                    self._push(self._current, plunge)
                    self._current, self._paused = math.inf, self._paused + 1
                    break
            self._closed, self._current = min(self._closed, self._whole(self._current)), math.inf

    def _has_strayed(self) -> bool:
        """Whether the plunge has got so far above the best open node that it should wait."""
        if not self._open or self._paused == _MOST_PAUSED:
            return False
        best, cutoff = self._open[0][0], self._cutoff()
        leeway = min(_LEEWAY * (cutoff - best), _LEEWAY * (best - self._first) + self._usual)
        return best + leeway < self._current <= cutoff < math.inf

    def _plunge(self, node: Node | None) -> Iterator[Found | None]:
        relaxation, model = self._relaxation, self._model
        while self._current <= self._cutoff():
            vertex = self._solve(node)
            if vertex.x is None or self._current > self._cutoff():
                yield None
                return
            if not len(candidates := relaxation.fractional(vertex.x)):
                chosen = relaxation.chosen(vertex.x)
                yield Found(model.solution(chosen), model.total(chosen))
                yield from self._leave(node, vertex)
                return
            left = vertex.reduced[relaxation.tuples] <= self._cutoff() - vertex.bound
            if len(left) > max(np.count_nonzero(left) / _SHRINKING, _LEAST_SHRUNK):
                yield from self._search_core(vertex, self._refinements)
                return
            if node is None and self._goal.step is not None:
                parts = model.parts(is_fractional(vertex.x[relaxation.tuples]))
                if len(parts) > 2:
                    yield from self._hand_over(
                        Parts(model, parts, self._goal, self._tree), math.inf
                    )
                    return
            node, other = self._children(node, vertex, candidates)
            self._push(self._current, other)
            yield None

    def _leave(self, node: Node | None, vertex: Vertex) -> Iterator[Found | None]:
        """Deal with the other solutions of a leaf, unless its bound rules them out."""
        if self._goal.step is None:
            self._exclude(node, vertex)
        elif self._current <= self._cutoff() and self._refinements < _MOST_REFINEMENTS:
            yield from self._search_core(vertex, self._refinements + 1)
        elif self._current <= self._cutoff() and self._runners_up < _MOST_RUNNERS_UP:
            self._runners_up += 1
            self._exclude(node, vertex)

    def _search_core(self, vertex: Vertex, refinements: int) -> Iterator[Found | None]:
        """Settle the current node by a tree of its own, on what its reduced costs leave."""
        cutoff = math.nextafter(self._cutoff(), math.inf)
        gap = math.nextafter(cutoff - vertex.bound, math.inf)
        if (core := core_within(self._relaxation, vertex, gap)) is None:
            self._current = cutoff
        else:
            yield from self._hand_over(
                Tree(self._relaxation.of(core), self._goal, refinements), cutoff
            )

    def _hand_over(self, other: Searcher, reach: float) -> Iterator[Found | None]:
        """Follow a search that has the current node's solutions up to `reach`."""
        for found in itertools.chain(other.search(), [None]):
            floor = other.floor - self._model.constant
            floor = float_below(floor) if isinstance(floor, Fraction) else floor
            self._current = max(self._current, min(floor, reach))
            yield found

    def _tree(self, model: Model, goal: Goal) -> "Tree":
        return Tree(self._relaxation.of(model), goal, self._refinements)

    def _exclude(self, node: Node | None, vertex: Vertex) -> None:
        """Split the other solutions of a leaf by the first tuple in which they differ (Lawler)."""
        assert vertex.x is not None
        relaxation, model = self._relaxation, self._model
        chosen = relaxation.chosen(vertex.x)
        first, count = relaxation.tuples.start, len(model.capacity)
        rises = np.where(vertex.x < relaxation.upper - 0.5, np.maximum(vertex.reduced, 0), np.inf)
        # Another tuple, or an unused place, has to stand in for a lost match with each member.
        stand_in = np.append(np.where(model.is_closable, 0, rises[:count]), 0)
        for members in model.members:
            np.minimum.at(stand_in, members, rises[first:])
        chosen = chosen[relaxation.lower[first + chosen] == 0]
        losses = stand_in[model.members[:, chosen]].max(axis=0, initial=0)
        for at in np.argsort(-losses, kind="stable").tolist():
            variable = first + int(chosen[at])
            self._push(_sum_below(vertex.bound, losses[at]), Node(node, variable, 0, 0))
            node = Node(node, variable, 1, 1)
        has_room = np.append(model.uses(relaxation.chosen(vertex.x)) < model.capacity, True)
        fits = has_room[model.members].all(axis=0) & (rises[first:] < np.inf)
        for variable in (first + np.flatnonzero(fits)).tolist():
            self._push(_sum_below(vertex.bound, rises[variable]), Node(node, variable, 1, 1))
            node = Node(node, variable, 0, 0)
        self._current = math.inf

    def _cutoff(self) -> float:
        return float(self._goal.cutoff() - self._model.constant)

    def _whole(self, value: float) -> Total:
        return self._model.constant + Fraction(value) if math.isfinite(value) else value

    def _push(self, bound: float, entry: _Entry) -> None:
        heapq.heappush(self._open, (max(bound, self._current), next(self._order), entry))

    def _solve(self, node: Node | None) -> Vertex:
        lower, upper, above = self._lower.copy(), self._upper.copy(), node
        while above is not None:
            at = above.variable
            lower[at], upper[at] = max(lower[at], above.lower), min(upper[at], above.upper)
            above = above.parent
        self._relaxation.lower, self._relaxation.upper = lower, upper
        vertex = self._relaxation.solve(cutoff := self._cutoff())
        if node is None:
            self._first, self._usual = vertex.bound, self._relaxation.usual_loss(vertex)
        elif node.distance and (gain := min(vertex.bound, cutoff) - self._current) < np.inf:
            side = int(node.distance > 0)
            self._gains[side, node.variable] += max(gain, 0) / abs(node.distance)
            self._tries[side, node.variable] += 1
        self._current = max(self._current, vertex.bound)
        return vertex

    def _children(self, node: Node | None, vertex: Vertex, candidates: Ints) -> tuple[Node, Node]:
        """Branch where both sides have raised the bound most so far. The likelier side is first."""
        x = vertex.x
        assert x is not None
        part, tries = x[candidates] % 1, self._tries[:, candidates]
        usual = self._gains.sum(axis=1) / np.maximum(self._tries.sum(axis=1), 1)
        usual[usual == 0] = usual.max() or 1
        guesses = usual[:, None]
        if self._relaxation.switches.start <= candidates[0] < self._relaxation.switches.stop:
            tensions = self._relaxation.tensions(vertex)[candidates]
            guesses = guesses * (tensions / tensions.mean() if tensions.any() else 1)
        rates = np.where(tries, self._gains[:, candidates] / np.maximum(tries, 1), guesses)
        gains = np.maximum(rates / usual.max(), _LEAST_GAIN) * [part, 1 - part]
        best = int(gains.prod(axis=0).argmax())
        at, value = int(candidates[best]), x[candidates[best]]
        down = Node(node, at, 0, math.floor(value), -part[best])
        up = Node(node, at, math.ceil(value), math.inf, 1 - part[best])
        return (up, down) if part[best] > 0.5 or at >= self._relaxation.tuples.start else (down, up)


def _sum_below(bound: float, rise: float) -> float:
    return math.nextafter(bound + rise, -math.inf) if rise < math.inf else math.inf
