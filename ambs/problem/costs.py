"""Checks on arrays of costs: their type, their values and their size."""

import math
import os
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError

EXACT = 2**53
"""Float64 holds every whole number up to this."""

MAX_TRIPLES = 250_000_000

Locator = Callable[[tuple[int, ...]], str]
"""Says, for a message, where the cost with some index came from."""


def size_limit() -> int:
    """The most triples that are read, generated or summed into an array."""
    given = os.environ.get("AMBS_MAX_TRIPLES") or MAX_TRIPLES
    try:
        return int(float(given))
    except (ValueError, OverflowError):
        raise InputError(f"AMBS_MAX_TRIPLES must be a number, not {given!r}") from None


def check_size(shape: Sequence[int]) -> None:
    """Refuse a cube beyond the size limit, before it is allocated."""
    if max(math.prod(shape), *shape) > size_limit():
        raise InputError(
            f"{' × '.join(map(str, shape))} triples are more than the size limit of "
            f"{size_limit():,}; set the environment variable AMBS_MAX_TRIPLES to raise it"
        )


def checked_costs(values: Any, ndim: int, where: Locator = "the cost at {}".format) -> Array:
    """Give real numbers as an array, without a copy where possible, and without rounding integers.

    The dtype is an integer or a float of at most 64 bits, or object for integers beyond those.
    """
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        raise InputError("the costs are masked; fill them with inf (-inf to maximise) to forbid")
    if isinstance(values, str | os.PathLike):
        raise InputError(f"costs must be numbers; for a name or a file, use ambs.load({values!r})")
    if ndim == 3 and hasattr(values, "columns"):
        raise InputError("for a table, use ambs.Problem.from_triples or ambs.Problem.from_pairwise")
    try:
        costs = np.asarray(values)
    except ValueError:
        raise InputError("the costs are ragged: their rows differ in length") from None
    if costs.size == 0 and costs.ndim < ndim and not isinstance(values, np.ndarray):
        costs = costs.reshape(costs.shape + (0,) * (ndim - costs.ndim))
    if costs.ndim != ndim:
        raise InputError(f"the costs must have {ndim} dimensions, not the shape {costs.shape}")
    if costs.dtype.kind in "OSU" or (not isinstance(values, np.ndarray) and _may_be_rounded(costs)):
        costs = _from_objects(np.array(values, dtype=object), where)
    elif costs.dtype.kind == "b":
        costs = costs.view(np.uint8)
    elif costs.dtype.kind not in "iuf":
        raise InputError(f"the costs must be real numbers, not {costs.dtype}")
    elif costs.dtype.itemsize > 8:
        costs = _from_objects(costs, where)
    if costs.dtype.kind == "f" and costs.size and np.isnan(costs.min()):
        raise _nan_error(where(tuple(np.argwhere(np.isnan(costs))[0].tolist())))
    return costs


def _may_be_rounded(costs: Array) -> bool:
    """Whether NumPy may have turned a list's large integers into floats."""
    return costs.dtype == np.float64 and bool((np.abs(costs[np.isfinite(costs)]) >= EXACT).any())


def _from_objects(objects: Array, where: Locator) -> Array:
    numbers = [_number(value, index, where) for index, value in np.ndenumerate(objects)]
    if all(isinstance(number, int) and abs(number) < 2**63 for number in numbers):
        dtype: type = np.int64
    else:
        dtype = np.float64 if all(float(number) == number for number in numbers) else object
    return np.array(numbers, dtype).reshape(objects.shape)


def _number(value: Any, index: tuple[int, ...], where: Locator) -> float:
    if not isinstance(value, Real | Decimal | np.bool_):
        raise InputError(f"{where(index)} is {value!r}, which is not a real number")
    try:
        nearest = float(value)
    except OverflowError:
        nearest = math.inf
    if math.isnan(nearest):
        raise _nan_error(where(index))
    if math.isinf(nearest) and value != nearest:
        raise InputError(f"{where(index)} is too large for a 64-bit float")
    return int(value) if isinstance(value, Integral) else nearest


def _nan_error(place: str) -> InputError:
    return InputError(f"{place} is NaN; use inf (-inf to maximise) to forbid a triple")
