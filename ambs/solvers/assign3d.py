"""``assign3d`` from nrl-tracker, with its defaults: a peer to compare with.

It is a Lagrangian heuristic of at most 100 steps that has no clock and cannot be interrupted, so
it runs to its end whatever the time limit. Its own gap is not safe against rounding, and is not
reported as a bound.
"""

from dataclasses import dataclass
from types import ModuleType

from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers._peers import import_peer
from ambs.task import Task


@dataclass(frozen=True)
class Params:
    """There are none."""


def warm_up() -> None:
    """Import nrl-tracker."""
    _library()


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Run the heuristic. It is deterministic, so the seed has no effect."""
    cube = task.full_cube("assign3d")
    with record.phase("search"):
        found = _library().assign3d(cube)
    record.count("iterations", found.n_iterations)
    record.offer(found.tuples)


def _library() -> ModuleType:
    return import_peer("assign3d", "pytcl.assignment_algorithms.three_dimensional", "nrl-tracker")
