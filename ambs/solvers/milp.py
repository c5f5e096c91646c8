"""The 0-1 programme, solved by HiGHS through SciPy: the oracle and the yardstick.

HiGHS looks at its clock only now and then, and not at all at Ctrl-C, so this method can overrun
its time limit and answers an interrupt only when HiGHS returns.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ambs.budget import Budget
from ambs.checks import check_flag
from ambs.record import Record
from ambs.solvers._model import Answer, Model, solve_with
from ambs.solvers._quiet import stdout_to_stderr
from ambs.task import Task

_WEIGHT_BITS = 20
"""HiGHS's tolerances are absolute, and suit weights up to about a million."""

_TOLERANCE = 1e-5
"""The error allowed for in each triple of a solution: ten times HiGHS's widest tolerance."""

_OPTIMAL, _LIMIT, _INFEASIBLE = 0, 1, 2


@dataclass(frozen=True)
class Params:
    """Whether HiGHS presolves, which on large cubes can take longer than the search."""

    presolve: bool = True

    def __post_init__(self) -> None:
        check_flag("presolve", self.presolve)


def warm_up() -> None:
    """Nothing needs compiling."""


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Solve to a zero gap. HiGHS is deterministic, so the seed has no effect."""
    solve_with(lambda model: _optimise(model, params, budget, record), task, budget, record)


def _optimise(model: Model, params: Params, budget: Budget, record: Record) -> Answer:
    exponent = _WEIGHT_BITS - math.frexp(np.abs(model.weights).max())[1]
    if model.integral:
        exponent = min(exponent, 0)
    constraints = LinearConstraint(model.incidence(), model.required.astype(float), 1)
    options = {"presolve": bool(params.presolve), "mip_rel_gap": 0}
    with stdout_to_stderr():
        found = milp(
            np.ldexp(model.weights, exponent),
            constraints=constraints,
            integrality=1,
            bounds=Bounds(0, 1),
            options={**options, "time_limit": budget.remaining()},
        )
    if found.status == _INFEASIBLE:
        return Answer(finished=True)
    if found.status not in (_OPTIMAL, _LIMIT):
        # HiGHS gave up, which its presolve sometimes causes.
        return _optimise(model, Params(False), budget, record) if params.presolve else Answer()
    record.count("nodes", found.mip_node_count or 0)
    bound = -math.inf if found.mip_dual_bound is None else found.mip_dual_bound
    return Answer(
        chosen=None if found.x is None else found.x > 0.5,
        bound=math.ldexp(bound, -exponent),
        resolution=math.ldexp(_TOLERANCE * min(model.shape), -exponent),
        finished=found.status == _OPTIMAL,
    )
