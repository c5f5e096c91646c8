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
    """The muscle by size and number of samples."""
    data = _muscles(runs)
    columns = [
        Column("", "n", [*map(str, data["n"])]),
        Column("", "samples", [*map(str, data["samples"])]),
        Column("muscle", "triples", [number(size, 0) for size in data["triples"]]),
        Column("muscle", "% of all", [number(share, 1) for share in data["percent_of_triples"]]),
        Column("muscle", "best cost above the optimum", [*map(number, data["excess"])]),
        Column("runs", "all", [*map(str, data["runs"])]),
        Column("runs", "decided", [*map(str, data["decided_runs"])]),
        Column(
            "runs", "% holding an optimum", [number(share, 0) for share in data["percent_holding"]]
        ),
    ]
    note = (
        "Each muscle is solved exactly by dual, with every other triple forbidden. A run is "
        "decided if that ends in a proof and the instance's optimum is known."
    )
    return Table(data, [Block("The muscle by number of samples", columns)], [note])


def muscle_by_samples(runs: pd.DataFrame) -> Plot:
    """The muscle against the number of samples."""
    data = _muscles(runs)
    figure, panels = style.panels(2, 2, (4.6, 3.2))
    measures = {
        "triples": "triples in the muscle",
        "percent_holding": "muscles that hold an optimum (%)",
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
    sampled = frames.study(runs, "muscle")
    triples = frames.entry(sampled["counts"], "muscle_size").astype(float)
    excess = sampled["muscle_optimum"] - sampled["optimum"]
    holds = excess <= 1e-9 * sampled["optimum"].abs()
    measures = pd.DataFrame(
        {
            "triples": triples,
            "percent_of_triples": 100 * triples / sampled["n"] ** 3,
            "excess": excess,
            "percent_holding": (100.0 * holds).where(excess.notna()),
        }
    )
    groups = measures.groupby(
        [sampled["n"], frames.entry(sampled["parameters"], "samples").rename("samples")]
    )
    return (
        groups.mean()
        .assign(runs=groups.size(), decided_runs=groups["excess"].count())
        .reset_index()
    )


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
