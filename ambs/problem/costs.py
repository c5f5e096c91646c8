"""Checks on arrays of costs: their type, their values and their size."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.problem.labels import is_missing

EXACT = 2**53
"""Float64 holds every whole number up to this."""

MAX_TRIPLES = 250_000_000

MOST_DIMENSIONS = 8

_COSTS_PER_TABLE = 250
"""However small, a table takes about the time and the memory of so many costs."""

_BLOCK = 2**16
_CONSTRUCTORS = "use ambs.Problem.from_triples, from_tuples, from_pairwise or from_points"

Locator = Callable[[tuple[int, ...]], str]
"""Says, for a message, where the cost with some index came from."""


def size_limit() -> int:
    """The most costs that are read, generated or summed into arrays."""
    given = os.environ.get("AMBS_MAX_TRIPLES") or MAX_TRIPLES
    try:
        return int(float(given))
    except (ValueError, OverflowError):
        raise InputError(f"AMBS_MAX_TRIPLES must be a number, not {given!r}") from None


def most_sets_with_tables() -> int:
    """The most sets for every two of which a table is built."""
    return math.isqrt(2 * max(size_limit(), MAX_TRIPLES) // _COSTS_PER_TABLE)


def check_size(shape: Sequence[int]) -> None:
    """Refuse an array beyond the size limit, before it is allocated."""
    if max(math.prod(shape), *shape) > size_limit():
        raise InputError(
            f"{' × '.join(map(str, shape))} costs are more than the size limit of "
            f"{size_limit():,}; set the environment variable AMBS_MAX_TRIPLES to raise it"
        )


def checked_costs(
    values: Any,
    ndim: int | None,
    where: Locator = "the cost at {}".format,
    *,
    allow_nan: bool = False,
) -> Array:
    """Give real numbers as an array, without a copy where possible, and without rounding integers.

    The dtype is a native integer or float of at most 64 bits, or object for integers beyond those.
    An `ndim` of None takes any number of dimensions that a problem can have.
    """
    if type(values) is not np.ndarray:
        _refuse_what_an_array_would_lose(values, ndim)
        if hasattr(values, "iloc"):
            values = values.to_numpy()
    try:
        costs = np.asarray(values)
    except ValueError:
        raise InputError("the costs are ragged: their rows differ in length") from None
    if costs.size == 0 and not isinstance(values, np.ndarray):
        costs = costs.reshape(costs.shape + (0,) * ((ndim or 3) - costs.ndim))
    if not (costs.ndim == ndim if ndim else 2 <= costs.ndim <= MOST_DIMENSIONS):
        wanted = ndim or f"2 to {MOST_DIMENSIONS}"
        advice = "" if ndim else f"; for a list or for pair tables, {_CONSTRUCTORS}"
        raise InputError(
            f"the costs must have {wanted} dimensions, not the shape {costs.shape}{advice}"
        )
    if ndim is None and costs.ndim == 2 and costs.dtype.kind in "SU":
        raise InputError(f"the costs hold text; for rows of labels and a cost, {_CONSTRUCTORS}")
    if costs.dtype.kind in "OSU" or (not isinstance(values, np.ndarray) and _may_be_rounded(costs)):
        costs = _from_objects(np.array(values, dtype=object), where, allow_nan)
    elif costs.dtype.kind == "b":
        costs = costs.view(np.uint8)
    elif costs.dtype.kind not in "iuf":
        raise InputError(f"the costs must be real numbers, not {costs.dtype}")
    elif costs.dtype.itemsize > 8:
        costs = _from_objects(costs, where, allow_nan)
    elif not costs.dtype.isnative:
        costs = costs.astype(costs.dtype.newbyteorder("="))
    if not allow_nan and costs.dtype.kind == "f" and costs.size and math.isnan(least(costs)):
        raise _nan_error(where(tuple(np.argwhere(np.isnan(costs))[0].tolist())))
    return costs


def least(array: Array) -> Any:
    """`array.min()` as a plain number. `argmin` starts sooner, but may copy the array."""
    return array.item(array.argmin()) if array.size <= _BLOCK else array.min(keepdims=True).item()


def greatest(array: Array) -> Any:
    """`array.max()`, in the way of `least`."""
    return array.item(array.argmax()) if array.size <= _BLOCK else array.max(keepdims=True).item()


def blocks(array: Array) -> Iterator[Array]:
    """Yield a C-ordered array in flat views that are small enough for temporary copies."""
    flat = array.ravel()
    for start in range(0, flat.size, _BLOCK):
        yield flat[start : start + _BLOCK]


def _refuse_what_an_array_would_lose(values: Any, ndim: int | None) -> None:
    if isinstance(values, str | os.PathLike):
        raise InputError(f"costs must be numbers; for a name or a file, use ambs.load({values!r})")
    if ndim is None and (any(hasattr(values, name) for name in ("collect", "columns", "tocsr"))):
        raise InputError(f"for a table, {_CONSTRUCTORS}")
    for part in _parts(values):
        if isinstance(part, np.ma.MaskedArray) and np.ma.is_masked(part):
            raise InputError(
                "the costs are masked; fill them with inf (-inf to maximise) to forbid"
            )
        if part is not values and (hasattr(part, "iloc") or hasattr(part, "coords")):
            raise InputError(
                "a list of labelled tables would lose its labels; for slices, give "
                "pandas.concat(dict(enumerate(tables))).stack(), and for pair tables, use "
                "ambs.Problem.from_pairwise"
            )


def _parts(values: Any) -> Iterator[Any]:
    """Yield the arrays and the innermost lists of nested lists."""
    if isinstance(values, list | tuple) and values and not isinstance(values[0], Real | str):
        for part in values:
            yield from _parts(part)
    else:
        yield values


def _may_be_rounded(costs: Array) -> bool:
    """Whether NumPy may have turned a list's large integers into floats."""
    return costs.dtype == np.float64 and bool((np.abs(costs[np.isfinite(costs)]) >= EXACT).any())


def _from_objects(objects: Array, where: Locator, allow_nan: bool) -> Array:
    numbers = [
        math.nan if allow_nan and is_missing(value) else _number(value, index, where)
        for index, value in np.ndenumerate(objects)
    ]
    if all(isinstance(number, int) and abs(number) < 2**63 for number in numbers):
        dtype: type = np.int64
    else:
        are_exact = all(isinstance(number, float) or float(number) == number for number in numbers)
        dtype = np.float64 if are_exact else object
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
    return InputError(f"{place} is NaN; use inf (-inf to maximise) to forbid it")
