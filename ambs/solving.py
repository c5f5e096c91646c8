"""One checked problem, one solver and one budget: from an objective to a result."""

import logging
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from ambs import advice, infeasibility, most, solvers
from ambs.arrays import Ints
from ambs.budget import Budget
from ambs.checks import check_integer, check_number
from ambs.errors import InfeasibleError, InputError, NoSolutionError
from ambs.objective import Objective
from ambs.record import Record
from ambs.result import Progress, Result
from ambs.sharpening import sharpen
from ambs.task import Points, Task, normalise, rescaled
from ambs.task.conversion import may_keep_points, over_points
from ambs.task.rescaling import with_last_stand_in

_logger = logging.getLogger(__name__)


class Solved(NamedTuple):
    """A result, and the record that it was read from."""

    result: Result
    record: Record


def solve_objective(
    objective: Objective,
    method: str,
    default_limit: float | None = None,
    /,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    warm_start: ArrayLike | Result | None = None,
    progress: Callable[[Progress], object] | None = None,
    **parameters: Any,
) -> Solved:
    """The arguments are those of `ambs.solve`. `default_limit` replaces the method's own."""
    solver = solvers.find(method)
    params = solvers.make_params(method, parameters)
    check_integer("seed", seed, least=0)
    may_stall = time_limit is None
    if time_limit is None:
        own_limit: float = getattr(solver, "DEFAULT_TIME_LIMIT", math.inf)
        time_limit = default_limit or own_limit
    check_number("time_limit", time_limit, least=0)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {progress!r}")
    problem, match = objective.problem, objective.match
    keeps_points = may_keep_points(objective) and getattr(solver, "TAKES_POINTS", False)
    start = None if warm_start is None else _checked_start(objective, warm_start)
    solvers.warm_up(method)

    budget, wanted_gap = Budget(float(time_limit), may_stall), getattr(params, "gap", 0.0)
    _logger.info("problem: %s", objective)
    if not keeps_points:
        objective = objective.narrowed(start)

    def run(task: Task, record: Record) -> None:
        _logger.info("%s is given %s", method, task)
        try:
            solver.solve(task, params, int(seed), budget, record)
        except InfeasibleError as error:
            raise infeasibility.found_by_search(objective, error) from None

    with budget.catching_interrupts():
        if match is not None and objective.allows_every_tuple():
            objective = objective.under_default_rule()
            start = start if start is not None and len(start) == objective.count else None
        task = over_points(objective) if keeps_points else rescaled(normalise(objective))
        is_empty = has_no_tuples(objective, task)
        infeasibility.refuse_by_counting(objective, None if is_empty else task)
        if is_empty:
            record = Record(objective, task, budget, progress)
            record.offer([])
            record.raise_bound(task.reduced(record.total))
        elif objective.match is not None:
            record = most.solve(objective, task, run, start, wanted_gap, budget, progress)
        else:
            record = Record(objective, task, budget, progress)
            if start is not None:
                record.offer(start)
            run(task, record)
            if _is_left_to_tables(task) and not record.is_within(wanted_gap) and not budget.spent():
                record.take_up(task := rescaled(normalise(objective)))
                run(task, record)
            if task.big_ms and not task.integral and not record.is_within(wanted_gap):
                _lower_last_stand_in(objective, task, run, record, budget)

    if (best := record.best) is None:
        interrupted = budget.stop_reason == "interrupted"
        raise NoSolutionError(_why_nothing(method, budget, time_limit), interrupted=interrupted)
    advice.warn_of_answer(objective, best.tuples, record.proved)
    result = Result(
        cost=best.cost,
        triples=best.tuples,
        bound=record.bound,
        status="optimal" if record.proved else budget.stop_reason or "feasible",
        stalled=budget.has_stalled and not (record.proved or budget.stop_reason),
        count_proved=None if match is None else record.count_proved,
        method=method,
        seed=int(seed),
        time_limit=float(time_limit) if math.isfinite(time_limit) else None,
        wall_seconds=budget.elapsed(),
        cpu_seconds=budget.cpu_elapsed(),
        maximize=objective.maximize,
        unmatched_cost=objective.unmatched_cost,
        match=match,
        min_size=objective.min_size,
        capacity=objective.capacity,
        min_use=objective.min_use,
        may_close=objective.may_close,
        teams=problem.teams,
        parameters=dict(vars(params)),
        phases=record.phases,
        counts=record.counts,
        history=tuple(record.history),
        triple_costs=best.costs,
        labels=problem.labels,
        axes=problem.axes,
        one_set=problem.one_set,
        dummy=problem.dummy,
        _origin=problem._origin and problem._origin._replace(table=None),
    )
    outcome = result.status, result.wall_seconds, result.cost, result.bound, len(result.tuples)
    _logger.info("%s after %.3f s: cost %s, bound %s, %d matches", *outcome)
    return Solved(result, record)


def has_no_tuples(objective: Objective, task: Task) -> bool:
    """Whether the sizes alone show that only the empty solution is left."""
    return objective.source.is_empty(objective.problem.shape) or task.source.is_empty(task.shape)


def _is_left_to_tables(task: Task) -> bool:
    """Whether a solver that has ended on this task's points can go on with their tables."""
    return isinstance(task.source, Points) and task.source.has_small_tables


def _lower_last_stand_in(
    objective: Objective,
    task: Task,
    run: Callable[[Task, Record], None],
    record: Record,
    budget: Budget,
) -> None:
    """Finish a proof that lacks only the digits which the stand-in of a big M has cost."""

    def attempt(stand_in: float) -> None:
        lower = with_last_stand_in(rescaled(normalise(objective)), stand_in, record.total)
        record.take_up(lower)
        run(lower, record)

    sharpen(record, float(task.big_ms[-1].stand_in), attempt, budget)


def _checked_start(objective: Objective, start: ArrayLike | Result) -> Ints:
    try:
        tuples = objective.checked(start.tuples if isinstance(start, Result) else start)
        objective.value(tuples)
    except InputError as error:
        raise InputError(f"warm_start: {error}") from None
    return tuples


def _why_nothing(method: str, budget: Budget, time_limit: float) -> str:
    way_out = 'let items stay out with match="most" or unmatched_cost'
    if budget.stop_reason == "interrupted":
        return f"{method} was interrupted before it found a solution"
    if budget.stop_reason == "time_limit":
        return f"{method} found no solution in {time_limit:g} s; raise time_limit, or {way_out}"
    return f"{method} stopped without a solution"
