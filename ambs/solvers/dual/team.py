"""Threads that run kernels side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Team:
    """The calling thread, and ``size - 1`` threads of an executor."""

    size: int
    executor: Executor

    def run(self, jobs: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
        """Run up to `size` jobs at once, and return their outcomes in order."""
        others = [self.executor.submit(job) for job in jobs[1:]]
        return [jobs[0](), *(future.result() for future in others)]
