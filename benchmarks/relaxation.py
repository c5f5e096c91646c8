"""The LP bound of a cube, found without any of our solvers."""

import numpy as np
from scipy.optimize import linprog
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
