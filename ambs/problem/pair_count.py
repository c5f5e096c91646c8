"""Whether the pairs of some points fit the size limit, told before any table is built."""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtr, bdtrc

from ambs.arrays import Ints
from ambs.errors import InputError
from ambs.problem.costs import size_limit
from ambs.problem.pair_limits import Cloud

_FIRST_SAMPLE = 2**10
_LARGEST_SAMPLE = 2**20
_LARGEST_SAMPLE_OF_FUNCTION = 2**15
"""A sample doubles until it is conclusive, or has taken some tenths of a second."""

_FALSE_REFUSAL = 1e-12
"""The chance that a sample refuses points whose pairs fit."""

_FALSE_PASS = 1e-4
"""The chance that a sample passes too many pairs, which are then refused as they are found."""


class _Candidates:
    """The pairs that share a stratum and belong in a table, numbered without being listed.

    In the order of strata and then of sets, the partners of each point are one run.
    """

    def __init__(self, sets: Sequence[Ints], strata: Ints | None) -> None:
        points = np.concatenate(sets)
        stratum = np.zeros(len(points), np.int64) if strata is None else strata[points]
        keys = stratum * len(sets) + np.repeat(np.arange(len(sets)), list(map(len, sets)))
        order = np.argsort(keys, kind="stable")
        self._points, keys, stratum = points[order], keys[order], stratum[order]
        # The table of one set holds both directions and the diagonal.
        first = np.searchsorted(keys, keys, "left" if len(sets) == 1 else "right")
        self._ends = np.searchsorted(stratum, stratum, "right")
        self._totals = np.cumsum(self._ends - first)
        self.count = int(self._totals.max(initial=0))

    def pairs(self, numbers: Ints) -> tuple[Ints, Ints]:
        """The two points of each of these pairs."""
        at = np.searchsorted(self._totals, numbers, "right")
        return self._points[at], self._points[self._ends[at] - (self._totals[at] - numbers)]


def share_allowed(cloud: Cloud) -> float:
    """About which share of the pairs within the strata is close enough."""
    space, sets, limits = cloud
    candidates = _Candidates(sets, limits.strata)
    numbers = np.random.default_rng(0).integers(candidates.count, size=_FIRST_SAMPLE)
    return len(limits.allowed(space, *candidates.pairs(numbers))[0]) / len(numbers)


def check_pairs(cloud: Cloud, cure: str) -> None:
    """Refuse more pairs than the size limit. A sample counts those that are close enough."""
    space, sets, limits = cloud
    candidates = _Candidates(sets, limits.strata)
    if candidates.count <= size_limit():
        return
    if limits.allow_strata_whole:
        raise too_many(f"{candidates.count:,}", cure)
    share_that_fits = max(size_limit(), 0) / candidates.count
    largest = _LARGEST_SAMPLE if space.is_compiled else _LARGEST_SAMPLE_OF_FUNCTION
    random, drawn, near = np.random.default_rng(0), 0, 0
    while drawn < min(largest, candidates.count):
        numbers = np.sort(random.integers(candidates.count, size=max(drawn, _FIRST_SAMPLE)))
        near += len(limits.allowed(space, *candidates.pairs(numbers))[0])
        drawn += len(numbers)
        if bdtr(near, drawn, share_that_fits) < _FALSE_PASS:
            return
        if bdtrc(near - 1, drawn, share_that_fits) < _FALSE_REFUSAL:
            estimate = float(f"{candidates.count * near / drawn:.2g}")
            raise too_many(f"about {estimate:,.0f}", cure)


def too_many(count: str, cure: str) -> InputError:
    """The error for more pairs than the size limit."""
    return InputError(
        f"the points have {count} pairs, and the size limit is {size_limit():,}; {cure}, "
        "or set the environment variable AMBS_MAX_TRIPLES to raise the limit"
    )
