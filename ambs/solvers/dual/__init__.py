"""An anytime exact solver, which returns a solution and a bound whenever it is stopped.

A task of a special structure takes one of the `routes`. Any other is split into independent
`pieces`, and each that has no route either is held as a `table` of rows and columns.
Lagrangian `prices` give a bound, and a reduced cost for each tuple. Guided by them, `heuristics`
find solutions while the `exact` searches raise the bound. The `plan` chooses among these
strategies by a piece's `profile`, and they take turns (`schedule`) on one `state`. The tuning
numbers are in `settings`.
"""

from dataclasses import dataclass

from ambs.budget import Budget
from ambs.checks import check_integer, check_number
from ambs.record import Record
from ambs.solvers._workers import Workers
from ambs.solvers.dual.run import solve_task
from ambs.task import Task

DEFAULT_TIME_LIMIT = 30.0
TAKES_POINTS = True


@dataclass(frozen=True)
class Params:
    """Parameters of the dual solver.

    Attributes
    ----------
    gap
        Stop once the result's relative gap is at most this.
    threads
        Threads to search with, up to the number of cores.
    """

    gap: float = 0.0
    threads: int = 1

    def __post_init__(self) -> None:
        check_number("gap", self.gap, least=0)
        check_integer("threads", self.threads, least=1)


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Improve the solution and the bound until they meet, or the budget is spent."""
    with Workers(params.threads) as workers:
        solve_task(task, params.gap, seed, workers, budget, record)


def warm_up() -> None:
    """A kernel compiles when a run first reaches it, and the run's clock stands still meanwhile."""
