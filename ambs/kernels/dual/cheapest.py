"""Each item's cheapest among stored tuples, whichever slot it is in."""

from typing import NamedTuple

from ambs.arrays import Floats, Ints
from ambs.kernels.dual.heaps import noise, replace_top
from ambs.kernels.jit import bare_kernel


class Heaps(NamedTuple):
    """For each item, from its `start` to the next, a max-heap of values with tuples' numbers."""

    start: Ints
    value: Floats
    number: Ints


@bare_kernel
def keep_cheapest(
    tuples: Ints,
    reduced: Floats,
    offset: int,
    first: Ints,
    jitter: float,
    salt: int,
    heaps: Heaps,
) -> None:
    """Offer tuples, which are numbered from `offset`, to the heaps of their members."""
    start, value, number = heaps
    for n in range(len(tuples)):
        worth = reduced[n] + jitter * noise(salt + offset + n)
        for slot in range(tuples.shape[1]):
            item = first[slot] + tuples[n, slot]
            if tuples[n, slot] >= 0 and worth < value[start[item]]:
                begin, end = start[item], start[item + 1]
                replace_top(value[begin:end], number[begin:end], worth, offset + n)
