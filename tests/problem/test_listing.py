import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem

ROWS = [("a", "007", "x", 5), ("a", "7", "y", 1), ("b", "007", "x", 2), ("b", "7", "y", 9)]


def test_the_answer_is_in_the_users_labels():
    table = pd.DataFrame(ROWS, columns=["crew", "van", "day", "Cost"]).iloc[:, [3, 0, 1, 2]]
    frame = ambs.solve(Problem.from_triples(table)).to_frame()
    assert list(frame) == ["crew", "van", "day", "cost"]
    assert frame.to_numpy().tolist() == [["a", "7", "y", 1], ["b", "007", "x", 2]]


def test_a_triple_that_is_not_listed_is_forbidden_in_both_directions():
    problem = Problem.from_triples(ROWS)
    assert (ambs.solve(problem).cost, ambs.solve(problem, maximize=True).cost) == (3, 14)
    assert np.isinf(problem.costs).sum() == 4
    with pytest.raises(ambs.InputError, match="warm_start: the solution uses a forbidden triple"):
        ambs.solve(problem, warm_start=[(0, 0, 1), (1, 1, 0)])


def test_unmatched_items_are_listed_by_label():
    result = ambs.solve(Problem.from_triples(ROWS), unmatched_cost=0.5)
    assert (result.cost, result.unmatched) == (2.5, (["b"], ["007"], ["x"]))


def test_an_infeasible_list_names_an_item_without_a_triple():
    problem = Problem.from_triples([("a", "p", "x", 1), ("b", "q", "y", np.inf)])
    with pytest.raises(ambs.InfeasibleError, match="item 'b'"):
        ambs.solve(problem)


def test_numbers_as_labels_keep_their_order_and_a_full_list_is_a_cube():
    cube = np.arange(24).reshape(2, 3, 4)
    rows = np.column_stack([np.argwhere(cube >= 0), cube.ravel()])[::-1]
    assert np.array_equal(Problem.from_triples(np.vstack([rows, rows[:2]])).costs, cube)


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (("a", "7", "y", 3), "row 4: .* listed twice .* 3 here and 1 in row 1"),
        (("a", None, "y", 3), "row 4: the label of j is missing"),
        (("a", pd.NA, "y", 3), "row 4: the label of j is missing"),
        (("a", np.nan, "y", 3), "row 4: the label of j is missing"),
        (("c", "7", "y", np.nan), "row 4 is NaN"),
        (("c", "7", "y", "3"), "row 4 is '3'"),
        (("c", "7", 3), "row 4 has 3 values"),
    ],
)
def test_a_bad_row_is_named(extra, cause):
    with pytest.raises(ambs.InputError, match=cause):
        Problem.from_triples([*ROWS, extra])


NAMES = ["crew", "van", "day", "cost"]
FRAME = pd.DataFrame(ROWS, columns=NAMES)


@pytest.mark.parametrize(
    "table",
    [
        FRAME.set_index(NAMES[:3])["cost"],
        FRAME.set_index(NAMES[:3]),
        FRAME[NAMES[::-1]].iloc[:, [0, 3, 2, 1]].to_dict("records"),
        FRAME.to_dict("list"),
        FRAME.to_records(index=False),
        list(FRAME.itertuples(index=False)),
    ],
)
def test_tables_in_memory_keep_their_labels_and_names(table):
    for make in (Problem.from_tuples, Problem.from_triples):
        frame = ambs.solve(make(table), "milp").to_frame()
        assert list(frame) == NAMES
        assert frame.to_numpy().tolist() == [["a", "7", "y", 1], ["b", "007", "x", 2]]


def test_rows_of_indices_are_not_solved_as_a_matrix_unawares():
    with pytest.warns(UserWarning, match="from_tuples"):
        Problem([(i, j, k, 7 * i + j) for i in (1, 2) for j in (1, 2) for k in (1, 2)])


def test_solve_takes_a_dict_a_series_or_records():
    series = FRAME.set_index(NAMES[:3])["cost"]
    for costs in (series.to_dict(), series, FRAME.to_dict("records")):
        assert ambs.solve(costs, "milp").matches == [("a", "7", "y"), ("b", "007", "x")]


def test_an_index_of_labels_is_not_dropped():
    with pytest.raises(ambs.InputError, match="reset_index"):
        Problem.from_tuples(FRAME.set_index("crew"))
    assert Problem.from_triples(FRAME.set_index("crew")).axes == ("crew", "van", "day")
    assert Problem.from_triples(FRAME.rename_axis("row")).axes == ("crew", "van", "day")


def test_a_list_of_more_sets_than_one_number_can_index():
    rows = [
        (*((item + slot * shift) % 9 for slot in range(30)), 1 + shift)
        for shift in range(3)
        for item in range(9)
    ]
    result = ambs.solve(Problem.from_tuples(rows), "milp")
    assert (result.cost, result.tuples.shape, result.axes[-1]) == (9, (9, 30), "set30")


@pytest.mark.parametrize(
    ("label", "dummy"), [("-", "-"), ("0", 0), (None, np.nan), (pd.NA, np.nan)]
)
def test_a_dummy_label_is_no_item(label, dummy):
    rows = [(1, 7, label, 2), (2, label, 5, 3), (1, 7, 5, 1), (label, label, label, -9)]
    result = ambs.solve(Problem.from_tuples(rows, dummy=dummy), "milp")
    assert result.tuples.tolist() == [[0, 0, -1], [1, -1, 0]]
    assert result.to_frame().to_numpy().tolist() == [[1, 7, None, 2], [2, None, 5, 3]]
    assert result.unmatched == ([], [], [])


def test_shared_names_suggest_one_set_but_shared_numbers_do_not(recwarn):
    Problem.from_tuples([("1", "2", 5), ("2", "1", 4)])
    assert not recwarn
    with pytest.warns(UserWarning, match="one_set=True"):
        Problem.from_tuples([("ann", "bo", 5), ("bo", "cy", 4)])


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ([("a", "b", 1), ("b", "a", 2)], {"one_set": True}, "listed twice"),
        ([("a", "a", 1)], {"one_set": True}, "'a' is in its team twice"),
        (ROWS, {"dummy": "none"}, "not among the labels"),
        ([("a", 1)], {}, "two or more labels"),
        ([{"a": 1, "b": 2, "cost": 3}, {"a": 1, "cost": 3}], {}, "row 1 has the keys"),
        (np.ma.masked_equal([[0, 0, 5], [1, 1, 7]], 7), {}, "row 1 is None"),
    ],
)
def test_a_bad_list_is_refused_with_the_cause(rows, options, cause):
    with pytest.raises(ambs.InputError, match=cause):
        Problem.from_tuples(rows, **options)
