import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from ambs.kernels.lap import complete_matching, new_lap, reduce_columns, solve_lap
from tests.cubes import quick, seeds


def lap_of(matrix):
    lap = new_lap(len(matrix))
    lap.costs[:, : len(matrix)] = matrix
    return lap


def scipy_value(matrix):
    try:
        return matrix[linear_sum_assignment(matrix)].sum()
    except ValueError:
        return np.inf


@pytest.mark.parametrize("start", ["zero", "columns", "random"])
@pytest.mark.parametrize("spread", [2, 1000])
@quick
@given(n=st.integers(1, 40), seed=seeds)
def test_any_start_gives_scipys_value_with_duals_that_prove_it(start, spread, n, seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-spread, spread, (n, n)).astype(float)
    lap = lap_of(matrix)
    if start == "columns":
        reduce_columns(lap, n)
    elif start == "random":
        lap.column_duals[:n] = random.integers(-spread, spread, n)
        lap.column_of[:n] = random.integers(n, size=n)

    assert solve_lap(lap, n)
    rows, columns = lap.row_duals[:n], lap.column_duals[:n]
    assert sorted(lap.column_of[:n]) == list(range(n))
    assert matrix[np.arange(n), lap.column_of[:n]].sum() == scipy_value(matrix)
    assert rows.sum() + columns.sum() == scipy_value(matrix)
    assert (matrix >= rows[:, None] + columns).all()


@quick
@given(n=st.integers(1, 20), seed=seeds, allowed=st.floats(0.1, 0.6))
def test_forbidden_pairs_are_avoided_or_reported(n, seed, allowed):
    random = np.random.default_rng(seed)
    matrix = np.where(random.random((n, n)) < allowed, random.random((n, n)), np.inf)
    assert solve_lap(lap_of(matrix), n) == np.isfinite(scipy_value(matrix))
    assert complete_matching(lap_of(matrix), n, np.inf) == pytest.approx(scipy_value(matrix))


def test_it_gives_up_only_beyond_the_limit():
    matrix = np.random.default_rng(0).integers(1, 50, (9, 9)).astype(float)
    value = scipy_value(matrix)
    assert complete_matching(lap_of(matrix), 9, value) == value
    assert complete_matching(lap_of(matrix), 9, value - 1) == np.inf
