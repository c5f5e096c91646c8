"""Problems given as rows of three labels and a cost."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ambs.arrays import Array, Ints
from ambs.errors import InputError
from ambs.problem.contents import AXES, Contents, Listing, axis_names
from ambs.problem.costs import checked_costs


def of_table(table: Any) -> Contents:
    """Check a DataFrame, an array or an iterable of rows."""
    names, columns = _frame_columns(table) if hasattr(table, "iloc") else (AXES, _columns(table))
    costs = checked_costs(columns[3], 1, lambda index: f"the cost in row {index[0]}")
    return of_columns(columns[:3], costs, names, "row {}".format)


def of_columns(
    columns: Sequence[Sequence[Hashable]],
    costs: Array,
    names: Sequence[object],
    place: Callable[[int], str],
) -> Contents:
    """Number the labels and sort the triples. `place` says where a row came from."""
    axes = axis_names(names)
    numbered = [_numbered(*column, place) for column in zip(columns, axes, strict=True)]
    labels = tuple(distinct for distinct, _ in numbered)
    triples = np.column_stack([indices for _, indices in numbered])
    order = np.lexsort(triples.T[::-1])
    triples, costs = triples[order], costs[order]

    is_new = np.ones(len(costs), bool)
    is_new[1:] = (triples[1:] != triples[:-1]).any(axis=1)
    clashes = np.flatnonzero(~is_new[1:] & (costs[1:] != costs[:-1]))
    if clashes.size:
        at = clashes[order[clashes + 1].argmin()]
        triple = tuple(column[order[at]] for column in columns)
        raise InputError(
            f"{place(order[at + 1])}: the triple {triple} is listed twice with different costs: "
            f"{costs[at + 1]} here and {costs[at]} in {place(order[at])}"
        )
    shape = tuple(map(len, labels))
    if math.prod(shape) >= 2**63:
        raise InputError(f"too many different labels: {' × '.join(map(str, shape))}")
    if is_new.sum() == math.prod(shape):
        return Contents(costs[is_new].reshape(shape), labels, axes)
    return Contents(Listing(triples[is_new], costs[is_new]), labels, axes)


def _frame_columns(frame: Any) -> tuple[Sequence[object], list[Any]]:
    if frame.ndim != 2 or frame.shape[1] != 4:
        raise InputError(f"the table needs 4 columns, three labels and a cost; it is {frame.shape}")
    names = frame.columns.tolist()
    cost = next((at for at, name in enumerate(names) if str(name).strip().lower() == "cost"), 3)
    others = [at for at in range(4) if at != cost]
    columns = [frame.iloc[:, at].tolist() for at in others]
    return [names[at] for at in others], [*columns, frame.iloc[:, cost].to_numpy()]


def _columns(table: Any) -> list[Any]:
    try:
        rows = [tuple(row) for row in (table.tolist() if isinstance(table, np.ndarray) else table)]
    except TypeError:
        raise InputError("the table must be rows of three labels and a cost") from None
    for at, row in enumerate(rows):
        if len(row) != 4:
            raise InputError(f"row {at} has {len(row)} values, not three labels and a cost")
    return [[row[at] for row in rows] for at in range(4)]


def _numbered(
    column: Sequence[Hashable], axis: str, place: Callable[[int], str]
) -> tuple[tuple[Hashable, ...], Ints]:
    """The distinct labels, in numeric order if all are numbers, and the index of each row's."""
    try:
        labels: list[Any] = list(dict.fromkeys(column))
    except TypeError as error:
        raise InputError(f"a label of {axis} is neither text nor a number: {error}") from None
    for label in filter(_is_missing, labels):
        row = next(at for at, each in enumerate(column) if each is label)
        raise InputError(
            f"{place(row)}: the label of {axis} is missing ({label}); if pandas read the text NA "
            "as missing, use ambs.load(path)"
        )
    if all(isinstance(label, int | float | np.number) for label in labels):
        labels.sort()
    elif all(isinstance(label, str) and label.isdecimal() for label in labels):
        labels.sort(key=float)
    index = {label: at for at, label in enumerate(labels)}
    return tuple(labels), np.fromiter(map(index.__getitem__, column), np.int64, len(column))


def _is_missing(label: Any) -> bool:
    """None, or a value that does not equal itself: NaN, NaT and pandas's NA."""
    return label is None or not isinstance(same := label == label, bool | np.bool_) or not same
