import io

import numpy as np
import pytest

import ambs

CUBE = np.random.default_rng(0).integers(10, 99, (4, 4, 4))


def spelled(numbers, per_line=1, separator=" "):
    flat = [str(number) for number in np.ravel(numbers)]
    lines = (separator.join(flat[at : at + per_line]) for at in range(0, len(flat), per_line))
    return "\n".join(lines) + "\n"


def as_npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize("per_line", [1, 3, 4, 1000])
@pytest.mark.parametrize("separator", [" ", "\t", ";", ", "])
@pytest.mark.parametrize(
    "header", ["4\n", "3\n4 4 4\n", "N = 4   PROBLEM = 1\n=====\n", "My costs\n\n4\n"]
)
def test_the_formats_of_a_cube_at_any_line_length(saved, header, separator, per_line):
    costs = ambs.load(saved(header + spelled(CUBE, per_line, separator))).costs
    assert np.array_equal(costs, CUBE)


def test_the_three_formats_that_start_with_3(saved):
    small, matrices = CUBE[:3, :3, :3], CUBE[:3]
    summed = matrices[0][:, :, None] + matrices[1][:, None] + matrices[2]
    for numbers, cube in (
        ([3, *small.flat], small),
        ([3, 2, 4, 4, *CUBE[:2].flat], CUBE[:2]),
        ([3, 4, *matrices.flat], summed),
    ):
        for per_line in (1, 5, 1000):
            assert np.array_equal(ambs.load(saved(spelled(numbers, per_line))).costs, cube)


def test_an_ambiguous_file_names_the_option_that_settles_it(saved):
    body = spelled(CUBE[:2, :3])
    assert ambs.load(saved("3\n2 3 4\n" + body)).shape == (2, 3, 4)
    path = saved("3\n2\n3\n4\n" + body)
    with pytest.raises(ambs.InputError, match="file_format=plain or file_format=grundel"):
        ambs.load(path)
    assert ambs.load(path, file_format="plain").shape == (3, 3, 3)
    with pytest.raises(ambs.InputError, match="file_format=plain or file_format=triples"):
        ambs.load(saved(spelled([3, *CUBE[:3, :3, :3].flat], 4, "\t")))


def test_no_truncated_grundel_file_passes_for_another_format(saved):
    for count in range(64):
        with pytest.raises(ambs.InputError, match="truncated"):
            ambs.load(saved("3\n4 4 4\n" + spelled(CUBE.flat[:count])))


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ("1,5 2 3 4 5 6 7 -8,25", [1.5, 2, 3, 4, 5, 6, 7, -8.25]),
        ("1e2 .5 inf 4. +5 6 7 8", [100, 0.5, np.inf, 4, 5, 6, 7, 8]),
        (f"{2**70 + 1} 2 3 4 5 6 7 8", [2**70 + 1, 2, 3, 4, 5, 6, 7, 8]),
    ],
)
def test_real_and_large_costs(saved, costs, expected):
    assert ambs.load(saved(f"2\n{costs}")).costs.ravel().tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2\n1 2 3 4\n5 6 7\n", "line 3: the file is truncated.*needs 8 costs, and there are 7"),
        ("2\n1 2 3 4\n5 6 7 8\n\n9\n", "line 5: surplus numbers"),
        ("2\n1 2 3 4\n5 x 7 8\n", "line 3: the cost 'x' is not a number"),
        ("2\n1 2 3 4\n5 nan 7 8\n", "line 3: the cost 'nan' is not a number"),
        ("2\n1 2 3 4\n5 1_0 7 8\n", "line 3: the cost '1_0' is not a number"),
        ("2\n1 2 3 4\n5 1e999 7 8\n", "line 3: the cost 1e999 is too large"),
        ("N = 2  PROBLEM = 1\n===\n1\n2\nx\n", "line 5: the cost 'x'"),
        ("99999999\n1 2 3\n", "line 1: .*size limit"),
        ("3\n99999 99999 99999\n1\n2\n3\n", "line 2: .*size limit"),
        ("3\n99999\n1 2 3\n1 2 3\n", "line 2: .*size limit"),
    ],
)
def test_a_fault_gets_the_file_the_line_and_the_cause(saved, text, cause):
    with pytest.raises(ambs.InputError, match=f"costs.txt, {cause}"):
        ambs.load(saved(text))


def test_grundels_instances_have_their_published_optima(published):
    for path in (published / "grundel").glob("*.txt"):
        optimum = int(path.with_suffix(".sol").read_text().split()[1])
        assert ambs.solve(ambs.load(path)).cost == optimum


def test_npy_in_any_order_under_any_name(saved):
    for array in (CUBE, np.asfortranarray(CUBE[:2]), CUBE.astype(">f4")):
        assert np.array_equal(ambs.load(saved(as_npy(array), "costs.dat")).costs, array)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (as_npy(CUBE.astype(object)), "pickles are not loaded"),
        (as_npy(CUBE)[:-1], "truncated"),
        (as_npy(CUBE) + b"0", "surplus"),
        (as_npy(CUBE)[:30], "damaged"),
        (as_npy(CUBE[0, 0]), "2 to 8 dimensions"),
        (as_npy(CUBE).replace(b"(4, 4, 4), }" + b" " * 9, b"(9999, 9999, 9999), }"), "size limit"),
        (b"", "empty"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_binary_file_is_refused(saved, content, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.load(saved(content))


def test_paths_with_spaces_accents_and_a_tilde(saved, tmp_path, monkeypatch):
    saved("1\n5\n", "mes coûts/a b.txt")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert ambs.load("~/mes coûts/a b.txt").costs.item() == 5
    with pytest.raises(ambs.InputError, match=r"other\.txt: no such file"):
        ambs.load("~/mes coûts/other.txt")
