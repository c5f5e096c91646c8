"""Problems given as one row for each item, in which a pair costs its distance."""

import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from ambs.arrays import Ints
from ambs.checks import check_number
from ambs.errors import InputError
from ambs.problem import distances, teams
from ambs.problem.contents import Contents, axis_names
from ambs.problem.costs import most_sets_with_tables, size_limit
from ambs.problem.matrices import Matrix
from ambs.problem.metrics import Metric, Space
from ambs.problem.pair_limits import Caliper, Cloud, PairLimits, checked_max_distance
from ambs.problem.roster import Roster
from ambs.problem.scales import check_columns
from ambs.problem.sources import Points, Source
from ambs.problem.sources.thresholded import Thresholded

_LEAST_SETS_OF_POINTS = 8
"""With fewer sets, the tables are few beside them, and every search starts by building them."""

_LARGEST_SET_OF_POINTS = 512
"""The search of points assigns a whole set between two looks at the clock."""

_SUMMED_PER_COST = 10
"""Distances that are only summed take no memory, so the size limit allows so many times more."""

_LARGEST_DIAMETER = 1e100
"""No sum of distances up to this overflows. Larger ones are checked as entries of tables."""


def of_roster(
    roster: Roster,
    metric: Metric,
    max_distance: float | None,
    widths: Mapping[Hashable, float],
    threshold: float | None,
    size: int | None,
    count: int | None,
) -> Contents:
    """Keep the points, or measure their pairs. `widths` are those of the calipers."""
    calipers = tuple(
        Caliper(name, roster.limited[name], width)
        for name, width in widths.items()
        if width < math.inf
    )
    limits = PairLimits(roster.strata, checked_max_distance(max_distance), calipers)
    threshold, members = _checked_threshold(threshold), list(roster.sets.values())
    cloud = Cloud(Space(roster.points, metric), members, limits)
    check_columns(roster.points, roster.on, cloud.space.name)
    if len(members) > 1:
        source = _source(cloud, threshold, len(members))
        made = Contents(source, roster.labels, axis_names(list(roster.sets)))
    else:
        # A table without pairs is enough to settle the size and the number of the teams.
        no_pairs = Matrix("the distances", csr_array((len(members[0]),) * 2))
        made = teams.of_matrix(no_pairs, size, count=count)
        slots = len(made.axes)
        made = made._replace(source=_source(cloud, threshold, slots), labels=roster.labels * slots)
    return made._replace(points=tuple(roster.points[rows] for rows in members), threshold=threshold)


def _checked_threshold(given: float | None) -> float | None:
    if given is None:
        return None
    check_number("threshold", given, least=0)
    if given > _LARGEST_DIAMETER:
        raise InputError(
            f"threshold must be at most {_LARGEST_DIAMETER:g}; to match all that can be matched, "
            'set match="most"'
        )
    return float(given)


def _source(cloud: Cloud, threshold: float | None, slots: int) -> Source:
    space, sets, limits = cloud
    if limits.allow_all and threshold is None and _needs_no_tables(space, sets):
        source = Points(space.only(np.concatenate(sets)), list(map(len, sets)))
        _check_costing(source)
        source.cloud = cloud
        return source
    if len(sets) > most_sets_with_tables():
        raise InputError(
            f"there are {len(sets):,} sets, and the size limit allows a table for every two of "
            f"{most_sets_with_tables():,}; no table is needed without exact, max_distance, caliper "
            f"and threshold, for sets of up to {_LARGEST_SET_OF_POINTS} items, with a metric such "
            "as euclidean, sqeuclidean, cityblock or cosine"
        )
    if threshold is not None and space.is_compiled and len(space.points) > 1:
        return Thresholded(cloud, threshold, slots, slots)
    pairs = distances.as_pairs(distances.measure(cloud), threshold, slots)
    return dataclasses.replace(pairs, cloud=cloud)


def _needs_no_tables(space: Space, sets: Sequence[Ints]) -> bool:
    """Whether there are many small sets, and the search can measure or hold all their distances."""
    is_wide = len(sets) >= _LEAST_SETS_OF_POINTS and max(map(len, sets)) <= _LARGEST_SET_OF_POINTS
    if space.norm is None:
        return is_wide and space.is_compiled and len(space.points) ** 2 <= size_limit()
    return is_wide and space.diameter <= _LARGEST_DIAMETER


def _check_costing(source: Points) -> None:
    """Refuse sets so many that merely to cost a solution would take far too long."""
    count = source.pairs_in_solution
    if source.measures_each_pair and count > (most := _SUMMED_PER_COST * size_limit()):
        raise InputError(
            f"a solution would sum {count:,} distances, and the size limit allows {most:,}; use "
            "the metric sqeuclidean, which needs no such sum, or set the environment variable "
            "AMBS_MAX_TRIPLES to raise the limit"
        )
