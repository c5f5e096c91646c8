"""Pair tables of the distances between points."""

import itertools
import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ambs.arrays import Floats, Ints
from ambs.errors import InputError
from ambs.problem import teams
from ambs.problem.costs import size_limit
from ambs.problem.matrices import Matrix
from ambs.problem.metrics import Space
from ambs.problem.pair_count import check_pairs, too_many
from ambs.problem.pair_limits import Cloud, PairLimits
from ambs.problem.sources import Pairs, tables
from ambs.problem.sources.tables import Table

_FEWER_PAIRS = "set or lower max_distance or a caliper, or name more columns in exact"

_BLOCK = 2**22
"""About this many pairs are measured in one step, which bounds the temporary arrays."""

_ROWS_PER_PROBE = 32
"""Points that are neighbours in a tree have about as many partners, so one counts for them all."""

_PROBES = 64
"""So many points tell which of two searches proposes far fewer pairs."""

_FURTHER = 1 + 1e-9
"""The tree looks a little further than it must, so that its rounding decides nothing."""

_Pairs = tuple[Ints, Ints, Floats]


class _Ball(NamedTuple):
    """Coordinates of all points, in whose p-norm no allowed pair is further apart than `radius`."""

    points: Floats
    radius: float
    p: float

    def partners(self, tree: KDTree, points: Floats) -> Ints:
        return tree.query_ball_point(points, self.radius, self.p, return_length=True)


def measure(cloud: Cloud, cure: str = _FEWER_PAIRS) -> dict[tuple[int, int], Table]:
    """A table for each two sets of points, or for a lone set with itself.

    The tables are sparse if the limits may forbid a pair. `cure` is for too many pairs.
    """
    check_pairs(cloud, cure)
    with _within_memory(cure):
        return _tables(cloud, cure)


def as_pairs(measured: dict[tuple[int, int], Table], threshold: float | None, slots: int) -> Pairs:
    """The source whose pairs cost their distance less a threshold. It takes over the tables."""
    if threshold is not None:
        for costs in tables.all_values(measured.values()):
            costs -= threshold
    if (0, 0) not in measured:
        return Pairs(measured, slots)
    try:
        with _within_memory(_FEWER_PAIRS):
            source = teams.of_matrix(Matrix("the distances", measured[0, 0]), slots).source
    except teams.AsymmetryError:
        raise InputError("teams need a metric that is the same in both directions") from None
    assert isinstance(source, Pairs)
    return source


@contextmanager
def _within_memory(cure: str) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # They hold the unfinished tables.
        raise InputError(f"the points have more pairs than fit in memory; {cure}") from None


def _tables(cloud: Cloud, cure: str) -> dict[tuple[int, int], Table]:
    space, sets, limits = cloud
    if limits.allow_all:
        joins = list(itertools.combinations(range(len(sets)), 2)) or [(0, 0)]
        return {(s, t): space.all_pairs(sets[s], sets[t]) for s, t in joins}
    measured: dict[tuple[int, int], Table] = {}
    ball, held = _tightest_ball(space, limits), 0
    for s, rows in enumerate(sets[:-1] or sets):
        first = min(s + 1, len(sets) - 1)  # One search serves all the later sets.
        found: list[_Pairs] = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
        for block in _by_stratum(space, rows, np.concatenate(sets[first:]), limits, ball):
            found.append(block)
            held += len(block[0])
            if held > size_limit():  # No sample can tell a count that is close to the limit.
                raise too_many(f"at least {held:,}", cure)
        row, column, costs = map(np.concatenate, zip(*found, strict=True))
        found.clear()
        made = _by_set((row, column, costs), len(rows), list(map(len, sets[first:])))
        measured |= {(s, t): table for t, table in enumerate(made, first)}
    return measured


def _by_set(pairs: _Pairs, height: int, widths: list[int]) -> Iterator[Table]:
    """Cut pairs whose columns run through several sets into a table for each."""
    row, column, costs = pairs
    if len(widths) == 1:
        yield tables.sparse(row, column, costs, (height, widths[0]))
        return
    above = np.repeat(np.arange(len(widths), dtype=np.int32) * height, widths)
    within = np.concatenate([np.arange(width, dtype=np.int32) for width in widths])
    shape = len(widths) * height, max(widths)
    stack = tables.sparse(above[column] + row, within[column], costs, shape)
    for number, width in enumerate(widths):
        starts = stack.indptr[number * height : (number + 1) * height + 1]
        span = slice(starts[0], starts[-1])
        yield csr_array(
            (stack.data[span], stack.indices[span], starts - starts[0]), (height, width)
        )


