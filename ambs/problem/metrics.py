"""SciPy's metrics and haversine, each with one name and one formula, whatever the points."""

import copy
import inspect
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial import distance

from ambs.arrays import Floats, Ints
from ambs.errors import InputError, unknown

Metric: TypeAlias = str | Callable[..., float]

_ALIASES = {
    "chebyshev": ("chebychev", "cheby", "cheb", "ch"),
    "cityblock": ("cblock", "cb", "c", "manhattan"),
    "correlation": ("co",),
    "cosine": ("cos",),
    "euclidean": ("euclid", "eu", "e"),
    "hamming": ("matching", "hamm", "ha", "h"),
    "jaccard": ("jacc", "ja", "j"),
    "jensenshannon": ("js",),
    "mahalanobis": ("mahal", "mah"),
    "minkowski": ("pnorm", "mi", "m"),
    "seuclidean": ("se", "s"),
    "sqeuclidean": ("sqeuclid", "sqe"),
}
"""`cdist` takes these too, apart from manhattan, but does not publish them."""

_BOOLEAN = (
    *("dice", "jaccard", "kulczynski1", "rogerstanimoto"),
    *("russellrao", "sokalmichener", "sokalsneath", "yule"),
)

_EARTH_RADIUS = 6371.0088
"""The mean radius in kilometres, the unit of haversine."""

_SINGULAR = 1e-12
"""Columns are dependent if their correlation matrix has an eigenvalue below this."""

_COORDINATES_PER_STEP, _DISTANCES_PER_STEP = 2**18, 2**16
"""Differences of points, and their distances, are taken in steps that fit the processor's cache."""

_PAIRS_PER_CALL = 32
"""`cdist` measures a square of this side in about the time that it takes to call it."""


class Norm(NamedTuple):
    """A metric that is a power of a p-norm, and so suits a tree search."""

    p: float
    power: int = 1


_NORMS = {
    "euclidean": Norm(2),
    "minkowski": Norm(2),
    "sqeuclidean": Norm(2, 2),
    "cityblock": Norm(1),
    "chebyshev": Norm(math.inf),
}


