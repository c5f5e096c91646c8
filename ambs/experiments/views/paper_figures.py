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
    """Cost against width, for the rows of Table 1 in which it varies."""
    tuning, paper = frames.tuning_runs(runs), frames.paper_table(1)
    by_seed = tuning.groupby(["row", "width", "seed"])["cost"].mean()
    is_flat = tuning["row"].map(by_seed.groupby("row").nunique()) == 1
    shown = tuning if is_flat.all() else tuning[~is_flat]
    figure, panels = _tuning(shown, "cost", "mean cost", 3, (3.3, 3.0))
    for panel, (row, group) in zip(panels, shown.groupby("row", sort=False), strict=True):
        panel.axhline(group["optimum"].mean(skipna=False), color=style.GREY, linestyle=":")
        if not group["stand_in"].any():
            theirs = paper[paper["instance"] == row]
            panel.plot(theirs["width"], theirs["cost"], color="black", marker="o", **_PAPER)
    if not is_flat.all():
        _note_flat_rows(figure, tuning[is_flat])
    _note_cap(figure, tuning)
    keys = [
        style.key("paper", color="black", marker="o", **_PAPER),
        style.key("optimum", color=style.GREY, linestyle=":"),
    ]
    style.legend(figure, [*_tuning_keys(), *keys])
    return figure


def tuning_time(runs: pd.DataFrame) -> Plot:
    """Time against width."""
    tuning = frames.tuning_runs(runs)
    figure, panels = _tuning(tuning, "cpu_seconds", "mean CPU time (s)", 5, (2.3, 2.3))
    _note_cap(figure, tuning)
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


def _tuning(
    tuning: pd.DataFrame, measure: str, axis_label: str, across: int, size: tuple[float, float]
) -> tuple[Plot, list[Axes]]:
    """A panel for each row of Table 1: the mean, in a band from the lowest seed to the highest."""
    look = style.look("ambs")
    figure, panels = style.panels(tuning["row"].nunique(), across, size)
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
    return figure, panels


def _tuning_keys() -> list[Line2D]:
    look = style.look("ambs")
    band = style.key("range over seeds", color=look["color"], alpha=0.2, linewidth=8)
    return [style.key("ambs", **look), band]


def _note_flat_rows(figure: Plot, flat: pd.DataFrame) -> None:
    rows = flat.groupby("row", sort=False)
    is_optimal = rows["cost"].mean() == rows["optimum"].agg(frames.whole_mean)
    for optimal, same in rows["stand_in"].any().groupby(is_optimal):
        names = [*same.index[~same]]
        names += [f"the stand-ins {', '.join(same.index[same])}"] if same.any() else []
        cost = "the optimum" if optimal else "the same cost"
        style.footnote(figure, f"Every width gives {cost} on {'; '.join(names)}.")


def _note_cap(figure: Plot, runs: pd.DataFrame) -> None:
    if capped := runs["capped"].sum():
        solvers = ", ".join(runs.loc[runs["capped"], "solver"].unique())
        style.footnote(
            figure, f"{capped} runs ({solvers}) stopped at the cap of {frames.limits(runs)}."
        )
