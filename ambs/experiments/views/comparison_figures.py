"""Figures of the comparison."""

import itertools
import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ambs.experiments.views import frames, style
from ambs.experiments.views.comparison import contenders
from ambs.experiments.views.style import Plot

_SILENT = ("milp", "assign3d", "kap")
"""Methods that report nothing until they return."""

_LINEAR_BELOW = 0.1
"""Percentages are on a logarithmic axis, but for a linear stretch that reaches 0."""

_FAMILIES_ACROSS = 6


def scaling(runs: pd.DataFrame) -> Plot:
    """Time and cost against n, for the families that come in several sizes."""
    chosen = _taken(runs)
    is_series = chosen.groupby("family")["n"].transform("nunique") > 1
    chosen = chosen[is_series] if is_series.any() else chosen
    families = chosen.groupby("family", sort=False)
    bands = math.ceil(len(families) / _FAMILIES_ACROSS)
    across = math.ceil(len(families) / bands)
    size = (max(2.1, 7 / across), 2.4)
    figure, panels = style.panels(2 * bands * across, across, size, sharey="row")
    # A family has two panels, one above the other.
    pairs = [
        (panels[at], panels[at + across]) for at in range(len(panels)) if at // across % 2 == 0
    ]
    for (times, costs), (family, group) in zip(pairs, families, strict=False):
        times.axhline(group["time_limit"].max(), color=style.GREY, linestyle=":", linewidth=1)
        for solver, own in group.groupby("solver", sort=False):
            by_size = own.groupby("n")
            proved = by_size["proved"].all()
            seconds = own["wall_seconds"].mask(own["status"] == "out_of_memory")
            _line(times, seconds.groupby(own["n"]).mean(), proved, solver)
            _line(costs, by_size["percent"].agg(frames.whole_mean), proved, solver)
            _mark_unsolved(costs, own, "n")
        times.sharex(costs)
        times.set(title=family, yscale="log")
        times.tick_params(labelbottom=False)
        costs.set_xlabel("n")
        costs.set_xscale("log" if group["n"].max() > 10 * group["n"].min() else "linear")
        sizes = group["n"].unique()
        costs.set_xticks(sizes, map(str, sizes))
        costs.set_xticks([], minor=True)
    for spare in itertools.chain.from_iterable(pairs[len(families) :]):
        spare.remove()
    for times, costs in pairs[::across]:
        times.set_ylabel("wall time (s)")
        style.plain_ticks(times.yaxis)
        _percent_axis(costs, chosen["percent"].max())
    limit = style.key("time limit", color=style.GREY, linestyle=":", linewidth=1)
    style.legend(figure, [*_keys(chosen), limit])
    _explain_markers(figure, chosen)
    return figure


def curves(runs: pd.DataFrame) -> Plot:
    """The best cost so far against time."""
    chosen = _taken(runs)
    largest = chosen.loc[chosen.groupby("family", sort=False)["n"].idxmax(), ["instance", "seed"]]
    shown = largest.merge(chosen)
    figure, panels = style.panels(len(largest), 3 if len(largest) < 10 else 4, (3.2, 2.5))
    for panel, (name, group) in zip(panels, shown.groupby("shown", sort=False), strict=True):
        highest = 0.0
        for _, run in group[group["excess"].notna()].iterrows():
            steps = _steps(run)
            panel.step(
                steps.index, steps, where="post", **(style.look(run["solver"]) | {"marker": ""})
            )
            _line(panel, steps.tail(1), np.array([run["proved"]]), run["solver"])
            highest = max(highest, steps.max())
        for _, own in group.groupby("solver"):
            _mark_unsolved(panel, own, "wall_seconds")
        panel.axvline(group["time_limit"].max(), color=style.GREY, linestyle=":", linewidth=1)
        panel.set(title=name, xscale="log", xlabel="wall time (s)")
        panel.set_xlim(left=min(panel.get_xlim()[0], group["time_limit"].max() / 10))
        style.plain_ticks(panel.xaxis)
        _percent_axis(panel, highest)
    limit = style.key("time limit", color=style.GREY, linestyle=":", linewidth=1)
    style.legend(figure, [*_keys(chosen), limit])
    _explain_markers(figure, shown)
    _note_silent_solvers(figure, chosen)
    return figure


