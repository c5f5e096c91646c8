"""A task as a 0-1 programme with one variable a triple, for general-purpose solvers.

Such solvers work to a fixed precision, so the programme keeps its numbers small: what every
solution pays is moved to a constant, and triples that cannot help are left out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ambs.arrays import Flags, Floats, Ints
from ambs.budget import Budget
from ambs.errors import InfeasibleError
from ambs.problem.costs import EXACT
from ambs.record import Record
from ambs.task import Task

REAL_TOLERANCE = 1e-7
"""For real costs, a proof holds to this share of the total that is not common to all solutions."""

_EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Model:
    """Minimise ``constant + weights @ x`` over the matchings x.

    Attributes
    ----------
    costs
        The task's own cost of each triple.
    required
        For each item, axis after axis, whether it must be matched.
    noise
        How far rounding in `weights` can move a total.
    """

    shape: tuple[int, int, int]
    triples: Ints
    costs: Floats
    weights: Floats
    required: Flags
    constant: Fraction
    noise: float
    integral: bool

    @property
    def floor(self) -> float:
        """A bound on the total weight that needs no search."""
        return 0.0 if self.weights.min(initial=0) == 0 else -math.inf

    def incidence(self) -> csc_array:
        """One row an item and one column a triple."""
        items = self.triples + np.cumsum((0, *self.shape[:2])).astype(np.int32)
        starts = np.arange(0, items.size + 1, 3, dtype=np.int32)
        size = (sum(self.shape), len(items))
        return csc_array((np.ones(items.size), items.ravel(), starts), shape=size)


class Answer(NamedTuple):
    """A solver's choice of triples, and its bound on their weight, good to `resolution`."""

    chosen: Flags | None = None
    bound: float = -math.inf
    resolution: float = 0.0
    finished: bool = False


def solve_with(
    optimise: Callable[[Model], Answer], task: Task, budget: Budget, record: Record
) -> None:
    """Run a solver, again without the dearest triples if they blurred its answer."""
    with record.phase("model"):
        model = _build(task, *task.listed())
    while not budget.spent():
        with record.phase("search"):
            answer = optimise(model) if len(model.triples) else _without_triples(model)
        if answer.chosen is not None:
            record.offer(model.triples[answer.chosen])
        elif answer.finished and record.triples is None:
            raise InfeasibleError(
                "no solution exists: the allowed triples cannot match enough items at once; "
                "set unmatched_cost to let items stay out"
            )
        report_bound(model, answer.bound - answer.resolution, record)
        if answer.chosen is None or not answer.finished or record.proved:
            break
        total = math.fsum(model.weights[answer.chosen])
        if _is_sharp(model, answer, total):
            record.prove()
            break
        useful = model.weights <= total + 2 * model.noise
        if task.unmatched_cost is not None or useful.all():
            break
        model = _build(task, model.triples[useful], model.costs[useful])
    if not record.proved:
        budget.spent()
        _offer_plain_solution(task, record)


def report_bound(model: Model, weight: float, record: Record) -> None:
    """Hand in a lower bound on the total weight."""
    weight = max(weight, model.floor)
    if math.isfinite(weight):
        noise = model.noise + (0 if model.integral else 4 * _EPSILON * abs(weight))
        record.raise_bound(model.constant + Fraction(weight) - Fraction(noise))


def _build(task: Task, triples: Ints, costs: Floats) -> Model:
    if task.unmatched_cost is None:
        return _full_matching(task, triples, costs)
    return _partial_matching(task, triples, costs, task.unmatched_cost)


def _full_matching(task: Task, triples: Ints, costs: Floats) -> Model:
    """Take each required item's least cost out of its triples, which leaves weights >= 0."""
    count = min(task.shape)
    weights, shifts = costs, []
    for axis in np.flatnonzero(np.equal(task.shape, count)):
        least = np.full(count, np.inf)
        np.minimum.at(least, triples[:, axis], weights)
        weights = weights - least[triples[:, axis]]
        shifts += least[np.isfinite(least)].tolist()
    # A subtraction rounds by a share of its result, which the later shifts and the weight make up.
    reach = sum(shifts[count:]) + count * weights.max(initial=0)
    exact = task.integral and (costs.size == 0 or np.ptp(costs) < EXACT)
    required = np.repeat(np.equal(task.shape, count), task.shape)
    constant = sum(map(Fraction, shifts), Fraction())
    noise = 0.0 if exact else 2 * _EPSILON * reach
    return Model(task.shape, triples, costs, weights, required, constant, noise, task.integral)


def _partial_matching(task: Task, triples: Ints, costs: Floats, price: float) -> Model:
    """Start from every item left out; a triple then saves the price of three."""
    count, items = min(task.shape), sum(task.shape)
    useful = costs <= 3 * price
    triples, costs = triples[useful], costs[useful]
    # Beyond this price one more triple always pays, so a higher one ranks solutions no differently.
    decisive = count * float(np.abs(costs).max(initial=0)) or 1.0
    working = min(price, decisive)
    weights = costs - 3 * working
    constant = Fraction(working) * items + (Fraction(price) - Fraction(working)) * (
        items - 3 * count
    )
    reach = np.abs(costs).max(initial=0) + 3 * abs(working)
    exact = costs.size == 0 or (task.integral and reach < EXACT)
    noise = 0.0 if exact else 2 * _EPSILON * count * reach
    required = np.zeros(items, bool)
    return Model(task.shape, triples, costs, weights, required, constant, noise, task.integral)


def _without_triples(model: Model) -> Answer:
    if model.required.any():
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
    steps = steps[steps > 64 * _EPSILON * np.abs(values[1:])]
    usual_step = float(np.quantile(steps, 0.5, method="lower")) if steps.size else math.inf
    per_triple = (doubt + model.noise) / min(model.shape)
    return doubt <= REAL_TOLERANCE * abs(total) and per_triple <= usual_step / 100


def _offer_plain_solution(task: Task, record: Record) -> None:
    """Offer the solution that needs no search, where there is one."""
    diagonal = np.repeat(np.arange(min(task.shape)), 3).reshape(-1, 3)
    if task.unmatched_cost is not None:
        record.offer([])
    elif task.triples is None and np.isfinite(task.costs[tuple(diagonal.T)]).all():
        record.offer(diagonal)
