import hashlib

import numpy as np
import pytest

import ambs
from ambs.instances.catalogue import BALAS_SALTZMAN, CRAMA_SPIEKSMA, NAMES


def test_all_60_balas_saltzman_instances_have_their_checksums():
    assert len(BALAS_SALTZMAN) == 60
    for name, facts in BALAS_SALTZMAN.items():
        digest = hashlib.sha256(ambs.load(name).costs.astype(np.uint8).tobytes())
        assert digest.hexdigest() == facts["sha256_of_uint8_costs"], name


def test_the_published_files_equal_the_regenerated_instances(published):
    paths = list((published / "balas_saltzman").glob("*.aap"))
    assert len(paths) == 20
    for path in paths:
        name = f"bs_{path.stem.replace('.', '_')}"
        assert np.array_equal(ambs.load(path).costs, ambs.load(name).costs), name


def test_all_18_stand_ins_have_their_sums_and_are_labelled():
    assert len(CRAMA_SPIEKSMA) == 18
    for name, facts in CRAMA_SPIEKSMA.items():
        instance = ambs.load(name)
        if instance.path is None:
            assert instance.costs.sum() == int(facts["sum_of_all_costs"]), name
            assert "stand-in" in repr(instance)


def test_dual_proves_the_optima_that_highs_proved():
    for instance in (each for each in map(ambs.load, NAMES) if each.path is None):
        result = ambs.solve(instance.costs)
        assert (result.status, result.cost) == ("optimal", instance.optimum), instance.name


def test_an_original_replaces_its_stand_in_and_has_no_known_optimum(tmp_path, monkeypatch):
    (tmp_path / "data/crama_spieksma").mkdir(parents=True)
    (tmp_path / "data/crama_spieksma/3da99n1.txt").write_text("3\n2\n" + "1 2\n3 4\n" * 3)
    monkeypatch.chdir(tmp_path)
    instance = ambs.load("3DA99N1")
    assert (instance.shape, instance.stand_in, instance.optimum) == ((2, 2, 2), False, None)


def test_a_name_works_in_any_case_and_an_unknown_one_gets_the_nearest():
    assert (ambs.load("BS_4_1").name, ambs.load("3di198n1").name) == ("bs_4_1", "3DI198N1")
    with pytest.raises(ambs.InputError, match=r"did you mean .*3DI198N"):
        ambs.load("3DI198N4")


def test_each_load_gives_its_own_array():
    ambs.load("bs_4_1").costs[:] = 0
    assert ambs.load("bs_4_1").costs[0, 0, 0] == 51
