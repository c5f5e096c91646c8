import csv
import json
import math
import os
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

from ambs.storage import write_whole


@pytest.mark.parametrize(
    ("version", "flags"),
    [(1, ""), (2, "--capacity vehicle=inf --min-use vehicle=2 --may-close vehicle --by-item")],
)
def test_the_json_keeps_every_field_of_each_version(command, examples, tmp_path, version, flags):
    stored = json.loads(Path(__file__).with_name(f"answer_v{version}.json").read_text())
    command(f"instance={examples / 'triples.csv'}", "output=answer.json", *flags.split())
    answer = json.loads((tmp_path / "answer.json").read_text(), parse_constant=pytest.fail)
    assert stored.pop("format_version") == version <= answer["format_version"]
    varying = ("ambs_version", "cpu_seconds", "wall_seconds", "phases", "counts", "history")
    varying += ("compile_seconds",)
    for key, value in stored.items():
        assert isinstance(answer[key], type(value)) if key in varying else answer[key] == value, key


def test_infinity_is_a_number_in_the_json_and_a_label_of_that_name_is_text(solved, saved):
    saved('a,b,cost\nInfinity,"\\"" NaN",1\n', "in.csv")
    answer = solved("in.csv", "file_format=pairs", "--capacity", "a=inf")
    assert (answer["matches"], answer["capacity"]) == ([["Infinity", '\\" NaN']], {"a": math.inf})


def test_a_formula_stays_text_in_the_csv(command, saved, tmp_path):
    saved('@who,van,day,cost\n=1+1,007,"é;=2",-3\n', "in.csv")
    assert command("instance=in.csv", "output=out.csv").code == 0
    content = (tmp_path / "out.csv").read_bytes()
    rows = list(csv.reader(content.decode("utf-8-sig").splitlines()))
    assert rows == [["'@who", "van", "day", "cost"], ["'=1+1", "007", "é;=2", "-3"]]
    assert '"é;=2"'.encode() in content


def test_labels_stay_text_in_a_workbook(solved, saved, tmp_path):
    rows = [
        "=who,van,day,cost",
        "=1+1,007,1e5,-3.5",
        "TRUE,2024-01-02,\x1b_x0041_,4",
        "z,007,1e5,9",
    ]
    saved("\n".join(rows), "in.csv")
    solved("in.csv", "-o", "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert list(book.active.values) == [
        ("=who", "van", "day", "cost"),
        ("=1+1", "007", "1e5", -3.5),
        ("TRUE", "2024-01-02", "_x001B__x005F_x0041_", 4),  # As the format escapes them.
    ]
    assert {cell.data_type for row in book.active["A:C"] for cell in row} == {"s"}
    assert list(book["unmatched"].values) == [("set", "item"), ("=who", "z")]
    assert dict(book["run"].values)["status"] == "optimal (proved)"


def test_no_other_input_is_overwritten(command, saved, monkeypatch):
    saved("set,item,value\nj,0,2\n", "caps.csv")
    assert "it is the input" in command("bs_4_1", "capacity=caps.csv", "-o", "caps.csv").err
    with saved("a,b,c,1\n", "in.csv").open() as piped:
        monkeypatch.setattr(sys, "stdin", piped)
        assert "it is the input" in command("-", "-o", "in.csv").err


@pytest.mark.parametrize(
    ("source", "output", "cause"),
    [
        ("in.csv", "in.csv", "it is the input"),
        ("in.csv", "link.csv", "it is the input"),
        ("pairs", "pairs/ab.csv", "it is the input"),
        ("pairs", "pairs/answer.csv", "another table"),
        ("pairs", "pairs/answer.xlsx", "another table"),
        ("in.csv", "missing/out.csv", "does not exist"),
        ("in.csv", "out.xls", "must end in .csv, .xlsx or .json"),
        ("in.csv", "folder.csv", "a folder"),
        ("in.csv", "x" * 300 + ".csv", "too long"),
    ],
)
def test_a_bad_output_is_reported_before_solving(command, saved, examples, source, output, cause):
    path = saved("a,b,c,1\n", "in.csv")
    Path("link.csv").symlink_to(path)
    Path("folder.csv").mkdir()
    shutil.copytree(examples / "pairwise", "pairs")
    code, out, err = command(f"instance={source}", f"output={output}")
    assert (code, out, path.read_text()) == (1, "", "a,b,c,1\n")
    assert cause in err


def test_a_failed_write_keeps_the_old_file_and_prints_the_answer(command, tmp_path, monkeypatch):
    write_whole(tmp_path / "out.csv", b"old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    code, out, err = command("instance=bs_4_1", "output=out.csv")
    assert (code, "cost      46" in out, "no space left" in err) == (1, True, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
