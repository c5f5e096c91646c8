"""One call of HiGHS on a 0-1 programme or an LP, which answers Ctrl-C and the time limit."""

import atexit
import functools
import math
import threading
import warnings
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from ambs.arrays import Flags, Floats
from ambs.budget import Budget
from ambs.solvers._peers.highs_calls import (
    BindingCall,
    Call,
    Outcome,
    Programme,
    PublicCall,
    Status,
)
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
"""How long past the limit HiGHS is given to notice it. After Ctrl-C it has just the seconds."""

_LAST_SECONDS = 3
"""If HiGHS returns while Python shuts down, the process aborts, so an exit waits a while for it."""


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
    upper: Floats | None = None,
    cutoff: float = math.inf,
    **options: Any,
) -> Answer:
    """Minimise ``weights @ x`` over 0-1 vectors with ``least <= matrix @ x <= most``.

    At the end of the budget HiGHS is cancelled, and the answer is the best that it has found.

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
    upper
        For variables that are whole numbers up to these, in place of 1.
    cutoff
        Solutions of a greater weight need not be found.
    **options
        Those of `scipy.optimize.milp`, such as ``presolve``, ``node_limit`` or ``time_limit``.
    """
    bits, tolerance = (_FINE_BITS, _FINE_TOLERANCE) if fine else (_WEIGHT_BITS, _TOLERANCE)
    exponent = bits - math.frexp(np.abs(weights).max(initial=0))[1]
    if integral:
        exponent = min(exponent, 0)
    seconds = min(options.get("time_limit", math.inf), budget.remaining())
    settings = {"mip_rel_gap": 0.0, **options, "time_limit": float(seconds)}
    programme = _programme(np.ldexp(weights, exponent), matrix, least, most, True, settings)
    programme = programme._replace(upper=upper, cutoff=math.ldexp(cutoff, exponent))
    found = _solved(programme, budget, patient)
    if found.status is Status.FAILED and settings.get("presolve", True):  # At times the cause.
        settings |= {"presolve": False, "time_limit": float(min(seconds, budget.remaining()))}
        found = _solved(programme._replace(options=settings), budget, patient)
    if found.status is Status.INFEASIBLE:
        return Answer(finished=True)
    return Answer(
        chosen=None if found.x is None else found.x > 0.5,
        bound=math.ldexp(found.bound, -exponent) if math.isfinite(found.bound) else -math.inf,
        resolution=math.ldexp(tolerance * most_chosen, -exponent),
        finished=found.status is Status.OPTIMAL and found.x is not None,
        nodes=found.steps,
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
    options = {"presolve": False, "time_limit": float(min(seconds, budget.remaining()))}
    least = np.where(is_exact, most, -np.inf)
    programme = _programme(np.ldexp(weights, exponent), matrix, least, most, False, options)
    found = _solved(programme, budget, patient=False)
    if found.x is None or found.duals is None:
        return None
    return found.x, np.ldexp(found.duals, -exponent), found.steps


def _programme(
    weights: Floats,
    matrix: Any,
    least: ArrayLike,
    most: ArrayLike,
    is_binary: bool,
    options: dict[str, Any],
) -> Programme:
    """Check the shapes, because HiGHS is given bare pointers."""
    matrix = csc_array(matrix)
    lines, variables = matrix.shape
    if weights.shape != (variables,) or not np.isfinite(weights).all():
        raise ValueError("HiGHS needs one finite weight for each variable")
    lower, upper = (np.full(lines, side, float) for side in (least, most))
    return Programme(weights.astype(float), matrix, lower, upper, is_binary, options)


def _solved(programme: Programme, budget: Budget, patient: bool) -> Outcome:
    try:
        return awaited(BindingCall(programme), budget, patient)
    except (ImportError, AttributeError, TypeError):
        warn_of_changed_binding()
        return awaited(PublicCall(programme), budget, patient)


@functools.cache
def warn_of_changed_binding() -> None:
    warnings.warn(
        f"ambs cannot stop the HiGHS of SciPy {scipy.__version__}, so Ctrl-C loses its solution; "
        "upgrade ambs, or install an older SciPy",
        stacklevel=1,
    )


def awaited(call: Call, budget: Budget, patient: bool) -> Outcome:
    """Run HiGHS until it ends or the run must.

    It has a thread of its own, which takes HiGHS's thread pool with it when it ends: a pool left
    behind would hang a forked process. HiGHS does not poll in its presolve, nor within an LP of its
    search, so that thread may outlive this call.
    """
    outcome: Future[Outcome] = Future()

    def work() -> None:
        try:
            outcome.set_result(call.run())
        except BaseException as error:
            outcome.set_exception(error)

    last_moment = math.inf if patient else (1 + _GRACE_SHARE) * budget.seconds + _GRACE_SECONDS
    thread = threading.Thread(target=work, name="HiGHS", daemon=True)
    with stdout_to_stderr():
        thread.start()
        try:
            while not wait([outcome], _POLL_SECONDS).done:
                if budget.spent() and budget.stop_reason == "interrupted":
                    call.cancel()
                    wait([outcome], _GRACE_SECONDS)
                    break
                if budget.elapsed() > last_moment:
                    break
        finally:  # Also on a second Ctrl-C, which raises.
            if not outcome.done():
                call.cancel()
                atexit.register(thread.join, _LAST_SECONDS)
    if not outcome.done():
        return call.so_far()
    thread.join()
    return outcome.result()
