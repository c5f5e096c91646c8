"""The labels of items: how they are numbered, and how a user's spelling finds one."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Ints
from ambs.errors import InputError


class Coded(NamedTuple):
    """A column of labels: the distinct ones as they first appear, and the index of each row's."""

    labels: Sequence[Hashable]
    codes: Ints


class Numerals(Coded):
    """Labels of digits that come in their natural order, which spares a long list every check."""


def coded(column: Sequence[Hashable], name: str) -> Coded:
    """Number a column's labels."""
    try:
        labels = list(dict.fromkeys(column))
    except TypeError as error:
        raise InputError(f"a label of {name} is neither text nor a number: {error}") from None
    index = positions(labels)
    return Coded(labels, np.fromiter(map(index.__getitem__, column), np.int64, len(column)))


def positions(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    """The index of each label."""
    return {label: at for at, label in enumerate(labels)}


def in_natural_order(labels: Iterable[Any]) -> tuple[Hashable, ...]:
    """The distinct labels: in numeric order if all are numbers, else as they first appear."""
    distinct = list(dict.fromkeys(labels))
    kinds = set(map(type, distinct))
    if all(issubclass(kind, int | float | np.number) for kind in kinds):
        distinct.sort()
    elif all(issubclass(kind, str) for kind in kinds) and all(map(str.isdecimal, distinct)):
        distinct.sort(key=float)
    return tuple(distinct)


def finder(labels: Sequence[Hashable]) -> dict[Hashable, int]:
    """The index of each label and of its text. See `find`."""
    return positions(map(str, labels)) | positions(labels)


def find(label: Hashable, index: dict[Hashable, int]) -> int | None:
    """Look up a label in a `finder`. 7 finds "7" and "7" finds 7, unless both are labels."""
    return index.get(label, index.get(str(label)))


def is_missing(label: Any) -> bool:
    """None, or a value that does not equal itself: NaN, NaT and pandas's NA."""
    return label is None or not isinstance(same := label == label, bool | np.bool_) or not same
