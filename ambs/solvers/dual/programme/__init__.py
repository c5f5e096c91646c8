"""The route for a task whose limits rows and columns cannot state: a 0-1 programme.

A `model` holds the limits, and its `relaxation` is an LP. The `root` solves that over all tuples,
which it draws from a `catalogue` as their reduced costs call for them. Those then leave small
cores, which a `tree` exhausts. The `search` leads this, and `near` lists more than the best.
"""

from contextlib import closing

from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.state import Strategy
from ambs.solvers.dual.table.layout import fits_table
from ambs.task import Task

_CROWDED = 7
"""Rows for each other item. From about here on, the LP settles more than prices and auctions do."""

_TRIAL_SHARE = 1 / 3
"""Of the time limit, for a task that the general search takes too. That is better among ties."""


def suits_programme(task: Task) -> bool:
    """Whether no other search takes the task's limits, or a few items have all the places."""
    if not fits_table(task):
        return True
    if task.one_set or task.source.has_missing or len(task.shape) < 3:
        return False
    # At a vertex of the LP, no more rows are split than there are other items.
    others = len(task.capacity) - max(task.shape)
    is_shared = bool(task.capacity.max() > 1)
    return is_shared and min(task.most_matches, max(task.shape)) >= _CROWDED * others


def solve_programme(attempt: Attempt) -> Strategy:
    """Improve the solution and the bound until they meet, or leave them to the general search."""
    from ambs.solvers.dual.programme import search  # It needs SciPy, which is slow to import.

    attempt.is_final = not fits_table(attempt.task)
    allowance = _TRIAL_SHARE * 1e9 * min(attempt.context.budget.seconds, settings.FOR_EVER)
    with closing(search.Search(attempt).run()) as turns:
        for work in turns:
            yield work
            allowance -= work
            if not attempt.is_final and (allowance < 0 or not attempt.has_hope):
                return
