"""`dual` on large pair tables, against the recipe that a user would write with SciPy."""

from collections.abc import Iterator

from benchmarks.problems import RandomTables
from benchmarks.report import Row
from benchmarks.runs import SEEDS, Source, contradict, gaps_row, run, run_apart

_SIZES = ((3, 200), (3, 600), (3, 2000), (8, 200), (20, 100))


def recipe() -> Iterator[Row]:
    """Given three times the time that the recipe takes to find its solution, and 0.2 s."""
    for sets, n in _SIZES:
        clouds = [f"clouds_n{n}_k{sets}_s{seed}" for seed in SEEDS]
        yield _against_recipe(f"{sets} clouds of {n:,}", clouds)
        random = [RandomTables(sets, n, seed) for seed in SEEDS]
        yield _against_recipe(f"{sets} sets of {n:,}, pair costs 1 to 100", random)


def clouds() -> Iterator[Row]:
    """The gap under a time limit."""
    yield _limited("3 clouds of 600 in the plane", "clouds_n600", 10)
    for dimensions in (1, 2, 6):
        what = f"3 clouds of 1,000 in {dimensions}-D"
        yield _limited(what, f"clouds_n1000_d{dimensions}", 30)
    yield _limited("3 clouds of 5,000 (600 MB of tables)", "clouds_n5000", 60)
    yield _limited("10 recordings of about 400 cells, `min_size=2`", "recordings_n400_k10", 30)


def _against_recipe(what: str, sources: list[str] | list[RandomTables]) -> Row:
    savings, limits, is_wrong = [], [], False
    source: Source
    for source in sources:
        theirs = run(source, "recipe")
        limits.append(theirs.seconds_to_best)
        ours = run(source, "dual", time_limit=3 * limits[-1] + 0.2)
        savings.append(100 * (1 - ours.loss() / theirs.loss()))
        is_wrong |= contradict(ours, theirs)
    cheaper = ", ".join(f"{saving:.2f}" for saving in savings)
    peer = f"the recipe: {min(limits):.2g} to {max(limits):.2g} s"
    return Row(what, f"cheaper by {cheaper}%", peer, is_wrong)


def _limited(what: str, family: str, limit: float) -> Row:
    names = (f"{family}_s{seed}" for seed in SEEDS)
    runs = [run_apart(name, "dual", patience=limit + 120, time_limit=limit) for name in names]
    return gaps_row(f"{what}, {limit:g} s", runs)
