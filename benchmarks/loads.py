"""`dual` on two sets with least uses, closing and capacities on both sides.

The peers are HiGHS on a hand-written model and OR-Tools' minimum-cost flow. Each side is timed from
the user's arrays or tables to its answer.
"""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

import ambs
from ambs.arrays import Floats, Ints
from benchmarks.flows import FLOW_UNITS, race
from benchmarks.report import Row

_REVIEWS = 3
_COVARIATES = ["age", "educ", "re74", "re75"]


def loads(folder: Path | None) -> Iterator[Row]:
    """Reviewers, project teams and controls: other people's data, and larger draws."""
    if folder is None:
        yield Row("other people's data", "skipped: needs --real, a folder with the files")
    else:
        yield from _reviewers(np.load(folder / "midl_scores.npy"))
        yield from _teams(
            *(pd.read_csv(folder / f"sdu_{name}.csv") for name in ("choices", "teams"))
        )
        yield from _controls(pd.read_csv(folder / "lalonde.csv"))
    yield from _conferences(2_000, 3_000)


def _reviewers(scores: Floats) -> Iterator[Row]:
    def by_highs(least: int) -> float:
        rows, columns = np.indices(scores.shape).reshape(2, -1)
        return -_by_highs(-scores.ravel(), (rows, least, 4), (columns, _REVIEWS, _REVIEWS))

    for least in (0, 2):
        ours = partial(_review, scores, least, 4)
        yield race(f"`midl`, {least} to 4 papers each", ours, {"HiGHS": partial(by_highs, least)})


def _review(scores: Any, least: int, most: int) -> ambs.Result:
    return ambs.solve(
        ambs.Problem.from_pairwise({("reviewer", "paper"): scores}),
        maximize=True,
        capacity={"reviewer": most, "paper": _REVIEWS},
        min_use={"reviewer": least},
    )


def _teams(choices: pd.DataFrame, teams: pd.DataFrame) -> Iterator[Row]:
    teams = teams[teams["team"].isin(choices["team"])].set_index("team")

    def ours(may_close: bool) -> ambs.Result:
        limits: dict[str, Any] = {"capacity": {"team": teams["most"].to_dict()}}
        if may_close:
            limits |= {"min_use": {"team": teams["least"].to_dict()}, "may_close": ["team"]}
        return ambs.solve(ambs.Problem.from_tuples(choices), **limits)

    def by_highs(may_close: bool) -> float:
        costs, students = choices["cost"].to_numpy(), pd.factorize(choices["student"])[0]
        chosen = teams.index.get_indexer(choices["team"])
        least, most = teams["least"].to_numpy(), teams["most"].to_numpy()
        if not may_close:
            return _by_highs(costs, (students, 1, 1), (chosen, 0, most))
        uses = _uses(chosen)
        matrix = sparse.block_array(
            [
                [_uses(students), None],
                [uses, sparse.diags_array(-1.0 * most)],
                [-uses, sparse.diags_array(1.0 * least)],
            ]
        )
        counts = [students.max() + 1, 2 * len(teams)]
        limits = LinearConstraint(
            matrix, np.repeat([1, -np.inf], counts), np.repeat([1, 0], counts)
        )
        return _optimum(np.pad(costs, (0, len(teams))), [limits])

    for may_close, work in ((False, "teams up to a size"), (True, "teams that may close")):
        peer = {"HiGHS": partial(by_highs, may_close)}
        yield race(f"`sdu`, {work}", partial(ours, may_close), peer)


def _controls(people: pd.DataFrame) -> Iterator[Row]:
    def ours(caliper: dict[str, float] | None, **limits: Any) -> ambs.Result:
        problem = ambs.Problem.from_points(
            people, "treat", _COVARIATES, metric="mahalanobis", caliper=caliper
        )
        return ambs.solve(problem, **limits)

    def by_highs(years: float, uses: tuple[int, int], least_of_control: int) -> float:
        treated, controls = (people[people["treat"] == arm][_COVARIATES] for arm in (1, 0))
        inverse = np.linalg.inv(people[_COVARIATES].cov())
        table = cdist(treated, controls, "mahalanobis", VI=inverse)
        ages = np.subtract.outer(treated["age"].to_numpy(), controls["age"].to_numpy())
        rows, columns = np.nonzero(np.abs(ages) <= years)
        return _by_highs(table[rows, columns], (rows, *uses), (columns, least_of_control, 1))

    peer = {"HiGHS": partial(by_highs, 2, (1, 1), 0)}
    yield race("`lalonde`, 1:1, ages within 2", partial(ours, {"age": 2}), peer)
    peer = {"HiGHS": partial(by_highs, np.inf, (1, 3), 1)}
    all_controls = partial(ours, None, capacity={"1": 3}, min_use={"1": 1})
    yield race("`lalonde`, 1 to 3 controls each", all_controls, peer)


def _conferences(reviewers: int, papers: int) -> Iterator[Row]:
    """Scores are the overlap of topics, and some reviewers suit every paper better than others."""
    random = np.random.default_rng(1)
    topics = [random.dirichlet(np.full(25, 0.2), count) for count in (reviewers, papers)]
    scores = topics[0] @ topics[1].T * random.uniform(0.5, 1, (reviewers, 1))
    is_listed = scores >= np.partition(scores, -50, axis=0)[-50]
    is_listed |= scores >= np.partition(scores, -50, axis=1)[:, [-50]]
    fame = random.random((reviewers, 1))
    forms = {
        "all scores": scores,
        "the best 50 of each": sparse.csr_array(scores * is_listed),
        "those, with some reviewers wanted by all": sparse.csr_array((scores + fame) * is_listed),
        "scores from 1 to 5": np.ceil(5 * scores / scores.max()),
    }
    for form, table in forms.items():
        peer = {"OR-Tools": partial(_by_flow, table, 2, 6)} if find_spec("ortools") else {}
        work = f"{papers:,} papers, {reviewers:,} reviewers with 2 to 6 each, {form}"
        yield race(work, partial(_review, table, 2, 6), peer)


def _uses(items: Ints) -> Any:
    return sparse.csr_array((np.ones(len(items)), (items, np.arange(len(items)))))


def _by_highs(costs: Floats, *sides: tuple[Ints, Any, Any]) -> float:
    """A side is the item of each pair, and the least and the most uses of the items."""
    return _optimum(costs, [LinearConstraint(_uses(items), *limits) for items, *limits in sides])


def _optimum(costs: Floats, limits: list[LinearConstraint]) -> float:
    options = {"mip_rel_gap": 0}
    found = milp(costs, constraints=limits, integrality=1, bounds=Bounds(0, 1), options=options)
    return float(found.fun)


def _by_flow(scores: Any, least: int, most: int) -> float:
    """Each reviewer supplies the least load, and draws the rest from one more node."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    pairs, (height, width) = sparse.coo_array(scores), scores.shape
    whole: Ints = np.rint(pairs.data * (-FLOW_UNITS / pairs.data.max())).astype(np.int64)
    flow, ones = SimpleMinCostFlow(), np.ones(height, np.int64)
    add_arcs = flow.add_arcs_with_capacity_and_unit_cost
    arcs = add_arcs(pairs.row, height + pairs.col, np.ones_like(whole), whole)
    add_arcs((height + width) * ones, np.arange(height), (most - least) * ones, 0 * ones)
    supplies = np.repeat([least, -_REVIEWS, _REVIEWS * width - least * height], [height, width, 1])
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    flow.solve()
    return float(pairs.data @ flow.flows(arcs))
