"""Problems given as one array of all costs."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.problem.columns import SAMPLE, of_numbers
from ambs.problem.contents import Contents, axis_names, of_cube
from ambs.problem.costs import MOST_DIMENSIONS, checked_costs
from ambs.problem.labels import find, finder
from ambs.problem.matrices import check_distinct, coordinates
from ambs.problem.sources import MISSING, Grid


def of_array(given: Any, dummy: Any = None) -> Contents:
    """Check an array, a nested list, or an xarray with its labels."""
    if hasattr(given, "coords") and hasattr(given, "dims"):
        labels = coordinates(given)
        for each, name in zip(labels, given.dims, strict=True):
            check_distinct(each, f"the dimension {name}")
        contents = of_cube(checked_costs(given.values, None))
        contents = contents._replace(labels=labels, axes=axis_names(given.dims))
    else:
        costs = checked_costs(given, None)
        _warn_of_list(costs)
        contents = of_cube(costs)
    return with_dummy(contents, dummy)


def with_dummy(contents: Contents, dummy: Any) -> Contents:
    """Let an index of an array mean no member: one for all sets, or one (or None) for each."""
    if dummy is None:
        return contents
    slots = len(contents.axes)
    each = list(dummy) if isinstance(dummy, list | tuple | np.ndarray) else [dummy] * slots
    if len(each) != slots or all(index is None for index in each):
        raise InputError(f"dummy must be one index, or one for each of the {slots} sets")
    indices = tuple(map(_index, each, contents.labels, contents.axes))
    costs = contents.source.expanded(tuple(map(len, contents.labels)))
    return contents._replace(source=Grid(costs, indices), dummy=indices)


def _warn_of_list(costs: Array) -> None:
    """Rows of indices and a cost are a matrix too, and would be solved as one."""
    if costs.ndim != 2 or not 3 <= costs.shape[1] <= min(MOST_DIMENSIONS + 1, len(costs) - 1):
        return
    indices = costs[:SAMPLE, :-1].astype(float)
    are_indices = all(of_numbers("", column).is_index for column in indices.T)
    if are_indices and len(np.unique(indices, axis=0)) == len(indices):
        warnings.warn(
            "the array is taken as the costs of two sets, its rows and its columns; if each row "
            "holds indices and a cost, use ambs.Problem.from_tuples",
            stacklevel=5,
        )


def _index(dummy: Any, labels: Sequence[Hashable], axis: str) -> int:
    if dummy is None:
        return MISSING
    if isinstance(dummy, Hashable) and not isinstance(dummy, bool):
        if (found := find(dummy, finder(labels))) is not None:
            return found
        if isinstance(dummy, int | np.integer) and -len(labels) <= dummy < len(labels):
            return int(dummy) % len(labels)
    raise InputError(f"the dummy {dummy!r} is not an index of {axis}, which has {len(labels)}")
