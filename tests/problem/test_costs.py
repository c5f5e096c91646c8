from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import ambs
from tests.cubes import exact_optimum

COSTS = np.random.default_rng(0).integers(0, 120, (4, 3, 5))


@pytest.mark.parametrize("method", ["dual", "milp"])
@pytest.mark.parametrize("dtype", ["u1", "i1", ">i4", "u8", "f2", "f4", ">f8", "g", "O", "?"])
def test_any_real_dtype_gives_the_optimum_in_both_directions(dtype, method):
    costs = COSTS.astype(dtype)
    plain = costs.astype(np.int64)
    assert ambs.solve(costs, method).cost == exact_optimum(plain)
    assert ambs.solve(costs, method, maximize=True).cost == -exact_optimum(-plain)


@pytest.mark.parametrize("method", ["dual", "milp", "ambs", "beam", "amgo", "lsga"])
def test_any_layout_works_and_the_input_is_never_changed(method):
    cube = COSTS[:3, :, :3].astype(float)
    frozen = cube.copy()
    frozen.flags.writeable = False
    for costs in (cube, np.asfortranarray(cube), cube[::-1], frozen, cube.tolist()):
        before = np.array(costs)
        assert ambs.solve(costs, method).cost == exact_optimum(cube)
        assert np.array_equal(costs, before)


@pytest.mark.parametrize("method", ["dual", "milp", "ambs", "beam", "amgo", "lsga"])
def test_sizes_0_and_1(method):
    for empty in ([], np.empty((0, 0, 0)), np.empty((2, 0, 3))):
        result = ambs.solve(empty, method)
        assert (result.cost, result.status, result.triples.shape) == (0, "optimal", (0, 3))
        assert result.to_frame().empty
    assert ambs.solve([[[7]]], method).matches == [(0, 0, 0)]


def test_an_empty_axis_leaves_every_other_item_unmatched():
    result = ambs.solve(np.empty((2, 0, 3)), unmatched_cost=2)
    assert (result.cost, result.unmatched) == (10, ([0, 1], [], [0, 1, 2]))


def test_a_list_keeps_large_integers_exact():
    assert ambs.solve([[[2**60 + 1, np.inf]]]).cost == 2**60 + 1
    assert ambs.solve([[[2**80 + 1]]]).cost == 2**80 + 1
    assert ambs.solve([[[Fraction(1, 2), Decimal("0.25")]]]).cost == 0.25


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        (np.where(np.arange(24).reshape(2, 3, 4) == 17, np.nan, 1), r"\(1, 1, 1\) is NaN"),
        ([[[1, None]]], r"\(0, 0, 1\) is None"),
        ([[[1, "2"]]], r"\(0, 0, 1\) is '2'"),
        ([[[1, 10**400]]], "too large"),
        ([[[1, 2], [3]]], "ragged"),
        (np.ones(3), r"2 to 8 dimensions, not the shape \(3,\)"),
        (np.ones((1, 1, 1), complex), "real numbers, not complex"),
        (np.ma.masked_equal(COSTS, COSTS[0, 0, 0]), "masked"),
        (list(np.ma.masked_equal(COSTS, COSTS[1, 0, 0])), "masked"),
        ([pd.DataFrame([[1]], ["a"]), pd.DataFrame([[1]], ["b"])], "would lose its labels"),
        ([("a", "b", "c", 1)], "from_tuples"),
        (pd.DataFrame([[0, 0, 0, 1]]), "from_triples"),
        ("bs_4_1", r"ambs.load\('bs_4_1'\)"),
        ([[[1.0, -np.inf]]], "inf to forbid"),
    ],
)
def test_bad_costs_are_refused_with_the_cause(costs, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.solve(costs)


def test_a_big_endian_array_gives_a_frame_that_pandas_can_sort():
    frame = ambs.solve(COSTS.astype(">f8"), "milp").to_frame()
    assert frame.sort_values("cost")["cost"].is_monotonic_increasing


def test_the_labels_of_an_xarray_are_kept():
    # The attributes of a DataArray that are used, since xarray is no dependency.
    array = SimpleNamespace(values=np.array([[5, 1], [2, 9]]), dims=("crew", "day"), shape=(2, 2))
    array.coords = array.indexes = {"crew": pd.Index(["A", "B"])}
    frame = ambs.solve(array, "milp").to_frame()
    assert frame.to_dict("list") == {"crew": ["A", "B"], "day": [1, 0], "cost": [1, 2]}


@pytest.mark.parametrize("dummy", [1, -1, (1, 1, None)])
def test_a_dummy_index_may_be_used_any_number_of_times(dummy):
    costs = np.full((2, 2, 2), 9)
    costs[0, 1, 0] = costs[1, 0, 1] = 1
    result = ambs.solve(ambs.Problem(costs, dummy=dummy), "milp")
    last = 1 if isinstance(dummy, tuple) else None
    assert (result.cost, result.matches) == (2, [(0, None, 0), (None, 0, last)])
    assert result.unmatched == ([], [], [])
    with pytest.raises(ambs.InputError, match="the dummy 2 is not an index of i"):
        ambs.Problem(costs, dummy=2)
