"""The multiple Hungarian methods of Gabrovšek et al., from the package kap: a peer to compare with.

It has no clock and cannot be interrupted, so it runs to its end whatever the time limit. It gives
no bound.
"""

from dataclasses import dataclass
from types import ModuleType

from ambs.budget import Budget
from ambs.errors import unknown
from ambs.record import Record
from ambs.solvers._peers import import_peer
from ambs.task import Task

_ALGORITHMS = ("Am", "Bm", "Cm", "Dm", "Em", "Fm")


@dataclass(frozen=True)
class Params:
    """Which of kap's six algorithms to run. The default is kap's own."""

    algorithm: str = "Cm"

    def __post_init__(self) -> None:
        if self.algorithm not in _ALGORITHMS:
            raise unknown("algorithm", self.algorithm, _ALGORITHMS)


def warm_up() -> None:
    """Import kap."""
    _library()


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Run the heuristic. Only ``Em`` and ``Fm`` use the seed."""
    tables = list(task.full_tables("kap").values())
    with record.phase("search"):
        found = _library().k_assignment(tables, params.algorithm, random_state=seed % 2**32)
    record.offer([[item for _, item in sorted(match)] for match in found.matches])


def _library() -> ModuleType:
    return import_peer("kap", "kap", "kap")
