"""Files as pandas, NumPy, R and spreadsheets save them are read rightly, or the cause is named."""

import csv
import dataclasses
import io
import itertools
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import ambs

pytestmark = pytest.mark.filterwarnings("error")

CUBE = np.random.default_rng(0).integers(1000, 9999, (4, 4, 4)) / 100
NAMED = (["Ann", "Bob", "Cy", "Di"], [1, 2, 3, 4], ["Mon", "Tue", "Wed", "Thu"])


def frame(labels=NAMED, costs=CUBE, names=("crew", "van", "day", "hours")):
    table = pd.DataFrame(itertools.product(*labels), columns=names[:3])
    table[names[3]] = np.ravel(costs)
    return table


def text(table, **options):
    return table.to_csv(**{"index": False, **options})


def spelled(form):
    return text(frame(costs=[form.format(cost) for cost in CUBE.flat]))


def savetxt(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


LIST, INDICES = frame(), frame([range(1, 5)] * 3)
BARE = text(INDICES, sep=" ", header=False)
BY_R = text(LIST.set_axis(map(str, range(1, 65))), index=True, index_label=False, quoting=2)
SERIES = LIST.set_index(["crew", "van", "day"])["hours"].rename(None)

READ = {
    "dollars": spelled("${}"),
    "euros after": spelled("{} €"),
    "a currency's code": spelled("CHF {}"),
    "per cent": spelled("{}%"),
    "an unnamed Series": SERIES.to_csv(),
    "the same, with row numbers": SERIES.reset_index().to_csv(),
    "the same, unnamed throughout": SERIES.rename_axis([None] * 3)
    .reset_index()
    .to_csv(index=False),
    "saved twice with its index": pd.read_csv(io.StringIO(LIST.to_csv())).to_csv(),
    "an array with a cost added": text(INDICES.set_axis([0, 1, 2, "cost"], axis=1)),
    "to_string": INDICES.to_string(),
    "write.table": BY_R.replace(",", " "),
    "write.table with commas": BY_R,
    "savetxt": savetxt(INDICES),
    "savetxt with a header": savetxt(INDICES.iloc[:, [3, 0, 1, 2]], header="cost i j k"),
    "savetxt with prose": savetxt(INDICES, header="cost of each triple"),
    "savetxt with commas": savetxt(INDICES, delimiter=",", header="i,j,k,cost"),
    "spaces": BARE,
    "spaces and tabs": BARE.replace(" ", "\t", 100),
    "spaces and decimal commas": text(LIST, sep=" ", decimal=","),
    "large item numbers": text(frame([range(3391, 3395)] * 3), sep=" ", header=False),
    "a count of rows": "64\n" + BARE,
    "a line of sizes": "4 4 4\n" + BARE,
    "comments": '# a "plan, by, Ann, Bob\n' + text(LIST).replace("\nCy,1,Mon", "\n#next\nCy,1,Mon"),
    "comments after rows": BARE.replace("\n", " # checked\n", 3),
    "labels with a #": text(frame((["#1", "#2", "#3", "#4"], *NAMED[1:]))),
    "times of day": text(frame((*NAMED[:2], ["9:00", "9:50", "10:40", "11:30"]))),
    "a sheet's worth of empty rows": text(LIST) + ",,,\n" * 2**20,
    "a side note": text(LIST).replace("\nBob,1,Mon", ",,see me\nBob,1,Mon"),
}


@pytest.mark.parametrize("form", READ)
def test_a_list_as_a_program_saves_it(saved, form):
    assert np.array_equal(ambs.load(saved(READ[form])).costs, CUBE)


SUBTOTALS = LIST.groupby("crew", as_index=False)["hours"].sum().assign(van="All", day="All")
WARNED = {
    "row of totals": text(LIST) + f"Total,,,{CUBE.sum():.2f}\n",
    "rows of totals": text(pd.concat([LIST, SUBTOTALS])) + f"All,All,All,{CUBE.sum()}\n",
    "skipped as a comment": text(LIST) + "#Ann,1,Fri,5\n",
    "read as the same item": text(LIST).replace("Di,4,", "Di,4.0,"),
}


@pytest.mark.parametrize("cause", WARNED)
def test_what_is_left_out_or_merged_gets_a_warning(saved, cause):
    with pytest.warns(UserWarning, match=cause):
        assert np.array_equal(ambs.load(saved(WARNED[cause])).costs, CUBE)


WHOLE = (100 * CUBE).round().astype(int)
WIDE = {"index": ["crew", "van"], "columns": "day", "values": "hours"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text(frame(costs=[f"{n // 600}:{n % 60:02}" for n in WHOLE.flat])), "durations"),
        (spelled("about {}"), "'hours' may be the cost"),
        (spelled("{} km"), "without its unit"),
        (spelled("${}").replace("$", "€", 1), "one unit"),
        (text(frame(costs=np.where(CUBE < 80, np.nan, CUBE)), na_rep="NA"), "'NA' .*write inf"),
        (text(frame(costs=["NA"] * 64)), "write inf"),
        (text(LIST) + f"Everything,-,-,{CUBE.sum():.2f}\n", "sum of all the others"),
        (text(LIST) + "Total,-,-,7\n", "row of totals"),
        (text(LIST).replace("Ann,1,Tue", '",1,Tue').replace("Ann,1,Wed", '",1,Wed'), "quotation"),
        (text(LIST).replace("Ann,1,Tue", '",",Tue'), "quotation"),
        (text(LIST).replace("Ann,1,Tue", "#REF!,1,Tue"), "#REF!"),
        (LIST.pivot_table(**WIDE).to_csv(), "wide table"),
        (frame(costs=WHOLE).pivot_table(**WIDE, aggfunc="sum").iloc[:, :2].to_csv(), "wide table"),
        (LIST.pivot_table(**WIDE).add_prefix("cost ").to_csv(), "wide table"),
        (savetxt(CUBE.reshape(16, 4)), "size line is missing"),
        (savetxt(WHOLE.reshape(4, 16), fmt="%d", delimiter=","), "size line is missing"),
        (savetxt(WHOLE.ravel(), fmt="%d"), "size line is missing"),
        ("4\n" + savetxt(WHOLE.reshape(16, 4)[:4], fmt="%d"), "truncated"),
        (pd.DataFrame(WHOLE[0, :, :3], NAMED[0], NAMED[2][:3]).to_csv(), "table of pair costs"),
        (pd.DataFrame(WHOLE[0]).to_csv(), "table of pair costs"),
        ("id,arm,score\nu1,a,5\nu2,b,7\n", "group= and on="),
        (LIST.to_json(orient="records", indent=1), "JSON"),
        (LIST.to_html(), "HTML"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\x80\x04\x95", "pickle"),
        ("a,b,c,1\n" + "," * 5_000_000 + "x", "line 2: .*too many"),
    ],
    ids=lambda value: value[:20] if len(value) < 30 else "",
)
def test_a_file_that_would_be_misread_is_refused(saved, content, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.load(saved(content))


@pytest.mark.parametrize(
    ("content", "option", "rows"),
    [
        (text(LIST.rename(columns={"van": "cost centre"})), {"cost_column": "hours"}, 64),
        (text(LIST.rename(columns={"hours": 2026})), {"header": 1}, 64),
        ("4 4 4 64\n" + BARE, {"header": 1}, 64),
        ("65\n" + BARE, {"file_format": "triples"}, 64),
        ("4\n" + "".join(BARE.splitlines(True)[::-3][:16]), {"file_format": "triples"}, 16),
        (savetxt(WHOLE.reshape(16, 4), fmt="%d"), {"file_format": "triples"}, 16),
        (text(LIST.assign(shift="am")), {"label_columns": ["crew", "van", "day", "shift"]}, 64),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_question_names_an_option_that_gives_the_right_reading(saved, content, option, rows):
    with pytest.raises(ambs.InputError, match=f"{next(iter(option))}="):
        ambs.load(saved(content))
    assert ambs.load(saved(content), **option).reading.rows == rows


def test_a_mark_that_may_part_thousands_gets_a_warning(saved):
    path = saved(text(frame(costs=WHOLE / 1000), sep="\t", float_format="%.3f"))
    with pytest.warns(UserWarning, match="set decimal=,"):
        assert np.array_equal(ambs.load(path).costs, WHOLE / 1000)
    assert np.array_equal(ambs.load(path, decimal=",").costs, WHOLE)


def test_the_problem_says_what_was_read():
    reading = ambs.load(io.BytesIO(("Plan\n" + text(LIST)).encode())).reading
    assert str(reading) == (
        "list, comma-separated; header on line 2; labels in columns 'crew', 'van', 'day'; "
        "cost in column 'hours'; 64 rows"
    )
    assert json.loads(json.dumps(dataclasses.asdict(reading)))["cost_column"] == "hours"
    assert ambs.load("bs_4_1").reading is None


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (text(LIST), {"sheet": "one"}),
        (text(LIST), {"metric": "cityblock", "group": "crew", "on": "hours", "one_set": True}),
        ("1\n5\n", {"file_format": "plain", "header": 1}),
        (None, {"dummy": 0}),
    ],
    ids=["sheet", "one_set", "header", "catalogue"],
)
def test_an_option_that_does_not_apply_is_an_error(saved, content, option):
    with pytest.raises(ambs.InputError, match=f"{[*option][-1]}=.* does not apply"):
        ambs.load(saved(content) if content else "bs_4_1", **option)


def optimum(costs, best):
    costs = costs.transpose(np.argsort(costs.shape))
    rows = range(len(costs))
    orders = (itertools.permutations(range(size), len(rows)) for size in costs.shape[1:])
    return best(costs[rows, j, k].sum() for j, k in itertools.product(*orders))


def test_no_awkward_file_gives_a_wrong_optimum_in_silence(published):
    folder = published / "awkward_files"
    for case in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        must_load = case["should"].startswith(
            ("read it", "skip the", "load", "read (", "read as t")
        )
        with warnings.catch_warnings(record=True, action="always") as told:
            try:
                costs = ambs.load(folder / case["file"]).costs
            except ambs.InputError:
                assert not must_load, case["file"]
                continue
        assert not case["should"].startswith(("refuse", "ask")), case["file"]
        if case["optimum"] and not (told and "warning" in case["should"]):
            found = optimum(costs, max if "maximize" in case["should"] else min)
            assert found == pytest.approx(float(case["optimum"].split()[0])), case["file"]


def test_other_peoples_lists(published):
    for name, rows in (("matching-i.txt", 25_000), ("matching-ii.txt", 92_103)):
        reading = ambs.load(published / "real" / name).reading
        assert (reading.rows, reading.cost_column, reading.header_line) == (rows, 4, None)
