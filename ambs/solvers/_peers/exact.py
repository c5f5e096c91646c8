"""Solve a task with a general-purpose solver, and hand in the bound that its answer shows."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ambs.budget import Budget
from ambs.errors import InputError, infeasible
from ambs.record import Record
from ambs.solvers._peers.highs import Answer
from ambs.solvers._peers.model import EPSILON, Model, build
from ambs.task import MISSING, Task

_MOST_RUNNERS_UP = 3
"""With more solutions than this within a solver's tolerance, there are likely to be very many."""


def solve_with(
    optimise: Callable[[Model], Answer], task: Task, budget: Budget, record: Record
) -> None:
    """Run a solver, and again while its tolerance keeps its bound from being a proof.

    First the dearest tuples are dropped, which narrows the range of the weights. Then the solutions
    that the record has seen are ruled out, so that the bound is about the others.
    """
    with record.phase("model"):
        model = build(task, *task.listed())
    ruled_out, total = 0, math.inf
    while not budget.spent():
        with record.phase("search"):
            answer = optimise(model) if len(model.tuples) else _without_tuples(model)
        record.count("nodes", answer.nodes)
        if answer.chosen is not None:
            record.offer(model.matches(answer.chosen))
            total = min(total, math.fsum(model.weights[answer.chosen]))
        elif answer.finished and record.tuples is None:
            raise infeasible()
        bound = answer.bound - answer.resolution
        if answer.finished and answer.chosen is None and ruled_out:
            bound = math.inf
        is_met = _report_bound(model, bound, total, record)
        is_final = record.proved or is_met or ruled_out == _MOST_RUNNERS_UP
        if is_final or answer.chosen is None or not answer.finished:
            break
        useful = model.weights[: len(model.tuples)] <= total - model.floor + 2 * model.noise
        if useful.all() or ruled_out:
            model, ruled_out = model.without(answer.chosen), ruled_out + 1
        else:
            model, total = build(task, model.tuples[useful], model.costs[useful]), math.inf
    if not record.proved:
        budget.spent()
        _offer_plain_solution(task, record)


def _report_bound(model: Model, weight: float, best: float, record: Record) -> bool:
    """Hand in a lower bound on the weight of the solutions that the record has not seen.

    Returns whether it has met the `best` weight seen, beyond which it is of no use: tuples that
    cannot beat that one are not in the model.
    """
    least = max(weight, model.floor)
    rounding = 0 if model.integral else 4 * EPSILON * abs(min(least, best))
    noise = Fraction(model.noise + rounding)
    is_met = best < math.inf and least >= Fraction(best) + 2 * noise
    record.raise_bound(
        model.constant + (Fraction(best) + noise if is_met else Fraction(least) - noise)
    )
    return is_met


def _without_tuples(model: Model) -> Answer:
    if (model.least > 0).any() or (model.most < 0).any():
        return Answer(finished=True)
    return Answer(np.zeros(len(model.weights), bool), bound=0.0, finished=True)


def _offer_plain_solution(task: Task, record: Record) -> None:
    """Offer the solution that needs no search, where there is one."""
    slots, count = len(task.shape), task.most_matches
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
