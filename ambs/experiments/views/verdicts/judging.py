"""What the verdicts share."""

import pandas as pd

from ambs.experiments.views import frames
from ambs.experiments.views.statistics import FEWEST, by_instance

HOLDS, FAILS, OPEN, UNTESTED = "holds", "does not hold", "inconclusive", "untested"

LARGE = 14
"""The smallest Balas–Saltzman size that the paper calls large."""

TOO_FEW = UNTESTED, f"It needs runs of the solvers concerned on at least {FEWEST} instances."


def means(runs: pd.DataFrame, measure: str, *solvers: str) -> pd.DataFrame | None:
    """Means by instance and solver, or None if there are too few to judge by."""
    found = by_instance(runs[runs["solver"].isin(solvers)], measure)
    return found if found.shape[1] == len(solvers) and len(found) >= FEWEST else None


def decide(holds: bool, fails: bool) -> str:
    """The verdict, given the test for each side."""
    return HOLDS if holds else FAILS if fails else OPEN


def large(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of Table 2 on large instances."""
    return frames.study(runs[runs["n"] >= LARGE], "table2")


def printed_table2(measure: str) -> pd.DataFrame:
    """The paper's figures by large size and solver."""
    return frames.paper_table(2).pivot(index="n", columns="solver", values=measure).loc[LARGE:]


def cap_note(runs: pd.DataFrame, *solvers: str) -> str:
    """A sentence for each solver whose runs the time limit stopped."""
    chosen = runs[runs["solver"].isin(solvers)]
    counts = chosen[chosen["capped"]].groupby("solver").size()
    return "".join(
        f" {count} runs of {solver} stopped at the cap of {frames.limits(chosen)}, so their "
        "figures depend on the machine."
        for solver, count in counts.items()
    )


def crama_spieksma(runs: pd.DataFrame) -> str:
    """The instances of Table 3, in words."""
    stand_ins = runs.loc[runs["stand_in"], "instance"].nunique()
    return f"the {runs['instance'].nunique()} Crama–Spieksma names ({stand_ins} of them stand-ins)"
