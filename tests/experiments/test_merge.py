import pytest

import ambs
from ambs.experiments import merge, rows

DIAGONAL = [[i, i, i] for i in range(4)]


@pytest.fixture
def plan(executed):
    return executed(instances=["bs_4_1", "sum_n3_s1"], solvers="milp", seeds=2)


def second(**changes):
    return lambda stored: [stored[0], stored[1] | changes, *stored[2:]]


def test_each_row_gets_its_instances_optimum(plan):
    merged = merge.merged(plan)
    assert [row["optimum"] for row in merged] == [46, 46, *[merged[2]["cost"]] * 2]


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda stored: [stored[0], *stored[2:]], "missing row"),
        (lambda stored: [*stored, stored[1]], "duplicate row"),
        (second(checksum="0"), "stale row, whose checksum"),
        (second(code="0"), "stale row, whose code"),
        (second(parameters={"presolve": False}), "stale row"),
        (second(time_limit=1), "stale row"),
        (second(cost=45, bound=45), "wrong cost 45"),
        (second(triples=[[0, 0, 0]] * 4), "uses an item twice"),
        (second(triples=None), "wrong solution"),
        (second(status="interrupted"), "unfinished run"),
        (second(bound=40), "status optimal"),
        (second(status="infeasible", cost=None), "false proof"),
    ],
)
def test_a_bad_row_is_refused_by_name(plan, tamper, fault):
    file = plan.file_of("milp/tiny.1")
    rows.write(file, tamper(rows.read(file)))
    with pytest.raises(ambs.InputError, match=rf"tiny\.1\.csv: .*{fault}.*milp on bs_4_1, seed 1"):
        merge.merged(plan)


def test_a_false_proof_is_refused(plan):
    cost = int(sum(ambs.load("bs_4_1").costs[i, i, i] for i in range(4)))
    file = plan.file_of("milp/tiny.1")
    rows.write(file, second(triples=DIAGONAL, cost=cost, bound=cost)(rows.read(file)))
    with pytest.raises(ambs.InputError, match=f"false bound {cost}, since 46 can be reached"):
        merge.merged(plan)


def test_two_executions_are_compared_run_by_run(plan):
    merged = merge.merged(plan)
    assert merge.compared(merged, merged[::-1]).startswith("4 runs have the same cost")
    with pytest.raises(ambs.InputError, match="46 and 47 differ: milp on bs_4_1, seed 1"):
        merge.compared(merged, second(cost=47)(merged))
    assert merge.compared(second(parameters={})(merged)[:2], merged).startswith("2 runs have")
    with pytest.raises(ambs.InputError, match="only one of the files"):
        merge.compared(merged, merged[1:])
