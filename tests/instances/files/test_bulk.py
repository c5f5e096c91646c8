"""pandas's parser, which splits long lists, gives what splitting row by row gives."""

import io
import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ambs
from ambs.instances.files import bulk, page

LABELS = ["007", "7", "NA", " É ", '"x, y"', '"two\nlines"', "a label " * 9, "", "7.0", '5" disk']
COSTS = ["inf", "1e999", "-0.1", str(2**63), "nan", "", "0.30000000000000004", "1,2", "True"]


def outcome(text, least):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        patch.setattr(bulk, "LEAST_CHARACTERS", least)
        patch.setattr(page, "HEAD", 8)
        try:
            problem = ambs.load(io.BytesIO(text.encode()))
        except ambs.InputError as error:
            return str(error)
    return problem.labels, problem.costs.tolist(), problem.reading


@settings(max_examples=150)
@example([], ",", False)
@given(
    st.lists(
        st.one_of(
            st.tuples(st.sampled_from(LABELS), st.just("v"), st.just("d"), st.just("1.5")),
            st.tuples(st.just("c"), st.just("v"), st.just("d"), st.sampled_from(COSTS)),
            st.sampled_from([(), ("", "", "", ""), ("e", "v", "d", "2", ""), ("e", "v")]),
        ),
        max_size=3,
    ),
    st.sampled_from(",;\t "),
    st.booleans(),
)
def test_odd_rows_far_down_a_list(odd, separator, has_row_numbers):
    costs = np.random.default_rng(0).random(12).tolist()
    rows = [(f"c{n}", f"v{n % 3}", f"d{n % 2}", repr(cost)) for n, cost in enumerate(costs)]
    rows = [("crew", "van", "day", "cost"), *rows, *odd, ("z", "v", "d", "3")]
    if has_row_numbers and separator != " ":
        rows = [(str(n or ""), *row) if row else row for n, row in enumerate(rows)]
    text = "".join(separator.join(row) + "\n" for row in rows)
    text = text.replace(".", ",") if separator == ";" else text
    assert outcome(text, least=0) == outcome(text, least=10**9)


def test_a_long_list_keeps_every_digit_and_its_padded_labels():
    cube = np.random.default_rng(0).random((25, 25, 25))
    rows = (f"{i:03},{j},{k},{cost!r}\n" for (i, j, k), cost in np.ndenumerate(cube.astype(object)))
    text = "".join(rows)
    assert len(text) > bulk.LEAST_CHARACTERS
    problem = ambs.load(io.BytesIO(text.encode()))
    assert np.array_equal(problem.costs, cube)
    assert problem.labels[0][7] == "007"


@pytest.mark.parametrize("odd", ["0", "07", "+7", "7.0", "-1", "7 ", "7:", "", "9" * 9, "9" * 20])
@pytest.mark.parametrize("header", ["", "i,j,k,cost\n"])
def test_numbered_items_keep_their_spelling_and_their_order(odd, header):
    rows = [f"{n * 7 % 12},{n % 3},{100 - n},{n}.5\n" for n in range(12)]
    text = "".join([header, *rows, f"{odd},1,5,2.5\n"])
    assert outcome(text, least=0) == outcome(text, least=10**9)


def test_a_list_of_very_many_items_is_sorted_and_shows_a_clash():
    count = 60_000
    rows = [f"{n * 7 % count},{n},{count - n},{n}.5\n" for n in range(count)]
    rows += [f"0,0,{k},1.5\n" for k in (3, 1, 2)]
    text = "".join(["i,j,k,cost\n", *rows])
    problem = ambs.load(io.BytesIO(text.encode()))
    assert problem.labels[0] == tuple(map(str, range(count)))
    with pytest.raises(ambs.InputError, match=rf"line {count + 5}: .* in line {count + 2}"):
        ambs.load(io.BytesIO(f"{text}0,0,3,2.5\n".encode()))
