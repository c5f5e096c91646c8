"""What an approximate muscle holds of an instance's optimal solutions."""

import numpy as np

import ambs
from ambs.arrays import Flags
from ambs.experiments.rows import Row

METHODS = ("dual", "ambs")
"""What measuring a muscle calls."""


def measure(instance: ambs.Problem, samples: int, seed: int, time_limit: float) -> Row:
    """The cell ``muscle_optimum``, which is None if not proved in time."""
    from ambs.solvers._paper.sampling import approximate_muscle

    sampled = approximate_muscle(instance, samples, seed)
    return {"muscle_optimum": _optimum(instance, sampled, time_limit)}


def _optimum(instance: ambs.Problem, sampled: Flags, time_limit: float) -> float | None:
    try:
        result = ambs.solve(np.where(sampled, instance.costs, np.inf), time_limit=time_limit)
    except ambs.NoSolutionError:
        return None
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result.cost if result.status == "optimal" else None
