"""`k_best` and `muscle`: what else is as good as the best solution, or nearly.

They import `dual` when they are called, so that importing them does not load numba.
"""

import dataclasses
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ambs import advice
from ambs.api import GOAL, objective_of
from ambs.arrays import Flags, Ints
from ambs.budget import Budget
from ambs.checks import check_integer, check_number
from ambs.errors import IncompleteWarning, InputError
from ambs.objective import Objective
from ambs.problem import Problem
from ambs.proof import Appraisal
from ambs.record import Record
from ambs.result import Result, Status
from ambs.signatures import plain_signature
from ambs.solvers._workers import Workers
from ambs.solving import has_no_tuples, solve_objective
from ambs.standing import Ranks, Standings

if TYPE_CHECKING:
    import pandas as pd

    from ambs.solvers.dual.enumeration import Enumerator
    from ambs.solvers.dual.programme.near import Near

_FIRST_SHARE = 0.8
"""Of the time limit, for the best solution. The rest gives runners-up even if that is unproved."""

_UNDECIDED = np.array(["", "muscle", "backbone"], object)
_MAY_NOT_BELONG, _MAY_BE_IN_ALL = 1, 2


@plain_signature
def k_best(problem: Any, k: int, method: str = "dual", **arguments: Any) -> list[Result]:
    """The `k` best solutions, best first; fewer if there are no more.

    The other arguments are those of `solve`. `method` finds the best solution, and the time limit,
    30 s by default, covers all. With ``match="most"``, more matched items rank first.

    Returns
    -------
    list of Result
        One whose `rank_proved` is true, and whose status is ``optimal``, is proved to be the best
        solution apart from those before it. If the search stops short of `k`, it warns.

    Examples
    --------
    >>> import ambs
    >>> costs = [[1, 4, 6], [3, 2, 9], [8, 5, 2]]
    >>> [(result.cost, result.rank_proved) for result in ambs.k_best(costs, 3)]
    [(5, True), (9, True), (14, True)]
    """
    check_integer("k", k, least=1)
    with _around_best(problem, method, arguments, 0, is_ranked=True) as around:
        ranks, is_complete = _ranked(around, int(k))
    advice.warn_of_stall(around.first)
    if len(ranks) < k and not is_complete:
        found = f"only {len(ranks)} of {k} solutions were found before the search stopped"
        warnings.warn(f"{found}; there may be more", IncompleteWarning, stacklevel=2)
    first, budget, results = around.first, around.budget, []
    unproved: Status = budget.stop_reason or "feasible"
    if first.stalled and unproved == "time_limit":
        unproved = "feasible"
    for solution, is_proved in ranks:
        is_as_many = np.count_nonzero(solution.tuples >= 0) == np.count_nonzero(first.tuples >= 0)
        is_counted = is_proved or bool(is_as_many and first.count_proved)
        bound = first.bound if is_as_many or not first.match else None
        results.append(
            dataclasses.replace(
                _result_of(solution.tuples, around),
                cost=solution.cost,
                bound=solution.cost if is_proved else bound,
                status="optimal" if is_proved else unproved,
                rank_proved=is_proved,
                count_proved=is_counted if first.match else None,
                wall_seconds=first.wall_seconds + budget.elapsed(),
                cpu_seconds=first.cpu_seconds + budget.cpu_elapsed(),
            )
        )
    return results


@plain_signature
def muscle(
    problem: Any, within: float = 0, method: str = "dual", **arguments: Any
) -> "pd.DataFrame":
    """The tuples that are in some solution whose total is at most `within` from the best.

    The other arguments are those of `solve`, as in `k_best`. With ``match="most"``, only the
    solutions that match the most items count.

    Returns
    -------
    pandas.DataFrame
        A column of labels for each set, ``cost``, and ``backbone``, which is true of the tuples
        that are in all those solutions. ``attrs["complete"]`` says whether all was decided. If
        not, there is a warning, and a column ``undecided`` holds ``muscle`` where a tuple may not
        belong, and ``backbone`` where it belongs and may be in all. ``attrs["listed"]`` is false
        if tuples that have no row may belong too.

    Examples
    --------
    >>> import ambs
    >>> costs = [[1, 4, 6], [3, 2, 9], [8, 5, 2]]
    >>> ambs.muscle(costs, within=4)
       i  j  cost  backbone
    0  0  0     1     False
    1  0  1     4     False
    2  1  0     3     False
    3  1  1     2     False
    4  2  2     2      True
    """
    check_number("within", within, least=0)
    if math.isinf(within):
        raise InputError("within must be finite")
    problem = problem if isinstance(problem, Problem) else Problem(problem)
    for name in {"cost", "backbone", "undecided"}.intersection(problem.axes):
        raise InputError(f"the muscle has its own column {name!r}; give that set another name")
    with _around_best(problem, method, arguments, within) as around:
        found = _united(around)
    advice.warn_of_stall(around.first)
    order = np.lexsort(found.tuples.view(np.uint64).T[::-1])
    frame = _result_of(found.tuples[order], around).to_frame()
    frame["backbone"] = found.is_backbone[order]
    count = np.count_nonzero(found.undecided)
    is_complete = found.is_proved and found.is_listed and not count
    frame.attrs.update(complete=is_complete, listed=found.is_listed)
    if not is_complete:
        frame["undecided"] = _UNDECIDED[found.undecided[order]]
        reason = "" if found.is_proved else ", since the optimum is not proved"
        others = "" if found.is_listed else ", and so are all the tuples that have no row"
        warnings.warn(
            f"the muscle is incomplete{reason}: {count} rows are undecided{others}",
            IncompleteWarning,
            stacklevel=2,
        )
    return frame


