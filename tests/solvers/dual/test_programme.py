"""The route for least uses, closing and capacities on every set, against enumeration and HiGHS."""

import pytest

from ambs.solvers.dual.programme import root, search, tree
from tests import oracles, problems
from tests.solvers.dual import paths
from tests.solvers.test_every_kind import EXAMPLES, check, sweep

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def as_if_large(monkeypatch):
    """Small problems are smoothed, start from few tuples, and give nodes LPs of their own."""
    monkeypatch.setattr(root, "_PLAIN_ITEMS", 4)
    for name in ("_FIRST_DEPTH", "_DEPTH", "_SAMPLE_DEPTH"):
        monkeypatch.setattr(root, name, 1)
    monkeypatch.setattr(tree, "_LEAST_SHRUNK", 0)
    monkeypatch.setattr(search, "_PROOF_LEAD", 0)


def is_proved(case, best, seed):
    with paths.taking(["no routes", "pair search"][seed // 3 % 2]):
        result = check(case, best, "dual")
    return result is None or result.status == "optimal"


def test_small_problems_agree_with_enumeration(as_if_large):
    def test(seed):
        case = problems.make(seed, wide=True)
        assert is_proved(case, oracles.by_enumeration(case), seed), case.kind

    sweep(range(EXAMPLES), test)


def test_larger_problems_agree_with_highs(as_if_large):
    def test(seed):
        case = problems.make(seed, larger=True, wide=True)
        if "big-M" not in case.costs:
            assert is_proved(case, oracles.by_highs(case), seed), case.kind

    sweep(range(0, EXAMPLES, 3), test)
