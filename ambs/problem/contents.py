"""What a problem holds, once it is checked."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ambs.arrays import Array, Ints

AXES = ("i", "j", "k")


class Listing(NamedTuple):
    """The allowed triples, each once and in row-major order, with their costs."""

    triples: Ints
    costs: Array


class Contents(NamedTuple):
    """A cube or a list of costs, the labels of each axis, and the names of the axes."""

    data: Array | Listing
    labels: tuple[Sequence[Hashable], ...]
    axes: tuple[str, ...] = AXES


def of_cube(cube: Array) -> Contents:
    """Label the items of a checked cube with their indices."""
    return Contents(cube, tuple(map(range, cube.shape)))


def axis_names(given: Sequence[object]) -> tuple[str, ...]:
    """The user's names if, with ``cost``, they can head four columns; otherwise i, j and k."""
    names = tuple("" if name is None or isinstance(name, int) else str(name) for name in given)
    return names if len(set(names) - {"", "cost"}) == 3 else AXES
