"""The wheel, as someone who has no checkout uses it."""

import json
import os
import pkgutil
import subprocess
import sys
import zipfile
from importlib.metadata import PathDistribution

import pytest

import ambs


@pytest.fixture(scope="module")
def site(root, tmp_path_factory):
    """A folder with the wheel unpacked, built by way of the sdist."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, root]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def python(site, code, *arguments, **environment):
    environment = os.environ | {"PYTHONPATH": str(site)} | environment
    command = [sys.executable, "-c", code, *arguments]
    options = {"cwd": site.parent, "env": environment, "capture_output": True, "text": True}
    return subprocess.run(command, check=True, **options)


def test_the_wheel_is_typed_and_light(site):
    distribution = PathDistribution(next(site.glob("*.dist-info")))
    required = " ".join(line for line in distribution.requires if "extra ==" not in line)
    assert not any(name in required for name in ("snakemake", "notebook", "ortools", "matplotlib"))
    assert (site / "ambs/py.typed").exists()
    assert [(each.name, each.value) for each in distribution.entry_points] == [
        ("ambs", "ambs.cli:main")
    ]


def test_import_loads_nothing_heavy(site):
    code = "import sys, ambs; from ambs import *; print(ambs.__file__, *sys.modules)"
    file, *modules = python(site, code).stdout.split()
    assert file.startswith(str(site))
    assert not {"numba", "pandas", "matplotlib", "hydra"}.intersection(modules)


def test_no_submodule_can_hide_a_public_name():
    submodules = {module.name for module in pkgutil.iter_modules(ambs.__path__)}
    assert submodules.isdisjoint(ambs._HOMES)
    assert set(ambs._HOMES) <= set(ambs.__all__) <= set(dir(ambs))


def test_the_public_names_are_these():
    errors = {"InfeasibleError", "InputError", "NoSolutionError", "StalledWarning"}
    functions = {"k_best", "load", "muscle", "plot", "solve"}
    assert set(ambs.__all__) == errors | functions | {
        "Problem",
        "Progress",
        "Result",
        "__version__",
    }


def test_the_citation_has_the_version(root):
    assert f"\nversion: {ambs.__version__}\n" in (root / "CITATION.cff").read_text("utf-8")


def test_the_command_works_with_nowhere_to_cache(site):
    # A file in place of each cache folder stops root too, which permissions would not.
    blocked = site / "ambs/kernels/__pycache__"
    blocked.touch()
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    code = "from ambs.cli import main; main()"
    done = python(site, code, "instance=uniform_n20_k2_s1", "format=json", **nowhere)
    answer = json.loads(done.stdout)
    cost = ambs.solve(ambs.load("uniform_n20_k2_s1"), "milp").cost
    assert (answer["solver"], answer["cost"], answer["status"]) == ("dual", cost, "optimal")
    assert answer["compile_seconds"] > 0
