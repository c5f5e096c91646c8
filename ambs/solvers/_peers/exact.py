"""Solve a task with a general-purpose solver, and decide what its answer proves."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ambs.budget import Budget
from ambs.errors import InputError, infeasible
from ambs.record import Record
from ambs.solvers._peers.highs import Answer
from ambs.solvers._peers.model import EPSILON, Model, build, most_matches
from ambs.task import MISSING, Task

REAL_TOLERANCE = 1e-7
"""For real costs, a proof holds to this share of the total that is not common to all solutions."""


def solve_with(
    optimise: Callable[[Model], Answer], task: Task, budget: Budget, record: Record
) -> None:
    """Run a solver, again without the dearest tuples if they blurred its answer."""
    with record.phase("model"):
        model = build(task, *task.listed())
    while not budget.spent():
        with record.phase("search"):
            answer = optimise(model) if len(model.tuples) else _without_tuples(model)
        record.count("nodes", answer.nodes)
        if answer.chosen is not None:
            record.offer(model.tuples[answer.chosen])
        elif answer.finished and record.tuples is None:
            raise infeasible()
        _report_bound(model, answer.bound - answer.resolution, record)
        if answer.chosen is None or not answer.finished or record.proved:
            break
        total = math.fsum(model.weights[answer.chosen])
        if _is_sharp(model, answer, total):
            record.prove()
            break
        useful = model.weights <= total - model.floor + 2 * model.noise
        if useful.all():
            break
        model = build(task, model.tuples[useful], model.costs[useful])
    if not record.proved:
        budget.spent()
        _offer_plain_solution(task, record)


def _report_bound(model: Model, weight: float, record: Record) -> None:
    """Hand in a lower bound on the total weight."""
    weight = max(weight, model.floor)
    noise = model.noise + (0 if model.integral else 4 * EPSILON * abs(weight))
    record.raise_bound(model.constant + Fraction(weight) - Fraction(noise))


def _without_tuples(model: Model) -> Answer:
    if model.least.any():
        return Answer(finished=True)
    return Answer(np.zeros(0, bool), bound=0.0, finished=True)


def _is_sharp(model: Model, answer: Answer, total: float) -> bool:
    """Whether the solver could tell its solution from any better one."""
    doubt = total - max(answer.bound - answer.resolution, model.floor)
    if model.integral:
        return doubt + 2 * model.noise < 1
    # One huge cost in the total must not excuse blindness to all the ordinary ones.
    values = np.unique(model.costs)
    steps = np.diff(values)
    steps = steps[steps > 64 * EPSILON * np.abs(values[1:])]
    usual_step = float(np.quantile(steps, 0.5, method="lower")) if steps.size else math.inf
    per_tuple = (doubt + model.noise) / max(1, model.most_matches)
    scale = max(abs(total), -float(model.weights.min(initial=0)))
    return doubt <= REAL_TOLERANCE * scale and per_tuple <= usual_step / 100


def _offer_plain_solution(task: Task, record: Record) -> None:
    """Offer the solution that needs no search, where there is one."""
    slots, count = len(task.shape), most_matches(task)
    if task.price.max() < np.inf:
        plain = np.empty((0, slots), int)
    elif task.one_set:
        plain = np.arange(task.shape[0] // slots * slots).reshape(-1, slots)
    else:
        sets = np.split(np.minimum(task.capacity, count), task.first[1:])
        places = [np.repeat(np.arange(len(each)), each) for each in sets]
        if task.source.has_missing:
            count = max(map(len, places))
        plain = np.full((count, slots), MISSING)
        for slot, members in enumerate(places):
            plain[: len(members), slot] = members[:count]
    with suppress(InputError):  # It may use a forbidden tuple.
        record.offer(plain)
