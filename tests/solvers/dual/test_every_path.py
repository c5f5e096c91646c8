"""Every kind of problem, down every path of the solver. AMBS_EXAMPLES lengthens the sweep."""

import pytest

from tests import oracles, problems
from tests.solvers.dual import paths
from tests.solvers.test_every_kind import EXAMPLES, check, sweep

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


@pytest.mark.parametrize("larger", [False, True])
def test_each_path_proves_the_optimum(larger):
    def test(seed):
        case = problems.make(seed, larger)
        if larger and "big-M" in case.costs:
            return
        best = (oracles.by_highs if larger else oracles.by_enumeration)(case)
        for path in list(paths.PATHS)[seed % 2 :: 2]:
            with paths.taking(path):
                result = check(case, best, "dual", threads=1 + (seed % 3 == 0))
            assert result is None or result.status == "optimal", (path, case.kind)

    sweep(range(0, EXAMPLES, 7 if larger else 1), test)