class _Around(NamedTuple):
    """The best solution, and an `enumerator` unless it `is_alone` or there is no time for one.

    A ranking of two sets needs only their standings, `two_sets`.
    """

    first: Result
    record: Record
    objective: Objective
    budget: Budget
    is_alone: bool
    enumerator: "Enumerator | Near | None"
    two_sets: Standings | None


class _Muscle(NamedTuple):
    """Tuples, with an index into `_UNDECIDED` for each; and whether the optimum `is_proved`."""

    tuples: Ints
    is_backbone: Flags
    undecided: Ints
    is_proved: bool
    is_listed: bool


@contextmanager
def _around_best(
    problem: Any, method: str, arguments: dict[str, Any], within: float, is_ranked: bool = False
) -> Iterator[_Around]:
    """Solve a problem, and make ready to search near its solution."""
    from ambs.solvers import dual
    from ambs.solvers.dual.context import Finished
    from ambs.solvers.dual.flow.murty import can_rank

    given = arguments.pop("time_limit", None)
    limit = dual.DEFAULT_TIME_LIMIT if given is None else given
    check_number("time_limit", limit, least=0)
    goal = {name: arguments.pop(name) for name in GOAL if name in arguments}
    objective = objective_of(problem, **goal)
    tabulated = objective.tabulated()
    arguments["time_limit"] = None if given is None else _FIRST_SHARE * limit
    first, record = solve_objective(objective, method, _FIRST_SHARE * limit, **arguments)
    first = dataclasses.replace(first, time_limit=float(limit) if math.isfinite(limit) else None)
    # After a stall no rank will be proved, so the runners-up get only their own share.
    left = (1 - _FIRST_SHARE) * limit if first.stalled else limit - first.wall_seconds
    budget, enumerator = Budget(left), None
    if first.status == "interrupted":
        budget.interrupt()

    with budget.catching_interrupts(), Workers(arguments.get("threads", 1)) as workers:
        is_alone, two_sets = objective.source.is_empty(objective.problem.shape), None
        if not is_alone and not budget.spent():
            standings = Standings(tabulated, within)
            is_alone = has_no_tuples(objective, standings.task)
            if not is_alone and is_ranked and can_rank(standings.task):
                two_sets = standings
            elif not is_alone:
                with suppress(Finished):
                    enumerator = _enumerator(standings, first, workers, budget)
        yield _Around(first, record, tabulated, budget, is_alone, enumerator, two_sets)


def _floor(around: _Around, standings: Standings) -> Fraction | float:
    """What the first search has proved of the totals in the standings' task."""
    if not around.record.proved:
        return -math.inf
    shortfall = Fraction(max(around.record.distance, 0))  # only real costs have any
    return standings.of(around.first.tuples).total - shortfall


def _enumerator(
    standings: Standings, first: Result, workers: Workers, budget: Budget
) -> "Enumerator | Near":
    """The task as a priced table, or as a programme if no table can state its limits."""
    from ambs.solvers.dual.enumeration import Enumerator
    from ambs.solvers.dual.table.layout import fits_table

    if fits_table(standings.task):
        return Enumerator(standings, first.tuples, first.seed, workers, budget)
    from ambs.solvers.dual.programme.near import Near

    return Near(standings, first.tuples, first.seed, workers, budget)


def _ranking(around: _Around, enumerator: "Enumerator | Near", k: int) -> Ranks:
    ranking = enumerator.ranking(k, around.first.tuples, _floor(around, enumerator.standings))
    ranking.seek_neighbours()
    if not around.first.stalled:
        ranking.search()
    return ranking


def _ranked(around: _Around, k: int) -> tuple[list[tuple[Appraisal, bool]], bool]:
    """Up to `k` solutions, each with whether its rank is proved; and whether they are all."""
    from ambs.solvers.dual.flow.murty import Murty

    ranking: Ranks
    if around.two_sets is not None:
        floor = _floor(around, around.two_sets)
        ranking = murty = Murty(around.two_sets, k, around.first.tuples, floor, around.budget)
        murty.search()
    elif around.enumerator is not None:
        ranking = _ranking(around, around.enumerator, k)
    else:
        assert around.record.best is not None
        return [(around.record.best, around.record.proved)], around.is_alone
    ranks = [(each.solution, ranking.is_proved(at)) for at, each in enumerate(ranking.best)]
    return ranks, ranking.is_complete


def _united(around: _Around) -> _Muscle:
    if around.enumerator is None:
        tuples, is_proved = around.first.tuples, around.record.proved
        undecided = np.full(len(tuples), _MAY_BE_IN_ALL if is_proved else _MAY_NOT_BELONG)
        return _Muscle(tuples, np.zeros(len(tuples), bool), undecided, is_proved, around.is_alone)
    ranking = _ranking(around, around.enumerator, 1)
    union = around.enumerator.union(ranking.best[0])
    if union.is_listed and ranking.is_complete:
        union.search(ranking.floor)
    is_open = union.is_open | (union.is_used & (not ranking.is_complete))
    undecided = np.select([is_open, union.is_unconfirmed], [_MAY_NOT_BELONG, _MAY_BE_IN_ALL])
    rows = union.is_used | is_open
    return _Muscle(
        union.matches(rows),
        (union.is_common & ~union.is_unconfirmed)[rows],
        undecided[rows],
        ranking.is_complete,
        union.is_listed,
    )


def _result_of(tuples: Ints, around: _Around) -> Result:
    costs = around.objective.source.costs_of(tuples)
    return dataclasses.replace(around.first, triples=tuples, triple_costs=costs)
