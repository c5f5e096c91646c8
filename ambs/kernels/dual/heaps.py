"""Keeping the few cheapest of many, with ties spread out."""

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import inner_kernel


@inner_kernel
def noise(seed: int) -> float:
    """A number in [0, 1) that looks random, and depends on `seed` alone."""
    mixed = np.uint64(seed) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
    return float(2.0**-53 * np.int64(mixed >> np.uint64(11)))


@inner_kernel
def replace_top(heap: Floats, labels: Ints, value: float, label: int) -> None:
    """Put a value and its label in place of the largest of a max-heap."""
    at, child = 0, 1
    while child < len(heap):
        child += heap[min(child + 1, len(heap) - 1)] > heap[child]
        if heap[child] <= value:
            break
        heap[at], labels[at] = heap[child], labels[child]
        at, child = child, 2 * child + 1
    heap[at], labels[at] = value, label
