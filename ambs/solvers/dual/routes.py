"""The routes: methods for a task of a special structure, which need no table and no prices.

They are tried in order, on the whole task and then on each of its pieces. One that applies runs
alone, until it ends or closes the gap. What they leave open goes to the general search of the
`plan`, which starts from their best solution.
"""

import logging
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from typing import NamedTuple

from ambs.record import Record
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.blossom import is_one_set_of_pairs, match_pairs
from ambs.solvers.dual.context import Finished
from ambs.solvers.dual.flow.forest import is_forest, match_forest
from ambs.solvers.dual.flow.two_sets import is_two_sets, match_two_sets
from ambs.solvers.dual.heuristics.chain import chain_first, is_wide_array
from ambs.solvers.dual.points import match_points
from ambs.solvers.dual.programme import solve_programme, suits_programme
from ambs.solvers.dual.stall import Watch
from ambs.solvers.dual.state import Strategy
from ambs.solvers.dual.teams.first import has_dense_table, start_teams
from ambs.solvers.dual.teams.pairs import has_singles, match_some_pairs
from ambs.solvers.dual.teams.single import is_one_team, join_everybody
from ambs.solvers.dual.tiny import is_tiny, solve_tiny
from ambs.task import Points, Task

_logger = logging.getLogger(__name__)


class Route(NamedTuple):
    """A line of the table of routes.

    Attributes
    ----------
    name
        In the log and in a result's `phases`.
    when
        Whether it applies. Every task is asked, so a refusal should cost next to nothing.
    start
        Makes the strategy. The context is polled after each of its turns.
    """

    name: str
    when: Callable[[Task], bool]
    start: Callable[[Attempt], Strategy]


ROUTES: tuple[Route, ...] = (
    # Points come first, since the other routes expect to find the costs in memory.
    Route("points", when=lambda task: isinstance(task.source, Points), start=match_points),
    # Among ties it joins only items that a table links, where `tiny` would join unrelated tracks.
    Route("forest", when=is_forest, start=match_forest),
    Route("tiny", when=is_tiny, start=solve_tiny),
    Route("two sets", when=is_two_sets, start=match_two_sets),
    # It keeps all tasks with least uses or no single set, so what follows knows only plain limits.
    Route("programme", when=suits_programme, start=solve_programme),
    Route("one team", when=is_one_team, start=join_everybody),
    Route("blossom", when=is_one_set_of_pairs, start=match_pairs),
    Route("chain", when=is_wide_array, start=chain_first),
)

TEAM_ROUTES: tuple[Route, ...] = (
    Route("first teams", when=has_dense_table, start=start_teams),
    Route("blossom", when=has_singles, start=match_some_pairs),
)
"""In place of the others, for a task with a number of `teams`."""


def follow_routes(attempt: Attempt, record: Record, but: Collection[str] = ()) -> bool:
    """Take the routes that apply, `but` for some. Tell whether they leave nothing to search."""
    for route in ROUTES if attempt.task.teams is None else TEAM_ROUTES:
        if route.name in but or not route.when(attempt.task):
            continue
        _take(route, attempt, record)
        if attempt.is_final or attempt.is_closed:
            return True
        if attempt.context.budget.spent():
            return attempt.tuples is not None and attempt.bound is not None
    return False


def _take(route: Route, attempt: Attempt, record: Record) -> None:
    context, budget = attempt.context, attempt.context.budget
    if route.name not in record.phases:
        _logger.info("route: %s", route.name)
    attempt.tried.append(route.name)
    attempt.has_hope = True
    logged, watch = (record.cost, record.bound), Watch(record, budget, lambda: attempt.has_hope)
    with record.phase(route.name), closing(route.start(attempt)) as turns, suppress(Finished):
        try:
            for work in turns:
                context.work += work
                logged = _log_gains(route, record, budget.elapsed, logged)
                watch.note(work)
                context.poll()
        except MemoryError:
            _logger.info("route: %s ran out of memory, and is dropped", route.name)
            record.count("out_of_memory")
    _log_gains(route, record, budget.elapsed, logged)
    record.count("work", int(context.work))
    context.work = 0.0


def _log_gains(
    route: Route,
    record: Record,
    clock: Callable[[], float],
    logged: tuple[float | None, float | None],
) -> tuple[float | None, float | None]:
    """Log how the record's cost and bound differ from those `logged`, and return them."""
    values = record.cost, record.bound
    for what, value, old in zip(("cost", "bound"), values, logged, strict=True):
        if value != old:
            _logger.info("%.3f s: %s %s by %s", clock(), what, value, route.name)
    return values
