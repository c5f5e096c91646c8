"""The paper's solvers, the command and the pipeline."""

import csv
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import ambs
from benchmarks.report import Row
from benchmarks.runs import CHECKOUT, highs, median_run, run, run_command, two_threads

SEEDS = range(10)
PROOF_LIMIT = 120.0
BS_26 = tuple(f"bs_26_{index}" for index in range(1, 6))
_FIRST_RUNS = (
    ("dual", "data/examples/triples.csv"),
    ("dual", "uniform_n40_s1_0to999"),
    ("ambs", "bs_12_1"),
)


def quality() -> Iterator[Row]:
    """The mean costs of Table 2, against the paper's."""
    with (CHECKOUT / "data" / "paper" / "table2.csv").open(encoding="utf-8") as file:
        printed = list(csv.DictReader(file))
    for method in ("ambs", "amgo", "beam", "lsga"):
        for line in (line for line in printed if line["solver"] == method):
            names = [f"bs_{line['n']}_{index}" for index in range(1, 6)]
            runs = [run(name, method, seed=seed) for name in names for seed in SEEDS]
            mean = fmean(each.loss() for each in runs)
            yield Row(
                f"`{method}`, mean cost at n = {line['n']}",
                f"{mean:.2f}, in {fmean(each.seconds for each in runs):.3f} s a run",
                f"the paper's: {line['cost']}",
            )


def speed() -> Iterator[Row]:
    """`ambs` and `beam` against HiGHS, and `ambs` on two threads."""
    theirs = fmean(highs(name, PROOF_LIMIT).seconds for name in BS_26)
    for method in ("ambs", "beam"):
        ours = fmean(median_run(name, method, width=300).seconds for name in BS_26)
        figure, peer = f"{ours:.3f} s: {theirs / ours:.0f}× faster", f"HiGHS: {theirs:.2f} s"
        yield Row(f"`{method}`, width 300, mean time on `bs_26_*`", figure, peer)
    for name in ("3DA198N1", "3DI198N1", "3D1198N1", "uniform_n66", "sum_n66"):
        label = " (stand-in)" if ambs.load(name).stand_in else ""
        yield two_threads(f"`ambs` on `{name}`{label}, n = 66", name, "ambs")


def startup() -> Iterator[Row]:
    """Whole commands, with an empty kernel cache and then with a full one."""
    script = [sys.executable, "scripts/run.py"]
    for method, name in _FIRST_RUNS:
        with tempfile.TemporaryDirectory() as cache:
            first = [*script, f"solver={method}", f"instance={name}"]
            cold = run_command(first, environment={"NUMBA_CACHE_DIR": cache}).seconds
        yield Row(f"the first run of `{method}` on `{name}`, compiling", f"{cold:.1f} s")
    arguments = ["solver.width=400", "instance=3DI198N1"]
    run_command([*script, *arguments])
    seconds, megabytes = run_command([*script, *arguments])
    what = f"`scripts/run.py {' '.join(arguments)}` (stand-in)"
    yield Row(what, f"{seconds:.2f} s and {megabytes:.0f} MB")


def pipeline() -> Iterator[Row]:
    """The quick experiment and the paper's, each in a fresh copy of the checkout."""
    snakemake = [sys.executable, "-m", "snakemake", "--cores", "2"]
    for what, targets in (("quick experiment", ["quick"]), ("whole pipeline", [])):
        with tempfile.TemporaryDirectory() as folder:
            _copy_checkout(Path(folder))
            seconds = run_command([*snakemake, *targets], Path(folder), {"PYTHONPATH": folder})[0]
        yield Row(f"{what}, 2 cores", f"{seconds / 60:.1f} minutes")


def _copy_checkout(folder: Path) -> None:
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=CHECKOUT, text=True)
    for name in filter(None, listing.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, folder / name)
