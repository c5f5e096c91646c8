"""`dual` on long lists, against HiGHS."""

from collections.abc import Iterator

from benchmarks.problems import PACKING, CheapTriples, RandomList
from benchmarks.report import Row
from benchmarks.runs import SEEDS, Source, contradict, highs, race, race_row, run, run_apart

LIMIT = 30.0


def lists() -> Iterator[Row]:
    """Proofs of tracking lists, a first solution among few triples, and cost under a limit."""
    for n in (1_000, 5_000):
        races = [race(f"tracking_n{n}_s{seed}", 4 * LIMIT) for seed in SEEDS]
        yield race_row(f"tracking lists of {n:,} targets", races)
    runs = [run(CheapTriples(seed), "dual", time_limit=2) for seed in SEEDS]
    yield Row(
        "the 25 cheapest triples a row of 3 clouds of 400, as a list, 2 s",
        f"a solution after {max(each.seconds_to_both for each in runs):.2f} s at most; "
        f"{sum(each.proved for each in runs)} of {len(runs)} proved",
    )
    yield _limited("a random list, 5,000 items a side", RandomList(5_000), PACKING)
    yield _limited("a random list, 50,000 items a side", RandomList(50_000), PACKING)
    yield _limited("`tracking_n50000_s1`", "tracking_n50000_s1", {})


def _limited(what: str, source: Source, goal: dict[str, int]) -> Row:
    ours = run_apart(source, "dual", patience=LIMIT + 120, time_limit=LIMIT, **goal)
    theirs = highs(source, LIMIT, **goal)
    figure = f"{ours}, {ours.peak_megabytes:.0f} MB"
    return Row(f"{what}, {LIMIT:g} s", figure, f"HiGHS: {theirs}", contradict(ours, theirs))
