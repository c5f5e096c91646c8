import io
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array

import ambs
from ambs import Problem

NAN, INF = np.nan, np.inf
RATINGS = np.array([[9, 0, 3, 3], [0, NAN, NAN, 3], [4, 5, INF, 0], [0, INF, NAN, 1]])
EXPECTED = {"sum": [0, 7, 3, 5, INF, 0], "mean": [0, 3.5, 1.5, 5, INF, 0]}
FRAME = pd.DataFrame(RATINGS, list("abcd"), list("abcd"))
SERIES = FRAME.stack().dropna()


def stored(table):
    rows, columns = np.nonzero(table == table)
    return coo_array((table[rows, columns], (rows, columns)))


def text(table):
    return io.BytesIO(table.to_csv().encode())


def pair_costs(problem):
    pairs = np.array(list(itertools.combinations(range(problem.shape[0]), 2)))
    return problem.source.costs_of(pairs).tolist()


FORMS = {
    "array": lambda **options: Problem.from_pairwise(RATINGS, **options),
    "frame": lambda **options: Problem.from_pairwise(FRAME[list("dbca")], **options),
    "series": lambda **options: Problem.from_pairwise(SERIES, **options),
    "dict": lambda **options: Problem.from_pairwise(SERIES.to_dict(), **options),
    "sparse": lambda **options: Problem.from_pairwise(stored(RATINGS), **options),
    "square file": lambda **options: ambs.load(text(FRAME[list("dbca")]), **options),
    "long file": lambda **options: ambs.load(
        text(SERIES.rename("cost").rename_axis(["from", "to"])), **options
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_error_names_an_option_that_combines_the_directions_that_are_given(form):
    with pytest.raises(ambs.InputError, match="set directions=sum or directions=mean"):
        FORMS[form](size=2)
    for directions, expected in EXPECTED.items():
        assert pair_costs(FORMS[form](size=2, directions=directions)) == expected


def test_the_best_pairs_may_cost_nothing_in_both_directions():
    problem = Problem.from_pairwise(stored(RATINGS), size=2, directions="sum")
    assert ambs.solve(problem, "milp").cost == 0


@pytest.mark.parametrize("form", [np.asarray, stored])
@pytest.mark.parametrize(
    ("dtype", "there", "back", "total", "mean"),
    [
        (np.uint8, 200, 201, 401, 200.5),
        (np.int8, -128, -128, -256, -128),
        (bool, True, True, 2, 1),
        (np.float32, 2**24, 1, 2**24 + 1, 2**23 + 0.5),
        (np.int64, 2**61 + 1, 2**61 + 5, 2**62 + 6, 2**61 + 3),
        (np.int64, 2**63 - 1, -(2**63) + 3, 2, 1),
    ],
)
def test_nothing_wraps_around_or_rounds(form, dtype, there, back, total, mean):
    table = form(np.array([[there, there], [back, back]], dtype))
    assert pair_costs(Problem.from_pairwise(table, size=2, directions="sum")) == [total]
    assert pair_costs(Problem.from_pairwise(table, size=2, directions="mean")) == [mean]


def test_an_array_holds_sums_beyond_64_bits():
    table = np.array([[0, 2**64 - 1], [2**64 - 3, 0]], np.uint64)
    assert pair_costs(Problem.from_pairwise(table, size=2, directions="sum")) == [2**65 - 4]
    table = [[0, 2**70, INF], [2**70 + 2, 0, 1], [5, 3, 0]]
    assert pair_costs(Problem.from_pairwise(table, size=2, directions="mean")) == [
        2**70 + 1,
        INF,
        2,
    ]


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (RATINGS, {"directions": "max"}, "unknown value of directions"),
        (RATINGS, {"size": None}, "give their size"),
        ([[0, INF], [-INF, 0]], {}, "inf one way and -inf the other"),
        ([[0, NAN], [NAN, 0]], {}, r"\(0, 1\) is NaN"),
        ([[0, 1e308], [1e308, 0]], {}, "overflows"),
        (stored(np.full((2, 2), 2**62)), {}, "beyond 64 bits"),
        ([[0, 2**60], [1, 0]], {"directions": "mean"}, "set directions=sum"),
    ],
)
def test_what_cannot_be_combined_is_named(table, options, cause):
    with pytest.raises(ambs.InputError, match=cause):
        Problem.from_pairwise(table, **{"size": 2, "directions": "sum", **options})


def test_a_label_without_its_mirror_is_named_rather_than_the_empty_cells():
    with pytest.raises(ambs.InputError, match="'E' does not label both a row and a column"):
        ambs.load(text(FRAME.rename(columns={"d": "E"})), size=2, directions="sum")
