"""The route for a task whose limits rows and columns cannot state: a 0-1 programme."""

from ambs.solvers.dual.attempt import Attempt, WholeAttempt
from ambs.solvers.dual.state import Strategy


def solve_programme(attempt: Attempt) -> Strategy:
    """List the tuples, and let HiGHS branch."""
    from ambs.solvers import milp  # It needs SciPy, which is slow to import.

    assert isinstance(attempt, WholeAttempt)
    attempt.is_final = True
    milp.solve(attempt.task, milp.Params(), 0, attempt.context.budget, attempt.record)
    yield 0
