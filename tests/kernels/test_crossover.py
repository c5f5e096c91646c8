import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ambs.kernels.paper.crossover import cross
from tests.cubes import quick, seeds


def pmx_by_its_definition(parent, donor, start, stop):
    mapping = dict(zip(donor[start:stop], parent[start:stop], strict=True))

    def repaired(item):
        return repaired(mapping[item]) if item in mapping else item

    return [donor[at] if start <= at < stop else repaired(item) for at, item in enumerate(parent)]


@quick
@given(n=st.integers(1, 12), seed=seeds)
def test_both_permutations_are_crossed_at_the_same_cuts(n, seed):
    random = np.random.default_rng(seed)
    parents, donors = random.random((2, 5, 2, n)).argsort(axis=3)
    cuts = np.sort(random.integers(n + 1, size=(5, 2)), axis=1)
    children = parents.copy()
    cross(children, donors, cuts, np.empty(n, np.int64))
    for child, axis in np.ndindex(5, 2):
        expected = pmx_by_its_definition(parents[child, axis], donors[child, axis], *cuts[child])
        assert children[child, axis].tolist() == expected
