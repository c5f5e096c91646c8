"""The route that gives teams of two sizes a first solution and bound, from a dense table."""

import math
from itertools import islice

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import infeasible
from ambs.problem.sources import tables
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.state import Strategy
from ambs.solvers.dual.teams.blank import short_teams
from ambs.solvers.dual.teams.short import has_few_full_teams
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
    count, taken = task.teams - short, np.zeros(len(table))
    # A few full teams may stay as they are, so they are the cheapest of many.
    tries = len(table) // slots if has_few_full_teams(task) else count
    full = _greedy(table, tries, slots, taken.copy(), attempt.rng)
    if tries > count:
        full = full[np.argsort(task.source.costs_of(full))[:count]]
    taken[full] = np.inf
    others = _greedy(table, short, slots - 1, taken, attempt.rng)
    if len(full) + len(others) == task.teams:
        others = np.pad(others, ((0, 0), (0, 1)), constant_values=MISSING)
        attempt.offer(np.concatenate([full, others]))
    yield table.size + len(table) * settings.WORK_PER_PYTHON_STEP / 4

    # An item has at best its cheapest pairs, and the last of them only in a full team.
    inner, last, size = np.empty((3, len(table)))
    for first, end in attempt.context.blocks(len(table), _WORK_PER_ENTRY * table.size):
        least = np.partition(table[first:end], slots - 2, axis=1)[:, : slots - 1]
        inner[first:end], last[first:end] = least[:, :-1].sum(axis=1), least[:, -1]
        size[first:end] = np.abs(least[:, :-1]).sum(axis=1)
    last = np.sort(last)[: slots * count]
    if (twice := math.fsum(np.append(inner, last))) == math.inf:
        raise infeasible()
    attempt.raise_bound(twice / 2 - 2.0**-52 * slots * (size.sum() + np.abs(last).sum()))
    yield _WORK_PER_ENTRY * table.size


def _greedy(table: Floats, count: int, size: int, taken: Floats, rng: np.random.Generator) -> Ints:
    """Begin each team with a random item, and add whoever costs it least, until none is allowed.

    `taken` is ``inf`` for the items that are in a team, and 0 for the others.
    """
    teams = np.empty((count, size), np.int64)
    heads = (item for item in rng.permutation(len(table)).tolist() if not taken[item])
    for done, item in enumerate(islice(heads, count)):
        teams[done, 0], taken[item] = item, np.inf
        gains = taken.copy()
        for slot in range(1, size):
            gains += table[item]  # The diagonal bars the item itself.
            item = int(gains.argmin())
            if gains[item] == np.inf:
                return teams[:done]
            teams[done, slot], taken[item] = item, np.inf
    return teams
