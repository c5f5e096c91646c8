"""The kernel cache, as processes that share a folder see it."""

import os
import shutil
import subprocess
import sys

import pytest

CALLEE = """
from ambs.kernels.jit import bare_kernel

@bare_kernel
def step(x):
    return x + 1
"""
CALLER = """
from ambs.kernels import callee
from ambs.kernels.jit import bare_kernel

@bare_kernel
def twice(x):
    return 2 * callee.step(x)
"""
BYSTANDER = """
from ambs.kernels.jit import bare_kernel

def scaler(factor):
    @bare_kernel
    def scale(x):
        return factor * x
    return scale
"""
PROGRAM = """
from numba.core import event
from ambs.kernels.bystander import scaler
from ambs.kernels.caller import twice
{before}
with event.install_recorder("numba:compile") as seen:
    print({calls})
print(*sorted({{each.data["dispatcher"].__name__ for _, each in seen.buffer}}))
"""
READ_ONLY = """
import os
from ambs.kernels import cache
os.environ["XDG_CACHE_HOME"] = "home"
def check_writable(folder):  # No permission would stop the superuser.
    if "__pycache__" in folder.parts:
        raise PermissionError
cache.check_writable = check_writable
"""


@pytest.fixture
def kernels(root, tmp_path):
    """A copy of the package, with three small kernel modules added."""
    shutil.copytree(root / "ambs", tmp_path / "ambs", ignore=shutil.ignore_patterns("__pycache__"))
    folder = tmp_path / "ambs/kernels"
    for name, source in (("callee", CALLEE), ("caller", CALLER), ("bystander", BYSTANDER)):
        (folder / f"{name}.py").write_text(source)
    return folder


def start(kernels, calls="", before="", program=PROGRAM):
    command = [sys.executable, "-c", program.format(calls=calls, before=before)]
    environment = os.environ | {"NUMBA_CACHE_DIR": ""}
    options = {"cwd": kernels.parents[1], "env": environment, "text": True}
    return subprocess.Popen(command, stdout=subprocess.PIPE, **options)


def run(kernels, calls="", before="", program=PROGRAM):
    """What the calls gave, and which kernels were compiled for them."""
    return start(kernels, calls, before, program).communicate()[0].splitlines()


def test_processes_that_compile_at_once_keep_each_other_s_code(kernels):
    both = [
        start(kernels, calls) for calls in ("scaler(2)(1), twice(1)", "scaler(3)(1), twice(.5)")
    ]
    assert [each.communicate()[0].splitlines()[0] for each in both] == ["2 4", "3 3.0"]
    calls = "scaler(3)(1), scaler(2)(1), twice(1), twice(.5)"
    assert run(kernels, calls) == ["3 2 4 3.0", ""]
    stored = [file.relative_to(kernels.parents[1]) for file in kernels.rglob("*.nbc")]
    assert len(stored) == 6
    assert max(len(str(file)) for file in stored) < 80


def test_an_edit_or_damage_renews_only_what_it_touches(kernels):
    calls = "twice(1), scaler(5)(1)"
    assert run(kernels, calls) == ["4 5", "scale step twice"]
    (kernels / "callee.py").write_text(CALLEE.replace("x + 1", "x + 10"))
    assert run(kernels, calls) == ["22 5", "step twice"]
    next(kernels.rglob("scale-*")).write_bytes(b"")
    for file in kernels.rglob("twice-*"):
        file.write_bytes(file.read_bytes().replace(b"twice", b"twine"))
    assert run(kernels, calls) == ["22 5", "scale twice"]


def test_a_full_disk_leaves_the_run_uncached(kernels):
    pytest.importorskip("resource")
    # Python would keep the cut-off bytecode of what it imports later, and fail on it ever after.
    full = "import resource, sys; sys.dont_write_bytecode = True; "
    full += "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert run(kernels, "twice(1)", before=full) == ["4", "step twice"]
    assert not list((kernels / "__pycache__/ambs").iterdir())


def test_a_read_only_cache_is_used_and_what_it_lacks_goes_to_the_next_folder(kernels, tmp_path):
    assert run(kernels, "twice(1)") == ["4", "step twice"]
    assert run(kernels, "twice(1), scaler(2)(1)", before=READ_ONLY) == ["4 2", "scale"]
    assert [file.name[:6] for file in (tmp_path / "home/ambs").iterdir()] == ["scale-"]


OTHER_NUMBA = """
import sys, warnings
from numba import core
from numba.core import compiler, cpu
{before}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    from ambs.kernels.caller import twice
    print(twice(1), twice(.5))
for each in caught:
    print(each.message)
"""


@pytest.mark.parametrize(
    ("change", "consequence"),
    [
        ("del cpu._options_mixin._nrt", "kernels are slower"),
        ("del compiler.CompileResult._rebuild", "compiles its kernels anew"),
        ("del compiler.CompileResult._reduce", "compiles its kernels anew"),
        ("del core.event; sys.modules['numba.core.event'] = None", "counts towards time limits"),
    ],
    ids=["_nrt", "_rebuild", "_reduce", "events"],
)
def test_a_numba_that_lacks_a_part_gives_right_results_and_one_warning(
    kernels, change, consequence
):
    result, warning = run(kernels, before=change, program=OTHER_NUMBA)
    assert result == "4 3.0"
    assert consequence in warning
