"""Merged runs, and the paper's figures, as data frames."""

from pathlib import Path

import pandas as pd

from ambs.experiments import rows
from ambs.imports import ROOT

SAME = 1e-9
"""Real costs this close, relatively, count as equal."""

_NUMBERS = ("cost", "bound", "optimum", "muscle_optimum", "cpu_seconds")


def read_runs(path: Path) -> pd.DataFrame:
    """One row a run, with some columns derived.

    ``best`` is the instance's optimum, or else the best cost of any run. ``excess`` is how much
    worse a run's cost is, and ``percent`` is that as a share of ``best``. Both are NaN for a run
    that is ``short``: under ``match: most``, another matched more items. ``capped`` tells that the
    time limit stopped the run, and ``shown`` is the instance's name, marked if it is a stand-in.
    """
    stored = rows.read(path)
    runs = pd.DataFrame(stored).astype(dict.fromkeys(_NUMBERS, float))
    items = pd.Series(map(rows.counted_items, stored))
    runs["short"] = runs["cost"].notna() & (
        items < items.groupby(runs["instance"]).transform("max")
    )
    sign, costs = 1 - 2 * runs["maximize"], runs["cost"].mask(runs["short"])
    found = sign * (sign * costs).groupby(runs["instance"]).transform("min")
    runs["best"] = runs["optimum"].fillna(found)
    runs["excess"] = (costs - runs["best"]).abs()
    runs["percent"] = percent(runs["excess"], runs["best"])
    runs["capped"] = runs["status"].isin(["time_limit", "no_solution"])
    runs["proved"] = runs["status"] == "optimal"
    runs["shown"] = runs["instance"].mask(runs["stand_in"], runs["instance"] + " (stand-in)")
    return runs


def percent(excess: pd.Series, best: pd.Series) -> pd.Series:
    """An excess as a share of the best cost; infinite if only the best cost is 0."""
    return (100 * excess / best.abs()).mask(excess == 0, 0.0)


def study(runs: pd.DataFrame, name: str) -> pd.DataFrame:
    """The runs that a study uses."""
    return runs[runs["studies"].map(lambda studies: name in studies)].copy()


def entry(cells: pd.Series, key: str) -> pd.Series:
    """One key of a column of mappings, such as ``parameters`` or ``counts``."""
    return cells.map(lambda cell: (cell or {}).get(key))


def proved_optima(runs: pd.DataFrame) -> pd.Series:
    """The optimum of each instance for which `dual` found a proof."""
    proofs = runs[(runs["method"] == "dual") & runs["proved"]]
    return proofs.groupby("instance")["cost"].min()


def tuning_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of Table 1, with their ``width`` and the ``row`` that they are averaged in."""
    tuning = study(runs, "table1")
    tuning["width"] = entry(tuning["parameters"], "width")
    tuning["row"] = tuning["instance"].str.replace(r"^(bs_\d+)_\d$", r"\1_x", regex=True)
    return tuning


def muscle_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the muscle study, with what each muscle holds; NaN where that is undecided."""
    sampled = study(runs, "muscle")
    excess = sampled["muscle_optimum"] - sampled["optimum"]
    holds = excess <= SAME * sampled["optimum"].abs()

    def percent_of(name: str) -> pd.Series:
        held, size = (entry(sampled["true_muscle"], key) for key in (f"{name}_held", name))
        return 100 * held.astype(float) / size.astype(float)

    return sampled.assign(
        samples=entry(sampled["parameters"], "samples"),
        muscle_size=entry(sampled["counts"], "muscle_size").astype(float),
        muscle_excess=excess,
        percent_holding=(100.0 * holds).where(excess.notna()),
        percent_of_true_muscle=percent_of("triples"),
        percent_of_backbone=percent_of("backbone"),
    )


def paper_table(number: int) -> pd.DataFrame:
    """A table of the paper, as printed."""
    table = pd.read_csv(ROOT / "data" / "paper" / f"table{number}.csv")
    return table.replace({"instance": {"^BS": "bs"}}, regex=True) if number == 1 else table


def remarks(runs: pd.DataFrame) -> list[str]:
    """Sentences on the objective, and on the runs that could not be carried out."""
    maximised = runs.loc[runs["maximize"], "shown"].unique()
    notes = []
    if len(maximised):
        where = "" if runs["maximize"].all() else f" on {', '.join(maximised)}"
        notes.append(f"The objective is maximised{where}.")
    if runs["short"].any():
        notes.append("‡ A run matched fewer items than another, and so lost whatever its cost.")
    not_run = runs[runs["status"].isin(rows.NOT_RUN)]
    for solver, group in not_run.groupby("solver", sort=False):
        # Leave out the method's name, and the advice that follows a semicolon.
        causes = group["remark"].str.replace(rf"^{group['method'].iloc[0]} |;.*", "", regex=True)
        notes.append(f"{solver}: {'; '.join(causes.replace('', 'ran out of memory').unique())}.")
    return notes


def limits(runs: pd.DataFrame) -> str:
    """The time limit of some runs, in words."""
    return " or ".join(f"{limit:g}" for limit in sorted(runs["time_limit"].unique())) + " s"


def whole_mean(values: pd.Series) -> float:
    """The mean, or NaN if a value is missing. A group's ``mean`` can do this from pandas 3."""
    return float(values.mean(skipna=False))
