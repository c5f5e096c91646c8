"""Cost, bound and status against enumeration and HiGHS.

Set AMBS_EXAMPLES for a longer sweep.
"""

import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ambs
from tests.solvers.dual import cases, paths

pytestmark = pytest.mark.filterwarnings("ignore:nothing is matched")

EXAMPLES = int(os.environ.get("AMBS_EXAMPLES", 500))
SEEDS = st.integers(0, 2**32)
GOALS = st.fixed_dictionaries(
    {"maximize": st.booleans(), "unmatched_cost": st.sampled_from([None, None, 0, 7, -3, 0.25])}
)


def examples(share):
    return settings(max_examples=int(EXAMPLES * share), deadline=None, derandomize=True)


def shapes(least, most):
    size = st.integers(least, most)
    return st.one_of(size.map(lambda n: (n, n, n)), st.tuples(size, size, size))


def check(problem, optimum, tolerance, all_at_once, method="dual", **goal):
    """With `all_at_once`, the proof has no head start, so the other strategies take part."""
    with paths.taking("every strategy" if all_at_once else "usual"):
        if optimum is None:
            with pytest.raises(ambs.InfeasibleError):
                ambs.solve(problem, method, **goal)
            return
        result = ambs.solve(problem, method, **goal)
    sign = -1 if goal["maximize"] else 1
    assert result.status == "optimal"
    assert abs(result.cost - optimum) <= tolerance
    assert result.bound == result.lower_bound == result.cost
    bounds = [step.bound for step in result.history if step.bound is not None]
    assert all(sign * (bound - optimum) <= tolerance for bound in bounds)


@examples(0.8)
@given(
    st.sampled_from(list(cases.FAMILIES)),
    shapes(1, 6),
    GOALS,
    st.sampled_from([0, 0, 0.3, 0.8]),
    st.sampled_from(["dual", "dual", "dual", "milp"]),
    st.booleans(),
    SEEDS,
)
def test_every_kind_of_problem_matches_enumeration(
    family, shape, goal, forbidden, method, all_at_once, seed
):
    rng = np.random.default_rng(seed)
    costs = cases.forbid(cases.FAMILIES[family](shape, rng), forbidden, goal["maximize"], rng)
    optimum = cases.enumerated(costs, **goal)
    tolerance = 1e-9 if method == "dual" else 1e-6
    check(costs, optimum, tolerance, all_at_once, method, **goal)
    allowed = np.isfinite(costs)
    if all(allowed.any(axis=others).all() for others in ((0, 1), (0, 2), (1, 2))):
        check(cases.as_list(costs), optimum, tolerance, all_at_once, method, **goal)


@examples(0.3)
@given(st.sampled_from(list(cases.TREACHEROUS)), shapes(2, 6), st.booleans(), st.booleans(), SEEDS)
def test_rounding_never_gives_a_false_proof(family, shape, maximize, all_at_once, seed):
    costs = cases.TREACHEROUS[family](shape, np.random.default_rng(seed))
    optimum = cases.enumerated(costs, maximize)
    tolerance = 0 if costs.dtype.kind == "i" else 2e-15 * abs(optimum)
    check(costs, optimum, tolerance, all_at_once, maximize=maximize)


@examples(0.12)
@given(
    st.sampled_from(list(cases.FAMILIES)),
    shapes(7, 12),
    GOALS,
    st.sampled_from([0, 0, 0.9]),
    st.booleans(),
    SEEDS,
)
def test_every_family_matches_highs(family, shape, goal, forbidden, all_at_once, seed):
    rng = np.random.default_rng(seed)
    costs = cases.forbid(cases.FAMILIES[family](shape, rng), forbidden, goal["maximize"], rng)
    check(costs, cases.cube_by_highs(costs, **goal), 1e-6, all_at_once, **goal)


@examples(0.04)
@given(st.integers(20, 150), GOALS, st.booleans(), SEEDS)
def test_sparse_lists_match_highs(n, goal, all_at_once, seed):
    triples, costs = cases.banded(n, np.random.default_rng(seed), reach=1, degree=2)
    optimum = cases.by_highs(triples, costs, (n, n, n), **goal)
    check(cases.listed(triples, costs), optimum, 1e-9, all_at_once, **goal)


@pytest.mark.parametrize("huge", [np.iinfo(np.int64).max, 1e300, np.finfo(float).max])
def test_the_largest_big_m_does_not_disturb_the_proof(huge):
    costs = np.random.default_rng(0).integers(0, 20, (5, 5, 5)).astype(type(huge))
    costs[1, 2, 3] = huge
    check(costs, cases.enumerated(costs), 0, False, maximize=False)


def test_an_offset_beyond_float64_is_exact():
    costs = 2**62 + np.random.default_rng(0).integers(0, 20, (5, 5, 5))
    check(costs, cases.enumerated(costs), 0, False, maximize=False)


@pytest.mark.parametrize("seed", range(5))
def test_integers_that_float64_cannot_tell_apart_get_a_true_bound(seed):
    costs = np.random.default_rng(seed).integers(0, 20, (4, 4, 4))
    costs[0] += 2**62
    result, optimum = ambs.solve(costs), cases.enumerated(costs)
    assert result.lower_bound <= optimum <= result.cost
    assert result.status == "feasible" or result.cost == optimum
