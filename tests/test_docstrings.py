"""Everything public has a docstring to start from, whose examples print what they say."""

import doctest
import inspect
import pydoc
import typing

import pytest

import ambs
from ambs.instances import Instance


def public_objects():
    """By name: the package, what it and `plot` export, what `load` returns, and their members."""
    found = {"ambs": ambs, "Instance": Instance}
    found |= {name: getattr(ambs, name) for name in ambs.__all__}
    found |= {f"plot.{name}": getattr(ambs.plot, name) for name in ambs.plot.__all__}
    del found["__version__"], found["plot"]
    for owner, cls in [*found.items()]:
        for name in vars(cls) if inspect.isclass(cls) else ():
            member = getattr(cls, name, None)
            if name[0] != "_" and (inspect.isroutine(member) or isinstance(member, property)):
                found[f"{owner}.{name}"] = member
    return found


PUBLIC = public_objects()
FUNCTIONS = [name for name, each in PUBLIC.items() if inspect.isroutine(each)]


def test_every_kind_is_collected():
    kinds = {"solve", "InputError", "plot.matches", "Problem.from_points", "Result.gap"}
    assert kinds | {"Result.by_item", "Instance.checksum"} <= set(PUBLIC)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__ or "", {}, name, None, 0)
    assert any(example.want for example in test.examples), "it needs an example with its output"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns(name):
    assert "\nReturns\n-------\n" in inspect.getdoc(PUBLIC[name])


@pytest.mark.parametrize("name", [*FUNCTIONS, "Problem", "Result"])
def test_help_opens_with_a_plain_signature(name):
    text = pydoc.render_doc(PUBLIC[name], renderer=pydoc.plaintext).partition("\n\n")[2]
    opening = text.partition(inspect.getdoc(PUBLIC[name]).splitlines()[0])[0]
    assert all(parameter in opening for parameter in inspect.signature(PUBLIC[name]).parameters)
    assert not any(spelt_out in opening for spelt_out in ("numpy.", "collections.", "typing."))


def test_the_annotations_stay():
    assert inspect.signature(ambs.solve).parameters["seed"].annotation is int
    assert typing.get_type_hints(ambs.solve)["return"] is ambs.Result
