import shutil
from pathlib import Path

import pytest
import yaml

from ambs.experiments import definition, merge, rows
from ambs.experiments.plan import Plan
from ambs.imports import ROOT


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """An empty working directory with a copy of the configs."""
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def planned(workspace):
    """Write an experiment from YAML text or from keys, and plan it."""

    def plan(text=None, name="mine", **keys):
        Path(f"configs/experiment/{name}.yaml").write_text(text or yaml.safe_dump(keys), "utf-8")
        return Plan(definition.read(name))

    return plan


@pytest.fixture
def executed(planned):
    """Plan an experiment, do its jobs in this process, and merge their rows."""

    def execute(text=None, **keys):
        plan = planned(text, **keys)
        for name, job in plan.jobs.items():
            rows.write(plan.file_of(name), job.execute())
        rows.write(plan.experiment.folder / "runs.csv", merge.merged(plan), rows.MERGED_COLUMNS)
        return plan

    return execute
