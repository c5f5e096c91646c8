"""The threads of a search, and its way to stop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ambs.budget import Budget
from ambs.solvers._workers import Workers
from ambs.solvers.dual.settings import WORK_PER_CALL


class Finished(Exception):
    """The search is over: proved, close enough, out of time or interrupted."""


@dataclass
class Context:
    """`poll` is called between short kernel calls, and may raise `Finished`.

    `work` is what has been done, beside what strategies yield, since the schedule last charged it.
    """

    workers: Workers
    budget: Budget
    poll: Callable[[], None]
    work: float = 0.0

    @classmethod
    def within(cls, workers: Workers, budget: Budget) -> "Context":
        """A context that stops when the budget is spent."""

        def poll() -> None:
            if budget.spent():
                raise Finished

        return cls(workers, budget, poll)

    def take_work(self) -> float:
        """Clear `work`, for a strategy that yields it."""
        work, self.work = self.work, 0.0
        return work

    def blocks(self, count: int, work: float) -> Iterator[tuple[int, int]]:
        """Cut `count` things, which take `work` in all, into ranges for one call each."""
        stride = max(1, int(count * WORK_PER_CALL / max(work, 1)))
        for first in range(0, count, stride):
            self.poll()
            yield first, min(first + stride, count)
