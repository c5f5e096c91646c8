"""Pictures of a result. They need matplotlib, which is imported only when one is drawn."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ambs.arrays import Floats
from ambs.checks import check_integer
from ambs.errors import InputError
from ambs.problem import Problem
from ambs.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["matches", "progress"]

_MARKERS = "os^DvP<X>h"
_GREY = "#666666"


def progress(result: Result, ax: "Axes | None" = None, **line: Any) -> "Axes":
    """Draw a run's best cost (solid) and its bound (dashed) against time.

    Parameters
    ----------
    ax
        Where to draw, or None for a new figure. Pass the same one to compare several runs.
    **line
        Properties of the two lines, such as ``color``. A ``label`` replaces the method's name.
    """
    if not isinstance(result, Result):
        raise InputError(f"progress takes the result of solve, not a {type(result).__name__}")
    ax = _axes(ax)
    end = (result.wall_seconds, result.cost, result.bound)
    seconds, costs, bounds = np.array([*result.history, end], float).T
    name = line.pop("label", result.method)
    look = {"where": "post", "marker": "o", "markevery": [-1]} | line
    (drawn,) = ax.step(seconds, costs, label=f"{name}: cost", **look)
    if result.bound is not None:
        look |= {"color": drawn.get_color(), "marker": "", "linestyle": "--"}
        ax.step(seconds, bounds, label=f"{name}: bound", **look)
    ax.update_datalim([(result.wall_seconds / 10, result.cost)])  # Less has crowded ticks.
    ax.set(xscale="log", xlabel="seconds", ylabel="total cost")
    _legend(ax, ax.get_lines())
    return ax


def matches(
    problem: Problem,
    result: Result,
    ax: "Axes | None" = None,
    *,
    dimensions: Sequence[int] | None = None,
) -> "Axes":
    """Draw the points of a problem, and join those of each match. A point in no match is hollow.

    Parameters
    ----------
    problem
        One made by `Problem.from_points`.
    ax
        Where to draw, or None for a new figure.
    dimensions
        One or two of the points' coordinates, counted from 0; by default the first two. With one,
        each set has a line of its own.
    """
    places = _places(problem, dimensions)
    if not isinstance(result, Result) or [*map(list, result.labels)] != [
        *map(list, problem.labels)
    ]:
        raise InputError("matches takes a problem and then a result of solving that problem")
    ax = _axes(ax)
    from matplotlib.collections import LineCollection

    is_flat = places[0].shape[1] == 1
    if is_flat:
        places = [np.insert(each, 1, at, axis=1) for at, each in enumerate(places)]
        ax.set_yticks(range(len(places)), problem.sets, parse_math=False)
        ax.set_ylim(len(places) - 0.5, -0.5)
    else:
        ax.set_aspect("equal", adjustable="datalim")

    set_of = np.arange(len(problem.shape)) % len(places)
    segments: list[tuple[Floats, Floats]] = []
    for row in result.tuples.tolist():
        members = [places[at][item] for at, item in zip(set_of, row, strict=True) if item >= 0]
        segments += itertools.pairwise(members) if is_flat else itertools.combinations(members, 2)
    ax.add_collection(LineCollection(segments, colors=_GREY, linewidths=0.8, zorder=1))

    keys = []
    for at, (name, points) in enumerate(zip(problem.sets, places, strict=True)):
        is_matched = np.isin(np.arange(len(points)), result.tuples[:, set_of == at])
        look: dict[str, Any] = {"marker": _MARKERS[at % len(_MARKERS)], "ms": 4.5, "linestyle": ""}
        keys += ax.plot(*points[is_matched].T, label=name, **look)
        ax.plot(*points[~is_matched].T, color=keys[-1].get_color(), fillstyle="none", **look)
    if not is_flat:
        _legend(ax, keys, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def _places(problem: Problem, dimensions: Sequence[int] | None) -> list[Floats]:
    """Each set's points, in the chosen coordinates."""
    points = problem.points if isinstance(problem, Problem) else None
    if points is None:
        raise InputError("matches needs a problem with points, as Problem.from_points makes")
    count = points[0].shape[1]
    chosen = range(min(count, 2)) if dimensions is None else np.ravel(dimensions).tolist()
    if len(chosen) not in (1, 2):
        raise InputError(f"dimensions must be one or two numbers, not {dimensions!r}")
    for dimension in chosen:
        check_integer("each of dimensions", dimension, least=0, most=count - 1)
    return [np.asarray(each, float)[:, chosen] for each in points[: len(problem.sets)]]


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("ambs.plot needs matplotlib; run: pip install matplotlib") from None
    return pyplot.subplots(layout="constrained")[1]


def _legend(ax: "Axes", lines: Sequence[Any], **place: Any) -> None:
    """Show the labels as they are, though a name begins with ``_`` or holds ``$``."""
    named = [line for line in lines if not line.get_label().startswith("_child")]
    legend = ax.legend(named, [""] * len(named), frameon=False, **place)
    for text, line in zip(legend.get_texts(), named, strict=True):
        text.set(text=line.get_label(), parse_math=False)
