"""The k best solutions and the muscle, against enumeration. AMBS_EXAMPLES lengthens the sweep."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import ambs
from ambs.solvers._peers import highs
from ambs.solvers.dual.flow import murty
from tests import oracles, problems
from tests.solvers.dual import cases, paths
from tests.solvers.test_every_kind import EXAMPLES, sweep

pytestmark = pytest.mark.filterwarnings(
    "ignore:nothing is matched", "ignore:no match has more", 'ignore:match="most" has split'
)

WAYS = [("usual", {}), ("pair search", {}), ("priced", {"MOST_TREE_WORDS": 0}), ("fractional", {})]
"""The third is by HiGHS, and the last has the floors of regions."""

WIDTHS = pytest.mark.parametrize("wide", [False, True], ids=["plain", "wide"])


def enumerated(seed, wide=False):
    case = problems.make(seed, wide=wide)
    path, more = WAYS[seed % 3 if seed % 5 else 3]
    if more and "big-M" in case.costs:
        path, more = WAYS[0]
    if wide and path != "usual":
        more = more | paths.PROGRAMME
    return case, oracles.every_solution(case, 1500), paths.taking(path, **more)


def check_ranks(case, solutions, k):
    if not solutions:
        return
    results = ambs.k_best(case.problem, k, **case.arguments)
    found = [frozenset(map(case.members, result.matches)) for result in results]
    assert len(set(found)) == len(found) == min(k, len(solutions))
    for result, matches, ((count, total), _) in zip(results, found, solutions, strict=False):
        assert result.rank_proved and result.status == "optimal"
        close = pytest.approx(float(total), rel=1e-11, abs=1e-9)
        assert oracles.worth(case, matches) == (count, close)
        assert case.sign * result.cost == close


@WIDTHS
def test_the_k_best_agree_with_enumeration(wide):
    def test(seed):
        case, solutions, way = enumerated(seed, wide)
        with way:
            check_ranks(case, solutions, [1, 4, 12][seed // 3 % 3])

    sweep(range(EXAMPLES), test)


def test_the_k_best_of_two_sets_agree_with_enumeration(monkeypatch):
    monkeypatch.setattr(murty, "_ARCS_PER_RANK", 0.1)  # so that the limit has to rise

    def test(seed):
        case = problems.make(seed, links=[(0, 1)])
        if not case.problem.one_set:
            check_ranks(case, oracles.every_solution(case, 1500), [5, 12, 30][seed % 3])

    sweep(range(0, EXAMPLES, 2), test)


@pytest.mark.parametrize("shape", [(40, 40), (30, 45)])
def test_the_k_best_of_two_sets_are_those_of_a_tree_search(shape):
    costs = np.random.default_rng(0).random(shape)
    # The same solutions as triples: the third member has to repeat the first.
    cube = np.where(np.eye(shape[0], dtype=bool)[:, None], costs[..., None], np.inf)
    ours, theirs = ambs.k_best(costs, 40), ambs.k_best(cube, 40)
    assert all(result.rank_proved for result in (*ours, *theirs))
    assert [each.cost for each in ours] == [each.cost for each in theirs]


@WIDTHS
def test_the_muscle_and_backbone_agree_with_enumeration(wide):
    def test(seed):
        case, solutions, way = enumerated(seed, wide)
        if not solutions or case.costs == "real big-M":
            return
        within, ((count, least), _) = [0, 0, 1, 7.3][seed // 3 % 4], solutions[0]
        most = least + Fraction(str(within)) + Fraction(1, 10**10)
        near = [matches for (n, total), matches in solutions if n == count and total <= most]
        with way:
            frame = ambs.muscle(case.problem, within, **case.arguments)
        assert frame.attrs["complete"] and list(frame.columns[-2:]) == ["cost", "backbone"]
        rows = [case.members(row[:-2]) for row in frame.itertuples(index=False)]
        assert len(rows) == len(set(rows)) and set(rows) == frozenset.union(*near)
        assert set(itertools.compress(rows, frame["backbone"])) == frozenset.intersection(*near)
        assert frame["cost"].tolist() == pytest.approx([float(case.tuples[row]) for row in rows])

    sweep(range(EXAMPLES), test)


@pytest.mark.parametrize("cost", [1, 0.1, 1 / 3])
def test_equal_costs_need_no_list_of_their_solutions(cost):
    costs = np.full((14, 14, 14), cost)
    frame = ambs.muscle(costs)
    assert len(frame) == 14**3 and not frame["backbone"].any()
    results = ambs.k_best(costs, 50)
    assert len({result.tuples.tobytes() for result in results if result.rank_proved}) == 50


def test_identical_items_give_solutions_of_their_own():
    costs = np.random.default_rng(0).integers(0, 1000, (4, 5, 5))[[0, 0, 1, 2, 3]]
    first, second, third = ambs.k_best(costs, 3)
    assert first.cost == second.cost < third.cost
    frame = ambs.muscle(costs)
    assert frame.groupby("i")["backbone"].agg(list).tolist() == [[False] * 2] * 2 + [[True]] * 3


@pytest.mark.parametrize("alone", [2, 3, 4])
def test_an_item_alone_in_a_match_is_not_the_item_left_out(alone):
    problem = ambs.Problem.from_tuples([("a", "-", alone), ("a", "x", 9)], dummy="-")
    results = ambs.k_best(problem, 5, unmatched_cost=3)
    assert [result.cost for result in results] == sorted([alone + 3, 6, 9])


def test_a_long_list_is_ranked():
    triples, costs = cases.banded(330, np.random.default_rng(0), reach=1, degree=2)
    problem, goal = cases.listed(triples, costs * np.pi), {"maximize": True, "unmatched_cost": 0}
    results = ambs.k_best(problem, 3, **goal)
    assert all(result.rank_proved for result in results)
    frame = ambs.muscle(problem, results[0].cost - results[2].cost, **goal)
    matches = [set(result.matches) for result in results]
    assert set.union(*matches) <= set(frame[["i", "j", "k"]].itertuples(index=False, name=None))
    assert frame["backbone"].sum() <= len(set.intersection(*matches))


def test_with_no_time_nothing_is_passed_off_as_proved():
    costs = np.random.default_rng(0).integers(0, 10**6, (30, 30, 30))
    with pytest.warns(UserWarning, match="only 1 of 5 solutions"):
        (result,) = ambs.k_best(costs, 5, time_limit=0)
    assert (result.rank_proved, result.status) == (False, "time_limit")
    with pytest.warns(UserWarning, match="optimum is not proved.*no row"):
        frame = ambs.muscle(costs, time_limit=0)
    assert frame.attrs == {"complete": False, "listed": False}
    assert set(frame["undecided"]) == {"muscle"} and not frame["backbone"].any()


def test_a_heuristic_start_is_improved_and_proved():
    costs = np.random.default_rng(0).integers(0, 1000, (12, 12, 12))
    exact = [result.cost for result in ambs.k_best(costs, 5)]
    results = ambs.k_best(costs, 5, "ambs", samples=1, width=1)
    assert [result.cost for result in results if result.rank_proved] == exact


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda costs: ambs.k_best(costs, 0), "k must be"),
        (lambda costs: ambs.muscle(costs, -1), "within must be"),
        (lambda costs: ambs.muscle(costs, np.inf), "within must be finite"),
        (lambda costs: ambs.k_best(costs, 2, widht=3), "unknown dual parameter"),
    ],
)
def test_a_bad_argument_is_named(call, cause):
    with pytest.raises(ambs.InputError, match=cause):
        call(np.ones((2, 2, 2)))


def test_highs_is_not_started_on_more_ties_than_there_is_time_for(monkeypatch):
    monkeypatch.setattr(highs, "minimise", lambda *_, **__: pytest.fail("HiGHS was started"))
    with paths.taking("usual", MOST_TREE_WORDS=0), pytest.warns(UserWarning, match="incomplete"):
        frame = ambs.muscle(np.ones((60, 60, 60)), time_limit=10)
    assert len(frame) == 60**3 and (frame["undecided"] == "muscle").sum() == 60**3 - 60
