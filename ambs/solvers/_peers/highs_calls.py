"""One programme handed to the HiGHS that SciPy ships, by either of two ways in.

SciPy's public functions cannot stop HiGHS, nor show what it has found so far. The binding beneath
them can, and is private, so they are kept for a SciPy that changes it. The package ``highspy``
would be a second HiGHS in the process, and its release 1.15 cannot be loaded beside OR-Tools.
"""

import enum
import math
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array

from ambs.arrays import Floats


class Programme(NamedTuple):
    """Minimise ``weights @ x`` with ``least <= matrix @ x <= most``.

    If `is_binary`, x is a 0-1 vector. If not, x is at least 0, the simplex method is used, and
    each line is an equation or has no `least`. The `options` are named as by SciPy's ``milp``.
    With `upper`, x is a vector of whole numbers up to that. A `cutoff` on the weight is a hint.
    """

    weights: Floats
    matrix: csc_array
    least: Floats
    most: Floats
    is_binary: bool
    options: dict[str, Any]
    upper: Floats | None = None
    cutoff: float = math.inf


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    STOPPED = enum.auto()
    FAILED = enum.auto()


class Outcome(NamedTuple):
    """What HiGHS found. Its `steps` are nodes, or for an LP, which has `duals`, iterations."""

    status: Status
    x: Floats | None = None
    bound: float = -math.inf
    steps: int = 0
    duals: Floats | None = None


class Call(Protocol):
    """One thread may `run` it while another watches and cancels."""

    def run(self) -> Outcome:
        """Solve, without the GIL."""

    def cancel(self) -> None:
        """Have HiGHS stop, if there is a way to."""

    def so_far(self) -> Outcome:
        """What can be seen before the end."""


_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    **dict.fromkeys(
        ("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kInterrupt"), Status.STOPPED
    ),
}
_OPTION_NAMES = {"node_limit": "mip_max_nodes"}


class BindingCall:
    """A `Call` through the binding."""

    def __init__(self, programme: Programme) -> None:
        from scipy.optimize._highspy import _core

        self._programme, self._core, self._highs = programme, _core, _core._Highs()
        events = _core.cb.HighsCallbackType
        self._poll = (
            events.kCallbackMipInterrupt
            if programme.is_binary
            else events.kCallbackSimplexInterrupt
        )
        # The callback must not refer to this object: Python cannot see a cycle through HiGHS.
        self._latest = [Outcome(Status.STOPPED)]
        listener = partial(_on_event, int(self._poll), len(programme.weights), self._latest)
        self._highs.setCallback(listener, None)
        self._highs.startCallback(events.kCallbackMipImprovingSolution)
        self._set_options()

    def run(self) -> Outcome:
        """Solve, without the GIL."""
        refused = self._core.HighsStatus.kError
        if self._pass_model() == refused or self._highs.run() == refused:
            return Outcome(Status.FAILED)
        status = _STATUSES.get(self._highs.getModelStatus().name, Status.FAILED)
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        if self._programme.is_binary and status in (Status.OPTIMAL, Status.STOPPED) and info.valid:
            is_found = solution.value_valid and math.isfinite(info.objective_function_value)
            x = np.array(solution.col_value) if is_found else None
            return Outcome(status, x, info.mip_dual_bound, max(info.mip_node_count, 0))
        if not self._programme.is_binary and status is Status.OPTIMAL:
            x, duals = np.array(solution.col_value), np.array(solution.row_dual)
            return Outcome(status, x, steps=info.simplex_iteration_count, duals=duals)
        return Outcome(Status.FAILED if status is Status.OPTIMAL else status)

    def cancel(self) -> None:
        """Have HiGHS stop when it next polls. Only now does it begin to: a poll takes the GIL."""
        self._highs.startCallback(self._poll)

    def so_far(self) -> Outcome:
        """The best solution yet, with the bound of the moment when it was found."""
        return self._latest[0]

    def _set_options(self) -> None:
        options = {"output_flag": False, **self._programme.options}
        options["objective_bound"] = self._programme.cutoff
        if "presolve" in options:
            options["presolve"] = "on" if options["presolve"] else "off"
        if not self._programme.is_binary:
            options["solver"] = "simplex"
        for name, value in options.items():
            status = self._highs.setOptionValue(_OPTION_NAMES.get(name, name), value)
            if status == self._core.HighsStatus.kError:
                raise ValueError(f"HiGHS does not take {name}={value!r}")

    def _pass_model(self) -> Any:
        weights, matrix, least, most, is_binary, _, upper, _ = self._programme
        lines, variables = matrix.shape
        return self._highs.passModel(
            variables,
            lines,
            matrix.nnz,
            int(self._core.MatrixFormat.kColwise),
            int(self._core.ObjSense.kMinimize),
            0.0,  # the objective's constant
            weights,
            np.zeros(variables),
            np.full(variables, 1.0 if is_binary else np.inf) if upper is None else upper,
            least,
            most,
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data.astype(float),
            np.full(variables, is_binary, np.int32),
        )


