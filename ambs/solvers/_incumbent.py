"""The best solution that a search of a full cube has seen."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.record import Record
from ambs.solvers._local_search import local_optima, triples_of
from ambs.solvers._workers import Workers


class Incumbent:
    """Keeps the best solution, as its (2, n) j and k, and passes improvements to the record."""

    def __init__(self, cube: Floats, record: Record) -> None:
        self.cube = cube
        self.solution: Ints = np.tile(np.arange(len(cube)), (2, 1))
        self._record = record
        self._floor = cube.min(axis=(1, 2))
        self._score = math.inf
        if record.triples is not None:
            self.consider(record.triples[None, :, 1:].transpose(0, 2, 1))

    def scores(self, solutions: Ints) -> Floats:
        """Costs less each row's minimum, so that no large offset drowns their differences."""
        costs = self.cube[np.arange(len(self.cube)), solutions[:, 0], solutions[:, 1]]
        return (costs - self._floor).sum(axis=1)

    def consider(self, solutions: Ints) -> None:
        """Take the best of a batch if it is an improvement."""
        scores = self.scores(solutions)
        best = int(scores.argmin())
        if scores[best] <= self._score:
            self._record.offer(triples_of(solutions[best]))
        if scores[best] < self._score:
            self.solution, self._score = solutions[best], float(scores[best])

    def improve(self, batches: Iterable[Ints], workers: Workers, budget: Budget) -> Iterator[Ints]:
        """Search locally from each batch and yield its optima, until the budget is spent."""

        def descend(starts: Ints) -> Ints | None:
            is_late = self._score < math.inf and budget.spent()
            return None if is_late else local_optima(self.cube, starts)

        for optima in workers.map(descend, batches):
            if optima is None:
                return
            self.consider(optima)
            self._record.count("local_searches", len(optima))
            yield optima
