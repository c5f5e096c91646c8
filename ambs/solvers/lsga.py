"""A genetic algorithm whose children are locally optimised, in the style of Huang and Lim."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ambs.arrays import Ints
from ambs.budget import Budget
from ambs.checks import check_integer
from ambs.kernels.paper.crossover import cross
from ambs.record import Record
from ambs.solvers._local_search import batch_size, random_solutions
from ambs.solvers._paper.run import Run
from ambs.solvers._paper.run import warm_up as warm_up_run
from ambs.task import Task


@dataclass(frozen=True)
class Params:
    """The settings of `lsga`.

    Attributes
    ----------
    population
        The number of distinct solutions that survive a generation.
    children
        The number made in each generation.
    patience
        Stop after this many generations in which neither the best nor the mean cost fell.
    """

    population: int = 100
    children: int = 200
    patience: int = 10

    def __post_init__(self) -> None:
        check_integer("population", self.population, least=2, most=100_000)
        check_integer("children", self.children, least=1, most=100_000)
        check_integer("patience", self.patience, least=1)


def warm_up() -> None:
    """Compile the local search, the bound and the crossover."""
    warm_up_run()
    next(_children(np.zeros((1, 2, 1), np.int64), 1, np.random.default_rng(0)))


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Breed until the population stops improving."""
    run = Run("lsga", task, budget, record)
    n, random = len(run.cube), np.random.default_rng(seed)

    def survivors(parents: Ints, starts: Iterable[Ints]) -> Ints:
        pool = [*run.improve(starts), parents]
        return parents if budget.spent() else _fittest(pool, run, params.population)

    with record.phase("sampling"):
        starts = random_solutions(n, params.population, random)
        population = survivors(np.empty((0, 2, n), np.int64), starts)
    with record.phase("search"):
        best, mean, stalled = math.inf, math.inf, 0
        while not run.is_over():
            scores = run.scores(population)
            stalled = 0 if scores[0] < best or scores.mean() < mean else stalled + 1
            if stalled == params.patience:
                break
            best, mean = min(best, scores[0]), min(mean, scores.mean())
            population = survivors(population, _children(population, params.children, random))
            record.count("generations")


def _children(population: Ints, count: int, random: np.random.Generator) -> Iterator[Ints]:
    """Cross random pairs of different parents, in batches."""
    size, _, n = population.shape
    for done in range(0, count, batch_size(n)):
        batch = min(batch_size(n), count - done)
        first = random.integers(size, size=batch)
        second = (first + random.integers(1, max(size, 2), size=batch)) % size
        cuts = np.sort(random.integers(n + 1, size=(batch, 2)), axis=1)
        children = population[first]
        cross(children, population[second], cuts, np.empty(n, np.int64))
        yield children


def _fittest(batches: list[Ints], run: Run, size: int) -> Ints:
    """The best distinct solutions, best first. Among equals, the earlier wins."""
    pool = np.concatenate(batches)
    distinct: dict[bytes, int] = {}
    for index in run.scores(pool).argsort(kind="stable"):
        distinct.setdefault(pool[index].tobytes(), index)
        if len(distinct) == size:
            break
    return pool[list(distinct.values())]
