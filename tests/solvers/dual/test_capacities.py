"""The local searches of pair tables whose items have capacities."""

from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import ambs
from ambs.solvers.dual.heuristics import capacities, item_costs
from ambs.solvers.dual.heuristics.dimensionwise import DimensionwiseSearch
from ambs.solvers.dual.heuristics.swaps import Swaps
from ambs.solvers.dual.profile import Profile
from tests.solvers.dual import paths
from tests.solvers.dual.test_annealing import anneal, finished
from tests.solvers.dual.test_strategies import begun

SIZES, PLACES = (40, 15, 6, 10), (1, 3, 9, 4)


def started(sizes=SIZES, places=PLACES, **goal):
    random = np.random.default_rng(0)
    tables = {(s, t): random.random((sizes[s], sizes[t])) for s, t in combinations(range(4), 2)}
    problem = ambs.Problem.from_pairwise({(f"s{s}", f"s{t}"): tables[s, t] for s, t in tables})
    capacity = {f"s{s}": each for s, each in enumerate(places)}
    with paths.taking("dimensionwise"):
        return tables, *begun(problem, capacity=capacity, **goal)


@pytest.mark.parametrize("sizes", [SIZES, (60, 15, 6, 10)])
def test_a_descent_ends_where_no_assignment_of_a_slot_saves(sizes):
    tables, state, record = started(sizes)
    first = record.cost
    finished(DimensionwiseSearch(state).begin())
    assert record.cost < first
    tables |= {(t, s): table.T for (s, t), table in tables.items()}
    tuples = record.tuples
    for slot in range(4):
        costs = sum(tables[s, slot][tuples[:, s]] for s in range(4) if s != slot)
        cloned = costs.repeat(PLACES[slot], axis=1)
        least = cloned[linear_sum_assignment(cloned)].sum()
        assert costs[np.arange(len(tuples)), tuples[:, slot]].sum() == pytest.approx(least)


def test_tuples_that_are_reassigned_in_parts_keep_to_the_capacities():
    _, state, record = started(unmatched_cost={"s0": 9, "s1": 1})
    first, state.table.paired.tables.entries = record.cost, 100
    with mock.patch.object(capacities, "_LEAST_ROOM", 0):
        finished(DimensionwiseSearch(state).begin())
    assert record.cost < first


def test_annealing_passes_a_descent_and_never_swaps_twins():
    _, state, record = started()
    finished(DimensionwiseSearch(state).begin())
    descended = record.cost
    anneal(state, 3)
    assert record.cost < descended
    swaps = Swaps(state, finished(item_costs.item_costs(state)))
    finished(swaps.tabulate())
    finished(swaps.visit(swaps.items, 0.0, lists=True))
    owner, partners = swaps.costs.owner, swaps.costs.begin[:, None] + swaps.lists.options
    assert not (owner[partners] == owner[:, None])[swaps.lists.changes < np.inf].any()


def test_very_many_places_get_assignments_but_no_swaps():
    _, state, _ = started((400, 30, 30, 30), (1, np.inf, np.inf, np.inf))
    assert Profile(state).can_reassign
    assert not Profile(state).can_swap
