"""`solve` and `load`."""

import dataclasses
import math
import os
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ambs import instances, solvers
from ambs.budget import Budget
from ambs.checks import check_integer, check_number
from ambs.errors import InfeasibleError, InputError, NoSolutionError
from ambs.instances import Instance
from ambs.instances.files.options import Options
from ambs.objective import Objective
from ambs.problem import Problem
from ambs.record import Record
from ambs.result import Progress, Result
from ambs.task import Task, normalise


def load(
    source: str | os.PathLike[str],
    *,
    file_format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    cost_column: str | int | None = None,
    label_columns: Sequence[str | int] | None = None,
) -> Instance:
    """Load a benchmark instance, a generated instance, a file or a folder of pairwise tables.

    A file's format is told from its content. Where that is ambiguous, the error names the
    option that settles it.

    Parameters
    ----------
    source
        A name such as ``bs_26_1``, ``3DA99N1`` or ``uniform_n30_s1_0to999``, or a path.
    file_format
        For a text file: ``aap``, ``grundel``, ``crama_spieksma``, ``plain`` or ``triples``.
    encoding
        Such as ``cp1251``.
    separator
        ``,``, ``;``, ``|``, ``tab`` or ``space``.
    decimal
        ``.`` or ``,``.
    header
        The line of a table's header, counted from 1; 0 if it has none.
    sheet
        The name of a workbook's sheet.
    cost_column, label_columns
        One column and three, by name or by number, counted from 1.

    Raises
    ------
    InputError
        The name is unknown, or the file cannot be read.
    """
    options = Options(
        file_format, encoding, separator, decimal, header, sheet, cost_column, label_columns
    )
    return instances.find(source, options)


def solve(
    costs: ArrayLike | Problem,
    method: str = "dual",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    maximize: bool = False,
    unmatched_cost: float | None = None,
    warm_start: ArrayLike | Result | None = None,
    progress: Callable[[Progress], object] | None = None,
    **parameters: Any,
) -> Result:
    """Pick triples (i, j, k), each index at most once, with the best total.

    Parameters
    ----------
    costs
        A `Problem`, or an array of shape (n1, n2, n3) in which ``inf`` (``-inf`` when
        maximising) forbids a triple. It is never changed.
    method
        ``dual``, ``milp``, or one of the paper's ``ambs``, ``beam``, ``amgo`` and ``lsga``.
    seed
        The same seed gives the same triples, unless the time limit cuts in.
    time_limit
        Seconds, compilation aside. None means 30 for ``dual`` and no limit for the others;
        ``inf`` means no limit. At the limit, or on Ctrl-C, the best solution so far is returned.
    maximize
        Seek the largest total.
    unmatched_cost
        Let any item stay out, adding this to the objective. Without it, a solution has
        ``min(n1, n2, n3)`` triples.
    warm_start
        Index triples, or an earlier result. Nothing worse is returned.
    progress
        Called with a `Progress` whenever the cost or the bound improves.
    **parameters
        The method's own, such as ``gap``, ``threads`` or ``width``.

    Raises
    ------
    InputError
        The costs or a parameter cannot be used.
    InfeasibleError
        The problem is proved to have no solution.
    NoSolutionError
        No solution was found before the run stopped.
    """
    solver = solvers.find(method)
    params = solvers.make_params(method, parameters)
    check_integer("seed", seed, least=0)
    if time_limit is None:
        time_limit = getattr(solver, "DEFAULT_TIME_LIMIT", math.inf)
    check_number("time_limit", time_limit, least=0)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {progress!r}")
    problem = costs if isinstance(costs, Problem) else Problem(costs)
    objective = Objective(problem, maximize, unmatched_cost)
    solvers.warm_up(method)

    budget, cpu_start = Budget(float(time_limit)), time.process_time()
    with budget.catching_interrupts():
        is_empty = min(problem.shape) == 0
        task = Task((1, 1, 1), np.zeros((1, 1, 1))) if is_empty else normalise(objective)
        record = Record(objective, task, budget, progress)
        if warm_start is not None:
            _offer_warm_start(record, warm_start)
        if is_empty:
            record.offer([])
            record.bound = record.cost
        else:
            _refuse_stranded_items(problem, task)
            solver.solve(task, params, int(seed), budget, record)

    if record.triples is None or record.cost is None:
        raise NoSolutionError(_why_nothing(method, budget, time_limit))
    return Result(
        cost=record.cost,
        triples=record.triples,
        bound=record.bound,
        status="optimal" if record.proved else budget.stop_reason or "feasible",
        method=method,
        seed=int(seed),
        time_limit=float(time_limit) if math.isfinite(time_limit) else None,
        wall_seconds=budget.elapsed(),
        cpu_seconds=time.process_time() - cpu_start,
        maximize=bool(maximize),
        unmatched_cost=unmatched_cost,
        parameters=dataclasses.asdict(params),
        phases=record.phases,
        counts=record.counts,
        history=tuple(record.history),
        triple_costs=problem._costs_of(record.triples),
        labels=problem.labels,
        axes=problem.axes,
    )


def _offer_warm_start(record: Record, start: ArrayLike | Result) -> None:
    try:
        record.offer(start.triples if isinstance(start, Result) else start)
    except InputError as error:
        raise InputError(f"warm_start: {error}") from None


def _refuse_stranded_items(problem: Problem, task: Task) -> None:
    """Name an item that must be matched and has no allowed triple."""
    if task.unmatched_cost is not None or (task.triples is None and task.costs.max() < np.inf):
        return
    for axis, size in enumerate(task.shape):
        if size > min(task.shape):
            continue
        if task.triples is None:
            stranded = task.costs.min(axis=tuple({0, 1, 2} - {axis})) == np.inf
        else:
            stranded = np.bincount(task.triples[:, axis], minlength=size) == 0
        if stranded.any():
            label = problem.labels[axis][int(stranded.argmax())]
            raise InfeasibleError(
                f"no solution exists: item {label!r} of {problem.axes[axis]} (axis {axis}) has "
                "no allowed triple; set unmatched_cost to let items stay out"
            )


def _why_nothing(method: str, budget: Budget, time_limit: float) -> str:
    if budget.stop_reason == "interrupted":
        return f"{method} was interrupted before it found a solution"
    if budget.stop_reason == "time_limit":
        return f"{method} found no solution in {time_limit:g} s; raise time_limit"
    return f"{method} stopped without a solution"
