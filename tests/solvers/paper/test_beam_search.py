import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ambs
from ambs.budget import Budget
from ambs.kernels.paper import beam_search as beam_kernels
from ambs.solvers._paper.levels import Beam, Params
from ambs.solvers._paper.root import project
from ambs.solvers._paper.run import unlimited
from ambs.solvers._paper.sampling import approximate_muscle
from ambs.solvers._workers import Workers
from ambs.solvers.ambs import trace
from tests.cubes import KINDS, exact_optimum, make, quick, seeds


def search(costs, muscle=None, cutoff=1e6, **parameters):
    """The root's bound and the candidates of each level, with the rows in their own order."""
    task, params = unlimited(costs)[0], Params(**parameters)
    root = project(task.full_cube("beam"), task.integral, muscle, params.projections, Budget())
    triples = root.triples(np.arange(len(costs)), cutoff, Budget())
    beam = Beam(triples, cutoff, float(task.integral), params, Workers(), Budget())
    return float(root.bound()), [step.candidates for step in beam.levels()]


@pytest.mark.parametrize("projections", [1, 2, 3])
@quick
@given(kind=st.sampled_from(["uniform", "ties", "negative", "real"]), seed=seeds)
def test_no_bound_is_above_the_best_completion(projections, kind, seed):
    costs = make(kind, 5, seed)
    muscle = approximate_muscle(costs, 30, seed) | (
        np.random.default_rng(seed).random(costs.shape) < 0.5
    )
    base, levels = search(costs, muscle, width=4, projections=projections)
    for level, nodes in enumerate(levels):
        for bound, (js, ks) in zip(nodes.bounds, nodes.paths, strict=True):
            allowed = muscle.copy()
            for i in range(level + 1):
                allowed[i] = False
                allowed[i, js[i], ks[i]] = True
            best = exact_optimum(costs, allowed)
            assert base + bound <= best + 1e-9
            if level == 4:
                assert base + bound == pytest.approx(float(best))


@pytest.mark.parametrize("kind", ["uniform", "real"])
def test_a_narrow_beam_keeps_the_best_of_all_successors(kind):
    costs = make(kind, 12, 0)
    everything = search(costs, width=144)[1][0]
    assert len(everything.bounds) == 144
    narrow = search(costs, width=10)[1][0]
    assert sorted(narrow.bounds) == sorted(everything.bounds)[:10]


@pytest.mark.parametrize("kind", ["uniform", "ties", "real", "tenths"])
def test_guessed_cuts_and_short_calls_do_not_change_the_beam(kind, monkeypatch):
    def kept():
        levels = search(make(kind, 13, 1), cutoff=30.0, width=40)[1]
        return [sorted(zip(nodes.bounds, nodes.serials, strict=True)) for nodes in levels]

    def one_at_a_time(*arguments):
        *before, found, sub, lap = arguments
        one = found._make(field[:1] for field in found)
        return beam_kernels.expand(*before, one, sub, lap)

    expected = kept()
    monkeypatch.setattr(Beam, "_ceilings", lambda *_: [30.0])
    monkeypatch.setattr("ambs.solvers._paper.levels.expand", one_at_a_time)
    assert kept() == expected


def test_a_beam_that_memory_narrows_proves_nothing(monkeypatch):
    costs = make("uniform", 8, 0)
    assert ambs.solve(costs, "beam", samples=1, width=None).status == "optimal"
    monkeypatch.setattr("ambs.solvers._paper.levels._LEVEL_BYTES", 300)
    assert ambs.solve(costs, "beam", samples=1, width=None).status == "feasible"


def test_the_trace_shows_the_levels_of_the_muscle_by_size():
    costs = make("uniform", 16, 0)
    sizes = approximate_muscle(costs, 50, seed=3).sum(axis=(1, 2))
    result = ambs.solve(costs, "ambs", seed=3, samples=50, width=20)
    levels = trace(costs, 3, samples=50, width=20)

    assert result.counts["muscle_size"] == sizes.sum()
    assert result.counts["successors"] == sum(level.successors for level in levels)
    assert [sizes[level.row] for level in levels] == sorted(sizes)[: len(levels)]
    assert result.bound <= levels[0].bounds[0]
    for level in levels:
        assert len(level.bounds) <= min(20, level.successors)
        assert level.bounds.max(initial=-math.inf) <= level.cut


def test_each_switch_changes_the_search():
    def outline(**switch):
        levels = trace(make("uniform", 20, 0), samples=200, width=20, **switch)
        return [(level.row, level.bounds.tolist()) for level in levels]

    unordered = outline(level_order=False)
    assert [row for row, _ in unordered] == list(range(len(unordered)))
    for other in (unordered, outline(tie_break=False), outline(projections=1)):
        assert other != outline()


@pytest.mark.parametrize("method", ["ambs", "beam"])
@quick
@given(kind=st.sampled_from(list(KINDS)), n=st.integers(2, 11), seed=seeds)
def test_screening_changes_the_work_and_not_the_result(method, kind, n, seed):
    on, off = (
        ambs.solve(make(kind, n, seed), method, seed=seed, samples=10, width=8, screening=switch)
        for switch in (True, False)
    )
    assert (off.triples.tolist(), off.bound) == (on.triples.tolist(), on.bound)
    assert off.counts.get("bounds", 0) == off.counts.get("successors", 0)


def test_without_screening_every_triple_makes_a_successor():
    costs = make("uniform", 12, 0)
    muscle = approximate_muscle(costs, 20)
    levels = trace(costs, samples=20, width=5, screening=False)
    assert levels[0].successors == muscle[levels[0].row].sum()
    # One candidate has m² successors while m items are left, until the bound ends the search.
    result = ambs.solve(costs, "beam", samples=1, width=1, screening=False)
    assert result.counts["bounds"] in np.cumsum(np.arange(12, 0, -1) ** 2)[3:]
    assert ambs.solve(costs, "beam", samples=1, width=1).counts["work"] < result.counts["work"]
