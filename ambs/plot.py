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
from ambs.signatures import plain_signature

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["matches", "progress"]

_MARKERS = "os^DvP<X>h"
_GREY = "#666666"

_LIKE_SCALES = 4
"""Two coordinates are drawn to one scale if neither spreads this many times as far as the other."""

_MOST_NAMED_SETS = 15
"""A longer legend would not fit beside the picture."""

_LONG_RUN, _MANY_DECADES = 20, 1000
"""Time is on a log scale if it spans the first factor. Past the second, only decades get ticks."""


@plain_signature
def progress(result: Result, ax: "Axes | None" = None, **line: Any) -> "Axes":
    """Draw a run's best cost (solid) and its bound (dashed) against time.

    Parameters
    ----------
    ax
        Where to draw, or None for a new figure. Pass the same one to compare several runs.
    **line
        Properties of the two lines, such as ``color``. A ``label`` replaces the method's name.

    Returns
    -------
    matplotlib.axes.Axes
        The picture. It starts at the first solution or bound, and a long run has a log scale.

    Examples
    --------
    >>> import ambs
    >>> result = ambs.solve(ambs.load("bs_10_1"))
    >>> ax = ambs.plot.progress(result)
    >>> [line.get_label() for line in ax.get_lines()]
    ['dual: cost', 'dual: bound']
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
    _scale_time(ax)
    ax.set(xlabel="seconds", ylabel="total cost")
    _legend(ax, ax.get_lines())
    return ax


@plain_signature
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

    Returns
    -------
    matplotlib.axes.Axes
        The picture, with the columns' names on its axes. These have one scale only if the points
        spread about as far along both.

    Examples
    --------
    >>> import ambs
    >>> table = {"arm": ["drug", "diet", "diet"], "age": [50, 31, 52], "bmi": [24, 30, 25]}
    >>> problem = ambs.Problem.from_points(table, "arm", ["age", "bmi"])
    >>> ax = ambs.plot.matches(problem, ambs.solve(problem))
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('age', 'bmi')
    """
    places, names = _places(problem, dimensions)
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
    elif _have_like_scales(np.concatenate(places)):
        ax.set_aspect("equal", adjustable="datalim")
    for name, axis in zip(names, (ax.xaxis, ax.yaxis), strict=False):
        axis.set_label_text(name, parse_math=False)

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
    if not is_flat and 1 < len(keys) <= _MOST_NAMED_SETS:
        _legend(ax, keys, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def _scale_time(ax: "Axes") -> None:
    """Fit the time axis to every run that is drawn, with a few short labels."""
    from matplotlib import ticker

    first, last = ax.dataLim.intervalx
    if last >= _LONG_RUN * first > 0:
        ax.set_xscale("log")
        steps = (1.0, 3.0) if last < _MANY_DECADES * first else (1.0,)
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    else:
        ax.set_xscale("linear")
        ax.xaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.autoscale_view()


def _places(problem: Problem, dimensions: Sequence[int] | None) -> tuple[list[Floats], list[str]]:
    """Each set's points in the chosen coordinates, and the names of these."""
    points = problem.points if isinstance(problem, Problem) else None
    if points is None:
        raise InputError("matches needs a problem with points, as Problem.from_points makes")
    count = points[0].shape[1]
    chosen = range(min(count, 2)) if dimensions is None else np.ravel(dimensions).tolist()
    if len(chosen) not in (1, 2):
        raise InputError(f"dimensions must be one or two numbers, not {dimensions!r}")
    for dimension in chosen:
        check_integer("each of dimensions", dimension, least=0, most=count - 1)
    columns = problem._origin.columns if problem._origin else ()
    names = [str(columns[at]) if columns else f"coordinate {at}" for at in chosen]
    return [np.asarray(each, float)[:, chosen] for each in points[: len(problem.sets)]], names


def _have_like_scales(points: Floats) -> bool:
    spreads = np.ptp(points, axis=0) if len(points) else np.zeros(2)
    return bool(spreads.max() <= _LIKE_SCALES * spreads.min())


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
