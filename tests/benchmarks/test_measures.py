"""The instruments of the benchmarks. The targets themselves are measured, never tested."""

import sys

import numpy as np
import pytest
from scipy.optimize import linprog

import ambs
from benchmarks.relaxation import lp_bound
from benchmarks.report import Row, write_report
from benchmarks.runs import Run, highs, run, run_apart, run_command
from benchmarks.sparse import TripleList


def test_the_lp_bound_equals_that_of_the_whole_relaxation():
    costs = np.random.default_rng(0).integers(0, 1000, (9, 9, 9))
    incidence = (np.indices(costs.shape).reshape(3, 1, -1) == np.arange(9)[:, None]).reshape(27, -1)
    whole = linprog(costs.ravel(), A_eq=incidence, b_eq=np.ones(27))
    assert lp_bound(costs) == pytest.approx(whole.fun)


def test_highs_in_a_child_process_proves_the_known_optimum():
    found = highs("bs_6_1", 60)
    assert found.proved
    assert found.cost == ambs.load("bs_6_1").optimum


def test_a_child_that_overruns_is_ended_and_counts_as_no_solution():
    late = run_apart("bs_26_1", "milp", patience=0)
    assert late.cost is None
    assert not late.is_no_worse_than(late)
    assert Run(1.0, cost=5).is_no_worse_than(late, maximize=True)


def test_a_commands_memory_is_its_own():
    idle = run_command([sys.executable, "-c", "pass"])
    busy = run_command([sys.executable, "-c", "block = b'x' * 100_000_000"])
    assert busy.megabytes - idle.megabytes == pytest.approx(100, abs=15)


@pytest.mark.parametrize("tracking", [False, True])
def test_a_triple_list_is_the_same_problem_each_time(tracking):
    source = TripleList(20, tracking)
    first, second = (run(source, "milp", maximize=True, unmatched_cost=0) for _ in range(2))
    assert first.cost == second.cost > 0


def test_the_report_gives_each_verdict(tmp_path):
    rows = [Row("a", "1", "2", True), Row("b", "1", "0", False), Row("c", "1", "no file", None)]
    write_report(tmp_path / "speed.md", "speed", rows)
    text = (tmp_path / "speed.md").read_text(encoding="utf-8")
    assert "| a | 1 | 2 | met |\n| b | 1 | 0 | missed |\n| c | 1 | no file | skipped |" in text
    assert f"numpy {np.__version__}" in text
