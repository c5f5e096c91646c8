"""Pair tables of the distances between points."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ambs.arrays import Floats, Ints
from ambs.errors import InputError, unknown
from ambs.problem.costs import size_limit
from ambs.problem.sources import tables
from ambs.problem.sources.tables import Table

_BLOCK = 2**22
"""The most pairs that are measured in one step, which bounds the temporary arrays."""

_SINGULAR = 1e-12
"""Columns are dependent if their correlation matrix has an eigenvalue below this."""


class _Norm(NamedTuple):
    """A metric that is ``factor * norm ** power`` for a p-norm, and so suits a tree search."""

    p: float
    power: int = 1
    factor: float = 1


_NORMS = {
    "euclidean": _Norm(2),
    "minkowski": _Norm(2),
    "sqeuclidean": _Norm(2, 2),
    "cityblock": _Norm(1),
    "chebyshev": _Norm(math.inf),
    "cosine": _Norm(2, 2, 0.5),
}

_Pairs = tuple[Ints, Ints, Floats]


class Space:
    """Points under a metric, in coordinates in which a norm serves, if there are any."""

    def __init__(self, points: Floats, metric: str | Callable[..., float]) -> None:
        if not isinstance(metric, str) and not callable(metric):
            raise InputError(f"metric must be a name or a function, not {metric!r}")
        metric = metric.lower() if isinstance(metric, str) else metric
        if metric in ("mahalanobis", "seuclidean"):
            points, metric = _whitened(points, metric), "euclidean"
        elif metric in ("cosine", "correlation"):
            points, metric = _directions(points, metric), "cosine"
        elif isinstance(metric, str):
            try:
                cdist(points[:1], points[:1], metric)
            except ValueError:
                known = [*_NORMS, "mahalanobis", "seuclidean", "correlation", "hamming", "canberra"]
                raise unknown("metric", metric, known) from None
        self._points, self._metric = points, metric
        self._room = size_limit()

    def table(
        self, rows: Ints, columns: Ints, strata: Ints | None, max_distance: float | None
    ) -> Table:
        """The distances between two sets of points: sparse if strata or a limit forbid any."""
        if strata is None and max_distance is None:
            self._hold(len(rows) * len(columns))
            return self._measured(rows, columns)
        strata = np.zeros(len(self._points), int) if strata is None else strata
        found: list[_Pairs] = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
        by_column = _members(strata[columns])
        for stratum, some in _members(strata[rows]).items():
            if (others := by_column.get(stratum)) is not None:
                for row, column, costs in self._near(rows[some], columns[others], max_distance):
                    self._hold(len(costs))
                    found.append((some[row], others[column], costs))
        row, column, costs = map(np.concatenate, zip(*found, strict=True))
        return tables.sparse(row, column, costs, (len(rows), len(columns)))

    def _hold(self, count: int) -> None:
        self._room -= count
        if self._room < 0:
            raise InputError(
                f"the points have more pairs than the size limit of {size_limit():,}; lower "
                "max_distance, or set the environment variable AMBS_MAX_TRIPLES to raise it"
            )

    def _measured(self, rows: Ints, columns: Ints) -> Floats:
        distances = cdist(self._points[rows], self._points[columns], self._metric)
        if not np.isfinite(distances.max(initial=0) + distances.min(initial=0)):
            raise InputError(f"the metric {self._metric} is not finite for some of these points")
        return distances

    def _near(self, rows: Ints, columns: Ints, limit: float | None) -> Iterator[_Pairs]:
        """Yield, in blocks, the positions and the distances of the pairs within `limit`."""
        norm = _NORMS.get(self._metric) if isinstance(self._metric, str) else None
        tree = None if norm is None or limit is None else KDTree(self._points[columns])
        step = max(1, _BLOCK // len(columns))
        for start in range(0, len(rows), step):
            block = rows[start : start + step]
            if tree is None or norm is None or limit is None:
                distances = self._measured(block, columns)
                row, column = np.nonzero(distances <= (math.inf if limit is None else limit))
                yield row + start, column, distances[row, column]
            else:
                near = _by_tree(self._points[block], tree, norm, limit)
                yield near[0] + start, near[1], near[2]


def _by_tree(points: Floats, tree: KDTree, norm: _Norm, limit: float) -> _Pairs:
    # The tree looks a little further, so that its rounding decides nothing.
    radius = (limit / norm.factor) ** (1 / norm.power) * (1 + 1e-9)
    near = KDTree(points).sparse_distance_matrix(tree, radius, norm.p, output_type="ndarray")
    row, column, costs = near["i"], near["j"], near["v"]
    if norm.power == 2:
        costs = norm.factor * sum(
            (mine[row] - theirs[column]) ** 2
            for mine, theirs in zip(points.T, tree.data.T, strict=True)
        )
    within = costs <= limit
    return row[within], column[within], costs[within]


def _members(strata: Ints) -> dict[int, Ints]:
    order = np.argsort(strata, kind="stable").astype(np.int32)
    values, starts = np.unique(strata[order], return_index=True)
    return dict(zip(values.tolist(), np.split(order, starts[1:]), strict=False))


def _whitened(points: Floats, metric: object) -> Floats:
    """Coordinates with unit variance over all points and, for Mahalanobis, no correlation."""
    if len(points) < 2 or (np.ptp(points, axis=0) == 0).any():
        raise InputError(f"{metric} needs every column of on to vary; leave out one that does not")
    scaled = (points - points.mean(axis=0)) / points.std(axis=0, ddof=1)
    if metric == "seuclidean":
        return scaled
    correlation = scaled.T @ scaled / (len(points) - 1)
    if np.linalg.eigvalsh(correlation)[0] < _SINGULAR:
        raise InputError("mahalanobis needs independent columns; leave one of them out of on")
    return solve_triangular(np.linalg.cholesky(correlation), scaled.T, lower=True).T


def _directions(points: Floats, metric: object) -> Floats:
    if metric == "correlation":
        points = points - points.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    if not lengths.all():
        raise InputError(f"the metric {metric} is not defined for row {int(lengths.argmin())}")
    return points / lengths
