"""The route for one team of everybody, which leaves nothing to choose."""

import numpy as np

from ambs.errors import infeasible
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.state import Strategy
from ambs.task import Pairs, Task


def is_one_team(task: Task) -> bool:
    """Whether the route applies."""
    if not (task.one_set and task.shape[0] == len(task.shape) and isinstance(task.source, Pairs)):
        return False
    is_required = (task.price == np.inf) & (task.capacity == 1)
    return bool(is_required.all()) and not task.source.has_missing


def join_everybody(attempt: Attempt) -> Strategy:
    """Hand in the only solution, and its total as the bound."""
    task = attempt.task
    if not task.source.is_complete(task.shape):
        raise infeasible()
    team = np.arange(task.shape[0])[None]
    attempt.offer(team)
    attempt.raise_bound(attempt.total(team))
    attempt.is_final = True
    yield team.size**2
