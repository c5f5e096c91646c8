import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem

RANDOM = np.random.default_rng(0)
IJ, IK, JK = (RANDOM.integers(0, 250, shape) for shape in ((3, 4), (3, 5), (4, 5)))
CUBE = np.array(
    [[[IJ[i, j] + IK[i, k] + JK[j, k] for k in range(5)] for j in range(4)] for i in range(3)]
)


def frames():
    i, j, k = list("abc"), ["007", "7", "NA", "x"], list(range(10, 15))
    return pd.DataFrame(IJ, i, j), pd.DataFrame(IK, i, k), pd.DataFrame(JK, j, k)


def test_small_integers_do_not_wrap_around_and_large_ones_stay_exact():
    small = (matrix.astype(np.uint8) for matrix in (IJ, IK, JK))
    assert np.array_equal(Problem.from_pairwise(*small).costs, CUBE)
    assert ambs.solve(Problem.from_pairwise(*[[[2**62 + 1]]] * 3)).cost == 3 * 2**62 + 3


def test_frames_are_aligned_by_label():
    ij, ik, jk = frames()
    problem = Problem.from_pairwise(ij, ik.iloc[::-1], jk.iloc[[2, 0, 3, 1], ::-1])
    assert np.array_equal(problem.costs, CUBE)
    for i, j, k, cost in ambs.solve(problem, maximize=True).to_frame().itertuples(index=False):
        assert cost == ij.loc[i, j] + ik.loc[i, k] + jk.loc[j, k]


def test_an_array_follows_the_order_of_the_frames():
    ij, ik, _ = frames()
    assert np.array_equal(Problem.from_pairwise(ij, ik.iloc[::-1], JK).costs, CUBE)


def test_mismatches_are_named():
    ij, ik, jk = frames()
    for matrices, cause in (
        ((ij, ik.rename(index={"b": "z"}), jk), "'b' is in the rows of ij but not in the rows of"),
        ((ij.rename(index={"b": "a"}), ik, jk), "'a' is repeated in the rows of ij"),
        ((IJ, IK, JK.T), "columns of ij and the rows of jk differ in number: 4 and 5"),
        ((ij.mask(ij == IJ[1, 2]), ik, jk), r"ij: the cost at \('b', 'NA'\) is NaN"),
        (([[np.inf]], [[-np.inf]], [[0]]), "adds inf to -inf"),
    ):
        with pytest.raises(ambs.InputError, match=cause):
            Problem.from_pairwise(*matrices)


def test_the_size_limit_counts_what_is_held(monkeypatch):
    near = abs(np.arange(30)[:, None] - np.arange(30)) <= 1
    matrices = np.where(near, np.random.default_rng(1).integers(0, 99, (3, 30, 30)), np.inf)
    whole = Problem.from_pairwise(*matrices)
    monkeypatch.setenv("AMBS_MAX_TRIPLES", "5000")
    assert ambs.solve(Problem.from_pairwise(*matrices)).cost == ambs.solve(whole, "milp").cost
    dense = Problem.from_pairwise(*np.random.default_rng(2).random((3, 30, 30)))
    for expand in (lambda: dense.costs, lambda: ambs.solve(dense, "milp")):
        with pytest.raises(ambs.InputError, match="AMBS_MAX_TRIPLES"):
            expand()
