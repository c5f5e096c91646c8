"""Every kind of problem, stated in an experiment's YAML. The answers are worked out by hand."""

from pathlib import Path

import numpy as np
import pytest

import ambs
from ambs.experiments import merge, rows
from ambs.experiments.views import frames, summary

FILES = {
    "jobs.csv": "crew,van,day,cost\nA,007,Mon,1\nB,007,Tue,2\nB,no,Tue,7\nA,no,Tue,4\n",
    "places.csv": "set,item,value\nvan,007,2\n",
    "least.csv": "set,item,value\nvan,no,1\n",
    "prices.csv": "set,item,value\ncrew,A,10\ncrew,B,3\n",
    "seen.csv": "x,y,z,cost\na,c,none,1\nb,none,e,2\na,c,e,9\nb,none,none,4\n",
    "four.csv": "w,x,y,z,cost\na,c,e,g,1\nb,d,f,h,2\na,d,e,h,0\nb,c,f,g,5\n",
    "trios.csv": "x,y,z,cost\na,b,c,1\nd,e,f,2\nd,a,e,0\nb,c,f,5\n",
    "pairs.csv": ",a,b,c,d\na,0,1,5,5\nb,1,0,5,5\nc,5,5,0,2\nd,5,5,2,0\n",
    "arms.csv": "id,arm,age,sex\np,x,0,f\nq,x,10,m\nr,y,1,f\ns,y,14,m\nt,z,2,f\nu,z,12,m\n",
}
POINTS = "instances: arms.csv\ngroup: arm\non: [age]\nlabel: id\nexact: [sex]\nmetric: cityblock\n"


@pytest.fixture(autouse=True)
def files(workspace):
    for name, text in FILES.items():
        Path(name).write_text(text)


def runs_of(plan):
    return frames.read_runs(plan.experiment.folder / "runs.csv")


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("instances: jobs.csv", 8),
        ("instances: jobs.csv\ncapacity: {van: {007: 2, no: 1}}", 3),
        ("instances: jobs.csv\ncapacity: places.csv", 3),
        ("instances: jobs.csv\nunmatched_cost: {crew: {A: 10, B: 3}}", 4),
        ("instances: jobs.csv\nunmatched_cost: prices.csv", 4),
        ("instances: jobs.csv\ncapacity: {van: 2}\nmin_use: least.csv", 8),
        ("instances: jobs.csv\ncapacity: {van: 2}\nmin_use: {van: 2}\nmay_close: [van]", 3),
        ("instances: jobs.csv\ncapacity: {crew: 2, van: 2, day: 2}\nmatch: most", 1 + 2 + 4),
        ("instances: seen.csv\ndummy: none", 3),
        ("instances: four.csv\nlabel_columns: [w, x, y, z]", 3),
        ("instances: trios.csv\none_set: true", 3),
        ("instances: pairs.csv\nsize: 2", 3),
        ("instances: pairs.csv\nteams: 2", 3),
        (POINTS, 4 + 8),
        (POINTS + "caliper: {age: 3}\nmatch: most", 4),
        (POINTS + "threshold: 3\nmin_size: 2", (4 - 9) + (8 - 9)),
        (POINTS + "max_distance: 3\nmatch: most", 4),
        (POINTS + "max_distance: 3\nmin_size: 2\nunmatched_cost: 5", 4 + 2 + 5),
    ],
)
def test_a_problem_is_solved_as_it_is_stated(executed, text, cost):
    (line,) = summary.summary(runs_of(executed(f"{text}\nsolvers: milp"))).data.to_dict("records")
    assert (line["mean_cost"], line["optimum"]) == (cost, cost)


@pytest.mark.parametrize("spelling", ["inf", ".inf"])
def test_a_capacity_without_limit_is_stored_and_read_back(executed, spelling):
    plan = executed(f"instances: jobs.csv\ncapacity: {{van: {spelling}}}\nsolvers: milp")
    (row,) = rows.read(plan.experiment.folder / "runs.csv")
    assert (row["cost"], float(row["capacity"]["van"])) == (3, np.inf)
    assert summary.summary(runs_of(plan)).data["optimum"].tolist() == [3]


def test_one_file_stated_in_several_ways_makes_several_instances(executed):
    parts = "parts: [{max_distance: 3}, {max_distance: 9}, {max_distance: 9, maximize: true}]"
    runs = runs_of(executed(f"{POINTS}match: most\nsolvers: milp\n{parts}"))
    endings = [name.partition(" ")[2] for name in runs["instance"]]
    assert endings == ["max_distance=3", "max_distance=9", "max_distance=9 maximize=true"]
    assert runs["optimum"].tolist() == [4, 12, 12]


def test_a_job_changes_with_its_file_of_capacities(planned):
    def job():
        (only,) = planned(instances="jobs.csv", solvers="milp", capacity="places.csv").jobs.values()
        return only

    before = job()
    assert job() == before
    Path("places.csv").write_text("set,item,value\nvan,no,2\n")
    assert job().to_json() != before.to_json()


def test_a_cheaper_run_with_fewer_matches_is_a_loss_and_no_proof(executed):
    plan = executed(instances="jobs.csv", solvers="milp", match="most", seeds=2)
    file = plan.file_of("milp/tiny.1")
    whole, other = rows.read(file)
    other |= {"triples": [[0, 0, 0]], "cost": 1, "bound": 1}
    rows.write(file, [whole, other])
    with pytest.raises(ambs.InputError, match="false proof, since 6 items can be matched"):
        merge.merged(plan)

    rows.write(file, [whole, other | {"status": "time_limit"}])
    rows.write(plan.experiment.folder / "runs.csv", merge.merged(plan), rows.MERGED_COLUMNS)
    runs = runs_of(plan)
    assert runs["best"].tolist() == [8, 8]
    assert np.array_equal(runs["excess"], [0, np.nan], equal_nan=True)
    assert "4.5‡" in summary.summary(runs).md()
