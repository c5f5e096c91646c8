"""Each kind of problem, stated on the command line. All are small enough to solve by eye."""

import shlex

import numpy as np
import pytest

PROJECTS = """student,project,teacher,cost
s1,p1,t1,1
s2,p1,t1,2
s2,p2,t2,7
s1,p2,t1,9
"""


def test_capacities_from_a_file_and_typed(solved, saved):
    saved(PROJECTS, "list.csv")
    saved("set,item,value\nproject,p1,2\n", "caps.csv")
    assert solved("list.csv", "--capacity", "caps.csv")["cost"] == 8
    answer = solved("list.csv", "--capacity", "caps.csv", "--capacity", "teacher=2")
    assert (answer["cost"], answer["capacity"]) == (3, {"project": {"p1": 2}, "teacher": 2})


def test_amounts_in_the_instance_s_folder_are_warned_of_unless_given(command, saved):
    saved(PROJECTS, "study/list.csv")
    saved("set,item,value\nproject,p1,2\n", "study/caps.csv")
    assert "warning: " in command("study", "solver=milp").err
    assert command("study", "solver=milp", "capacity=study/caps.csv")[::2] == (0, "")


def test_unmatched_costs_by_set_and_item(solved, saved):
    saved(PROJECTS, "list.csv")
    answer = solved("list.csv", "unmatched_cost=student=20,student:s2=4")
    assert (answer["cost"], answer["matches"]) == (5, [["s1", "p1", "t1"]])


def test_the_most_matches(command, solved, saved):
    saved("a,b,c,cost\na1,b1,c1,3\na2,b1,c2,2\na2,b2,c1,4\n", "list.csv")
    assert "most" in command("list.csv", "solver=milp").err
    answer = solved("list.csv", "--match", "most")
    assert (answer["cost"], answer["count_proved"], answer["match"]) == (2, True, "most")
    assert "1 (proved to match the most" in command("list.csv", "solver=milp", "match=most").out


def test_a_missing_member_is_empty_in_every_format(command, solved, saved, tmp_path):
    saved(",b1\na1,5\n", "pairs/a-b.csv")
    saved(",c1\na1,-9\n", "pairs/a-c.csv")
    saved(",c1\nb1,-9\n", "pairs/b-c.csv")
    flags = ("pairs", "--maximize", "--min-size", "2")
    answer = solved(*flags)
    assert (answer["matches"], answer["tuples"]) == ([["a1", "b1", None]], [[0, 0, -1]])
    assert "a1  b1  -  5" in command(*flags, "solver=milp", "-o", "out.csv").out
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == '"a1","b1","",5'


def test_a_dummy_in_a_list_and_in_an_array_of_four_sets(solved, saved, tmp_path):
    saved("a,b,c,cost\nx,y,none,1\nnone,none,z,1\nx,y,z,5\n", "list.csv")
    assert solved("list.csv", "--dummy", "none")["cost"] == 2
    costs = np.full((2, 2, 2, 2), 9)
    costs[1, 1, 0, 0] = costs[0, 0, 1, 1] = 1
    np.save(tmp_path / "costs.npy", costs)
    assert solved("costs.npy", "--dummy", "0")["cost"] == 2


def test_teams_from_a_square_table_and_from_a_list(solved, saved):
    saved(",p,q,r,s\np,0,9,1,9\nq,9,0,9,2\nr,1,9,0,9\ns,9,2,9,0\n", "people.csv")
    assert solved("people.csv", "--size", "2")["matches"] == [["p", "r"], ["q", "s"]]
    saved("x,y,z,score\np,q,r,4\nr,s,t,5\n", "teams.csv")
    answer = solved("teams.csv", "--one-set", "--maximize", "--unmatched-cost", "0")
    assert (answer["cost"], answer["unmatched"]) == (5, [["p", "q"]])