def _on_event(
    poll: int,
    variables: int,
    latest: list[Outcome],
    event: int,
    _: str,
    told: Any,
    reply: Any,
    *__: Any,
) -> None:
    """Answer a poll with a request to stop, or note a better solution."""
    if event == poll:
        reply.user_interrupt = True
        return
    x = told.mip_solution
    if hasattr(x, "to_array"):  # An older SciPy gives a bare pointer.
        x = x.to_array(variables)
    latest[0] = Outcome(Status.STOPPED, np.array(x), told.mip_dual_bound, told.mip_node_count)


class PublicCall:
    """A call through SciPy's ``milp`` or ``linprog``, which only its time limit ends.

    An LP may have `bounds`: a lower and an upper one for each variable.
    """

    def __init__(self, programme: Programme, bounds: Floats | None = None) -> None:
        self._programme, self._bounds = programme, bounds

    def run(self) -> Outcome:
        """Solve, without the GIL."""
        return self._run_milp() if self._programme.is_binary else self._run_linprog()

    def cancel(self) -> None:
        """There is no way to."""

    def so_far(self) -> Outcome:
        """Nothing can be seen before the end."""
        return Outcome(Status.STOPPED)

    def _run_milp(self) -> Outcome:
        weights, matrix, least, most, _, options, upper, _ = self._programme
        bounds = Bounds(0, 1 if upper is None else upper)
        lines = LinearConstraint(matrix, least, most)
        found = milp(
            weights, constraints=lines, integrality=1, bounds=bounds, options=dict(options)
        )
        if found.x is not None:
            status = Status.OPTIMAL if found.success else Status.STOPPED
            return Outcome(status, found.x, found.mip_dual_bound, found.mip_node_count)
        if _is_infeasible(found):
            return Outcome(Status.INFEASIBLE)
        return Outcome(Status.STOPPED if found.status == 1 else Status.FAILED)

    def _run_linprog(self) -> Outcome:
        weights, matrix, least, most, _, options, *_ = self._programme
        lines, is_exact = matrix.tocsr(), least == most
        constraints = lines[~is_exact], most[~is_exact], lines[is_exact], most[is_exact]
        found = linprog(weights, *constraints, self._bounds, method="highs-ds", options=options)
        if _is_infeasible(found):
            return Outcome(Status.INFEASIBLE)
        if not found.success:
            return Outcome(Status.FAILED)
        duals = np.empty(len(most))
        duals[~is_exact], duals[is_exact] = found.ineqlin.marginals, found.eqlin.marginals
        return Outcome(Status.OPTIMAL, found.x, steps=found.nit, duals=duals)


def _is_infeasible(found: Any) -> bool:
    """SciPy gives an error in the model the same number as a proof of infeasibility."""
    return bool(found.status == 2 and found.message.startswith("The problem is infeasible"))
