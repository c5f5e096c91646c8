"""A problem as the user states it: costs and labels, checked once."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Array, Ints
from ambs.errors import InputError


class Listing(NamedTuple):
    """The allowed triples, each once and in row-major order, with their costs."""

    triples: Ints
    costs: Array


class Problem:
    """The costs of a three-index assignment problem, with a label for each item."""

    def __init__(self, costs: ArrayLike) -> None:
        cube = np.asarray(costs)
        self._data: Array | Listing = cube
        self.shape: tuple[int, int, int] = (cube.shape[0], cube.shape[1], cube.shape[2])
        self.labels: tuple[Sequence[Hashable], ...] = tuple(range(size) for size in self.shape)
        self.axes: tuple[str, str, str] = ("i", "j", "k")

    @property
    def costs(self) -> Array:
        """The costs as a three-dimensional array."""
        assert not isinstance(self._data, Listing)
        return self._data

    def _costs_of(self, triples: Ints) -> Array:
        """Look up triples in the input's own dtype, refusing one that is not listed."""
        if not isinstance(self._data, Listing):
            return self._data[tuple(triples.T)]
        listed = np.ravel_multi_index(tuple(self._data.triples.T), self.shape)
        wanted = np.ravel_multi_index(tuple(triples.T), self.shape)
        if not np.isin(wanted, listed).all():
            raise InputError("the solution uses a forbidden triple")
        return self._data.costs[np.searchsorted(listed, wanted)]
