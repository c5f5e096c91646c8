import math
from pathlib import Path

import pytest

import ambs
from ambs.experiments import rows

VERSION_1 = Path(__file__).with_name("runs_v1.csv")
VERSION_2 = Path(__file__).with_name("runs_v2.csv")
VERSION_3 = Path(__file__).with_name("runs_v3.csv")


def test_a_version_1_file_opens_whole(tmp_path):
    stored = rows.read(VERSION_1)
    assert [(row["solver"], row["cost"]) for row in stored] == [("ambs", 46), ("milp", 46)]
    costs = ambs.load("bs_4_1").costs
    assert all(sum(costs[i, j, k] for i, j, k in row["triples"]) == 46 for row in stored)
    assert stored[0]["parameters"]["width"] == 300
    assert all(set(row) == set(rows.MERGED_COLUMNS) for row in stored)
    assert [(row["sets"], row["reading"], row["match"]) for row in stored] == [(3, {}, None)] * 2
    header = VERSION_1.read_text().partition("\n")[0]
    rows.write(tmp_path / "again.csv", stored, tuple(header.split(",")))
    assert (tmp_path / "again.csv").read_bytes() == VERSION_1.read_bytes()


def test_a_version_2_file_opens_whole(tmp_path):
    solved, refused = stored = rows.read(VERSION_2)
    assert (solved["sets"], solved["capacity"], len(solved["triples"][0])) == (4, {"j": 2}, 4)
    assert (refused["status"], refused["remark"][:18]) == ("refused", "lsga does not take")
    assert all(set(row) == set(rows.MERGED_COLUMNS) for row in stored)
    assert (solved["min_use"], solved["may_close"]) == (None, None)
    header = VERSION_2.read_text().partition("\n")[0]
    rows.write(tmp_path / "again.csv", stored, tuple(header.split(",")))
    assert (tmp_path / "again.csv").read_bytes() == VERSION_2.read_bytes()


def test_version_2_s_infinity_is_read_and_is_written_as_valid_json(tmp_path):
    file = tmp_path / "runs.csv"
    file.write_text(VERSION_2.read_text().replace('""j"":2', '""j"":Infinity'))
    rows.write(file, rows.read(file))
    assert "Infinity" not in file.read_text()
    assert rows.read(file)[0]["capacity"] == {"j": math.inf}


def test_a_version_3_file_opens_whole(tmp_path):
    (row,) = stored = rows.read(VERSION_3)
    assert (row["min_use"], row["may_close"]) == ({"j": 2}, ["j"])
    assert row["capacity"] == {"j": math.inf}
    rows.write(tmp_path / "again.csv", stored, tuple(row))
    assert (tmp_path / "again.csv").read_bytes() == VERSION_3.read_bytes()


@pytest.mark.parametrize("name", ["=1+1", "'=1+1", "'a", "007", "NA", 'é, "b"\nc', "-x"])
def test_names_stay_text_and_large_costs_stay_exact(tmp_path, name):
    row = rows.read(VERSION_1)[0] | {"instance": name, "cost": 2**70 + 1}
    rows.write(tmp_path / "runs.csv", [row], rows.MERGED_COLUMNS)
    assert rows.read(tmp_path / "runs.csv") == [row]
    assert ",=" not in (tmp_path / "runs.csv").read_text("utf-8")


def test_a_failed_write_leaves_no_file(tmp_path):
    with pytest.raises(KeyError):
        rows.write(tmp_path / "runs.csv", [rows.read(VERSION_1)[0], {}])
    assert not list(tmp_path.iterdir())


def test_a_cut_file_and_a_later_format_are_refused(tmp_path):
    text = VERSION_1.read_text()
    for broken, cause in ((text[:-200], "line 3"), (text.replace("\n1,", "\n9,"), "version is 9")):
        (tmp_path / "runs.csv").write_text(broken)
        with pytest.raises(ambs.InputError, match=cause):
            rows.read(tmp_path / "runs.csv")
