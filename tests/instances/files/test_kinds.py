"""Files for more sets, one set, missing members, points, capacities and arrays."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.io

import ambs
from ambs.instances.files import read_item_values

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(0)
SETS = {name: [f"{name}{n}" for n in range(size)] for name, size in zip("abcd", (3, 3, 2, 4))}  # noqa: B905
TABLES = {
    (s, t): pd.DataFrame(RANDOM.integers(10, 99, (len(SETS[s]), len(SETS[t]))), SETS[s], SETS[t])
    for s, t in itertools.combinations(SETS, 2)
}
SUMS = np.reshape(
    [
        sum(
            TABLES[one[0], other[0]].loc[one, other]
            for one, other in itertools.combinations(each, 2)
        )
        for each in itertools.product(*SETS.values())
    ],
    (3, 3, 2, 4),
)
FORMS = {
    "labelled": lambda table: table.to_csv(),
    "long": lambda table: table.stack().rename("cost").rename_axis(["from", "to"]).to_csv(),
    "long without a header": lambda table: table.stack().to_csv(header=False),
    "long with row numbers": lambda table: table.stack().rename("cost").reset_index().to_csv(),
    "in dollars": lambda table: ("$" + table.astype(str)).to_csv(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["{s}-{t}", "table {n}"])
def test_a_folder_for_four_sets(tmp_path, form, name):
    for n, ((s, t), table) in enumerate(TABLES.items()):
        (tmp_path / f"{name.format(s=s, t=t, n=n)}.csv").write_text(FORMS[form](table))
    problem = ambs.load(tmp_path)
    assert np.array_equal(problem.costs, SUMS)
    assert problem.axes == (tuple("abcd") if "-" in name else tuple("ijkl"))


def saved_as(folder, write):
    for s, t in ("ab", "ac", "bc"):
        (folder / f"{s}{t}.csv").write_text(write(TABLES[s, t]))
    return folder


@pytest.mark.parametrize(("total", "how"), [("All", "sum"), ("All", "mean"), ("Everyone", "sum")])
def test_the_margins_of_a_pivot_table_are_dropped(tmp_path, total, how):
    def pivot(table):
        long = table.stack().reset_index()
        margins = {"aggfunc": how, "margins": True, "margins_name": total}
        return long.pivot_table(0, "level_0", "level_1", **margins).to_csv()

    expected = ambs.load(saved_as(tmp_path, pd.DataFrame.to_csv)).costs
    with pytest.warns(UserWarning, match=f"'{total}', is skipped"):
        assert np.array_equal(ambs.load(saved_as(tmp_path, pivot)).costs, expected)


def numbered(table):
    return pd.DataFrame(table.to_numpy() / 8, *(range(1, size + 1) for size in table.shape))


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda table: table.to_csv(index=False), "row labels are missing"),
        (lambda table: numbered(table).to_csv(index_label=0), "header=1 or header=0"),
        (lambda table: table.mask(table > 80).to_csv(), "a cost is missing.*write inf"),
        (lambda table: (" €$"[table.shape[1] - 1] + table.astype(str)).to_csv(), "different units"),
    ],
)
def test_doubtful_pair_tables_are_refused(tmp_path, write, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.load(saved_as(tmp_path, write))


def test_a_mistyped_label_is_not_one_more_set(tmp_path):
    for name, table in (("x", TABLES["a", "b"]), ("y", TABLES["a", "c"]), ("z", TABLES["b", "c"])):
        (tmp_path / f"{name}.csv").write_text(table.to_csv().replace("\nb", "\nB"))
    with pytest.raises(ambs.InputError, match="which is which"):
        ambs.load(tmp_path)


UPPER = pd.DataFrame(RANDOM.integers(1, 99, (4, 4)), [*"wxyz"], [*"wxyz"]).where(
    ~np.tri(4, dtype=bool)
)
BOTH = UPPER.fillna(UPPER.T)


@pytest.mark.parametrize(
    "text",
    [
        BOTH.fillna(0).to_csv(),
        BOTH.to_csv(na_rep="-"),
        BOTH.iloc[:, ::-1].to_csv(),
        UPPER.to_csv(),
        UPPER.T.to_csv(),
        BOTH.fillna(0).to_csv(header=False, index=False, sep=" "),
        UPPER.stack().dropna().to_csv(header=False),
    ],
)
def test_teams_from_one_table(saved, text):
    costs = ambs.load(saved(text), size=3).costs
    for team in itertools.combinations(range(4), 3):
        assert costs[team] == sum(BOTH.iloc[pair] for pair in itertools.combinations(team, 2))


def test_a_lone_table_of_two_sets(saved):
    for form in FORMS.values():
        path = saved(form(TABLES["a", "d"]))
        assert np.array_equal(ambs.load(path, file_format="pairs").costs, TABLES["a", "d"])


def test_lists_with_a_dummy_or_of_one_set(saved):
    assert ambs.load(saved("i,j,k,cost\n0,1,1,5\n1,0,2,3\n"), dummy=0).shape == (1, 1, 2)
    assert ambs.load(saved("i,j,k,cost\nx,y,z,5\nz,x,w,3\n"), one_set=True).shape == (4, 4, 4)


def test_points(saved):
    text = "Trial\nid;Arm;x;sex;note\n007;a;1,5;f;\n7;b;2;f;late\n8;b;4;m;\n9;b;5,5;f;\n"
    problem = ambs.load(saved(text), group="arm", on="x", label="id", exact=["sex"], max_distance=3)
    assert problem.labels == (("007",), ("7", "8", "9"))
    assert problem.costs.tolist() == [[0.5, np.inf, np.inf]]
    with pytest.raises(ambs.InputError, match=r"line 5 has no x, only 'NA'.*drop_incomplete"):
        ambs.load(saved(text.replace(";4;", ";NA;")), group="arm", on="x")


@pytest.mark.parametrize("header", ["set,item,value\n", "", "Places\nset,item,capacity\n"])
def test_values_by_item_find_the_problems_own_labels(saved, header):
    problem = ambs.Problem(np.zeros((2, 3, 2)))
    path = saved(header + "j,,4\nJ,1,2.5\nk,0,3\n")
    assert read_item_values(path, problem) == {"j": {0: 4, 1: 2.5, 2: 4}, "k": {0: 3}}
    for row, cause in (("j,7,1", "unknown item"), ("x,1,1", "unknown set"), ("k,0,4", "twice")):
        with pytest.raises(ambs.InputError, match=f"line .*{cause}"):
            read_item_values(saved(f"{header}k,0,3\n{row}\n"), problem)


def test_solve_takes_capacities_from_a_file(saved):
    problem = ambs.Problem.from_triples([("a", "p", "t", 1), ("b", "q", "t", 2)])
    assert ambs.solve(problem, "milp", capacity=saved("set,item,value\nk,t,2\n")).cost == 3


def written(save, **arrays):
    stream = io.BytesIO()
    save(stream, **arrays)
    return io.BytesIO(stream.getvalue())


def savemat(stream, **arrays):
    scipy.io.savemat(stream, arrays, do_compression=len(arrays) > 1)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed, savemat])
def test_archives_of_arrays(save):
    assert np.array_equal(ambs.load(written(save, costs=SUMS, n=3)).costs, SUMS)
    pairs = {s + t: table.to_numpy() for (s, t), table in TABLES.items()}
    assert np.array_equal(ambs.load(written(save, **pairs)).costs, SUMS)
    assert ambs.load(written(save, costs=SUMS), dummy=0).dummy == (0, 0, 0, 0)
    with pytest.raises(ambs.InputError, match="sheet="):
        ambs.load(written(save, one=SUMS, other=-SUMS))
    assert np.array_equal(
        ambs.load(written(save, one=SUMS, other=-SUMS), sheet="other").costs, -SUMS
    )
    with pytest.raises(ambs.InputError, match="looks like a list"):
        ambs.load(written(save, rows=np.column_stack([np.argwhere(SUMS[0]), SUMS[0].ravel()])))


SHAPES = {
    "caliper_most_matches": {},
    "capacities/triples.csv": {},
    "dummy_index": {"dummy": 0},
    "five_groups": {},
    "four_views": {},
    "large_arms_no_caliper": {"group": "arm", "on": ["score"], "label": "id"},
    "listed_triples_one_set": {"one_set": True},
    "many_small_pieces": {},
    "seen_in_two_of_three": {},
    "trios_from_one_set": {"size": 3},
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_published_shapes_load(published, name):
    slots = {"five_groups": 5, "four_views": 4}.get(name, 3)
    assert len(ambs.load(published / "shapes" / name, **SHAPES[name]).shape) == slots


def test_values_come_from_the_column_that_is_named(saved):
    problem = ambs.Problem.from_tuples({"who": ["a", "b"], "team": ["s", "t"], "cost": [1, 2]})
    path = saved("team,least,most,rooms\ns,1,2,7\nt,0,3,8\n")
    assert read_item_values(path, problem, "capacity") == {"team": {"s": 2, "t": 3}}
    assert read_item_values(path, problem, "min_use") == {"team": {"s": 1, "t": 0}}
    assert read_item_values(f"{path}:rooms", problem) == {"team": {"s": 7, "t": 8}}
