"""LP bounds and duals, found without any of our solvers."""

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import csc_array

from ambs.arrays import Array


def lp_bound(costs: Array) -> float:
    """Solve the relaxation by HiGHS, adding triples until none has a negative reduced cost."""
    n = len(costs)
    tolerance = 1e-9 * np.ptp(costs)
    chosen = np.zeros(costs.shape, bool)
    chosen[np.diag_indices(n, 3)] = True
    while True:
        items = np.argwhere(chosen) + n * np.arange(3)
        incidence = csc_array((np.ones(items.size), items.ravel(), np.arange(0, items.size + 1, 3)))
        found = linprog(costs[chosen], A_eq=incidence, b_eq=np.ones(3 * n))
        u, v, w = found.eqlin.marginals.reshape(3, n)
        reduced = np.where(chosen, 0, costs - u[:, None, None] - v[:, None] - w)
        if reduced.min() >= -tolerance:
            return float(found.fun)
        cheapest = reduced.argmin(axis=2)[..., None] == np.arange(n)
        chosen |= cheapest & (reduced < -tolerance)


def two_way_duals(costs: Array) -> tuple[Array, Array]:
    """The duals of a square two-way assignment's rows and columns, by shortest paths."""
    partner = linear_sum_assignment(costs)[1]
    own, columns = costs[np.arange(len(costs)), partner], np.zeros(len(costs))
    for _ in costs:
        rows = own - columns[partner]
        columns, before = np.minimum(columns, (costs - rows[:, None]).min(axis=0)), columns
        if np.allclose(columns, before, rtol=0, atol=1e-12):
            break
    return own - columns[partner], columns
