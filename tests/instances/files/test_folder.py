import numpy as np
import pandas as pd
import pytest

import ambs

IJ, IK, JK = np.random.default_rng(0).integers(0, 999, (3, 3, 3)) / 4
CUBE = IJ[:, :, None] + IK[:, None] + JK


def frame(values, rows="", columns=""):
    return pd.DataFrame(values, *([f"{axis}{n}" for n in range(3)] for axis in (rows, columns)))


def test_the_example_has_its_enumerated_answer(examples):
    result = ambs.solve(ambs.load(examples / "pairwise"), maximize=True)
    assert result.cost == pytest.approx(6.75)
    assert sorted(result.matches) == [("a1", "b4", "c3"), ("a2", "b2", "c4"), ("a3", "b3", "c1")]


def test_labels_show_which_table_is_which_in_any_file_type(tmp_path):
    frame(IJ, "a", "b").to_excel(tmp_path / "first.xlsx")
    text = frame(JK, "b", "c").T.to_csv(sep=";", decimal=",")
    (tmp_path / "second.csv").write_text(f"Title;;;\n;;;\n{text}", "utf-16")
    frame(IK, "a", "c").iloc[::-1].to_csv(tmp_path / "third.tsv", sep="\t", index_label=False)
    (tmp_path / "README.txt").write_text("Notes")
    assert np.array_equal(ambs.load(tmp_path).costs, CUBE)


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(
    "names", [("ab", "ca", "bc"), ("d12", "d31", "d23"), ("a_to_b", "c_to_a", "b_to_c")]
)
def test_names_show_it_where_the_labels_are_all_alike(tmp_path, names, labelled):
    for name, values in zip(names, (IJ, IK.T, JK), strict=True):
        frame(values).to_csv(tmp_path / f"{name}.csv", index=labelled, header=labelled)
    assert np.array_equal(ambs.load(tmp_path).costs, CUBE)


def test_tables_that_nothing_tells_apart_are_refused(tmp_path):
    for name, values in (("first", IJ), ("second", IK), ("third", JK)):
        np.save(tmp_path / name, values)
    with pytest.raises(ambs.InputError, match="name the files ij, ik and jk"):
        ambs.load(tmp_path)


def test_faults_name_their_file(tmp_path):
    frame(IJ, "a", "b").to_csv(tmp_path / "ab.csv")
    frame(IK, "a", "c").to_csv(tmp_path / "ac.csv")
    with pytest.warns(UserWarning, match="no table joins b and c"):
        ambs.load(tmp_path)
    text = frame(JK, "b", "c").to_csv()
    for broken, cause in (
        (text.replace("b1", "b9"), "'b1' is in the columns of ab.csv but not in the rows of bc"),
        (text.replace(str(JK[1, 1]), "x"), "bc.csv, line 3: the cost 'x' is not a number"),
        (text.rpartition(",")[0], "bc.csv, line 4: 2 costs for 3 columns"),
    ):
        (tmp_path / "bc.csv").write_text(broken)
        with pytest.raises(ambs.InputError, match=cause):
            ambs.load(tmp_path)
