"""The route for least uses, closing and capacities on every set, against enumeration and HiGHS."""

from unittest import mock

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import LinearConstraint, milp

import ambs
from ambs.solvers._peers import simplex
from ambs.solvers.dual import programme
from ambs.solvers.dual.programme import root, search, tree
from tests import oracles, problems
from tests.solvers.dual import paths
from tests.solvers.test_every_kind import EXAMPLES, check, sweep

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def as_if_large(monkeypatch):
    """Small problems are smoothed, start from few tuples, and give nodes LPs of their own."""
    monkeypatch.setattr(root, "_PLAIN_ITEMS", 4)
    for name in ("_FIRST_DEPTH", "_DEPTH", "_SAMPLE_DEPTH"):
        monkeypatch.setattr(root, name, 1)
    monkeypatch.setattr(tree, "_LEAST_SHRUNK", 0)
    monkeypatch.setattr(search, "_PROOF_LEAD", 0)


def is_proved(case, best, seed):
    with paths.taking(["no routes", "pair search"][seed // 3 % 2], **paths.PROGRAMME):
        result = check(case, best, "dual")
    return result is None or result.status == "optimal"


def test_small_problems_agree_with_enumeration(as_if_large):
    def test(seed):
        case = problems.make(seed, wide=True)
        assert is_proved(case, oracles.by_enumeration(case), seed), case.kind

    sweep([*range(1, EXAMPLES, 3), 41, 569], test)  # a real total of 0; no head has a tuple


def test_larger_problems_agree_with_highs(as_if_large):
    def test(seed):
        case = problems.make(seed, larger=True, wide=True)
        if "big-M" not in case.costs:
            assert is_proved(case, oracles.by_highs(case), seed), case.kind

    sweep(range(0, EXAMPLES, 11), test)


def course(seed, students=24, projects=10, supervisors=3, choices=4):
    """Tables in which a student has few projects to choose from, and a project few supervisors."""
    random = np.random.default_rng(seed)
    liking = random.integers(1, 30, (students, projects)) / (1 if seed % 2 else np.pi)
    liking[random.random(liking.shape).argsort(axis=1) >= choices] = np.inf
    fit = np.where(random.random((projects, supervisors)) < 0.2, 5.0, np.inf)
    fit[np.arange(projects), np.arange(projects) % supervisors] = 0
    return liking, fit


def by_milp(liking, fit, team, load):
    """The optimum of a `course` whose projects may close, or None."""
    cube = liking[..., None] + fit
    members = np.nonzero(cube < np.inf)
    student, project, supervisor = (
        np.eye(n)[:, at] for n, at in zip(cube.shape, members, strict=True)
    )
    switch = np.eye(len(fit))
    lines = [
        LinearConstraint(np.hstack([student, np.zeros(liking.shape)]), 1, 1),
        LinearConstraint(np.hstack([project, -team[0] * switch]), lb=0),
        LinearConstraint(np.hstack([project, -team[1] * switch]), ub=0),
        LinearConstraint(np.hstack([supervisor, np.zeros(fit.T.shape)]), *load),
    ]
    costs = np.append(cube[members], np.zeros(len(fit)))
    return milp(
        costs, constraints=lines, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    ).fun


def solve_course(liking, fit, team=(3, 5), load=(6, 10), **more):
    return ambs.solve(
        ambs.Problem.from_pairwise({("s", "p"): liking, ("p", "v"): fit}),
        capacity={"p": team[1], "v": load[1]},
        min_use={"p": team[0], "v": load[0]},
        may_close=["p"],
        **more,
    )


def check_course(seed):
    team, load = [((3, 5), (6, 10)), ((3, 4), (7, 11)), ((4, 4), (2, 13))][seed % 3]
    if (best := by_milp(*course(seed), team, load)) is None:
        with pytest.raises(ambs.InfeasibleError):
            solve_course(*course(seed), team, load)
    else:
        result = solve_course(*course(seed), team, load)
        assert result.status == "optimal" and result.cost == pytest.approx(best, abs=1e-6)


def test_cuts_on_whole_teams_keep_the_optimum(as_if_large):
    sweep(range(EXAMPLES // 18), check_course)


def test_highs_may_finish_a_core(monkeypatch):
    monkeypatch.setattr(search, "_TREE_BEFORE_HIGHS", 0.1)
    sweep(range(4), check_course)


def test_a_changed_binding_leaves_scipys_own_lp(monkeypatch):
    monkeypatch.setattr(simplex, "Simplex", mock.Mock(side_effect=AttributeError))
    monkeypatch.setattr(simplex, "warn_of_changed_binding", lambda: None)
    sweep(range(3), check_course)


def test_parts_that_share_no_item_add_up():
    blocks = [block for block in map(course, range(0, 16, 2)) if by_milp(*block, (3, 5), (6, 10))]
    whole = [block_diag(*(each + 1 for each in tables)) for tables in zip(*blocks, strict=True)]
    result = solve_course(*(np.where(each == 0, np.inf, each - 1) for each in whole))
    assert len(blocks) > 3 and result.status == "optimal"
    assert result.cost == pytest.approx(sum(by_milp(*each, (3, 5), (6, 10)) for each in blocks))


def test_teams_of_one_size_leave_out_the_remainder():
    costs = np.random.default_rng(0).random((50, 24))
    limits = {"capacity": {"j": 3}, "min_use": {"j": 3}, "may_close": ["j"]}
    result = ambs.solve(costs, match="most", **limits)
    assert result.status == "optimal" and len(result.tuples) == 48


def test_tables_of_too_many_tuples_are_never_listed():
    random, sizes = np.random.default_rng(0), (40, 12, 10, 9, 8, 8, 8, 8)
    tables = {(0, t): random.random((40, n)) for t, n in enumerate(sizes[1:], 1)}
    tables[1, 2] = np.zeros((12, 10))  # It closes a cycle, so the tables are no forest.
    problem = ambs.Problem.from_pairwise(tables)
    limits = [dict.fromkeys(problem.sets[1:], places) for places in (6, 3)]
    result = ambs.solve(problem, capacity=limits[0], min_use=limits[1])
    apart = (ambs.solve(tables[0, t], capacity={"j": 6}, min_use={"j": 3}) for t in range(1, 8))
    assert result.status == "optimal"
    assert result.cost == pytest.approx(sum(each.cost for each in apart))


@pytest.mark.parametrize("form", ["tables", "array"])
def test_a_run_with_no_time_has_a_solution_and_a_bound(form):
    random = np.random.default_rng(0)
    ij, ik, jk = (random.random(shape) for shape in ((40, 15), (40, 4), (15, 4)))
    tables = ambs.Problem.from_pairwise({("i", "j"): ij, ("i", "k"): ik, ("j", "k"): jk})
    problem = tables if form == "tables" else ij[..., None] + ik[:, None] + jk
    limits = {"capacity": {"j": 5, "k": 14}, "min_use": {"j": 3, "k": 6}, "may_close": ["j"]}
    stopped, best = (ambs.solve(problem, time_limit=limit, **limits) for limit in (0, None))
    assert stopped.status == "time_limit" and best.status == "optimal"
    assert stopped.bound <= best.cost <= stopped.cost


@pytest.mark.parametrize("seed", [1, 2])
def test_the_k_best_and_the_muscle_of_a_course_agree(as_if_large, seed):
    liking, fit = course(seed, students=26, choices=3)
    problem = ambs.Problem.from_pairwise({("s", "p"): liking, ("p", "v"): fit})
    limits = {"capacity": {"p": 5, "v": 12}, "min_use": {"p": 2, "v": 6}, "may_close": ["p"]}
    ranks = ambs.k_best(problem, 6, **limits)
    within = (ranks[-1].cost - ranks[0].cost) * 0.999
    near = [set(each.matches) for each in ranks if each.cost <= ranks[0].cost + within]
    frame = ambs.muscle(problem, within, **limits)
    assert all(each.rank_proved for each in ranks) and within > 0
    assert set(zip(frame["s"], frame["p"], frame["v"], strict=True)) == set.union(*near)
    assert frame["backbone"].sum() == len(set.intersection(*near))


@pytest.mark.parametrize("share", [1 / 3, 0])
def test_many_rows_for_few_items_come_here_first_and_may_go_on_to_the_general_search(share):
    costs = np.random.default_rng(0).integers(0, 1000, (60, 4, 4))
    goal = {"capacity": {"j": 15, "k": 16}}
    with mock.patch.object(programme, "_TRIAL_SHARE", share):
        result = ambs.solve(costs, **goal)
    assert (result.status, result.cost) == ("optimal", ambs.solve(costs, "milp", **goal).cost)
    assert "programme" in result.phases and ("setup" in result.phases) == (share == 0)
    assert "programme" not in ambs.solve(costs[:40], **goal).phases
