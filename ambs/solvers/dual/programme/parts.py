"""The search of a model whose parts share no item: their trees add up, where one would multiply."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from ambs.arrays import Ints
from ambs.solvers.dual.programme.model import Model

Total: TypeAlias = Fraction | float

WHOLE_STEP = 1 - Fraction(1, 2**20)
"""With whole costs, a better solution saves more than this."""


class Found(NamedTuple):
    """The task's matches, and what they come to in a model."""

    tuples: Ints
    total: Fraction


class Goal(NamedTuple):
    """What a search is for.

    Attributes
    ----------
    cutoff
        The most that a solution of interest comes to. It may fall during the search.
    step
        What a solution has to save to count as better. None if all solutions are wanted.
    """

    cutoff: Callable[[], Total]
    step: Fraction | None = None


class Searcher(Protocol):
    """A tree, or several."""

    @property
    def floor(self) -> Total:
        """No solution that has not been yielded comes to less, but for ties within a step."""

    def search(self) -> Iterator[Found | None]:
        """Yield after each node: a solution if it has one."""


class Parts:
    """A `Searcher`, which gives a node to each part in turn."""

    def __init__(
        self, model: Model, parts: list[Model], goal: Goal, tree: Callable[[Model, Goal], Searcher]
    ) -> None:
        assert goal.step is not None
        self._model, self._parts, self._goal, self._tree = model, parts, goal, tree
        self._is_whole = goal.step == WHOLE_STEP
        self._step = goal.step if self._is_whole else goal.step / len(parts)
        self._best: list[Found | None] = [None] * len(parts)
        self._floors: list[Total] = [Fraction(part.floor) for part in parts]
        self.floor: Total = model.constant + sum(self._floors)

    def search(self) -> Iterator[Found | None]:
        turns = {at: self._search_part(at) for at in range(len(self._parts))}
        while turns and self.floor <= self._goal.cutoff():
            has_news = False
            for at, turn in list(turns.items()):
                if (is_better := next(turn, None)) is None:
                    del turns[at]
                has_news |= bool(is_better)
                if self.floor == math.inf:
                    return
                yield None
            found = [each for each in self._best if each is not None]
            if has_news and len(found) == len(self._parts):
                tuples = np.concatenate([self._model.taken, *(each.tuples for each in found)])
                yield Found(tuples, self._model.constant + sum(each.total for each in found))

    def _search_part(self, at: int) -> Iterator[bool]:
        """Yield whether a node has improved the part's solution."""
        tree = self._tree(self._parts[at], Goal(partial(self._cutoff, at), self._step))
        for found in tree.search():
            best = self._best[at]
            if is_better := found is not None and (best is None or found.total < best.total):
                self._best[at] = found
            self._raise_floor(at, tree.floor)
            yield is_better
        self._raise_floor(at, tree.floor)

    def _cutoff(self, at: int) -> Total:
        best, left = self._best[at], self._goal.cutoff() - (self.floor - self._floors[at])
        return left if best is None else min(left, best.total - self._step)

    def _raise_floor(self, at: int, floor: Total) -> None:
        if (best := self._best[at]) is not None:
            floor = min(floor, best.total)
        if self._is_whole and math.isfinite(floor):
            floor = Fraction(math.ceil(floor))
        if floor > self._floors[at]:
            self.floor += floor - self._floors[at]
            self._floors[at] = floor
