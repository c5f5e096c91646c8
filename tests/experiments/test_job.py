import dataclasses
import itertools
from pathlib import Path

import numpy as np
import pytest

import ambs
from ambs.solvers._paper.sampling import approximate_muscle


def rows_of(plan):
    return [row for job in plan.jobs.values() for row in job.execute()]


def test_an_interrupted_run_gives_no_row(planned, monkeypatch):
    solve = ambs.solve

    def interrupted(*arguments, **keywords):
        return dataclasses.replace(solve(*arguments, **keywords), status="interrupted")

    monkeypatch.setattr(ambs, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        rows_of(planned(instances="bs_4_1", solvers="milp"))


def test_finding_nothing_in_time_is_a_row(planned):
    costs = np.ones((6, 6, 6))
    costs[0, 0, 0] = np.inf
    np.save("costs.npy", costs)
    (row,) = rows_of(planned(instances="costs.npy", solvers="milp", time_limit=1e-9))
    assert (row["status"], row["cost"], row["triples"]) == ("no_solution", None, None)
    assert row["wall_seconds"] > 0


def test_an_instance_that_changes_after_planning_is_refused(planned):
    Path("costs.txt").write_text("1\n5\n")
    plan = planned(instances="costs.txt", solvers="milp")
    Path("costs.txt").write_text("1\n6\n")
    with pytest.raises(ambs.InputError, match="changed while the pipeline was running"):
        rows_of(plan)


def test_what_a_muscle_holds_agrees_with_enumeration(planned):
    keys = {"grid": {"samples": 2}, "seeds": 4, "measure_muscle": True}
    costs = ambs.load("uniform_n5_s4_0to9").costs
    orders = np.array(list(itertools.permutations(range(5))))
    totals = costs[np.arange(5), orders[:, None], orders].sum(axis=-1)
    optimal = [
        set(zip(range(5), *orders[at], strict=True)) for at in np.argwhere(totals == totals.min())
    ]
    union, backbone = set.union(*optimal), set.intersection(*optimal)
    assert union > backbone > set()
    for row in rows_of(planned(instances="uniform_n5_s4_0to9", solvers="ambs", **keys)):
        muscle = approximate_muscle(costs, 2, row["seed"])
        totals = np.where(muscle, costs, np.inf)[np.arange(5), orders[:, None], orders].sum(axis=-1)
        assert row["muscle_optimum"] == totals.min()
        assert row["counts"]["muscle_size"] == muscle.sum()
        assert row["true_muscle"] == {
            "triples": len(union),
            "triples_held": sum(muscle[triple] for triple in union),
            "backbone": len(backbone),
            "backbone_held": sum(muscle[triple] for triple in backbone),
        }
