"""Tuples as single integers, and the two forms in which every kernel here is compiled.

A *key* is one int64: a tuple's value in the high bits, and what names its columns in the low bits.
So a row's minimum is a branch-free scan, and the winning key names its own columns.

In the *narrow* form, a tuple has two columns and the key holds them. In the *wide* form, the key
holds an index into an array of columns. Kernels take an argument `wide`, which is None for the
narrow form, and numba compiles each form apart: three sets pay nothing for the general case.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from ambs.arrays import Array, Ints
from ambs.kernels.jit import inner_kernel

SPAN = 2**20
"""Costs are scaled so that the range of interest has this many steps."""
MAX_PRICE = 6 * SPAN
MAX_VALUE = 16 * SPAN
"""A value less two prices stays within the 26 bits above a narrow key's columns."""

_COLUMN_BITS = 19
_COLUMN_MASK = 2**_COLUMN_BITS - 1
_NARROW_SHIFT = 2 * _COLUMN_BITS
_WIDE_SHIFT = 29
_INDEX_MASK = 2**_WIDE_SHIFT - 1
_NO_COUNTING: Any = {"_nrt": False}


def is_narrow(width: int, columns: int) -> bool:
    """Whether tuples of this width, on this many columns, fit the narrow form."""
    return width == 2 and columns <= _COLUMN_MASK


def pack(values: Array, columns: Ints, narrow: bool) -> tuple[Ints, Ints | None]:
    """Make keys from values, which are rounded towards zero. Returns them, and their `wide`."""
    keys = values.astype(np.int64)
    if narrow:
        return keys << _NARROW_SHIFT | columns[:, 0] << _COLUMN_BITS | columns[:, 1], None
    return keys << _WIDE_SHIFT | np.arange(len(keys)), columns.astype(np.uint32, order="C")


def tell_apart(keys: Ints, row: Ints) -> None:
    """Lower by one the value of a narrow key that equals another in its row.

    That can only be a skip, and a tuple of the row's item alone.
    """
    bare = np.flatnonzero(keys & (2**_NARROW_SHIFT - 1) == 0)
    if len(bare) > 1:
        first, second = bare[:-1], bare[1:]
        keys[second[(row[first] == row[second]) & (keys[first] == keys[second])]] -= (
            1 << _NARROW_SHIFT
        )


def _by_form(narrow: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Give a kernel-only function another body for when its first argument is None."""

    def define(general: Callable[..., Any]) -> Callable[..., Any]:
        @overload(general, jit_options=_NO_COUNTING, strict=False)
        def choose(*given: Any) -> Callable[..., Any]:
            return narrow if isinstance(given[0], types.NoneType) else general

        return general

    return define


@_by_form(lambda wide, columns: 2)
def width_of(wide: Any, columns: Any) -> int:
    """The length of a line of `columns`: a constant in the narrow form, so that loops unroll."""
    return int(columns.shape[1])


@_by_form(lambda wide: _NARROW_SHIFT)
def shift_of(wide: Any) -> int:
    """Where a key's value begins."""
    return _WIDE_SHIFT


@_by_form(lambda wide, key, side: (key >> _COLUMN_BITS * (1 - side)) & _COLUMN_MASK)
def column_of(wide: Any, key: int, side: int) -> int:
    """One of a key's ``width_of(wide, wide)`` columns."""
    return np.int64(wide[key & _INDEX_MASK, side])  # type: ignore[return-value]


@_by_form(
    lambda wide, value, index, columns, number: (
        value << _NARROW_SHIFT | number[columns[0]] << _COLUMN_BITS | number[columns[1]]
    )
)
def new_key(wide: Any, value: int, index: int, columns: Ints, number: Ints) -> int:
    """Make the key of the tuple at `index`, with each column ``c`` renumbered as ``number[c]``."""
    for side in range(len(columns)):
        wide[index, side] = number[columns[side]]
    return value << _WIDE_SHIFT | index


@inner_kernel
def priced(wide: Any, key: int, shifted: Ints) -> int:
    """The key less the prices of its columns, which `shifted` holds in line with its value."""
    total = key
    for side in range(width_of(wide, wide)):
        total -= shifted[np.uintp(column_of(wide, key, side))]
    return total
