"""A problem as the user states it: costs and labels, checked once."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Array, Ints
from ambs.errors import InputError
from ambs.problem import listing, pairwise
from ambs.problem.contents import Contents, Listing, of_cube
from ambs.problem.costs import check_size, checked_costs


class Problem:
    """The costs of a three-index assignment problem, with a label for each item.

    Parameters
    ----------
    costs
        An array or nested list of shape (n1, n2, n3). Its items are labelled 0, 1, 2, ...

    Attributes
    ----------
    shape
        The number of items on each axis.
    labels
        For each axis, the label of each index.
    axes
        The names of the axes.
    """

    def __init__(self, costs: ArrayLike | Contents) -> None:
        contents = costs if isinstance(costs, Contents) else of_cube(checked_costs(costs, 3))
        self._data: Array | Listing = contents.data
        self.labels: tuple[Sequence[Hashable], ...] = contents.labels
        self.axes: tuple[str, ...] = contents.axes
        n1, n2, n3 = map(len, self.labels)
        self.shape: tuple[int, int, int] = (n1, n2, n3)

    @staticmethod
    def from_pairwise(ij: Any, ik: Any, jk: Any) -> "Problem":
        """Let a triple cost ``ij[i, j] + ik[i, k] + jk[j, k]``.

        Each is an array or a DataFrame. DataFrames are aligned by label, in the order in which
        the labels first appear; an array is taken to be in that order.
        """
        given = {"ij": ij, "ik": ik, "jk": jk}
        return Problem(pairwise.combine(*(pairwise.matrix(*item) for item in given.items())))

    @staticmethod
    def from_triples(table: Any) -> "Problem":
        """Allow only the triples of a table, whose rows hold three labels and a cost.

        The table is a DataFrame, an array or any iterable of rows. The cost is the column named
        ``cost`` if there is one, and otherwise the last.
        """
        return Problem(listing.of_table(table))

    @property
    def costs(self) -> Array:
        """The costs as a three-dimensional array, with ``inf`` for a triple that is not listed."""
        if not isinstance(self._data, Listing):
            return self._data
        check_size(self.shape)
        cube = np.full(self.shape, np.inf)
        cube[tuple(self._data.triples.T)] = self._data.costs
        return cube

    def __repr__(self) -> str:
        sizes = " × ".join(f"{n} {axis}" for n, axis in zip(self.shape, self.axes, strict=True))
        return f"<{type(self).__name__}: {sizes}>"

    def _costs_of(self, triples: Ints) -> Array:
        """Look up triples in the input's own dtype, refusing one that is not listed."""
        if not isinstance(self._data, Listing):
            return self._data[tuple(triples.T)]
        wanted = np.ravel_multi_index(tuple(triples.T), self.shape)
        rows = np.searchsorted(self._listed, wanted)
        if (rows == len(self._listed)).any() or (self._listed[rows] != wanted).any():
            raise InputError("the solution uses a forbidden triple")
        return self._data.costs[rows]

    @cached_property
    def _listed(self) -> Ints:
        assert isinstance(self._data, Listing)
        return np.ravel_multi_index(tuple(self._data.triples.T), self.shape)
