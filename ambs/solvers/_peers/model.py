"""A task as a 0-1 programme with one variable a tuple, for general-purpose solvers.

Such solvers work to a fixed precision, so the programme keeps its numbers small: what every
solution pays is moved to a constant, and tuples that cannot help are left out.
"""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import block_array, csc_array, vstack

from ambs.arrays import Flags, Floats, Ints
from ambs.problem.costs import EXACT
from ambs.rounding import exact_dot
from ambs.task import MISSING, Task

EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Model:
    """Minimise ``constant + weights @ x`` over 0-1 vectors with ``least <= matrix @ x <= most``.

    Attributes
    ----------
    tuples, costs
        The tuple of each variable, and its cost in the task. After them comes a *switch* of no
        weight for each item that may close, which is 1 if the item is used.
    matrix
        One row an item, one that counts the matches if the places do not, a second for each item
        that may close, and one for each solution that is ruled out.
    most_matches
        No solution has more.
    noise
        How far rounding in `weights` can move a total.
    """

    tuples: Ints
    costs: Floats
    weights: Floats
    matrix: Any
    least: Ints
    most: Ints
    most_matches: int
    constant: Fraction
    noise: float
    integral: bool

    @property
    def floor(self) -> float:
        """A bound on the total weight that needs no search."""
        return float(self.weights.min(initial=0)) * self.most_matches * (1 + EPSILON)

    @property
    def most_chosen(self) -> int:
        """No solution has more variables at 1."""
        return self.most_matches + len(self.weights) - len(self.tuples)

    def matches(self, chosen: Flags) -> Ints:
        """The tuples among some variables."""
        return self.tuples[chosen[: len(self.tuples)]]

    def without(self, chosen: Flags) -> "Model":
        """The model in which these variables, and no others, may not be 1."""
        line = csc_array(np.where(chosen, 1.0, -1.0)[None])
        return dataclasses.replace(
            self,
            matrix=vstack([self.matrix, line], format="csc"),
            least=np.append(self.least, -len(chosen)),
            most=np.append(self.most, np.count_nonzero(chosen) - 1),
        )


def build(task: Task, tuples: Ints, costs: Floats) -> Model:
    """Model the task with only these of its tuples."""
    # A missing member is one more item, which is free and has no limit.
    items = np.where(tuples == MISSING, len(task.price), tuples + task.first.astype(np.int32))
    required = np.append(task.price == np.inf, False)
    matches = task.most_matches
    price = np.append(np.where(required[:-1], 0, task.price), 0)
    reach = 0.0
    if not required[:-1].all():
        # A tuple that no item needs is of use only if it costs no more than its unused places.
        worth = price[items]
        slack = len(task.shape) * EPSILON * np.abs(worth).sum(axis=1)
        is_needy = required if task.min_use is None else required | (np.append(task.min_use, 0) > 0)
        useful = is_needy[items].any(axis=1) | (costs <= worth.sum(axis=1) + slack)
        tuples, costs, items = tuples[useful], costs[useful], items[useful]

    weights, constant = costs, Fraction()
    if price.any():
        weights = costs - price[items].sum(axis=1)
        constant += exact_dot(price[:-1], task.capacity)
        reach = float(
            np.abs(costs).max(initial=0) + np.abs(price[items]).sum(axis=1).max(initial=0)
        )
        reach *= len(task.shape)
    for groups, times in _fixed_groups(task, items, required, matches):
        least = np.full(len(times), np.inf)
        np.minimum.at(least, groups, weights)
        least[(least == np.inf) | (times == 0)] = 0
        weights = weights - least[groups]
        constant += exact_dot(least, times)
        reach += float(np.abs(weights).max(initial=0))

    noise = 0.0 if task.integral and reach < EXACT else EPSILON * matches * reach
    rows = _with_switches(task, *_constraints(task, items, matches))
    weights = np.pad(weights, (0, rows[0].shape[1] - len(weights)))
    return Model(tuples, costs, weights, *rows, matches, constant, noise, task.integral)


def _fixed_groups(task: Task, items: Ints, required: Any, matches: int) -> list[tuple[Ints, Ints]]:
    """Ways to group the tuples, with how often every solution uses each group, or else 0."""
    if not task.one_set:
        times = np.append(task.capacity, 0) * required
        return [(members, times) for members in items.T if required[members].any()]
    if required[:-1].all() and not task.source.has_missing:
        return [(np.zeros(len(items), int), np.array([matches]))]
    return []


def _constraints(task: Task, items: Ints, matches: int) -> tuple[Any, Ints, Ints]:
    count = len(task.price)
    least, most = np.where(task.price == np.inf, task.capacity, 0), task.capacity
    present = items != count
    if task.leftover:
        least = np.zeros_like(least)
    if task.min_use is not None:
        least = np.maximum(least, task.min_use)
    if task.leftover or task.teams is not None:
        least, most = np.append(least, matches), np.append(most, matches)
        items = np.column_stack([items, np.full(len(items), count, items.dtype)])
        present = np.column_stack([present, np.ones(len(items), bool)])
    starts = np.append(0, present.sum(axis=1).cumsum()).astype(np.int32)
    entries = (np.ones(starts[-1]), items[present].astype(np.int32), starts)
    return csc_array(entries, shape=(len(most), len(items))), least, most


def _with_switches(task: Task, matrix: Any, least: Ints, most: Ints) -> tuple[Any, Ints, Ints]:
    """Let the limits of each item that may close be multiplied by its switch."""
    if task.may_close is None:
        return matrix, least, most
    items = np.flatnonzero(task.may_close)
    switches, shape = np.arange(len(items)), (len(most), len(items))
    at_most = csc_array((-most[items].astype(float), (items, switches)), shape=shape)
    at_least = csc_array((-least[items].astype(float), (switches, switches)))
    matrix = block_array([[matrix, at_most], [matrix[items], at_least]], format="csc")
    least, most = np.append(least, 0 * items), np.append(most, most[items] - least[items])
    least[items], most[items] = -most[items], 0
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix, least, most
