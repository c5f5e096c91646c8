"""Each strategy alone, since together they would cover for one another."""

from contextlib import suppress
from itertools import islice, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

import ambs
from ambs.budget import Budget
from ambs.objective import Objective
from ambs.record import Record
from ambs.solvers._workers import Workers
from ambs.solvers.dual import _begin, relaxation
from ambs.solvers.dual.beam import Beam
from ambs.solvers.dual.branching import Branching
from ambs.solvers.dual.hungarian import iterate_local_search
from ambs.solvers.dual.pieces import prove_pieces
from ambs.solvers.dual.proof import Proof
from ambs.solvers.dual.reinforce import Reinforcement
from ambs.solvers.dual.repair import repair
from ambs.solvers.dual.state import Finished, State
from ambs.solvers.dual.table import Table
from ambs.task import normalise
from tests.solvers.dual import cases


def priced(problem, **goal):
    if not isinstance(problem, ambs.Problem):
        problem = ambs.Problem(problem)
    objective, budget = Objective(problem, **goal), Budget()
    task = normalise(objective)
    record = Record(objective, task, budget)
    state = State(Table(task), 0, 0.0, Workers(), budget, record)
    with suppress(Finished):
        _begin(state)
        list(relaxation.ascend(state, 20, 12))
        list(relaxation.refine(state))
    return state


def run(strategy, turns):
    with suppress(Finished):
        list(islice(strategy, turns))


@pytest.mark.parametrize("family", ["real", "sqrt", "real product"])
def test_the_prices_reach_the_lp_bound(family):
    costs = cases.FAMILIES[family]((16, 16, 16), np.random.default_rng(0))
    uses = np.vstack([axis.ravel() == np.arange(16)[:, None] for axis in np.indices(costs.shape)])
    lp = linprog(costs.ravel(), A_eq=uses, b_eq=np.ones(48)).fun
    assert priced(costs).record.bound == pytest.approx(lp, rel=1e-7)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_branching_finds_each_solution_within_the_gap_once(threads, monkeypatch):
    monkeypatch.setattr("ambs.solvers._workers._usable_cores", lambda: 8)
    costs = np.random.default_rng(1).integers(0, 50, (6, 6, 6))
    orders = np.array(list(permutations(range(6))))
    totals = costs[np.arange(6), orders[:, None], orders].sum(axis=2)
    most, state = int(totals.min()) + 30, priced(costs)
    table, duals = state.table, state.duals
    gap = duals.gap_to(most - int(table.constant))
    items, found = (np.arange(table.rows), np.arange(table.columns)), []
    with Workers(threads) as workers:
        search = Branching(duals.muscle(gap, 999), *items, duals, gap, workers)
        while not search.exhausted:
            found += [tuple(cells) for cells in search.advance()[0]]
    assert len(found) == len(set(found)) == np.count_nonzero(totals <= most) > 100


@pytest.mark.parametrize("seed", range(6))
def test_skipping_twins_keeps_the_optimum(seed):
    rng = np.random.default_rng(seed)
    kinds = np.ix_(*rng.integers(0, 4, (3, 7)))
    costs = rng.integers(0, 100, (4, 4, 4))[kinds]
    state = priced(costs)
    table, duals = state.table, state.duals
    items, totals = (np.arange(table.rows), np.arange(table.columns)), []
    gap = duals.gap_to(state.cost)
    search = Branching(duals.muscle(gap, 999), *items, duals, gap, state.workers)
    twins = Proof(state)._kinds
    assert len(set(twins.row)) <= 4
    search.skip_twins(twins)
    while not search.exhausted:
        totals += [table.total(cells) for cells in search.advance()[0]]
        search.narrow(duals.gap_to(min(totals) - 1))
    assert min(totals) + table.constant == cases.enumerated(costs)


@pytest.mark.parametrize(
    ("strategy", "turns"), [(lambda state: Beam(state).run(), 150), (repair, 150)]
)
def test_a_heuristic_alone_comes_close_to_the_optimum(strategy, turns):
    costs = np.random.default_rng(0).integers(0, 1000, (22, 22, 22))
    state, optimum = priced(costs), ambs.solve(costs).cost
    assert state.record.cost > 2 * optimum
    run(strategy(state), turns)
    assert state.record.cost <= 1.15 * optimum


def test_local_search_solves_product_costs_that_prices_mislead():
    rng = np.random.default_rng(9)
    costs = cases.product((9, 9, 9), lambda size: rng.integers(-10, 11, size))
    state = priced(costs)
    run(iterate_local_search(state), 100)
    assert state.record.cost == cases.cube_by_highs(costs)


def test_reinforcement_comes_close_to_the_bound_on_a_random_list():
    rng = np.random.default_rng(0)
    triples = np.unique(rng.integers(0, 1000, (5000, 3)), axis=0)
    problem = cases.listed(triples, rng.integers(1, 100, len(triples)))
    state = priced(problem, maximize=True, unmatched_cost=0)
    assert state.record.gap > 0.05
    run(Reinforcement(state).run(), 2000)
    assert state.record.gap < 0.02


@pytest.mark.parametrize("unit", [1, np.pi])
def test_pieces_alone_prove_many_small_problems_side_by_side(unit):
    blocks = np.random.default_rng(0).integers(0, 100, (40, 4, 4, 4)) * unit
    block, *within = np.indices(blocks.shape).reshape(4, -1)
    rows = zip(*(4 * block + within).tolist(), blocks.ravel().tolist(), strict=True)
    state = priced(ambs.Problem.from_triples(list(rows)))
    assert not state.record.proved
    run(prove_pieces(state), 1000)
    assert state.record.proved
    assert state.record.cost == pytest.approx(float(sum(map(cases.enumerated, blocks))), rel=1e-12)
