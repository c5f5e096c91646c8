"""The claims about costs."""

import pandas as pd

from ambs.experiments.views import frames
from ambs.experiments.views.report import Finding
from ambs.experiments.views.statistics import FEWEST, LEVEL, by_instance, estimate, p_below, tally
from ambs.experiments.views.verdicts.judging import (
    FAILS,
    HOLDS,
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


def beats_lsga(runs: pd.DataFrame) -> Finding:
    """Compare the costs of AMBS and LSGA."""
    claim = "AMBS finds cheaper solutions than LSGA"
    table2, table3 = frames.study(runs, "table2"), frames.study(runs, "table3")
    if (costs := means(table2, "cost", "ambs", "lsga")) is None:
        return Finding(claim, *TOO_FEW)
    change = costs["ambs"] - costs["lsga"]
    mean, p = estimate(change), p_below(change)
    evidence = (
        f"On {len(costs)} Balas–Saltzman instances the cost of ambs minus that of lsga is {mean}: "
        f"{tally(change)}; p = {p:.2g}."
    )
    if (others := means(table3, "cost", "ambs", "lsga")) is not None:
        evidence += f" On {crama_spieksma(table3)} it is {tally(others['ambs'] - others['lsga'])}."
    return Finding(
        claim,
        decide(p < LEVEL and mean.high < 0, p_below(-change) < LEVEL),
        evidence,
        f"It holds if, on Balas–Saltzman, p < {LEVEL} and the interval lies below 0. It does not "
        "if lsga is significantly cheaper.",
        "The paper quotes Huang and Lim's own LSGA figures. Our lsga is a reconstruction."
        + cap_note(table2, "ambs", "lsga"),
    )


def matches_beam(runs: pd.DataFrame) -> Finding:
    """Test that AMBS is not inferior to pure beam search."""
    claim = "AMBS matches pure beam search in cost"
    if (costs := means(large(runs), "cost", "ambs", "beam")) is None:
        return Finding(claim, *TOO_FEW)
    change, printed = costs["ambs"] - costs["beam"], printed_table2("cost")
    mean, margin = estimate(change), (printed["ambs"] - printed["beam"]).abs().max()
    return Finding(
        claim,
        decide(mean.high <= margin, mean.low > margin),
        f"On {len(costs)} Balas–Saltzman instances with n ≥ {LARGE} the cost of ambs minus that "
        f"of beam is {mean}: {tally(change)}; p = {p_below(-change):.2g} for ambs being dearer.",
        f"It holds if the interval lies below {margin:.2f}, the largest difference between the two "
        "in the paper's Table 2, and does not if it lies above.",
        cap_note(large(runs), "ambs", "beam").strip(),
    )


def amgo_is_best(runs: pd.DataFrame) -> Finding:
    """Compare AMGO's cost with that of each other solver in the paper."""
    claim = "AMGO finds the cheapest solutions on small instances"
    table2, rivals = frames.study(runs, "table2"), ("lsga", "beam", "ambs")
    if (costs := means(table2, "cost", "amgo", *rivals)) is None:
        return Finding(claim, *TOO_FEW)
    changes = {rival: costs["amgo"] - costs[rival] for rival in rivals}
    return Finding(
        claim,
        decide(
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
        + cap_note(table2, "amgo", *rivals),
    )


def union_holds_an_optimum(runs: pd.DataFrame) -> Finding:
    """Compare the growth of the chance that a muscle holds an optimum with that of its size."""
    claim = "The chance that the union of local optima holds an optimum rises faster than its size"
    muscles = frames.muscle_runs(runs).dropna(subset="percent_holding")
    chance = by_instance(muscles, "percent_holding", "samples")
    if len(chance) < FEWEST or chance.shape[1] < 2:
        needed = f"two numbers of samples on at least {FEWEST} instances"
        return Finding(claim, UNTESTED, f"It needs {needed}, in a study named muscle.")
    size = by_instance(muscles, "muscle_size", "samples")
    fewest, most = chance.columns[[0, -1]]
    # A chance of 0 has no factor of growth, so the two factors are compared as chance per triple.
    per_triple = chance / size
    fall, relative_fall = (values[fewest] - values[most] for values in (chance, per_triple))
    return Finding(
        claim,
        decide(
            p_below(fall) < LEVEL and p_below(relative_fall) < LEVEL,
            p_below(-relative_fall) < LEVEL,
        ),
        f"On {len(chance)} Balas–Saltzman instances the mean chance and size are "
        + "; ".join(
            f"{chance[samples].mean():.0f}% and {size[samples].mean():.0f} triples at {samples}"
            for samples in chance
        )
        + f" samples. From {fewest} to {most} samples the chance rises on {(fall < 0).sum()} "
        f"instances (p = {p_below(fall):.2g}), and by a larger factor than the size on "
        f"{(relative_fall < 0).sum()} (p = {p_below(relative_fall):.2g}).",
        "A union holds an optimum if the best solution within it, which dual proves, costs the "
        f"instance's optimum. The claim holds if both p < {LEVEL}, and does not if the size grows "
        "by a significantly larger factor.",
        "A chance cannot pass 100%, while the size goes on growing: the chance per triple is "
        f"greatest at {per_triple.mean().idxmax()} samples. The paper takes this claim, in its "
        "section 2.1, from earlier work.",
    )


def misprint(runs: pd.DataFrame) -> Finding:
    """Compare the published mean optimum at n = 26 with proved optima."""
    printed = frames.paper_table(2).groupby("n")["optimum"].first()
    claim = f"The published mean optimum of {printed[26]:g} at n = 26 is a misprint"
    proved = frames.proved_optima(runs)
    optima = {n: proved.reindex([f"bs_{n}_{case}" for case in range(1, 6)]) for n in printed.index}
    ours = pd.Series({n: five.mean(skipna=False) for n, five in optima.items()}).dropna()
    if 26 not in ours:
        return Finding(claim, UNTESTED, "It needs proofs by dual on all five instances of size 26.")
    agrees = (ours - printed[ours.index]).abs() < 1e-9
    return Finding(
        claim,
        FAILS if agrees[26] else HOLDS,
        f"The optima that dual proves are {', '.join(f'{cost:g}' for cost in optima[26])}, with "
        f"mean {ours[26]:.1f}. At {agrees.drop(26).sum()} of {len(agrees) - 1} other sizes the "
        "proved mean equals the published one.",
        "It holds if the proved mean differs from the published one. Proofs need no statistics.",
    )
