"""Merged runs, and the paper's figures, as data frames."""

from pathlib import Path

import pandas as pd

from ambs.experiments import rows
from ambs.imports import ROOT

_NUMBERS = ("cost", "bound", "optimum", "muscle_optimum")


def read_runs(path: Path) -> pd.DataFrame:
    """One row a run, with some columns derived.

    ``best`` is the instance's optimum, or else the best cost of any run. ``excess`` is how much
    worse a run's cost is, and ``percent`` is that as a share of ``best``. ``capped`` tells that the
    time limit stopped the run, and ``shown`` is the instance's name, marked if it is a stand-in.
    """
    runs = pd.DataFrame(rows.read(path)).astype(dict.fromkeys(_NUMBERS, float))
    sign = -1 if runs["maximize"].any() else 1
    found = sign * (sign * runs["cost"]).groupby(runs["instance"]).transform("min")
    runs["best"] = runs["optimum"].fillna(found)
    runs["excess"] = (runs["cost"] - runs["best"]).abs()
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
    return cells.map(lambda cell: cell.get(key))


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


def paper_table(number: int) -> pd.DataFrame:
    """A table of the paper, as printed."""
    table = pd.read_csv(ROOT / "data" / "paper" / f"table{number}.csv")
    return table.replace({"instance": {"^BS": "bs"}}, regex=True) if number == 1 else table


def limits(runs: pd.DataFrame) -> str:
    """The time limit of some runs, in words."""
    return " or ".join(f"{limit:g}" for limit in sorted(runs["time_limit"].unique())) + " s"


def whole_mean(values: pd.Series) -> float:
    """The mean, or NaN if a value is missing. A group's ``mean`` can do this from pandas 3."""
    return float(values.mean(skipna=False))
