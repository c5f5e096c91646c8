"""``--compile``, and the notice of a wait.

These run late, and on the cache that the other tests have filled. So little is left to compile, and
that cache shows what those tests have reached: every route, and every path of the solver.
"""

import io
import json
import subprocess
import sys
from unittest import mock

import pytest

from ambs import compiling
from ambs.experiments import __main__ as pipeline
from ambs.kernels import ahead, cache, signatures
from ambs.kernels.jit import bare_kernel

REMEDY = "run scripts/list_signatures.py after the tests"

RUNS = """
import warnings
import ambs
from ambs import compiling
from tests.solvers.dual import paths
warnings.simplefilter("ignore")
for name in ("bs_10_1", "geometric_n12", "sum_n6_k4_s1"):
    ambs.k_best(ambs.load(name), 2)
    for path in paths.PATHS:
        with paths.taking(path):
            ambs.solve(ambs.load(name))
for method in ("ambs", "amgo", "beam", "lsga"):
    ambs.solve(ambs.load("bs_6_1"), method)
print(compiling.seconds())
"""


def test_after_it_every_kernel_is_stored_and_a_new_process_compiles_nothing(command, root):
    code, out, err = command("--compile")
    assert (code, err) == (0, ""), REMEDY
    assert str(cache.cache_folder()) in out
    assert [signatures.name_of(each) for each in ahead.kernels() if not ahead.stored(each)] == []
    assert subprocess.check_output([sys.executable, "-c", RUNS], cwd=root, text=True) == "0.0\n"


def test_no_run_has_reached_a_signature_that_is_not_listed():
    assert ahead.reached() - set(signatures.read()) == set(), REMEDY


def test_each_line_reads_back():
    lines = signatures.read()
    assert [signatures.spelled(*signatures.parsed(line)) for line in lines] == lines


def test_with_nowhere_to_keep_the_code_it_fails_at_once(command, monkeypatch):
    monkeypatch.setattr(cache, "folders_in_use", list)
    monkeypatch.setattr(ahead, "cache_folder", lambda: None)
    code, _, err = command("--compile")
    assert (code, "set NUMBA_CACHE_DIR" in err) == (1, True)


@pytest.mark.parametrize(("method", "calls"), [("dual", 1), ("milp", 0)])
def test_the_pipeline_compiles_ahead_for_dual(monkeypatch, method, calls):
    monkeypatch.setattr(ahead, "compile_all", compile_all := mock.Mock())
    monkeypatch.setattr(sys, "argv", ["experiments", "compile", method])
    pipeline.main()
    assert compile_all.call_count == calls


def compile_something(module="ambs.kernels.new"):
    def double(x):
        return 2 * x

    double.__module__ = module
    assert bare_kernel(double)(2) == 4


@pytest.fixture
def cold(monkeypatch):
    """As in a new process with an empty cache."""
    monkeypatch.setattr(cache, "attach", lambda *_: None)
    monkeypatch.setattr(compiling, "_wait", compiling._Wait())


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(("stream", "notices"), [(Terminal, 1), (Notebook, 1), (io.StringIO, 0)])
def test_a_person_is_told_once_and_a_pipe_never(cold, monkeypatch, stream, notices):
    monkeypatch.setattr(sys, "stderr", stream())
    compile_something("the_user_s_module")
    assert (sys.stderr.getvalue(), compiling.seconds()) == ("", 0)
    compile_something()
    compile_something()
    assert sys.stderr.getvalue().count("ambs is compiling") == notices


def test_the_command_s_facts_have_the_wait(cold, command, monkeypatch, tmp_path):
    assert "compiling" not in command("bs_4_1", "solver=milp").out
    monkeypatch.setattr("ambs.solvers.warm_up", lambda _: compile_something())
    _, out, err = command("bs_4_1", "solver=milp", "-o", "answer.json")
    seconds = json.loads((tmp_path / "answer.json").read_text())["compile_seconds"]
    assert (seconds > 0, f"\ncompiling {seconds:.1f} s" in out, err) == (True, True, "")
