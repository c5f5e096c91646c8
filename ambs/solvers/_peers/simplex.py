"""An LP that stays in HiGHS, so that each change is solved from the last basis."""

import math
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack, vstack

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.solvers._peers.highs import awaited, warn_of_changed_binding
from ambs.solvers._peers.highs_calls import Outcome, Programme, PublicCall, Status

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # The entries are small whole numbers.
    "threads": 1,
}
_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kObjectiveBound": Status.STOPPED,
    "kTimeLimit": Status.STOPPED,
    "kInterrupt": Status.STOPPED,
    "kInfeasible": Status.INFEASIBLE,
}


class Simplex:
    """Minimise ``weights @ x`` for x within its bounds and ``least <= matrix @ x <= most``."""

    def __init__(self) -> None:
        from scipy.optimize._highspy import _core

        self._highs = _core._Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._poll = _core.cb.HighsCallbackType.kCallbackSimplexInterrupt
        self._highs.setCallback(_interrupt, None)

    def add_lines(self, matrix: csr_array, least: Floats, most: Floats) -> None:
        """Add constraints on the variables that there are."""
        self._highs.addRows(len(most), least, most, *_entries(matrix))

    def add_variables(self, matrix: csc_array, weights: Floats, upper: Floats) -> None:
        """Add variables from 0 to `upper`, with their entries in the lines that there are."""
        self._highs.addCols(len(upper), weights, np.zeros(len(upper)), upper, *_entries(matrix))

    def set_bounds(self, variables: Ints, lower: Floats, upper: Floats) -> None:
        """Change the bounds of some variables."""
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), lower, upper)

    def set_weights(self, weights: Floats) -> None:
        """Change all the weights."""
        self._highs.changeColsCost(len(weights), np.arange(len(weights), dtype=np.int32), weights)

    def solve(self, budget: Budget, cutoff: float = math.inf) -> Outcome:
        """Go on to the optimum. It stops early, with duals, once they have passed the `cutoff`."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + budget.remaining())
        self._highs.setOptionValue("objective_bound", cutoff)
        return awaited(self, budget, patient=False)

    def run(self) -> Outcome:
        """Solve, without the GIL."""
        highs = self._highs
        highs.run()
        if highs.getModelStatus().name not in _STATUSES:  # The last basis may be to blame.
            highs.clearSolver()
            highs.run()
        status = _STATUSES.get(highs.getModelStatus().name, Status.FAILED)
        steps, solution = max(highs.getInfo().simplex_iteration_count, 0), highs.getSolution()
        x = _floats(solution.col_value) if status is Status.OPTIMAL else None
        has_duals = solution.dual_valid and status in (Status.OPTIMAL, Status.STOPPED)
        return Outcome(
            status, x, steps=steps, duals=_floats(solution.row_dual) if has_duals else None
        )

    def cancel(self) -> None:
        """Have HiGHS stop when it next polls."""
        self._highs.startCallback(self._poll)

    def so_far(self) -> Outcome:
        """Nothing can be seen before the end."""
        return Outcome(Status.STOPPED)


def _entries(matrix: csr_array | csc_array) -> tuple[int, Ints, Ints, Floats]:
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data.astype(float)


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))


def _interrupt(_: int, __: str, ___: Any, reply: Any, *____: Any) -> None:
    reply.user_interrupt = True


class PublicSimplex:
    """The same through SciPy's ``linprog``, from scratch each time, for a changed binding."""

    def __init__(self) -> None:
        self._matrix = csr_array((0, 0))
        self._least = self._most = self._weights = np.empty(0)
        self._bounds = np.empty((0, 2))

    def add_lines(self, matrix: csr_array, least: Floats, most: Floats) -> None:
        self._matrix = vstack([self._matrix, matrix], format="csr")
        self._least, self._most = np.append(self._least, least), np.append(self._most, most)

    def add_variables(self, matrix: csc_array, weights: Floats, upper: Floats) -> None:
        self._matrix = hstack([self._matrix, matrix], format="csr")
        self._weights = np.append(self._weights, weights)
        self._bounds = np.vstack([self._bounds, np.column_stack([np.zeros(len(upper)), upper])])

    def set_bounds(self, variables: Ints, lower: Floats, upper: Floats) -> None:
        self._bounds[variables] = np.column_stack([lower, upper])

    def set_weights(self, weights: Floats) -> None:
        self._weights = weights

    def solve(self, budget: Budget, cutoff: float = math.inf) -> Outcome:
        options = {"presolve": False, "time_limit": budget.remaining()}
        lines = self._matrix, self._least, self._most
        programme = Programme(self._weights, *lines, False, options)
        return awaited(PublicCall(programme, self._bounds), budget, patient=False)


def new_simplex() -> Simplex | PublicSimplex:
    """An LP with no lines and no variables."""
    try:
        return Simplex()
    except (ImportError, AttributeError, TypeError):
        warn_of_changed_binding()
        return PublicSimplex()
