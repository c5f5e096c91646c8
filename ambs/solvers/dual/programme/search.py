"""The search for the best solution: a proof on ever larger cores, in turns with neighbourhoods."""

import dataclasses
import math
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import takewhile

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import infeasible
from ambs.solvers._peers import highs
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.programme import neighbourhoods, starts
from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.parts import WHOLE_STEP, Found, Goal, Total
from ambs.solvers.dual.programme.relaxation import Relaxation
from ambs.solvers.dual.programme.root import Root, TooMany
from ambs.solvers.dual.programme.rounding import dive, greedy
from ambs.solvers.dual.programme.tree import Tree
from ambs.solvers.dual.state import Strategy

_START_DEPTH = 8
"""The tuples of each item that a first solution is made from."""

_QUICK_LEVELS = 4
"""Smoothing through more temperatures takes far longer than a solution without it."""

_RESTART = 0.5
"""Once a better solution leaves only this share of a core, it is quicker to start again."""

_PROOF_LEAD, _NEIGHBOUR_SHARE = 5e8, 0.25
"""The work for which the proof runs alone, and then that of neighbourhoods beside its own."""

_FIRST_SIZE, _SIZE_STEP, _NEIGHBOUR_NODES = 60, 1.1, 30
"""A neighbourhood's matches grow while so many nodes settle it, and shrink while they do not."""

_TREE_BEFORE_HIGHS, _FIRST_NODES = 1e6, 100
"""The work of the tree for each variable, after which HiGHS's cuts get a chance; and its nodes."""

_CALL_VARIABLES = 50
"""A call of HiGHS takes about as long as so many more variables."""

_WORK_PER_MEMBER = 50


