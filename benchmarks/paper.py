"""The targets of the paper's solvers, of the command and of the pipeline."""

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
from benchmarks.runs import CHECKOUT, highs, median_run, milp, run, run_command, two_threads

SEEDS = range(10)
ALLOWANCE = {"ambs": 0.2, "amgo": 0.2, "beam": 0.4, "lsga": 0.7}
PROOF_LIMIT = 120.0
BS_26 = tuple(f"bs_26_{index}" for index in range(1, 6))


def quality() -> Iterator[Row]:
    """The mean costs of Table 2, against the paper's."""
    with (CHECKOUT / "data" / "paper" / "table2.csv").open(encoding="utf-8") as file:
        printed = list(csv.DictReader(file))
    for method, allowance in ALLOWANCE.items():
        for line in (line for line in printed if line["solver"] == method):
            names = [f"bs_{line['n']}_{index}" for index in range(1, 6)]
            runs = [run(name, method, seed=seed) for name in names for seed in SEEDS]
            mean = fmean(each.loss() for each in runs)
            yield Row(
                f"`{method}`, mean cost at n = {line['n']}",
                f"at most {line['cost']} (the paper's) + {allowance}",
                f"{mean:.2f}, in {fmean(each.seconds for each in runs):.3f} s a run",
                mean <= float(line["cost"]) + allowance + 1e-9,
            )


def speed() -> Iterator[Row]:
    """`ambs` and `beam` against HiGHS, and `ambs` on two threads."""
    default = fmean(milp(name, PROOF_LIMIT).seconds for name in BS_26)
    better = fmean(highs(name, PROOF_LIMIT).seconds for name in BS_26)
    for method, least, aim in (("ambs", 15, "; aim for 40×"), ("beam", 3, "")):
        ours = fmean(median_run(name, method, width=300).seconds for name in BS_26)
        yield Row(
            f"`{method}`, width 300, mean time on `bs_26_*`",
            f"at least {least}× faster than `milp`{aim}",
            f"{default / ours:.1f}× ({ours:.3f} s against {default:.2f} s); "
            f"{better / ours:.1f}× against the better of presolve on and off",
            min(default, better) / ours >= least,
        )
    for name in ("3DA198N1", "3DI198N1", "3D1198N1", "uniform_n66", "sum_n66"):
        label = " (stand-in)" if ambs.load(name).stand_in else ""
        yield two_threads(f"`ambs` on `{name}`{label}, n = 66", name, "ambs")


def startup() -> Iterator[Row]:
    """Whole commands, with an empty kernel cache and then with a full one."""
    script = [sys.executable, "scripts/run.py"]
    for method in ("dual", "ambs"):
        with tempfile.TemporaryDirectory() as cache:
            environment = {"NUMBA_CACHE_DIR": cache}
            first = [*script, f"solver={method}", "instance=bs_12_1"]
            cold = run_command(first, environment=environment).seconds
        yield Row(f"first run of `{method}`, compiling", "under 45 s", f"{cold:.1f} s", cold < 45)
    arguments = ["solver.width=400", "instance=3DI198N1"]
    run_command([*script, *arguments])
    seconds, megabytes = run_command([*script, *arguments])
    yield Row(
        f"`scripts/run.py {' '.join(arguments)}` (stand-in)",
        "under 5 s and 500 MB",
        f"{seconds:.2f} s and {megabytes:.0f} MB",
        seconds < 5 and megabytes < 500,
    )


def pipeline() -> Iterator[Row]:
    """The quick experiment and the paper's, each in a fresh copy of the checkout."""
    snakemake = [sys.executable, "-m", "snakemake", "--cores", "2"]
    for what, targets, minutes in (("quick experiment", ["quick"], 3), ("whole pipeline", [], 25)):
        with tempfile.TemporaryDirectory() as folder:
            _copy_checkout(Path(folder))
            seconds = run_command([*snakemake, *targets], Path(folder), {"PYTHONPATH": folder})[0]
        measured = f"{seconds / 60:.1f} minutes"
        yield Row(f"{what}, 2 cores", f"under {minutes} minutes", measured, seconds < 60 * minutes)


def _copy_checkout(folder: Path) -> None:
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=CHECKOUT, text=True)
    for name in filter(None, listing.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, folder / name)
