"""The arguments of `solve` that say what is sought, and the advice about them."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem
from ambs.solvers import milp

ROWS = [("s1", "p1", 1), ("s2", "p1", 2), ("s3", "p1", 3), ("s3", "p2", 9)]
CHOICES = Problem.from_tuples(pd.DataFrame(ROWS, columns=["student", "project", "cost"]))
DISTANCES = Problem.from_pairwise(*np.random.default_rng(0).integers(1, 9, (3, 4, 4)))
TEAMS = Problem.from_pairwise(np.ones((5, 5)), size=2)


def chain(dear):
    """Three cheap pairs block each other's way to four matches, which need the `dear` ones."""
    rows = [(n, n + 1, 0.1 * n + 1 / 3) for n in range(3)] + [(n, n, dear) for n in range(4)]
    return Problem.from_tuples(rows)


@pytest.fixture
def runs(monkeypatch):
    """The tasks that milp is given."""
    tasks, solve = [], milp.solve
    monkeypatch.setattr(milp, "solve", lambda *given: (tasks.append(given[0]), solve(*given)))
    return tasks


def test_amounts_by_item_may_be_a_series_a_dict_or_a_list():
    for places in (pd.Series({"p1": 2.0}), {"p1": 2}, [2, 1], np.array([2, 1])):
        result = ambs.solve(CHOICES, "milp", capacity={"project": places})
        assert result.matches == [("s1", "p1"), ("s2", "p1"), ("s3", "p2")]
    prices = pd.Series({"s2": 5, "s3": 4})
    assert ambs.solve(CHOICES, "milp", unmatched_cost={"student": prices}).cost == 6
    for prices in ([7, 7, 0, 7, 7], dict.fromkeys([0, 1, 3, 4], 7), {"i": [7, 7, 0, 7, 7]}):
        assert ambs.solve(TEAMS, "milp", unmatched_cost=prices).unmatched == ([2],)


def test_the_most_matches_usually_take_one_run_and_show_no_penalty(runs):
    result = ambs.solve(chain(50), "milp", match="most")
    assert (result.cost, result.bound, result.count_proved) == (200, 200, True)
    assert [task.counts_first for task in runs] == [True]
    assert all(0 <= step.bound <= step.cost <= 200 for step in result.history)


def test_a_big_m_is_used_where_the_count_needs_it():
    result = ambs.solve(chain(1e12), "milp", match="most")
    assert (result.cost, result.count_proved) == (4e12, True)
    assert result.bound == pytest.approx(4e12)


def test_a_big_m_that_is_not_needed_does_not_raise_the_price(runs):
    rows = [
        (0, 0, 0.3),
        (0, 1, 1e12),
        (1, 0, 1 / 3),
        (2, 2, 0.7),
        (3, 2, 0.2),
        (4, 3, 1),
        (4, 4, 2),
    ]
    result = ambs.solve(Problem.from_tuples([*rows, (0, 5, 1)]), "milp", match="most")
    assert (result.cost, result.status) == (pytest.approx(2.2 + 1 / 3), "optimal")
    assert max(task.price.max() for task in runs) < 100


def test_a_count_that_is_not_proved_is_said_and_keeps_a_solver_going(monkeypatch):
    def stop_early(task, params, seed, budget, record):
        record.offer([(0, 1), (1, 2), (2, 3)])
        record.raise_bound(0.0)
        assert record.gap is None and not record.proved

    monkeypatch.setattr(milp, "solve", stop_early)
    result = ambs.solve(chain(50), "milp", match="most")
    assert (len(result.tuples), result.count_proved, result.status) == (3, False, "feasible")


def test_with_every_tuple_allowed_the_most_matches_are_the_default():
    result = ambs.solve(DISTANCES, "ambs", match="most", warm_start=[(0, 0, 0)])
    assert (result.cost, result.count_proved) == (ambs.solve(DISTANCES, "milp").cost, True)


def test_an_idle_answer_says_why():
    with pytest.warns(UserWarning, match="nothing is matched.*subtract"):
        ambs.solve(DISTANCES, "milp", min_size=2)
    with pytest.warns(UserWarning, match="no match has more than 2 members"):
        ambs.solve(DISTANCES, "milp", min_size=2, unmatched_cost=50)


def test_a_result_can_be_stored_as_plain_data():
    result = ambs.solve(CHOICES, "milp", capacity={"project": pd.Series({"p1": 2})})
    assert dataclasses.asdict(result)["capacity"] == {"project": {"p1": 2}}


@pytest.mark.parametrize(
    ("problem", "goal", "cause"),
    [
        (CHOICES, {"match": "max"}, "unknown match"),
        (CHOICES, {"match": "most", "unmatched_cost": 3}, "use one of them"),
        (CHOICES, {"min_size": 2}, "min_size needs pair tables"),
        (DISTANCES, {"min_size": 4}, "at most 3"),
        (DISTANCES, {"min_size": "2"}, "whole number"),
        (CHOICES, {"capacity": 2}, "a dict by set"),
        (CHOICES, {"capacity": {"projects": 2}}, "did you mean project"),
        (CHOICES, {"capacity": {"project": {"p9": 2}}}, "unknown item"),
        (CHOICES, {"capacity": {"project": 1.5}}, "whole number"),
        (CHOICES, {"capacity": {"project": [2]}}, "1 values for 2 items"),
        (CHOICES, {"unmatched_cost": {"student": np.nan}}, "must be a number"),
        (CHOICES, {"unmatched_cost": {"student": -np.inf}}, "or inf to require"),
        (CHOICES, {"unmatched_cost": np.inf}, "must be finite"),
        (DISTANCES, {"min_size": 2, "warm_start": [(0, -1, -1)]}, "fewer than 2"),
        (
            CHOICES,
            {"capacity": {"project": {"p1": 2}}, "warm_start": [(0, 0), (1, 0), (2, 0)]},
            "'p1'",
        ),
    ],
)
def test_a_goal_that_makes_no_sense_gets_one_line(problem, goal, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.solve(problem, "milp", **goal)


@pytest.mark.parametrize(
    ("problem", "goal", "feature"),
    [
        (np.ones((2, 2, 2, 2)), {}, "4 sets"),
        (DISTANCES, {"min_size": 2}, "missing members"),
        (DISTANCES, {"capacity": {"k": 2}}, "capacities"),
        (DISTANCES, {"unmatched_cost": {"k": 2}}, "unmatched_cost"),
        (Problem.from_pairwise(np.ones((3, 3)), size=3), {}, "teams from one set"),
    ],
)
def test_the_papers_solvers_say_what_to_use(problem, goal, feature):
    with pytest.raises(ambs.InputError, match=f"ambs does not take {feature}; use the dual"):
        ambs.solve(problem, "ambs", **goal)
