"""Rewrite costs such as 12.07 as whole numbers of a decimal unit, which makes proofs short."""

from collections.abc import Iterator

import numpy as np

from ambs.arrays import Floats
from ambs.problem.costs import blocks
from ambs.task import Task

_MOST_PLACES = 6
_SAMPLE = 256
"""Real costs show themselves at once, so a few are looked at first."""


def count_in_units(task: Task) -> int | None:
    """Scale the task's own arrays. Returns the units in 1, or None if the costs stay real."""
    if task.integral:
        return 1
    arrays = [*task.source.arrays(), task.price]
    sample = arrays[0].ravel()[:_SAMPLE]
    if not _is_whole(sample, 10**_MOST_PLACES, most=np.inf):
        return None
    for factor in (10**places for places in range(1, _MOST_PLACES + 1)):
        if _is_whole(sample, factor) and all(_is_whole(each, factor) for each in _blocks(arrays)):
            for array in arrays:
                np.rint(np.multiply(array, factor, out=array), out=array)
            return factor
    return None


def _blocks(arrays: list[Floats]) -> Iterator[Floats]:
    return (block for array in arrays for block in blocks(array))


def _is_whole(costs: Floats, factor: int, most: float = 2.0**40) -> bool:
    values = costs[costs < np.inf] * factor
    size = np.abs(values)
    return bool(((np.abs(values - np.rint(values)) <= size * 2.0**-50) & (size < most)).all())
