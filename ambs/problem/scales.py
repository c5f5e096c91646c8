"""Whether the columns of some points suit their metric: like scales, or degrees."""

import re
import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from ambs.arrays import Floats
from ambs.errors import InputError

_UNSCALED = ("euclidean", "minkowski", "sqeuclidean", "cityblock", "chebyshev")
"""The metrics that take each column in its own unit."""

_DROWNING_RATIO = 10
"""Beside a column with so many times its spread, another makes 1% of the squared distance."""

_MOST_NAMED = 3

_LATITUDE, _LONGITUDE = {"lat", "latitude"}, {"lon", "long", "lng", "longitude"}
_AXES = {"x", "y", "z", "east", "easting", "north", "northing", *_LATITUDE, *_LONGITUDE}
"""Words in the names of the axes of one space, which share a unit however long or flat it is."""

_TYPED_DECIMALS = 4
"""Degrees close to 0° N, 0° E that have no more decimals are an example; radians have many."""


def check_columns(points: Floats, names: Sequence[Hashable], metric: str | None) -> None:
    """Refuse columns that a metric, given by its full name, cannot take; warn of doubtful ones."""
    message = None
    if metric == "haversine":
        _check_degrees(points, names)
        message = _of_radians(points)
    elif metric in _UNSCALED and len(names) > 1 and len(points) > 1:
        message = _of_drowned_columns(points, names) or _of_degrees(points, names)
    if message is not None:
        warnings.warn(message, stacklevel=4)


def _of_drowned_columns(points: Floats, names: Sequence[Hashable]) -> str | None:
    """A few flat columns among many, such as the corners of images, are no sign of mixed units."""
    with np.errstate(over="ignore", invalid="ignore"):
        spreads = np.array([(column - column[0]).std() for column in points.T])
    order = np.argsort(-spreads, kind="stable")[: np.count_nonzero(spreads)]
    is_gap = spreads[order[:-1]] >= _DROWNING_RATIO * spreads[order[1:]]
    for count in (1 + np.flatnonzero(is_gap[: len(order) // 2])).tolist():
        wide, narrow = ([names[at] for at in part] for part in np.split(order, [count]))
        if drowned := [name for name in narrow if not all(map(_is_axis, (*wide, name)))]:
            return (
                f"{_listed(wide)} {'makes' if count == 1 else 'make'} nearly all of the distance, "
                f"beside {_listed(drowned)}; to weigh the columns alike, set metric to seuclidean "
                "or mahalanobis"
            )
    return None


def _of_degrees(points: Floats, names: Sequence[Hashable]) -> str | None:
    if len(names) != 2:
        return None
    for at, other in ((0, 1), (1, 0)):
        is_named = _words(names[at]) & _LATITUDE and _words(names[other]) & _LONGITUDE
        if is_named and np.abs(points[:, at]).max() <= 90:
            return (
                f"{names[at]} and {names[other]} are measured as if the Earth were flat and all "
                "degrees equally long; for kilometres, set metric to haversine"
            )
    return None


def _check_degrees(points: Floats, names: Sequence[Hashable]) -> None:
    wanted = "haversine takes latitude and then longitude, in degrees"
    if _words(names[0]) & (_LONGITUDE | {"x"}) and _words(names[1]) & (_LATITUDE | {"y"}):
        raise InputError(f"{wanted}; put {names[1]} before {names[0]} in on")
    for name, values, low, high in zip(names, points.T, (-90, -180), (90, 360), strict=True):
        for value in values[(values < low) | (values > high)]:
            raise InputError(f"{wanted}, but {name} has {value:g}, outside {low} to {high}")


def _of_radians(points: Floats) -> str | None:
    may_be_radians = (np.abs(points) <= (np.pi / 2, np.pi)).all()
    if may_be_radians and not np.allclose(points, points.round(_TYPED_DECIMALS), 0, 1e-12):
        return "haversine takes degrees, and these points look like radians; convert them if so"
    return None


def _is_axis(name: Hashable) -> bool:
    return bool(_words(name) & _AXES)


def _words(name: Hashable) -> set[str]:
    """The words of names such as ``centroid_x``, ``X (µm)`` and ``posX``. ``x1`` is one word."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+\d*|[A-Z]+\d*", str(name))}


def _listed(names: Sequence[Hashable]) -> str:
    *first, last = map(str, names)
    if len(names) > _MOST_NAMED:
        first, last = first[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} other columns"
    return f"{', '.join(first)} and {last}" if first else last
