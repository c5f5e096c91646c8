"""The route for two sets with limits on both sides, beyond the reach of enumeration."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import ambs
from ambs.budget import Budget
from ambs.objective import Objective
from ambs.solvers._workers import Workers
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.flow import murty, search
from ambs.solvers.dual.flow.two_sets import match_two_sets
from ambs.task import normalise
from tests import oracles, problems
from tests.solvers.dual.paths import taking
from tests.solvers.test_every_kind import EXAMPLES, sweep
from tests.test_alternatives import check_ranks

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


class Loads:
    """A table with forbidden pairs, and for each item its limits and the price of a place."""

    def __init__(self, seed, shape, most):
        random = np.random.default_rng(seed)
        levels = random.choice([3, 50, 0])
        table = random.random(shape) * random.uniform(1, 3, shape[1])
        table = np.floor(levels * table) - 1 if levels else table
        self.table = np.where(random.random(shape) < random.choice([0, 0.3]), np.inf, table)
        self.is_sparse = bool(random.integers(2))
        self.most = [
            random.integers(1 + top // 2, top + 1, n) for n, top in zip(shape, most, strict=True)
        ]
        for each in self.most:
            each[random.random(len(each)) < random.choice([0, 0.4])] = 1
        self.least = [random.integers(0, 1 + each * random.choice([0, 0.6])) for each in self.most]
        self.prices = [random.choice([0, 1, 3], n) * max(levels, 1) for n in shape]

    def solve(self, **settings):
        def by_set(values):
            return {name: dict(enumerate(v.tolist())) for name, v in zip("ab", values, strict=True)}

        at = np.nonzero(self.table < np.inf)
        table = sparse.csr_array((self.table[at], at), self.table.shape)
        problem = ambs.Problem.from_pairwise({("a", "b"): table if self.is_sparse else self.table})
        if "match" not in settings:
            settings["unmatched_cost"] = by_set(self.prices)
        return ambs.solve(
            problem, capacity=by_set(self.most), min_use=by_set(self.least), **settings
        )

    def by_highs(self, prices):
        """The least total, or None. The relaxation of a flow has a whole optimum."""
        at = np.nonzero(self.table < np.inf)
        pairs, limits = np.arange(len(at[0])), []
        for items, least, most in zip(at, self.least, self.most, strict=True):
            uses = sparse.csr_array((np.ones(len(pairs)), (items, pairs)), (len(most), len(pairs)))
            limits.append(LinearConstraint(uses, least, most))
        costs = self.table[at] - prices[0][at[0]] - prices[1][at[1]]
        found = milp(costs, constraints=limits, bounds=Bounds(0, 1))
        return found.fun + sum(map(np.dot, prices, self.most)) if found.success else None


def check(loads):
    if (best := loads.by_highs(loads.prices)) is None:
        with pytest.raises(ambs.InfeasibleError):
            loads.solve()
        return
    result = loads.solve()
    assert result.status == "optimal" and set(result.phases) == {"two sets"}
    assert result.cost == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("most", [(1, 4), (3, 5), (3, 12), (12, 12)])
def test_limits_and_prices_agree_with_highs(most):
    with taking("usual", WORK_PER_CALL=1e4):
        sweep(range(EXAMPLES // 16), lambda seed: check(Loads(seed, (30, 17), most)))


@pytest.mark.parametrize(
    ("shape", "most"), [((400, 4), (1, 130)), ((5, 300), (150, 3)), ((50, 50), (45, 45))]
)
def test_crowded_items_agree_with_highs(shape, most):
    sweep(range(EXAMPLES // 16), lambda seed: check(Loads(seed, shape, most)))


@pytest.mark.parametrize("most", [(1, 1), (3, 12)])
def test_rough_rounds_leave_the_optimum_exact(most, monkeypatch):
    monkeypatch.setattr(search, "_PASSES_BEFORE_SCALING", 0.5)
    with taking("usual", WORK_PER_CALL=1e2):
        sweep(range(EXAMPLES // 16), lambda seed: check(Loads(seed, (30, 17), most)))


def test_the_most_matches_are_proved_within_the_least_uses():
    def test(seed):
        loads = Loads(seed, (30, 17), (3, 5))
        price = 1e4
        if (best := loads.by_highs([np.full(30, price), np.zeros(17)])) is not None:
            result = loads.solve(match="most")
            assert result.status == "optimal" and set(result.phases) == {"two sets"}
            unused = loads.most[0].sum() - len(result.tuples)
            assert result.cost + price * unused == pytest.approx(best, abs=1e-5)

    sweep(range(EXAMPLES // 16), test)


def test_a_stopped_run_with_no_work_to_spare_gives_the_unwanted_their_least_use(monkeypatch):
    monkeypatch.setattr(search, "_WORK_AFTER_STOP", 1.0)
    random = np.random.default_rng(0)
    problem = ambs.Problem.from_pairwise({("a", "b"): random.random((40, 30)) + np.arange(30)})
    result = ambs.solve(problem, capacity={"a": 2, "b": 6}, min_use={"b": 2}, time_limit=0)
    assert set(result.phases) == {"two sets"}
    assert np.bincount(result.tuples[:, 1], minlength=30).min() == 2


def test_a_stopped_run_still_meets_the_least_uses():
    def test(seed):
        loads = Loads(seed, (30, 17), (3, 5))
        if (best := loads.by_highs(loads.prices)) is not None:
            result = loads.solve(time_limit=0)
            assert result.bound - 1e-6 <= best <= result.cost + 1e-6

    sweep(range(EXAMPLES // 16), test)


def test_the_k_best_within_the_limits_agree_with_enumeration(monkeypatch):
    monkeypatch.setattr(murty, "_ARCS_PER_RANK", 0.1)  # so that the limit has to rise

    def test(seed):
        case = problems.make(seed, links=[(0, 1)], wide=True)
        if not case.problem.one_set and not case.closable:
            check_ranks(case, oracles.every_solution(case, 1500), [5, 12, 30][seed % 3])

    sweep(range(0, EXAMPLES, 3), test)


@pytest.mark.parametrize("seed", range(4))
def test_the_k_best_reviews_are_the_first_of_all_choices(seed):
    scores = np.random.default_rng(seed).random((6, 4)).round(1 if seed % 2 else 15)
    couples = np.array([np.isin(range(4), two) for two in itertools.combinations(range(4), 2)])
    choices = couples[np.indices([6] * 6).reshape(6, -1).T]
    uses = choices.sum(axis=1)
    totals = (choices * scores).sum(axis=(1, 2))[((uses >= 2) & (uses <= 4)).all(axis=1)]
    problem = ambs.Problem.from_pairwise({("paper", "reviewer"): scores})
    ranks = ambs.k_best(problem, 60, capacity={"paper": 2, "reviewer": 4}, min_use={"reviewer": 2})
    assert all(each.rank_proved for each in ranks)
    assert [each.cost for each in ranks] == pytest.approx(np.sort(totals)[:60], abs=1e-11)


@pytest.mark.parametrize("seed", range(3))
def test_the_dive_leaves_no_team_short_and_comes_close(seed):
    costs = np.random.default_rng(seed).integers(10, 40, (30, 12))
    problem = ambs.Problem.from_pairwise({("student", "team"): costs})
    limits = {"capacity": {"team": 5}, "min_use": {"team": 4}, "may_close": ["team"]}
    budget, task = Budget(), normalise(Objective(problem, **limits))
    attempt = Attempt(task, Context.within(Workers(), budget), 0, None)
    list(match_two_sets(attempt))
    assert sorted(attempt.tuples[:, 0]) == list(range(30))
    assert set(np.bincount(attempt.tuples[:, 1])) <= {0, 4, 5}
    best = ambs.solve(problem, "milp", **limits).cost
    assert attempt.bound + task.offset < best <= costs[tuple(attempt.tuples.T)].sum() <= 1.1 * best
