"""Solvers against each other, each at its best setting."""

import numpy as np
import pandas as pd

from ambs.experiments.rows import NOT_RUN
from ambs.experiments.views import frames, style
from ambs.experiments.views.table import Block, Column, Table, marked, number, seconds

_IN_WORDS = {r"_(\d+)to(\d+)$": r" \1 to \2", r"_k(\d+)": r", \1 sets", r"_d(\d+)": r", \1-D"}
"""The parts of a generator's name that tell one family from another."""

_WITHOUT_COST = {
    "no_solution": "none",
    "infeasible": "infeasible",
    "refused": "refused",
    "out_of_memory": "memory",
    "overran": "overran",
}


def contenders(runs: pd.DataFrame) -> pd.DataFrame:
    """Each solver's best run among its grid points: by cost, then proof, then time.

    ``family`` is the instance's name without size and seed. ``at_best`` tells that the run ends on
    the best cost, and ``to_best`` and ``to_proof`` are the seconds to that and to a proof.
    """
    at_best = runs["excess"] <= frames.SAME * runs["best"].abs()
    runs = runs.assign(
        at_best=at_best, **{name: runs[name].mask(at_best, 0) for name in ("excess", "percent")}
    )
    ranked = runs.assign(unsolved=runs["cost"].isna()).sort_values(
        ["unsolved", "excess", "proved", "wall_seconds"], ascending=[True, True, False, True]
    )
    chosen = ranked.drop_duplicates(["instance", "solver", "seed"]).sort_index()
    family = chosen["shown"].str.replace(r"_[ns]\d+|(?<=^bs)_\d+_\d", "", regex=True)
    found = [
        next((at for at, so_far, _ in history if so_far == cost), wall)
        for history, cost, wall in chosen[["history", "cost", "wall_seconds"]].to_numpy()
    ]
    return chosen.assign(
        family=family.replace(_IN_WORDS, regex=True),
        to_best=np.where(chosen["at_best"], found, np.inf),
        to_proof=chosen["wall_seconds"].where(chosen["proved"], np.inf),
    )


def comparison(runs: pd.DataFrame) -> Table:
    """Cost and time on each instance, after a count of wins and losses."""
    chosen = contenders(runs)
    cases = pd.MultiIndex.from_frame(chosen[["shown", "seed"]].drop_duplicates())
    seeded = chosen["seed"].nunique() > 1
    names = Column(
        "", "instance", [f"{name}, seed {seed}" if seeded else name for name, seed in cases]
    )
    costs, times = [names], [names]
    for solver, group in chosen.groupby("solver", sort=False):
        own = group.set_index(["shown", "seed"]).reindex(cases)
        cells = own["status"].map(_WITHOUT_COST).fillna(own["cost"].map(number))
        cells = pd.Series(marked(cells, own["short"], "‡"))
        costs.append(Column("", style.name(solver), marked(cells, own["proved"], "*")))
        spent = own["wall_seconds"].mask(own["status"] == "refused").map(seconds)
        times.append(Column("", style.name(solver), marked(spent, own["capped"])))
    blocks = [Block("Totals", _totals(chosen)), Block("Cost", costs), Block("Wall seconds", times)]
    notes = [
        f"The limit is {frames.limits(runs)}. Times are as measured, overruns included, and a "
        "solution found during an overrun counts.",
        "A star marks a proved optimum, † a run that the limit stopped, none a run that ended "
        "without a solution, and a dash one that was not asked for.",
    ]
    if runs["method"].isin(["milp", "cpsat"]).any():
        notes.append("If HiGHS or CP-SAT has nothing better, it is given a trivial solution.")
    if runs["status"].isin(NOT_RUN).any():
        notes.append(
            "Refused: the solver does not take the instance. Memory, overran: the run was stopped "
            "by force, and what it had found is lost."
        )
    notes += frames.remarks(chosen.assign(solver=chosen["solver"].map(style.name)))
    varied = runs.groupby(["solver", "instance", "seed"]).size().loc[lambda count: count > 1]
    for solver in varied.index.unique("solver"):
        labels = ", ".join(runs.loc[runs["solver"] == solver, "label"].unique())
        notes.append(f"On each instance {style.name(solver)} is the best of: {labels}.")
    fields = [
        "instance",
        "stand_in",
        "n",
        "sets",
        "solver",
        "label",
        "seed",
        "status",
        "cost",
        "bound",
        "best",
    ]
    return Table(chosen[[*fields, "wall_seconds", "cpu_seconds"]], blocks, notes)


def _totals(chosen: pd.DataFrame) -> list[Column]:
    fastest = chosen.groupby(["instance", "seed"])["to_proof"].transform("min")
    flags = {
        "runs": chosen["status"].notna(),
        "proved optimal": chosen["proved"],
        "first to a proof": chosen["proved"] & (chosen["to_proof"] == fastest),
        "best cost": chosen["at_best"],
        "worse cost": chosen["cost"].notna() & ~chosen["at_best"],
        "no solution": chosen["unsolved"] & ~chosen["status"].isin(NOT_RUN),
        "stopped by force": chosen["status"].isin(["out_of_memory", "overran"]),
        "refused": chosen["status"] == "refused",
    }
    counts = pd.DataFrame(flags).groupby(chosen["solver"], sort=False).sum()
    solvers = Column("", "solver", [*map(style.name, counts.index)])
    return [solvers, *(Column("", name, [*map(str, counts[name])]) for name in flags)]
