"""A table has the same cost column in memory as in a file."""

import io
import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import ambs

CUBE = np.random.default_rng(0).integers(10, 999, (3, 3, 3))


def table(name, at, costs=CUBE, labels=("crew", "van", "day")):
    frame = pd.DataFrame(itertools.product(range(3), repeat=3), columns=labels)
    frame.insert(at, name, costs.ravel())
    return frame


@pytest.mark.parametrize(
    ("frame", "warns"),
    [
        (table("Cost", 0), False),
        (table("hours", 3), False),
        (table("price", 0), True),
        (table("total_score_eur", 2), True),
        (table("hours", 1, CUBE / 4), True),
        (table("score", 0).astype({"day": str}), False),
    ],
)
def test_both_choose_alike_and_a_last_column_of_numbers_is_not_passed_over_in_silence(frame, warns):
    with warnings.catch_warnings(record=True, action="always") as told:
        costs = ambs.Problem.from_triples(frame).costs
    assert bool(told) == warns
    assert np.array_equal(costs, CUBE) or np.array_equal(costs, CUBE / 4)
    assert np.array_equal(costs, ambs.load(io.BytesIO(frame.to_csv(index=False).encode())).costs)


def test_where_a_file_asks_the_last_column_is_taken_with_a_warning():
    with pytest.warns(UserWarning, match="'hours' is taken as the cost, and 'cost centre'"):
        problem = ambs.Problem.from_triples(
            table("hours", 3, labels=("crew", "cost centre", "day"))
        )
    assert np.array_equal(problem.costs, CUBE)
