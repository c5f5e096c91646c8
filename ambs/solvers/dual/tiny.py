"""The route for a task so small that it is solved before a table could be built."""

import math
from fractions import Fraction

import numpy as np

from ambs.arrays import Ints
from ambs.errors import infeasible
from ambs.kernels.dual import tiny as kernels
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.compact import summed
from ambs.solvers.dual.state import Strategy
from ambs.task import MISSING, Grid, Listing, Pairs, Task

_ROOM_BITS = 62

_REMEMBERED_ROOMS = 1021
"""A prime, so that rooms spread over the lines; and few enough to be cleared in a microsecond."""


def is_tiny(task: Task) -> bool:
    """Whether the tuples are few, and the places of all items fit one number."""
    source = task.source
    if len(task.capacity) > _ROOM_BITS or task.teams is not None:
        return False
    if isinstance(source, Grid | Listing):
        tuples = source.costs.size
    elif isinstance(source, Pairs):
        tuples = math.prod(size + source.has_missing for size in task.shape)
    else:
        return False
    bits = _field_width(task) * len(task.capacity)
    return tuples <= settings.MOST_TINY_TUPLES and bits <= _ROOM_BITS


def solve_tiny(attempt: Attempt) -> Strategy:
    """Hand in the optimum, unless that takes as long as the plan would."""
    task = attempt.task
    source = summed(task, task.source) if isinstance(task.source, Pairs) else task.source
    tuples, costs = source.listed(task.shape)
    members = np.add(tuples, task.first, order="C")
    if source.has_missing:
        members[tuples == MISSING] = MISSING
    items, lines = _items(task), np.zeros((len(tuples), kernels.TUPLE_FIELDS), np.int64)
    width, costs = _field_width(task), np.array(costs)
    unit = kernels.reduce_costs(members, costs, task.price, items, lines, width, task.leftover)
    if not task.one_set:
        kernels.raise_duals(members, items, lines)

    order = np.lexsort((lines[:, kernels.REDUCED], lines[:, kernels.OWNER]))
    frames = np.empty((len(tuples) + 1, kernels.FRAME_FIELDS), np.int64)
    seen = np.zeros((_REMEMBERED_ROOMS, kernels.SEEN_FIELDS), np.int64)
    chosen, most_nodes = np.empty(len(tuples), np.int64), settings.MOST_TINY_NODES
    least, count, nodes = kernels.branch(
        lines.take(order, axis=0), items, width, task.leftover, frames, seen, chosen, most_nodes
    )
    if least < kernels.NEVER:
        attempt.offer(tuples.take(order[chosen[:count]], axis=0))
    if nodes <= most_nodes:
        if least == kernels.NEVER:
            raise infeasible()
        above, below = unit.as_integer_ratio()
        attempt.raise_bound(Fraction(least * above, below))
    yield settings.WORK_PER_TINY_NODE * nodes + 5 * settings.WORK_PER_PYTHON_STEP


def _items(task: Task) -> Ints:
    items = np.zeros((len(task.capacity), kernels.ITEM_FIELDS), np.int64)
    items[:, kernels.PLACES] = task.capacity
    if task.min_use is not None:
        items[:, kernels.LEAST] = task.min_use
    if task.may_close is not None:
        items[:, kernels.MAY_CLOSE] = task.may_close
    return items


def _field_width(task: Task) -> int:
    """The bits for an item's places, with one to spare."""
    return max(task.capacity.tolist()).bit_length() + 1
