import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from ambs import InputError
from ambs.experiments import definition, needs
from ambs.experiments.job import Job
from ambs.experiments.plan import Plan
from ambs.experiments.run import PEERS, Peer
from ambs.experiments.workflow import Experiments

GOOD = "instances: [bs_4_1]\nsolvers: [ambs]\n"


def test_the_paper_protocol_is_whole_and_shared_runs_are_done_once(workspace):
    plan = Plan(definition.read("paper"))
    studies = Counter(study for planned in plan.runs.values() for study in planned.studies)
    tables = {"table1": 4 * (20 * 10 + 6), "table2": 5 * 60 * 10, "table3": 5 * 18}
    assert studies == tables | {"screening": 2 * 10, "muscle": 20 * 5 * 3}
    done = [run for job in plan.jobs.values() for run in job.runs]
    assert len(done) == studies.total() - (20 * 10 + 6)
    assert {run.setting.time_limit for run in done} == {30}
    assert len(plan.jobs) < len(done) / 20


def test_every_shipped_experiment_can_be_planned(workspace):
    assert {"ablations", "comparison", "example", "quick"} <= set(definition.names())
    for name in definition.names():
        assert Plan(definition.read(name)).jobs


def test_the_cap_can_be_raised_from_the_command_line(workspace):
    plan = Experiments({"time_limit": 1800}).plan("quick")
    assert {planned.run.setting.time_limit for planned in plan.runs.values()} == {1800}
    with pytest.raises(InputError, match="did you mean time_limit"):
        Experiments({"timelimit": 1800})


def test_a_grid_applies_to_the_solvers_that_have_the_parameter(planned):
    plan = planned(instances="bs_4_1", solvers=["ambs_light", "lsga"], grid={"width": [1, None]})
    labels = [planned.label for planned in plan.runs.values()]
    assert labels == ["ambs_light width=1", "ambs_light width=null", "lsga"]
    first = next(iter(plan.runs.values())).run.setting
    assert (first.method, first.parameters["samples"]) == ("ambs", 100)


def test_patterns_and_templates_expand(planned):
    template = {"template": "<f>_n<n>_s1", "f": ["sum", "sqrt"], "n": 3}
    plan = planned(instances=["BS_4_[12]", template], solvers="milp")
    names = [planned.run.case.name for planned in plan.runs.values()]
    assert names == ["bs_4_1", "bs_4_2", "sum_n3_s1", "sqrt_n3_s1"]


def test_two_files_of_one_name_stay_apart(planned):
    for cost, folder in enumerate(("a", "b")):
        Path(folder).mkdir()
        Path(folder, "costs.txt").write_text(f"1\n{cost}\n")
    plan = planned(instances=["a/costs.txt", "b/costs.txt"], solvers="milp")
    assert len({planned.run.case.name for planned in plan.runs.values()}) == 2


def test_a_job_survives_its_json_form_and_larger_jobs_come_first(planned):
    plan = planned(instances=["bs_4_1", "bs_26_1"], solvers="beam", seeds=[3, 7])
    small, large = plan.jobs.values()
    assert Job.from_json(large.to_json()) == large
    assert needs.priority(large) > needs.priority(small)
    assert needs.minutes(large) * 60 > 2 * 30


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD + "seed: 3", "unknown key 'seed'; did you mean seeds"),
        (GOOD + "seeds: 0", "seeds must be a whole number"),
        (GOOD + "seeds: [-1]", "a seed must be"),
        (GOOD + "solvers: [lsga]", "line 3: 'solvers' is given twice"),
        (GOOD + "grid: {widht: [1]}", "did you mean width"),
        (GOOD + "grid: {width: [0]}", "width must be"),
        (GOOD + "grid: {width: []}", "grid: width is empty"),
        (GOOD + "grid: [width]", "grid must map"),
        (GOOD + "time_limit: soon", "time_limit must be a number"),
        (GOOD + "time_limit: 0", "time_limit must be positive"),
        (GOOD + "layout: paper", "needs a part with study: table1"),
        (GOOD + "unmatched_cost: 3", "ambs does not take unmatched_cost"),
        (GOOD + "memory_limit: 0", "memory_limit must be positive"),
        (GOOD + "maximize: 2", "maximize must be"),
        (GOOD + "match: all", "unknown match 'all'"),
        (GOOD + "capacity: {van: 2}", "unknown set in capacity 'van'"),
        (GOOD + "capacity: lost.csv", "lost.csv"),
        (GOOD + "capacity: {j: 2}", "ambs does not take capacities"),
        (GOOD + "dummy: 2026-01-01", "dummy must hold text and numbers"),
        (GOOD + "parts: [3]", "expected keys"),
        (GOOD + "grid: {", "not valid YAML"),
        ("solvers: [ambs]", "'instances' is missing"),
        ("instances: [26_1]\nsolvers: [ambs]", "put it in quotes"),
        ("instances: [bs_5_1]\nsolvers: [ambs]", "bs_5_1"),
        ("instances: [lost/file.txt]\nsolvers: [ambs]", "lost/file.txt"),
        ("instances: [bs_4_1]\nsolvers: [ambz]", "did you mean ambs"),
        ("instances: [bs_4_1]\nsolvers: [lsga]\nmeasure_muscle: true", "measure_muscle needs"),
    ],
)
def test_a_mistake_in_an_experiment_gets_one_line_with_its_file(planned, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        planned(text)
    assert re.fullmatch(r"configs/experiment/mine\.yaml: .*", str(raised.value))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("defaults: [ambs, _self_]\nwidht: 3", "did you mean width"),
        ("defaults: [ambs, _self_]\nwidth: wide", "width must be"),
        ("defaults: [absent, _self_]", "absent"),
        ("width: 3", "names no method"),
        ("method: ambz", "did you mean ambs"),
        ("method: [", "line"),
    ],
)
def test_a_mistake_in_a_variant_gets_one_line_with_its_file(planned, text, message):
    Path("configs/solver/my variant.yaml").write_text(text)
    with pytest.raises(InputError, match=r"solver/my variant\.yaml: .*" + message) as raised:
        planned(instances="bs_4_1", solvers="my variant")
    assert "\n" not in str(raised.value)


def test_an_instance_that_a_solver_cannot_take_is_refused_beforehand(planned):
    np.save("flat.npy", np.ones((2, 3, 4)))
    assert planned(instances="flat.npy", solvers="milp").jobs
    with pytest.raises(InputError, match="lsga does not take unequal sizes"):
        planned(instances="flat.npy", solvers="lsga")


def test_a_missing_peer_is_left_out_only_if_optional(planned, monkeypatch):
    monkeypatch.setitem(PEERS, "cpsat", Peer("absent", "no_such_module"))
    keys = {"instances": "bs_4_1", "solvers": ["milp", "cpsat"]}
    plan = planned(**keys, optional="cpsat")
    assert (plan.skipped, list(plan.jobs)) == (["cpsat"], ["milp/tiny.1"])
    with pytest.raises(InputError, match=r"cpsat is not installed.*peers"):
        planned(**keys)
