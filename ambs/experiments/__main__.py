"""The commands that the Snakefile's rules run."""

import argparse
import signal
import sys
from pathlib import Path

from ambs.errors import InputError
from ambs.experiments import rows


# Each command imports what it needs, so that a solver job never waits for pandas or Hydra.
def _compile(options: argparse.Namespace) -> None:
    from ambs import solvers

    solvers.warm_up(options.method)
    if options.method == "dual":  # It compiles as it goes, and each job would do so at once.
        from ambs.kernels.ahead import compile_all

        compile_all()


def _solve(options: argparse.Namespace) -> None:
    from ambs.experiments.job import Job
    from ambs.experiments.run import key_of

    done = []
    for row in Job.from_json(sys.stdin.read()).execute():
        print(f"{key_of(row)}: {row['status']}, {row['cost']}, {row['wall_seconds']} s", flush=True)
        done.append(row)
    rows.write(options.output, done)


def _merge(options: argparse.Namespace) -> None:
    from ambs.experiments import definition, merge, plan

    experiment = definition.read(options.experiment, options.time_limit)
    rows.write(
        experiment.folder / "runs.csv", merge.merged(plan.Plan(experiment)), rows.MERGED_COLUMNS
    )


def _show(options: argparse.Namespace) -> None:
    from ambs.experiments import definition
    from ambs.experiments.views import render

    render.write(definition.read(options.experiment), options.item)


def _publish(options: argparse.Namespace) -> None:
    from ambs.experiments import definition, publish

    publish.publish(definition.read(options.experiment))


def _compare(options: argparse.Namespace) -> None:
    from ambs.experiments import merge

    print(merge.compared(*map(rows.read, options.runs)))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m ambs.experiments", description=__doc__)
    commands = parser.add_subparsers(required=True)

    command = commands.add_parser("compile", help="fill the kernel cache for a method")
    command.add_argument("method")
    command.set_defaults(action=_compile)

    command = commands.add_parser("solve", help="do the job that stdin describes")
    command.add_argument("output", type=Path)
    command.set_defaults(action=_solve)

    command = commands.add_parser("merge", help="check and gather an experiment's rows")
    command.add_argument("experiment")
    command.add_argument("time_limit", type=float, nargs="?")
    command.set_defaults(action=_merge)

    command = commands.add_parser("show", help="make a table, figure or report")
    command.add_argument("experiment")
    command.add_argument("item")
    command.set_defaults(action=_show)

    command = commands.add_parser("publish", help="copy results to results/reference")
    command.add_argument("experiment")
    command.set_defaults(action=_publish)

    command = commands.add_parser("compare", help="check that two runs.csv have the same costs")
    command.add_argument("runs", type=Path, nargs=2)
    command.set_defaults(action=_compare)
    return parser


def main() -> None:
    """Run one command."""
    # Ctrl-C must end the process, not hand back a cut-short solution that could be stored.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    options = _parser().parse_args()
    try:
        options.action(options)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
