import dataclasses
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ambs

SEEN = pd.DataFrame(
    [("_a", 0, 0), ("_a", 9, 9), ("$b^$", 0, 1), ("$b^$", 9, 8), ("c", 1, 0), ("c", 50, 50)],
    columns=["sensor", "x", "y"],
)


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def solved():
    problem = ambs.Problem.from_points(SEEN, group="sensor", on=["x", "y"], max_distance=3)
    return problem, ambs.solve(problem, "milp", min_size=2, unmatched_cost=5)


def segments(ax):
    return sorted(sorted(pair.tolist()) for pair in ax.collections[0].get_segments())


def test_progress_draws_the_history_up_to_the_end_of_the_run(ax):
    result = ambs.solve(ambs.load("bs_10_1"), "ambs")
    assert ambs.plot.progress(result, ax, label="mine", color="red") is ax
    costs, bounds = ax.get_lines()
    expected = np.array([*result.history, (result.wall_seconds, result.cost, result.bound)], float)
    np.testing.assert_array_equal(costs.get_xydata(), expected[:, [0, 1]])
    np.testing.assert_array_equal(bounds.get_xydata(), expected[:, [0, 2]])
    assert [text.get_text() for text in ax.get_legend().texts] == ["mine: cost", "mine: bound"]


def test_matches_join_their_members_and_a_point_left_out_is_hollow(ax, solved):
    assert ambs.plot.matches(*solved, ax=ax) is ax
    triangle = [[[0, 0], [0, 1]], [[0, 0], [1, 0]], [[0, 1], [1, 0]]]
    assert segments(ax) == [*triangle, [[9, 8], [9, 9]]]
    hollow = [line.get_xydata() for line in ax.get_lines() if line.get_fillstyle() == "none"]
    assert np.concatenate(hollow).tolist() == [[50, 50]]
    assert {text.get_text() for text in ax.get_legend().texts} == set(SEEN["sensor"])
    ax.figure.draw_without_rendering()  # It would fail on a name that was taken for a formula.


def test_the_time_axis_is_filled_by_a_short_run_and_by_a_long_one(ax, solved):
    for first, scale in ((0.9, "linear"), (0.001, "log")):
        history = (ambs.Progress(first, 99, None),)
        ambs.plot.progress(dataclasses.replace(solved[1], history=history, wall_seconds=1), ax)
        assert (ax.get_xscale(), first / 2 < ax.get_xlim()[0] <= first) == (scale, True)


@pytest.mark.parametrize(("unit", "aspect"), [(1, 1), (1000, "auto")])
def test_the_axes_are_named_and_have_one_scale_only_for_like_spreads(ax, unit, aspect):
    table = SEEN.assign(**{"$pay^$": unit * SEEN["y"]})
    problem = ambs.Problem.from_points(table, "sensor", ["x", "$pay^$"], metric="seuclidean")
    ambs.plot.matches(problem, ambs.solve(problem, "milp"), ax)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_aspect()) == ("x", "$pay^$", aspect)
    ax.figure.draw_without_rendering()


def test_in_one_dimension_each_set_has_a_line(ax, solved):
    ambs.plot.matches(*solved, ax=ax, dimensions=[1])
    assert [label.get_text() for label in ax.get_yticklabels()] == list(solved[0].sets)
    assert len(segments(ax)) == 3
    ax.figure.draw_without_rendering()


def test_a_wrong_argument_is_named(ax, solved):
    problem, result = solved
    cube = ambs.Problem(np.zeros((2, 2, 2)))
    for arguments, keywords, message in [
        ((cube, result), {}, "needs a problem with points"),
        ((problem, ambs.solve(cube, "milp")), {}, "a result of solving that problem"),
        (solved, {"dimensions": [0, 2]}, "each of dimensions"),
    ]:
        with pytest.raises(ambs.InputError, match=message):
            ambs.plot.matches(*arguments, ax=ax, **keywords)


def test_without_matplotlib_the_error_says_what_to_install(solved, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        ambs.plot.progress(solved[1])
