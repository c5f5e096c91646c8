"""Each example of the manual runs alone, warns of nothing, and prints what stands below it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", "docs/usage.md", "docs/costs.md", "docs/goals.md", "docs/examples.md"]
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


def examples():
    for page in PAGES:
        found = EXAMPLE.findall((ROOT / page).read_text("utf-8"))
        assert found, page
        for number, (code, printed) in enumerate(found, 1):
            yield pytest.param(code, printed, id=f"{page}-{number}")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("code", "printed"), [*examples()])
def test_an_example_prints_what_its_page_shows(code, printed, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert printed
    assert [line.rstrip() for line in capsys.readouterr().out.splitlines()] == printed.splitlines()
