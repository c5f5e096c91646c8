"""Problems of each kind whose answers were found independently, by enumeration or HiGHS."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem

SHAPES = Path(__file__).with_name("shapes")
METHODS = ["dual", "milp"]

pytestmark = pytest.mark.parametrize("method", METHODS)


def tables(folder):
    files = sorted((SHAPES / folder).glob("*.csv"))
    return Problem.from_pairwise(
        {tuple(file.stem.split("-")): pd.read_csv(file, index_col=0) for file in files}
    )


def listed(folder, **options):
    return Problem.from_tuples(pd.read_csv(SHAPES / folder / "triples.csv"), **options)


def proved(problem, method, **goal):
    result = ambs.solve(problem, method, **goal)
    assert result.status == "optimal"
    return result.cost, sorted((result.tuples >= 0).sum(axis=1).tolist())


def test_missing_members(method):
    goal = {"maximize": True, "min_size": 2}
    assert proved(tables("seen_in_two_of_three"), method, **goal) == (54, [2, 2, 3, 3])
    assert proved(tables("four_views"), method, **goal)[0] == 47
    assert proved(listed("dummy_index", dummy=0), method)[0] == -24


def test_five_sets_of_unequal_size(method):
    assert proved(tables("five_groups"), method) == (162, [5, 5])


def test_the_most_matches(method):
    assert proved(tables("caliper_most_matches"), method, match="most") == (40, [3, 3, 3])


def test_capacities(method):
    rows = pd.read_csv(SHAPES / "capacities" / "capacity.csv", index_col="item")
    capacity = {name: each["capacity"] for name, each in rows.groupby("set")}
    assert proved(listed("capacities"), method, capacity=capacity) == (6, [3] * 5)


def test_teams_from_one_set(method):
    people = pd.read_csv(SHAPES / "trios_from_one_set" / "people.csv", index_col=0)
    assert proved(Problem.from_pairwise(people, size=3), method) == (54, [3, 3, 3])
    teams = listed("listed_triples_one_set", one_set=True)
    assert proved(teams, method, maximize=True, unmatched_cost=0)[0] == 39


def test_many_small_pieces(method, published):
    table = pd.read_csv(published / "shapes" / "many_small_pieces" / "triples.csv")
    cost, sizes = proved(Problem.from_triples(table), method, match="most")
    assert (cost, len(sizes)) == (pytest.approx(7.50451, abs=1e-9), 803)


def test_three_arms_of_700_points(method, published):
    units = pd.read_csv(published / "shapes" / "large_arms_no_caliper" / "units.csv")
    problem = Problem.from_points(units, group="arm", on=["score"], label="id")
    # These are too many triples for milp to list. On a line, the recipe meets its bound.
    result = ambs.solve(problem, "recipe" if method == "milp" else method)
    assert (result.cost, result.status) == (308_894, "optimal")


@pytest.mark.parametrize(
    ("caliper", "count", "total"), [(0.25, 62, 11.690841), (0.05, 18, 1.175809)]
)
def test_a_study_with_a_caliper(method, published, caliper, count, total):
    people = pd.read_csv(published / "real" / "tutoring.csv", index_col="id")
    arms, pairs = {"i": "Treat1", "j": "Treat2", "k": "Control"}, {}
    for s, t in itertools.combinations(arms, 2):
        one, other = (people[people["group"] == arms[name]] for name in (s, t))
        score = f"ps_{s}{t}"
        costs = abs(np.subtract.outer(one[score].values, other[score].values)) / people[score].std()
        same = np.equal.outer(one["stratum"].to_numpy(), other["stratum"].to_numpy())
        pairs[s, t] = np.where(same & (costs < caliper), costs, np.inf)
    cost, sizes = proved(Problem.from_pairwise(pairs), method, match="most")
    assert (cost, len(sizes)) == (pytest.approx(total, abs=1e-6), count)


def test_people_seen_by_four_cameras(method, published):
    pairs = pd.read_csv(
        published / "real" / "pose2sim_pairs.csv", index_col=["person_a", "person_b"]
    )
    pairs["score"] = 1 - pairs["ray_distance_m"] / 0.1
    total = 0
    for _, frame in pairs.groupby("frame"):
        cameras = frame.groupby(["cam_a", "cam_b"])["score"]
        problem = Problem.from_pairwise({key: scores[scores > 0.2] for key, scores in cameras})
        total += proved(problem, method, maximize=True, min_size=2)[0]
    assert total == pytest.approx(1024.0466, abs=1e-4)