def _tightest_ball(space: Space, limits: PairLimits) -> _Ball | None:
    """Where a tree finds the allowed pairs with the fewest others. None if all must be measured."""
    ball = None
    if limits.max_distance is not None and space.tree_norm is not None:
        ball = _Ball(space.points, space.radius(limits.max_distance) * _FURTHER, space.tree_norm.p)
    if not limits.calipers:
        return ball
    sides = [caliper.scaled() for caliper in limits.calipers]
    if ball is None:
        box = _Ball(np.column_stack(sides), _FURTHER, math.inf)
        is_loose = space.paired_waste > 1 and _share_proposed(box) * space.paired_waste > 1
        return None if is_loose else box
    # The box round the ball meets both limits at once, but in many dimensions it is mostly corners.
    unit = ball.radius + 4 * np.spacing(np.abs(ball.points).max(initial=0))
    box = _Ball(np.column_stack([*sides, ball.points / unit]), _FURTHER, math.inf)
    return min(box, ball, key=_share_proposed)


def _share_proposed(ball: _Ball) -> float:
    probes = ball.points[:: 1 + len(ball.points) // _PROBES]
    tree = KDTree(ball.points, balanced_tree=False)
    return float(ball.partners(tree, probes).mean() / tree.n)


def _by_stratum(
    space: Space, rows: Ints, columns: Ints, limits: PairLimits, ball: _Ball | None
) -> Iterator[_Pairs]:
    """Yield, in blocks, the positions and the distances of the allowed pairs."""
    by_column = _members(columns, limits.strata)
    for stratum, some in _members(rows, limits.strata).items():
        if (others := by_column.get(stratum)) is None:
            continue
        if ball is None:
            blocks = _by_scan(space, rows[some], columns[others], limits)
        else:
            blocks = _by_tree(space, rows[some], columns[others], limits, ball)
        for row, column, costs in blocks:
            yield some[row], others[column], costs


def _members(points: Ints, strata: Ints | None) -> dict[int, Ints]:
    """For each stratum, its positions among some points."""
    codes = np.zeros(len(points), int) if strata is None else strata[points]
    order = np.argsort(codes, kind="stable").astype(np.int32)
    values, starts = np.unique(codes[order], return_index=True)
    return dict(zip(values.tolist(), np.split(order, starts[1:]), strict=False))


def _by_scan(space: Space, rows: Ints, columns: Ints, limits: PairLimits) -> Iterator[_Pairs]:
    limit = math.inf if limits.max_distance is None else limits.max_distance
    step = max(1, _BLOCK // len(columns))
    for start in range(0, len(rows), step):
        distances = space.all_pairs(rows[start : start + step], columns)
        is_allowed = distances <= limit
        for caliper in limits.calipers:
            is_allowed &= caliper.allows(rows[start : start + step, None], columns)
        row, column = np.nonzero(is_allowed)
        yield row + start, column, distances[row, column]


def _by_tree(
    space: Space, rows: Ints, columns: Ints, limits: PairLimits, ball: _Ball
) -> Iterator[_Pairs]:
    """The tree only proposes pairs. They are measured as they would be without it."""
    points, tree = ball.points[rows], KDTree(ball.points[columns])
    for block in _blocks(points, tree, ball):
        near = KDTree(points[block]).sparse_distance_matrix(
            tree, ball.radius, ball.p, output_type="ndarray"
        )
        row, column = block[near["i"]], near["j"]
        kept, costs = limits.allowed(space, rows[row], columns[column])
        yield row[kept], column[kept], costs


def _blocks(points: Floats, tree: KDTree, ball: _Ball) -> list[Ints]:
    """Split points into compact blocks, each with about `_BLOCK` partners in the tree."""
    if len(points) * tree.n <= _BLOCK:
        return [np.arange(len(points))]
    order = KDTree(points, balanced_tree=False).indices
    partners = ball.partners(tree, points[order[::_ROWS_PER_PROBE]])
    block_of = np.cumsum(np.repeat(partners, _ROWS_PER_PROBE)[: len(order)]) // _BLOCK
    return np.split(order, np.flatnonzero(np.diff(block_of)) + 1)
