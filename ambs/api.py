"""`solve`."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ambs import advice
from ambs.instances.files import read_item_values
from ambs.objective import Objective
from ambs.problem import Problem
from ambs.result import Progress, Result
from ambs.signatures import plain_signature
from ambs.solving import solve_objective

GOAL = ("maximize", "unmatched_cost", "match", "min_size", "capacity", "min_use", "may_close")
"""The arguments of `solve` that say what is sought."""


@plain_signature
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
    """Match items across sets, or into teams, at the least total cost.

    A match has one item of each set. By default an item is in at most one match, and there are as
    many matches as the smallest set allows. An item with a `capacity` has that many places, each
    for one match, and the set with the fewest places then decides.

    Parameters
    ----------
    costs
        A `Problem`, or an array of 2 to 8 dimensions with a cost for every tuple of items. ``inf``
        (``-inf`` when maximising) forbids a tuple. The costs are never changed.
    method
        ``dual``, our solver; ``milp``, which is HiGHS; or one of the paper's ``ambs``, ``beam``,
        ``amgo`` and ``lsga``.
    seed
        On one machine the same seed gives the same matches, unless the time limit cuts in.
    time_limit
        Seconds, compilation aside, or ``inf``. At the limit, or on Ctrl-C, the best solution so
        far is returned. With None, ``dual`` takes up to 30, and ends sooner with a
        `StalledWarning` if more time is unlikely to help; the others have no limit.
    maximize
        Take the costs as scores, and seek the largest total.
    unmatched_cost
        Let items stay out, adding this to the total for each unused place. It is one number, or
        has the forms of `capacity`, in which what is not named stays out free.
    match
        ``"most"`` matches as many items as there can be, and then seeks the best total.
    min_size
        For pair tables and points: let a match have as few members as this. Items may then stay
        out, at `unmatched_cost` or else free.
    capacity
        How often items may be used: by set, as in ``{"teacher": 9}``, or by item, as in
        ``{"project": {"maps": 2}}`` or with a Series. What is not named has 1, and no match is
        made twice. This, `min_use` and `unmatched_cost` may also be a table with a row for each
        item, or the path of one.
    min_use
        How often items must be used, in the forms of `capacity`. It is a hard limit, also with
        ``match="most"``.
    may_close
        A list of sets. Each of their items either reaches its `min_use` or is not used at all.
    warm_start
        A solution to start from, as an earlier result or as rows of indices. Nothing worse is
        returned.
    progress
        Called with a `Progress` whenever the solution or the bound improves.
    **parameters
        The method's own, such as ``gap``, ``threads`` or ``width``.

    Returns
    -------
    Result
        The `matches`, their total `cost`, and a `bound` that no solution can beat. The `status`
        is ``optimal`` only if that is proved.

    Raises
    ------
    InputError
        The costs or a parameter cannot be used.
    InfeasibleError
        The problem is proved to have no solution.
    NoSolutionError
        No solution was found before the run stopped.

    See Also
    --------
    Problem : Costs from a list of tuples, from pair tables or from points.
    k_best, muscle : The runners-up, and the matches that all good solutions share.

    Examples
    --------
    Three sets of two items, where ``costs[i][j][k]`` is the cost of matching i, j and k:

    >>> import ambs
    >>> costs = [[[4, 1], [6, 5]], [[7, 8], [2, 9]]]
    >>> result = ambs.solve(costs)
    >>> result.status, result.cost, result.matches
    ('optimal', 3, [(0, 0, 1), (1, 1, 0)])

    Three pupils and two tutors, each of whom takes from one to three:

    >>> ranks = ambs.Problem.from_pairwise({("pupil", "tutor"): [[1, 3], [1, 2], [1, 4]]})
    >>> ambs.solve(ranks, capacity={"tutor": 3}, min_use={"tutor": 1}).to_frame()
       pupil  tutor  cost
    0      0      0     1
    1      1      1     2
    2      2      0     1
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
    """Check what `solve` is asked for, and read the files and tables among its arguments."""
    problem = costs if isinstance(costs, Problem) else Problem(costs)
    capacity = read_item_values(capacity, problem, "capacity")
    min_use = read_item_values(min_use, problem, "min_use", may_close)
    unmatched_cost = read_item_values(unmatched_cost, problem, "unmatched_cost")
    return Objective(
        problem, maximize, unmatched_cost, match, min_size, capacity, min_use, may_close
    )
