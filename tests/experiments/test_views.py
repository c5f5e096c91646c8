import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ambs.experiments import publish, rows
from ambs.experiments.layouts import LAYOUTS
from ambs.experiments.run import PEERS, Peer
from ambs.experiments.views import ablations, comparison, frames, paper_tables, render, summary
from ambs.experiments.views.browse import Results
from ambs.experiments.views.comparison_figures import factors_of
from ambs.experiments.views.table import Block, Column, Table

PAPER = """
layout: paper
parts:
  - {study: table1, instances: bs_4_*, solvers: ambs, grid: {width: [100, 300]}, seeds: 2}
  - {study: table2, instances: [bs_4_*, bs_6_1], solvers: [lsga, amgo, beam, ambs, dual]}
  - {study: table3, instances: 3DA99N1, solvers: dual}
  - {study: table3, instances: 3DA99N1, solvers: ambs, time_limit: 1e-6}
"""
ODD = r"=a_b & $c^2$ | <i>{d}% \e #~[f]*"


def runs_of(plan):
    return frames.read_runs(plan.experiment.folder / "runs.csv")


def render_all(plan):
    for item in LAYOUTS[plan.experiment.layout].items:
        render.write(plan.experiment, item.name)
    assert all(file.stat().st_size for file in publish.products(plan.experiment))


def test_the_papers_figures_stand_beside_ours_only_where_they_compare(executed):
    runs = runs_of(executed(PAPER))
    four, six = paper_tables.table2(runs).data.to_dict("records")
    assert four["optimum"] == four["dual_cost"] == four["ambs_cost"] == pytest.approx(42.2)
    assert (four["ambs_paper_cost"], four["ambs_paper_seconds"]) == (42.2, 0.01)
    assert np.isnan(six["ambs_paper_cost"])  # one instance is not the paper's five

    table = paper_tables.table3(runs)
    (line,) = table.data.to_dict("records")
    assert np.isnan(line["ambs_paper_cost"])
    assert line["ambs_paper_cost_on_original"] == 1608
    assert line["ambs_gap_percent"] == pytest.approx(
        100 * (line["ambs_cost"] / line["dual_cost"] - 1)
    )
    assert "3DA99N1 (stand-in)" in table.md()
    assert f"{line['ambs_cost']:g}†" in table.md()
    assert "dual (ours)" in table.md()

    unproved = paper_tables.table2(runs.assign(proved=False)).data
    assert unproved["optimum"].isna().all()


def test_results_are_published_without_machine_paths_and_browsed(executed, workspace):
    assert "no results" in Results("paper", workspace).show()
    plan = executed(PAPER, name="paper")
    render_all(plan)
    publish.publish(plan.experiment)
    published = [file for file in Path("results/reference").rglob("*") if file.is_file()]
    assert len(published) == 3 * 3 + 3 * 2 + 2
    assert not any(bytes(workspace) in file.read_bytes() for file in published)

    assert "**fresh**" in Results("paper", workspace).origin()
    Path("results/runs.csv").unlink()
    shown = Results("paper", workspace).show("table2", "tuning_cost")
    assert all(text in shown for text in ("**published**", "42.2", "data:image/png"))


def test_the_comparison_takes_the_better_setting_and_shows_losses(executed, monkeypatch):
    monkeypatch.setitem(PEERS, "cpsat", Peer("absent", "no_such_module"))
    plan = executed(
        layout="comparison",
        instances=["sum_n4_s1", "sum_n6_s1"],
        solvers=["dual", "milp", "cpsat"],
        optional="cpsat",
        grid={"presolve": [True, False]},
    )
    file = plan.experiment.folder / "runs.csv"
    stored = rows.read(file)
    for row, seconds in zip(stored, [1, 8, 4, 1, 50, 60], strict=True):
        row["wall_seconds"] = seconds
    for row in stored[4:]:
        row |= {"status": "no_solution", "cost": None, "bound": None, "history": []}
    rows.write(file, stored, rows.MERGED_COLUMNS)

    factors = factors_of(comparison.contenders(runs_of(plan)), "to_proof")
    assert factors.to_dict("list") == {"dual": [1, 1], "milp": [4, np.inf]}
    render_all(plan)
    text = Path("results/mine/tables/comparison.md").read_text("utf-8")
    assert all(part in text for part in ("| none |", "50.0†", "Not installed, so not run: cpsat"))


def test_ablations_are_measured_against_the_optimum_and_the_baseline(executed):
    parts = [
        {"study": "muscle", "grid": {"samples": [1, 1000]}, "measure_muscle": True},
        {"study": "search"},
        {"study": "search", "grid": {"width": 1}},
    ]
    plan = executed(layout="ablations", instances="bs_12_*", solvers="ambs", parts=parts)
    runs = runs_of(plan)
    one, many = ablations.muscle(runs).data.to_dict("records")
    assert (one["triples"], one["percent_holding"], many["percent_holding"]) == (12, 0, 100)
    for share in ("percent_of_true_muscle", "percent_of_backbone"):
        assert one[share] < 50 < many[share]
    means = frames.study(runs, "search").groupby("label", sort=False)["cost"].mean()
    data = ablations.search(runs).data
    assert list(data["change"]) == ["baseline", "width=1"]
    assert list(data["cost_change"]) == pytest.approx(list(means - means.iloc[0]))
    render_all(plan)


def test_a_summary_follows_the_direction_of_the_objective(executed):
    np.save("two.npy", np.arange(8).reshape(2, 2, 2) ** 2)
    runs = runs_of(executed(instances="two.npy", solvers="milp", maximize=True))
    assert summary.summary(runs).data.loc[0, ["optimum", "mean_cost"]].tolist() == [49, 49]


@pytest.fixture
def odd_table():
    columns = [Column("", ODD, [ODD] * 50), Column(ODD, "x", ["1†"] * 50)]
    return Table(pd.DataFrame({"name": [ODD]}), [Block(ODD, columns)], [ODD], ODD)


def test_names_stay_text_in_every_form_of_a_table(odd_table):
    assert odd_table.csv().splitlines()[1] == f"'{ODD}"
    assert "<i>" not in odd_table.html()
    assert r"=a_b \& \$c^2\$ \| \<i\>{d}% \\e #\~\[f\]\*" in odd_table.md()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(odd_table, tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "main.tex").write_text(f"{preamble}\n{odd_table.tex()}\\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "main.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
