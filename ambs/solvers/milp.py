"""The 0-1 programme, solved by HiGHS through SciPy: the oracle and the yardstick."""

from dataclasses import dataclass

from ambs.budget import Budget
from ambs.checks import check_flag
from ambs.record import Record
from ambs.solvers._peers import highs
from ambs.solvers._peers.exact import solve_with
from ambs.solvers._peers.model import Model
from ambs.task import Task


@dataclass(frozen=True)
class Params:
    """Parameters of HiGHS.

    Attributes
    ----------
    presolve
        Whether it presolves, which on large cubes can take longer than the search.
    patient
        HiGHS looks at its clock only now and then. True waits for its answer, however late. False
        keeps the time limit, with the best solution so far, and HiGHS stops when it next looks.
    """

    presolve: bool = True
    patient: bool = False

    def __post_init__(self) -> None:
        check_flag("presolve", self.presolve)
        check_flag("patient", self.patient)


def warm_up() -> None:
    """Nothing needs compiling."""


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Solve to a zero gap. HiGHS is deterministic, so the seed has no effect."""

    def optimise(model: Model) -> highs.Answer:
        return highs.minimise(
            model.weights,
            model.matrix,
            model.least,
            model.most,
            budget,
            most_chosen=model.most_chosen,
            integral=model.integral,
            fine=not model.integral,
            patient=bool(params.patient),
            presolve=bool(params.presolve),
        )

    solve_with(optimise, task, budget, record)
