"""How far apart the closest candidates are, for a user whose points have made no match."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ambs.arrays import Floats, Ints
from ambs.problem import Problem
from ambs.problem.metrics import Space
from ambs.problem.pair_limits import Cloud, PairLimits

_MOST_COORDINATES, _MOST_CALLS = 2**22, 2**14
"""What a search may look at, in some tens of milliseconds: compiled, and with a user's function."""

_MOST_TREE_AXES = 8
"""With more coordinates, a tree finds the nearest points little faster than a scan."""

_MOST_TREE_POINTS = 2**22
"""The points that the trees of all the sets may hold together, in about a second."""

_DIGITS = 4


class Closest(NamedTuple):
    """A clause about the closest candidates, and whether they break a limit of the problem."""

    words: str
    are_forbidden: bool


class _Group(NamedTuple):
    """Points that could be a match, were they closer. No group is closer if it `is_closest`."""

    points: Ints
    is_closest: bool


def closest_candidates(problem: Problem, size: int, item: int | None = None) -> Closest | None:
    """Say how close `size` points come to being a match, and which limits they break.

    If an `item` is given, by its number set after set, it is one of them. None without points.
    """
    if (cloud := problem.source.cloud) is None or len(cloud.space.points) < size:
        return None
    order, whose = np.concatenate(cloud.sets), "" if item is None else " for it"
    anchor = None if item is None else int(order[item])
    if _do_strata_forbid(cloud, size, anchor):
        return Closest(f"no {size:,} candidates{whose} agree in the columns of exact", True)
    group = _closest(cloud, size, anchor) or _closest_by_calipers(cloud, size, anchor)
    if group is None:
        return None
    which = whose if group.is_closest else f"{whose} that were found"
    facts, are_forbidden = _facts(cloud, group.points, problem.threshold)
    if size > 2:
        return Closest(f"the closest {size:,} candidates{which} {facts}", are_forbidden)
    labels = [label for each in problem.labels[: len(cloud.sets)] for label in each]
    one, other = (labels[at] for at in np.flatnonzero(np.isin(order, group.points)))
    return Closest(f"the closest candidates{which}, {one!r} and {other!r}, {facts}", are_forbidden)


def _facts(cloud: Cloud, points: Ints, threshold: float | None) -> Closest:
    space, _, limits = cloud
    one, other = points[np.array(np.triu_indices(len(points), 1))]
    span, most = space.paired(one, other).max(), "up to " if len(points) > 2 else ""
    words = f"are {most}{_shown(span)} apart"
    if (limit := limits.max_distance) is not None and span > limit:
        words = f"are {most}{_shown(span, limit)} apart (max_distance is {limit:.12g})"
    elif threshold is not None:
        words += f" (threshold is {threshold:.12g})"
    for caliper in limits.calipers:
        if not caliper.allows(one, other).all():
            difference = _shown(np.ptp(caliper.values[points]), caliper.width)
            words += f" and differ by {most}{difference} in {caliper.name}"
            words += f" (its caliper is {caliper.width:.12g})"
    return Closest(words, len(limits.allowed(space, one, other)[0]) < len(one))


def _rivals(cloud: Cloud) -> Ints:
    """A number for each point. Two with the same cannot be in one match."""
    numbers = np.arange(len(cloud.space.points))
    if len(cloud.sets) > 1:
        for number, rows in enumerate(cloud.sets):
            numbers[rows] = number
    return numbers


def _do_strata_forbid(cloud: Cloud, size: int, anchor: int | None) -> bool:
    if (strata := cloud.limits.strata) is None:
        return False
    _, distinct = np.unique(
        strata.astype(np.int64) * len(strata) + _rivals(cloud), return_index=True
    )
    largest = np.bincount(strata[distinct])
    return bool((largest.max() if anchor is None else largest[strata[anchor]]) < size)


