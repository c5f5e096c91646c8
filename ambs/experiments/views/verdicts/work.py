"""The claims about time, decided on counted work."""

from typing import Any

import pandas as pd
from scipy import stats

from ambs.experiments.views import frames
from ambs.experiments.views.report import Finding
from ambs.experiments.views.statistics import FEWEST, LEVEL, by_instance, estimate, p_below
from ambs.experiments.views.verdicts.judging import (
    LARGE,
    TOO_FEW,
    UNTESTED,
    cap_note,
    crama_spieksma,
    decide,
    large,
    means,
    printed_table2,
)

_A_TENTH = 0.15
"""The largest ratio that still rounds to a tenth."""

_BEND = 0.3
"""Well short of the bend of a square root, the nearest rival to a line."""

_ALLOWANCE = 3 * 10**9
"""Steps in which a search should finish. They take some 5 s, so that a run on a machine several
times slower still gets past them before the cap of 30 s stops it."""

_UNCOUNTED = UNTESTED, "These runs did not count their work; run the experiment again."


def _counted(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the counts as columns. A run that ends before its search has none."""
    counts = {name: frames.entry(runs["counts"], name) for name in ("work", "bounds")}
    return runs.assign(**{name: count.astype(float).fillna(0) for name, count in counts.items()})


def _ratios(runs: pd.DataFrame, measure: str) -> pd.Series:
    """A measure of ambs over that of beam, on each instance that both had to search."""
    both = by_instance(runs, measure, "method").reindex(columns=["ambs", "beam"])
    return (both["ambs"] / both["beam"])[(both > 0).all(axis=1)]


def tenth_of_the_time(runs: pd.DataFrame) -> Finding:
    """Estimate the ratio of AMBS's work to that of pure beam search, both without screening."""
    claim = "AMBS takes a tenth of the time of pure beam search"
    plain = _counted(frames.study(runs, "screening"))
    if plain.empty or len(work := _ratios(plain, "work")) < FEWEST:
        needed = f"ambs and beam with screening off on at least {FEWEST} instances"
        return Finding(claim, UNTESTED, f"It needs {needed}, in a study named screening.")
    ratio, sizes = estimate(work, statistic=stats.gmean), sorted(plain["n"].unique())
    printed = printed_table2("seconds").eval("ambs / beam")
    evidence = (
        f"With screening off, on {len(work)} Balas–Saltzman instances of size "
        f"{' or '.join(map(str, sizes))}, the steps of ambs over those of beam have a geometric "
        f"mean of {ratio}. For CPU time it is {stats.gmean(_ratios(plain, 'cpu_seconds')):.2g}, "
        f"and for the number of bounds {stats.gmean(_ratios(plain, 'bounds')):.2g}. The paper's "
        f"own times give {stats.gmean(printed):.2g} over its sizes from {LARGE}"
    )
    if len(same := printed[printed.index.isin(sizes)]):
        evidence += f", and {stats.gmean(same):.2g} at these"
    evidence += "."
    if means(large(runs), "cpu_seconds", "ambs", "beam") is not None:
        fast = _ratios(large(runs), "cpu_seconds")
        evidence += (
            " With screening, which is our default and gives the same solutions, the ratio of CPU "
            f"times is {stats.gmean(fast):.2g} on the {len(fast)} instances with n ≥ {LARGE}."
        )
    return Finding(
        claim,
        decide(ratio.high <= _A_TENTH, ratio.low > _A_TENTH),
        evidence,
        f"It holds if the interval lies below {_A_TENTH}, which still rounds to a tenth, and does "
        "not if it lies above.",
        "The steps leave out sampling, which both solvers do; the times include it. We hold the "
        "muscle as a list, so a bound on it is also cheaper. The paper holds it as a cube, where "
        "the number of bounds is the nearer measure. Screening skips most successors, and so takes "
        "away most of the muscle's advantage." + cap_note(plain, *plain["solver"].unique()),
    )


def _slopes(amounts: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The last slope against width less the first, and the overall slope."""
    widths = list(amounts.columns)

    def slope(low: int, high: int) -> pd.Series:
        return (amounts[widths[high]] - amounts[widths[low]]) / (widths[high] - widths[low])

    return slope(-2, -1) - slope(0, 1), slope(0, -1)


def _bend(change: Any, overall: Any, axis: int = 0) -> Any:
    return change.mean(axis=axis) / overall.mean(axis=axis)


def linear_in_width(runs: pd.DataFrame) -> Finding:
    """Measure how far the work bends away from a line."""
    claim = "The time of AMBS is linear in the beam width"
    tuning = frames.tuning_runs(runs).loc[lambda rows: rows["instance"].str.startswith("bs_")]
    work = by_instance(_counted(tuning), "work", "width")
    if len(work) < FEWEST or work.shape[1] < 3:
        return Finding(claim, UNTESTED, f"It needs three widths on at least {FEWEST} instances.")
    if not work.to_numpy().any():
        return Finding(claim, *_UNCOUNTED)
    change, overall = _slopes(work)
    bend, p = estimate(change, overall, statistic=_bend), p_below(-overall)
    times = by_instance(tuning, "cpu_seconds", "width")
    printed = by_instance(frames.paper_table(1), "seconds", "width").filter(like="bs_", axis=0)
    return Finding(
        claim,
        decide(
            p < LEVEL and -_BEND <= bend.low <= bend.high <= _BEND,
            bend.low > _BEND or bend.high < -_BEND,
        ),
        f"On {len(work)} Balas–Saltzman instances the mean work, in millions of steps, is "
        + ", ".join(
            f"{steps / 1e6:.3g} ({times[width].mean():.2g} s) at width {width}"
            for width, steps in work.mean().items()
        )
        + f"; p = {p:.2g} for a rise. The bend is {bend}. Our CPU times give "
        f"{_bend(*_slopes(times)):.2g}, and the paper's own {_bend(*_slopes(printed)):.2g}.",
        "The bend is the last slope less the first, over the overall slope: from width 100 to 400 "
        "it is 0 for a line, −0.44 for a square root and 0.8 for a square. It holds if "
        f"p < {LEVEL} and the interval lies within ±{_BEND}, and does not if it lies outside.",
        "Sampling adds a constant time. A beam that the bound keeps from filling gains nothing "
        "from more width, as the paper notes of three Crama–Spieksma instances."
        + cap_note(tuning, "ambs"),
    )


def amgo_does_not_finish(runs: pd.DataFrame) -> Finding:
    """Count the large instances on which AMGO exceeds an allowance of work and AMBS does not."""
    claim = "AMGO does not finish on large instances that AMBS handles"
    table3 = _counted(frames.study(runs, "table3"))
    if (capped := means(table3, "capped", "amgo", "ambs")) is None:
        return Finding(claim, *TOO_FEW)
    work = by_instance(table3, "work").loc[capped.index, capped.columns]
    if not work.to_numpy().any():
        return Finding(claim, *_UNCOUNTED)
    is_over = work > _ALLOWANCE
    undecided = ((capped > 0) & ~is_over).any(axis=1)
    amgo, ambs = (is_over.loc[~undecided, solver] for solver in ("amgo", "ambs"))
    only_amgo, either = int((amgo & ~ambs).sum()), int((amgo != ambs).sum())
    p = stats.binomtest(only_amgo, either, alternative="greater").pvalue if either else 1.0

    allowance = f"{_ALLOWANCE / 1e9:g} billion steps"
    verdict = decide(p < LEVEL, not amgo.any() and not undecided.any())
    caveat = "We have no source for the bound of the original AMGO, and the bound decides its time."
    if table3["stand_in"].any():
        verdict += " on the stand-ins"
        caveat += " Stand-ins may be easier or harder than the originals, on which it is untested."
    if amgo.any():
        verdict += f" within {allowance}"
        caveat += " The allowance is far less than the paper's 30 minutes."
    if undecided.any():
        caveat += f" On {undecided.sum()} instances the cap came first; they are left out."
    stopped, printed = (capped > 0).sum(), frames.paper_table(3).query("solver == 'amgo'")["cost"]
    return Finding(
        claim,
        verdict,
        f"Of {crama_spieksma(table3)}, amgo needs more than {allowance} on {amgo.sum()} and ambs "
        f"on {ambs.sum()}; sign test p = {p:.2g}. The most that ambs takes is "
        f"{work['ambs'].max() / 1e9:.2g} billion. By the clock, amgo reaches the cap of "
        f"{frames.limits(table3)} on {stopped['amgo']} and ambs on {stopped['ambs']}. In the paper "
        f"AMGO exceeds 30 minutes on {printed.isna().sum()} of {len(printed)}.",
        f"It holds if p < {LEVEL}, and does not if amgo always finishes within the allowance.",
        caveat,
    )
