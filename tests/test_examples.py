"""The worked examples run, warn of nothing, and print what their page says."""

import re

import pytest


@pytest.mark.filterwarnings("error::UserWarning")
def test_worked_examples(root, capsys):
    page = (root / "docs" / "examples.md").read_text("utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    exec(code, {})
    promised = re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
    assert capsys.readouterr().out.splitlines() == promised
