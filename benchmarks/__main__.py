"""Measure the targets, and write one Markdown table for each group.

Run it on a quiet machine. Solvers are warm and on one thread unless a row says otherwise, and
peers are measured in the same run. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import dual, paper, sparse
from benchmarks.report import Row, write_report
from benchmarks.runs import CHECKOUT


def groups(grundel: Path | None) -> dict[str, Callable[[], Iterator[Row]]]:
    """Each group's measurements."""
    return {
        "quality": paper.quality,
        "speed": paper.speed,
        "startup": paper.startup,
        "proofs": partial(dual.proofs, grundel),
        "families": dual.families,
        "large": dual.large,
        "sparse": sparse.lists,
        "pipeline": paper.pipeline,
    }


def main() -> int:
    """Run the groups named on the command line."""
    usual = [name for name in groups(None) if name != "pipeline"]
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
        "--output",
        type=Path,
        metavar="FOLDER",
        default=CHECKOUT / "results" / "benchmarks",
        help="where the tables go (results/benchmarks)",
    )
    options = parser.parse_args()
    measures = groups(options.grundel)
    for name in options.groups:
        if name not in measures:
            parser.error(f"unknown group {name!r}; the choices are {', '.join(measures)}")
    if options.grundel and not (options.grundel / dual.GRUNDEL_FILE).is_file():
        parser.error(f"{options.grundel} has no {dual.GRUNDEL_FILE}")
    options.output.mkdir(parents=True, exist_ok=True)

    missed = False
    for name in options.groups or usual:
        start, rows = time.perf_counter(), []
        for row in measures[name]():
            print(row.markdown(), flush=True)
            rows.append(row)
        path = options.output / f"{name}.md"
        write_report(path, name, rows)
        print(f"wrote {path} after {time.perf_counter() - start:.0f} s", flush=True)
        missed |= any(row.verdict == "missed" for row in rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
