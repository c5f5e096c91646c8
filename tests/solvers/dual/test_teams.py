"""Teams of two sizes."""

import tracemalloc
from functools import cache
from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

import ambs
from ambs.budget import Budget
from ambs.objective import Objective
from ambs.record import Record
from ambs.solvers._workers import Workers
from ambs.solvers.dual import routes
from ambs.solvers.dual.heuristics import item_costs
from ambs.solvers.dual.heuristics.swaps import Swaps
from ambs.solvers.dual.heuristics.teams import TeamSearch
from ambs.solvers.dual.run import Run, solve_task
from ambs.solvers.dual.teams import short
from ambs.solvers.dual.teams.blank import with_blank
from ambs.task import normalise
from tests.solvers.dual import paths
from tests.solvers.dual.test_annealing import anneal, best_swaps, distances, finished

KINDS = ("ties", "whole", "real", "cents", "big M")


def drawn(n, kind, forbidden, seed):
    random = np.random.default_rng(seed)
    table = {
        "ties": random.integers(0, 2, (n, n)),
        "whole": random.integers(-50, 99, (n, n)),
        "real": random.normal(size=(n, n)),
        "cents": random.integers(0, 999, (n, n)) / 100,
        "big M": np.where(random.random((n, n)) < 0.3, 1e12, random.random((n, n))),
    }[kind]
    table = np.triu(np.where(random.random((n, n)) < forbidden, np.inf, table), 1)
    return table + table.T


def stored(table):
    pairs = np.nonzero(table < np.inf)
    return coo_array((table[pairs], pairs), table.shape)


def cost_of(table, team):
    return sum(table[pair] for pair in combinations(team, 2))


def by_enumeration(table, count):
    small = len(table) // count

    @cache
    def least(left, count):
        if not (left and count):
            return np.inf if left or count else 0
        return min(
            (
                cost_of(table, (left[0], *mates))
                + least(tuple(item for item in left[1:] if item not in mates), count - 1)
                for size in (small, small + 1)
                for mates in combinations(left[1:], size - 1)
            ),
            default=np.inf,
        )

    return least(tuple(range(len(table))), count)


