"""The price that stands for one more matched item, and what follows from a priced bound."""

import dataclasses
import math
from fractions import Fraction

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.objective import Objective
from ambs.problem.costs import EXACT, blocks
from ambs.problem.sources.base import Source, batches
from ambs.rounding import exact_sum
from ambs.task import LARGEST_COST, MISSING, Task
from ambs.task.rescaling import BIG_M_RATIO, LEAST_BIG_M, range_within

_MARGIN = 2
"""A price this many times the least that will do lets a bound prove the count before the total."""

_ORDINARY_SHARE = 0.05
"""The ordinary costs are at least this share of those that are not 0."""


class Pricing:
    """Which items bear the price, and the range of the totals. Totals are a task's.

    Attributes
    ----------
    is_priced
        For each item. Without missing members, one set is enough to count the matches.
    least_out
        No solution leaves fewer priced places unused.
    step
        The fewest priced places by which two solutions of different counts differ.
    """

    def __init__(self, objective: Objective, task: Task) -> None:
        self._objective, self._integral = objective, task.integral
        self.is_priced = task.capacity > 0
        self.step = objective.slots if task.one_set and not objective.has_missing else 1
        if not objective.has_missing and not task.one_set:
            places = objective.places
            sets = places.by_set(self.is_priced)
            tops = [each.max() for each in places.by_set(task.capacity)]
            single = [at for at, top in enumerate(tops) if top <= 1]
            chosen = min(single or range(len(sets)), key=places.usable_by_sets.__getitem__)
            for flags in sets[:chosen] + sets[chosen + 1 :]:
                flags[:] = False
        self._places = int(task.capacity[self.is_priced].sum())
        fillable = self._places if objective.has_missing else self.step * objective.most_matches
        self.least_out = self._places - fillable
        self._low, self._high = self._tuple_range(task, math.inf)

    def priced(self, task: Task, price: float) -> Task:
        """The task with this price on its unused places."""
        return dataclasses.replace(task, price=np.where(self.is_priced, price, 0.0))

    def out(self, tuples: Ints) -> int:
        """The priced places that a solution leaves unused."""
        if self._objective.has_missing:
            return self._places - int(np.count_nonzero(tuples != MISSING))
        return self._places - self.step * len(tuples)

    def totals(self, out: int) -> tuple[Fraction, Fraction]:
        """The least and the greatest total of a solution that leaves `out` places unused."""
        objective, used = self._objective, self._places - out
        matches = Fraction(used, (objective.min_size or 1) if objective.has_missing else self.step)
        return matches * self._low, matches * self._high

    def first_price(self, task: Task) -> float:
        """A price at which one more match always pays, if it needs no big-M cost."""
        low, high = self._low, self._high
        if task.big_ms:
            low, high = self._tuple_range(task, float(task.big_ms[-1].stand_in * task.units) / 2)
        elif max(-low, high) >= LEAST_BIG_M:
            low, high = self._tuple_range(task, _ordinary_limit(task.source.buffers()))
        spread = self._objective.most_matches * (high - low)
        return self._tidy(max(high, Fraction()) + _MARGIN * spread)

    def decisive_price(self, distance: Fraction) -> float:
        """A price at which every solution is over `distance` dearer than all of a higher count."""
        spread = self._objective.most_matches * (self._high - self._low)
        return self._tidy(max(self._high, Fraction()) + _MARGIN * (spread + distance))

    def sufficient_price(self, total: Fraction, out: int) -> float:
        """A price at which no solution of a lower count beats one with this total."""
        excess = total - self.totals(out)[0]
        return self._tidy(max(self._low, Fraction()) + _MARGIN * excess)

    def _tidy(self, worth: Fraction) -> float:
        """Round a price up to two digits, so that whole costs stay so."""
        price = worth / self.step
        if price <= 0:
            return 1.0
        unit = Fraction(10) ** (math.floor(math.log10(max(price, Fraction(1, 10**300)))) - 1)
        unit = max(unit, Fraction(self._integral))
        return min(float((price // unit + 1) * unit), LARGEST_COST)

    def _tuple_range(self, task: Task, limit: float) -> tuple[Fraction, Fraction]:
        """Bounds on the cost of a tuple, were all costs cut off at ±`limit`."""
        lows, highs = _ranges(task.source, limit)
        if self._objective.has_missing:
            lows, highs = np.minimum(lows, 0), np.maximum(highs, 0)
        low, high = exact_sum(lows), exact_sum(highs)
        if len(lows) > 1:  # A sum of pairs is rounded.
            reach = exact_sum(np.maximum(-lows, highs))
            error = 0 if task.integral and reach < EXACT else reach * len(lows) / EXACT
            is_signed = lows.min() < 0
            low, high = low - error if is_signed else max(low - error, Fraction()), high + error
        return low, high


def _ranges(source: Source, limit: float) -> Floats:
    """The `range_within` of every summand: a line of lows, and one of highs."""
    arrays = source.arrays()
    ends = np.zeros((2, len(arrays)))
    for first, batch, edges in batches(arrays):
        if len(batch) == 1:
            ends[:, first] = range_within(batch[0], limit)
            continue
        line = np.concatenate([*batch, [np.inf]], axis=None)
        line[np.abs(line) > min(limit, LARGEST_COST)] = np.nan
        starts = np.array(edges[:-1]) - edges[0]
        found = np.array([np.fmin.reduceat(line, starts), np.fmax.reduceat(line, starts)])
        ends[:, first : first + len(batch)] = np.nan_to_num(found) * (np.diff(edges) > 0)
    number = {id(array): at for at, array in enumerate(arrays)}
    return ends[:, [number[id(array)] for array in source.summands()]]


def _ordinary_limit(arrays: list[Floats]) -> float:
    """A size that parts the ordinary costs from the big-M ones, or infinity if there are none."""
    lowest = -1100  # Below the exponent of any float.
    counts = np.zeros(-2 * lowest, np.int64)
    for block in (block for array in arrays for block in blocks(array)):
        exponents = np.frexp(block[(block != 0) & (block < np.inf)])[1]
        counts += np.bincount(exponents - lowest, minlength=len(counts))
    present = np.flatnonzero(counts)
    shares = np.cumsum(counts[present]) / counts.sum()
    for below, above, share in zip(present + lowest, present[1:] + lowest, shares, strict=False):
        is_far = 2.0 ** int(above) > max(BIG_M_RATIO * 2.0**below, LEAST_BIG_M)
        if is_far and share >= _ORDINARY_SHARE:
            return 2.0**below
    return math.inf
