"""From one level of a beam search to the next: which successors are bounded, and by whom."""

import math
import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.budget import Budget
from ambs.checks import check_flag, check_integer
from ambs.kernels.lap import FREE, new_lap
from ambs.kernels.paper.beam_search import (
    POSITION,
    Nodes,
    Sweep,
    expand,
    keep_best,
    new_cursor,
    new_nodes,
    survey,
)
from ambs.kernels.paper.projection import Triples, new_subproblem
from ambs.solvers._workers import Workers

_LEVEL_BYTES = 2**29
"""A level never holds more nodes than fit in this, whatever the width."""

_SUCCESSORS_PER_THREAD = 64
"""Fewer are bounded sooner than another thread wakes."""

_GUESSES = (1 / 16, 1 / 4)
"""How far the cut may lie from the worst candidate to the cutoff. A guess that fails costs a
sweep, so each is four times the last."""

_MERGES_PER_THREAD, _HANDFUL = 6, (8, 1024)
"""Found nodes tighten the cut only once they are merged. So a thread hands in its share of the
width in some handfuls, each large enough to be worth a call, and small enough to stay in cache."""

_PAIRS_PER_SURVEY = 5_000_000
"""Pairs (j, k) looked at between two polls of the budget: some milliseconds."""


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
    screening
        Spare the work on triples and successors that cannot be kept. Without it each successor
        gets its full bound, as in the paper. The result does not depend on it.
    """

    samples: int = 1000
    width: int | None = 300
    threads: int = 1
    projections: int = 3
    level_order: bool = True
    tie_break: bool = True
    screening: bool = True

    def __post_init__(self) -> None:
        check_integer("samples", self.samples, least=1)
        if self.width is not None:
            check_integer("width", self.width, least=1)
        check_integer("threads", self.threads, least=1)
        check_integer("projections", self.projections, least=1, most=3)
        for flag in ("level_order", "tie_break", "screening"):
            check_flag(flag, getattr(self, flag))


class Outcome(NamedTuple):
    """The end of a level. No successor that was dropped has a bound below `cut`."""

    candidates: Nodes
    cut: float
    counts: Counter[str]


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
                self.cut = (float(self._nodes.bounds[worst]), int(self._nodes.serials[worst]))

    def is_full(self) -> bool:
        return self._size == len(self._heap)

    def nodes(self) -> Nodes:
        return Nodes._make(field[: self._size] for field in self._nodes)


class Beam:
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
        handful = int(np.clip(self._width // (_MERGES_PER_THREAD * workers.count), *_HANDFUL))
        self._spaces = [
            (new_nodes(handful, n), new_subproblem(n, len(triples.costs)), new_lap(n))
            for _ in range(workers.count)
        ]

    def levels(self) -> Iterator[Outcome]:
        """Yield each level, until the last, an empty one, or the end of the budget."""
        candidates = self._start()
        for level in range(self._n):
            outcome = self._descend(candidates, level)
            if outcome is None:
                return
            yield outcome
            candidates = outcome.candidates
            if len(candidates.bounds) == 0:
                return

    def _descend(self, candidates: Nodes, level: int) -> Outcome | None:
        """Find the best successors of the candidates, or None if the budget ends first."""
        successors, ranks = self._rank(candidates, level)
        if self._budget.spent():
            return None
        queue = np.lexsort((ranks, candidates.bounds))
        worst = float(candidates.bounds.max())
        # One place more than there are successors: a list that drops none never sets a cut.
        capacity, counts = min(self._width, successors + 1), Counter(successors=successors)
        threads = min(self._workers.count, len(queue), 1 + successors // _SUCCESSORS_PER_THREAD)
        queues: list[Ints] = [queue[thread::threads].copy() for thread in range(threads)]
        for ceiling in self._ceilings(worst, successors):
            shortlist = _Shortlist(capacity, self._n, ceiling)
            for sweep in self._sweeps(level, worst):
                if sweep.above < shortlist.cut[0]:
                    share = partial(self._expand, candidates, ranks, queues, sweep, shortlist)
                    for done in self._workers.run([partial(share, n) for n in range(threads)]):
                        counts.update(done)
            if self._budget.stop_reason is not None:
                return None
            if shortlist.is_full():
                break
        return Outcome(shortlist.nodes(), shortlist.cut[0], counts)

    def _ceilings(self, worst: float, successors: int) -> list[float]:
        """Rising guesses at the cut, ending with the cutoff.

        Screening is much quicker under a tight cut, and a guess that fills the beam loses nothing.
        """
        if successors <= self._width or not self._params.screening:
            return [self._cutoff]
        margins = np.array(_GUESSES) * (self._cutoff - worst)
        if self._grain:
            margins = np.maximum(np.floor(margins), 1) + 1
        return sorted({*np.minimum(worst + margins, self._cutoff).tolist(), self._cutoff})

    def _sweeps(self, level: int, worst: float) -> list[Sweep]:
        """The likely winners go first, so that the cut is already tight for screening the rest."""
        passes, screening = int(self._params.projections), bool(self._params.screening)
        edges = (-math.inf, worst, math.inf) if screening else (-math.inf, math.inf)
        return [Sweep(level, *span, passes, self._grain, screening) for span in pairwise(edges)]

    def _start(self) -> Nodes:
        root = new_nodes(1, self._n)
        for field in root:
            field.fill(0)
        root.matchings.fill(FREE)
        return root

    def _rank(self, candidates: Nodes, level: int) -> tuple[int, Ints]:
        """Count the successors, and rank the candidates for breaking ties among them."""
        size = len(candidates.bounds)
        counts: Ints = np.zeros(size, np.int64)
        means: Floats = np.zeros(size)
        chunk = max(_PAIRS_PER_SURVEY // self._n**2, 1)
        for start in range(0, size, chunk):
            if self._budget.spent():
                return 0, counts
            span = slice(start, start + chunk)
            duals = candidates.duals[span]
            survey(self._triples, level, self._cutoff, duals, counts[span], means[span])
        order = candidates.serials.argsort()
        if self._params.tie_break:
            means += candidates.bounds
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
    ) -> Counter[str]:
        """Work through one thread's share of the candidates, and count what that took."""
        found, sub, lap = self._spaces[thread]
        share, cursor = queues[thread], new_cursor()
        counts = Counter(bounds=0, work=0)
        while cursor[POSITION] < len(share) and not self._budget.spent():
            cut = shortlist.cut
            count, bounded, work = expand(
                self._triples, candidates, ranks, share, cursor, sweep, cut, found, sub, lap
            )
            shortlist.merge(found, count)
            counts["bounds"] += bounded
            counts["work"] += work
        return counts
