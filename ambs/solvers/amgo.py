"""A complete search of the approximate muscle, in the style of AMGO (Jiang, Xuan and Zhang).

Run to its end, it returns the best solution within the muscle, which is no proof for the instance.
"""

from dataclasses import dataclass

import numpy as np

from ambs.budget import Budget
from ambs.checks import check_integer
from ambs.kernels.depth_first import new_stack, search
from ambs.kernels.projection import PASSES
from ambs.record import Record
from ambs.solvers import _local_search, _root
from ambs.solvers._incumbent import Incumbent
from ambs.solvers._muscle import sample_muscle
from ambs.solvers._root import Root, bound_instance, project
from ambs.solvers._workers import Workers
from ambs.task import Task


@dataclass(frozen=True)
class Params:
    """The number of local optima whose union is searched."""

    samples: int = 1000

    def __post_init__(self) -> None:
        check_integer("samples", self.samples, least=1)


def warm_up() -> None:
    """Compile the local search, the bound and the depth-first search."""
    _local_search.warm_up()
    _root.warm_up()
    search(new_stack(np.zeros((1, 3), np.uint16), np.zeros(1), 1), 0, 1.0)


def solve(task: Task, params: Params, seed: int, budget: Budget, record: Record) -> None:
    """Sample the muscle, and search all of it."""
    cube = task.full_cube("amgo")
    root = bound_instance(task, cube, len(PASSES), budget, record)
    with record.phase("sampling"):
        incumbent = Incumbent(cube, record)
        muscle = sample_muscle(incumbent, params.samples, seed, Workers(), budget)
    record.count("muscle_size", int(np.count_nonzero(muscle)))
    if root is None or root.settles(incumbent.solution, record):
        return
    with record.phase("search"):
        root = project(task, cube, muscle, len(PASSES), budget)
        if root is not None:
            _search(root, incumbent, budget, record)


def _search(root: Root, incumbent: Incumbent, budget: Budget, record: Record) -> None:
    n, cutoff = len(root.cube), root.cutoff(incumbent.solution)
    triples = root.triples(np.arange(n), cutoff, budget)
    if triples is None:
        return
    stack, depth = new_stack(triples.items, triples.costs, n), 0
    while depth >= 0:
        if budget.spent():
            return
        depth, nodes = search(stack, depth, cutoff)
        record.count("nodes", nodes)
        if depth == n:
            chosen = stack.items[stack.sizes[:n]].astype(np.int64) % n
            solution = chosen[chosen[:, 0].argsort(), 1:].T
            incumbent.consider(solution[None])
            cutoff, depth = min(cutoff, root.cutoff(solution)), n - 1
    root.report(cutoff, incumbent.solution, record)
