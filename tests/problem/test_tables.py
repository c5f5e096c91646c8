"""A table gives the same problem and the same doubts, from a file as from each library's frame."""

import datetime
import io
import itertools
import pickle
import subprocess
import sys
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ambs
from ambs import InfeasibleError, InputError, Problem
from ambs.instances.files import read_item_values

pytestmark = pytest.mark.filterwarnings("error")


def by_arrow(file):
    return pytest.importorskip("pyarrow.csv").read_csv(file)


READERS = {"pandas": pd.read_csv, "polars": pl.read_csv, "pyarrow": by_arrow}
WAYS = ["file", "pandas", "polars", *(["pyarrow"] if find_spec("pyarrow") else [])]
every_way = pytest.mark.parametrize("way", WAYS)


def stream(text):
    return io.BytesIO(text.encode())


def made(way, make, text, **options):
    if way == "file":
        return ambs.load(stream(text), **options)
    return make(READERS[way](stream(text)), **options)


def points(way, text, **options):
    return made(way, Problem.from_points, text, **options)


ARMS = "id,arm,sex,age\np1,a,f,30\np2,b,f,31\np3,a,m,50\np4,b,m,53\n"
BY_ARM = {"group": "arm", "on": "age", "label": "id"}
DISTANCES = [[1, 23], [19, 3]]


@every_way
def test_spaces_make_no_arm_and_no_stratum(way):
    text = ARMS.replace("p3,a,m", "p3,a ,m ")
    with warnings.catch_warnings(record=True, action="always") as told:
        problem = points(way, text, **BY_ARM, exact="sex")
    assert problem.costs.tolist() == [[1, np.inf], [np.inf, 3]]
    assert (problem.axes, len(told)) == (("a", "b"), 0 if way == "file" else 2)


@every_way
def test_an_arm_in_another_case_gets_a_warning(way):
    with pytest.warns(UserWarning, match="'A' and 'a'"):
        points(way, ARMS.replace("p3,a", "p3,A"), **BY_ARM)


@every_way
@pytest.mark.parametrize("row", ["p5,NA,f,40", "p5,a,NA,40", "p5,a,f,NA", "p5,,f,40", "p5,a,f,"])
def test_an_incomplete_row_gets_a_remedy_that_works(way, row):
    text, options = f"{ARMS}{row}\n", {**BY_ARM, "exact": "sex"}
    with pytest.raises((InputError, UserWarning), match="drop_incomplete=True"):
        points(way, text, **options)
    with pytest.warns(UserWarning, match="1 incomplete row is left out, of 5"):
        problem = points(way, text, **options, drop_incomplete=True)
    assert problem.costs.tolist() == [[1, np.inf], [np.inf, 3]]


def test_na_in_quotation_marks_is_a_value():
    with pytest.warns(UserWarning, match="'NA' in column 'arm' is read as a value"):
        assert points("file", ARMS.replace(",a,", ',"NA",'), **BY_ARM).axes == ("NA", "b")


@every_way
@pytest.mark.parametrize(
    "footer",
    [
        "Total,,,164",
        "Average,,,41",
        "Mean,a,,40\nMean,b,,42",
        ",,,164",
        "Mean,,,41\nSD,,,12.2\nMax,,,53",
        "Median,,,40.5",
    ],
)
def test_totals_and_means_are_no_people(way, footer):
    with pytest.warns(UserWarning, match="totals or means .* skipped"):
        assert points(way, f"{ARMS}{footer}\n", **BY_ARM).costs.tolist() == DISTANCES


def test_statistics_in_the_index_are_no_people():
    frame = pd.DataFrame({"tags": [["new"]] * 4, "age": [30, 31, 50, 53]})
    frame = pd.concat([frame, frame.describe()])
    with pytest.warns(UserWarning, match="skipped"):
        assert Problem.from_points(frame, on="age", size=2).shape == (4, 4)


@every_way
def test_a_name_or_the_arithmetic_alone_drops_nobody(way):
    assert points(way, ARMS + "Max,a,m,53\nEve,b,f,41\n", **BY_ARM).shape == (3, 3)
    with pytest.warns(UserWarning, match="read as an item"):
        assert points(way, ARMS + "Mean Joe,a,m,20\n", **BY_ARM).shape == (3, 2)


