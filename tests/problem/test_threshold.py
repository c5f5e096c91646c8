"""`caliper` and `threshold` against tables that are built by hand."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.spatial.distance import cdist

import ambs
from ambs import Problem
from ambs.problem import distances
from ambs.problem.pair_limits import Caliper
from ambs.problem.sources import MISSING

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ON = ["x", "y"]


def manhattan(one, other):
    return abs(one - other).sum()


class Case:
    """A few random points with random limits, and the cost of every two by SciPy."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.slots, self.one_set = int(random.integers(2, 5)), random.random() < 0.25
        count = 8 if self.one_set else 3 * self.slots + 1
        self.table = table = pd.DataFrame(random.random((count, 2)) * (8, 2), columns=ON)
        table["set"] = np.arange(count) % self.slots
        table["site"], table["age"] = random.integers(0, [[2], [6]], (2, count))
        metric = self.pick("euclidean", "sqeuclidean", "chebyshev", "canberra", manhattan)
        lengths = cdist(table[ON], table[ON], metric)
        threshold = float(np.quantile(lengths, random.uniform(0.1, 0.4))) + 0.01
        self.options = {"metric": metric, "threshold": threshold}
        self.options |= {"size": self.slots} if self.one_set else {"group": "set"}
        self.costs = lengths - threshold
        if random.random() < 0.3:
            self.options["max_distance"] = limit = threshold * random.uniform(0.8, 3)
            self.costs[lengths > limit] = np.inf
        if random.random() < 0.2:
            self.options["exact"] = "site"
            self.costs[self.gaps("site") > 0] = np.inf
        if random.random() < 0.4:
            self.options["caliper"] = {"age": 3, "x": 5}
            self.costs[(self.gaps("age") > 3) | (self.gaps("x") > 5)] = np.inf
        self.problem = Problem.from_points(table, on=ON, **self.options)
        self.rows = [np.arange(count)[slot :: self.slots] for slot in range(self.slots)]

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def gaps(self, name):
        return cdist(self.table[[name]], self.table[[name]])

    def by_hand(self, maximize=False):
        costs = np.where(self.costs == np.inf, -np.inf, self.costs) if maximize else self.costs
        if self.one_set:
            return Problem.from_pairwise(costs, size=self.slots)
        pairs = itertools.combinations(range(self.slots), 2)
        return Problem.from_pairwise(
            {(f"s{s}", f"s{t}"): costs[np.ix_(self.rows[s], self.rows[t])] for s, t in pairs}
        )

    def by_highs(self, min_size, price, capacity):
        """The least total over all the groups of points, which are listed one by one."""
        items = range(len(self.table))
        groups = [
            group
            for size in range(min_size, self.slots + 1)
            for group in itertools.combinations(items, size)
            if self.one_set or len({item % self.slots for item in group}) == size
        ]
        costs = np.array(
            [
                sum(self.costs[pair] for pair in itertools.combinations(each, 2))
                - price * len(each)
                for each in groups
            ]
        )
        uses = np.array([[item in each for each in groups] for item in items], float)
        found = milp(
            np.minimum(costs, 1),
            constraints=LinearConstraint(uses, 0, capacity),
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        return found.fun + price * capacity.sum()


@pytest.mark.parametrize("seed", range(40))
def test_a_pair_costs_its_distance_less_the_threshold_within_all_limits(seed):
    case = Case(seed)
    assert np.allclose(case.problem.costs, case.by_hand().costs)


@pytest.mark.parametrize("seed", range(80))
def test_the_optimum_is_that_of_all_the_groups(seed):
    case = Case(seed)
    min_size = case.pick(2, 2, int(case.random.integers(2, case.slots + 1)))
    price = case.pick(0, 0, 0.4, -0.2) * case.options["threshold"]
    shared = case.problem.sets[: case.pick(0, 0, 1, 2, 4)]
    capacity = 1 + (bool(shared) if case.one_set else case.table["set"].to_numpy() < len(shared))
    expected = case.by_highs(min_size, price, np.broadcast_to(capacity, len(case.table)))
    goal = {"min_size": min_size, "unmatched_cost": price}
    goal["capacity"] = dict.fromkeys(shared, 2) or None
    result = ambs.solve(case.problem, "milp", **goal)
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected, abs=1e-6))


