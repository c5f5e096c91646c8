"""What each part of AMBS contributes."""

import itertools
import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
from scipy import stats

from ambs.experiments.views import frames, style
from ambs.experiments.views.statistics import by_instance, estimate
from ambs.experiments.views.style import Plot
from ambs.experiments.views.table import Block, Column, Table, marked, number, seconds

_BASELINE = "baseline"


def muscle(runs: pd.DataFrame) -> Table:
    """The approximate muscle by size and number of samples."""
    data = _muscles(runs)

    def cells(field: str, decimals: int) -> list[str]:
        return [number(value, decimals) for value in data[field]]

    columns = [
        Column("", "n", cells("n", 0)),
        Column("", "samples", cells("samples", 0)),
        Column("size", "triples", cells("triples", 0)),
        Column("size", "% of all", cells("percent_of_triples", 1)),
        Column("holds", "% of the true muscle", cells("percent_of_true_muscle", 1)),
        Column("holds", "% of the backbone", cells("percent_of_backbone", 1)),
        Column("holds", "an optimum, % of runs", cells("percent_holding", 0)),
        Column("", "best cost above the optimum", cells("excess", 2)),
        Column("runs", "all", cells("runs", 0)),
        Column("runs", "decided", cells("decided_runs", 0)),
    ]
    notes = [
        "The true muscle is the union of all optimal solutions, and the backbone is what they "
        "share; ambs.muscle computes both exactly. Shares are means over the runs, and an instance "
        "with an empty backbone has no share of it.",
        "Each approximate muscle is solved exactly by dual, with every other triple forbidden. A "
        "run is decided if that ends in a proof and the instance's optimum is known.",
    ]
    return Table(data, [Block("The approximate muscle by number of samples", columns)], notes)


def muscle_by_samples(runs: pd.DataFrame) -> Plot:
    """The approximate muscle against the number of samples."""
    data = _muscles(runs)
    figure, panels = style.panels(4, 2, (4.6, 2.7))
    measures = {
        "triples": "triples in the approximate muscle",
        "percent_holding": "runs in which it holds an optimum (%)",
        "percent_of_true_muscle": "share of the true muscle in it (%)",
        "percent_of_backbone": "share of the backbone in it (%)",
    }
    keys = []
    for (n, group), look in zip(data.groupby("n"), _other_looks(), strict=False):
        keys.append(style.key(f"n = {n}", **look))
        for panel, measure in zip(panels, measures, strict=True):
            panel.plot(group["samples"], group[measure], **look)
    for panel, label in zip(panels, measures.values(), strict=True):
        panel.set(xscale="log", xlabel="samples", ylabel=label)
        style.plain_ticks(panel.xaxis)
        panel.set_xticks(data["samples"].unique())
    for panel in panels[1:]:
        panel.set_ylim(-3, 103)
    style.legend(figure, keys)
    return figure


def search(runs: pd.DataFrame) -> Table:
    """Each change against the baseline, paired by instance."""
    changed = _changes(runs)
    costs, times = (by_instance(changed, measure, "change") for measure in ("cost", "cpu_seconds"))
    lines = []
    for change, group in changed.groupby("change", sort=False):
        more = estimate(costs[change] - costs[_BASELINE])
        ratio = estimate(times[change] / times[_BASELINE], statistic=stats.gmean)
        means = group["excess"].mean(), group["cpu_seconds"].mean()
        lines.append((change, group["capped"].sum(), *means, *more, *ratio))
    fields = [
        f"{name}{end}" for name in ("cost_change", "time_ratio") for end in ("", "_low", "_high")
    ]
    data = pd.DataFrame(lines, columns=["change", "capped_runs", "excess", "cpu_seconds", *fields])

    def with_interval(name: str) -> list[str]:
        estimates = data[[name, f"{name}_low", f"{name}_high"]].to_numpy()[1:]
        return ["–", *(f"{value:.2f} ({low:.2f} to {high:.2f})" for value, low, high in estimates)]

    columns = [
        Column("", "change", marked(data["change"], data["capped_runs"])),
        Column("mean", "cost above the optimum", [*map(number, data["excess"])]),
        Column("mean", "CPU s", [*map(seconds, data["cpu_seconds"])]),
        Column("against the baseline", "cost added", with_interval("cost_change")),
        Column("against the baseline", "time ratio", with_interval("time_ratio")),
    ]
    baseline = ", ".join(
        f"{key}={json.dumps(value)}" for key, value in changed["parameters"].iloc[0].items()
    )
    notes = [
        f"The baseline is {baseline}.",
        f"Brackets are 95% bootstrap intervals over {len(costs)} instances.",
        "Ratios are geometric means.",
    ]
    notes += (
        [f"† A run reached the cap of {frames.limits(changed)}."] if changed["capped"].any() else []
    )
    return Table(data, [Block("One part of the search changed", columns)], notes)


def search_by_size(runs: pd.DataFrame) -> Plot:
    """Each change against n."""
    changed = _changes(runs)
    figure, (costs, times) = style.panels(2, 2, (4.6, 3.2))
    looks = itertools.chain([style.look("ambs") | {"zorder": 3}], _other_looks())
    keys = []
    for (change, group), look in zip(changed.groupby("change", sort=False), looks, strict=False):
        costs.plot(group.groupby("n")["excess"].mean(), **look)
        times.plot(group.groupby("n")["cpu_seconds"].mean(), **look)
        keys.append(style.key(change, **look))
    costs.set(xlabel="n", ylabel="mean cost above the optimum", xticks=changed["n"].unique())
    times.set(xlabel="n", ylabel="mean CPU time (s)", xticks=changed["n"].unique(), ylim=(0, None))
    style.legend(figure, keys, across=5)
    return figure


def _muscles(runs: pd.DataFrame) -> pd.DataFrame:
    sampled = frames.muscle_runs(runs)
    groups = sampled.assign(share=100 * sampled["muscle_size"] / sampled["n"] ** 3).groupby(
        ["n", "samples"]
    )
    return groups.agg(
        triples=("muscle_size", "mean"),
        percent_of_triples=("share", "mean"),
        excess=("muscle_excess", "mean"),
        percent_holding=("percent_holding", "mean"),
        percent_of_true_muscle=("percent_of_true_muscle", "mean"),
        percent_of_backbone=("percent_of_backbone", "mean"),
        runs=("seed", "size"),
        decided_runs=("muscle_excess", "count"),
    ).reset_index()


def _changes(runs: pd.DataFrame) -> pd.DataFrame:
    """The search study, with how each run's parameters differ from those of the first."""
    searched = frames.study(runs, "search")
    baseline = searched["parameters"].iloc[0]

    def change(parameters: dict[str, object]) -> str:
        changed = {key: value for key, value in parameters.items() if value != baseline.get(key)}
        return " ".join(f"{key}={json.dumps(value)}" for key, value in changed.items()) or _BASELINE

    return searched.assign(change=searched["parameters"].map(change))


def _other_looks() -> Iterator[dict[str, Any]]:
    pairs = zip(itertools.cycle(style.OTHER_COLOURS), itertools.cycle("o^Dvh"))
    return ({"color": colour, "marker": marker} for colour, marker in pairs)
