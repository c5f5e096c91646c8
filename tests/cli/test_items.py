"""``--by-item``."""

import datetime

import openpyxl
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:.*(incomplete|has a column)")

PEOPLE = """id,arm,age,note
007,placebo,31,=1+1
008,drug,50,
009,placebo,,"gone, left"
010,placebo,52,é
"""
FLAGS = ("--group", "arm", "--on", "age", "--drop-incomplete", "--by-item", "solver=milp")


def test_each_item_has_a_row_for_each_use_or_one_if_it_is_left_out(command, saved):
    saved("who,van,cost\na,007,1\nb,007,2\nb,7,9\n", "list.csv")
    typed = "list.csv --file-format pairs --capacity van=2 --by-item format=csv solver=milp"
    out = command(*typed.split()).out
    assert out.splitlines() == [
        '"set","item","match"',
        *('"who","a",0', '"who","b",1', '"van","007",0', '"van","007",1', '"van","7",""'),
    ]


def test_a_table_of_points_comes_back_whole_and_in_order(command, saved):
    saved(PEOPLE, "people.csv")
    assert command("people.csv", *FLAGS, "format=csv").out.splitlines() == [
        '"id","arm","age","note","match"',
        '"007","placebo",31,"\'=1+1",""',
        '"008","drug",50,"",0',
        '"009","placebo","","gone, left",""',
        '"010","placebo",52,"é",0',
    ]


def test_a_workbook_keeps_its_types_and_its_own_column_match(command, solved, tmp_path):
    born = datetime.datetime(1970, 1, 2)
    rows = [("arm", "age", "born", "Match"), ("a", 1.5, born, "007"), ("b", 2, None, "won")]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    answer = solved("in.xlsx", *FLAGS, "-o", "out.xlsx")
    assert answer["by_item"]["columns"] == [*rows[0], "match_2"]
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert list(book.active.values) == [(*rows[0], "match_2"), (*rows[1], 0), (*rows[2], 0)]
    assert list(book["matches"].values)[1][::3] == (0, 0.5)


def test_the_k_best_follow_each_other(solved, saved):
    saved(PEOPLE, "people.csv")
    table = solved("people.csv", *FLAGS, "--k-best", "2")["by_item"]
    matched = [row[:2] for row in table["data"] if row[-1] == 0]
    assert (len(table["data"]), table["columns"][0]) == (8, "rank")
    assert matched == [[1, "008"], [1, "010"], [2, "007"], [2, "008"]]
