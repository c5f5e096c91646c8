"""One pair table as the user gives it: an array, a DataFrame, a Series or a sparse array."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.problem import frames, layouts, listing, sparse, spelling, square, totals
from ambs.problem.columns import FEW, names_a_cost
from ambs.problem.costs import checked_costs
from ambs.problem.doubts import warn
from ambs.problem.labels import Coded, coded, is_missing, positions
from ambs.problem.sources import tables
from ambs.problem.sources.tables import Table
from ambs.problem.table import lacks_number

_ID = re.compile(r"(.*[\W_])?id", re.IGNORECASE)


class Matrix(NamedTuple):
    """The costs of one kind of pair. `labels` and `axes` describe its rows, then its columns.

    A sparse table with labels comes from a list of pairs, and need not name every item.
    """

    name: str
    costs: Table
    labels: tuple[Sequence[Hashable], ...] | None = None
    axes: tuple[object, ...] = (None, None)

    @property
    def is_partial(self) -> bool:
        """Whether its sets may have items that it does not name."""
        return self.labels is not None and not tables.is_dense(self.costs)

    def transposed(self) -> "Matrix":
        """The same costs, with rows and columns exchanged."""
        costs = self.costs.T if tables.is_dense(self.costs) else self.costs.T.tocsr()
        return Matrix(self.name, costs, self.labels and self.labels[::-1], self.axes[::-1])

    def aligned(self, rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Table:
        """The costs with their items in the given order; not a copy if they already are."""
        if self.labels is None or tuple(map(tuple, self.labels)) == (tuple(rows), tuple(columns)):
            return self.costs
        if tables.is_dense(self.costs):
            return self.costs[np.ix_(*map(_moved, (rows, columns), self.labels))]
        row, column = map(_moved, self.labels, (rows, columns))
        old, shape = self.costs, (len(rows), len(columns))
        return tables.sparse(row[tables.rows_of(old)], column[old.indices], old.data, shape)


def matrix(name: str, given: Any, *, one_set: bool = False) -> Matrix:
    """Check a table. For `one_set`, the NaNs of a dense one are left to the caller."""
    try:
        return _matrix(name, frames.familiar(given), one_set)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def dense(given: Matrix, one_set: bool) -> Matrix:
    """Leave out a full table's totals, and check its labels."""
    if not given.costs.size:
        return given
    kept = totals.margins(given.name, given.costs, given.labels)
    if given.labels is None:
        return given
    rows, columns = (labels[part] for labels, part in zip(given.labels, kept, strict=True))
    for each, side in ((rows, "the rows"), (columns, "the columns")):
        spelling.warn_of_twins(each, lambda _: given.name, side)
    if sum(map(layouts.names_a_choice, columns[:FEW])) > 1:
        warn(f"{given.name}: the choices are read as costs; {layouts.BY_RANK}")
    labels = square.matched(rows, columns) if one_set else (rows, columns)
    return given._replace(costs=given.costs[kept], labels=labels)


def of_pairs(
    name: str,
    rows: Sequence[Hashable] | Coded,
    columns: Sequence[Hashable] | Coded,
    costs: Array,
    axes: Sequence[object] = (None, None),
) -> Matrix:
    """Make a sparse table from the two labels and the checked cost of each allowed pair."""
    sides = [each if isinstance(each, Coded) else coded(each, name) for each in (rows, columns)]
    (row_labels, row), (column_labels, column) = sides
    for label in filter(is_missing, (*row_labels, *column_labels)):
        raise InputError(f"a label is missing ({label})")
    if costs.dtype == object:
        raise InputError("a sparse table cannot hold integers beyond 64 bits")
    costs = costs.astype(np.float32) if costs.dtype == np.float16 else costs
    table = sparse.of_list(row, column, costs, (row_labels, column_labels))
    return Matrix(name, table, (row_labels, column_labels), tuple(axes))


def of_records(name: str, found: listing.Records) -> Matrix:
    """Make a sparse table from a list of pairs."""
    (rows, columns), (one, other, _) = found.labels, found.table.columns
    return of_pairs(name, rows, columns, found.costs, (one.name or None, other.name or None))


def coordinates(given: Any) -> tuple[Sequence[Hashable], ...]:
    """The labels of each dimension of an xarray."""
    return tuple(
        tuple(given.indexes[name].tolist()) if name in given.indexes else range(size)
        for name, size in zip(given.dims, given.shape, strict=True)
    )


def check_distinct(labels: Sequence[Hashable], place: str) -> None:
    """Refuse a label that occurs twice."""
    if len(set(labels)) < len(labels):
        label, _ = Counter(labels).most_common(1)[0]
        raise InputError(f"the label {label!r} is repeated in {place}")


