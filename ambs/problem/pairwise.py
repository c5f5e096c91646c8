"""Problems in which a tuple costs the sum of its pairs, with one table for each pair of sets."""

import itertools
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ambs.errors import InputError
from ambs.problem import spelling, square
from ambs.problem.contents import Contents, axis_names
from ambs.problem.labels import in_natural_order
from ambs.problem.matrices import Matrix, check_distinct, matrix
from ambs.problem.sources import Pairs, tables

__all__ = ["Matrix", "combine", "of_dict", "of_matrices"]

_Side = tuple[Matrix, int]
"""The rows (0) or the columns (1) of a matrix."""


def combine(ij: Matrix, ik: Matrix, jk: Matrix) -> Contents:
    """Join the three tables of three sets, which take their names from the tables' axes."""
    names = [ij.axes[0] or ik.axes[0], ij.axes[1] or jk.axes[0], ik.axes[1] or jk.axes[1]]
    return of_matrices({(0, 1): ij, (0, 2): ik, (1, 2): jk}, axis_names(names))


def of_dict(given: Mapping[Any, Any]) -> Contents:
    """Check tables, or matrices, that are keyed by the names of their two sets."""
    for key in given or [None]:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"each table needs two names of sets as its key, not {key!r}")
    axes = tuple(dict.fromkeys(str(name) for key in given for name in key))
    if "cost" in axes:
        raise InputError("a set cannot be named cost, which names the column of costs")
    matrices: dict[tuple[int, int], Matrix] = {}
    for key, table in given.items():
        names = tuple(map(str, key))
        s, t = map(axes.index, names)
        if s == t:
            raise InputError(f"{key} pairs a set with itself; for teams, give one table and size")
        if (min(s, t), max(s, t)) in matrices:
            raise InputError(f"there are two tables for {names[0]} and {names[1]}; give only one")
        each = table if isinstance(table, Matrix) else matrix("-".join(names), table)
        if each.axes == names[::-1]:  # Its own names say that it lies the other way round.
            each = each.transposed()
        matrices[min(s, t), max(s, t)] = each if s < t else each.transposed()
    return of_matrices(matrices, axes)


def of_matrices(matrices: Mapping[tuple[int, int], Matrix], axes: tuple[str, ...]) -> Contents:
    """Align matrices by label. Each is keyed by the numbers of its sets, the lower one first."""
    matrices = _spelled_alike(matrices)
    sides: list[list[_Side]] = [[] for _ in axes]
    for (s, t), each in matrices.items():
        sides[s].append((each, 0))
        sides[t].append((each, 1))
    labels = tuple(map(shared_labels, sides))
    aligned = {(s, t): matrices[s, t].aligned(labels[s], labels[t]) for s, t in sorted(matrices)}
    source = Pairs(aligned, len(axes))
    _refuse_opposite_infinities(source)
    _warn_of_one_table(list(matrices.values()))
    return Contents(source, labels, axes)


def _spelled_alike(matrices: Mapping[tuple[int, int], Matrix]) -> dict[tuple[int, int], Matrix]:
    """Spell a full table's columns as the rows of the same set: 101, and not "101" or X101."""
    labelled = {
        key: each.labels for key, each in matrices.items() if each.labels and not each.is_partial
    }
    models = {s: rows for (s, _), (rows, _) in labelled.items()}
    alike = dict(matrices)
    for (s, t), (rows, columns) in labelled.items():
        model = models.setdefault(t, columns)
        if set(columns) != set(model):
            columns = square.respelled(columns, model) or columns
        if set(rows) != set(models[s]):
            rows = square.respelled(rows, models[s]) or rows
        alike[s, t] = matrices[s, t]._replace(labels=(rows, columns))
    return alike


def shared_labels(sides: Sequence[_Side]) -> Sequence[Hashable]:
    """The labels of a set, on which the tables that have it must agree."""
    places = [f"the {('rows', 'columns')[side]} of {each.name}" for each, side in sides]
    whole: list[tuple[Sequence[Hashable], str]] = []
    partial: list[tuple[Sequence[Hashable], str]] = []
    sizes = []
    for (each, side), place in zip(sides, places, strict=True):
        if each.labels is not None:
            check_distinct(each.labels[side], place)
            (partial if each.is_partial else whole).append((each.labels[side], place))
        if not each.is_partial:
            sizes.append((each.costs.shape[side], place))
    if not sizes:
        return _union([labels for labels, _ in partial], places[0])

    size, first = sizes[0]
    labels, home = (tuple(whole[0][0]), whole[0][1]) if whole else (range(size), first)
    for others, place in whole[1:]:
        _check_among(labels, home, others, place)
    for others, place in (*whole[1:], *partial):
        _check_among(others, place, labels, home)
    for other_size, place in sizes[1:]:
        if other_size != size:
            raise InputError(f"{first} and {place} differ in number: {size} and {other_size}")
    return labels


def _check_among(
    labels: Sequence[Hashable], place: str, others: Sequence[Hashable], other_place: str
) -> None:
    known = set(others)
    for label in (label for label in labels if label not in known):
        raise InputError(f"the label {label!r} is in {place} but not in {other_place}")


def _union(columns: Sequence[Sequence[Hashable]], place: str) -> Sequence[Hashable]:
    labels = in_natural_order(itertools.chain(*columns))
    texts = {label for label in labels if isinstance(label, str)}
    if 0 < len(texts) < len(labels):
        for label in labels:
            if not isinstance(label, str) and str(label) in texts:
                raise InputError(
                    f"the set of {place} has both {label!r} and {str(label)!r}; give its labels "
                    "one type in all tables"
                )
    if not any(map(spelling.have_twins, columns)):
        spelling.warn_of_twins(labels, lambda _: place, "the tables of this set")
    return labels


def _refuse_opposite_infinities(source: Pairs) -> None:
    real = [array for array in source.arrays() if array.dtype.kind not in "iu" and array.size]
    if any(each.min() == -np.inf for each in real) and any(each.max() == np.inf for each in real):
        raise InputError(
            "the sum of the pairs adds inf to -inf; forbid with inf to minimise, and with -inf to "
            "maximise"
        )


def _warn_of_one_table(matrices: Sequence[Matrix]) -> None:
    first, *others = matrices
    height, width = first.costs.shape
    if len(others) < 2 or height != width or height < 3:
        return
    if all(_are_equal(first, other) for other in others):
        warnings.warn(
            "all pairs of sets have the same table, and each item is taken to be in every set; "
            "for teams from one set, give the table once, with size",
            stacklevel=5,
        )


def _are_equal(one: Matrix, other: Matrix) -> bool:
    first, second = tables.values(one.costs), tables.values(other.costs)
    if one.labels != other.labels or first.shape != second.shape:
        return False
    return np.array_equal(first[:1], second[:1]) and np.array_equal(first, second)
