"""No size is a cliff: on either side of each threshold, counted work differs by at most 3 times.

Two problems of nearly one size can differ far more by chance. So each problem is solved twice, with
the threshold just above it and just below it, and the work is summed over a few seeds. Problems are
of the threshold's own size where that is quick, and otherwise the threshold is moved to them.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import ambs
from ambs.solvers.dual import settings
from tests.solvers.dual import cases, paths

PACKING = {"maximize": True, "unmatched_cost": 0}


def array(*shape, allowed=1):
    return lambda rng: np.where(rng.random(shape) < allowed, rng.integers(0, 1000, shape), np.inf)


def clouds(n, sets=3, caliper=np.inf, strata=1):
    def make(rng):
        points = rng.random((sets, n * strata, 2)) + 9 * (np.arange(n * strata) // n)[:, None]
        tables = {
            (f"s{s}", f"s{t}"): cdist(points[s], points[t]) for s, t in combinations(range(sets), 2)
        }
        gated = {pair: np.where(each < caliper, each, np.inf) for pair, each in tables.items()}
        return ambs.Problem.from_pairwise(gated)

    return make


def scattered(rows, degree):
    def make(rng):
        drawn = rng.integers(0, rows, (degree * rows, 3))
        triples = np.unique(np.vstack([drawn, np.indices((rows, 3))[0]]), axis=0)
        return cases.listed(triples, rng.integers(1, 100, len(triples)))

    return make


def blocks(count, n):
    def make(rng):
        block, *within = np.indices((count, n, n, n)).reshape(4, -1)
        return cases.listed((n * block + within).T, rng.integers(0, 1000, len(block)))

    return make


def band(rows):
    return lambda rng: cases.listed(*cases.banded(rows, rng))


def bands(count, rows):
    def make(rng):
        triples, costs = zip(*(cases.banded(rows, rng) for _ in range(count)), strict=True)
        apart = [each + rows * at for at, each in enumerate(triples)]
        return cases.listed(np.vstack(apart), np.concatenate(costs))

    return make


def tracking(rows):
    return lambda rng: ambs.load(f"tracking_n{rows}_s{rng.integers(100)}")


class Threshold(NamedTuple):
    """Two values of a setting, with a problem between them. `given` are other settings.

    Unless `changes_search`, the work may be just the same, as where a weight has hardly faded.
    """

    name: str
    sides: tuple[float, float]
    make: Callable
    goal: dict = {}  # noqa: RUF012
    given: dict = {}  # noqa: RUF012
    seeds: int = 3
    changes_search: bool = True


_UNLISTED, _NO_ROUTES = {"MOST_LISTED": 0}, {"ROUTES": ()}
_ONLY_SWAPS = {"CORES_PER_FIT": 1e9}
THRESHOLDS = [
    Threshold("MOST_ENUMERATED", (20, 750), array(3, 3, 3), given={"ROUTES": ()}),
    Threshold("MOST_TINY_TUPLES", (999, 1000), array(10, 10, 10)),
    Threshold("MOST_OUTRIGHT", (999, 1000), array(10, 10, 10), given=_NO_ROUTES),
    Threshold("LEAST_WORTH_THINNING", (1023, 1024), array(32, 32), given=_NO_ROUTES),
    Threshold("THIN_ARRAY", (0.09, 0.11), array(24, 24, 24, allowed=0.1)),
    Threshold("THIN_TABLE", (0.4, 0.6), clouds(60, caliper=0.51), given=_UNLISTED),
    Threshold("MOST_LISTED", (80**3 - 1, 80**3), clouds(80)),
    Threshold("LISTED_PIECES", (8, 9), clouds(20, caliper=2, strata=9), {}, {"MOST_LISTED": 8000}),
    Threshold("TABLES_PER_PIECE", (5, 6), clouds(14, sets=4), given={"MOST_LISTED": 14**4}),
    Threshold("LEAST_PIECE", (3000, 5000), bands(3, 820), seeds=1),
    Threshold("LEAST_PIECE", (16**3, 16**3 + 1), blocks(3, 16), changes_search=False),
    Threshold("SIMPLEX_DEPTH", (15, 16), blocks(30, 4)),
    Threshold("MOST_DESCENT_SHARE", (0, 1), clouds(20, sets=20), {"gap": 0.15}, _ONLY_SWAPS),
    Threshold("MOST_GAINS", (0, 2**24), clouds(40, sets=4, caliper=0.4), {"gap": 0.05}, _UNLISTED),
    Threshold(
        "MOST_TURNED", (3 * 60**2 - 1, 3 * 60**2), clouds(60), given=_UNLISTED, changes_search=False
    ),
    Threshold("DENSE_ROW", (250, 350), scattered(30, 360)),
    Threshold("LEAST_LONG_ROWS", (60, 61), band(60), seeds=6),
    Threshold("LEAST_LONG_ROWS", (60, 61), scattered(60, 4), PACKING, seeds=6),
    Threshold("MOST_BREADTH", (20, 21), band(600), seeds=1, changes_search=False),
    Threshold(
        "MOST_INTERIOR_ITEMS",
        (450, 451),
        array(420, 15, 15),
        {"capacity": {"j": 31, "k": 31}},
        _NO_ROUTES,
        seeds=1,
    ),
    Threshold("SMOOTHING_WORK_PER_ITEM", (1.8e5, 2.2e5), clouds(125), {"gap": 0.001}),
    Threshold(
        "WORK_PER_SPARSE_ASSIGNMENT",
        (-1e5, 150**2),
        clouds(150, caliper=0.15),
        {"unmatched_cost": 0.2},
        _UNLISTED,
    ),
    Threshold("MOST_PROOF_ROWS", (33, 34), array(34, 34, 34)),
    Threshold("MOST_BEAM_ROWS", (59, 60), array(60, 60, 60), {"gap": 0.6}),
    Threshold(
        "REINFORCED_ROWS",
        (400, 401),
        scattered(400, 5),
        PACKING | {"gap": 0.02},
        {"MOST_BREADTH": 1},
    ),
    Threshold("MOST_WEIGHED_WIDTH", (4, 5), array(*[6] * 6)),
    Threshold(
        "MOST_TREE_WORDS", (300 * 976, 300 * 977), tracking(300), given={"MOST_BREADTH": 1}, seeds=1
    ),
    Threshold("MOST_CORE", (6 * 73 - 1, 6 * 73), array(24, 24, 24)),
]

NOT_SIZES = {
    *("LEAST_MOVE_SHARE", "LEAST_PIECE_SHARE", "LEAST_SHARE", "LEAST_SHARED_ROUND"),
    *("MOST_TINY_NODES", "MOST_SWEEPS", "MOST_SHORTLIST_SHARE", "MOST_TEMPTED"),
    *(
        "MOST_BEAM_LINES",
        "MOST_BEAM_NODES",
        "MOST_GIVEN_UP",
        "MOST_MUSCLE",
        "MOST_LOOSE",
        "MOST_LEAD_OF_THREE",
    ),
    *(
        "MOST_RESIDUALS",
        "MOST_SMOOTHING_ROUNDS",
        "MOST_REGION_GAPS",
        "LEAST_REDONE",
        "LEAST_WEIGHT",
    ),
}
"""These limit what a strategy does, and not which problems it takes."""


def outcomes(threshold, value):
    with paths.taking("usual", **threshold.given | {threshold.name: value}):
        for seed in range(threshold.seeds):
            problem = threshold.make(np.random.default_rng(seed))
            result = ambs.solve(problem, time_limit=20, **threshold.goal)
            assert result.gap <= threshold.goal.get("gap", 0)
            yield result.counts["work"]


@pytest.mark.parametrize("threshold", THRESHOLDS, ids=lambda threshold: threshold.name)
def test_work_is_alike_on_both_sides(threshold):
    less, more = sorted(sum(outcomes(threshold, value)) for value in threshold.sides)
    assert more <= 3 * less
    assert less < more or not threshold.changes_search, "the problem is not between the sides"


def test_every_threshold_is_tested():
    limits = {name for name in vars(settings) if name.startswith(("MOST_", "LEAST_", "THIN_"))}
    assert limits - NOT_SIZES <= {threshold.name for threshold in THRESHOLDS}
