from pathlib import Path

import psutil
import pytest

import ambs
from ambs.experiments import guard
from ambs.experiments.views import comparison, frames


def test_runs_that_are_refused_or_stopped_are_shown_and_the_rest_go_on(executed):
    parts = [
        {"instances": "bs_12_1", "memory_limit": 1, "grid": {"patience": 10**9}},
        {"instances": ["sum_n3_k4_s1", "bs_4_1"], "memory_limit": 10**5},
    ]
    plan = executed(layout="comparison", solvers="lsga", parts=parts)
    runs = frames.read_runs(plan.experiment.folder / "runs.csv")
    assert runs["status"].tolist() == ["out_of_memory", "refused", "optimal"]
    assert runs["cost"].iloc[-1] == 46
    text = comparison.comparison(runs).md()
    shown = ("| memory |", "| refused |", "stopped at 1 MB", "does not take 4 sets")
    assert all(part in text for part in shown)


def test_a_run_overruns_only_once_it_has_begun_and_passed_both_limits(planned):
    (job,) = planned(
        instances="bs_4_1", solvers="milp", time_limit=10, overrun_limit=5
    ).jobs.values()
    waiting, late, over = (
        guard._stopped(job.runs[0], psutil.Process(), seconds) for seconds in (float("nan"), 14, 16)
    )
    assert waiting is late is None
    assert (over["status"], over["wall_seconds"], over["cost"]) == ("overran", 16, None)


def test_a_mistake_in_the_child_reaches_the_parent(planned):
    Path("costs.txt").write_text("1\n5\n")
    (job,) = planned(instances="costs.txt", solvers="milp", overrun_limit=60).jobs.values()
    Path("costs.txt").write_text("1\n6\n")
    with pytest.raises(ambs.InputError, match="changed while the pipeline was running"):
        list(job.execute())