@pytest.mark.parametrize("seed", range(24))
def test_other_goals_get_the_answer_of_the_whole_tables(seed):
    case = Case(seed)

    def outcome(problem):
        name = problem.sets[0]
        goals = [
            {},
            {"match": "most", "min_size": 2},
            {"maximize": True, "min_size": 2},
            {"min_size": 2, "unmatched_cost": {name: np.inf}},
            {"min_size": 2, "unmatched_cost": {name: 3}},
            {"min_size": 2, "min_use": {name: 1}, "capacity": {name: 2}},
        ]
        try:
            return ambs.solve(problem, "milp", **goals[seed % len(goals)]).cost
        except ambs.InfeasibleError:
            return np.inf

    assert outcome(case.problem) == pytest.approx(outcome(case.by_hand(seed % 6 == 2)))


@pytest.mark.parametrize("method", ["dual", "milp", "cpsat"])
@pytest.mark.parametrize(("metric", "far"), [("euclidean", 1.59), ("sqeuclidean", 1.51)])
def test_a_pair_beyond_the_threshold_stands_in_a_good_match(method, metric, far):
    """These are within 1% of the furthest that five members can reach."""
    if method == "cpsat":
        pytest.importorskip("ortools")
    places = [0, far / 2, far / 2, far / 2, far]
    table = {"set": [*range(5)] * 3, "x": [*places, *range(100, 1100, 100)]}
    problem = Problem.from_points(table, "set", "x", threshold=1, metric=metric)
    result = ambs.solve(problem, method, min_size=2)
    assert result.matches == [(0, 1, 2, 3, 4)]


@pytest.mark.parametrize("seed", range(20))
def test_any_solution_is_costed_from_the_points_and_may_start_a_search(seed):
    case = Case(seed)
    worst = ambs.solve(case.by_hand(True), "milp", min_size=2, maximize=True, unmatched_cost=-9)
    source, tuples = case.problem.source.with_min_size(2), worst.tuples
    assert np.allclose(source.costs_of(tuples), worst.triple_costs)
    for tables in (source.tabulated(), source.narrowed(0, 0, tuples)):
        assert np.array_equal(tables.costs_of(tuples), source.costs_of(tuples))
        assert sorted(tables.terms_of(tuples)) == sorted(source.terms_of(tuples))
    cold, warm = (
        ambs.solve(case.problem, "milp", min_size=2, warm_start=start) for start in (None, tuples)
    )
    assert warm.cost == pytest.approx(cold.cost)


@pytest.mark.parametrize("limit", [{"max_distance": 2}, {"caliper": {"x": 2}}, {"exact": "x"}])
def test_a_start_may_not_break_a_limit(limit):
    problem = Problem.from_points({"set": [0, 1], "x": [0, 3]}, "set", "x", threshold=9, **limit)
    with pytest.raises(ambs.InputError, match="warm_start: the solution uses a forbidden"):
        ambs.solve(problem, min_size=2, warm_start=[[0, 0]])
    with pytest.raises(ambs.InputError, match="fewer than 2 members"):
        problem.source.costs_of(np.array([[0, MISSING]]))


def test_the_runners_up_may_hold_pairs_that_no_optimum_does():
    table = {"set": [0, 0, 1, 1], "x": [0, 10, 0.5, 30]}
    problem = Problem.from_points(table, "set", "x", threshold=1)
    ranked = ambs.k_best(problem, 4, min_size=2)
    assert [each.cost for each in ranked] == [-0.5, 0, 8.5, 18.5]


def test_large_sets_need_no_dense_table(monkeypatch):
    points = np.random.default_rng(0).random((2, 400, 2)) * 20
    costs = np.minimum(cdist(*points) - 1, 0)
    table = pd.DataFrame(np.vstack(points), columns=ON).assign(set=np.repeat([0, 1], 400))
    monkeypatch.setenv("AMBS_MAX_TRIPLES", "1e4")
    problem = pickle.loads(pickle.dumps(Problem.from_points(table, "set", ON, threshold=1)))
    result = ambs.solve(problem, min_size=2)
    assert result.cost == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert result.status == "optimal"
    with pytest.raises(ambs.InputError, match=r"160,000 pairs.*as with min_size=2"):
        ambs.solve(problem)