@every_way
def test_truth_values_are_numbers_and_other_cells_get_a_remedy(way):
    text = "arm,smoker,seen,town\na,TRUE,2024-01-05,Ely\nb,FALSE,2024-01-09,Rye\n"
    assert points(way, text, group="arm", on="smoker").costs.tolist() == [[1]]
    for column, remedy in (("seen", "days since"), ("town", "exact=")):
        with pytest.raises(InputError, match=remedy):
            points(way, text, group="arm", on=column)


def test_points_as_other_programs_save_them():
    by_r = '"arm" "age"\n"p1" "a" 30\n"p2" "b" 31\n"p3" "a" 50\n"p4" "b" 53\n'
    assert points("file", by_r, group="arm", on="age").costs.tolist() == DISTANCES
    grouped = 'arm,bmi,pay\na,26.5,"38,200"\nb,23.5,"38,204"\n'
    assert points("file", grouped, group="arm", on=["bmi", "pay"]).costs.tolist() == [[5]]
    with pytest.raises(InputError, match="header=1 or header=0"):
        points("file", "0,1\n5.5,1\n6.5,2\n0.5,1\n", size=2, on=[1, 2])


def test_a_file_of_points_gives_back_its_whole_table():
    day = datetime.date(2024, 1, 5)
    rows = {"id": ["007", "8", "9"], "arm": [*"abb"], "age": [1.5, None, 3], "seen": [day] * 3}
    pd.DataFrame(rows).to_excel(workbook := io.BytesIO(), index=False)
    text = stream(pd.DataFrame(rows).to_csv(index=False))
    for file, seen in ((io.BytesIO(workbook.getvalue()), day), (text, str(day))):
        with pytest.warns(UserWarning, match="incomplete"):
            problem = ambs.load(file, **BY_ARM, drop_incomplete=True)
        origin = pickle.loads(pickle.dumps(problem))._origin
        assert origin.table().to_dict("list") == {**rows, "seen": [seen] * 3}
        assert (origin.rows.tolist(), len(origin.table_index)) == ([0, 2], 3)


SQUARE = np.array([[0, 5, 9, 7], [5, 0, 3, 6], [9, 3, 0, 4], [7, 6, 4, 0]])
NAMES = ["Ada B", "Ben-O", "3 Cy", "Di"]
LABELS = {
    "names": (NAMES, NAMES),
    "mangled by R": (NAMES, ["Ada.B", "Ben.O", "X3.Cy", "Di"]),
    "made fit for variables": (NAMES, ["ada_b", "ben_o", "x3_cy", "di"]),
    "numbered by R": ([1, 2, 3, 4], ["V1", "V2", "V3", "V4"]),
    "named rows": (NAMES, ["X1", "X2", "X3", "X4"]),
    "named columns": ([1, 2, 3, 4], NAMES),
    "ids": ([104, 101, 250, 103],) * 2,
    "ids by R": ([104, 101, 250, 103], ["X104", "X101", "X250", "X103"]),
    "no row labels": (None, NAMES),
    "no row labels, and ids": (None, [104, 101, 250, 103]),
}
GAPS = {
    "none": np.zeros((4, 4), bool),
    "diagonal": np.eye(4, dtype=bool),
    "above and diagonal": ~np.tri(4, k=-1, dtype=bool),
    "above": ~np.tri(4, dtype=bool),
    "below and diagonal": np.tri(4, dtype=bool),
}


def square(rows, columns, gaps, mark):
    frame = pd.DataFrame(SQUARE, rows, columns).astype("Int64").mask(GAPS[gaps])
    return frame.to_csv(index=rows is not None, header=columns is not None, na_rep=mark)


def has_the_pairs(problem):
    pairs = itertools.combinations(range(4), 2)
    return problem.shape == (4, 4) and all(problem.costs[pair] == SQUARE[pair] for pair in pairs)


@every_way
@pytest.mark.parametrize("labels", LABELS)
def test_a_square_table_as_programs_save_it(way, labels):
    rows, columns = LABELS[labels]
    names = NAMES if NAMES in (rows, columns) else rows or columns
    for gaps in GAPS:
        for mark in ("NA", "") if rows or columns == NAMES else ("NA",):
            problem = made(way, Problem.from_pairwise, square(rows, columns, gaps, mark), size=2)
            assert has_the_pairs(problem), (gaps, mark)
            assert list(map(str, problem.labels[0])) == list(map(str, names))


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("mark", ["NA", "NaN", ""])
def test_a_square_table_without_labels_is_read_whole_or_not_at_all(gaps, mark):
    file = stream(square(None, None, gaps, mark))
    if mark or "diagonal" not in gaps:
        assert has_the_pairs(ambs.load(file, size=2))
    else:
        with pytest.raises(InputError, match=r"header=0|lack its diagonal"):
            ambs.load(file, size=2)


