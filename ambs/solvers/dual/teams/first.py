"""The route that gives teams of two sizes a first solution and bound, from a dense table."""

import math

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import infeasible
from ambs.problem.sources import tables
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.state import Strategy
from ambs.solvers.dual.teams.blank import short_teams
from ambs.task import MISSING, Pairs, Task

_WORK_PER_ENTRY = 5
"""To find the least entries of a row."""


def has_dense_table(task: Task) -> bool:
    """Whether the route applies."""
    return isinstance(task.source, Pairs) and tables.is_dense(task.source.tables[0, 1])


def start_teams(attempt: Attempt) -> Strategy:
    """Hand in greedy teams, unless they meet a forbidden pair, and the bound of nearest pairs."""
    task = attempt.task
    assert isinstance(task.source, Pairs) and task.teams is not None
    table, slots, short = task.source.tables[0, 1], len(task.shape), short_teams(task)
    sizes = np.repeat([slots, slots - 1], [task.teams - short, short])
    if (teams := _greedy(table, sizes, attempt.rng)) is not None:
        attempt.offer(teams)
    yield table.size + len(table) * settings.WORK_PER_PYTHON_STEP / 4

    # An item has at best its cheapest pairs, and the last of them only in a full team.
    inner, last, size = np.empty((3, len(table)))
    for first, end in attempt.context.blocks(len(table), _WORK_PER_ENTRY * table.size):
        least = np.partition(table[first:end], slots - 2, axis=1)[:, : slots - 1]
        inner[first:end], last[first:end] = least[:, :-1].sum(axis=1), least[:, -1]
        size[first:end] = np.abs(least[:, :-1]).sum(axis=1)
    last = np.sort(last)[: slots * (task.teams - short)]
    if (twice := math.fsum(np.append(inner, last))) == math.inf:
        raise infeasible()
    attempt.raise_bound(twice / 2 - 2.0**-52 * slots * (size.sum() + np.abs(last).sum()))
    yield _WORK_PER_ENTRY * table.size


def _greedy(table: Floats, sizes: Ints, rng: np.random.Generator) -> Ints | None:
    """Begin each team with a random item, and add whoever costs it least."""
    teams, taken = np.full((len(sizes), sizes.max()), MISSING), np.zeros(len(table))
    heads = (item for item in rng.permutation(len(table)).tolist() if not taken[item])
    for team, size, item in zip(teams, sizes.tolist(), heads, strict=False):
        team[0], taken[item], gains = item, np.inf, taken.copy()
        for slot in range(1, size):
            gains += table[item]  # The diagonal bars the item itself.
            if gains[item := int(gains.argmin())] == np.inf:
                return None
            team[slot], taken[item] = item, np.inf
    return teams
