"""The route for a task whose limits rows and columns cannot state: a 0-1 programme.

A `model` holds the limits, and its `relaxation` is an LP. The `root` solves that over all tuples,
which it draws from a `catalogue` as their reduced costs call for them. Those then leave small
cores, which a `tree` exhausts. The `search` leads this, and `near` lists more than the best.
"""

from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.state import Strategy


def solve_programme(attempt: Attempt) -> Strategy:
    """Improve the solution and the bound until they meet."""
    from ambs.solvers.dual.programme.search import (
        Search,
    )  # It needs SciPy, which is slow to import.

    attempt.is_final = True
    yield from Search(attempt).run()
