"""Pure beam search: the search of `ambs` on all triples. Sampling only gives the cost to beat."""

import numpy as np

from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers._paper.beam_search import finish, search, warm_up
from ambs.solvers._paper.levels import Params
from ambs.solvers._paper.run import Run
from ambs.solvers._paper.sampling import sample
from ambs.task import Task

__all__ = ["Params", "solve", "warm_up"]


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Sample, search the whole cube with a beam, and polish what that finds."""
    with Run("beam", task, budget, record, params.projections, params.threads) as run:
        sample(run, params.samples, seed)
        if not run.is_over():
            finish(run, search(run, None, np.arange(len(run.cube)), params))
