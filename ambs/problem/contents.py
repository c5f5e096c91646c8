"""What a problem holds, once it is checked."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from ambs.arrays import Array, Floats, Ints
from ambs.problem.sources import MISSING, Grid, Source

_LETTERS = "ijklmnopqrstuvwxyz"

_MOST_LISTED_SETS = 20
"""The sizes of more sets would not fit a line."""


class Origin(NamedTuple):
    """Where the items stand in the user's table of points.

    Attributes
    ----------
    table_index
        The table's own pandas index, of all its rows.
    rows
        For each item, set after set, the position of its row.
    table
        For a file, which the user does not hold, a function that gives all its rows and columns as
        a DataFrame.
    columns
        The names of the coordinates.
    """

    table_index: Any
    rows: Ints
    table: Callable[[], Any] | None = None
    columns: tuple[str, ...] = ()


class Contents(NamedTuple):
    """A source of costs, and what `Problem` says of its attributes of the same names."""

    source: Source
    labels: tuple[Sequence[Hashable], ...]
    axes: tuple[str, ...]
    one_set: bool = False
    dummy: tuple[int, ...] | None = None
    points: tuple[Floats, ...] | None = None
    defaults: Mapping[str, Any] = MappingProxyType({})
    teams: int | None = None
    threshold: float | None = None
    origin: Origin | None = None


def of_cube(costs: Array) -> Contents:
    """Label the items of a checked array, of any number of dimensions, with their indices."""
    source = Grid(costs, (MISSING,) * costs.ndim)
    return Contents(source, tuple(map(range, costs.shape)), plain_axes(costs.ndim))


def plain_axes(count: int) -> tuple[str, ...]:
    """The names i, j, k, l, ..., or numbered ones where the letters run out."""
    if count <= len(_LETTERS):
        return tuple(_LETTERS[:count])
    return tuple(f"set{number}" for number in range(1, count + 1))


def shape_in_words(shape: Sequence[int], axes: Sequence[str] | None = None) -> str:
    """The size of each set, with its name if given; or the range of sizes, if the sets are many."""
    if len(shape) > _MOST_LISTED_SETS:
        least, most = min(shape), max(shape)
        return f"{len(shape):,} sets of {least:,}" + f" to {most:,}" * (least < most)
    if axes is None:
        return " × ".join(map(str, shape))
    return " × ".join(f"{n} {axis}" for n, axis in zip(shape, axes, strict=True))


def axis_names(given: Sequence[object]) -> tuple[str, ...]:
    """The user's names if, with ``cost``, they can head columns; otherwise i, j, k, ..."""
    names = tuple("" if name is None or isinstance(name, int) else str(name) for name in given)
    return names if len(set(names) - {"", "cost"}) == len(names) else plain_axes(len(names))
