import datetime

import openpyxl
import pytest

import ambs

CLEAN = "crew,van,day,cost\nÉ,007,Mon,1.5\nÉ,7,Tue,2\nB,NA,Mon,30.25\nB,7,Mon,4\n"
LISTED = {
    ("É", "007", "Mon"): 1.5,
    ("É", "7", "Tue"): 2,
    ("B", "NA", "Mon"): 30.25,
    ("B", "7", "Mon"): 4,
}
BODY = CLEAN.partition("\n")[2]


def listed(path, **options):
    problem = ambs.load(path, **options)
    return {
        (i, j, k): cost
        for i, plane in zip(problem.labels[0], problem.costs, strict=True)
        for j, row in zip(problem.labels[1], plane, strict=True)
        for k, cost in zip(problem.labels[2], row.tolist(), strict=True)
        if cost != float("inf")
    }


def each_line(change, text=CLEAN):
    return "".join(f"{change(line)}\n" for line in text.splitlines())


def cost_first(line):
    return ",".join(line.rsplit(",", 1)[::-1])


AS_SAVED = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "decomposed accent": CLEAN.replace("É", "E\u0301", 1),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace("30.25", '"30,25"'),
    "spaces": CLEAN.replace(",", " "),
    "title": "Plan, week 3\n\n" + CLEAN,
    "wide title": "Plan, north, spring, draft\n" + CLEAN,
    "year as title": "2026\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "no header": BODY,
    "title and no header": "Plan\n" + BODY,
    "empty rows": each_line(lambda line: f"{line}\n,,,\n  "),
    "stray spaces": CLEAN.replace(",", " , "),
    "cost first": each_line(cost_first),
    "cost first, no header": each_line(cost_first, BODY),
    "cost by another name": each_line(cost_first).replace("cost", "hours"),
    "empty columns": each_line(lambda line: f",{line},"),
    "remarks": each_line(lambda line: f"{line},ok").replace("cost,ok", "cost,Notes") + ",,,,end",
    "row numbers": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "repeated row": CLEAN + "B,7,Mon,4.0\n",
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_file_as_people_save_it_equals_the_clean_one(saved, form):
    assert listed(saved(AS_SAVED[form])) == LISTED


@pytest.mark.parametrize("name", ["triples.csv", "triples_spreadsheet.csv"])
def test_the_examples_have_their_enumerated_answer(examples, name):
    result = ambs.solve(ambs.load(examples / name))
    assert result.cost == pytest.approx(46.33)
    assert result.matches == [
        ("crew A", "NA", "Tue"),
        ("crew B", "van 4", "Mon"),
        ("équipe C", "007", "Wed"),
    ]


@pytest.mark.parametrize(("header", "separator"), [("", ","), ("", "\t"), ("i j k x\n", " ")])
def test_indices_as_labels(saved, header, separator):
    rows = header + "0,0,0,57\n0,1,1,12\n1,0,1,40\n1,1,0,3\n".replace(",", separator)
    assert listed(saved(rows))["1", "0", "1"] == 40


@pytest.mark.parametrize(
    ("text", "option", "triple", "cost"),
    [
        ("a;b;c;1.234\n", {"decimal": ","}, ("a", "b", "c"), 1234),
        ('a,b,c,"1,234"\n', {"decimal": ","}, ("a", "b", "c"), 1.234),
        ("57,0,0,0\n12,0,1,1\n40,1,0,1\n", {"cost_column": 1}, ("0", "1", "1"), 12),
        (
            "a,b,c,price,score\nx,y,z,1,2\n",
            {"cost_column": "score", "label_columns": [1, 2, 3]},
            ("x", "y", "z"),
            2,
        ),
        ("a,b,c,d,cost\nw,x,y,z,1\n", {"label_columns": ["b", "c", "d"]}, ("x", "y", "z"), 1),
        ("0,1,2,3\na,b,c,5\n", {"header": 1}, ("a", "b", "c"), 5),
        ("Иван,b,c,5\n".encode("cp1251"), {"encoding": "cp1251"}, ("Иван", "b", "c"), 5),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(saved, text, option, triple, cost):
    with pytest.raises(ambs.InputError, match=f"{next(iter(option))}="):
        ambs.load(saved(text))
    assert listed(saved(text), **option)[triple] == cost


def test_thousands_marks_are_read_where_the_column_shows_them(saved):
    assert [*listed(saved("a;b;c;1.234,5\na;b;d;2.000\n")).values()] == [1234.5, 2000]
    assert [*listed(saved('a,b,c,"1,234"\na,b,d,2.5\n')).values()] == [1234, 2.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN + "B,7,Mon,5\n", "line 6: .*listed twice .* 5.0 here and 4.0 in line 5"),
        (CLEAN + "B,7,Tue,n/a\n", "line 6: the cost 'n/a' is not a number"),
        (CLEAN + "B,7,Tue\n", "line 6: a cost is missing"),
        (CLEAN + "Rest,,,3\n", "line 6: the label in column 'van' is missing"),
        (CLEAN + "B,7,Tue,3,5\n", "line 6: 5 cells"),
        (CLEAN + 'B,7,Tue,"3,5"\n', "line 6: the cost '3,5' does not have the decimal mark"),
        (CLEAN + 'B,"7,Tue,3\nB,7,Wed,3\n', "line 6: a lone quotation mark"),
        ("B,NA,Tue,oops\n" + BODY, "line 1: the cost 'oops' is not a number"),
        ("X,Y,Z,#N/A\n" + BODY, "line 1: the cost '#N/A' is not a number"),
        ("B,NA,Tue\n" + BODY, "line 1: a cost is missing"),
        ("0,0,0,57\n0,1,1,12\n1,0,1,40\n0", "line 4: the label in column 2 is missing"),
        ("1\ta\tb\t5\n0", "line 2: the label in column 2 is missing"),
        ("crew,van,day,cost\n", "line 1: .*no rows"),
        (CLEAN.encode() + "é,7,Tue,3\n".encode("cp1252"), "line 6: not valid UTF-8"),
    ],
)
def test_a_fault_gets_the_file_the_line_and_the_cause(saved, text, cause):
    with pytest.raises(ambs.InputError, match=f"costs.txt, {cause}"):
        ambs.load(saved(text))


def test_labels_that_look_alike_stay_apart_with_a_warning(saved):
    with pytest.warns(UserWarning, match="line 6: 'mon' and 'Mon'"):
        assert ambs.load(saved(CLEAN + "B,7,mon,1\n")).labels[2] == ("Mon", "Tue", "mon")


def test_a_workbook_is_read_as_its_cells_show(tmp_path):
    book, day = openpyxl.Workbook(), datetime.datetime(2026, 3, 2)
    book.active.append(["Read me"])
    sheet = book.create_sheet("week 1")
    for row in (["Plan"], [], ["crew", "van", "day", "cost"], ["A", 7, day, 1.5], ["A", 7, day, 2]):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    book.save(path := tmp_path / "plan.xlsx")
    expected = {("A", "007", "2026-03-02"): 1.5, ("A", "7", "2026-03-02"): 2}
    assert listed(path) == expected

    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(ambs.InputError, match="sheet="):
        ambs.load(path)
    assert listed(path, sheet="week 1") == expected
