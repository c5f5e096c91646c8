"""How a run is measured: in this process, in a fresh one, or as a whole command."""

import functools
import math
import multiprocessing
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import ambs
from ambs import solvers
from benchmarks.report import Row

CHECKOUT = Path(__file__).resolve().parents[1]

Source = str | Callable[[], ambs.Problem]
"""A name or path for `ambs.load`, or a hashable maker of a problem that can be pickled."""

_RSS_UNIT = 1 if sys.platform == "darwin" else 1024

# A child inherits its parent's peak memory, so a small launcher stands between the two.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Run:
    """One call of `ambs.solve`, timed from outside. `cost` is None without a solution."""

    seconds: float
    cost: float | None = None
    bound: float | None = None
    proved: bool = False
    seconds_to_both: float = math.inf
    peak_megabytes: float = math.nan

    def __str__(self) -> str:
        if self.cost is None:
            return f"nothing in {self.seconds:.3g} s"
        if self.proved:
            return f"{self.cost:.9g} proved in {self.seconds:.3g} s"
        bound = "no bound" if self.bound is None else f"bound {self.bound:.9g}"
        return f"{self.cost:.9g} ({bound}) in {self.seconds:.3g} s"

    def loss(self, maximize: bool = False) -> float:
        """The cost, turned so that less is better."""
        return math.inf if self.cost is None else -self.cost if maximize else self.cost

    def is_no_worse_than(self, other: "Run", maximize: bool = False) -> bool:
        """Compare costs, to within the rounding of real ones."""
        ours, theirs = self.loss(maximize), other.loss(maximize)
        return self.cost is not None and ours <= theirs + 1e-12 * abs(theirs)


class Usage(NamedTuple):
    """What a command took."""

    seconds: float
    megabytes: float


def run(source: Source, method: str, **options: Any) -> Run:
    """Solve here, with the kernels warm and the instance loaded before the clock starts."""
    problem = ambs.load(source) if isinstance(source, str) else source()
    solvers.warm_up(method)
    start = time.perf_counter()
    try:
        result = ambs.solve(problem, method, **options)
    except ambs.NoSolutionError:
        return Run(time.perf_counter() - start)
    seconds = time.perf_counter() - start
    both = (step.seconds for step in result.history if None not in (step.cost, step.bound))
    proved = result.status == "optimal"
    return Run(seconds, result.cost, result.bound, proved, next(both, math.inf), _peak_megabytes())


def median_run(source: Source, method: str, **options: Any) -> Run:
    """The middle of three runs by time, for runs short enough to be noisy."""
    return _middle([run(source, method, **options) for _ in range(3)])


def run_apart(source: Source, method: str, *, patience: float, **options: Any) -> Run:
    """Solve in a fresh process, which has its own peak memory and is ended after `patience` s."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_send_run, args=(sender, source, method, options))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(patience) else Run(patience)
    finally:
        child.kill()
        child.join()
        receiver.close()


@functools.cache
def milp(source: Source, time_limit: float, presolve: bool = True, **options: Any) -> Run:
    """HiGHS with one setting. It can overrun its limit by far; a moderate overrun still counts."""
    patience = 1.25 * time_limit + 8
    return run_apart(
        source, "milp", patience=patience, time_limit=time_limit, presolve=presolve, **options
    )


def highs(source: Source, time_limit: float, **options: Any) -> Run:
    """The better of HiGHS with and without presolve: the quicker proof, else the better cost."""
    first = milp(source, time_limit, **options)
    limit = min(first.seconds, time_limit) if first.proved else time_limit
    second = milp(source, limit, presolve=False, **options)
    maximize = options.get("maximize", False)
    return min(first, second, key=lambda r: (0, r.seconds) if r.proved else (1, r.loss(maximize)))


def run_command(
    command: Sequence[str], folder: Path = CHECKOUT, environment: Mapping[str, str] | None = None
) -> Usage:
    """Measure a whole command, which must succeed."""
    finished = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command],
        cwd=folder,
        env={**os.environ, **(environment or {})},
        capture_output=True,
        text=True,
        check=False,
    )
    if finished.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{finished.stderr[-4000:]}")
    seconds, peak = map(float, finished.stdout.split())
    return Usage(seconds, peak * _RSS_UNIT / 1e6)


def two_threads(what: str, name: str, method: str, **options: Any) -> Row:
    """Compare the median wall times of five runs on one thread and five on two, taken in turn."""
    target = "at least 1.6× on two threads"
    if (os.cpu_count() or 1) < 2:
        return Row(what, target, "needs two cores", None)
    runs = [run(name, method, threads=threads, **options) for threads in (1, 2) * 5]
    one, two = _middle(runs[::2]), _middle(runs[1::2])
    ratio = one.seconds / two.seconds
    measured = f"{ratio:.2f}× ({one.seconds:.3g} s and {two.seconds:.3g} s)"
    return Row(what, target, measured, ratio >= 1.6 and one.proved == two.proved)


def _middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]


def _send_run(sender: Connection, source: Source, method: str, options: dict[str, Any]) -> None:
    sender.send(run(source, method, **options))


def _peak_megabytes() -> float:
    """The peak resident memory of this process; on Linux, not counting its parent's."""
    status = Path("/proc/self/status")
    for line in status.read_text().splitlines() if status.exists() else ():
        if line.startswith("VmHWM"):
            return int(line.split()[1]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RSS_UNIT / 1e6