@every_way
def test_the_margins_of_a_square_table_are_dropped(way):
    frame = pd.DataFrame(SQUARE, NAMES, NAMES)
    frame["Total"] = frame.sum(axis=1)
    frame.loc["Total"] = frame.sum()
    with pytest.warns(UserWarning, match="skipped as a total"):
        assert has_the_pairs(made(way, Problem.from_pairwise, frame.to_csv(), size=2))


@every_way
def test_a_list_of_pairs_makes_teams(way):
    rows = (
        f"{NAMES[a]},{NAMES[b]},{SQUARE[a, b]}\n" for a, b in itertools.combinations(range(4), 2)
    )
    assert has_the_pairs(made(way, Problem.from_pairwise, "a,b,cost\n" + "".join(rows), teams=2))


@pytest.mark.parametrize("way", WAYS[1:])
def test_pair_tables_with_numeric_ids_fit_together(way):
    ids = {"a": [11, 12], "b": [21, 22], "c": [31, 32]}
    costs = {("a", "b"): SQUARE[:2, 2:], ("a", "c"): SQUARE[2:, :2], ("b", "c"): SQUARE[1:3, 2:]}
    texts = [pd.DataFrame(each, ids[s], ids[t]).to_csv() for (s, t), each in costs.items()]
    problem = Problem.from_pairwise(*(READERS[way](stream(text)) for text in texts))
    assert problem.labels[:2] == ((11, 12), (21, 22))
    assert np.array_equal(problem.costs, Problem.from_pairwise(*costs.values()).costs)


LIST = "crew,van,day,cost\nA,1,Mon,5\nA,2,Tue,7\nB,1,Mon,3\nB,2,Tue,9\n"
TWICE = pd.concat(
    [pd.read_csv(stream(LIST))[:2], pd.read_csv(stream(LIST))[2:].reset_index(drop=True)]
)


@every_way
@pytest.mark.parametrize(
    "text",
    [
        LIST,
        LIST.replace("\n", ",ok\n").replace("cost,ok", "cost,notes"),
        LIST.replace("B,2", "B ,2"),
        LIST + "Total,0,All,24\n",
        TWICE.to_csv(),
    ],
    ids=["plain", "notes", "space", "total", "repeated index"],
)
def test_a_list_has_only_its_own_sets_and_items(way, text):
    with warnings.catch_warnings(action="ignore"):
        problem = made(way, Problem.from_tuples, text)
    assert problem.axes == ("crew", "van", "day")
    assert np.array_equal(problem.costs, ambs.load(stream(LIST)).costs)


@every_way
@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("who,p,q,r\nAda,1,2,3\nBen,3,1,2\nCy,2,3,1\n", "file_format=pairs|from_pairwise"),
        ("who,choice 1,choice 2,choice 3\nAda,p,q,r\nBen,q,r,p\n", "its rank as the cost"),
        ("who,choice1,choice2,choice3\nAda,4,7,2\nBen,7,9,4\n", "its rank as the cost"),
        ("crew,van,day\nA,v,Mon\nB,w,Tue\n", "add a column named cost"),
    ],
)
def test_a_layout_that_is_not_read_is_told_how_to_be_stated(way, text, cure):
    with pytest.raises((InputError, UserWarning), match=cure):
        made(way, Problem.from_tuples, text)


@pytest.mark.parametrize(
    "text",
    [
        "name,skill,hours\nAda,1,2\nBen,2,3\nCy,3,5\nDi,4,9\n",
        "name,dept,skill\nAda,IT,1\nBen,HR,2\nCy,IT,3\nDi,HR,4\n",
        "name,dept,skill,hours\nAda,IT,1,2\nBen,HR,2,3\nCy,IT,3,5\nDi,HR,4,9\n",
        "name,skill\nAda,1\nBen,2\nCy,3\nDi,4\n",
    ],
)
@pytest.mark.parametrize("size", [2, 3])
def test_a_roster_without_on_is_told_so(text, size):
    with pytest.raises(InputError, match="on="):
        ambs.load(stream(text), size=size)


def test_a_list_that_may_be_a_grid_of_ratings_gets_a_warning():
    with pytest.warns(UserWarning, match="grid of ratings"):
        ambs.load(stream("who,p,q,r\nAda,1,1,3\nBen,3,2,2\nCy,2,3,1\nDi,2,2,1\n"))


