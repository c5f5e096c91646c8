import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from ambs.solvers._local_search import improve
from tests.cubes import KINDS, exact_cost, make, quick, seeds


def random_triples(n, seed):
    return np.random.default_rng(seed).random((n, 3)).argsort(axis=0)


@pytest.mark.parametrize("kind", ["uniform", "ties", "negative", "real"])
@quick
@given(n=st.integers(1, 14), seed=seeds)
def test_no_axis_of_the_result_can_be_dealt_out_better(kind, n, seed):
    cube = make(kind, n, seed).astype(float)
    i, j, k = improve(cube, random_triples(n, seed)).T
    for choices in (cube[:, j, k], cube[i, :, k], cube[i, j, :]):
        assert choices[linear_sum_assignment(choices)].sum() == pytest.approx(cube[i, j, k].sum())


@pytest.mark.parametrize("kind", KINDS)
def test_it_ends_with_a_solution_that_is_no_worse(kind):
    cube, start = make(kind, 13, 0).astype(float), random_triples(13, 0)
    cube.flags.writeable = False
    triples = improve(cube, start)
    assert (np.sort(triples, axis=0) == np.arange(13)[:, None]).all()
    assert exact_cost(cube, triples) <= exact_cost(cube, start)
