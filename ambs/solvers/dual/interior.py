"""The LP over a core of cells, by Mehrotra's interior-point method.

The LP has thousands of variables and few constraints, so its normal equations are small and dense.
Its solution is only a proposal for prices: `Duals` works out the bound that they prove.
"""

import functools
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from ambs.arrays import Floats, Ints
from ambs.solvers.dual.duals import Duals
from ambs.solvers.dual.table import Triples

_blas = functools.cache(ThreadpoolController)


class Proposal(NamedTuple):
    """A change of prices, what it adds to the core's bound, and whether its reach held it back."""

    change: Floats
    gain: float
    is_cramped: bool


class _Constraints:
    """One equation for each item: its triples and its own slack variable sum to 1."""

    def __init__(self, items: Ints, size: int, absent: int) -> None:
        self._items, self._size, self._absent = items, size, absent
        self._count = items.shape[1]
        self._meetings = np.concatenate(
            [items[a] * size + items[b] for a, b in ((0, 1), (0, 2), (1, 2))]
        )

    def times(self, x: Floats) -> Floats:
        use = np.bincount(self._items.ravel(), np.tile(x[: self._count], 3), self._size)
        use[self._absent] = 0
        return use + x[self._count :]

    def transposed_times(self, y: Floats) -> Floats:
        present = y.copy()
        present[self._absent] = 0
        return np.concatenate([present[self._items].sum(axis=0), y])

    def factor(self, weight: Floats) -> Floats | None:
        """The Cholesky factor of A·diag(weight)·Aᵀ, or None once rounding has spoilt it."""
        sums = np.bincount(self._meetings, np.tile(weight[: self._count], 3), self._size**2)
        upper = sums.reshape(self._size, self._size)
        upper[self._absent] = upper[:, self._absent] = 0
        np.fill_diagonal(upper, self.times(weight) * (1 + 1e-14))
        factor, failed = lapack.dpotrf(upper.T, lower=True, overwrite_a=True, clean=False)
        return None if failed else factor


def interior_prices(core: Triples, duals: Duals, reach: float) -> Generator[float, None, Proposal]:
    """Solve the LP with no price rising by more than `reach`, yielding work as it goes."""
    rows, cells = len(duals.row_price), len(core.cell)
    size = rows + len(duals.price)
    matrix = _Constraints(np.vstack([core.row, rows + core.pairs.T]), size, absent=rows)
    room = np.minimum(np.concatenate([np.full(rows, reach), duals.penalty]), reach) / reach
    cost = np.concatenate([np.minimum(duals.reduced(core), 1e3 * reach) / reach, room])

    x, y = np.full(len(cost), size / len(cost) / 3), np.zeros(size)
    slack = cost + float(np.median(cost[:cells])) + 1e-6
    for _ in range(60):
        with _blas().limit(limits=1):
            if x @ slack < 1e-14 or (factor := matrix.factor(x / slack)) is None:
                break
            x, y, slack = _iterate(matrix, factor, cost, x, y, slack)
        yield 100 * len(cost) + size**3 / 50 + 200_000
    is_cramped = bool((x[cells:][room == 1] > 1e-3).any())
    return Proposal(y[rows:] * reach, float(y.sum()) * reach, is_cramped)


def _iterate(
    matrix: _Constraints, factor: Floats, cost: Floats, x: Floats, y: Floats, slack: Floats
) -> tuple[Floats, Floats, Floats]:
    """One predictor step and its corrector."""
    primal_error, dual_error = 1 - matrix.times(x), cost - matrix.transposed_times(y) - slack

    def newton(wanted: Floats) -> tuple[Floats, Floats, Floats]:
        right = primal_error - matrix.times((wanted - x * dual_error) / slack)
        dy = lapack.dpotrs(factor, right, lower=True)[0]
        dslack = dual_error - matrix.transposed_times(dy)
        return (wanted - x * dslack) / slack, dy, dslack

    dx, _, dslack = newton(-x * slack)
    reached = (x + _longest(x, dx) * dx) @ (slack + _longest(slack, dslack) * dslack)
    centre = (reached / (x @ slack)) ** 3 * (x @ slack) / len(x)
    dx, dy, dslack = newton(centre - x * slack - dx * dslack)
    primal, dual = 0.995 * _longest(x, dx), 0.995 * _longest(slack, dslack)
    return x + primal * dx, y + dual * dy, slack + dual * dslack


def _longest(values: Floats, change: Floats) -> float:
    """The longest step, up to 1, that keeps the values positive."""
    return 1 / max(1.0, float((-change / values).max()))
