"""A batch of runs that one process does."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ambs.experiments.cases import Case
from ambs.experiments.rows import Row
from ambs.experiments.run import Run, Setting, perform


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
        runs = [(cases.index(run.case), settings.index(run.setting), *run[2:]) for run in self.runs]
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
        if all(run.memory_limit is run.overrun_limit is None for run in self.runs):
            return perform(self.runs)
        from ambs.experiments.guard import guarded

        return guarded(self.runs)


def _distinct(items: list[Any]) -> list[Any]:
    return [item for position, item in enumerate(items) if items.index(item) == position]