def test_points(solved, saved):
    rows = ["a1,a,f,0,0", "b1,b,f,1,2", "b2,b,m,0,0", "a2,a,m,50,50", "b3,b,f,9,9"]
    saved("\n".join(["id,arm,sex,x,y", *rows]), "units.csv")
    flags = "--group arm --on x,y --label id --exact sex --max-distance 20 --metric cityblock"
    answer = solved("units.csv", *flags.split(), "--match", "most")
    assert (answer["cost"], answer["matches"]) == (3, [["a1", "b1"]])


@pytest.mark.parametrize(
    "typed",
    [
        "--capacity project=inf --capacity teacher=Inf",
        "capacity=project:p1=inf,teacher=1e9",
        "capacity.project=inf capacity.teacher=999999",
        "'capacity={project: inf, teacher: {t1: inf}}'",
        "--capacity caps.csv",
    ],
)
def test_a_capacity_may_be_unlimited(solved, saved, typed):
    saved(PROJECTS, "list.csv")
    saved("set,item,value\nproject,p1,inf\nteacher,,∞\n", "caps.csv")
    answer = solved("list.csv", *shlex.split(typed))
    assert answer["cost"] == 3
    assert answer["capacity"]["project"] in (np.inf, {"p1": np.inf})


REVIEWS = ",r1,r2,r3\np1,1,2,9\np2,1,3,7\n"


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("", 1 + 2 + 1 + 3),
        ("--min-use j=1", 1 + 2 + 1 + 7),
        ("--min-use least.csv", 1 + 2 + 1 + 7),
        ("--min-use j:r3=2", 1 + 9 + 1 + 7),
        ("--min-use j=2 --may-close j", 1 + 2 + 1 + 3),
    ],
)
def test_capacities_on_both_sets_and_least_uses(solved, saved, flags, cost):
    saved(REVIEWS, "reviews.csv")
    saved("set,item,value\nj,r3,1\n", "least.csv")
    typed = f"reviews.csv --file-format pairs --capacity i=2,j=2 {flags}"
    answer = solved(*typed.split())
    assert (answer["cost"], answer["may_close"]) == (cost, ["j"] if "close" in flags else None)


def test_teams_that_close_with_their_limits_from_two_columns(solved, saved):
    saved("student,team,cost\ns1,a,1\ns2,a,1\ns3,a,5\ns3,b,1\n", "choices.csv")
    saved("team,low,high\na,2,3\nb,2,3\n", "teams.csv")
    flags = ("choices.csv", "file_format=pairs", "--capacity", "teams.csv:high")
    assert solved(*flags)["cost"] == 3
    assert solved(*flags, "--min-use", "teams.csv:low", "--may-close", "team")["cost"] == 7


def test_everybody_in_a_team(command, solved, saved):
    saved("name,x\na,0\nb,1\nc,10\nd,11\ne,12\n", "class.csv")
    flags = ("class.csv", "--on", "x", "--label", "name", "--teams", "2")
    assert [solved(*flags)[key] for key in ("cost", "teams", "unmatched")] == [5, 2, [[]]]
    assert "2 teams of 2 or 3 from 5" in command(*flags, "solver=milp").out


@pytest.mark.filterwarnings("ignore:.*incomplete")
@pytest.mark.parametrize(
    ("flags", "cost"), [("", 1), ("--caliper age=2", 4), ("--threshold 7 --min-size 2", -6)]
)
def test_a_caliper_a_threshold_and_incomplete_rows(solved, saved, flags, cost):
    saved("arm,x,age\na,0,30\nb,1,60\nb,4,31\nb,,30\n", "units.csv")
    typed = f"units.csv --group arm --on x --drop-incomplete {flags}"
    assert solved(*typed.split())["cost"] == cost


def test_a_column_with_a_comma_gets_a_hint_that_works(command, solved, saved):
    saved('arm,"pay, net",age\na,1,5\nb,4,9\n', "units.csv")
    hint = command("units.csv", "--group", "arm", "--on", "age,pay, net").err.rpartition(": ")[2]
    assert solved("units.csv", "--group", "arm", "--on", "age", *shlex.split(hint))["cost"] == 5
