"""Beam search over a list of triples (lines 1 to 13 of Algorithm 3 of Jiang et al.)."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.checks import check_flag, check_integer
from ambs.kernels.beam import (
    POSITION,
    Nodes,
    Sweep,
    expand,
    keep_best,
    new_cursor,
    new_nodes,
    survey,
)
from ambs.kernels.lap import FREE, new_lap
from ambs.kernels.projection import Triples, new_subproblem
from ambs.solvers._workers import Workers

_LEVEL_BYTES = 2**29
"""A level never holds more nodes than fit in this, whatever the width."""

_SUCCESSORS_PER_THREAD = 64
"""Fewer are bounded sooner than another thread wakes."""


@dataclass(frozen=True)
class Params:
    """The settings of `ambs` and `beam`.

    Attributes
    ----------
    samples
        The number of local optima to sample.
    width
        The number of nodes kept at each level, or None for all.
    threads
        The threads for sampling and search. The result does not depend on it.
    projections
        The passes of the projection bound, from 1 to 3.
    level_order
        Take the rows with the fewest triples first.
    tie_break
        Among equal bounds, prefer the parent whose successors have the lower mean bound.
    """

    samples: int = 1000
    width: int | None = 300
    threads: int = 1
    projections: int = 3
    level_order: bool = True
    tie_break: bool = True

    def __post_init__(self) -> None:
        check_integer("samples", self.samples, least=1)
        if self.width is not None:
            check_integer("width", self.width, least=1)
        check_integer("threads", self.threads, least=1)
        check_integer("projections", self.projections, least=1, most=3)
        check_flag("level_order", self.level_order)
        check_flag("tie_break", self.tie_break)


class Step(NamedTuple):
    """The outcome of a level. No successor that was dropped has a bound below `cut`."""

    candidates: Nodes
    successors: int
    bounded: int
    cut: float


class _Shortlist:
    """The best successors found so far on any thread, and the cut that another must beat."""

    def __init__(self, capacity: int, n: int, cutoff: float) -> None:
        self.cut = (cutoff, -1)
        self._nodes = new_nodes(capacity, n)
        self._heap = np.empty(capacity, np.int64)
        self._size = 0
        self._lock = threading.Lock()

    def merge(self, found: Nodes, count: int) -> None:
        with self._lock:
            self._size = keep_best(found, count, self._nodes, self._heap, self._size)
            if self.is_full():
                worst = self._heap[0]
                self.cut = (float(self._nodes.bounds[worst]), int(self._nodes.labels[worst]))

    def is_full(self) -> bool:
        return self._size == len(self._heap)

    def nodes(self) -> Nodes:
        return Nodes._make(field[: self._size] for field in self._nodes)


class BeamSearch:
    """A search for totals below `cutoff`, which differ by at least `grain`."""

    def __init__(
        self,
        triples: Triples,
        cutoff: float,
        grain: float,
        params: Params,
        workers: Workers,
        budget: Budget,
    ) -> None:
        self._triples, self._cutoff, self._grain = triples, cutoff, grain
        self._params, self._workers, self._budget = params, workers, budget
        self._n = n = len(triples.level_starts) - 1
        fitting = _LEVEL_BYTES // sum(field.nbytes for field in new_nodes(1, n))
        self._width = min(int(params.width or fitting), fitting)
        # Found nodes tighten the cut only once they are merged, so they are handed in often.
        handful = min(max(self._width // (6 * workers.count), 8), 1024)
        self._spaces = [
            (new_nodes(handful, n), new_subproblem(n, len(triples.costs)), new_lap(n))
            for _ in range(workers.count)
        ]

    def levels(self) -> Iterator[Step]:
        """Yield each level, until the last, an empty one, or the end of the budget."""
        candidates = self._root()
        for level in range(self._n):
            step = self._descend(candidates, level)
            if step is None:
                return
            yield step
            candidates = step.candidates
            if len(candidates.bounds) == 0:
                return

    def _descend(self, candidates: Nodes, level: int) -> Step | None:
        """Find the best successors of the candidates, or None if the budget ends first."""
        successors, ranks = self._rank(candidates, level)
        if self._budget.spent():
            return None
        queue = np.lexsort((ranks, candidates.bounds))
        worst, passes = float(candidates.bounds.max()), int(self._params.projections)
        # The likely winners go first, so that the cut is already tight for all the others.
        sweeps = (
            Sweep(level, -math.inf, worst, passes, self._grain),
            Sweep(level, worst, math.inf, passes, self._grain),
        )
        # One place more than there are successors: a list that drops none never sets a cut.
        capacity, bounded = min(self._width, successors + 1), 0
        threads = min(self._workers.count, len(queue), 1 + successors // _SUCCESSORS_PER_THREAD)
        queues: list[Ints] = [queue[thread::threads].copy() for thread in range(threads)]
        for ceiling in self._ceilings(worst) if successors > self._width else [self._cutoff]:
            shortlist = _Shortlist(capacity, self._n, ceiling)
            for sweep in sweeps:
                if sweep.above < shortlist.cut[0]:
                    share = partial(self._expand, candidates, ranks, queues, sweep, shortlist)
                    bounded += sum(self._workers.run([partial(share, n) for n in range(threads)]))
            if self._budget.stop_reason is not None:
                return None
            if shortlist.is_full():
                break
        return Step(shortlist.nodes(), successors, bounded, shortlist.cut[0])

    def _ceilings(self, worst: float) -> list[float]:
        """Rising guesses at the cut, ending with the cutoff.

        Bounding is much quicker under a tight cut, and a guess that fills the beam loses nothing.
        """
        margins = np.array([1 / 16, 1 / 4]) * (self._cutoff - worst)
        if self._grain:
            margins = np.maximum(np.floor(margins), 1) + 1
        return sorted({*np.minimum(worst + margins, self._cutoff).tolist(), self._cutoff})

    def _root(self) -> Nodes:
        root = new_nodes(1, self._n)
        for field in root:
            field.fill(0)
        root.matchings.fill(FREE)
        return root

    def _rank(self, candidates: Nodes, level: int) -> tuple[int, Ints]:
        """Count the successors, and rank the candidates for breaking ties among them."""
        size = len(candidates.bounds)
        counts: Ints = np.zeros(size, np.int64)
        sums: Floats = np.zeros(size)
        chunk = max(5_000_000 // self._n**2, 1)
        for start in range(0, size, chunk):
            if self._budget.spent():
                return 0, counts
            span = slice(start, start + chunk)
            survey(self._triples, level, candidates.duals[span], counts[span], sums[span])
        order = candidates.labels.argsort()
        if self._params.tie_break:
            means = candidates.bounds + sums / np.maximum(counts, 1)
            order = order[means[order].argsort(kind="stable")]
        ranks = np.empty(size, np.int64)
        ranks[order] = np.arange(size)
        return int(counts.sum()), ranks

    def _expand(
        self,
        candidates: Nodes,
        ranks: Ints,
        queues: list[Ints],
        sweep: Sweep,
        shortlist: _Shortlist,
        thread: int,
    ) -> int:
        """Work through one thread's share of the candidates; return the bounds computed."""
        found, sub, lap = self._spaces[thread]
        share, cursor = queues[thread], new_cursor()
        total = 0
        while cursor[POSITION] < len(share) and not self._budget.spent():
            cut = shortlist.cut
            count, bounded = expand(
                self._triples, candidates, ranks, share, cursor, sweep, cut, found, sub, lap
            )
            shortlist.merge(found, count)
            total += bounded
        return total


def warm_up() -> None:
    """Compile the kernels by searching a single triple."""
    triples = Triples(np.zeros((1, 3), np.uint16), np.zeros(1), np.arange(2))
    list(BeamSearch(triples, 1.0, 0.0, Params(), Workers(), Budget()).levels())
