"""The paper's claims, judged on our runs by rules that are stated with each verdict."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ambs.experiments.views import frames
from ambs.experiments.views.report import Finding, Report
from ambs.experiments.views.statistics import FEWEST, LEVEL, by_instance, estimate, p_below, tally

HOLDS, FAILS, OPEN, UNTESTED = "holds", "does not hold", "inconclusive", "untested"

_LARGE = 14
"""The smallest Balas–Saltzman size that the paper calls large."""
_A_TENTH = 0.15
_BEND = 0.3
_PAPER_CAP = 1800
_TOO_FEW = UNTESTED, f"It needs runs of the solvers concerned on at least {FEWEST} instances."


def verdicts(runs: pd.DataFrame) -> Report:
    """Judge every claim."""
    claims = (
        beats_lsga,
        matches_beam,
        tenth_of_the_time,
        linear_in_width,
        amgo_is_best,
        amgo_does_not_finish,
        misprint,
    )
    method = (
        "The unit is the instance: seeds are averaged first. Intervals are percentile bootstraps "
        "over instances. Tests are paired and one-sided, by Wilcoxon's signed ranks unless stated. "
        "All solvers are our own implementations, and times are CPU times."
    )
    return Report([claim(runs) for claim in claims], [method])


def _means(runs: pd.DataFrame, measure: str, *solvers: str) -> pd.DataFrame | None:
    """Means by instance and solver, or None if there are too few to judge by."""
    means = by_instance(runs[runs["solver"].isin(solvers)], measure)
    return means if means.shape[1] == len(solvers) and len(means) >= FEWEST else None


def _verdict(holds: bool, fails: bool) -> str:
    return HOLDS if holds else FAILS if fails else OPEN


def _large(runs: pd.DataFrame) -> pd.DataFrame:
    return frames.study(runs[runs["n"] >= _LARGE], "table2")


def _papers(measure: str) -> pd.DataFrame:
    return frames.paper_table(2).pivot(index="n", columns="solver", values=measure).loc[_LARGE:]


def _capped(runs: pd.DataFrame, *solvers: str) -> str:
    chosen = runs[runs["solver"].isin(solvers)]
    counts = chosen[chosen["capped"]].groupby("solver").size()
    return "".join(
        f" {count} runs of {solver} stopped at the cap of {frames.limits(chosen)}."
        for solver, count in counts.items()
    )


def _crama_spieksma(runs: pd.DataFrame) -> str:
    stand_ins = runs.loc[runs["stand_in"], "instance"].nunique()
    return f"the {runs['instance'].nunique()} Crama–Spieksma names ({stand_ins} of them stand-ins)"


def beats_lsga(runs: pd.DataFrame) -> Finding:
    """Compare the costs of AMBS and LSGA."""
    claim = "AMBS finds cheaper solutions than LSGA"
    table2, table3 = frames.study(runs, "table2"), frames.study(runs, "table3")
    if (costs := _means(table2, "cost", "ambs", "lsga")) is None:
        return Finding(claim, *_TOO_FEW)
    change = costs["ambs"] - costs["lsga"]
    mean, p = estimate(change), p_below(change)
    evidence = (
        f"On {len(costs)} Balas–Saltzman instances the cost of ambs minus that of lsga is {mean}: "
        f"{tally(change)}; p = {p:.2g}."
    )
    if (others := _means(table3, "cost", "ambs", "lsga")) is not None:
        evidence += f" On {_crama_spieksma(table3)} it is {tally(others['ambs'] - others['lsga'])}."
    return Finding(
        claim,
        _verdict(p < LEVEL and mean.high < 0, p_below(-change) < LEVEL),
        evidence,
        f"It holds if, on Balas–Saltzman, p < {LEVEL} and the interval lies below 0. It does not "
        "if lsga is significantly cheaper.",
        "The paper quotes Huang and Lim's own LSGA figures. Our lsga is a reconstruction."
        + _capped(table2, "ambs", "lsga"),
    )


def matches_beam(runs: pd.DataFrame) -> Finding:
    """Test that AMBS is not inferior to pure beam search."""
    claim = "AMBS matches pure beam search in cost"
    if (costs := _means(_large(runs), "cost", "ambs", "beam")) is None:
        return Finding(claim, *_TOO_FEW)
    change, printed = costs["ambs"] - costs["beam"], _papers("cost")
    mean, margin = estimate(change), (printed["ambs"] - printed["beam"]).abs().max()
    return Finding(
        claim,
        _verdict(mean.high <= margin, mean.low > margin),
        f"On {len(costs)} Balas–Saltzman instances with n ≥ {_LARGE} the cost of ambs minus that "
        f"of beam is {mean}: {tally(change)}; p = {p_below(-change):.2g} for ambs being dearer.",
        f"It holds if the interval lies below {margin:.2f}, the largest difference between the two "
        "in the paper's Table 2, and does not if it lies above.",
        _capped(_large(runs), "ambs", "beam").strip(),
    )


def tenth_of_the_time(runs: pd.DataFrame) -> Finding:
    """Estimate the ratio of AMBS's time to that of pure beam search."""
    claim = "AMBS takes a tenth of the time of pure beam search"
    large = _large(runs)
    if (times := _means(large, "cpu_seconds", "ambs", "beam")) is None:
        return Finding(claim, *_TOO_FEW)
    ratios, printed = times["ambs"] / times["beam"], _papers("seconds")
    ratio = estimate(ratios, statistic=stats.gmean)
    by_size = ratios.groupby(large.groupby("instance")["n"].first()).agg(stats.gmean)
    own = large[large["solver"] == "ambs"]
    sampling = frames.entry(own["phases"], "sampling").sum() / own["wall_seconds"].sum()
    return Finding(
        claim,
        _verdict(ratio.high <= _A_TENTH, ratio.low > _A_TENTH),
        f"On {len(times)} Balas–Saltzman instances with n ≥ {_LARGE} the time of ambs over that of "
        f"beam has a geometric mean of {ratio}; p = {p_below(np.log(ratios)):.2g} for ambs being "
        f"faster. At n = {by_size.index[-1]} it is {by_size.iloc[-1]:.2g}. The paper's own times "
        f"give {stats.gmean(printed['ambs'] / printed['beam']):.2g} over its sizes from {_LARGE}.",
        f"It holds if the interval lies below {_A_TENTH}, which still rounds to a tenth, and does "
        "not if it lies above.",
        "The ratio depends on the code. Ours screens successors with a cheap bound, so the time "
        "need not grow with their number, and sampling, which both solvers do, is "
        f"{sampling:.0%} of the time of ambs." + _capped(large, "ambs", "beam"),
    )


