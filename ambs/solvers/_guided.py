"""Sampling, then beam search on the muscle or on all triples (Algorithm 1 of Jiang et al.)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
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
    with Workers(params.threads) as workers:
        with record.phase("sampling"):
            incumbent = Incumbent(cube, record)
            muscle = sample_muscle(incumbent, params.samples, seed, workers, budget)
        if on_muscle:
            record.count("muscle_size", np.count_nonzero(muscle))
        root = bound_instance(task, cube, incumbent.solution, params.projections, budget, record)
        if record.proved:
            return
        with record.phase("search"):
            rows = np.arange(len(cube))
            if on_muscle:
                root = project(task, cube, muscle, params.projections, budget)
            if root is None:
                return
            if on_muscle and params.level_order:
                rows = np.count_nonzero(muscle, axis=(1, 2)).argsort(kind="stable")
            offset = float(root.bound() + task.offset)
            _search(root, rows, incumbent, params, workers, budget, record, watch, offset)


def _search(
    root: Root,
    rows: Ints,
    incumbent: Incumbent,
    params: Params,
    workers: Workers,
    budget: Budget,
    record: Record,
    watch: Callable[[Level], object] | None,
    offset: float,
) -> None:
    n, cutoff = len(rows), root.cutoff(incumbent.solution)
    triples = root.triples(rows, cutoff, budget)
    if triples is None:
        return
    step = float(root.integral and root.noise(cutoff) == 0)
    searched, paths = cutoff, np.empty((0, 2, n), np.int16)
    for level, outcome in enumerate(
        BeamSearch(triples, cutoff, step, params, workers, budget).levels()
    ):
        bounds = outcome.candidates.bounds
        searched = min(searched, outcome.cut)
        record.count("successors", outcome.successors)
        record.count("bounds", outcome.bounded)
        if watch is not None:
            kept, cut = np.sort(bounds) + offset, outcome.cut + offset
            watch(Level(int(rows[level]), outcome.successors, kept, cut))
        if level == n - 1:
            paths = outcome.candidates.paths
            best_first = np.lexsort((outcome.candidates.labels, bounds))
    if len(paths):
        # A complete candidate's bound is its cost.
        searched = min(searched, float(bounds.min()))
        size, by_row = _local_search.batch_size(n), rows.argsort()
        incumbent.consider(paths[best_first[:1]][:, :, by_row])
        chunks = (best_first[start : start + size] for start in range(0, len(paths), size))
        for _ in incumbent.improve((paths[c][:, :, by_row] for c in chunks), workers, budget):
            pass
    if budget.stop_reason is None:
        root.report(searched, incumbent.solution, record)
