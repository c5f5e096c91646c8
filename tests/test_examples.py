"""The worked examples run, warn of nothing, and print what their page says."""

import functools
import re

import pytest

import ambs


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["milp"])
def test_worked_examples(root, method, monkeypatch, capsys):
    page = (root / "docs" / "examples.md").read_text("utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    monkeypatch.setattr(ambs, "solve", functools.partial(ambs.solve, method=method))
    exec(code, {})
    promised = re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
    assert capsys.readouterr().out.splitlines() == promised
