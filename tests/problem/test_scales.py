import warnings

import numpy as np
import pandas as pd
import pytest

import ambs
from ambs import Problem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def of_spreads(spreads, **options):
    values = np.random.default_rng(0).normal(size=(60, len(spreads))) * list(spreads.values())
    table = pd.DataFrame(values + 0.1, columns=list(spreads)).assign(arm=np.arange(60) % 2)
    return Problem.from_points(table, "arm", list(spreads), **options)


def on_earth(places, sets=2, on=("lat", "lon"), **options):
    table = pd.DataFrame(places, columns=on).assign(arm=np.arange(len(places)) % sets)
    return Problem.from_points(table, "arm", on, metric="haversine", **options)


def kilometres(places):
    """By the law of haversines."""
    latitude, longitude = np.radians(places).T
    north, east = (np.sin((each[:, None] - each) / 2) ** 2 for each in (latitude, longitude))
    share = north + np.outer(np.cos(latitude), np.cos(latitude)) * east
    return 2 * 6371.0088 * np.arcsin(np.sqrt(share))


@pytest.mark.parametrize(
    ("spreads", "words"),
    [
        ({"age": 12, "income": 2e4}, "income makes nearly all of the distance, beside age"),
        ({"age": 9, "educ": 3, "re74": 6e3, "re75": 3e3}, "re74 and re75 make .* age and educ"),
        ({"x": 900, "y": 900, "size": 2, "depth": 1}, "beside size and depth"),
        ({0: 1e3, 1: 1, 2: 1, 3: 1, 4: 1, 5: 0}, "0 makes .* and 2 other columns"),
    ],
)
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "sqe"])
def test_columns_that_drown_the_others_are_named_with_the_cure(spreads, words, metric):
    with pytest.warns(UserWarning, match=f"{words}.*seuclidean") as caught:
        of_spreads(spreads, metric=metric)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    ("spreads", "metric"),
    [
        ({"age": 12, "income": 2e4}, "seuclidean"),
        ({"age": 12, "income": 2e4}, "mahalanobis"),
        ({"age": 12, "bmi": 4}, "euclidean"),
        ({"age": 12, "year": 0}, "euclidean"),
        ({"x": 1e4, "y": 5}, "euclidean"),
        ({"centroid_X (um)": 1e4, "posY": 5, "Z": 0.1}, "euclidean"),
        ({"a": 1, "b": 1, "c": 1, "corner": 0.01}, "euclidean"),
    ],
)
def test_like_scales_and_the_axes_of_one_space_draw_no_warning(spreads, metric):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        of_spreads(spreads, metric=metric)
    assert not caught


def test_manhattan_is_cityblock():
    one, other = (of_spreads({"a": 1, "b": 2}, metric=each) for each in ("Manhattan", "cityblock"))
    assert np.array_equal(one.costs, other.costs)


def test_haversine_gives_kilometres_over_the_poles_and_the_date_line():
    degree = 6371.0088 * np.pi / 180
    costs = on_earth([(0, 179), (0, -179), (89, 0), (89, 180), (10, 20), (-10, 200)]).costs
    assert np.allclose(costs.diagonal(), np.array([2, 2, 180]) * degree)


@pytest.mark.parametrize("limit", [None, 0, 3000, 19_000, 50_000])
def test_haversine_keeps_the_pairs_within_max_distance(limit):
    places = np.random.default_rng(0).uniform((-90, -180), (90, 180), (80, 2))
    expected = kilometres(places)[::2, 1::2]
    expected[expected > (np.inf if limit is None else limit)] = np.inf
    assert np.allclose(on_earth(places, max_distance=limit).costs, expected)


@pytest.mark.parametrize("sets", [9, 730])
def test_haversine_costs_many_sets_without_tables(sets):
    places = np.random.default_rng(0).uniform((-90, -180), (90, 180), (2 * sets, 2))
    cost = on_earth(places, sets).source.costs_of(np.zeros((1, sets), int))
    assert cost == pytest.approx(kilometres(places[:sets]).sum() / 2)


def test_haversine_takes_a_threshold():
    places = np.random.default_rng(0).uniform((50, 0), (52, 3), (18, 2))
    costs = kilometres(places) - 40
    tables = {(s, t): costs[s::3, t::3] for s, t in ((0, 1), (0, 2), (1, 2))}
    ours, by_hand = on_earth(places, 3, threshold=40), Problem.from_pairwise(tables)
    results = [ambs.solve(each, "milp", min_size=2) for each in (ours, by_hand)]
    assert results[0].cost == pytest.approx(results[1].cost)


@pytest.mark.parametrize(
    ("places", "on", "words"),
    [
        ([(139.7, 35.7), (2.3, 48.9)], "ab", "a has 139.7, outside -90 to 90"),
        ([(35.7, 4e5), (48.9, 2.3)], "ab", "b has 400000, outside -180 to 360"),
        ([(13.4, 52.5), (2.3, 48.9)], ("Longitude", "Latitude"), "put Latitude before Longitude"),
        ([(1, 2, 3), (4, 5, 6)], "abc", "not 3"),
        ([1, 2], "a", "not 1"),
    ],
)
def test_haversine_refuses_what_cannot_be_degrees(places, on, words):
    with pytest.raises(ambs.InputError, match=f"latitude and then longitude, in degrees.*{words}"):
        on_earth(places, on=list(on))


@pytest.mark.parametrize("on", [["lat", "lon"], ["Longitude", "Latitude"]])
def test_degrees_on_a_plane_are_pointed_out(on):
    table = pd.DataFrame([(60, 10), (60, 11.5), (61, 10)], columns=on).assign(arm=[0, 1, 1])
    with pytest.warns(UserWarning, match="set metric to haversine"):
        Problem.from_points(table, "arm", on)


def test_haversine_doubts_radians():
    with pytest.warns(UserWarning, match="look like radians"):
        on_earth(np.radians([(52.5, 13.4), (48.9, 2.3)]))
    assert on_earth([(0, 0), (0, 0.5)]).costs == pytest.approx(55.5975, abs=1e-4)
