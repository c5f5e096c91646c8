"""Problems in which a triple costs the sum of its three pairs."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.problem.contents import Contents, Listing, axis_names
from ambs.problem.costs import EXACT, check_size, checked_costs, size_limit


class Matrix(NamedTuple):
    """The costs of one kind of pair. `labels` and `axes` describe its rows, then its columns."""

    name: str
    costs: Array
    labels: tuple[Sequence[Hashable], ...] | None = None
    axes: tuple[object, ...] = (None, None)

    def transposed(self) -> "Matrix":
        """The same costs, with rows and columns exchanged."""
        return Matrix(self.name, self.costs.T, self.labels and self.labels[::-1], self.axes[::-1])


def matrix(name: str, given: Any) -> Matrix:
    """Check an array or a DataFrame."""
    try:
        if not hasattr(given, "columns"):
            return Matrix(name, checked_costs(given, 2))
        rows, columns = given.index.tolist(), given.columns.tolist()
        costs = checked_costs(
            given.to_numpy(), 2, lambda at: f"the cost at {(rows[at[0]], columns[at[1]])}"
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Matrix(name, costs, (rows, columns), (given.index.name, given.columns.name))


def combine(ij: Matrix, ik: Matrix, jk: Matrix) -> Contents:
    """Align three matrices and add them up."""
    sides = (((ij, 0), (ik, 0)), ((ij, 1), (jk, 0)), ((ik, 1), (jk, 1)))
    labels = i, j, k = tuple(_shared_labels(*pair) for pair in sides)
    names = [first.axes[a] or second.axes[b] for (first, a), (second, b) in sides]
    terms = _in_common_type([_aligned(ij, i, j), _aligned(ik, i, k), _aligned(jk, j, k)])
    shape = (len(i), len(j), len(k))
    try:
        with np.errstate(over="raise", invalid="raise"):
            data = _cube(*terms) if math.prod(shape) <= size_limit() else _listing(*terms)
    except FloatingPointError:
        raise InputError("the sum of three pairs overflows, or adds inf to -inf") from None
    return Contents(data, labels, axis_names(names))


def _shared_labels(*sides: tuple[Matrix, int]) -> Sequence[Hashable]:
    """The labels of an axis, on which the two matrices that have it must agree."""
    where = [f"the {('rows', 'columns')[side]} of {each.name}" for each, side in sides]
    labelled = [
        (each.labels[side], place)
        for (each, side), place in zip(sides, where, strict=True)
        if each.labels
    ]
    for labels, place in labelled:
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise InputError(f"the label {label!r} is repeated in {place}")
    for (labels, place), (others, other_place) in zip(labelled, labelled[::-1], strict=True):
        known = set(others)
        for label in (label for label in labels if label not in known):
            raise InputError(f"the label {label!r} is in {place} but not in {other_place}")
    first, second = (each.costs.shape[side] for each, side in sides)
    if first != second:
        raise InputError(f"{where[0]} and {where[1]} differ in number: {first} and {second}")
    return tuple(labelled[0][0]) if labelled else range(first)


def _aligned(given: Matrix, *wanted: Sequence[Hashable]) -> Array:
    if given.labels is None:
        return given.costs
    positions = [{label: at for at, label in enumerate(labels)} for labels in given.labels]
    order = ([at[label] for label in labels] for at, labels in zip(positions, wanted, strict=True))
    return given.costs[np.ix_(*order)]


def _in_common_type(terms: list[Array]) -> list[Array]:
    """Widen the terms, so that their sums neither wrap around nor round an integer."""
    whole = [term for term in terms if term.dtype.kind in "iu"]
    reach = sum(max(-int(term.min(initial=0)), int(term.max(initial=0))) for term in whole)
    if len(whole) == 3:
        dtype: type = np.int64 if reach < 2**63 else object
    else:
        dtype = object if reach > EXACT or any(t.dtype == object for t in terms) else np.float64
    return [term.astype(dtype) for term in terms]


def _cube(ij: Array, ik: Array, jk: Array) -> Array:
    cube = np.add(ij[:, :, None], ik[:, None, :], order="C")
    cube += jk
    return cube


def _listing(ij: Array, ik: Array, jk: Array) -> Listing:
    """For a cube beyond the size limit: the triples with no infinite pair, if they are few."""
    open_ij, open_ik, open_jk = (abs(term) != np.inf for term in (ij, ik, jk))
    if open_ij.sum(axis=1) @ open_ik.sum(axis=1) > size_limit() // 4:
        check_size((*ij.shape, jk.shape[1]))
    found = []
    for row in range(len(ij)):
        js, ks = np.flatnonzero(open_ij[row]), np.flatnonzero(open_ik[row])
        j, k = np.nonzero(open_jk[np.ix_(js, ks)])
        found.append(np.column_stack([np.full(len(j), row), js[j], ks[k]]))
    triples = np.concatenate(found)
    i, j, k = triples.T
    return Listing(triples, ij[i, j] + ik[i, k] + jk[j, k])
