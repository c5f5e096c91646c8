"""Figures from the runs of Tables 1 and 2."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ambs.experiments.views import frames, style
from ambs.experiments.views.style import Plot

_PAPER: dict[str, Any] = {
    "linestyle": "--",
    "linewidth": 1.1,
    "markerfacecolor": "white",
    "markersize": 4,
}


def tuning_cost(runs: pd.DataFrame) -> Plot:
    """Cost against width."""
    figure, panels = _tuning(runs, "cost", "mean cost")
    tuning, paper = frames.tuning_runs(runs), frames.paper_table(1)
    for panel, (row, group) in zip(panels, tuning.groupby("row", sort=False), strict=True):
        panel.axhline(group["optimum"].mean(skipna=False), color=style.GREY, linestyle=":")
        if not group["stand_in"].any():
            theirs = paper[paper["instance"] == row]
            panel.plot(theirs["width"], theirs["cost"], color="black", marker="o", **_PAPER)
        low, high = panel.get_ylim()
        if group["cost"].max() == group["cost"].min() == group["best"].min():
            panel.set_ylim(group["best"].min() - 1, group["best"].min() + 1)
            panel.locator_params(axis="y", integer=True)
        elif high - low < 0.5:
            panel.set_ylim((low + high) / 2 - 0.25, (low + high) / 2 + 0.25)
    keys = [
        style.key("paper", color="black", marker="o", **_PAPER),
        style.key("optimum", color=style.GREY, linestyle=":"),
    ]
    style.legend(figure, [*_tuning_keys(), *keys])
    return figure


def tuning_time(runs: pd.DataFrame) -> Plot:
    """Time against width."""
    figure, panels = _tuning(runs, "cpu_seconds", "mean CPU time (s)")
    for panel in panels:
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    style.legend(figure, _tuning_keys())
    return figure


def solvers_by_size(runs: pd.DataFrame) -> Plot:
    """Cost and time against n."""
    figure, (costs, times) = style.panels(2, 2, (4.6, 3.2))
    ours, paper = frames.study(runs, "table2"), frames.paper_table(2)
    optima = ours.groupby("n")["best"].mean()
    for solver, group in ours.groupby("solver"):
        means = group.groupby("n")[["excess", "cpu_seconds"]].mean()
        costs.plot(means["excess"], **style.look(solver))
        times.plot(means["cpu_seconds"], **style.look(solver))
        theirs = paper[paper["solver"] == solver].set_index("n")["cost"]
        costs.plot((theirs - optima).dropna(), **(style.look(solver) | _PAPER), alpha=0.7)
    costs.set(xlabel="n", ylabel="mean cost above the optimum", xticks=optima.index)
    times.set(xlabel="n", ylabel="mean CPU time (s)", xticks=optima.index, yscale="log")
    style.plain_ticks(times.yaxis)
    keys = [style.key(solver, **style.look(solver)) for solver in sorted(set(ours["solver"]))]
    style.legend(figure, [*keys, style.key("paper's cost", color=style.GREY, marker="o", **_PAPER)])
    _note_cap(figure, ours)
    return figure


def _tuning(runs: pd.DataFrame, measure: str, axis_label: str) -> tuple[Plot, list[Axes]]:
    """A panel for each row of Table 1: the mean, in a band from the lowest seed to the highest."""
    tuning, look = frames.tuning_runs(runs), style.look("ambs")
    figure, panels = style.panels(tuning["row"].nunique(), 5, (2.3, 2.3))
    for panel, (row, group) in zip(panels, tuning.groupby("row", sort=False), strict=True):
        by_seed = group.groupby(["width", "seed"])[measure].mean().groupby("width")
        widths = by_seed.mean().index
        panel.fill_between(
            widths, by_seed.min(), by_seed.max(), color=look["color"], alpha=0.2, lw=0
        )
        panel.plot(by_seed.mean(), **look)
        panel.set(title=f"{row} (stand-in)" if group["stand_in"].any() else row, xticks=widths)
    figure.supxlabel("beam width")
    figure.supylabel(axis_label)
    _note_cap(figure, tuning)
    return figure, panels


def _tuning_keys() -> list[Line2D]:
    look = style.look("ambs")
    band = style.key("range over seeds", color=look["color"], alpha=0.2, linewidth=8)
    return [style.key("ambs", **look), band]


def _note_cap(figure: Plot, runs: pd.DataFrame) -> None:
    if capped := runs["capped"].sum():
        solvers = ", ".join(runs.loc[runs["capped"], "solver"].unique())
        style.footnote(
            figure, f"{capped} runs ({solvers}) stopped at the cap of {frames.limits(runs)}."
        )
