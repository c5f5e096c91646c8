import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import ambs
from ambs import Problem

RANDOM = np.random.default_rng(0)
ON = ["x", "y", "z"]
TABLE = pd.DataFrame(RANDOM.normal(size=(24, 3)) @ RANDOM.random((3, 3)), columns=ON).assign(
    arm=list("bac") * 8, sex=RANDOM.choice(["f", "m"], 24), id=[f"u{n}" for n in range(24)]
)
SPREADS = {
    "mahalanobis": {"VI": np.linalg.inv(TABLE[ON].cov())},
    "seuclidean": {"V": TABLE[ON].var().to_numpy()},
}
METRICS = "euclidean sqeuclidean cityblock chebyshev cosine correlation canberra"


@pytest.mark.parametrize("metric", [*METRICS.split(), *SPREADS])
@pytest.mark.parametrize(("exact", "is_limited"), list(itertools.product([None, "sex"], [0, 1])))
def test_costs_are_scipys_distances_within_the_limit_and_the_strata(metric, exact, is_limited):
    distances = cdist(TABLE[ON], TABLE[ON], metric, **SPREADS.get(metric, {}))
    limit = float(np.quantile(distances, 0.7)) * 1.0001 if is_limited else None
    distances[distances > (limit or np.inf)] = np.inf
    if exact:
        distances[np.not_equal.outer(TABLE["sex"].to_numpy(), TABLE["sex"].to_numpy())] = np.inf
    b, a, c = (slice(start, None, 3) for start in range(3))
    cube = distances[b, a][:, :, None] + distances[b, c][:, None] + distances[a, c]
    problem = Problem.from_points(TABLE, "arm", ON, exact=exact, max_distance=limit, metric=metric)
    assert np.isfinite(cube).any()
    assert np.allclose(problem.costs, cube)


def test_sets_labels_and_coordinates_are_kept():
    problem = Problem.from_points(TABLE.to_dict("records"), group="arm", on=ON, label="id")
    assert (problem.axes, problem.labels[1][:2]) == (("b", "a", "c"), ("u1", "u4"))
    assert np.array_equal(problem.points[2], TABLE[ON][2::3])
    assert Problem.from_points(TABLE.set_index("id"), "arm", "x").labels == problem.labels


def test_a_pair_at_exactly_the_limit_is_allowed_and_so_is_one_at_no_distance():
    table = {"set": [1, 1, 2, 2], "x": [0, 10, 0, 13], "y": [0, 0, 0, 4]}
    problem = Problem.from_points(table, "set", ["x", "y"], max_distance=5)
    assert problem.costs.tolist() == [[0, np.inf], [np.inf, 5]]


@pytest.mark.parametrize("limit", [None, 5])
def test_teams_from_one_set_of_points(limit):
    table = pd.DataFrame({"x": [0, 20, 1, 21, 50]}, list("abcde"))
    result = ambs.solve(Problem.from_points(table, on="x", size=2, max_distance=limit), "milp")
    assert (result.matches, result.unmatched) == ([("a", "c"), ("b", "d")], (["e"],))


def test_the_size_limit_counts_the_pairs_that_are_held(monkeypatch):
    monkeypatch.setenv("AMBS_MAX_TRIPLES", "100")
    assert Problem.from_points(TABLE, "arm", ON, max_distance=0.3).shape == (8, 8, 8)
    with pytest.raises(ambs.InputError, match="lower max_distance"):
        Problem.from_points(TABLE, "arm", ON)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"group": "arms"}, "did you mean arm"),
        ({"group": None}, "either group"),
        ({"size": 3}, "either group"),
        ({"on": None}, "needs on"),
        ({"on": ["x", "sex"]}, "row 0: the column 'sex' needs a number, not '.'.* exact="),
        ({"label": "sex"}, "is repeated in b"),
        ({"metric": "euclid3an"}, "did you mean euclidean"),
        ({"max_distance": -1}, "at least 0"),
        ({"on": ["x", "x"], "metric": "mahalanobis"}, "independent columns"),
        ({"table": TABLE.assign(y=TABLE["y"].shift())}, "row 0 has no y"),
        ({"table": TABLE.assign(y=np.inf)}, "the y in row 0 is infinite"),
        ({"table": TABLE.assign(arm="a")}, "give size"),
    ],
)
def test_a_mistake_is_named(changes, cause):
    with pytest.raises(ambs.InputError, match=cause):
        Problem.from_points(**{"table": TABLE, "group": "arm", "on": ON, **changes})
