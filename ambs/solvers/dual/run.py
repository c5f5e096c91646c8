"""One run: the routes and searches of a task's pieces, and what they hand to the record."""

import math
from collections.abc import Collection
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from functools import partial

import numpy as np

from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers._workers import Workers
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt, WholeAttempt
from ambs.solvers.dual.compact import listed_if_few, thinned
from ambs.solvers.dual.context import Context, Finished
from ambs.solvers.dual.gains import Gains, name_pieces
from ambs.solvers.dual.hopeless import without_hopeless_pairs
from ambs.solvers.dual.pieces import Piece, split, within_budget
from ambs.solvers.dual.plan import begin, search
from ambs.solvers.dual.residual import residual
from ambs.solvers.dual.routes import ROUTES, follow_routes
from ambs.solvers.dual.stall import Watch
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import Table
from ambs.solvers.dual.teams.blank import with_blank
from ambs.solvers.dual.teams.short import among_short_teams, has_few_full_teams
from ambs.task import Task


def solve_task(
    task: Task, gap: float, seed: int, workers: Workers, budget: Budget, record: Record
) -> None:
    """Take the routes on the whole task, and search what they leave open."""
    context = Context(workers, budget, partial(_poll, record, gap, budget))
    attempt = WholeAttempt(task, context, seed, gap, record)
    if follow_routes(attempt, record):
        return
    tried = attempt.tried
    if task.teams is not None:
        if record.distance < math.inf and has_few_full_teams(task):
            rest, part, view = among_short_teams(task, budget, record)
            solve_task(rest, gap, seed, workers, part, view)
            if record.is_within(gap) or budget.spent():
                return
            del rest  # before the next table is made
        task, record = with_blank(task, record)
        tried = [route.name for route in ROUTES]  # none of them knows a blank
    Run(task, gap, seed, workers, budget, record, tried).search()


