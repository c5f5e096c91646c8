"""Measure speed, quality and memory, and write one Markdown table for each group.

Run it on a quiet machine. Solvers are warm and on one thread unless a row says otherwise, and
peers are measured in the same run. The exit status is 1 only if a result is wrong.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import dual, paper, reading, real, sparse, strategies, tables
from benchmarks.report import Row, write_report
from benchmarks.runs import CHECKOUT


def groups(grundel: Path | None, data: Path | None) -> dict[str, Callable[[], Iterator[Row]]]:
    """Each group's measurements."""
    return {
        "quality": paper.quality,
        "speed": paper.speed,
        "startup": paper.startup,
        "proofs": partial(dual.proofs, grundel),
        "families": dual.families,
        "kinds": dual.kinds,
        "large": dual.large,
        "recipe": tables.recipe,
        "clouds": tables.clouds,
        "sparse": sparse.lists,
        "real": partial(real.proofs, data),
        "studies": partial(real.studies, data),
        "spoc": partial(real.spoc, data),
        "strategies": strategies.ablation,
        "reading": reading.lists,
        "pipeline": paper.pipeline,
    }


def main() -> int:
    """Run the groups named on the command line."""
    usual = [name for name in groups(None, None) if name != "pipeline"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "groups",
        nargs="*",
        metavar="group",
        help=f"{', '.join(usual)} (by default all of these), or pipeline",
    )
    parser.add_argument(
        "--grundel", type=Path, metavar="FOLDER", help=f"the folder with {dual.GRUNDEL_FILE}"
    )
    parser.add_argument(
        "--real", type=Path, metavar="FOLDER", help="the folder with other people's data"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FOLDER",
        default=CHECKOUT / "results" / "benchmarks",
        help="where the tables go (results/benchmarks)",
    )
    options = parser.parse_args()
    measures = groups(options.grundel, options.real)
    for name in options.groups:
        if name not in measures:
            parser.error(f"unknown group {name!r}; the choices are {', '.join(measures)}")
    if options.grundel and not (options.grundel / dual.GRUNDEL_FILE).is_file():
        parser.error(f"{options.grundel} has no {dual.GRUNDEL_FILE}")
    if options.real and not options.real.is_dir():
        parser.error(f"{options.real} is not a folder")
    options.output.mkdir(parents=True, exist_ok=True)

    is_wrong = False
    for name in options.groups or usual:
        start, rows = time.perf_counter(), []
        for row in measures[name]():
            print(row.markdown(), flush=True)
            rows.append(row)
        path = options.output / f"{name}.md"
        write_report(path, name, rows)
        print(f"wrote {path} after {time.perf_counter() - start:.0f} s", flush=True)
        is_wrong |= any(row.is_wrong for row in rows)
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(main())