def _matrix(name: str, given: Any, one_set: bool) -> Matrix:
    if hasattr(given, "tocsr"):
        return Matrix(name, sparse.of_scipy(name, given, one_set))
    if isinstance(given, Mapping):
        return _listed(name, list(given), list(given.values()), (None, None))
    labels: tuple[Sequence[Hashable], ...]
    if hasattr(given, "columns") and _lists_pairs(given):
        found = listing.records(frames.table_of(list(given), [each for _, each in given.items()]))
        return of_records(name, found)
    if hasattr(given, "columns"):
        given = _with_row_labels(given, one_set)
        labels, axes = (given.index.tolist(), given.columns.tolist()), given.axes
        names, values = tuple(axis.name for axis in axes), given.to_numpy()
        if labels == ([*range(len(given))], [f"column_{at}" for at in range(given.shape[1])]):
            return _matrix(name, values, one_set)  # polars has named the columns of an array.
    elif hasattr(given, "iloc"):
        return _listed(name, given.index, given.to_numpy(), given.index.names)
    elif hasattr(given, "coords") and given.ndim == 2:
        labels, names, values = coordinates(given), given.dims, given.values
    else:
        return Matrix(name, checked_costs(given, 2, allow_nan=one_set))

    def where(at: tuple[int, ...]) -> str:
        return f"the cost at {(labels[0][at[0]], labels[1][at[1]])}"

    if one_set and values.dtype == object:
        values = _without_marks(values)
    costs = checked_costs(values, 2, where, allow_nan=one_set)
    return dense(Matrix(name, costs, labels, names), one_set)


def _lists_pairs(frame: Any) -> bool:
    """Whether a frame has two columns of labels and a cost, the only form of a Series in polars."""
    if frame.shape[1] != 3 or not len(frame):
        return False
    are_labels = [isinstance(cell, str) and not lacks_number(cell) for cell in frame.iloc[0]]
    is_named = [names_a_cost(str(name)) for name in frame] == [False, False, True]
    is_unlabelled = frame.index.dtype.kind == "i" and len(frame) != 3
    is_named = is_named and all(dtype.kind != "f" for dtype in frame.dtypes.tolist()[:2])
    return not are_labels[2] and (are_labels[1] or (is_named and is_unlabelled))


def _with_row_labels(frame: Any, one_set: bool) -> Any:
    """A frame that has no index of its own, as none of polars has, may start with its labels."""
    height, width = frame.shape
    if width < 2 or not height or frame.index.name or frame.index.tolist() != list(range(height)):
        return frame
    name = frame.columns[0]
    is_unnamed = isinstance(name, str) and layouts.UNNAMED.fullmatch(name) is not None
    if one_set:
        holds_labels = width == height + 1 and frame.iloc[:, 0].is_unique
    else:
        holds_labels = isinstance(cell := frame.iat[0, 0], str) and not _may_be_cost(cell)
    if not (holds_labels or is_unnamed):
        if _ID.fullmatch(str(name)):
            warn(f"the column {name!r} is read as costs; if it holds labels, make it the index")
        return frame
    index = frame.iloc[:, 0].rename(None if is_unnamed else name)
    return frame.iloc[:, 1:].set_axis(index, axis=0)


def _may_be_cost(text: str) -> bool:
    """Whether it is a gap or a fraction, which a reader has left as text."""
    return lacks_number(text) or re.fullmatch(r"-?\d*[.,]\d+", text) is not None


def _without_marks(values: Array) -> Array:
    """A reader that does not know NA, as that of polars, leaves text in each column with one."""
    values = values.copy()
    for column in values.T:
        if any(isinstance(cell, str) and lacks_number(cell) for cell in column):
            with suppress(ValueError):
                column[:] = [np.nan if lacks_number(cell) else float(cell) for cell in column]
    return values


def _listed(name: str, pairs: Any, values: Any, axes: Sequence[object]) -> Matrix:
    if getattr(pairs, "nlevels", 0) == 2:
        sides = list(map(_level, pairs.levels, pairs.codes))
    elif all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        sides = [coded([pair[side] for pair in pairs], name) for side in (0, 1)]
        axes = (None, None)
    else:
        raise InputError("a Series or a dict must have two labels for each cost")
    costs = checked_costs(
        values, 1, lambda at: f"the cost at {tuple(labels[codes[at]] for labels, codes in sides)}"
    )
    rows, columns = (spelling.checked(each, "row {}".format, name) for each in sides)
    return of_pairs(name, rows, columns, costs, axes)


def _level(labels: Any, codes: Array) -> Coded:
    """One level of a pandas index, without the labels that no row has any longer."""
    used = list(dict.fromkeys(codes.tolist()))
    renumbered = np.empty(len(labels) + 1, np.int64)
    renumbered[used] = np.arange(len(used))
    known = [*labels.tolist(), None]  # pandas codes a missing label as -1.
    return Coded([known[code] for code in used], renumbered[codes])


def _moved(labels: Sequence[Hashable], among: Sequence[Hashable]) -> Array:
    index = positions(among)
    return np.array([index[label] for label in labels], np.int64)
