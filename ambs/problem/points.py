"""Problems given as one row for each item, in which a pair costs its distance."""

import math
import traceback
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ambs.arrays import Ints
from ambs.checks import check_number
from ambs.errors import InputError
from ambs.problem import distances, teams
from ambs.problem.contents import Contents, axis_names
from ambs.problem.costs import most_sets_with_tables, size_limit
from ambs.problem.matrices import Matrix
from ambs.problem.metrics import Metric, Space
from ambs.problem.pair_count import FEWER_PAIRS
from ambs.problem.pair_limits import Caliper, PairLimits, checked_max_distance
from ambs.problem.roster import Roster
from ambs.problem.sources import Pairs, Points, tables
from ambs.problem.sources.tables import Table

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
    if threshold is not None:
        check_number("threshold", threshold, least=0)
        if math.isinf(threshold := float(threshold)):
            raise InputError('threshold must be finite; to match all that can be, set match="most"')
    points, sets, named = roster.points, roster.sets, roster.labels
    members = list(sets.values())
    space = Space(points, metric)
    by_set = tuple(points[rows] for rows in members)
    if limits.allow_all and threshold is None and _needs_no_tables(space, members):
        source = Points(space.only(np.concatenate(members)), list(map(len, members)))
        _check_costing(source)
        return Contents(source, named, axis_names(list(sets)), points=by_set)
    if len(sets) > most_sets_with_tables():
        raise InputError(
            f"there are {len(sets):,} sets, and the size limit allows a table for every two of "
            f"{most_sets_with_tables():,}; no table is needed without exact and max_distance, for "
            f"sets of up to {_LARGEST_SET_OF_POINTS} items, with a metric such as euclidean, "
            "sqeuclidean, cityblock or cosine"
        )
    try:
        pairs = distances.measure(space, members, limits)
        for costs in tables.all_values(pairs.values()) if threshold else ():
            costs -= threshold
        if len(sets) == 1:
            made = _teams(pairs[0, 0], size, count)
            return made._replace(labels=named * len(made.axes), points=by_set, threshold=threshold)
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # They hold the unfinished tables.
        raise InputError(f"the points have more pairs than fit in memory; {FEWER_PAIRS}") from None
    axes = axis_names(list(sets))
    return Contents(Pairs(pairs, len(sets)), named, axes, points=by_set, threshold=threshold)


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


def _teams(costs: Table, size: int | None, count: int | None) -> Contents:
    try:
        return teams.of_matrix(Matrix("the distances", costs), size, count=count)
    except teams.AsymmetryError:
        raise InputError("teams need a metric that is the same in both directions") from None