class Search:
    """Totals are the task's.

    Attributes
    ----------
    tuples, total
        The best solution. The record's may differ, since it can put the count first.
    """

    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._context = attempt, dataclasses.replace(attempt.context, work=0.0)
        self.tuples: Ints | None = None
        self.total: Total = math.inf
        self._is_rounding_left = False
        self._step = WHOLE_STEP * attempt.task.integral
        self._offer(starts.dealt(attempt.task) if attempt.tuples is None else attempt.tuples)
        self._root = Root(attempt.task, self._context, attempt.rng)
        attempt.raise_bound(self._root.bound)

    def run(self) -> Strategy:
        """Go on until the best solution is proved, or nothing is left to try."""
        root = self._root
        if root.levels > _QUICK_LEVELS:
            yield from self._start(rounds=1)
        yield from self._bounded(root.smooth())
        yield from self._start(max(root.levels // 2, 1), mends=root.levels > _QUICK_LEVELS)
        yield from self._bounded(root.fit(self.tuples))
        self._offer(root.solution)
        yield 0
        proof, neighbours = self._prove(), self._search_neighbourhoods()
        credit = _PROOF_LEAD
        with suppress(TooMany):
            for work in proof:
                yield work
                credit -= work
                while credit < 0 and (more := next(neighbours, None)) is not None:
                    credit += more / (1 if self.tuples is None else _NEIGHBOUR_SHARE)
                    yield more
            return
        self._attempt.has_hope = False
        yield from neighbours

    @property
    def _is_open(self) -> bool:
        return self._attempt.bound is None or self._attempt.bound < self._cutoff()

    def _cutoff(self) -> Total:
        """The most that a better solution comes to."""
        return self.total - self._step

    def _offer(self, tuples: Ints | None) -> None:
        attempt = self._attempt
        if tuples is not None and (total := attempt.total(tuples)) < self.total:
            self.tuples, self.total = tuples, total
            attempt.offer(tuples)
            if not attempt.task.integral:
                self._step = Fraction(settings.TOLERANCE_SHARE * attempt.tolerance)

    def _raise_bound(self, bound: Total) -> None:
        """Hand in a bound on the solutions that have not been offered."""
        self._attempt.raise_bound(min(bound, self.total))

    def _bounded(self, turns: Iterable[float]) -> Strategy:
        try:
            for work in turns:
                self._raise_bound(self._root.bound)
                yield work
        finally:
            self._raise_bound(self._root.bound)

    def _start(self, rounds: int, mends: bool = False) -> Strategy:
        """Make a solution of the tuples that the duals favour, in so many `rounds` of flows."""
        task, pricing = self._attempt.task, self._root.pricing
        cheap = pricing.cheapest(_START_DEPTH)
        steps: Iterable[float | Ints] = ()
        if not starts.can_reassign(task):
            steps = [greedy(cheap, pricing.reduced(cheap))]
        elif (favoured := starts.favourites(task, cheap, pricing)) is not None:
            steps = starts.reassigned(self._attempt, favoured, rounds)
        unfinished = None
        for step in steps:
            if not isinstance(step, np.ndarray):
                yield step
                continue
            own = pricing.holding(step)
            unfinished = own if own.is_short(slice(None)).any() else None
            if unfinished is None:
                self._offer(step)
        if mends and unfinished is not None:
            yield from self._mend(unfinished, cheap)

    def _mend(self, own: Model, cheap: Model) -> Strategy:
        """Solve ever more matches again around the items that they leave short, up to half."""
        pricing, before, matches = self._root.pricing, self.tuples, len(own.costs)
        sample = pricing.joined(own, cheap)
        size = _FIRST_SIZE + 2 * int(own.is_short(slice(None)).sum())
        while self.tuples is before and 2 * size < matches:
            rng, reduced = self._attempt.rng, pricing.reduced(sample)
            if (model := neighbourhoods.around(sample, matches, reduced, size, rng)) is not None:
                yield from self._follow(dive(Relaxation(model, self._context)))
            size *= 2

    def _follow(self, steps: Iterable[Found | None]) -> Strategy:
        for found in steps:
            if found is not None:
                self._offer(found.tuples)
            yield self._context.take_work()

    def _prove(self) -> Strategy:
        """Exhaust cores of a rising total, each of which raises the bound to that."""
        root = self._root
        if root.falls_apart:  # Small parts are searched in full sooner than in several cores.
            yield from self._plunge(root.sample(None))
        else:
            yield from self._follow(root.dive())
        if self.tuples is None:
            yield from self._mend(root.settled(), root.sample(None))
        above = self.total if root.falls_apart and self.tuples is not None else root.estimate
        cores = root.cores(lambda: min(self._cutoff(), root.ceiling), above)
        while self._is_open:
            total, core = next(cores)
            while core is not None:
                total, core = yield from self._exhaust(core, total)
            self._raise_bound(total)
            if self.tuples is None and total >= root.ceiling:
                raise infeasible()
            if self._is_rounding_left:
                return

    def _exhaust(
        self, core: Model, total: Fraction
    ) -> Generator[float, None, tuple[Fraction, Model | None]]:
        """Search a core that has all solutions up to a total.

        Returns a bound and None; or, once a solution has made it far smaller, a new total and core.
        """
        attempt, root, relaxation = self._attempt, self._root, self._root.relaxation.of(core)
        tree = Tree(relaxation, Goal(lambda: min(self._cutoff(), total), self._step))
        patience, nodes = (
            _TREE_BEFORE_HIGHS * (len(relaxation.weights) + _CALL_VARIABLES),
            _FIRST_NODES,
        )
        upper, spent, tried = relaxation.upper.copy(), 0.0, total
        for work in self._follow(tree.search()):
            self._raise_bound(min(tree.floor, total))
            yield work
            if (cutoff := self._cutoff()) < tried:
                smaller = root.core(tried := Fraction(cutoff))
                if smaller is None or len(smaller.costs) < _RESTART * len(core.costs):
                    return tried, smaller
            if (spent := spent + work) > patience:
                self._ask_highs(relaxation, upper, tried, nodes)
                yield patience / settings.HIGHS_GROWTH
                patience, nodes = settings.HIGHS_GROWTH * patience, settings.HIGHS_GROWTH * nodes
                if attempt.bound is not None and attempt.bound >= tried:
                    return tried, None
        self._is_rounding_left = tree.floor < min(self._cutoff(), total)
        return Fraction(min(tree.floor, total)), None

    def _ask_highs(self, relaxation: Relaxation, upper: Floats, total: Total, nodes: int) -> None:
        model, is_whole = relaxation.model, self._attempt.task.integral
        # HiGHS may miss a solution that is within its tolerance of the cutoff.
        margin = 0.5 if is_whole else 1e-7 * float(np.abs(relaxation.weights).max())
        cutoff = float(total - model.constant) + margin
        answer = highs.minimise(
            relaxation.weights,
            relaxation.matrix(),
            relaxation.least,
            relaxation.most,
            self._context.budget,
            most_chosen=int(model.capacity.sum()),
            integral=is_whole,
            fine=not is_whole,
            upper=upper,
            cutoff=cutoff,
            node_limit=nodes,
        )
        if answer.chosen is not None:
            self._offer(model.solution(np.flatnonzero(answer.chosen[relaxation.tuples])))
        bound = cutoff if answer.finished and answer.chosen is None else min(answer.bound, cutoff)
        if math.isfinite(bound):
            self._raise_bound(min(model.constant + Fraction(bound - answer.resolution), total))

    def _plunge(self, sample: Model) -> Strategy:
        """Search some tuples until there is a better solution."""
        before = self.tuples
        if (model := sample.presolved()) is not None:
            tree = Tree(self._root.relaxation.of(model), Goal(self._cutoff, self._step))
            yield from takewhile(lambda _: self.tuples is before, self._follow(tree.search()))

    def _search_neighbourhoods(self) -> Iterator[float]:
        """Find a solution among cheap tuples if there is none, and solve parts of it again."""
        root, size, centre = self._root, float(_FIRST_SIZE), None
        depth = _START_DEPTH
        while self.tuples is None and depth * len(root.pricing.dual) < settings.MOST_MUSCLE:
            yield from self._plunge(
                root.pricing.joined(root.sample(None), root.pricing.cheapest(depth))
            )
            yield self._context.take_work() + settings.WORK_PER_TURN
            depth *= 4
        while self.tuples is None and self._attempt.has_hope:
            yield settings.WORK_PER_TURN
        while self.tuples is not None:
            if centre is not self.tuples:
                sample = root.sample(centre := self.tuples)
                reduced = root.reduced(sample)
            model = neighbourhoods.around(
                sample, len(centre), reduced, int(size), self._attempt.rng
            )
            yield _WORK_PER_MEMBER * sample.members.size + settings.WORK_PER_CALL
            nodes = 0
            if model is not None:
                relaxation = root.relaxation.of(model)
                for work in self._follow(Tree(relaxation, Goal(self._cutoff, self._step)).search()):
                    yield work
                    if (nodes := nodes + 1) == _NEIGHBOUR_NODES:
                        break
            size *= _SIZE_STEP if nodes < _NEIGHBOUR_NODES else 1 / _SIZE_STEP
            size = min(max(size, 4), len(centre) + 4)
