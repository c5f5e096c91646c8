"""Measure speed, quality and memory, and write one Markdown table for each group.

Run it on a quiet machine. Solvers are warm and on one thread unless a row says otherwise, and
peers are measured in the same run. The exit status is 1 only if a result is wrong.

With --against, a fixed suite runs on this checkout and on a commit in turn, and each row that is
1.5 times slower or ends worse is listed.
"""

import argparse
import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import (
    against,
    closing,
    dual,
    flows,
    limits,
    loads,
    many_sets,
    pairs,
    paper,
    reading,
    real,
    scores,
    sparse,
    strategies,
    tables,
    teams,
)
from benchmarks.against import suite
from benchmarks.against.sides import CommitError, resolved
from benchmarks.calls import calls
from benchmarks.report import Row, summary, write_report
from benchmarks.runs import CHECKOUT


def groups(grundel: Path | None, data: Path | None) -> dict[str, Callable[[], Iterator[Row]]]:
    """Each group's measurements."""
    return {
        "quality": paper.quality,
        "speed": paper.speed,
        "startup": paper.startup,
        "calls": calls,
        "proofs": partial(dual.proofs, grundel),
        "families": dual.families,
        "kinds": dual.kinds,
        "large": dual.large,
        "two_sets": flows.two_sets,
        "loads": partial(loads.loads, data),
        "closing": closing.courses,
        "recipe": tables.recipe,
        "clouds": tables.clouds,
        "many_sets": partial(many_sets.against_block_ascent, data),
        "teams": partial(teams.against_local_search, data),
        "sparse": sparse.lists,
        "real": partial(real.proofs, data),
        "studies": partial(real.studies, data),
        "spoc": partial(real.spoc, data),
        "pairs": pairs.one_set,
        "scores": partial(scores.dense, data),
        "limits": partial(limits.strains, data),
        "strategies": strategies.ablation,
        "reading": reading.lists,
        "pipeline": paper.pipeline,
    }


def main() -> int:
    """Run the groups named on the command line, or the comparison with a commit."""
    parser = _parser()
    options = parser.parse_args()
    measures = groups(options.grundel, options.real)
    for name in options.groups:
        if name not in measures:
            parser.error(f"unknown group {name!r}; the choices are {', '.join(measures)}")
    if options.grundel and not (options.grundel / dual.GRUNDEL_30).is_file():
        parser.error(f"{options.grundel} has no {dual.GRUNDEL_30}")
    if options.real and not options.real.is_dir():
        parser.error(f"{options.real} is not a folder")
    if options.against is not None:
        return _compare(parser, options)
    if options.rows:
        parser.error("--rows goes with --against")

    is_wrong = False
    for name in options.groups or _usual():
        rows = _reported(measures[name](), options.output / f"{name}.md", name)
        is_wrong |= any(row.is_wrong for row in rows)
    return int(is_wrong)


def _usual() -> list[str]:
    return [name for name in groups(None, None) if name != "pipeline"]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "groups",
        nargs="*",
        metavar="group",
        help=f"{', '.join(_usual())} (by default all of these), or pipeline",
    )
    parser.add_argument("--against", metavar="COMMIT", help="compare with a commit, branch or tag")
    parser.add_argument(
        "--rows",
        nargs="+",
        default=[],
        metavar="WORD",
        help="with --against: only the rows whose title holds one of these",
    )
    parser.add_argument(
        "--grundel", type=Path, metavar="FOLDER", help=f"the folder with {dual.GRUNDEL_30}"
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
    return parser


def _compare(parser: argparse.ArgumentParser, options: argparse.Namespace) -> int:
    if options.groups:
        parser.error("--against has a suite of its own; choose from it with --rows")
    if options.real:
        for name in suite.REAL_FILES:
            if not (options.real / name).is_file():
                parser.error(f"{options.real} has no {name}")
    if not (cases := suite.cases(options.real, options.rows)):
        parser.error(f"no row's title holds {' or '.join(map(repr, options.rows))}")
    try:
        commit = resolved(options.against)
        arguments = ["--against", commit, *(["--rows", *options.rows] if options.rows else [])]
        path = options.output / f"against-{commit}{'-some' if options.rows else ''}.md"
        rows = _reported(against.compare(commit, cases), path, shlex.join(arguments), summary)
    except CommitError as error:
        parser.error(str(error))
    return int(any(row.is_wrong for row in rows))


def _reported(
    measured: Iterable[Row],
    path: Path,
    arguments: str,
    sum_up: Callable[[list[Row]], list[str]] | None = None,
) -> list[Row]:
    """Print each row as it is measured, and write the table."""
    path.parent.mkdir(parents=True, exist_ok=True)
    start, rows = time.perf_counter(), []
    for row in measured:
        print(row.markdown(), flush=True)
        rows.append(row)
    notes = sum_up(rows) if sum_up else []
    write_report(path, arguments, rows, notes)
    print(*notes, f"wrote {path} after {time.perf_counter() - start:.0f} s", sep="\n", flush=True)
    return rows


if __name__ == "__main__":
    sys.exit(main())