class Space:
    """Points under a metric, in coordinates in which a norm serves, if there are any.

    With a `norm`, a distance is ``factor * norm ** power`` of the difference between two `points`,
    and none is above the `diameter`. With a `tree_norm`, it at least grows with that norm.
    `name` is the metric's full name, or None for a user's function.
    """

    def __init__(self, points: Floats, given: Metric) -> None:
        metric = _resolved(given, points)
        self._name = getattr(given, "__name__", given)
        self.name = metric if isinstance(metric, str) else None
        self.factor, self._is_arc = 1.0, metric == "haversine"
        if self._is_arc:
            points, metric, self.factor = _on_sphere(points), "euclidean", 2 * _EARTH_RADIUS
        elif metric in ("mahalanobis", "seuclidean"):
            points, metric = _whitened(points, metric), "euclidean"
        elif metric in ("cosine", "correlation"):
            # Between unit vectors, 1 - cos is half the squared distance.
            points, metric, self.factor = _unit_vectors(points, metric), "sqeuclidean", 0.5
        elif metric in _BOOLEAN:
            _check_boolean(points, metric)
        self.points, self.metric = points, metric
        self.is_compiled = isinstance(metric, str)
        self.tree_norm = _NORMS.get(metric) if isinstance(metric, str) else None
        self.norm = None if self._is_arc else self.tree_norm
        self.diameter = math.inf
        if self.norm is not None and len(points):  # A tree fails if its diagonal overflows.
            corners = points.min(axis=0, keepdims=True), points.max(axis=0, keepdims=True)
            self.diameter = self._measured(*corners).item()

    @property
    def is_squared(self) -> bool:
        """Whether a distance is a multiple of the squared Euclidean one."""
        return self.norm == Norm(2, 2)

    @property
    def has_whole_distances(self) -> bool:
        """Whether the coordinates are whole numbers, and the metric is sure to keep them so."""
        takes_root = self.norm == Norm(2) and self.points.shape[1] > 1
        if self.norm is None or takes_root or self.factor != 1:
            return False
        return bool((self.points == np.floor(self.points)).all())

    @property
    def least_detour(self) -> float:
        """The way through a third point is at least this share of the direct distance.

        For a metric that is never negative.
        """
        return 0.0 if self.tree_norm is None else 2.0 ** (1 - self.tree_norm.power)

    @property
    def paired_waste(self) -> int:
        """How many distances `paired` measures for each that it returns."""
        return _PAIRS_PER_CALL if self.is_compiled and self.tree_norm is None else 1

    def radius(self, length: float) -> float:
        """The `tree_norm` of the difference between two points at this distance."""
        assert self.tree_norm is not None
        if self._is_arc:
            return 2 * math.sin(min(length / self.factor, math.pi / 2))
        return (length / self.factor) ** (1 / self.tree_norm.power)

    def only(self, rows: Ints) -> "Space":
        """Some of the points, in this order, at the same distances."""
        other = copy.copy(self)
        other.points = self.points[rows]
        return other

    def within(self, rows: Ints) -> Floats:
        """The upper triangle of `all_pairs` of some points with themselves, row by row."""
        return self.factor * self._bent(distance.pdist(self.points[rows], self.metric))

    def sums_with_later(self, rows: Ints) -> Floats:
        """The sum of each row of the triangle `within` some points, which is never held whole."""
        points, sums = self.points[rows], np.empty(len(rows))
        step = max(1, _DISTANCES_PER_STEP // len(rows))
        for first in range(0, len(rows), step):
            block = distance.cdist(points[first : first + step], points[first:], self.metric)
            block[:, : len(block)] = np.triu(block[:, : len(block)], 1)
            sums[first : first + step] = self._bent(block).sum(axis=1)
        return self.factor * sums

    def all_pairs(self, rows: Ints, columns: Ints) -> Floats:
        """The distance from each of some points to each of some others."""
        return self._measured(self.points[rows], self.points[columns])

    def paired(self, rows: Ints, columns: Ints) -> Floats:
        """The diagonal of `all_pairs`, to the last bit."""
        width = self.points.shape[1]
        if self.tree_norm is not None:
            step = max(1, _COORDINATES_PER_STEP // width)
        else:
            step = self.paired_waste
        distances = np.empty(len(rows))
        for start in range(0, len(rows), step):
            part = slice(start, start + step)
            one, other = self.points.take(rows[part], 0), self.points.take(columns[part], 0)
            if self.tree_norm is None:
                distances[part] = self._measured(one, other).diagonal()
            else:
                distances[part] = self._measured(np.zeros((1, width)), one - other)[0]
        return distances

    def _bent(self, lengths: Floats) -> Floats:
        """For haversine, turn chords of the unit sphere into half their angles, in place."""
        if self._is_arc:
            lengths /= 2
            np.arcsin(np.minimum(lengths, 1, out=lengths), out=lengths)
        return lengths

    def _measured(self, one: Floats, other: Floats) -> Floats:
        distances = self._bent(distance.cdist(one, other, self.metric))
        if self.factor != 1:
            distances *= self.factor
        if not np.isfinite(distances.max(initial=0) + distances.min(initial=0)):
            raise InputError(f"the metric {self._name} is not finite for some of these points")
        return distances


def _resolved(metric: Metric, points: Floats) -> Metric:
    """The full name of one of SciPy's metrics, however it is given, or else the user's function."""
    if callable(metric):
        name = _full_name(getattr(metric, "__name__", ""))
        if metric is not getattr(distance, name, None):
            return _own_function(metric, name, points)
    elif isinstance(metric, str):
        name = _full_name(metric.lower().removeprefix("test_"))
    else:
        raise InputError(f"metric must be a name or a function, not {metric!r}")
    if name != "haversine" and not _is_known(name):
        known = [*filter(_is_known, distance.__all__), "haversine", "manhattan"]
        raise unknown("metric", name, sorted(known))
    return name


def _full_name(name: str) -> str:
    return next((full for full, aliases in _ALIASES.items() if name in aliases), name)


def _is_known(name: str) -> bool:
    try:
        distance.cdist(np.eye(2), np.ones((1, 2)), name)
    except ValueError:
        return False
    return hasattr(distance, name)


def _own_function(function: Callable[..., float], name: str, points: Floats) -> Metric:
    """Hide a function's name from `cdist`, which treats it as its own metric of that name.

    It would pass the spread of each table apart, or turn all numbers into true and false.
    """
    if name in _BOOLEAN and _is_boolean(points):
        return function
    if name == "seuclidean" and "V" in inspect.signature(function).parameters:
        return partial(function, V=points.var(axis=0, ddof=1))
    if name == "mahalanobis" and "VI" in inspect.signature(function).parameters:
        return partial(function, VI=np.linalg.pinv(np.atleast_2d(np.cov(points.T))))
    return partial(function)


def _is_boolean(points: Floats) -> bool:
    return bool(np.isin(points, (0, 1)).all())


def _check_boolean(points: Floats, metric: object) -> None:
    """SciPy defines only `jaccard` on other numbers: a count that is not 0 means "present"."""
    are_counts = points.min(initial=1) == 0 and (points == points.round()).all()
    if not _is_boolean(points) and not (metric == "jaccard" and are_counts):
        row, column = np.argwhere(~np.isin(points, (0, 1)))[0]
        raise InputError(
            f"the metric {metric} compares columns of 0 and 1, but row {row} has "
            f"{points[row, column]:g}; convert the columns, or use hamming for categories and "
            "euclidean for amounts"
        )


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


def _on_sphere(degrees: Floats) -> Floats:
    if degrees.shape[1] != 2:
        raise InputError(
            "haversine takes two columns in on, latitude and then longitude, in degrees, not "
            f"{degrees.shape[1]}"
        )
    latitude, longitude = np.radians(degrees.T)
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _unit_vectors(points: Floats, metric: object) -> Floats:
    if metric == "correlation":
        points = points - points.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    if not lengths.all():
        raise InputError(f"the metric {metric} is not defined for row {int(lengths.argmin())}")
    return points / lengths
