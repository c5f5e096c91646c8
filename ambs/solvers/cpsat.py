"""The 0-1 programme, solved by OR-Tools' CP-SAT: a peer to compare with.

CP-SAT takes whole numbers. Other weights are scaled and rounded down, so its bound holds for the
true ones. Building a large model can overrun the time limit, and with several threads the matches
can differ from run to run.
"""

import math
import queue
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np

from ambs.arrays import Flags, Ints
from ambs.budget import Budget
from ambs.checks import check_integer
from ambs.record import Record
from ambs.solvers._peers import import_peer
from ambs.solvers._peers.exact import solve_with
from ambs.solvers._peers.highs import Answer
from ambs.solvers._peers.model import Model
from ambs.task import Task

_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Params:
    """The number of CP-SAT's workers."""

    threads: int = 1

    def __post_init__(self) -> None:
        check_integer("threads", self.threads, least=1, most=1024)


def warm_up() -> None:
    """Import OR-Tools."""
    _library()


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Solve to a zero gap."""
    solve_with(lambda model: _optimise(model, params, seed, budget, record), task, budget, record)


def _library() -> ModuleType:
    return import_peer("cpsat", "ortools.sat.python.cp_model", "ortools")


def _optimise(model: Model, params: Params, seed: int, budget: Budget, record: Record) -> Answer:
    cp_model = _library()
    # CP-SAT sums all weights in int64, and reports totals as float64.
    most_bits = min(61 - len(model.weights).bit_length(), 52 - model.most_matches.bit_length())
    bits = math.frexp(np.abs(model.weights).max())[1]
    is_exact = model.integral and bits <= most_bits
    exponent = 0 if is_exact else most_bits - bits
    weights = np.floor(np.ldexp(model.weights, exponent)).astype(np.int64)

    solver = cp_model.CpSolver()
    programme = _programme(model, weights)
    solver.parameters.num_workers = int(params.threads)
    solver.parameters.random_seed = seed % 2**31
    # By default a lone worker keeps these constraints out of its LP, and is then far weaker.
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = budget.remaining()
    status = _run(solver, programme, model, budget, record)

    nodes = solver.num_branches
    if status == cp_model.INFEASIBLE:
        return Answer(finished=True, nodes=nodes)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(nodes=nodes)
    bound = math.ldexp(solver.best_objective_bound, -exponent)
    finished = status == cp_model.OPTIMAL
    return Answer(_chosen(solver.response_proto), bound, finished=finished, nodes=nodes)


def _programme(model: Model, weights: Ints) -> Any:
    programme = _library().CpModel()
    proto = programme.proto
    for _ in range(len(weights)):
        proto.variables.add().domain.extend((0, 1))
    matrix = model.matrix.tocsr()
    lines = zip(model.least.tolist(), model.most.tolist(), pairwise(matrix.indptr), strict=True)
    for least, most, (begin, end) in lines:
        row, coefficients = matrix.indices[begin:end], matrix.data[begin:end].astype(int)
        constraint = proto.constraints.add()
        if most == 1 and least >= 0 and (coefficients == 1).all():
            kind = constraint.exactly_one if least else constraint.at_most_one
            kind.literals.extend(row.tolist())
        else:
            constraint.linear.vars.extend(row.tolist())
            constraint.linear.coeffs.extend(coefficients.tolist())
            constraint.linear.domain.extend((least, most))
    proto.objective.vars.extend(range(len(weights)))
    proto.objective.coeffs.extend(weights.tolist())
    return programme


def _run(solver: Any, programme: Any, model: Model, budget: Budget, record: Record) -> Any:
    """Search on another thread, so that this one can record solutions and answer Ctrl-C."""
    solutions: queue.SimpleQueue[Flags | None] = queue.SimpleQueue()

    class Listener(_library().CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            solutions.put(_chosen(self.response_proto))

    with ThreadPoolExecutor(1) as pool:
        search = pool.submit(solver.solve, programme, Listener())
        search.add_done_callback(lambda _: solutions.put(None))
        try:
            while not search.done():
                with suppress(queue.Empty):
                    if (chosen := solutions.get(timeout=_POLL_SECONDS)) is not None:
                        record.offer(model.matches(chosen))
                if budget.spent():
                    solver.stop_search()
        finally:
            solver.stop_search()
    return search.result()


def _chosen(response: Any) -> Flags:
    return np.array(list(response.solution), bool)
