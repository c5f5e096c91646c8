"""Hungarian local search on a finite n×n×n cube.

Batches of solutions are (count, 2, n) arrays: for each i, its j and its k.
"""

from collections.abc import Iterator

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.lap import new_lap
from ambs.kernels.local_search import descend


def warm_up() -> None:
    """Compile the LAP and the local search."""
    improve(np.zeros((1, 1, 1)), np.zeros((1, 3), np.int64))


def improve(cube: Floats, triples: Ints) -> Ints:
    """Return a local optimum, ordered by i, that costs no more than the (n, 3) `triples`."""
    start = triples[np.argsort(triples[:, 0]), 1:].T
    return triples_of(local_optima(cube, start[None])[0])


def local_optima(cube: Floats, starts: Ints) -> Ints:
    """Improve a batch of solutions."""
    n = len(cube)
    solutions = np.empty((len(starts), 3, n), np.int64)
    solutions[:, 0], solutions[:, 1:] = np.arange(n), starts
    descend(np.require(cube, np.float64, ["C", "W"]), solutions, new_lap(n), np.empty((3, n)))
    optima = np.empty((len(starts), 2, n), np.int64)
    np.put_along_axis(optima, solutions[:, :1], solutions[:, 1:], axis=2)
    return optima


def batch_size(n: int) -> int:
    """How many local searches make a call short enough to keep a time limit."""
    return min(max(10_000_000 // n**3, 1), 250)


def random_solutions(n: int, count: int, random: np.random.Generator) -> Iterator[Ints]:
    """Draw uniformly random solutions, in batches. A larger count only adds to the sequence."""
    size = batch_size(n)
    for done in range(0, count, size):
        yield random.random((min(size, count - done), 2, n)).argsort(axis=2)


def triples_of(solution: Ints) -> Ints:
    """The (n, 3) triples of one solution."""
    return np.column_stack((np.arange(solution.shape[1]), *solution))