def by_highs(table, count):
    n = len(table)
    teams = [team for more in (0, 1) for team in combinations(range(n), n // count + more)]
    teams = [team for team in teams if cost_of(table, team) < np.inf]
    cells = [(item, at) for at, team in enumerate(teams) for item in (*team, n)]
    uses, needs = coo_array((np.ones(len(cells)), tuple(np.transpose(cells)))), [1] * n + [count]
    costs, rule = [cost_of(table, team) for team in teams], LinearConstraint(uses, needs, needs)
    return milp(costs, constraints=rule, integrality=1, options={"mip_rel_gap": 0}).fun


def begun(table, count):
    objective, budget = Objective(ambs.Problem.from_pairwise(table, teams=count)), Budget()
    task = normalise(objective)
    record = Record(objective, task, budget)
    task, inner = with_blank(task, record)
    with paths.taking("dimensionwise"):
        (state,) = Run(task, 0.0, 0, Workers(), budget, inner).states
    return state, record


@pytest.mark.parametrize("path", ["usual", "no routes", "every strategy", "dimensionwise"])
def test_small_classes_are_proved_at_the_optimum_of_enumeration(path):
    shapes = [(n, count) for n in range(3, 11) for count in range(2, n) if n % count]
    outcomes = set()
    for seed, (n, count) in enumerate(shapes, 100 * len(path)):
        table = drawn(n, KINDS[seed % 5], (0, 0.2, 0.6)[seed % 3], seed)
        sign, given = (-1) ** (seed // 2), stored(table) if seed % 2 else table
        problem, best = (
            ambs.Problem.from_pairwise(sign * given, teams=count),
            by_enumeration(table, count),
        )
        own_routes = routes.TEAM_ROUTES if path == "usual" else ()
        with paths.taking(path), mock.patch.object(routes, "TEAM_ROUTES", own_routes):
            if best == np.inf:
                with pytest.raises(ambs.InfeasibleError):
                    ambs.solve(problem, maximize=sign < 0)
            else:
                result = ambs.solve(problem, maximize=sign < 0)
                assert result.status == "optimal", (seed, n, count)
                assert sign * result.cost == pytest.approx(best, rel=1e-12)
                bounds = [sign * each.bound for each in result.history if each.bound is not None]
                assert max(bounds) <= best + 1e-12 * abs(best)
        outcomes.add(best == np.inf)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("n", "count"), [(15, 4), (26, 7)])
def test_a_class_is_proved_at_the_optimum_of_highs(n, count):
    table = np.where(distances(n) < 2.5, distances(n), np.inf)
    result = ambs.solve(ambs.Problem.from_pairwise(table, teams=count))
    assert (result.status, result.cost) == ("optimal", pytest.approx(by_highs(table, count)))


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize("count", [31, 40, 59])
def test_teams_of_one_and_two_are_proved_by_blossoms_alone(count, kind):
    table = drawn(60, kind, 0.8 * (count % 2), count)
    result = ambs.solve(ambs.Problem.from_pairwise(stored(table), teams=count))
    assert (result.status, result.cost) == ("optimal", pytest.approx(by_highs(table, count)))
    assert set(result.phases) == {"blossom"}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("count", [2, 21, 50, 70])
def test_with_no_time_there_are_teams_and_a_warm_start_is_kept(count, sign):
    problem = ambs.Problem.from_pairwise(sign * distances(103), teams=count)
    first = ambs.solve(problem, time_limit=0)
    assert len(first.tuples) == count
    assert first.bound <= first.cost
    better = min(
        (ambs.solve(problem, time_limit=0, seed=s) for s in (0, 1, 2)), key=lambda r: r.cost
    )
    assert ambs.solve(problem, time_limit=0, seed=3, warm_start=better).cost <= better.cost


@pytest.mark.parametrize("is_dense", [True, False])
def test_swaps_move_the_blank_and_their_sums_stay_true(is_dense):
    state, _ = begun(distances(43), 10)
    with mock.patch.object(item_costs, "_is_dense", return_value=is_dense):
        swaps = Swaps(state, finished(item_costs.item_costs(state)))
    finished(swaps.tabulate())
    blanks = swaps.match_of[43:50].copy()
    finished(swaps.visit(500, 0.1))
    assert set(swaps.match_of[43:50]) != set(blanks)
    totals, costs = [], []
    for _ in range(5):
        finished(swaps.visit(10, 0.0))
        totals.append(swaps.total)
        costs.append(state.table.cost_of(swaps.solution()))
    assert costs[-1] < costs[0]
    assert np.corrcoef(totals, costs)[0, 1] == pytest.approx(1)


@pytest.mark.parametrize("sign", [1, -1])
def test_annealing_beats_a_descent_with_blanks_added_by_hand(sign):
    table = sign * distances(103)
    padded = np.pad(table, (0, 2))
    padded[103, 104] = padded[104, 103] = 1000
    state, record = begun(table, 21)
    anneal(state, 2)
    assert record.cost <= best_swaps(padded, 5)


def test_assignments_improve_teams_around_the_blank():
    state, record = begun(distances(100), 31)
    first = record.cost
    finished(TeamSearch(state).begin())
    assert record.cost < 0.95 * first


def test_the_table_with_the_blank_takes_the_place_of_the_tasks():
    objective = Objective(ambs.Problem.from_pairwise(distances(301), teams=100))
    tracemalloc.start()
    try:
        task = normalise(objective)
        kept = with_blank(task, Record(objective, task, Budget()))
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert held < 1.2 * kept[0].source.tables[0, 1].nbytes


@pytest.mark.parametrize(("n", "count"), [(9, 4), (10, 3), (10, 4)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_search_of_the_short_teams_proves_nothing_about_all(n, count, kind):
    table = drawn(n, kind, 0, n)
    with mock.patch.object(short, "_MOST_FULL", 1):
        result = ambs.solve(ambs.Problem.from_pairwise(table, teams=count))
    best = by_enumeration(table, count)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=1e-12))


def test_beside_one_trio_the_pairs_are_matched_by_blossoms_at_once():
    table = distances(41)
    objective, budget = Objective(ambs.Problem.from_pairwise(table, teams=20)), Budget()
    task = normalise(objective)
    record = Record(objective, task, budget)
    record.offer([[0, 1, 2], *([item, item + 1, -1] for item in range(3, 41, 2))])
    rest, part, view = short.among_short_teams(task, budget, record)
    solve_task(rest, 0.0, 0, Workers(), part, view)
    assert record.cost == pytest.approx(cost_of(table, range(3)) + by_highs(table[3:, 3:], 19))
    assert record.bound is None
    budget.interrupt()
    assert part.spent()


def test_one_team_of_everybody_needs_no_search():
    table = distances(60)
    result = ambs.solve(ambs.Problem.from_pairwise(table, teams=1))
    assert (result.status, result.cost) == ("optimal", pytest.approx(table.sum() / 2))
    assert set(result.phases) == {"one team"}
    table[3, 5] = table[5, 3] = np.inf
    with pytest.raises(ambs.InfeasibleError):
        ambs.solve(ambs.Problem.from_pairwise(table, teams=1))
