"""Least uses, closing, capacities on every set and `teams`: what is said, and what is refused."""

import warnings

import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem

RANKS = np.array([[1, 2, 3], [1, 3, 2], [1, 2, 3], [1, 3, 2], [2, 1, 3], [3, 2, 1]])
STUDENTS = Problem.from_pairwise({("student", "project"): RANKS})
AFFINITY = np.array([[9, 8, 1, 2], [3, 7, 9, 1], [2, 1, 4, 9]])
REVIEWS = Problem.from_pairwise({("reviewer", "paper"): AFFINITY})
APART = abs(np.arange(15)[:, None] - np.arange(15))
CELLS = pd.DataFrame({"day": list("aabbccdd"), "x": [0, 100, 0.1, 100.2, 0.2, 100.1, 0.3, 100.3]})


def uses(result, slot):
    return np.bincount(result.tuples[:, slot], minlength=len(result.labels[slot])).tolist()


def test_a_project_runs_with_enough_students_or_closes():
    goal = {"capacity": {"project": 4}, "min_use": {"project": 3}, "may_close": ["project"]}
    result = ambs.solve(STUDENTS, **goal)
    assert (result.cost, result.status, sorted(uses(result, 1))) == (8, "optimal", [0, 3, 3])
    assert (result.min_use, result.may_close) == ({"project": 3}, ["project"])
    with pytest.raises(ambs.InputError, match=r"warm_start.*below its min_use"):
        ambs.solve(STUDENTS, **goal, warm_start=ambs.solve(STUDENTS, capacity={"project": 4}))


def test_a_least_use_is_hard_when_the_most_are_matched():
    problem = Problem.from_pairwise({("treated", "control"): [[1, 0, 1], [5, 4, 3]]})
    result = ambs.solve(problem, capacity={"treated": 3}, min_use={"treated": 1}, match="most")
    assert (result.cost, uses(result, 0), result.count_proved) == (4, [2, 1], True)


def test_no_reviewer_gets_a_paper_twice():
    result = ambs.solve(REVIEWS, maximize=True, capacity={"reviewer": 3, "paper": 2})
    assert (result.cost, uses(result, 1), len(set(result.matches))) == (51, [2] * 4, 8)


def test_the_most_matches_may_be_fewer_than_the_places_of_any_set():
    for capacity in (9, np.inf):
        goal = {"capacity": {"reviewer": capacity, "paper": capacity}, "match": "most"}
        assert ambs.solve(REVIEWS, **goal).cost == AFFINITY.sum()


def test_everybody_is_in_one_of_the_teams():
    result = ambs.solve(Problem.from_pairwise(APART, teams=4))
    assert (result.cost, result.status, result.unmatched) == (34, "optimal", ([],))
    assert sorted((result.tuples >= 0).sum(axis=1)) == [3, 4, 4, 4]


@pytest.mark.parametrize(
    ("problem", "goal", "cause"),
    [
        (
            REVIEWS,
            {"capacity": {"reviewer": 4, "paper": 2}, "min_use": {"reviewer": 3}},
            "reviewer needs at least 9 matches, but paper allows 8",
        ),
        (
            STUDENTS,
            {"capacity": {"project": 4}, "min_use": {"project": 3}, "match": "most"},
            "project needs at least 9 matches, but student allows 6",
        ),
        (
            STUDENTS,
            {"capacity": {"project": 5}, "min_use": {"project": 4}, "may_close": "project"},
            "student needs 6 matches, but project cannot take exactly that many",
        ),
        (
            REVIEWS,
            {"capacity": {"reviewer": 9, "paper": 9}, "min_use": {"paper": {0: 4}}},
            r"item 0 of paper \(axis 1\) needs at least 4 matches, but can have only 3",
        ),
        (
            Problem.from_pairwise({("a", "b"): [[1, np.inf], [1, np.inf]]}),
            {"min_use": {"b": 1}, "unmatched_cost": 0},
            r"item 1 of b \(axis 1\) has a min_use, but no allowed",
        ),
        (
            Problem.from_pairwise({("a", "b"): [[1, 1], [np.inf, np.inf]]}),
            {"min_use": {"b": 1}, "match": "most"},
            "cannot meet every min_use at once; lower min_use",
        ),
    ],
)
def test_an_impossible_problem_says_why(problem, goal, cause):
    with pytest.raises(ambs.InfeasibleError, match=cause):
        ambs.solve(problem, **goal)


@pytest.mark.parametrize(
    ("problem", "goal", "cause"),
    [
        (STUDENTS, {"min_use": {"project": 2}}, "give it a capacity of at least 2"),
        (STUDENTS, {"min_use": 1}, "a dict by set"),
        (STUDENTS, {"min_use": {"project": np.inf}}, "whole number of at least 0, not inf"),
        (STUDENTS, {"min_use": {"project": 0.5}}, "whole number"),
        (STUDENTS, {"may_close": ["project"]}, "project has none; add min_use"),
        (STUDENTS, {"may_close": ["projects"]}, "did you mean project"),
        (STUDENTS, {"may_close": True}, "a list of sets"),
        (STUDENTS, {"capacity": {"student": np.inf, "project": np.inf}}, "how many matches"),
        (Problem.from_pairwise(APART, teams=4), {"min_size": 2}, "size in place of teams"),
        (Problem.from_pairwise(APART, teams=5), {"match": "most"}, "size in place of teams"),
    ],
)
def test_limits_that_make_no_sense_get_one_line(problem, goal, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.solve(problem, **goal)


def test_the_papers_methods_refuse_a_least_use():
    with pytest.raises(ambs.InputError, match="does not take min_use"):
        ambs.solve(np.ones((2, 2, 2)), "ambs", min_use={"i": 1}, unmatched_cost=0)


def test_advice_names_the_argument_that_states_the_problem():
    cells = Problem.from_points(CELLS, "day", "x", max_distance=3)
    with pytest.warns(UserWarning, match="nothing is matched.*threshold"):
        ambs.solve(cells, min_size=2)
    with pytest.warns(UserWarning, match="has split what could be larger matches.*threshold"):
        ambs.solve(cells, min_size=2, match="most")
    fours = Problem.from_pairwise(APART, size=4)
    with pytest.warns(UserWarning, match="leave out 3 of the 15 items.*teams=4"):
        ambs.solve(fours)
    with pytest.warns(UserWarning, match="has split.*teams="):
        ambs.solve(fours, min_size=3, match="most")


def test_matches_that_cannot_be_larger_get_no_advice():
    far_apart = CELLS.assign(x=[0, 100, 0, 100, 50, 200, 50, 200])
    with warnings.catch_warnings(action="error"):
        problem = Problem.from_points(far_apart, "day", "x", max_distance=3)
        assert len(ambs.solve(problem, min_size=2, match="most").tuples) == 4
        ambs.solve(Problem.from_pairwise(APART[:14, :14], size=4), min_size=3, match="most")