def _shown(value: float, limit: float = -math.inf) -> str:
    """A value in a few digits, with all its whole ones, and enough to show it above a limit."""
    texts = (f"{value:.{n}g}" for n in range(max(_DIGITS, len(f"{value:.0f}")), 17))
    return next((text for text in texts if float(text) > limit), str(value))


def _closest_by_calipers(cloud: Cloud, size: int, anchor: int | None) -> _Group | None:
    """The group that is closest to meeting the calipers, whatever its distances."""
    if not cloud.limits.calipers:
        return None
    sides = np.column_stack([caliper.scaled() for caliper in cloud.limits.calipers])
    boxes = Cloud(Space(sides, "chebyshev"), cloud.sets, PairLimits(cloud.limits.strata))
    group = _closest(boxes, size, anchor)
    if group is None:
        return None
    meets_calipers = np.ptp(sides[group.points], axis=0).max() <= 1
    return group._replace(is_closest=group.is_closest and not meets_calipers)


def _closest(cloud: Cloud, size: int, anchor: int | None) -> _Group | None:
    """Grow a group within the strata and calipers from each of as many points as time allows."""
    space, count = cloud.space, len(cloud.space.points)
    work = _MOST_COORDINATES // space.points.shape[1] if space.is_compiled else _MOST_CALLS
    room = max(1, work // (count * (size - 1)))
    anchors, is_closest = np.arange(count) if anchor is None else np.array([anchor]), size == 2
    if len(anchors) > room:
        gaps = _gaps(cloud)
        is_closest &= gaps is not None and not cloud.limits.calipers
        anchors = anchors[:: count // room] if gaps is None else np.argsort(gaps, kind="stable")
    groups, spans = _grown(cloud, anchors[:room], size)
    return _Group(groups[spans.argmin()], is_closest) if spans.min() < math.inf else None


def _grown(cloud: Cloud, anchors: Ints, size: int) -> tuple[Ints, Floats]:
    """Add to each anchor, in turn, the point that widens its group least. Give groups and spans."""
    space, _, limits = cloud
    everybody, rivals = np.arange(len(space.points)), _rivals(cloud)
    members, spans = [anchors], np.full(len(anchors), -math.inf)
    reach = np.full((len(anchors), len(everybody)), -math.inf)
    while len(members) < size:
        last = members[-1][:, None]
        np.maximum(reach, space.all_pairs(members[-1], everybody), out=reach)
        reach[rivals[last] == rivals] = math.inf
        if limits.strata is not None:
            reach[limits.strata[last] != limits.strata] = math.inf
        for caliper in limits.calipers:
            reach[~caliper.allows(last, everybody)] = math.inf
        members.append(reach.argmin(axis=1))
        spans = np.maximum(spans, reach.min(axis=1))
    return np.column_stack(members), spans


def _gaps(cloud: Cloud) -> Floats | None:
    """Rank each point by its nearest in its stratum and a later set. None if no tree can tell."""
    space, sets, limits = cloud
    count, axes = space.points.shape
    if space.tree_norm is None or axes > _MOST_TREE_AXES or count * len(sets) > _MOST_TREE_POINTS:
        return None
    points, p = space.points, space.tree_norm.p
    apart = 2 * np.linalg.norm(np.ptp(points, axis=0), p) + 1
    if limits.strata is not None:
        points = np.column_stack([points, 2 * apart * limits.strata])
    gaps = np.full(count, math.inf)
    for s, rows in enumerate(sets[:-1] or sets):
        # Equal points would share one leaf, which each of them would then have to scan.
        later = np.concatenate(sets[s + 1 :] or sets)
        places, repeats = np.unique(points[later], axis=0, return_counts=True)
        tree = KDTree(places, balanced_tree=False)
        found, at = tree.query(points[rows], 2, p=p, distance_upper_bound=apart)
        if len(sets) == 1:  # The nearest is the point itself.
            gaps[rows] = np.where(repeats[at[:, 0]] > 1, 0, found[:, 1])
        else:
            gaps[rows] = found[:, 0]
    return gaps
