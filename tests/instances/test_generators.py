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
