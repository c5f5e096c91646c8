"""From an experiment to its jobs. Every mistake that can be known beforehand is raised here."""

import fnmatch
import itertools
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import ambs
from ambs.errors import InputError, unknown
from ambs.experiments import variants
from ambs.experiments.definition import RESULTS, Experiment, Part, file_of
from ambs.experiments.job import MUSCLE_METHODS, Case, Job, Run, Setting, key_of
from ambs.experiments.sources import solver_digest
from ambs.experiments.variants import Variant
from ambs.instances import Instance, catalogue
from ambs.objective import Objective
from ambs.task import normalise

WORK = RESULTS / "work"

_CUBES_ONLY = ("ambs", "amgo", "assign3d", "beam", "lsga")
_TINY, _SMALL = 12, 26
_MOST_RUNS, _MOST_TINY_RUNS = 50, 400


class Planned(NamedTuple):
    """A run, the studies that use it, and its name in tables."""

    run: Run
    studies: list[str]
    label: str


class Plan:
    """The runs of an experiment, each once, and their division into jobs.

    Attributes
    ----------
    runs
        By `key_of`, in the order of the experiment's file.
    jobs
        By a name that is safe in a path.
    skipped
        The optional solvers that are not installed.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.runs: dict[str, Planned] = {}
        self.skipped: list[str] = []
        self._variants: dict[str, Variant] = {}
        self._cases: dict[str, Case] = {}
        try:
            for part in experiment.parts:
                self._add(part)
            if not self.runs:
                raise InputError("none of its solvers is installed")
        except InputError as error:
            raise InputError(f"{file_of(experiment.name)}: {error}") from None
        self.jobs = _batched([planned.run for planned in self.runs.values()])

    def file_of(self, job: str) -> Path:
        """Where a job writes its rows."""
        return WORK / self.experiment.name / "runs" / f"{job}.csv"

    def _add(self, part: Part) -> None:
        settings = list(self._settings(part))
        for source in itertools.chain.from_iterable(map(_matches, part.instances)):
            instance = ambs.load(source)
            case = self._case(source, instance)
            _check_fit(instance, part, {setting.method for setting, _ in settings})
            for (setting, label), seed in itertools.product(settings, part.seeds):
                run = Run(case, setting, seed, part.history)
                planned = self.runs.setdefault(key_of(run.identity()), Planned(run, [], label))
                if part.study not in planned.studies:
                    planned.studies.append(part.study)

    def _case(self, source: str, instance: Instance) -> Case:
        """Describe an instance. One whose name is taken by another goes by its path."""
        case = Case(
            source, instance.name, max(instance.shape), instance.stand_in, instance.checksum
        )
        if self._cases.setdefault(case.name, case).checksum != case.checksum:
            case = case._replace(name=source if source != case.name else f"./{source}")
        return self._cases.setdefault(case.name, case)

    def _settings(self, part: Part) -> Iterator[tuple[Setting, str]]:
        """Each solver at each point of the grid, over the parameters that it has."""
        chosen = [self._variant(name) for name in part.solvers]
        known = {key for variant in chosen for key in variant.parameters}
        for key in part.grid:
            if key not in known:
                raise unknown("grid parameter", key, sorted(known))
        for variant in chosen:
            if variant.name in self.skipped:
                continue
            if part.measure_muscle and (variant.method not in ("ambs", "amgo") or part.maximize):
                raise InputError("measure_muscle needs the ambs or amgo method, minimising")
            code = solver_digest(variant.method, *(MUSCLE_METHODS if part.measure_muscle else ()))
            keys = [key for key in part.grid if key in variant.parameters]
            for values in itertools.product(*(part.grid[key] for key in keys)):
                point = dict(zip(keys, values, strict=True))
                setting = Setting(
                    solver=variant.name,
                    method=variant.method,
                    parameters=variant.with_parameters(point),
                    time_limit=float(part.time_limit),
                    maximize=part.maximize,
                    unmatched_cost=part.unmatched_cost,
                    measure_muscle=part.measure_muscle,
                    code=code,
                )
                yield setting, self._label(variant, setting)

    def _label(self, variant: Variant, setting: Setting) -> str:
        """The solver's name, with whatever the experiment varies for it."""
        parts = [part for part in self.experiment.parts if variant.name in part.solvers]
        varied = {key for part in parts for key in part.grid}
        words = [
            f"{key}={json.dumps(value)}"
            for key, value in setting.parameters.items()
            if key in varied
        ]
        if len({part.time_limit for part in parts}) > 1:
            words.append(f"time_limit={setting.time_limit:g}")
        return " ".join([variant.name, *words])

    def _variant(self, name: str) -> Variant:
        if name not in self._variants:
            self._variants[name] = variants.read(name)
            if not self._variants[name].installed:
                if name not in self.experiment.optional:
                    raise InputError(f"{name} is not installed; {variants.HOW_TO_INSTALL}")
                self.skipped.append(name)
        return self._variants[name]


def _matches(entry: str) -> list[str]:
    """The benchmark names that a pattern matches. Anything else stands for itself."""
    if Path(entry).exists():
        return [entry]
    pattern = entry.lower()
    return [name for name in catalogue.NAMES if fnmatch.fnmatch(name.lower(), pattern)] or [entry]


def _check_fit(instance: Instance, part: Part, methods: set[str]) -> None:
    """Refuse an instance that the objective or one of the methods cannot take."""
    try:
        objective = Objective(instance, part.maximize, part.unmatched_cost)
        if min(instance.shape) > 0:
            task = normalise(objective)
            for method in sorted(methods.intersection(_CUBES_ONLY)):
                task.full_cube(method)
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None


def _batched(runs: list[Run]) -> dict[str, Job]:
    """Let runs of one solver share a process, since starting one costs more than a small run."""
    groups: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        groups[run.setting.solver, _group(run.case)].append(run)
    jobs: dict[str, Job] = {}
    for (solver, group), members in groups.items():
        most = _MOST_TINY_RUNS if group == "tiny" else _MOST_RUNS
        size = math.ceil(len(members) / math.ceil(len(members) / most))
        for start in range(0, len(members), size):
            names = (f"{_slug(solver)}/{_slug(group)}.{count}" for count in itertools.count(1))
            name = next(name for name in names if name not in jobs)
            jobs[name] = Job(tuple(members[start : start + size]))
    return jobs


def _group(case: Case) -> str:
    """An instance that an original can replace has its own jobs, as has a large one."""
    if case.name in catalogue.CRAMA_SPIEKSMA or case.n > _SMALL:
        return case.name
    return "tiny" if case.n <= _TINY else f"n{case.n}"


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "-", text).strip("-")[:60] or "x"
