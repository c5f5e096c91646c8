"""Sampling, then beam search on the muscle or on all triples (Algorithm 1 of Jiang et al.)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.kernels.beam import Nodes
from ambs.record import Record
from ambs.solvers import _beam_search, _local_search, _root
from ambs.solvers._beam_search import BeamSearch, Params
from ambs.solvers._incumbent import Incumbent
from ambs.solvers._muscle import sample_muscle
from ambs.solvers._root import Root, bound_instance, project
from ambs.solvers._workers import Workers
from ambs.task import Task


class Level(NamedTuple):
    """One level of a beam search, with bounds in the units of the costs.

    Attributes
    ----------
    row
        The i that the level assigns.
    successors
        How many successors the candidates had.
    bounds
        The bounds of those that were kept, in ascending order.
    cut
        The bound to beat: the worst one kept if the beam is full, else the best sample's cost.
    """

    row: int
    successors: int
    bounds: Floats
    cut: float


def warm_up() -> None:
    """Compile every kernel of the two phases."""
    _local_search.warm_up()
    _root.warm_up()
    _beam_search.warm_up()


def sample_and_search(
    task: Task,
    params: Params,
    seed: int,
    budget: Budget,
    record: Record,
    *,
    on_muscle: bool,
    watch: Callable[[Level], object] | None = None,
) -> None:
    """Run both phases, showing each level to `watch`."""
    cube = task.full_cube("ambs" if on_muscle else "beam")
    root = bound_instance(task, cube, params.projections, budget, record)
    with Workers(params.threads) as workers:
        with record.phase("sampling"):
            incumbent = Incumbent(cube, record)
            muscle = sample_muscle(incumbent, params.samples, seed, workers, budget)
        if on_muscle:
            record.count("muscle_size", int(np.count_nonzero(muscle)))
        if root is None or root.settles(incumbent.solution, record):
            return
        with record.phase("search"):
            if on_muscle:
                root = project(task, cube, muscle, params.projections, budget)
            if root is not None:
                _search(root, incumbent, params, workers, budget, record, watch)


def _search(
    root: Root,
    incumbent: Incumbent,
    params: Params,
    workers: Workers,
    budget: Budget,
    record: Record,
    watch: Callable[[Level], object] | None,
) -> None:
    rows = np.arange(len(root.cube))
    if root.muscle is not None and params.level_order:
        rows = np.count_nonzero(root.muscle, axis=(1, 2)).argsort(kind="stable")
    cutoff = root.cutoff(incumbent.solution)
    triples = root.triples(rows, cutoff, budget)
    if triples is None:
        return
    grain = float(root.integral and root.noise(cutoff) == 0)
    levels = BeamSearch(triples, cutoff, grain, params, workers, budget).levels()

    least_dropped, least_kept = cutoff, 0.0
    for level, (candidates, successors, bounded, cut) in enumerate(levels):
        least_dropped = min(least_dropped, cut)
        least_kept = float(candidates.bounds.min(initial=cutoff))
        record.count("successors", successors)
        record.count("bounds", bounded)
        if watch is not None:
            base = float(root.bound())
            watch(
                Level(int(rows[level]), successors, base + np.sort(candidates.bounds), base + cut)
            )
        if level == len(rows) - 1 and len(candidates.bounds):
            _improve_leaves(candidates, rows, incumbent, workers, budget)
    root.report(min(least_dropped, least_kept), incumbent.solution, record)


def _improve_leaves(
    leaves: Nodes, rows: Ints, incumbent: Incumbent, workers: Workers, budget: Budget
) -> None:
    """Search locally from each complete candidate, best first (line 14 of Algorithm 3)."""
    order, by_row = np.lexsort((leaves.labels, leaves.bounds)), rows.argsort()
    incumbent.consider(leaves.paths[order[:1]][:, :, by_row])
    size = _local_search.batch_size(len(rows))
    batches = (
        leaves.paths[order[at : at + size]][:, :, by_row] for at in range(0, len(order), size)
    )
    for _ in incumbent.improve(batches, workers, budget):
        pass
