"""The answer, item by item."""

import pickle

import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem
from tests import problems

PEOPLE = pd.DataFrame(
    {"name": list("abcde"), "arm": list("ctctc"), "age": [30, 61, 60, 29, 90]},
    index=[50, 40, 30, 20, 10],
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(8, 224, 5))
def test_each_item_has_a_row_for_each_of_its_matches_or_one_for_none(seed):
    case = problems.make(seed, wide=True)
    try:
        result = ambs.solve(case.problem, "milp", **case.arguments)
    except ambs.InfeasibleError:
        return
    rows = [(*item, at) for at, match in enumerate(result.matches) for item in case.members(match)]
    rows += [(*item, -1) for item in set(case.capacity) - {row[:2] for row in rows}]
    frame = result.by_item()
    assert list(frame.columns) == ["set", "item", "match"] and frame["match"].dtype == "Int64"
    assert sorted(frame.fillna({"match": -1}).itertuples(index=False)) == sorted(rows)


def test_points_join_their_table_whatever_their_labels():
    result = pickle.loads(
        pickle.dumps(ambs.solve(Problem.from_points(PEOPLE, "arm", "age", label="name")))
    )
    assert result.by_item()["item"].equals(PEOPLE["name"].rename("item"))
    assert PEOPLE.join(result.by_item()["match"])["match"].tolist() == [0, 1, 1, 0, pd.NA]


def test_rows_that_were_left_out_do_not_shift_the_others():
    table = PEOPLE.assign(age=[np.nan, 61, 60, 29, 28])
    with pytest.warns(UserWarning):
        problem = Problem.from_points(table, "arm", "age", drop_incomplete=True)
    joined = table.join(ambs.solve(problem).by_item()["match"])
    assert joined["match"].tolist() == [pd.NA, 0, 0, 1, 1]


def test_an_index_that_cannot_be_joined_on_is_pointed_out():
    table = PEOPLE.set_axis([0, 0, 1, 1, 2])
    with pytest.warns(UserWarning, match="index repeats"):
        assert (
            ambs.solve(Problem.from_points(table, "arm", "age"))
            .by_item()
            .index.is_monotonic_increasing
        )
