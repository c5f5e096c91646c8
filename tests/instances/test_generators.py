import math

import numpy as np
import pytest

import ambs


def interaction(cube):
    """What is left of a cube once every term in two indices is taken out."""
    return np.diff(np.diff(np.diff(cube, axis=0), axis=1), axis=2)


def test_each_family_has_its_structure():
    uniform = ambs.load("uniform_n12_s1_-3to4").costs
    assert np.unique(uniform).tolist() == list(range(-3, 5))
    assert interaction(uniform).any()
    assert not interaction(ambs.load("sum_n6_s1").costs).any()
    assert not interaction(ambs.load("geometric_n6_s1").costs).any()
    assert np.allclose(interaction(ambs.load("sqrt_n6_s1").costs ** 2), 0)
    assert np.linalg.matrix_rank(ambs.load("product_n6_s1").costs.reshape(6, 36)) == 1
    assert np.ptp(ambs.load("equal_n3").costs) == 0


@pytest.mark.parametrize(
    ("name", "checksum"),
    [
        ("uniform_n5_s1", "bdb9bc479627f141"),
        ("sum_n5_s1", "093384da3c64453f"),
        ("geometric_n5_s1", "f7e8313f01b9ad1a"),
        ("sqrt_n5_s1", "11c16398ff512fbc"),
        ("product_n5_s1", "8df584c2ac1941f6"),
    ],
)
def test_a_name_always_means_the_same_instance(name, checksum):
    assert ambs.load(name).checksum == ambs.load(name.upper()).checksum == checksum
    assert ambs.load(name.replace("_s1", "_s2")).checksum != checksum


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uniform_n1000000", "size limit of 250,000,000.*AMBS_MAX_TRIPLES"),
        ("unifrom_n5", "did you mean uniform"),
        ("uniform_n5_9to1", "range must rise"),
        ("product_n5_1to9999999", "stay within"),
    ],
)
def test_a_bad_name_is_refused(name, cause):
    with pytest.raises(ambs.InputError, match=cause):
        ambs.load(name)


def test_the_size_limit_can_be_moved(monkeypatch):
    monkeypatch.setenv("AMBS_MAX_TRIPLES", "1e3")
    assert ambs.load("uniform_n10").shape == (10, 10, 10)
    with pytest.raises(ambs.InputError, match="size limit of 1,000;"):
        ambs.load("uniform_n11")


def test_more_sets():
    assert ambs.load("uniform_n3_k5_s1").costs.shape == (3,) * 5
    tables = ambs.load("sum_n30_s1_k12").source.tables
    assert len(tables) == 66
    assert (np.min(list(tables.values())), np.max(list(tables.values()))) == (1, 100)
    assert ambs.load("sum_n4_k3_s1").checksum == ambs.load("sum_n4_s1").checksum


def test_clouds_are_standard_normal_and_cost_their_distances():
    clouds = ambs.load("clouds_n300_d6_k4_s1")
    points = np.array(clouds.points)
    assert points.shape == (4, 300, 6)
    assert (points.mean(), points.std()) == pytest.approx((0, 1), abs=0.05)
    assert clouds.source.tables[1, 3][5, 7] == pytest.approx(math.dist(points[1, 5], points[3, 7]))


def test_recordings_and_tracking_lists_carry_their_goal():
    assert np.mean(ambs.load("recordings_n200_k10_s1").shape) == pytest.approx(200, rel=0.05)
    cells = ambs.solve(ambs.load("recordings_n8_k4_s1"), "milp")
    assert cells.cost < 0 and cells.min_size == 2 and (cells.tuples == -1).any()
    tracks = ambs.load("tracking_n40_s1")
    assert np.isfinite(tracks.costs).sum() == 200
    assert ambs.solve(tracks, "milp").cost == ambs.solve(tracks, "milp", unmatched_cost=0).cost < 0


@pytest.mark.parametrize(
    "name",
    ["sqrt_n4_k4", "sum_n4_d2", "clouds_n4_0to9", "sum_n4_s1_s2", "sum_n4_k1", "uniform_n2_k9"],
)
def test_an_option_that_a_family_does_not_take_is_refused(name):
    with pytest.raises(ambs.InputError, match=r"takes only|sets"):
        ambs.load(name)
