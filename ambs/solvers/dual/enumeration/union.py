"""Which tuples are in some solution up to a total, and which in all, without listing solutions.

Only a tuple of low reduced cost can be in one. Each is put to a search that must use it: a solution
vouches for all its tuples, and a failure removes the tuple from later searches. A tuple that every
solution so far has is then put to a search that must not use it.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.solvers.dual import settings
from ambs.solvers.dual.context import Finished
from ambs.solvers.dual.enumeration import Enumerator, TooHard, parts
from ambs.solvers.dual.enumeration.parts import Part
from ambs.solvers.dual.exact.branching import Subproblem
from ambs.solvers.dual.exact.programme import Line
from ambs.solvers.dual.graphs import distinct
from ambs.solvers.dual.table import Tuples
from ambs.standing import Standing

_QUICK = {"node_limit": 1, "mip_rel_gap": 0.5}
"""A look for a solution that settles many tuples need not find the best."""


class Union:
    """Flags on `tuples`, of which `is_open` and `is_unconfirmed` are empty once the search is over.

    Attributes
    ----------
    tuples
        All that can be in a solution if `is_listed`, and otherwise the best solution's.
    is_used, is_open
        Known to be in some solution; not yet known to be or not to be.
    is_common, is_unconfirmed
        In every solution found; and not yet proved to be in all.
    """

    def __init__(self, enumerator: Enumerator, best: Standing) -> None:
        self._enumerator, self._best = enumerator, best
        self._limit = enumerator.standings.limit(best)
        table, muscle = enumerator.table, None
        numbers = table.solution_of(best.solution.tuples[:, table.order])
        with suppress(Finished):
            muscle = enumerator.duals.muscle(enumerator.gap_to(self._limit), settings.MOST_MUSCLE)
        self.is_listed = muscle is not None
        self.tuples = table.take(distinct(numbers, numbers if muscle is None else muscle.number))
        self._is_best, is_match = np.isin(self.tuples.number, numbers), table.is_match(self.tuples)
        self.is_used, self.is_open = is_match & self._is_best, is_match & ~self._is_best
        self.is_common, self.is_unconfirmed = self.is_used.copy(), self.is_used.copy()

    def matches(self, which: Flags) -> Ints:
        """Some of the `tuples`, as the task has them."""
        return self._enumerator.table.to_task(self.tuples.only(which))

    def search(self, floor: Fraction | float) -> None:
        """Go on until all is decided or the budget is spent. No solution is below `floor`."""
        enumerator, best = self._enumerator, self.tuples.only(self._is_best)
        gap = enumerator.gap_to(self._limit + Fraction(max(self._best.total - floor, 0)))
        with suppress(Finished):
            pieces = parts.split(enumerator, self.tuples, best, gap)
            places = [np.searchsorted(self.tuples.number, part.tuples.number) for part in pieces]
            is_in_part = np.zeros(len(self.is_open), bool)
            for at in places:
                is_in_part[at] = True
            self.is_open &= is_in_part
            self.is_unconfirmed &= is_in_part
            for part, at in zip(pieces, places, strict=True):
                enumerator.context.poll()
                self._search_part(part, at, best, gap - part.outside)

    def _search_part(self, part: Part, at: Ints, best: Tuples, gap: float) -> None:
        enumerator = self._enumerator

        def is_near(chosen: Ints) -> bool:
            standing = enumerator.standing(part.put_in(best, chosen))
            return enumerator.standings.is_near(standing, self._best)

        own = _PartUnion(enumerator, part.problem, gap, is_near, self.is_used[at], self.is_open[at])
        enumerator.alternate(own.by_tree, own.by_highs)
        self.is_used[at], self.is_open[at] = own.is_used, own.is_open
        self.is_common[at], self.is_unconfirmed[at] = own.is_common, own.is_unconfirmed


class _PartUnion:
    """The flags of `Union` on the tuples of one part, and the two searches that settle them."""

    def __init__(
        self,
        enumerator: Enumerator,
        problem: Subproblem,
        gap: float,
        is_near: Callable[[Ints], bool],
        is_used: Flags,
        is_open: Flags,
    ) -> None:
        self._enumerator, self._problem = enumerator, problem
        self._gap, self._is_near = gap, is_near
        self.is_used, self.is_open = is_used, is_open
        self.is_common, self.is_unconfirmed = is_used.copy(), is_used.copy()

    def _accept(self, chosen: Ints) -> bool:
        """Note what a solution shows, if it is good enough."""
        if not self._is_near(chosen):
            return False
        is_chosen = np.zeros(len(self.is_open), bool)
        is_chosen[chosen] = True
        self.is_used |= is_chosen & self.is_open
        self.is_open &= ~is_chosen
        self.is_common &= is_chosen
        self.is_unconfirmed &= is_chosen
        return True

    def _finds(self, value: Floats, quota: float | None = None) -> bool:
        """Whether there is a solution when tuples have these values."""
        found = self._enumerator.solutions(
            self._problem._replace(value=value), lambda: self._gap, quota
        )
        return any(map(self._accept, found))

    def by_tree(self) -> None:
        value, row = self._problem.value, self._problem.row
        # Where there are many solutions, those of new tuples alone vouch for the most at a time.
        with suppress(TooHard):
            while (before := self.is_open.sum()) and self._finds(
                np.where(self.is_used, np.inf, value), settings.TREE_FOR_TIES
            ):
                if self.is_open.sum() == before:
                    break
        still_open = np.flatnonzero(self.is_open)
        for at in still_open[np.argsort(-value[still_open])]:
            if self.is_open[at]:
                forced = np.where(row == row[at], np.inf, value)
                forced[at] = value[at]
                if not self._finds(forced):
                    value[at], self.is_open[at] = np.inf, False
        for at in np.flatnonzero(self.is_unconfirmed):
            if self.is_unconfirmed[at]:
                self._finds(np.where(np.arange(len(value)) == at, np.inf, value))
                self.is_unconfirmed[at] = False

    def by_highs(self) -> None:
        """Ask for the best solution that settles some tuple, until it is not good enough.

        While there are such solutions, a quick look for one that settles many saves rounds.
        """
        enumerator, programme = (
            self._enumerator,
            self._enumerator.programme(self._problem, self._gap),
        )
        borderline: list[Line] = []
        weights = programme.weights
        within = Line(np.arange(len(weights)), weights / max(self._gap, 1e-290), -np.inf, 1)
        for flags, sign in ((self.is_open, -1), (self.is_unconfirmed, 1)):
            is_rich = False
            while flags.any():
                marked = np.flatnonzero(flags)
                news = programme.with_any(marked) if sign < 0 else programme.without(marked)
                if is_rich:
                    marks = sign * np.bincount(news.variables, minlength=len(weights)).astype(float)
                    chosen = enumerator.minimise(programme, marks, [within, news], **_QUICK).chosen
                    is_rich = chosen is not None and self._accept(chosen)
                    continue
                found = enumerator.minimise(programme, weights, [news, *borderline])
                if found.bound > self._gap:
                    flags[:] = False
                elif found.chosen is None:
                    raise TooHard
                elif not (is_rich := self._accept(found.chosen)):
                    borderline.append(programme.without(found.chosen))
