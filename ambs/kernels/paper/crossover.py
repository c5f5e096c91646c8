"""Partially mapped crossover (PMX) of solutions held as two permutations."""

from ambs.arrays import Ints
from ambs.kernels.jit import bare_kernel


@bare_kernel
def cross(children: Ints, donors: Ints, cuts: Ints, place_of: Ints) -> None:
    """Give each child, a copy of one parent, its donor's items between its two cuts.

    The items that those displace move to where the incoming ones were. `children` and `donors`
    are (count, 2, n); `place_of`, of length n, is working space.
    """
    for child in range(len(children)):
        for axis in range(2):
            items = children[child, axis]
            for place in range(len(items)):
                place_of[items[place]] = place
            for place in range(cuts[child, 0], cuts[child, 1]):
                incoming, displaced = donors[child, axis, place], items[place]
                other = place_of[incoming]
                items[place], items[other] = incoming, displaced
                place_of[incoming], place_of[displaced] = place, other
