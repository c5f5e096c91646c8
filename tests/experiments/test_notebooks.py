import ast

import nbformat
import pytest
from nbclient import NotebookClient

from ambs.imports import ROOT

NOTEBOOKS = ("1_results", "2_ambs_step_by_step", "3_your_own_problem")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_stored_clean_holds_no_logic_and_runs(name, monkeypatch):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    statements = [node for cell in cells for node in ast.parse(cell.source).body]
    assert all(
        isinstance(node, ast.Import | ast.ImportFrom | ast.Assign | ast.Expr) for node in statements
    )

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": ROOT / "notebooks"}}
    ).execute()
    shown = {kind for cell in cells for output in cell.outputs for kind in output.get("data", ())}
    assert shown & {"image/png", "text/markdown"}