def test_a_roster_that_passes_for_a_list_gets_a_warning():
    with pytest.warns(UserWarning, match="group= and on="):
        ambs.load(stream("id,arm,age,pay\np,a,30,410\nq,b,35,520\nr,a,41,380\ns,b,28,600\n"))


def test_a_preference_is_no_ranked_choice():
    text = "who,preferred day,preferred room,hours\nA,Mon,r,3\nA,Tue,r,4\nB,Mon,q,5\n"
    assert ambs.load(stream(text)).shape == (2, 2, 2)


CHOICES = Problem.from_tuples(
    {"student": [*"AABB"], "project": ["robots", "maps"] * 2, "cost": [1, 2, 1, 3]}
)


@pytest.fixture(params=WAYS)
def given(request, saved):
    return lambda text: (
        saved(text) if request.param == "file" else READERS[request.param](stream(text))
    )


@pytest.mark.parametrize(
    "text",
    [
        "project,capacity\nrobots,2\nmaps,1\n",
        "Title,seats\nrobots ,2\nmaps,1\n",
        ",project,seats\n0,robots,2\n1,maps,1\n",
        "teacher,project,min,max\nKim,robots,0,2\nLee,maps,1,1\n",
        "set,item,value\nproject,robots,2\nproject,,1\n",
    ],
)
def test_capacities_in_their_natural_forms(given, text):
    assert read_item_values(given(text), CHOICES) == {"project": {"robots": 2, "maps": 1}}


def test_an_item_that_nobody_chose_matters_only_if_it_must_be_used(given):
    table = given("project,least,most\nrobots,0,2\nmaps,0,1\nweb,2,4\n")
    with pytest.warns(UserWarning, match="no allowed tuple has 'web'"):
        assert ambs.solve(CHOICES, "milp", capacity=table).cost == 2
    with pytest.raises(InfeasibleError, match="'web' has a min_use of 2"):
        ambs.solve(CHOICES, "milp", min_use=table)
    with pytest.warns(UserWarning, match="'web'"):
        assert ambs.solve(CHOICES, "milp", min_use=table, may_close=["project"]).cost == 3


def test_capacities_by_the_index_of_a_frame_or_a_series():
    frame = pd.DataFrame({"project": ["robots", "maps"], "least": [0, 1], "most": [2, 1]})
    for table in (frame.set_index("project"), frame.set_index("project")["most"]):
        assert read_item_values(table, CHOICES) == {"project": {"robots": 2, "maps": 1}}


def test_a_total_of_least_uses_is_no_item_but_an_item_may_be_named_like_one(given):
    text = "project,least\nrobots,1\nmaps,1\nTotal,{}\n"
    with pytest.warns(UserWarning, match="totals"):
        assert ambs.solve(CHOICES, "milp", min_use=given(text.format(2))).cost == 3
    with pytest.raises(InfeasibleError):
        ambs.solve(CHOICES, "milp", min_use=given(text.format(1)))


def test_a_misspelt_item_is_a_warning_in_a_table_and_an_error_in_a_dict():
    places = {"robot": 2, "maps": 1}
    with pytest.warns(UserWarning, match="is it 'robots'"):
        read_item_values({"project": pd.Series(places)}, CHOICES)
    with pytest.raises(InputError, match="did you mean robots"):
        ambs.solve(CHOICES, capacity={"project": places})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("project,capacity\nrobots,\nmaps,1\n", "needs a number"),
        ("project,capacity\nrobots,many\nmaps,1\n", "needs a number"),
        ("project,rooms,seats\nrobots,1,2\nmaps,3,1\n", "could each hold"),
        ("project,capacity\nweb,2\n", "unknown item"),
    ],
)
def test_a_bad_table_of_capacities_is_refused(given, text, cause):
    with pytest.raises(InputError, match=cause):
        read_item_values(given(text), CHOICES)


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_columns_lazy_frames_and_batches(library):
    table = READERS[library](stream(LIST))
    column = READERS[library](stream("places\n2\n1\n"))["places"]
    assert ambs.solve(CHOICES, "milp", capacity={"project": column}).cost == 2
    other = table.lazy() if library == "polars" else table.to_batches()[0]
    assert Problem.from_tuples(other).axes == ("crew", "van", "day")
    with pytest.raises(InputError, match="from_tuples"):
        Problem(other)


def test_plain_rows_import_no_library_of_frames():
    code = (
        "import sys, ambs; ambs.Problem.from_tuples([('a', 'b', 1)]);"
        "sys.exit(bool({'narwhals', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
