"""The targets of `dual` on full cubes."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, geometric_mean

import ambs
from ambs.instances.catalogue import BALAS_SALTZMAN, CRAMA_SPIEKSMA
from benchmarks.paper import BS_26, PROOF_LIMIT
from benchmarks.relaxation import lp_bound
from benchmarks.report import Row
from benchmarks.runs import Run, highs, median_run, run, run_apart, two_threads

GRUNDEL_FILE = "ap3.30.1.txt"
FRESH_26 = tuple(f"uniform_n26_s{seed}" for seed in range(1, 6))
HARD = ("uniform_n30_s1_0to999", "sum_n40_s1")
FAMILIES = (
    "uniform_n{}_s1",
    "uniform_n{}_s1_0to1000000",
    "sum_n{}_s1",
    "geometric_n{}_s1",
    "sqrt_n{}_s1",
    "product_n{}_s1",
    "equal_n{}",
)
FAMILY_SIZES = (16, 28, 40)
LARGE = tuple(f"uniform_n100_s{seed}_0to1000000" for seed in range(1, 6))
HUGE = "uniform_n300_s1_0to1000000"
LIMIT = 10.0


def proofs(grundel: Path | None) -> Iterator[Row]:
    """Time to a proof, against HiGHS and on two threads."""
    yield _catalogue()
    for what, names in (("`bs_26_*`", BS_26), ("five fresh instances like them", FRESH_26)):
        pairs = [_race(name) for name in names]
        ours, theirs = (fmean(each.seconds for each in side) for side in zip(*pairs, strict=True))
        yield Row(
            f"mean time to a proof on {what}",
            "at least 200× faster than HiGHS; aim for 1,000×",
            f"{theirs / ours:.0f}× ({ours:.4f} s against {theirs:.2f} s)",
            theirs / ours >= 200 and _all_sound(pairs),
        )
    yield from _hard_families(grundel)
    yield _threaded_proof()


def families() -> Iterator[Row]:
    """Every family under a time limit, against HiGHS."""
    for name in (family.format(n) for family in FAMILIES for n in FAMILY_SIZES):
        ours, theirs = run(name, "dual", time_limit=LIMIT), highs(name, LIMIT)
        in_time = not theirs.proved or (ours.proved and ours.seconds <= theirs.seconds)
        yield Row(
            f"`{name}`, {LIMIT:g} s",
            "no slower to a proof than HiGHS, and no worse",
            f"{ours}; HiGHS: {theirs}",
            in_time and ours.is_no_worse_than(theirs),
        )


def large() -> Iterator[Row]:
    """Cubes beyond proof: quality at n = 100, and time and memory at n = 300."""
    ratios = [
        run(name, "dual", time_limit=LIMIT).loss() / lp_bound(ambs.load(name).costs)
        for name in LARGE
    ]
    yield Row(
        f"uniform 0…10⁶, n = 100, {LIMIT:g} s, {len(LARGE)} instances",
        "mean cost at most 1.65× the LP bound; aim for 1.4",
        f"{fmean(ratios):.3f}× (from {min(ratios):.3f} to {max(ratios):.3f})",
        fmean(ratios) <= 1.65,
    )
    huge = run_apart(HUGE, "dual", patience=120, time_limit=LIMIT)
    first, longest = huge.seconds_to_both, 1.05 * LIMIT + 0.2
    most = 3 * ambs.load(HUGE).costs.nbytes / 1e6 + 400
    yield Row(f"`{HUGE}`, a solution and a bound", "within 5 s", f"{first:.2f} s", first <= 5)
    yield Row(
        f"the same, {LIMIT:g} s", f"at most {longest:g} s", str(huge), huge.seconds <= longest
    )
    yield Row(
        "the same, peak memory",
        f"at most 3× the array + 400 MB = {most:.0f} MB",
        f"{huge.peak_megabytes:.0f} MB",
        huge.peak_megabytes <= most,
    )


def _catalogue() -> Row:
    names = (*BALAS_SALTZMAN, *CRAMA_SPIEKSMA)
    runs = {name: run(name, "dual") for name in names}
    right = sum(
        each.proved and getattr(ambs.load(name), "optimum", None) in (None, each.cost)
        for name, each in runs.items()
    )
    seconds = sum(each.seconds for each in runs.values())
    return Row(
        "60 Balas–Saltzman instances and 18 stand-ins",
        "every optimum proved; under 15 s in all",
        f"{right} of {len(names)} in {seconds:.2f} s",
        right == len(names) and seconds < 15,
    )


def _hard_families(grundel: Path | None) -> Iterator[Row]:
    sources = {f"`{name}`": name for name in HARD}
    if grundel is None:
        reason = f"needs --grundel, a folder with {GRUNDEL_FILE}"
        yield Row("Grundel, n = 30", "part of the mean below", reason, None)
    else:
        sources["Grundel, n = 30"] = str(grundel / GRUNDEL_FILE)
    pairs = [_race(source) for source in sources.values()]
    for what, (ours, theirs) in zip(sources, pairs, strict=True):
        yield Row(what, "", f"{theirs.seconds / ours.seconds:.0f}×: {ours}; HiGHS: {theirs}", None)
    mean = geometric_mean(theirs.seconds / ours.seconds for ours, theirs in pairs)
    cut_short = "" if all(theirs.proved for _, theirs in pairs) else "more than "
    yield Row(
        f"geometric mean of these {len(pairs)}",
        "at least 100× faster than HiGHS",
        f"{cut_short}{mean:.0f}×",
        mean >= 100 and _all_sound(pairs),
    )


def _threaded_proof() -> Row:
    """Take the smallest of a series of instances whose proof needs two seconds on one thread."""
    series = (f"uniform_n{n}_s1_0to999" for n in range(36, 100, 2))
    name = next(name for name in series if not run(name, "dual", time_limit=2).proved)
    return two_threads(f"the proof of `{name}`", name, "dual", time_limit=PROOF_LIMIT)


def _race(source: str) -> tuple[Run, Run]:
    return median_run(source, "dual", time_limit=PROOF_LIMIT), highs(source, PROOF_LIMIT)


def _all_sound(pairs: Sequence[tuple[Run, Run]]) -> bool:
    """Whether `dual` proved each, and HiGHS found nothing better."""
    return all(ours.proved and ours.is_no_worse_than(theirs) for ours, theirs in pairs)
