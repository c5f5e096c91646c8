"""Approximate muscle guided beam search.

Jiang, Zhang, Ren, Lai and Piao, *Approximate Muscle Guided Beam Search for Three-Index Assignment
Problem*. The union of many local optima is searched by a beam, under the projection bound.
"""

from typing import Any

from numpy.typing import ArrayLike

from ambs.budget import Budget
from ambs.problem import Problem
from ambs.record import Record
from ambs.solvers import make_params
from ambs.solvers._beam_search import Params
from ambs.solvers._guided import Level, sample_and_search, warm_up
from ambs.solvers._muscle import unlimited_run
from ambs.task import Task

__all__ = ["Level", "Params", "solve", "trace", "warm_up"]


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Sample the muscle, and search it."""
    sample_and_search(task, params, seed, budget, record, on_muscle=True)


def trace(costs: ArrayLike | Problem, seed: int = 0, **parameters: Any) -> list[Level]:
    """Run the method and describe each level. The list ends where the bound prunes every node."""
    params = make_params("ambs", parameters)
    task, budget, record = unlimited_run(costs)
    levels: list[Level] = []
    sample_and_search(task, params, seed, budget, record, on_muscle=True, watch=levels.append)
    shift = float(task.offset)
    return [level._replace(bounds=level.bounds + shift, cut=level.cut + shift) for level in levels]
