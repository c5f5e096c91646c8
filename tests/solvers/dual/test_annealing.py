"""Annealing by swaps, alone and in the plan."""

from contextlib import suppress
from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import ambs
from ambs.solvers.dual.context import Finished
from ambs.solvers.dual.heuristics import item_costs
from ambs.solvers.dual.heuristics.annealing import Annealing
from ambs.solvers.dual.heuristics.regrouping import regroup
from ambs.solvers.dual.heuristics.swaps import Swaps
from ambs.solvers.dual.profile import Profile
from tests import oracles, problems
from tests.solvers.dual import paths
from tests.solvers.dual.test_strategies import begun
from tests.solvers.test_every_kind import EXAMPLES, sweep

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def finished(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def anneal(state, times):
    annealing = Annealing(state)
    with suppress(Finished):
        for _ in annealing.run():
            if len(annealing.costs) == times:
                break


def distances(n, seed=0):
    points = np.random.default_rng(seed).normal(size=(n, 3))
    return cdist(points, points)


def is_pair_tables(seed):
    """Whether `problems.make` gives pair tables with no capacities, and a rule of prices."""
    *_, has_capacity, rule, source = np.unravel_index(seed % 224, (2, 2, 2, 4, 7))
    return "table" in problems.SOURCES[source] and rule < 3 and not has_capacity


def best_swaps(table, size):
    """The total of teams after the best swap has been made until none saves."""
    team = np.arange(len(table)) // size
    while True:
        sums = table @ np.eye(team.max() + 1)[team]
        move = sums[:, team] - sums[np.arange(len(table)), team][:, None]
        change = (move + move.T - 2 * table) * (team[:, None] != team)
        if change.min() > -1e-9:
            return table[team[:, None] == team].sum() / 2
        a, b = np.unravel_index(change.argmin(), change.shape)
        team[[a, b]] = team[[b, a]]


def test_it_mostly_finds_the_optimum_of_every_kind_of_pair_tables():
    def test(seed):
        case = problems.make(seed)
        if (best := oracles.by_enumeration(case)) is None or not case.tuples:
            return
        optimum = pytest.approx(case.sign * float(best[1]))
        with paths.taking("dimensionwise"), mock.patch.object(item_costs, "_is_dense") as form:
            form.return_value = seed % 3 > 0
            state, record = begun(case.problem, **case.arguments)
            if record.cost != optimum and Profile(state).can_swap:
                anneal(state, 2)
                found.append(record.cost == optimum)

    found = []
    sweep(filter(is_pair_tables, range(3 * EXAMPLES)), test)
    assert sum(found) >= 0.8 * len(found) > 10


@pytest.mark.parametrize("is_dense", [True, False])
@pytest.mark.parametrize("goal", [{}, {"unmatched_cost": 4}, {"min_size": 3, "unmatched_cost": 3}])
@pytest.mark.parametrize("one_set", [True, False])
def test_each_move_of_a_descent_saves_and_the_sums_stay_true(one_set, goal, is_dense):
    table = distances(43)
    sets = np.split(np.arange(43), [9, 19, 30])
    pairs = {(f"s{s}", f"s{t}"): table[sets[s]][:, sets[t]] for s, t in combinations(range(4), 2)}
    problem = ambs.Problem.from_pairwise(*[table] * one_set or [pairs], size=5 if one_set else None)
    with paths.taking("dimensionwise"), mock.patch.object(item_costs, "_is_dense") as form:
        form.return_value = is_dense
        state, _ = begun(problem, **goal)
        swaps = Swaps(state, finished(item_costs.item_costs(state)))
    finished(swaps.tabulate())
    assert finished(swaps.visit(500, 0.1))[0] > 100
    totals = [swaps.total]
    for _ in range(200):
        if finished(swaps.visit(1, 0.0))[0]:
            totals.append(swaps.total)
    assert len(totals) > 3
    assert (np.diff(totals) < 0).all()
    finished(swaps.tabulate())
    assert swaps.total == pytest.approx(totals[-1], rel=1e-12)


def test_listed_swaps_alone_descend_with_leftovers():
    state, _ = begun(ambs.Problem.from_pairwise(distances(203), size=5))
    swaps = Swaps(state, finished(item_costs.item_costs(state)))
    finished(swaps.tabulate())
    finished(swaps.visit(203, 0.01, lists=True))
    costs = [state.table.cost_of(swaps.solution())]
    for _ in range(30):
        finished(swaps.try_shortlists(20, 0.0))
        costs.append(state.table.cost_of(swaps.solution()))
    assert (np.diff(costs) <= 0).all()
    assert costs[-1] < 0.98 * costs[0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("n", "size"), [(96, 32), (160, 4)])
def test_it_beats_a_descent_by_the_best_swaps(n, size, sign):
    table = sign * distances(n)
    state, record = begun(ambs.Problem.from_pairwise(table, size=size))
    anneal(state, 2)
    assert record.cost <= best_swaps(table, size) + 1e-9


def test_a_big_m_in_the_first_solution_does_not_blur_later_anneals():
    table = distances(120)
    is_dear = table > 3
    state, record = begun(ambs.Problem.from_pairwise(np.where(is_dear, 1e18, table), size=6))
    assert record.cost > 1e18
    anneal(state, 3)
    assert record.cost < best_swaps(np.where(is_dear, 1e3, table), 6)


def test_it_fills_teams_that_forbidden_pairs_leave_open():
    random, team = np.random.default_rng(0), np.arange(120) % 15
    is_allowed = np.triu(random.random((120, 120)) < 0.7)
    table = np.where(is_allowed | is_allowed.T | (team[:, None] == team), distances(120), np.inf)
    state, record = begun(ambs.Problem.from_pairwise(table, size=8))
    assert record.cost is None
    anneal(state, 3)
    assert record.cost is not None


@pytest.mark.parametrize("seconds", [0.02, 0.2])
def test_the_last_anneal_ends_just_before_the_limit(seconds):
    state, _ = begun(ambs.Problem.from_pairwise(distances(200), size=10))

    class Clocked(Annealing):
        def _search(self):
            for work in super()._search():
                ends.setdefault(len(self.costs), clock[0])
                clock[0] += work / 1e9
                yield work

    annealing, budget, clock, ends = Clocked(state), state.context.budget, [0.0], {}
    budget.seconds, budget.elapsed = seconds, lambda: clock[0]
    with suppress(Finished):
        for _ in annealing.run():
            state.context.poll()
    longest = np.diff(list(ends.values())).argmax()
    assert ends[longest + 1] - ends[longest] > 0.6 * seconds
    assert 0.9 * seconds < ends[longest + 1] < seconds


def test_waiting_for_its_turns_does_not_change_an_anneal():
    def costs(pause):
        state, _ = begun(ambs.Problem.from_pairwise(distances(100), size=10))
        annealing, budget, clock = Annealing(state), state.context.budget, [0.0]
        budget.seconds, budget.elapsed = 1000, lambda: clock[0]
        for _ in annealing.run():
            clock[0] += pause
            if len(annealing.costs) == 2:
                return annealing.costs, state.rng.random()

    assert costs(0) == costs(1)


def test_no_work_goes_to_prices_that_cannot_close_the_gap():
    table = np.triu(np.random.default_rng(0).integers(0, 100, (120, 120)), 1)
    problem = ambs.Problem.from_pairwise(table + table.T, size=12)
    state, _ = begun(problem, maximize=True)
    state.context.budget.seconds = 5
    assert Profile(state).only_swaps
    assert not Profile(state).needs_prices
    state, _ = begun(ambs.Problem.from_pairwise(table + table.T, size=4))
    assert not Profile(state).only_swaps


@pytest.mark.parametrize("is_dense", [True, False])
def test_it_opens_more_teams_where_smaller_ones_cost_less(is_dense):
    problem = ambs.Problem.from_pairwise(distances(120), size=6)
    with mock.patch.object(item_costs, "_is_dense", return_value=is_dense):
        state, record = begun(problem, min_size=3, unmatched_cost=1000)
        assert len(record.tuples) == 20
        anneal(state, 1)
    assert len(record.tuples) >= 38
    assert np.count_nonzero(record.tuples >= 0) == 120


def test_it_closes_teams_where_larger_ones_cost_less():
    state, _ = begun(ambs.Problem.from_pairwise(-distances(60), size=6), min_size=3)
    swaps = Swaps(state, finished(item_costs.item_costs(state)))
    swaps.members[:] = 60
    swaps.members[:12, :5] = np.arange(60).reshape(12, 5)
    swaps.members[0, 3:], swaps.members[1:3, 5] = 60, (3, 4)
    finished(swaps.tabulate())
    before = swaps.total
    finished(regroup(swaps, state.rng))
    assert len(swaps.members[swaps.members.min(axis=1) < 60]) == 11
    assert swaps.total < before
    assert sorted(swaps.members[swaps.members < 60]) == list(range(60))


def test_points_far_apart_are_tempted_as_often_as_those_in_a_crowd():
    points = np.random.default_rng(0).random((200, 2))
    points[100:] = 100 + 10 * points[100:]
    state, _ = begun(ambs.Problem.from_pairwise(cdist(points, points), size=5))
    anneal(state, 1)
    swaps = Swaps(state, finished(item_costs.item_costs(state)))
    finished(swaps.tabulate())
    temperature = finished(swaps.usual_loss()) / 2
    tempted = [finished(swaps.visit(100, temperature))[1] for _ in range(20)]
    crowd, apart = sum(tempted[0::2]), sum(tempted[1::2])
    assert crowd / 3 < apart < 3 * crowd
