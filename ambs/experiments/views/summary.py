"""A table and two figures that suit any experiment."""

import numpy as np
import pandas as pd

from ambs.experiments.views import frames, style
from ambs.experiments.views.style import Plot
from ambs.experiments.views.table import Block, Column, Table, marked, number, seconds


def summary(runs: pd.DataFrame) -> Table:
    """Means over the seeds."""
    order = {name: place for place, name in enumerate(runs["instance"].unique())}
    data = (
        runs.groupby(["instance", "label"], sort=False)
        .agg(
            stand_in=("stand_in", "first"),
            optimum=("optimum", "first"),
            runs=("seed", "size"),
            solved_runs=("cost", "count"),
            proved_runs=("proved", "sum"),
            capped_runs=("capped", "sum"),
            short_runs=("short", "sum"),
            mean_cost=("cost", "mean"),
            lowest_cost=("cost", "min"),
            highest_cost=("cost", "max"),
            cpu_seconds=("cpu_seconds", "mean"),
            wall_seconds=("wall_seconds", "mean"),
        )
        .reset_index()
        .rename(columns={"label": "solver"})
        .sort_values("instance", key=lambda names: names.map(order), kind="stable")
    )
    costs = data["mean_cost"].map(lambda cost: number(cost, missing="none"))
    costs = pd.Series(marked(costs, data["short_runs"], "‡"))
    columns = [
        Column("", "instance", marked(data["instance"], data["stand_in"], " (stand-in)")),
        Column("", "solver", list(data["solver"])),
        Column("", "optimum", [*map(number, data["optimum"])]),
        Column("cost", "mean", marked(costs, data["capped_runs"])),
        Column("cost", "lowest", [*map(number, data["lowest_cost"])]),
        Column("cost", "highest", [*map(number, data["highest_cost"])]),
        Column("runs", "all", [*map(str, data["runs"])]),
        Column("runs", "solved", [*map(str, data["solved_runs"])]),
        Column("runs", "proved", [*map(str, data["proved_runs"])]),
        Column("", "CPU s", [*map(seconds, data["cpu_seconds"])]),
    ]
    notes = ["Costs are over the runs that found a solution. An optimum is shown if it is proved."]
    notes += frames.remarks(runs)
    notes += [f"† A run reached the cap of {frames.limits(runs)}."] if runs["capped"].any() else []
    return Table(data, [Block("Results over the seeds", columns)], notes)


def cost(runs: pd.DataFrame) -> Plot:
    """How far each solver stays from the best cost."""
    relative = not np.isinf(runs["percent"]).any()
    measure, unit = ("percent", " (%)") if relative else ("excess", "")
    figure = _strips(runs, measure, f"distance from the best known cost{unit}")
    if unsolved := runs["cost"].isna().sum():
        style.footnote(figure, f"{unsolved} runs found no solution and are not shown.")
    if short := runs["short"].sum():
        style.footnote(figure, f"{short} runs matched fewer items than another and are not shown.")
    return figure


def time(runs: pd.DataFrame) -> Plot:
    """How long each solver takes."""
    figure = _strips(runs, "cpu_seconds", "CPU time (s)")
    figure.axes[0].set_xscale("log")
    style.plain_ticks(figure.axes[0].xaxis)
    return figure


def _strips(runs: pd.DataFrame, measure: str, axis_label: str) -> Plot:
    """A line for each solver and grid point, with a dot for each run, instance under instance."""
    labels = list(runs["label"].unique())
    figure, (panel,) = style.panels(1, 1, (6.5, min(0.4 * len(labels) + 0.6, 60)))
    shift = (pd.factorize(runs["instance"])[0] + 0.5) / runs["instance"].nunique() - 0.5
    runs = runs.assign(height=runs["label"].map(labels.index) + 0.6 * shift)
    for line, (_, group) in enumerate(runs.groupby("label", sort=False)):
        look = style.look(group["solver"].iloc[0])
        panel.plot(group[measure], group["height"], ".", color=look["color"], alpha=0.4)
        panel.plot(group[measure].mean(), line, **look, markersize=8, markeredgecolor="white")
    panel.set_yticks(range(len(labels)), labels)
    panel.set(xlabel=axis_label, ylabel="solver", ylim=(len(labels) - 0.5, -0.5))
    keys = [style.key("a run", marker=".", alpha=0.4, color=style.GREY, linestyle="")]
    keys += [style.key("mean", marker="o", markersize=7, color=style.GREY, linestyle="")]
    style.legend(figure, keys)
    if runs["stand_in"].any():
        style.footnote(figure, "The Crama–Spieksma instances include stand-ins.")
    return figure
