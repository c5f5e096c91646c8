"""Made-up runs with a known answer: each verdict must follow the evidence, either way."""

import numpy as np
import pandas as pd
import pytest

from ambs.experiments.views import verdicts
from ambs.experiments.views.verdicts import FAILS, HOLDS, OPEN, UNTESTED

INSTANCES = [(f"bs_{n}_{case}", n) for n in (22, 26) for case in range(1, 6)]


def made_up(study="table2", instances=INSTANCES, seeds=2, **solvers):
    """Runs of each solver, with cost 10 and time 1 but for the given changes."""
    noise = np.random.default_rng(0)
    plain = {"cost": 10.0, "cpu_seconds": 1.0, "wall_seconds": 1.0, "time_limit": 30.0}
    plain |= {"capped": False, "proved": False, "stand_in": False, "phases": {"sampling": 0.1}}
    runs = pd.DataFrame(
        plain
        | {"instance": name, "n": n, "solver": solver, "method": solver, "studies": [study]}
        | changes
        for solver, changes in solvers.items()
        for name, n in instances * seeds
    )
    return runs.assign(cpu_seconds=runs["cpu_seconds"] * noise.uniform(0.99, 1.01, len(runs)))


@pytest.mark.parametrize(("cost", "verdict"), [(9, HOLDS), (10, OPEN), (11, FAILS)])
def test_beating_lsga(cost, verdict):
    assert verdicts.beats_lsga(made_up(ambs={"cost": cost}, lsga={})).verdict == verdict


def test_many_seeds_do_not_make_up_for_few_instances():
    runs = made_up(instances=INSTANCES[:2], seeds=50, ambs={"cost": 1}, lsga={})
    assert verdicts.beats_lsga(runs).verdict == UNTESTED


@pytest.mark.parametrize(("cost", "verdict"), [(9, HOLDS), (10.1, HOLDS), (11, FAILS)])
def test_matching_beam(cost, verdict):
    assert verdicts.matches_beam(made_up(ambs={"cost": cost}, beam={})).verdict == verdict


@pytest.mark.parametrize(("time", "verdict"), [(0.1, HOLDS), (0.15, OPEN), (0.5, FAILS)])
def test_a_tenth_of_the_time(time, verdict):
    runs = made_up(ambs={"cpu_seconds": time}, beam={})
    assert verdicts.tenth_of_the_time(runs).verdict == verdict


@pytest.mark.parametrize(("power", "verdict"), [(1, HOLDS), (0.5, FAILS), (2, FAILS)])
def test_linearity(power, verdict):
    runs = pd.concat(
        made_up("table1", ambs={"cpu_seconds": 3 + width**power, "parameters": {"width": width}})
        for width in (100, 200, 300, 400)
    )
    assert verdicts.linear_in_width(runs.reset_index()).verdict == verdict


@pytest.mark.parametrize(("beam", "verdict"), [(10, HOLDS), (9, OPEN), (8, FAILS)])
def test_amgo_being_best(beam, verdict):
    runs = made_up(amgo={"cost": 9}, beam={"cost": beam}, ambs={}, lsga={})
    assert verdicts.amgo_is_best(runs).verdict == verdict


@pytest.mark.parametrize(
    ("amgo", "verdict"),
    [
        ({"capped": True, "stand_in": True}, "holds on the stand-ins at a cap of 30 s"),
        ({"capped": False}, FAILS),
    ],
)
def test_amgo_not_finishing(amgo, verdict):
    assert verdicts.amgo_does_not_finish(made_up("table3", amgo=amgo, ambs={})).verdict == verdict


@pytest.mark.parametrize(
    ("cost", "proved", "verdict"), [(1, True, HOLDS), (1.3, True, FAILS), (1, False, UNTESTED)]
)
def test_the_misprint_needs_proofs(cost, proved, verdict):
    assert verdicts.misprint(made_up(dual={"cost": cost, "proved": proved})).verdict == verdict
