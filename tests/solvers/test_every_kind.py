"""Every kind of problem against the oracles. AMBS_EXAMPLES lengthens the sweeps."""

import os
from importlib.util import find_spec

import pytest

import ambs
from tests import oracles, problems

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EXAMPLES = int(os.environ.get("AMBS_EXAMPLES", 224))
METHODS = [
    "dual",
    "milp",
    pytest.param("cpsat", marks=pytest.mark.skipif(not find_spec("ortools"), reason="needs peers")),
]


def check(case, best, method, **settings):
    """Solve a case, and hold the result to the best worth."""
    if best is None:
        cure = "min_use|most" if case.least else "pairs" if case.problem.teams else 'match="most"'
        with pytest.raises(ambs.InfeasibleError, match=cure):
            ambs.solve(case.problem, method, **case.arguments, **settings)
        return None
    result = ambs.solve(case.problem, method, **case.arguments, **settings)
    count, total = oracles.worth(case, [case.members(match) for match in result.matches])
    is_whole = case.costs in ("whole", "ties", "negative", "big-M")
    error = 0 if is_whole else 1e-6 + 1e-11 * abs(best[1])
    assert abs(case.sign * result.cost - total) <= error
    assert (count, total + error) >= best
    if case.counts_first:
        assert not result.count_proved or count == best[0]
    else:
        assert result.count_proved is None
    if count == best[0] and result.bound is not None:
        assert case.sign * result.bound <= best[1] + error
    if result.status == "optimal":
        assert result.bound == result.cost and result.count_proved is not False
        assert count == best[0] and total <= best[1] + error
    return result


def sweep(seeds, test):
    for seed in seeds:
        try:
            test(seed)
        except (Exception, pytest.fail.Exception) as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.parametrize("wide", [False, True], ids=["plain", "wide"])
@pytest.mark.parametrize("method", METHODS)
def test_cost_bound_and_status_agree_with_enumeration(method, wide):
    def test(seed):
        case = problems.make(seed, wide=wide)
        result = check(case, oracles.by_enumeration(case), method)
        # A general-purpose solver's tolerance can hide the ordinary costs beside a big M.
        if result is not None and (method == "dual" or "big-M" not in case.costs):
            assert result.status == "optimal", case.kind

    sweep(range(EXAMPLES), test)


@pytest.mark.parametrize("wide", [False, True], ids=["plain", "wide"])
@pytest.mark.parametrize("method", METHODS)
def test_larger_problems_agree_with_highs(method, wide):
    def test(seed):
        case = problems.make(seed, larger=True, wide=wide)
        if "big-M" not in case.costs:
            result = check(case, oracles.by_highs(case), method)
            assert result is None or result.status == "optimal", case.kind

    sweep(range(0, EXAMPLES, 5), test)


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_survives_a_run_with_no_time(method):
    def test(seed):
        case = problems.make(seed, wide=seed % 9 == 0)
        if "big-M" not in case.costs and (best := oracles.by_enumeration(case)) is not None:
            start, seen = ambs.solve(case.problem, "milp", **case.arguments), []
            result = check(case, best, method, warm_start=start, time_limit=0, progress=seen.append)
            assert result.cost == pytest.approx(start.cost)
            assert tuple(seen) == result.history

    sweep(range(0, EXAMPLES, 3), test)


@pytest.mark.parametrize("wide", [False, True], ids=["plain", "wide"])
def test_the_two_oracles_agree(wide):
    def test(seed):
        case = problems.make(seed, wide=wide)
        if "big-M" not in case.costs:
            best = oracles.by_enumeration(case)
            assert oracles.by_highs(case) == (best and pytest.approx(tuple(map(float, best))))

    sweep(range(0, EXAMPLES, 5), test)
