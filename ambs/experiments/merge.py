"""Gather an experiment's rows, trusting none of them."""

import math
from collections import defaultdict
from collections.abc import Iterator

import ambs
from ambs.errors import InputError
from ambs.experiments import rows
from ambs.experiments.job import Case, key_of
from ambs.experiments.plan import Plan
from ambs.experiments.rows import Row
from ambs.instances.instance import known_optimum
from ambs.objective import Objective

_SOLVED = ("optimal", "feasible", "time_limit")
_UNSOLVED = ("no_solution", "infeasible")
_TOLERANCE = 1e-7
"""How far, relatively, a real cost may pass a bound or a proved optimum."""


def merged(plan: Plan) -> list[Row]:
    """The planned rows in the planned order, each with its instance's optimum if that is known.

    Raises
    ------
    InputError
        A row is missing, duplicate, stale or wrong. The message names the run and its file.
    """
    stored: dict[str, Row] = {}
    for job in plan.jobs:
        stored |= _rows_of(plan, job)
    by_case: dict[Case, list[Row]] = defaultdict(list)
    for key, (run, studies, label) in plan.runs.items():
        stored[key] |= {"experiment": plan.experiment.name, "studies": studies, "label": label}
        by_case[run.case].append(stored[key])
    for case, group in by_case.items():
        optimum = _checked_optimum(case, group)
        for row in group:
            row["optimum"] = optimum
    return [stored[key] for key in plan.runs]


def compared(first: list[Row], second: list[Row]) -> str:
    """Check that two executions of an experiment gave the same costs, where no limit cut in."""
    one, other = ({key_of(row): row for row in stored} for stored in (first, second))
    for key in sorted(one.keys() ^ other.keys()):
        raise InputError(f"only one of the files has the run {key}")
    cut = ("time_limit", "no_solution")
    finished = [
        key for key in one if one[key]["status"] not in cut and other[key]["status"] not in cut
    ]
    for key in finished:
        if one[key]["cost"] != other[key]["cost"]:
            raise InputError(f"the costs {one[key]['cost']} and {other[key]['cost']} differ: {key}")
    return f"{len(finished)} runs have the same cost; {len(one) - len(finished)} reached a limit."


def _rows_of(plan: Plan, job: str) -> dict[str, Row]:
    path = plan.file_of(job)
    expected = {key_of(run.identity()): run.identity() for run in plan.jobs[job].runs}
    found: dict[str, Row] = {}
    for row in rows.read(path) if path.exists() else []:
        row["file"], key = path, key_of(row)
        if key in found:
            raise _refusal(row, "duplicate row")
        if key not in expected:
            raise _refusal(row, "stale row, which the experiment does not ask for")
        for column, value in expected[key].items():
            if row[column] != value:
                raise _refusal(row, f"stale row, whose {column} is {row[column]}, not {value}")
        found[key] = row
    for key, identity in expected.items():
        if key not in found:
            raise _refusal(identity | {"file": path}, "missing row")
    return found


def _checked_optimum(case: Case, group: list[Row]) -> float | None:
    """Check an instance's rows against it and against each other, and return its optimum."""
    instance = ambs.load(case.source)
    objective = Objective(instance, group[0]["maximize"], group[0]["unmatched_cost"])
    for row in group:
        for fault in _faults(row, objective):
            raise _refusal(row, fault)

    known = known_optimum(instance, objective.maximize, objective.unmatched_cost)
    solved = [row for row in group if row["status"] in _SOLVED]
    costs = [row["cost"] for row in solved] + ([] if known is None else [known])
    best = min(costs, key=lambda cost: objective.sign * cost, default=None)
    for row in group:
        if row["status"] == "infeasible" and best is not None:
            raise _refusal(row, f"false proof of infeasibility, since {best} can be reached")
    for row in solved:
        if row["bound"] is not None and _beats(best, row["bound"], objective.sign):
            raise _refusal(row, f"false bound {row['bound']}, since {best} can be reached")
        if known is not None and _beats(row["cost"], known, objective.sign):
            raise _refusal(row, f"cost {row['cost']} below the known optimum {known}")
    return best if any(row["status"] == "optimal" for row in solved) else known


def _faults(row: Row, objective: Objective) -> Iterator[str]:
    if row["status"] in _UNSOLVED and row["cost"] is None:
        return
    if row["status"] not in _SOLVED:
        yield f"unfinished run, with status {row['status']!r}"
    if row["status"] == "optimal" and row["bound"] != row["cost"]:
        yield f"status optimal, with cost {row['cost']} and bound {row['bound']}"
    try:
        cost = objective.value(objective.checked(row["triples"]))
    except InputError as error:
        yield f"wrong solution: {error}"
    else:
        if cost != row["cost"]:
            yield f"wrong cost {row['cost']}, for triples that cost {cost}"


def _beats(cost: float | None, limit: float, sign: int) -> bool:
    if cost is None or sign * cost >= sign * limit:
        return False
    exact = isinstance(cost, int) and isinstance(limit, int)
    return exact or not math.isclose(cost, limit, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def _refusal(row: Row, fault: str) -> InputError:
    return InputError(f"{row['file']}: {fault}: {key_of(row)}; delete the file to redo its runs")
