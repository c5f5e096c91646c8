"""Made-up runs with a known answer: each verdict must follow the evidence, either way."""

import numpy as np
import pandas as pd
import pytest

from ambs.experiments.views.verdicts import costs, work
from ambs.experiments.views.verdicts.judging import FAILS, HOLDS, OPEN, UNTESTED

INSTANCES = [(f"bs_{n}_{case}", n) for n in (22, 26) for case in range(1, 6)]


def made_up(study="table2", instances=INSTANCES, seeds=2, **solvers):
    """Runs of each solver, with cost 10 but for the given changes, and times that are noise."""
    noise = np.random.default_rng(list(repr(solvers).encode()))
    plain = {"cost": 10.0, "cpu_seconds": 1.0, "wall_seconds": 1.0, "time_limit": 30.0}
    plain |= {"capped": False, "proved": False, "stand_in": False, "counts": {}}
    runs = pd.DataFrame(
        plain
        | {"instance": name, "n": n, "solver": solver, "method": solver, "studies": [study]}
        | changes
        for solver, changes in solvers.items()
        for name, n in instances * seeds
    )
    return runs.assign(cpu_seconds=runs["cpu_seconds"] * noise.uniform(0.1, 10, len(runs)))


@pytest.mark.parametrize(("cost", "verdict"), [(9, HOLDS), (10, OPEN), (11, FAILS)])
def test_beating_lsga(cost, verdict):
    assert costs.beats_lsga(made_up(ambs={"cost": cost}, lsga={})).verdict == verdict


def test_many_seeds_do_not_make_up_for_few_instances():
    runs = made_up(instances=INSTANCES[:2], seeds=50, ambs={"cost": 1}, lsga={})
    assert costs.beats_lsga(runs).verdict == UNTESTED


@pytest.mark.parametrize(("cost", "verdict"), [(9, HOLDS), (10.1, HOLDS), (11, FAILS)])
def test_matching_beam(cost, verdict):
    assert costs.matches_beam(made_up(ambs={"cost": cost}, beam={})).verdict == verdict


def steps(count):
    return {"counts": {"work": count, "bounds": 1}}


@pytest.mark.parametrize(("own", "verdict"), [([10], HOLDS), ([10, 22], OPEN), ([50], FAILS)])
def test_a_tenth_of_the_time_is_decided_on_work_without_screening(own, verdict):
    studies = [
        made_up("screening", INSTANCES[at :: len(own)], ambs=steps(count), beam=steps(100))
        for at, count in enumerate(own)
    ]
    screened = made_up(ambs=steps(100), beam=steps(100))
    finding = work.tenth_of_the_time(pd.concat([*studies, screened], ignore_index=True))
    assert finding.verdict == verdict
    assert "With screening, which is our default" in finding.evidence
    assert work.tenth_of_the_time(screened).verdict == UNTESTED


@pytest.mark.parametrize(("power", "verdict"), [(1, HOLDS), (0.5, FAILS), (2, FAILS)])
def test_linearity_is_decided_on_work(power, verdict):
    runs = pd.concat(
        made_up("table1", ambs=steps(3 + width**power) | {"parameters": {"width": width}})
        for width in (100, 200, 300, 400)
    ).reset_index()
    assert work.linear_in_width(runs).verdict == verdict
    assert work.linear_in_width(runs.assign(counts=[{}] * len(runs))).verdict == UNTESTED


@pytest.mark.parametrize(
    ("few", "many", "verdict"),
    [([0, 0], [1, 1], HOLDS), ([1, 0], [1, 1], FAILS), ([0, 0], [0, 0], OPEN)],
)
def test_the_chance_of_holding_an_optimum_must_outgrow_the_union(few, many, verdict):
    def sampled(samples, size, holds):
        cells = {"parameters": {"samples": samples}, "counts": {"muscle_size": size}}
        cells |= {"optimum": 10, "muscle_optimum": 11 - holds, "true_muscle": None}
        return made_up("muscle", seeds=1, ambs=cells)

    parts = [sampled(10, 100, holds) for holds in few] + [sampled(99, 300, holds) for holds in many]
    assert costs.union_holds_an_optimum(pd.concat(parts, ignore_index=True)).verdict == verdict


@pytest.mark.parametrize(("beam", "verdict"), [(10, HOLDS), (9, OPEN), (8, FAILS)])
def test_amgo_being_best(beam, verdict):
    runs = made_up(amgo={"cost": 9}, beam={"cost": beam}, ambs={}, lsga={})
    assert costs.amgo_is_best(runs).verdict == verdict


@pytest.mark.parametrize(
    ("amgo", "verdict"),
    [
        (steps(10**10) | {"stand_in": True}, "holds on the stand-ins within 3 billion steps"),
        (steps(10**10) | {"capped": True}, "holds within 3 billion steps"),
        (steps(10**9), FAILS),
        (steps(10**9) | {"capped": True}, OPEN),
    ],
)
def test_amgo_not_finishing_is_decided_on_work_and_not_on_the_cap(amgo, verdict):
    runs = made_up("table3", amgo=amgo, ambs=steps(10**8))
    assert work.amgo_does_not_finish(runs).verdict == verdict


@pytest.mark.parametrize(
    ("cost", "proved", "verdict"), [(1, True, HOLDS), (1.3, True, FAILS), (1, False, UNTESTED)]
)
def test_the_misprint_needs_proofs(cost, proved, verdict):
    assert costs.misprint(made_up(dual={"cost": cost, "proved": proved})).verdict == verdict
