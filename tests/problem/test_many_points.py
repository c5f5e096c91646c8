"""Many sets of points stay points, and mean what their tables would."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

import ambs
from ambs.instances import Instance
from ambs.problem.sources import Pairs, Points
from tests.clusters import as_tables, clusters, of_sets

METRICS = "euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "mahalanobis"


def checksum(problem):
    contents = problem._contents()
    return Instance(contents, "points").checksum


def some_solution(problem, seed=0):
    random = np.random.default_rng(seed)
    return np.column_stack([random.permutation(n)[: min(problem.shape)] for n in problem.shape])


@pytest.mark.parametrize("metric", [*METRICS, "canberra", "braycurtis", "hamming", "dice"])
def test_points_cost_and_hash_as_their_tables_to_the_last_bit(metric, monkeypatch):
    sets = clusters(12, 4, axes=9, extra=3)
    if metric in ("hamming", "dice"):
        sets = [1.0 * (points > -0.5) for points in sets]
    kept = of_sets(sets, metric)
    monkeypatch.setattr("ambs.problem.points._LEAST_SETS_OF_POINTS", math.inf)
    measured = of_sets(sets, metric)
    assert isinstance(kept.source, Points)
    assert isinstance(measured.source, Pairs)
    tuples = some_solution(kept)
    assert kept.source.costs_of(tuples).tolist() == measured.source.costs_of(tuples).tolist()
    assert sorted(kept.source.terms_of(tuples)) == sorted(measured.source.terms_of(tuples))
    assert checksum(kept) == checksum(measured)
    assert (kept.labels, kept.axes) == (measured.labels, measured.axes)
    assert all(map(np.array_equal, kept.points, sets))


@pytest.mark.parametrize("metric", [*METRICS[:4], "canberra"])
@pytest.mark.parametrize("offset", [0, 1e9])
def test_hundreds_of_sets_have_a_term_for_each_member(metric, offset, monkeypatch):
    monkeypatch.setattr("ambs.problem.sources.points._MOST_ITEMISED", 0)
    sets = [points + offset for points in clusters(300, 3)]
    sets[0][:] += 1e4
    problem = of_sets(sets, metric)
    tuples = some_solution(problem)
    wanted = [math.fsum(pdist([*map(np.take, sets, row, [0] * 300)], metric)) for row in tuples]
    assert problem.source.costs_of(tuples) == pytest.approx(wanted, rel=1e-14)
    terms = problem.source.terms_of(tuples)
    assert len(terms) == tuples.size
    assert math.fsum(terms) == pytest.approx(math.fsum(wanted), rel=1e-14)


def test_whole_coordinates_give_exact_totals():
    sets = [np.rint(1000 * points) + 2**40 for points in clusters(800, 2)]
    problem = of_sets(sets, "sqeuclidean")
    tuples = some_solution(problem)
    pairs = [pdist([*map(np.take, sets, row, [0] * 800)], "sqeuclidean") for row in tuples]
    assert problem.source.is_whole
    assert sum(map(Fraction, problem.source.terms_of(tuples))) == np.sum(pairs, dtype=np.int64)
    assert not of_sets(sets, "euclidean").source.is_whole
    assert not of_sets([1000 * points for points in sets], "sqeuclidean").source.is_whole


def test_costs_are_summed_from_tables_on_demand():
    sets = clusters(8, 2)
    costs, row = of_sets(sets).costs, (0, 1, 1, 0, 1, 0, 0, 1)
    pairs = itertools.combinations(range(8), 2)
    assert costs.shape == (2,) * 8
    assert costs[row] == sum(cdist(sets[s], sets[t])[row[s], row[t]] for s, t in pairs)


def test_a_pickled_problem_is_small_and_the_same():
    problem = of_sets(clusters(150, 5))
    tuples = some_solution(problem)
    costs, stored = problem.source.costs_of(tuples), pickle.dumps(problem)
    assert len(stored) < 100 * sum(problem.shape)
    assert pickle.loads(stored).source.costs_of(tuples).tolist() == costs.tolist()


@pytest.mark.parametrize(
    "goal",
    [
        {"method": "milp"},
        {"unmatched_cost": 16},
        {"min_size": 7, "unmatched_cost": 60},
        {"capacity": {"i": 2}},
        {"match": "most"},
        {"maximize": True},
    ],
    ids=str,
)
def test_every_goal_and_solver_gives_what_the_tables_give(goal):
    problem = of_sets(clusters(8, 2, spread=2))
    ours, theirs = ambs.solve(problem, **goal), ambs.solve(as_tables(problem), **goal)
    assert (ours.status, ours.cost) == ("optimal", theirs.cost)


def test_alternatives_are_those_of_the_tables():
    problem = of_sets(clusters(8, 2, spread=2))
    ours, theirs = ambs.k_best(problem, 4), ambs.k_best(as_tables(problem), 4)
    assert [each.cost for each in ours] == [each.cost for each in theirs]
    assert all(each.rank_proved for each in ours)
    assert ambs.muscle(problem, 3).equals(ambs.muscle(as_tables(problem), 3))


def test_what_needs_too_many_tables_is_refused_with_the_cause(monkeypatch):
    sets = clusters(2000, 2)
    problem = of_sets(sets)
    for needy in (
        lambda: ambs.solve(problem, "milp"),
        lambda: ambs.solve(problem, unmatched_cost=1),
        lambda: ambs.solve(problem, min_size=2),
        lambda: ambs.k_best(problem, 2),
    ):
        with pytest.raises(ambs.InputError, match="table for every two sets, and 2,000 sets are"):
            needy()
    with pytest.raises(ambs.InputError, match="2000 sets do not fit the axes"):
        _ = problem.costs
    for options in ({"max_distance": 1}, {"metric": math.dist}):
        with pytest.raises(ambs.InputError, match=r"2,000 sets.*without exact, max_distance"):
            of_sets(sets, **options)
    assert checksum(problem) != checksum(of_sets(sets, "cityblock"))
    monkeypatch.setenv("AMBS_MAX_TRIPLES", "100")
    with pytest.raises(ambs.InputError, match="112 pairs are more than the size limit of 100"):
        ambs.solve(of_sets(sets[:8]), "milp")
    with pytest.raises(ambs.InputError, match=r"would sum 39,800 distances.*use the metric sqeu"):
        of_sets(sets[:200])
    assert repr(of_sets(sets, "sqeuclidean")) == "<Problem: 2,000 sets of 2>"


def test_a_metric_must_be_finite_only_between_sets():
    sets = [np.abs(points) for points in clusters(600, 3)]
    sets[5][:2] = 0
    assert ambs.solve(of_sets(sets, "braycurtis"), time_limit=0).cost > 0
    source = of_sets(sets[:8], "braycurtis").source
    assert source.largest == max(table.max() for table in source.tabulated().tables.values())
    sets[9][0] = 0
    with pytest.raises(ambs.InputError, match="braycurtis is not finite"):
        of_sets(sets, "braycurtis")


def test_a_column_of_ids_is_not_taken_for_the_sets():
    table = pd.DataFrame({"id": np.arange(1500) % 1400, "x": np.arange(1500.0)})
    with pytest.raises(ambs.InputError, match="id names 1,400 sets, most of them of one item"):
        ambs.Problem.from_points(table, "id", "x")
