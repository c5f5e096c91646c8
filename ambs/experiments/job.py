"""A batch of runs that one process does."""

import functools
import importlib.metadata
import json
import platform
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import ambs
from ambs import solvers
from ambs.budget import Budget
from ambs.errors import InfeasibleError, InputError, NoSolutionError
from ambs.experiments import rows
from ambs.experiments.rows import Row
from ambs.instances import Instance

MUSCLE_METHODS = ("dual", "ambs")
"""What measuring a muscle calls."""

_HISTORY_POINTS = 100
_PEER_PACKAGES = {"cpsat": ("ortools",), "assign3d": ("nrl-tracker",)}


class Case(NamedTuple):
    """An instance: where to load it from, and what it was when the job was planned."""

    source: str
    name: str
    n: int
    stand_in: bool
    checksum: str


class Setting(NamedTuple):
    """How to solve. `code` is the hash of the sources that will run."""

    solver: str
    method: str
    parameters: dict[str, Any]
    time_limit: float
    maximize: bool
    unmatched_cost: float | None
    measure_muscle: bool
    code: str


class Run(NamedTuple):
    """One call of `ambs.solve`."""

    case: Case
    setting: Setting
    seed: int
    history: bool

    def identity(self) -> Row:
        """The cells of its row that are known beforehand."""
        case = self.case
        instance = {"instance": case.name, "n": case.n, "stand_in": case.stand_in}
        return instance | {"checksum": case.checksum, "seed": self.seed} | self.setting._asdict()


@dataclass(frozen=True)
class Job:
    """Runs of one solver config. A job reruns exactly when its JSON form changes."""

    runs: tuple[Run, ...]

    @property
    def method(self) -> str:
        """The method that all its runs use."""
        return self.runs[0].setting.method

    def to_json(self) -> str:
        """Spell the job out, naming each case and setting once."""
        cases = _distinct([run.case for run in self.runs])
        settings = _distinct([run.setting for run in self.runs])
        runs = [
            (cases.index(run.case), settings.index(run.setting), run.seed, run.history)
            for run in self.runs
        ]
        return json.dumps([cases, settings, runs], separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Job":
        """Undo `to_json`."""
        cases, settings, runs = json.loads(text)
        return cls(
            tuple(Run(Case(*cases[c]), Setting(*settings[s]), *rest) for c, s, *rest in runs)
        )

    def execute(self) -> Iterator[Row]:
        """Do the runs. An interrupted run raises, so that it is never stored."""
        solvers.warm_up(self.method)
        load = functools.lru_cache(maxsize=1)(_load_unchanged)
        for run in self.runs:
            yield run.identity() | _outcome(load(run.case), run)


def key_of(row: Row) -> str:
    """What tells a run from every other in an experiment, in words fit for a message."""
    parameters = json.dumps(row["parameters"], sort_keys=True)
    measured = ", muscle measured" if row["measure_muscle"] else ""
    return (
        f"{row['solver']} on {row['instance']}, seed {row['seed']} "
        f"({parameters}, limit {float(row['time_limit'])} s{measured})"
    )


def _distinct(items: list[Any]) -> list[Any]:
    return [item for position, item in enumerate(items) if items.index(item) == position]


def _load_unchanged(case: Case) -> Instance:
    instance = ambs.load(case.source)
    if instance.checksum != case.checksum:
        raise InputError(f"{case.name} changed while the pipeline was running; start it again")
    return instance


def _outcome(instance: Instance, run: Run) -> Row:
    setting = run.setting
    row: Row = dict.fromkeys(("cost", "bound", "triples", "muscle_optimum"))
    row |= {"format_version": rows.FORMAT_VERSION, "versions": _versions(setting.method)}
    row |= {"phases": {}, "counts": {}, "history": []}
    clock = Budget()
    try:
        result = ambs.solve(
            instance,
            setting.method,
            seed=run.seed,
            time_limit=setting.time_limit,
            maximize=setting.maximize,
            unmatched_cost=setting.unmatched_cost,
            **setting.parameters,
        )
    except (InfeasibleError, NoSolutionError) as error:
        return row | {
            "status": "infeasible" if isinstance(error, InfeasibleError) else "no_solution",
            "wall_seconds": round(clock.elapsed(), 6),
            "cpu_seconds": round(clock.cpu_elapsed(), 6),
        }
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return row | {
        "status": result.status,
        "cost": result.cost,
        "bound": result.bound,
        "triples": result.triples.tolist(),
        "wall_seconds": round(result.wall_seconds, 6),
        "cpu_seconds": round(result.cpu_seconds, 6),
        "phases": {name: round(seconds, 6) for name, seconds in result.phases.items()},
        "counts": result.counts,
        "history": _thinned(result.history) if run.history else [],
        "muscle_optimum": _muscle_optimum(instance, run) if setting.measure_muscle else None,
    }


def _thinned(history: Sequence[ambs.Progress]) -> list[ambs.Progress]:
    """Keep every change of the cost, and as many changes of the bound as a curve needs."""
    step = len(history) // _HISTORY_POINTS + 1
    return [
        point._replace(seconds=round(point.seconds, 6))
        for index, point in enumerate(history)
        if index % step == 0 or index == len(history) - 1 or point.cost != history[index - 1].cost
    ]


def _muscle_optimum(instance: Instance, run: Run) -> float | None:
    """The best cost within the run's muscle, or None if it is not proved in time."""
    from ambs.solvers._paper.sampling import approximate_muscle

    muscle = approximate_muscle(instance.costs, run.setting.parameters["samples"], run.seed)
    costs = np.where(muscle, instance.costs, np.inf)
    try:
        result = ambs.solve(costs, "dual", time_limit=run.setting.time_limit)
    except NoSolutionError:
        return None
    return result.cost if result.status == "optimal" else None


@functools.cache
def _versions(method: str) -> dict[str, str]:
    packages = ("numpy", "numba", "scipy", *_PEER_PACKAGES.get(method, ()))
    own = {"ambs": ambs.__version__, "python": platform.python_version()}
    return own | {package: importlib.metadata.version(package) for package in packages}
