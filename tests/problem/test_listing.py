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
