"""The routes for two sets and for forests of tables. AMBS_EXAMPLES lengthens the sweeps."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import ambs
from ambs.budget import Budget
from ambs.objective import Objective
from ambs.solvers._workers import Workers
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.heuristics.assignment import Side, assign
from ambs.solvers.dual.table.layout import Layout
from ambs.solvers.dual.table.pair_tables import PairTables
from ambs.task import normalise
from tests import oracles, problems
from tests.solvers.dual.paths import taking, without
from tests.solvers.test_every_kind import EXAMPLES, check, sweep

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

CHAINS = [(0, 1), (1, 2)], [(0, 1), (0, 2)], [(0, 2), (1, 3), (2, 3)]
OTHER_FORESTS = [(0, 1), (0, 2), (0, 3)], [(0, 1), (2, 3)], [(0, 1), (1, 2), (1, 3), (3, 4)]


@pytest.fixture(autouse=True)
def _no_route_for_tiny_problems():
    with without("tiny"):
        yield


def seeds_of(*sources, step=1):
    """The seeds with which `problems.make` takes one of these sources."""
    wanted = [problems.SOURCES.index(source) for source in sources]
    return [seed for seed in range(EXAMPLES) if seed % len(problems.SOURCES) in wanted][::step]


def is_routed(result, route):
    return result.status == "optimal" and set(result.phases) <= {route}


@pytest.mark.parametrize("larger", [False, True])
def test_the_route_proves_every_kind_of_two_sets(larger):
    def test(seed):
        case = problems.make(seed, larger, links=[(0, 1)])
        if not (larger and "big-M" in case.costs):
            best = (oracles.by_highs if larger else oracles.by_enumeration)(case)
            result = check(case, best, "dual")
            assert result is None or is_routed(result, "two sets"), case.kind

    sweep(seeds_of(*problems.SOURCES[:5], step=7 if larger else 1), test)


@pytest.mark.parametrize("larger", [False, True])
def test_the_route_proves_least_uses_and_capacities_on_both_sides(larger):
    def test(seed):
        case = problems.make(seed, larger, links=[(0, 1)], wide=True)
        if not (larger and "big-M" in case.costs):
            best = (oracles.by_highs if larger else oracles.by_enumeration)(case)
            result = check(case, best, "dual")
            assert result is None or case.closable or is_routed(result, "two sets"), case.kind

    sweep(seeds_of(*problems.SOURCES[:5], step=5 if larger else 1), test)


@pytest.mark.parametrize("links", [*CHAINS, *OTHER_FORESTS], ids=str)
def test_forests_agree_with_enumeration(links):
    def test(seed):
        case = problems.make(seed + 224 * len(links), links=links)
        result = check(case, oracles.by_enumeration(case), "dual")
        if result is None:
            return
        assert result.status == "optimal", case.kind
        goal = set(case.arguments) - {"maximize"}
        is_free = goal == {"min_size"} and case.arguments["min_size"] == 2
        if is_free or (links in CHAINS and not goal & {"min_size", "capacity"}):
            assert is_routed(result, "forest"), case.kind

    sweep(seeds_of("tables", "sparse tables", step=3), test)


@pytest.mark.parametrize("links", [CHAINS[0], OTHER_FORESTS[0]], ids=str)
def test_forests_with_least_uses_agree_with_enumeration(links):
    def test(seed):
        case = problems.make(seed, links=links, wide=True)
        result = check(case, oracles.by_enumeration(case), "dual")
        assert result is None or result.status == "optimal" or "big-M" in case.costs, case.kind

    sweep(seeds_of("tables", "sparse tables", step=3), test)


def test_two_tables_of_one_used_up_set_meet_their_least_uses_apart():
    tables = {
        ("student", "project"): distances(1, 40, 12),
        ("student", "tutor"): distances(2, 40, 5),
    }
    problem = ambs.Problem.from_pairwise(tables)
    limits = {"capacity": {"project": 5, "tutor": 10}, "min_use": {"project": 2, "tutor": 7}}
    result = ambs.solve(problem, **limits)
    assert is_routed(result, "forest")
    assert result.cost == pytest.approx(ambs.solve(problem, "milp", **limits).cost)


@pytest.mark.parametrize("links", [[(0, 1)], CHAINS[0], OTHER_FORESTS[0]], ids=str)
def test_a_stopped_route_hands_in_only_what_is_true(links):
    def test(seed):
        case = problems.make(seed, links=links)
        if "big-M" not in case.costs and (best := oracles.by_enumeration(case)) is not None:
            try:
                check(case, best, "dual", time_limit=0)
            except ambs.NoSolutionError:
                assert len(case.prices) < len(case.capacity) or case.matches is not None

    sweep(seeds_of("array", "tables", "sparse tables", step=4), test)


def distances(seed, rows, columns, caliper=np.inf):
    random = np.random.default_rng(seed)
    table = cdist(random.normal(0.3, 1, (rows, 2)), random.normal(0, 1, (columns, 2)))
    return np.where(table <= caliper, table, np.inf)


def stored(table):
    at = np.nonzero(np.isfinite(table))
    return csr_array((table[at], at), shape=table.shape)


@pytest.mark.parametrize("form", [np.asarray, stored])
@pytest.mark.parametrize(("rows", "places", "columns"), [(201, 1, 201), (30, 4, 150), (9, 30, 250)])
def test_capacities_are_as_good_as_repeated_rows(form, rows, places, columns):
    table = distances(rows, rows, columns)
    repeated = np.repeat(table, places, axis=0)
    with taking("usual", WORK_PER_CALL=1e3):
        problem = ambs.Problem.from_pairwise({("a", "b"): form(table)})
        result = ambs.solve(problem, capacity={"a": places})
    assert is_routed(result, "two sets")
    assert result.cost == pytest.approx(repeated[linear_sum_assignment(repeated)].sum(), 1e-12)


@pytest.mark.parametrize("form", [np.asarray, stored])
@pytest.mark.parametrize("columns", [150, 200, 260])
@pytest.mark.parametrize("levels", [3, 10**6])
def test_crowded_items_start_from_a_sample_and_end_at_the_optimum(form, columns, levels):
    random = np.random.default_rng(columns)
    places = np.array([1, 9, 30, 60, 100])
    table = random.integers(levels, size=(5, columns)) * np.arange(1.0, 6)[:, None]
    table[random.random(table.shape) < 0.05] = np.inf
    repeated = np.repeat(table, places, axis=0)
    problem = ambs.Problem.from_pairwise({("a", "b"): form(table)})
    result = ambs.solve(problem, capacity={"a": dict(enumerate(places.tolist()))})
    assert is_routed(result, "two sets")
    assert result.cost == repeated[linear_sum_assignment(repeated)].sum()


@pytest.mark.parametrize("form", [np.asarray, stored])
def test_the_price_on_the_count_costs_no_digits(form, caplog):
    table = distances(1, 600, 700, caliper=0.2)
    chosen = table[linear_sum_assignment(np.minimum(table, 1e3))]
    with caplog.at_level("INFO", "ambs"):
        result = ambs.solve(ambs.Problem.from_pairwise({("a", "b"): form(table)}), match="most")
    assert is_routed(result, "two sets")
    assert sum("is given" in line for line in caplog.messages) == 1
    assert len(result.tuples) == np.isfinite(chosen).sum()
    assert result.cost == pytest.approx(chosen[chosen < np.inf].sum(), 1e-9)


@pytest.mark.parametrize("goal", [{}, {"unmatched_cost": -0.5}])
def test_hundreds_of_frames_with_misses_are_linked_table_by_table(goal):
    sizes = np.random.default_rng(0).integers(8, 12, 200)
    gains = [1 - distances(at, *sizes[at : at + 2], caliper=1) for at in range(len(sizes) - 1)]
    problem = ambs.Problem.from_pairwise({(at, at + 1): stored(g) for at, g in enumerate(gains)})
    result = ambs.solve(problem, maximize=True, min_size=2, **goal)
    best = sum(g[linear_sum_assignment(g, True)].sum() for g in (np.maximum(g, 0) for g in gains))
    assert is_routed(result, "forest")
    assert result.cost == pytest.approx(best)


@pytest.mark.parametrize("dense_pairs", [(), ((0, 2),)])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_sparse_reassignment_is_as_good_as_a_dense_one(dense_pairs, is_turned):
    sizes = (30, 30, 25 if is_turned else 40)
    given = {(s, t): distances(s + t, sizes[s], sizes[t], 1.5) for s, t in ((0, 1), (0, 2), (1, 2))}
    forms = {pair: each if pair in dense_pairs else stored(each) for pair, each in given.items()}
    task = normalise(Objective(ambs.Problem.from_pairwise(forms), unmatched_cost=1))
    layout = Layout(task)
    tables, slots = PairTables(task.source, layout), np.argsort(layout.order)
    couples, singles = np.full((30, 3), -1, np.int32), np.full((sizes[2], 3), -1, np.int32)
    couples[:, slots[:2]], singles[:, slots[2]] = np.arange(30)[:, None], np.arange(sizes[2])
    sides = [Side(couples, np.ones(30)), Side(singles, np.linspace(0, 1, sizes[2]))]
    savings = np.maximum(1 + sides[1].stay - given[0, 2] - given[1, 2], 0)
    left, right = sides[::-1] if is_turned else sides
    savings = savings.T if is_turned else savings
    with taking("usual", WORK_PER_SPARSE_ASSIGNMENT=-1e9), pytest.raises(StopIteration) as end:
        turns = assign(Context.within(Workers(), Budget()), tables, left, right, 2)
        while True:
            next(turns)
    chosen = end.value.value.right
    assert len(set(chosen)) == len(left.stay)
    best = savings[linear_sum_assignment(savings, maximize=True)].sum()
    assert savings[np.arange(len(chosen)), chosen].sum() == pytest.approx(best) and best > 0