def _slopes(times: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The last slope against width less the first, and the overall slope."""
    widths = list(times.columns)

    def slope(low: int, high: int) -> pd.Series:
        return (times[widths[high]] - times[widths[low]]) / (widths[high] - widths[low])

    return slope(-2, -1) - slope(0, 1), slope(0, -1)


def _bend(change: Any, overall: Any, axis: int = 0) -> Any:
    return change.mean(axis=axis) / overall.mean(axis=axis)


def linear_in_width(runs: pd.DataFrame) -> Finding:
    """Measure how far time bends away from a line."""
    claim = "The time of AMBS is linear in the beam width"
    tuning = frames.tuning_runs(runs).loc[lambda rows: rows["instance"].str.startswith("bs_")]
    times = by_instance(tuning, "cpu_seconds", "width")
    if len(times) < FEWEST or times.shape[1] < 3:
        return Finding(claim, UNTESTED, f"It needs three widths on at least {FEWEST} instances.")
    change, overall = _slopes(times)
    bend, p = estimate(change, overall, statistic=_bend), p_below(-overall)
    printed = by_instance(frames.paper_table(1), "seconds", "width").filter(like="bs_", axis=0)
    return Finding(
        claim,
        _verdict(
            p < LEVEL and -_BEND <= bend.low <= bend.high <= _BEND,
            bend.low > _BEND or bend.high < -_BEND,
        ),
        f"On {len(times)} Balas–Saltzman instances the mean time is "
        + ", ".join(f"{time:.3g} s at width {width}" for width, time in times.mean().items())
        + f"; p = {p:.2g} for a rise. The bend is {bend}. The paper's own times give "
        f"{_bend(*_slopes(printed)):.2g}.",
        "The bend is the last slope less the first, over the overall slope: from width 100 to 400 "
        "it is 0 for a line, −0.44 for a square root and 0.8 for a square. It holds if "
        f"p < {LEVEL} and the interval lies within ±{_BEND}, and does not if it lies outside.",
        "Sampling adds a constant time. A beam that the bound keeps from filling gains nothing "
        "from more width, as the paper notes of three Crama–Spieksma instances."
        + _capped(tuning, "ambs"),
    )


def amgo_is_best(runs: pd.DataFrame) -> Finding:
    """Compare AMGO's cost with that of each other solver in the paper."""
    claim = "AMGO finds the cheapest solutions on small instances"
    table2, rivals = frames.study(runs, "table2"), ("lsga", "beam", "ambs")
    if (costs := _means(table2, "cost", "amgo", *rivals)) is None:
        return Finding(claim, *_TOO_FEW)
    changes = {rival: costs["amgo"] - costs[rival] for rival in rivals}
    return Finding(
        claim,
        _verdict(
            all(p_below(change) < LEVEL for change in changes.values()),
            any(p_below(-change) < LEVEL / len(rivals) for change in changes.values()),
        ),
        f"On {len(costs)} Balas–Saltzman instances the cost of amgo minus that of "
        + "; minus that of ".join(
            f"{rival} is {estimate(change)}, {tally(change)}, p = {p_below(change):.2g}"
            for rival, change in changes.items()
        )
        + ".",
        f"It holds if p < {LEVEL} against all three, and does not if one of them is significantly "
        "cheaper, after Bonferroni's correction.",
        "The claim concerns the paper's four solvers, so dual is left out."
        + _capped(table2, "amgo", *rivals),
    )


def amgo_does_not_finish(runs: pd.DataFrame) -> Finding:
    """Count the large instances on which AMGO reaches the cap and AMBS does not."""
    claim = "AMGO does not finish on large instances that AMBS handles"
    table3 = frames.study(runs, "table3")
    if (capped := _means(table3, "capped", "amgo", "ambs")) is None:
        return Finding(claim, *_TOO_FEW)
    amgo, ambs = capped["amgo"] > 0, capped["ambs"] > 0
    only_amgo, either = int((amgo & ~ambs).sum()), int((amgo != ambs).sum())
    p = stats.binomtest(only_amgo, either, alternative="greater").pvalue if either else 1.0
    verdict = _verdict(p < LEVEL, not amgo.any())
    caveat = "We have no source for the bound of the original AMGO, and the bound decides its time."
    if table3["stand_in"].any():
        verdict += " on the stand-ins"
        caveat += " Stand-ins may be easier or harder than the originals, on which it is untested."
    if amgo.any() and table3["time_limit"].min() < _PAPER_CAP:
        verdict += f" at a cap of {frames.limits(table3)}"
        caveat += " At the paper's cap of 30 minutes it is untested."
    printed = frames.paper_table(3).query("solver == 'amgo'")["cost"]
    return Finding(
        claim,
        verdict,
        f"Of {_crama_spieksma(table3)}, amgo reaches the cap of {frames.limits(table3)} on "
        f"{amgo.sum()} and ambs on {ambs.sum()}; sign test p = {p:.2g}. In the paper AMGO exceeds "
        f"30 minutes on {printed.isna().sum()} of {len(printed)}.",
        f"It holds if p < {LEVEL}, and does not if amgo always finishes.",
        caveat,
    )


def misprint(runs: pd.DataFrame) -> Finding:
    """Compare the published mean optimum at n = 26 with proved optima."""
    printed = frames.paper_table(2).groupby("n")["optimum"].first()
    claim = f"The published mean optimum of {printed[26]:g} at n = 26 is a misprint"
    proved = frames.proved_optima(runs)
    optima = {n: proved.reindex([f"bs_{n}_{case}" for case in range(1, 6)]) for n in printed.index}
    means = pd.Series({n: five.mean(skipna=False) for n, five in optima.items()}).dropna()
    if 26 not in means:
        return Finding(claim, UNTESTED, "It needs proofs by dual on all five instances of size 26.")
    agrees = (means - printed[means.index]).abs() < 1e-9
    return Finding(
        claim,
        FAILS if agrees[26] else HOLDS,
        f"The optima that dual proves are {', '.join(f'{cost:g}' for cost in optima[26])}, with "
        f"mean {means[26]:.1f}. At {agrees.drop(26).sum()} of {len(agrees) - 1} other sizes the "
        "proved mean equals the published one.",
        "It holds if the proved mean differs from the published one. Proofs need no statistics.",
    )
