"""The approximate muscle: the union of many local optima (Algorithm 2 of Jiang et al.)."""

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Flags, Floats
from ambs.budget import Budget
from ambs.checks import check_integer
from ambs.objective import Objective
from ambs.problem import Problem
from ambs.record import Record
from ambs.solvers._incumbent import Incumbent
from ambs.solvers._local_search import random_solutions
from ambs.solvers._workers import Workers
from ambs.task import Task, normalise


def sample_muscle(
    incumbent: Incumbent, samples: int, seed: int, workers: Workers, budget: Budget
) -> Flags:
    """Mark the triples of `samples` local optima, the best of which `incumbent` keeps."""
    n = len(incumbent.cube)
    muscle = np.zeros((n, n, n), bool)
    starts = random_solutions(n, samples, np.random.default_rng(seed))
    for optima in incumbent.improve(starts, workers, budget):
        muscle[np.arange(n), optima[:, 0], optima[:, 1]] = True
    return muscle


def muscle_of(costs: ArrayLike | Problem, samples: int = 1000, seed: int = 0) -> Flags:
    """The muscle that `ambs` and `amgo` search with this seed, as a cube of flags."""
    check_integer("samples", samples, least=1)
    task, budget, record = unlimited_run(costs)
    cube: Floats = task.full_cube("ambs")
    return sample_muscle(Incumbent(cube, record), samples, seed, Workers(), budget)


def unlimited_run(costs: ArrayLike | Problem) -> tuple[Task, Budget, Record]:
    """What a solver needs to minimise `costs` without a time limit, for looking inside it."""
    objective = Objective(costs if isinstance(costs, Problem) else Problem(costs))
    task, budget = normalise(objective), Budget()
    return task, budget, Record(objective, task, budget)
