"""`solve`."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ambs import advice
from ambs.instances.files import names_a_file, read_item_values
from ambs.objective import Objective
from ambs.problem import Problem
from ambs.result import Progress, Result
from ambs.solving import solve_objective

GOAL = ("maximize", "unmatched_cost", "match", "min_size", "capacity", "min_use", "may_close")
"""The arguments of `solve` that say what is sought."""


def solve(
    costs: ArrayLike | Mapping[Any, Any] | Problem,
    method: str = "dual",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    maximize: bool = False,
    unmatched_cost: Any = None,
    match: str | None = None,
    min_size: int | None = None,
    capacity: Any = None,
    min_use: Any = None,
    may_close: Any = None,
    warm_start: ArrayLike | Result | None = None,
    progress: Callable[[Progress], object] | None = None,
    **parameters: Any,
) -> Result:
    """Pick tuples of items, no item beyond its capacity, with the best total.

    Parameters
    ----------
    costs
        A `Problem`, or an array of 2 to 8 dimensions in which ``inf`` (``-inf`` when maximising)
        forbids a tuple. It is never changed.
    method
        ``dual``, ``milp``, or one of the paper's ``ambs``, ``beam``, ``amgo`` and ``lsga``.
    seed
        On one machine the same seed gives the same matches, unless the time limit cuts in.
    time_limit
        Seconds, compilation aside, or ``inf``. At the limit, or on Ctrl-C, the best solution so
        far is returned. With None, ``dual`` takes up to 30, and ends sooner with a
        `StalledWarning` if more time is unlikely to help; the others have no limit.
    maximize
        Seek the largest total.
    unmatched_cost
        Let items stay out, adding this to the objective for each unused place: a number, or a
        dict by set of numbers or of numbers by item, in which what is not named is free. Without
        it, a solution has as many matches as the set with the fewest places allows.
    match
        ``"most"`` matches as many items as there can be, and then seeks the best total.
    min_size
        For pair tables: let a match have as few members as this. Items may then stay out, at
        `unmatched_cost` or else free.
    capacity
        How often items may be used: a dict by set of numbers or of numbers by item. What is not
        named has 1. No match is made twice. This, `min_use` and `unmatched_cost` may also be the
        path of a ``set,item,value`` file.
    min_use
        How often items must be used, in the forms of `capacity`. It is a hard limit.
    may_close
        A list of the sets whose items may be unused, in place of their `min_use`.
    warm_start
        Rows of indices, or an earlier result. Nothing worse is returned.
    progress
        Called with a `Progress` whenever the solution or the bound improves.
    **parameters
        The method's own, such as ``gap``, ``threads`` or ``width``.

    Raises
    ------
    InputError
        The costs or a parameter cannot be used.
    InfeasibleError
        The problem is proved to have no solution.
    NoSolutionError
        No solution was found before the run stopped.
    """
    objective = objective_of(
        costs, maximize, unmatched_cost, match, min_size, capacity, min_use, may_close
    )
    result = solve_objective(
        objective,
        method,
        seed=seed,
        time_limit=time_limit,
        warm_start=warm_start,
        progress=progress,
        **parameters,
    ).result
    advice.warn_of_stall(result)
    return result


def objective_of(
    costs: Any,
    maximize: bool = False,
    unmatched_cost: Any = None,
    match: str | None = None,
    min_size: int | None = None,
    capacity: Any = None,
    min_use: Any = None,
    may_close: Any = None,
) -> Objective:
    """Check what `solve` is asked for, and read the files that its arguments name."""
    problem = costs if isinstance(costs, Problem) else Problem(costs)
    if names_a_file(capacity):
        capacity = read_item_values(capacity, problem)
    if names_a_file(min_use):
        min_use = read_item_values(min_use, problem)
    if names_a_file(unmatched_cost):
        unmatched_cost = read_item_values(unmatched_cost, problem)
    return Objective(
        problem, maximize, unmatched_cost, match, min_size, capacity, min_use, may_close
    )
