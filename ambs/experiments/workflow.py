"""What the Snakefile asks about the experiments."""

import functools
import hashlib
import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ambs import imports
from ambs.checks import check_number
from ambs.errors import unknown
from ambs.experiments import definition
from ambs.experiments.definition import Experiment
from ambs.experiments.job import Job
from ambs.experiments.plan import Plan
from ambs.experiments.variants import HOW_TO_INSTALL
from ambs.solvers._workers import usable_cores


class Experiments:
    """Every experiment in ``configs/experiment``, planned when first asked for."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        for key in config:
            if key != "time_limit":
                raise unknown("--config key", key, ["time_limit"])
        self.time_limit = config.get("time_limit")
        if self.time_limit is not None:
            check_number("--config time_limit", self.time_limit, least=0)
        self.all = [definition.read(name, self.time_limit) for name in definition.names()]
        self._plans: dict[str, Plan] = {}

    def check(self, arguments: Iterable[str]) -> None:
        """Plan the experiments that the command line names, so that a mistake is one line.

        Snakemake tells its targets only later, and wraps an error raised then in a traceback.
        """
        words = {
            "paper" if word == "publish" else word.removeprefix("publish_") for word in arguments
        }
        names = [experiment.name for experiment in self.all]
        for name in [name for name in names if name in words] or {"paper"}.intersection(names):
            self.plan(name)

    def plan(self, name: str) -> Plan:
        """Check an experiment in full, and divide it into jobs."""
        if name not in self._plans:
            self._plans[name] = Plan(definition.read(name, self.time_limit))
            for solver in self._plans[name].skipped:
                print(
                    f"{name}: {solver} is not installed and is left out; {HOW_TO_INSTALL}",
                    file=sys.stderr,
                )
        return self._plans[name]

    def job(self, wildcards: Any) -> Job:
        """The job that a solver rule's wildcards name."""
        return self.plan(wildcards.experiment).jobs[wildcards.job]

    def job_files(self, name: str) -> list[str]:
        """The files that an experiment's jobs write."""
        return [str(self.plan(name).file_of(job)) for job in self.plan(name).jobs]

    def merge_digest(self, name: str) -> str:
        """A hash of what decides the merged file, besides the rows."""
        runs = [(key, studies, label) for key, (_, studies, label) in self.plan(name).runs.items()]
        code = imports.digest(Path(__file__).with_name(file) for file in ("merge.py", "rows.py"))
        return hashlib.sha256(repr((runs, code)).encode()).hexdigest()[:12]


def view_digest(experiment: Experiment) -> str:
    """A hash of what decides a table or figure, besides the merged runs."""
    return hashlib.sha256(f"{_view_code()} {experiment.description}".encode()).hexdigest()[:12]


@functools.cache
def _view_code() -> str:
    here = Path(__file__).parent
    figures = (imports.ROOT / "data" / "paper").glob("*.csv")
    return imports.digest([here / "layouts.py", *(here / "views").rglob("*.py"), *figures])


def cpu_count() -> int:
    """The CPUs that this process may use, within its container's quota."""
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):
        return usable_cores()
    return min(usable_cores(), math.ceil(quota / period))