def test_a_checksum_tells_every_argument_apart():
    table = {"set": [0, 0, 1, 1], "x": [1, 2, 3, 5], "z": [1, 1, 2, 1]}
    changes = [{}, {"threshold": 2}, {"max_distance": 2}, {"exact": "z"}, {"metric": "sqe"}]
    changes += [{"caliper": {"z": 0}}, {"caliper": {"x": 0}}, {"caliper": {"x": 1}}, {"on": "z"}]
    plain = {"group": "set", "on": "x", "threshold": 1}
    sources = [Problem.from_points(table, **plain | each).source for each in changes]
    assert len({b"".join(each.fingerprint((2, 2))) for each in sources}) == len(changes)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "canberra", manhattan])
@pytest.mark.parametrize(("axes", "share"), [(2, None), (2, 0.05), (2, 0.9), (12, 0.05)])
def test_calipers_mask_the_table_whichever_search_finds_them(metric, axes, share, monkeypatch):
    monkeypatch.setattr(distances, "_BLOCK", 200)
    points = np.random.default_rng(axes).normal(size=(120, axes + 1))
    table = pd.DataFrame(points).assign(set=np.repeat([0, 1], 60))
    free = Problem.from_points(table, "set", range(axes), metric=metric).costs
    limit = np.inf if share is None else np.quantile(free, share)
    gaps = np.abs(points[:60, None] - points[60:])
    is_allowed = (free <= limit) & (gaps[..., 0] <= 2) & (gaps[..., axes] <= 0.7)
    limits = {"caliper": {0: 2, axes: 0.7, 1: np.inf}, "max_distance": limit}
    limited = Problem.from_points(table, "set", range(axes), metric=metric, **limits)
    assert np.array_equal(limited.costs, np.where(is_allowed, free, np.inf))


@pytest.mark.parametrize(("offset", "unit"), [(0, 10), (10**7, 100), (-40, 1000), (2**52, 1)])
@pytest.mark.parametrize("width", [0, 2, 3, 7])
def test_a_caliper_holds_in_the_decimals_that_were_written(offset, unit, width):
    steps = np.arange(80)
    table = {"set": np.repeat([0, 1], 80), "x": 0, "v": np.tile((offset + steps) / unit, 2)}
    costs = Problem.from_points(table, "set", "x", caliper={"v": width / unit}).costs
    assert np.array_equal(costs == 0, np.abs(steps[:, None] - steps) <= width)


def test_a_tight_caliper_measures_only_its_own_pairs():
    calls = []
    table = {"set": np.arange(2000) % 2, "x": 0, "day": np.arange(2000) // 2}
    Problem.from_points(
        table, "set", "x", caliper={"day": 0}, metric=lambda *_: calls.append(0) or 1
    )
    assert len(calls) == 1000


def test_a_loose_caliper_does_not_measure_pair_by_pair(monkeypatch):
    monkeypatch.delattr(distances, "_by_tree")
    table = {"set": np.arange(200) % 2, "x": np.arange(200) + 1}
    problem = Problem.from_points(table, "set", "x", caliper={"x": 50}, metric="canberra")
    assert np.isfinite(problem.costs).sum(axis=1).max() == 50


def test_a_caliper_holds_in_the_decimals_of_single_precision():
    caliper = Caliper("x", np.float32([0.1, 0.3, 0.300001]), 0.2)
    assert caliper.allows(np.array([0, 0]), np.array([1, 2])).tolist() == [True, False]


def test_everybody_in_a_team_within_a_caliper():
    table = {"x": [0, 0, 5, 5, 6], "age": [7, 12, 8, 11, 7]}
    problem = Problem.from_points(table, on="x", teams=2, caliper={"age": 1}, threshold=1)
    result = ambs.solve(problem, "milp")
    assert repr(problem) == "<Problem: 2 teams from 5>"
    assert (result.matches, result.cost) == ([(0, 2, 4), (1, 3, None)], 17 - 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"caliper": 2}, "a limit for each column.*use max_distance"),
        ({"max_distance": {"x": 2}}, "one number.*use caliper"),
        ({"caliper": {"x": -1}}, "the caliper of x must be a number of at least 0"),
        ({"caliper": {"x": np.nan}}, "the caliper of x must be a number"),
        ({"caliper": {"agee": 1}}, "agee"),
        ({"teams": 1}, "but not both"),
        ({"threshold": "7"}, "threshold must be a number"),
        ({"threshold": -1}, "threshold must be a number of at least 0"),
        ({"threshold": np.inf}, 'match="most"'),
    ],
)
def test_a_wrong_limit_is_named(options, message):
    with pytest.raises(ambs.InputError, match=message):
        Problem.from_points({"set": [0, 1], "x": [0, 3]}, "set", "x", **options)
