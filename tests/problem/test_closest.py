import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import ambs
from ambs import Problem
from ambs.problem import closest
from ambs.problem.closest import closest_candidates

PEOPLE = {
    "name": ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"],
    "arm": list("aabbcc"),
    "score": [0, 20, 4, 23, 50, 29],
    "age": [30, 40, 33, 47, 60, 70],
    "site": [1, 2, 1, 3, 4, 4],
}


@pytest.mark.parametrize(
    ("options", "size", "item", "words", "are_forbidden"),
    [
        ({"max_distance": 2}, 2, None, "'Bo' and 'Di', are 3 apart (max_distance is 2)", True),
        ({"threshold": 2}, 2, None, "'Bo' and 'Di', are 3 apart (threshold is 2)", False),
        ({"max_distance": 5}, 3, None, "are up to 9 apart (max_distance is 5)", True),
        ({"max_distance": 5}, 2, 4, "it, 'Di' and 'Ed', are 27 apart (max_distance is 5)", True),
        ({"caliper": {"age": 2}}, 2, None, "and differ by 3 in age (its caliper is 2)", True),
        ({"caliper": {"age": 3}}, 2, None, "'Ann' and 'Cy', are 4 apart", False),
        ({"exact": "site"}, 2, None, "'Ann' and 'Cy', are 4 apart", False),
        ({"exact": "site"}, 3, None, "no 3 candidates agree in the columns of exact", True),
        ({"exact": "site"}, 2, 4, "no 2 candidates for it agree in the columns of exact", True),
    ],
)
def test_the_closest_candidates_come_with_the_limit(options, size, item, words, are_forbidden):
    problem = Problem.from_points(PEOPLE, "arm", "score", label="name", **options)
    found = closest_candidates(problem, size, item)
    assert found.words.endswith(words)
    assert found.are_forbidden == are_forbidden


@pytest.mark.parametrize("sets", [1, 2, 4])
@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "sqeuclidean"])
@pytest.mark.parametrize("exact", [None, "site"])
def test_a_tree_finds_the_closest_pair_of_many(sets, metric, exact, monkeypatch):
    monkeypatch.setattr(closest, "_MOST_COORDINATES", 1)
    points, rows = np.random.default_rng(sets).random((200, 2)), np.arange(200)
    table = pd.DataFrame(points).assign(arm=rows % sets, site=rows // 30)
    options = {"group": "arm"} if sets > 1 else {"size": 2}
    problem = Problem.from_points(
        table, on=[0, 1], metric=metric, exact=exact, max_distance=0, **options
    )
    rivals, strata = rows % sets if sets > 1 else rows, rows // 30 * bool(exact)
    may_meet = (rivals[:, None] != rivals) & (strata[:, None] == strata)
    least = cdist(points, points, metric)[may_meet].min()
    words = closest_candidates(problem, 2).words
    assert words.startswith("the closest candidates, ")
    assert f"are {least:.4g} apart" in words


@pytest.mark.parametrize(
    ("options", "goal"),
    [
        ({"max_distance": 2}, {"match": "most", "min_size": 2}),
        ({"max_distance": 2}, {"unmatched_cost": 50, "min_size": 2}),
        ({"threshold": 2}, {"min_size": 2}),
    ],
)
def test_an_empty_answer_names_them(options, goal):
    problem = Problem.from_points(PEOPLE, "arm", "score", label="name", **options)
    with pytest.warns(UserWarning, match="nothing is matched.*'Bo' and 'Di', are 3 apart"):
        assert ambs.solve(problem, "milp", **goal).matches == []


@pytest.mark.parametrize(
    ("limit", "words"), [(2, "3 candidates that were found are up to 9"), (9, "for it.*up to 29")]
)
def test_an_impossible_problem_names_them(limit, words):
    problem = Problem.from_points(PEOPLE, "arm", "score", label="name", max_distance=limit)
    with pytest.raises(ambs.InfeasibleError, match=f"'Ann' .* no allowed triple, as .*{words}"):
        ambs.solve(problem, "milp")


def test_a_sample_does_not_claim_to_be_the_closest(monkeypatch):
    monkeypatch.setattr(closest, "_MOST_COORDINATES", 1)
    problem = Problem.from_points(PEOPLE, "arm", "score", metric="canberra", max_distance=0)
    assert "that were found" in closest_candidates(problem, 2).words


def test_a_near_miss_has_the_digits_to_show_it():
    problem = Problem.from_points({"arm": [0, 1], "x": [0, 2.0000001]}, "arm", "x", max_distance=2)
    assert "are 2.0000001 apart" in closest_candidates(problem, 2).words


def test_a_function_is_measured_too_and_does_not_hinder_pickling():
    problem = Problem.from_points(PEOPLE, "arm", "score", metric=lambda a, b: abs(a - b)[0] * 2)
    assert "are 6 apart" in closest_candidates(problem, 2).words
    assert np.array_equal(pickle.loads(pickle.dumps(problem)).costs, problem.costs)
