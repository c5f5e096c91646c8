"""The approximate muscle: the union of many local optima (Algorithm 2 of Jiang et al.)."""

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Flags
from ambs.checks import check_integer
from ambs.problem import Problem
from ambs.solvers._local_search import random_solutions
from ambs.solvers._paper.run import Run, unlimited


def sample(run: Run, samples: int, seed: int) -> Flags:
    """Flag the triples of `samples` local optima, the best of which `run` keeps."""
    n = len(run.cube)
    with run.record.phase("sampling"):
        muscle = np.zeros((n, n, n), bool)
        for optima in run.improve(random_solutions(n, samples, np.random.default_rng(seed))):
            muscle[np.arange(n), optima[:, 0], optima[:, 1]] = True
    return muscle


def approximate_muscle(costs: ArrayLike | Problem, samples: int = 1000, seed: int = 0) -> Flags:
    """The muscle that `ambs` and `amgo` search with this seed."""
    check_integer("samples", samples, least=1)
    return sample(Run("ambs", *unlimited(costs)), samples, seed)