class Run:
    """Ready to `search`, with a first solution and bound if those are easy, whatever the budget.

    `tried` names the routes that the whole task has taken.

    Attributes
    ----------
    pieces, states
        Those that are searched. The other pieces have been settled by routes.
    """

    def __init__(
        self,
        task: Task,
        gap: float,
        seed: int,
        workers: Workers,
        budget: Budget,
        record: Record,
        tried: Collection[str] = (),
    ) -> None:
        self._task, self._gap, self._record = task, gap, record
        self._workers, self._budget = workers, budget
        self._whole, self._rng = task.integral, np.random.default_rng(seed)
        self.pieces: list[Piece] = []
        self.states: list[State] = []
        self._route_bounds: list[Fraction | float] = []
        self._settled: list[tuple[Piece, Attempt]] = []
        self._gains = Gains(record, budget)
        self._costs: list[float] | None = None
        self._bounds: list[float] | None = None
        with record.phase("setup"):
            start = record.tuples
            task = thinned(without_hopeless_pairs(task, start, budget))
            pieces = split(task, workers.count, start)
        self._piece_count = len(pieces)
        for number, piece in enumerate(within_budget(pieces, task, start, budget)):
            attempt: Attempt
            context = Context.within(workers, budget)
            if len(pieces) == 1:
                context.poll = partial(_poll, record, gap, budget)
                attempt = WholeAttempt(piece.task, context, seed, gap, record)
            else:
                attempt = Attempt(piece.task, context, [seed, number], piece.start)
            if follow_routes(attempt, record, but=tried if len(pieces) == 1 else ()):
                self._settled.append((piece, attempt))
                record.count("work", settings.WORK_PER_PIECE)
            else:
                self._set_up(piece, attempt)
        self._connect()

    def search(self) -> None:
        """Search the pieces, and then their residuals while only rounding keeps the gap open."""
        try:
            self._take_turns()
            if not self._should_stop() and self._reopen():
                self._take_turns()
            # A lower price on the count gains more than a residual that has to settle it again.
            has_large_price = self._task.counts_first or bool(self._task.big_ms)
            for done in range(settings.MOST_RESIDUALS):
                if self._should_stop() or not self._take_residuals(has_large_price or done > 0):
                    break
                self._take_turns()
        finally:
            self._hand_in_counts()

    def _set_up(self, piece: Piece, attempt: Attempt) -> None:
        """Give a piece a table and a state, from where the routes have left it."""
        # With several pieces, each has one thread, and only this one may speak to the record.
        is_alone, budget = self._piece_count == 1, self._budget
        context = Context(self._workers if is_alone else Workers(), budget, lambda: None)
        with self._record.phase("setup"):
            compact = listed_if_few(piece.task, self._workers, budget, self._piece_count)
            rng = self._rng if is_alone else self._rng.spawn(1)[0]
            state = State(Table(compact, self._whole, budget), rng, context, lambda: None)
            with suppress(Finished):
                begin(state, attempt.tuples)
        context.poll = partial(_poll, self._record, self._gap, budget)
        self.pieces.append(piece)
        self.states.append(state)
        self._route_bounds.append(-math.inf if attempt.bound is None else attempt.bound)

    def _reopen(self) -> bool:
        """Search the settled pieces whose routes lack digits for a proof. False if none does."""
        gaps = [attempt.gap for _, attempt in self._settled if not attempt.is_final]
        if sum(gaps) <= settings.TOLERANCE_SHARE * self._record.tolerance:
            return False
        settled, self._settled = self._settled, []
        for piece, attempt in settled:
            share = settings.TOLERANCE_SHARE * len(piece.task.capacity) / len(self._task.capacity)
            if attempt.is_final or attempt.gap <= share * self._record.tolerance:
                self._settled.append((piece, attempt))
            else:
                self._set_up(piece, attempt)
        if len(settled) == len(self._settled):
            return False
        self._connect()
        return True

    def _connect(self) -> None:
        """Let the states and the record hear of each other."""
        name_pieces(self.states)
        rows = sum(state.table.rows for state in self.states)
        for state in self.states:
            share = settings.TOLERANCE_SHARE * state.table.rows / rows
            state.tolerance = partial(lambda share: share * self._record.tolerance, share)
        self._costs = self._bounds = None
        self._publish()
        for state in self.states:
            state.on_news = self._publish if len(self.states) == 1 else lambda: None

    def _take_residuals(self, if_sure: bool) -> bool:
        """Put each piece's residual in its place, where that gains digits. False if none does."""
        with suppress(Finished):
            residuals = [residual(state, if_sure) for state in self.states]
            if any(residuals):
                self.states = [new or old for new, old in zip(residuals, self.states, strict=True)]
                self._connect()
                return True
        return False

    def _take_turns(self) -> None:
        """Give turns to the pieces that are furthest behind, until all are closed or time is up."""
        with ExitStack() as stack:
            open_states = [state for state in self.states if not state.is_closed]
            searches = [stack.enter_context(closing(search(state))) for state in open_states]
            clock = dict.fromkeys(range(len(searches)), 0.0)
            # Many pieces begin with short turns, so that each soon has had its easy gains.
            longest = settings.WORK_PER_TURN
            lengths = [min(longest, settings.FIRST_TURNS * longest / len(clock)) for _ in clock]
            unpublished, worth_publishing = 0.0, _worth_publishing(self.states)
            watch = Watch(
                self._record, self._budget, lambda: any(open_states[at].has_hope for at in clock)
            )
            while clock and not self._should_stop():
                if len(clock) == 1:
                    open_states[min(clock)].context.workers = self._workers
                behind = sorted(clock, key=clock.__getitem__)[: self._workers.count]
                turns = [partial(_turn, searches[at], lengths[at]) for at in behind]
                for at, work in zip(behind, self._workers.run(turns), strict=True):
                    unpublished += lengths[at]
                    lengths[at] = min(2 * lengths[at], longest)
                    watch.note(work)
                    if work == math.inf:
                        del clock[at]
                    else:
                        clock[at] += work / _share(open_states[at], open_states)
                if unpublished >= worth_publishing:
                    unpublished = 0.0
                    self._publish()
            self._publish()

    def _should_stop(self) -> bool:
        return self._record.is_within(self._gap) or self._budget.spent()

    def _publish(self) -> None:
        costs, bounds = [each.cost for each in self.states], [each.bound for each in self.states]
        if costs != self._costs and math.inf not in costs:
            self._offer()
        if bounds != self._bounds:
            self._raise_bound()
        routes = set()
        if self._costs is None:  # The routes' gains are all in the first publication.
            routes = {name for _, attempt in self._settled for name in attempt.tried}
        self._costs, self._bounds = costs, bounds
        self._gains.log(self.states, routes=", ".join(sorted(routes)))

    def _offer(self) -> None:
        parts = [
            piece.lifted(state.table.to_task(state.chosen), self._task)
            for piece, state in zip(self.pieces, self.states, strict=True)
        ]
        for piece, attempt in self._settled:
            if attempt.tuples is None:
                return
            parts.append(piece.lifted(attempt.tuples, self._task))
        self._record.offer(np.concatenate(parts))

    def _raise_bound(self) -> None:
        searched = zip(self.states, self._route_bounds, strict=True)
        parts = [max(state.task_bound, by_route) for state, by_route in searched]
        parts += [-math.inf if each.bound is None else each.bound for _, each in self._settled]
        self._record.raise_bound(sum(parts, Fraction()))

    def _hand_in_counts(self) -> None:
        self._gains.log(self.states, is_last=True)
        phases = self._record.phases
        for state in self.states:
            self._record.count("work", int(state.context.work))  # not yet charged to a turn
            for name, amount in state.counts.items():
                self._record.count(name, amount)
            for name, seconds in state.seconds.items():
                phases[name] = phases.get(name, 0.0) + seconds


def _poll(record: Record, gap: float, budget: Budget) -> None:
    if record.is_within(gap) or budget.spent():
        raise Finished


def _share(state: State, states: list[State]) -> float:
    """Larger pieces get more of the work, and so do those with more to gain."""
    widest = max(each.gap for each in states)
    part = (state.gap / widest) ** settings.PIECE_SHARE_POWER if state.gap < widest else 1
    return math.sqrt(state.table.rows) * max(part, settings.LEAST_PIECE_SHARE)


def _worth_publishing(states: list[State]) -> float:
    """The work of turns beside which it costs little to hand all the pieces to the record."""
    rows = sum(state.table.rows for state in states)
    work = settings.WORK_PER_PYTHON_STEP * len(states) + settings.WORK_PER_TAKE * rows
    return settings.TURNS_PER_PUBLICATION * work


def _turn(strategy: Strategy, length: float) -> float:
    """Advance a piece's search. Returns the work, which is infinite once the search is over."""
    work = 0.0
    try:
        while work < length:
            work += next(strategy)
    except Finished:
        return math.inf
    return work
