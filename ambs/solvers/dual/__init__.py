"""An anytime exact solver, which returns a solution and a bound whenever it is stopped.

Lagrangian prices give a bound and a reduced cost for each triple (`relaxation`, `duals`). Guided
by them, a beam (`beam`, `reinforce`) and local searches (`repair`, `hungarian`) find solutions,
while branch and bound raises the bound (`proof`, `pieces`). They take turns (`schedule`) on one
`state`.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ambs.budget import Budget
from ambs.checks import check_integer, check_number
from ambs.objective import Objective
from ambs.problem import Problem
from ambs.record import Record
from ambs.solvers import _local_search
from ambs.solvers._workers import Workers
from ambs.solvers.dual.beam import Beam
from ambs.solvers.dual.proof import Proof
from ambs.solvers.dual.reinforce import Reinforcement
from ambs.solvers.dual.relaxation import ascend
from ambs.solvers.dual.repair import repair
from ambs.solvers.dual.schedule import Schedule
from ambs.solvers.dual.state import Finished, State
from ambs.solvers.dual.table import HOLE, Table
from ambs.task import Task, normalise

DEFAULT_TIME_LIMIT = 30.0


@dataclass(frozen=True)
class Params:
    """Parameters of the dual solver.

    Attributes
    ----------
    gap
        Stop once the result's relative gap is at most this.
    threads
        Threads for the proof and the beam, up to the number of cores.
    """

    gap: float = 0.0
    threads: int = 1

    def __post_init__(self) -> None:
        check_number("gap", self.gap, least=0)
        check_integer("threads", self.threads, least=1)


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Improve the solution and the bound until they meet, or the budget is spent."""
    with Workers(params.threads) as workers, suppress(Finished):
        with record.phase("setup"):
            state = State(Table(task), seed, params.gap, workers, budget, record)
            _begin(state)
        with record.phase("ascent"):
            for _ in ascend(state, steps=20, rounds=12):
                state.poll()
            state.offer(state.completed(np.full(state.table.rows, HOLE), state.duals.price))
        Schedule(state).run()


def _begin(state: State) -> None:
    """Get a first solution and bound, whatever the budget."""
    table, no_prices = state.table, np.zeros(state.table.columns)
    if state.record.triples is not None:
        state.offer(table.from_task(state.record.triples))
    state.offer(state.completed(np.full(table.rows, HOLE), no_prices))
    state.raise_bound(0)
    state.try_prices(no_prices)


def warm_up() -> None:
    """Call every kernel, by giving each strategy a few turns on a problem with a poor start."""
    _local_search.warm_up()
    objective = Objective(Problem(np.random.default_rng(0).random((9, 9, 9))))
    task, budget = normalise(objective), Budget()
    state = State(Table(task), 0, 0.0, Workers(), budget, Record(objective, task, budget))
    _begin(state)
    runs = (kind(state).run() for kind in (Proof, Beam, Reinforcement))
    for strategy in (ascend(state, 2, 1), *runs, repair(state)):
        with suppress(Finished):
            list(islice(strategy, 3))
