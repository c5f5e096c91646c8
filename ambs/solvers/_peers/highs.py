"""One call of HiGHS on a 0-1 programme or an LP, which answers Ctrl-C and the time limit."""

import atexit
import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from ambs.arrays import Flags, Floats
from ambs.budget import Budget
from ambs.solvers._peers.quiet import stdout_to_stderr

_WEIGHT_BITS = 20
"""HiGHS's tolerances are absolute, and suit weights up to about a million."""

_TOLERANCE = 1e-5
"""The error allowed for in each chosen variable: ten times HiGHS's widest tolerance."""

_FINE_BITS, _FINE_TOLERANCE = 26, 1e-6
"""The largest weights whose rounding stays below HiGHS's tolerance for a reduced cost, and ten
times that tolerance."""

_POLL_SECONDS = 0.02

_GRACE_SHARE, _GRACE_SECONDS = 0.05, 0.1
"""How long past the limit HiGHS is given to notice it, and to hand over what it has."""

_LAST_SECONDS = 3
"""If HiGHS returns while Python shuts down, the process aborts, so an exit waits a while for it."""

_OPTIMAL, _LIMIT, _INFEASIBLE = 0, 1, 2


class Answer(NamedTuple):
    """A solver's choice of variables, and its bound on their weight, good to `resolution`.

    A search that `finished` with nothing `chosen` has proved that there is no solution.
    """

    chosen: Flags | None = None
    bound: float = -math.inf
    resolution: float = 0.0
    finished: bool = False
    nodes: int = 0


def minimise(
    weights: Floats,
    matrix: Any,
    least: ArrayLike,
    most: ArrayLike,
    budget: Budget,
    *,
    most_chosen: int,
    integral: bool = False,
    patient: bool = False,
    fine: bool = False,
    **options: Any,
) -> Answer:
    """Minimise ``weights @ x`` over 0-1 vectors with ``least <= matrix @ x <= most``.

    HiGHS runs on a thread of its own, which takes HiGHS's thread pool with it when it ends: a pool
    left behind would hang a forked process. If HiGHS outlasts the budget it is left to end alone,
    and the answer is empty.

    Parameters
    ----------
    most_chosen
        The most ones in a solution, which scales the answer's resolution.
    integral
        Whether the weights are whole numbers.
    patient
        Wait for HiGHS however far it overruns the time limit, though not after Ctrl-C.
    fine
        Resolve far smaller differences, for weights that are all of one scale.
    **options
        Those of `scipy.optimize.milp`, such as ``presolve``, ``node_limit`` or ``time_limit``.
    """
    bits, tolerance = (_FINE_BITS, _FINE_TOLERANCE) if fine else (_WEIGHT_BITS, _TOLERANCE)
    exponent = bits - math.frexp(np.abs(weights).max(initial=0))[1]
    if integral:
        exponent = min(exponent, 0)
    seconds = min(options.get("time_limit", math.inf), budget.remaining())
    call = partial(
        milp,
        c=np.ldexp(weights, exponent),
        constraints=LinearConstraint(matrix, least, most),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, **options, "time_limit": seconds},
    )
    found = _awaited(call, budget, patient)
    if found is None:
        return Answer()
    if found.status == _INFEASIBLE:
        return Answer(finished=True)
    gave_up = found.status not in (_OPTIMAL, _LIMIT) and found.x is None
    if gave_up and options.get("presolve", True):  # Its presolve is sometimes the cause.
        settings = {**options, "presolve": False, "integral": integral, "patient": patient}
        settings["fine"] = fine
        return minimise(weights, matrix, least, most, budget, most_chosen=most_chosen, **settings)
    bound = -math.inf if gave_up or found.mip_dual_bound is None else found.mip_dual_bound
    return Answer(
        chosen=None if found.x is None else found.x > 0.5,
        bound=math.ldexp(bound, -exponent),
        resolution=math.ldexp(tolerance * most_chosen, -exponent),
        finished=found.status == _OPTIMAL,
        nodes=found.mip_node_count or 0,
    )


def relax(
    weights: Floats, matrix: Any, most: Floats, is_exact: Flags, budget: Budget, seconds: float
) -> tuple[Floats, Floats, int] | None:
    """Minimise ``weights @ x`` for ``x >= 0`` and ``matrix @ x <= most``, by the simplex method.

    Lines that are `is_exact` hold with equality.
    Returns a vertex, its duals and the iterations, or None if HiGHS failed or ran out of time.
    """
    if not len(weights):
        return np.empty(0), np.zeros(len(most)), 0
    exponent = _WEIGHT_BITS - math.frexp(np.abs(weights).max())[1]
    options = {"presolve": False, "time_limit": min(seconds, budget.remaining())}
    lines = matrix.tocsr()
    constraints = lines[~is_exact], most[~is_exact], lines[is_exact], most[is_exact]
    call = partial(
        linprog, np.ldexp(weights, exponent), *constraints, method="highs-ds", options=options
    )
    found = _awaited(call, budget, patient=False)
    if found is None or found.status != _OPTIMAL:
        return None
    duals = np.empty(len(most))
    duals[~is_exact], duals[is_exact] = found.ineqlin.marginals, found.eqlin.marginals
    return found.x, np.ldexp(duals, -exponent), found.nit


def _awaited(call: Callable[[], Any], budget: Budget, patient: bool) -> Any:
    """SciPy's result, or None if the run stopped first."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    last_moment = math.inf if patient else (1 + _GRACE_SHARE) * budget.seconds + _GRACE_SECONDS
    thread = threading.Thread(target=work, name="HiGHS", daemon=True)
    with stdout_to_stderr():
        thread.start()
        while not wait([outcome], _POLL_SECONDS).done:
            is_over = budget.spent()
            if is_over and (budget.stop_reason == "interrupted" or budget.elapsed() > last_moment):
                atexit.register(thread.join, _LAST_SECONDS)
                return None
        thread.join()
    return outcome.result()