def profile(runs: pd.DataFrame) -> Plot:
    """Dolan and Moré's performance profiles."""
    chosen = contenders(runs)
    figure, panels = style.panels(2, 2, (4.6, 3.2), sharey=True)
    goals = {"to_best": "reaching the best cost found", "to_proof": "proving the optimum"}
    for panel, (measure, goal) in zip(panels, goals.items(), strict=True):
        factors = factors_of(chosen, measure)
        end = 2 * max([5, *factors.to_numpy()[np.isfinite(factors)]])
        for solver in chosen["solver"].unique():
            grid = np.unique([1, *factors[solver][np.isfinite(factors[solver])], end])
            share = [100 * (factors[solver] <= factor).mean() for factor in grid]
            panel.step(
                grid, share, where="post", markevery=[-1], clip_on=False, **style.look(solver)
            )
        panel.set(title=goal, xscale="log", xlim=(1, end), ylim=(-2, 102))
        panel.set_xlabel("time, as a multiple of the fastest solver's")
        style.plain_ticks(panel.xaxis)
    panels[0].set_ylabel("instances (%)")
    style.legend(figure, _keys(chosen))
    _note_silent_solvers(figure, chosen)
    if (chosen["status"] == "refused").any():
        style.footnote(figure, "An instance that a solver refuses counts as not done.")
    if chosen["stand_in"].any():
        style.footnote(figure, "The Crama–Spieksma instances include stand-ins.")
    return figure


def factors_of(chosen: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Each solver's time over the fastest on each instance; infinite where it fails."""
    times = chosen.pivot(index=["instance", "seed"], columns="solver", values=measure)
    return times.div(times.min(axis=1), axis=0).fillna(np.inf)


def _taken(runs: pd.DataFrame) -> pd.DataFrame:
    """The contenders, but for those that refused their instance."""
    chosen = contenders(runs)
    taken = chosen[chosen["status"] != "refused"]
    return taken if len(taken) else chosen


def _steps(run: pd.Series) -> pd.Series:
    """Percent above the best cost, by the time at which it was reached, up to the run's end."""
    costs = {at: cost for at, cost, _ in run["history"] if cost is not None}
    steps = pd.Series(costs | {run["wall_seconds"]: run["cost"]}, dtype=float)
    return frames.percent((steps - run["best"]).abs(), pd.Series(run["best"], steps.index))


def _line(panel: Axes, values: pd.Series, proved: pd.Series, solver: str) -> None:
    """Plot a line whose markers are filled where the optimum is proved."""
    look = style.look(solver)
    panel.plot(values, **look, markerfacecolor="white")
    panel.plot(values[proved], **look, linestyle="")


def _mark_unsolved(panel: Axes, own: pd.DataFrame, along: str) -> None:
    places = own.loc[own["excess"].isna(), along]
    look = style.look(own["solver"].iloc[0]) | {"marker": "x", "linestyle": "", "clip_on": False}
    if len(places):
        panel.plot(
            places,
            [1] * len(places),
            transform=panel.get_xaxis_transform(),
            markeredgewidth=1.6,
            **look,
        )


def _percent_axis(panel: Axes, highest: float) -> None:
    panel.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.6)
    panel.set_ylim(-0.4 * _LINEAR_BELOW, 3 * max(highest, 1) if np.isfinite(highest) else None)
    panel.set_ylabel("cost above the best (%)")
    style.plain_ticks(panel.yaxis)


def _keys(chosen: pd.DataFrame) -> list[Line2D]:
    return [
        style.key(style.name(solver), **style.look(solver)) for solver in chosen["solver"].unique()
    ]


def _explain_markers(figure: Plot, shown: pd.DataFrame) -> None:
    cross = " A cross at the top: no solution, or one that matches fewer items."
    cross = cross if shown["short"].any() else " A cross at the top: no solution."
    unsolved = cross if shown["excess"].isna().any() else ""
    style.footnote(figure, f"A filled marker: proved optimal. A hollow one: not proved.{unsolved}")


def _note_silent_solvers(figure: Plot, chosen: pd.DataFrame) -> None:
    silent = chosen.loc[chosen["method"].isin(_SILENT), "solver"].unique()
    if names := ", ".join(map(style.name, silent)):
        style.footnote(figure, f"{names}: only the last solution is seen, when the run ends.")
