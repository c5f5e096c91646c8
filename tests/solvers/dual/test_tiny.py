"""The route for tiny tasks. AMBS_EXAMPLES lengthens the sweeps."""

import numpy as np
import pytest

import ambs
from ambs.solvers.dual import routes
from tests import oracles, problems
from tests.solvers.dual import paths
from tests.solvers.test_every_kind import EXAMPLES, check, sweep
from tests.test_proof import loss, strained

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def first_route(**settings):
    """This route before the general searches, with no other."""
    own = tuple(route for route in routes.ROUTES if route.name in ("tiny", "programme"))
    return paths.taking("usual", ROUTES=own, **settings)


@pytest.mark.parametrize("nodes", [3, 10**6])
def test_every_kind_is_proved_whether_or_not_the_route_gives_up(nodes):
    def test(seed):
        case = problems.make(seed, wide=seed % 3 == 1)
        with first_route(MOST_TINY_NODES=nodes):
            result = check(case, oracles.by_enumeration(case), "dual")
        if result is not None and "tiny" in result.phases:
            assert result.status == "optimal", case.kind
            is_alone.append(list(result.phases) == ["tiny"])

    is_alone = []
    sweep(range(0, EXAMPLES, 1 if nodes > 3 else 3), test)
    assert len(is_alone) > EXAMPLES / 10
    assert np.mean(is_alone) > 0.95 if nodes > 3 else np.mean(is_alone) < 0.7


def test_huge_costs_and_prices_make_no_false_proof():
    def test(seed):
        case = strained(seed)
        if (best := oracles.by_enumeration(case)) is not None:
            with first_route():
                result = ambs.solve(case.problem, **case.arguments)
            assert result.status != "optimal" or loss(case, result, best) <= 1e-10, case.kind

    sweep(range(0, EXAMPLES, 2), test)


@pytest.mark.parametrize("scale", [1e-300, 1e-14, 1, 1e140])
def test_costs_of_any_size_are_told_apart(scale):
    costs = np.random.default_rng(0).normal(size=(4, 4, 4))
    result = ambs.solve(costs * scale)
    assert result.status == "optimal" or scale > 2**53  # Such floats are whole, and ties exact.
    assert result.tuples.tolist() == ambs.solve(costs, "milp").tuples.tolist()


@pytest.mark.parametrize("n", [3, 5])
@pytest.mark.parametrize("divisor", [1, 7])
def test_a_small_cube_needs_no_table(n, divisor):
    costs = np.random.default_rng(n).integers(0, 101, (n, n, n)) / divisor
    result = ambs.solve(costs)
    assert (result.status, list(result.phases)) == ("optimal", ["tiny"])
    assert result.cost == pytest.approx(ambs.solve(costs, "milp").cost)
