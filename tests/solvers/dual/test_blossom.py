"""Pairs from one set, against enumeration, HiGHS and rustworkx."""

import itertools
from unittest import mock

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.spatial.distance import cdist

import ambs
from ambs.budget import Budget
from tests import oracles, problems
from tests.solvers.dual.paths import taking, without
from tests.solvers.test_every_kind import EXAMPLES, check, sweep

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def symmetric(table):
    return np.where(np.tri(len(table), dtype=bool), table.T, table).astype(float)


def distances(points, metric="euclidean"):
    return cdist(points, points, metric)


def odd_clusters(random, n, apart):
    centres = apart * random.normal(size=(n // 7 + 1, 2))
    return distances(random.normal(size=(n, 2)) + centres[np.arange(n) // 7])


TABLES = {
    "points": lambda random, n: distances(random.random((n, 2))),
    "far points": lambda random, n: -distances(random.random((n, 2))),
    "odd clusters": lambda random, n: odd_clusters(random, n, 1e6),
    "grid": lambda random, n: distances(random.integers(0, 8, (n, 2)), "cityblock"),
    "ties": lambda random, n: symmetric(random.integers(0, 3, (n, n))),
    "negative": lambda random, n: symmetric(random.integers(-1000, 1000, (n, n))),
    "products": lambda random, n: np.outer(*[random.integers(1, 100, n)] * 2).astype(float),
}
ONE_SET = [seed for seed in range(4 * EXAMPLES) if problems.SOURCES[seed % 7].startswith("one")]


def small_core():
    """So that small problems take several rounds of pricing, and searches are cut into calls."""
    return taking("usual", BLOSSOM_DEPTH=1, RANDOM_EDGES=0, WORK_PER_CALL=2000)


def gated(random, table, degree):
    return np.where(symmetric(random.random(table.shape)) < degree / len(table), table, np.inf)


def as_sparse(table):
    pairs = np.nonzero(np.isfinite(table))
    return coo_array((table[pairs], pairs), shape=table.shape)


def solve(table, **options):
    return ambs.solve(ambs.Problem.from_pairwise(table, size=2), **options)


@pytest.mark.parametrize("larger", [False, True])
def test_every_goal_agrees_with_enumeration_and_highs(larger):
    def test(seed):
        case = problems.make(ONE_SET[seed], larger, links=[(0, 1)])
        is_for_highs = larger and "big-M" not in case.costs
        best = (oracles.by_highs if is_for_highs else oracles.by_enumeration)(case)
        with without("tiny"), small_core():
            result = check(case, best, "dual")
        assert result is None or result.status == "optimal", case.kind
        assert result is None or set(result.phases) <= {"blossom", "one team"}, case.kind

    sweep(range(0, EXAMPLES, 11 if larger else 1), test)


@pytest.mark.parametrize("family", TABLES)
@pytest.mark.parametrize("goal", ["default", "gated", "most", "prices"])
def test_agrees_with_rustworkx(family, goal):
    rustworkx = pytest.importorskip("rustworkx")

    def test(seed):
        random = np.random.default_rng(seed)
        n = int(random.integers(20, 70))
        table, options = TABLES[family](random, n), {}
        prices = np.zeros(n)
        if goal == "prices":
            prices = random.uniform(-0.2, 1, n) * np.median(np.abs(table))
            options["unmatched_cost"] = {"item": dict(enumerate(prices.tolist()))}
        elif goal != "default":
            table = gated(random, table, 3 + seed % 4)
            options = {"match": "most"} if goal == "most" else {}
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(n))
        saved = prices[:, None] + prices - table + (goal != "prices") * 2.0**30
        graph.add_edges_from(
            [
                (u, v, int(saved[u, v] * 2**30))
                for u, v in itertools.combinations(range(n), 2)
                if table[u, v] < np.inf
            ]
        )
        pairs = rustworkx.max_weight_matching(graph, goal != "prices", lambda weight: weight)
        given = as_sparse(table) if seed % 2 else table
        if goal == "gated" and len(pairs) < n // 2:
            with pytest.raises(ambs.InfeasibleError):
                solve(given)
            return
        with small_core() if seed % 3 else taking("usual"):
            result = solve(given, **options)
        cost = prices.sum() + sum(table[u, v] - prices[u] - prices[v] for u, v in pairs)
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost, 1e-12, 1e-5))
        assert goal == "prices" or len(result.tuples) == len(pairs)
        assert set(result.phases) == {"blossom"}

    sweep(range(EXAMPLES // 50), test)


@pytest.mark.parametrize("n", [300, 301])
def test_neighbours_on_a_line_are_paired(n):
    spots = np.random.default_rng(n).normal(size=n)
    steps = np.diff(np.sort(spots))
    outs = range(0, n, 2) if n % 2 else [n]
    best = min(steps[:out:2].sum() + steps[out + 1 :: 2].sum() for out in outs)
    result = ambs.solve(ambs.Problem.from_points({"x": spots}, on="x", size=2))
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, 1e-12))


@pytest.mark.parametrize("huge", [1e9, 1e20, 1e140])
def test_huge_costs_that_are_not_used_blur_nothing(huge):
    random = np.random.default_rng(0)
    table = gated(random, TABLES["points"](random, 60), 20)
    plain = solve(table)
    spiked = solve(np.where(table < np.inf, table, huge * symmetric(1 + random.random((60, 60)))))
    assert (spiked.status, spiked.cost, set(spiked.phases)) == ("optimal", plain.cost, {"blossom"})


@without("tiny")
def test_three_odd_groups_round_one_item_have_no_solution():
    triangles = [(3 * at + a, 3 * at + b) for at in range(3) for a, b in ((0, 1), (1, 2), (0, 2))]
    rows = [(*pair, 1.5) for pair in [*triangles, (0, 9), (3, 9), (6, 9)]]
    problem = ambs.Problem.from_tuples(rows, one_set=True)
    with pytest.raises(ambs.InfeasibleError):
        ambs.solve(problem)
    most = ambs.solve(problem, match="most")
    assert (most.status, most.cost) == ("optimal", 6)


def solve_until(polls, table, **options):
    """Interrupt the run when it looks at its budget for this many times."""
    spent, calls = Budget.spent, itertools.count()

    def counted(budget):
        if next(calls) == polls:
            budget.interrupt()
        return spent(budget)

    with mock.patch.object(Budget, "spent", counted), small_core():
        return solve(table, **options)


@pytest.mark.parametrize("family", ["points", "odd clusters", "negative"])
def test_a_run_that_is_stopped_anywhere_has_a_solution_and_a_bound(family):
    table = TABLES[family](np.random.default_rng(1), 61)
    best = solve(table).cost
    results = [
        solve_until(polls, table) for polls in [0, *(2 ** np.arange(0, 10, 0.5)).astype(int)]
    ]
    assert all(each.bound <= best <= each.cost for each in results)
    assert results[0].status == "interrupted"
    assert len({each.bound for each in results}) > 2


def test_a_sparse_table_gets_a_solution_before_its_costs_count():
    random = np.random.default_rng(2)
    result = solve(as_sparse(gated(random, TABLES["points"](random, 200), 8)))
    first = next(step for step in result.history if step.cost is not None)
    assert first.bound == result.history[0].bound
    assert first.cost > 1.2 * result.cost
