"""A cost that no name points to is taken only if no other column would do better."""

import io

import numpy as np
import pytest

import ambs

SMALL = [2, 1, 2, 3, 1, 3]
ROOMS = [101, 102, 103, 104, 105, 106]
DOSES = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0]


def load(*columns, **options):
    text = "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    return ambs.load(io.BytesIO(text.encode()), **options)


def listed(problem):
    return sorted(problem.costs[np.isfinite(problem.costs)])


@pytest.mark.parametrize(
    ("columns", "cost"),
    [
        ((SMALL, ROOMS, ROOMS, ROOMS), 1),
        ((SMALL, DOSES, "abcdef", "uvwxyz"), 1),
        (("abcdef", DOSES, "uvwxyz", SMALL), 4),
    ],
)
def test_a_cost_that_would_pass_for_labels_is_asked_about(columns, cost):
    with pytest.raises(ambs.InputError, match="could each be the cost"):
        load(*columns)
    labels = [at for at in (1, 2, 3, 4) if at != cost]
    assert listed(load(*columns, cost_column=cost, label_columns=labels)) == sorted(SMALL)


def test_even_steps_in_the_last_column_are_costs():
    assert listed(load(ROOMS, "abcdef", "uvwxyz", DOSES)) == DOSES


def test_varied_amounts_before_three_indices_are_costs():
    costs = [n * 7 % 20 - 10 for n in range(30)]
    assert listed(load(costs, *[range(30)] * 3)) == sorted(costs)
