"""The paper's claims, judged on our runs by rules that are stated with each verdict."""

import pandas as pd

from ambs.experiments.views.report import Report
from ambs.experiments.views.verdicts import costs, work

_CLAIMS = (
    costs.beats_lsga,
    costs.matches_beam,
    work.tenth_of_the_time,
    work.linear_in_width,
    costs.amgo_is_best,
    work.amgo_does_not_finish,
    costs.union_holds_an_optimum,
    costs.misprint,
)
_METHOD = (
    "The unit is the instance: seeds are averaged first. Intervals are percentile bootstraps over "
    "instances. Tests are paired and one-sided, by Wilcoxon's signed ranks unless stated. All "
    "solvers are our own implementations.",
    "No verdict rests on a clock. Claims about time are decided on counted work, which a seed "
    "fixes; CPU times are shown beside it. A step of work is one triple, item or entry of a "
    "two-index matrix that a search goes over.",
)


def verdicts(runs: pd.DataFrame) -> Report:
    """Judge every claim."""
    return Report([claim(runs) for claim in _CLAIMS], list(_METHOD))
