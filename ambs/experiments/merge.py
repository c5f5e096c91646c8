"""Gather an experiment's rows, trusting none of them."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterator

from ambs import solvers
from ambs.errors import InputError
from ambs.experiments import rows
from ambs.experiments.cases import Case
from ambs.experiments.plan import Plan
from ambs.experiments.rows import SOLVED, UNSOLVED, Row
from ambs.experiments.run import key_of
from ambs.objective import Objective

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
    cases = {run.case.name: run.case for run, *_ in plan.runs.values()}
    groups: dict[str, list[Row]] = defaultdict(list)
    for key, (run, studies, label) in plan.runs.items():
        stored[key] |= {"experiment": plan.experiment.name, "studies": studies, "label": label}
        groups[run.case.name].append(stored[key])
    for name, group in groups.items():
        optimum = _checked_optimum(cases[name], group)
        for row in group:
            row["optimum"] = optimum
    return [stored[key] for key in plan.runs]


def compared(first: list[Row], second: list[Row]) -> str:
    """Check that each run of `first` has the same cost in `second`, where no limit cut in."""
    one, other = ({_current_key(row): row for row in stored} for stored in (first, second))
    for key in sorted(one.keys() - other.keys()):
        raise InputError(f"only one of the files has the run {key}")
    cut = ("time_limit", "no_solution", "out_of_memory", "overran")
    finished = [
        key for key in one if one[key]["status"] not in cut and other[key]["status"] not in cut
    ]
    for key in finished:
        if one[key]["cost"] != other[key]["cost"]:
            raise InputError(f"the costs {one[key]['cost']} and {other[key]['cost']} differ: {key}")
    return f"{len(finished)} runs have the same cost; {len(one) - len(finished)} reached a limit."


def _current_key(row: Row) -> str:
    """A run's key, with the defaults of the parameters that its method has gained since."""
    fields = dataclasses.fields(solvers.find(row["method"]).Params)
    defaults = {field.name: field.default for field in fields}
    return key_of(row | {"parameters": defaults | row["parameters"]})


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
    instance, stated, _ = case.load()
    objective = Objective(instance, **stated)
    for row in group:
        for fault in _faults(row, objective):
            raise _refusal(row, fault)

    known = instance.optimum_for(objective)
    solved = [row for row in group if row["status"] in SOLVED]
    # Under match: most, a cost or a bound speaks only of solutions that match as many items.
    costs: dict[int, list[float]] = defaultdict(list, {} if known is None else {0: [known]})
    for row in solved:
        costs[rows.counted_items(row)].append(row["cost"])
    best = {
        count: min(each, key=lambda cost: objective.sign * cost) for count, each in costs.items()
    }
    most = max(best, default=0)
    for row in group:
        if row["status"] == "infeasible" and best:
            raise _refusal(row, f"false proof of infeasibility, since {best[most]} can be reached")
    for row in solved:
        count = rows.counted_items(row)
        if row["status"] == "optimal" and count < most:
            raise _refusal(row, f"false proof, since {most} items can be matched")
        if row["bound"] is not None and _beats(best[count], row["bound"], objective.sign):
            raise _refusal(row, f"false bound {row['bound']}, since {best[count]} can be reached")
        if known is not None and _beats(row["cost"], known, objective.sign):
            raise _refusal(row, f"cost {row['cost']} below the known optimum {known}")
    return best[most] if any(row["status"] == "optimal" for row in solved) else known


def _faults(row: Row, objective: Objective) -> Iterator[str]:
    if row["status"] in UNSOLVED and row["cost"] is None:
        return
    if row["status"] not in SOLVED:
        yield f"unfinished run, with status {row['status']!r}"
    if row["status"] == "optimal" and row["bound"] != row["cost"]:
        yield f"status optimal, with cost {row['cost']} and bound {row['bound']}"
    try:
        cost = objective.value(objective.checked(row["triples"]))
    except InputError as error:
        yield f"wrong solution: {error}"
    else:
        if cost != row["cost"]:
            yield f"wrong cost {row['cost']}, for matches that cost {cost}"


def _beats(cost: float, limit: float, sign: int) -> bool:
    if sign * cost >= sign * limit:
        return False
    exact = isinstance(cost, int) and isinstance(limit, int)
    return exact or not math.isclose(cost, limit, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def _refusal(row: Row, fault: str) -> InputError:
    return InputError(f"{row['file']}: {fault}: {key_of(row)}; delete the file to redo its runs")
