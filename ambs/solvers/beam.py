"""Pure beam search: the search of `ambs` on all triples. Sampling only gives the upper bound."""

from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers._beam_search import Params
from ambs.solvers._guided import sample_and_search, warm_up
from ambs.task import Task

__all__ = ["Params", "solve", "warm_up"]


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Sample, and search the whole cube."""
    sample_and_search(task, params, seed, budget, record, on_muscle=False)
