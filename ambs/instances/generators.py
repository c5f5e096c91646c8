"""Seeded families of instances, named ``<family>_n<size>[_s<seed>][_<low>to<high>]``."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.errors import InputError, unknown
from ambs.instances.instance import Instance
from ambs.problem.contents import of_cube
from ambs.problem.costs import check_size

_NAME = re.compile(
    r"(?P<family>[a-z]+)_n(?P<n>[0-9]{1,40})(?:_s(?P<seed>[0-9]{1,40}))?"
    r"(?:_(?P<low>-?[0-9]{1,40})to(?P<high>-?[0-9]{1,40}))?"
)


class _Draws:
    """Numbers from `low` to `high`, from raw PCG64 output, which NumPy promises not to change."""

    def __init__(self, n: int, seed: int, low: int, high: int) -> None:
        self._bits = np.random.PCG64([seed, n])
        self.low, self.high = low, high

    def whole(self, *shape: int) -> Ints:
        raw = self._bits.random_raw(math.prod(shape))
        raw %= np.uint64(self.high - self.low + 1)
        values = raw.view(np.int64).reshape(shape)
        values += self.low
        return values

    def real(self, *shape: int) -> Floats:
        unit = (self._bits.random_raw(math.prod(shape)) >> np.uint64(11)) / 2**53
        return self.low + (self.high - self.low) * unit.reshape(shape)


def summed(matrices: Array) -> Array:
    """The cube of ``ij[i, j] + ik[i, k] + jk[j, k]``."""
    ij, ik, jk = matrices
    return ij[:, :, None] + ik[:, None, :] + jk


def perimeters(points: Floats) -> Ints:
    """The cube of triangles on three sets of points, each side rounded to a whole number."""
    steps = points[[0, 0, 1], :, None] - points[[1, 2, 2], None, :]
    return summed(np.rint(np.sqrt((steps**2).sum(axis=-1))).astype(np.int64))


def _product(n: int, draws: _Draws) -> Ints:
    a, b, c = draws.whole(3, n)
    return a[:, None, None] * b[:, None] * c


class _Family(NamedTuple):
    """`largest` is the limit on the range that keeps every cost within 64 bits."""

    make: Callable[[int, _Draws], Array]
    low: int
    high: int
    largest: int = 10**15


_FAMILIES = {
    "uniform": _Family(lambda n, draws: draws.whole(n, n, n), 0, 99),
    "sum": _Family(lambda n, draws: summed(draws.whole(3, n, n)), 1, 100),
    "geometric": _Family(lambda n, draws: perimeters(draws.real(3, n, 2)), 0, 100),
    "sqrt": _Family(lambda n, draws: np.sqrt(summed(draws.whole(3, n, n) ** 2)), 1, 100, 10**9),
    "product": _Family(_product, 1, 10, 10**6),
    "equal": _Family(lambda n, draws: np.full((n, n, n), draws.whole(1)), 1, 1),
}

EXAMPLES = tuple(f"{family}_n20_s1" for family in _FAMILIES)


def find(spelling: str) -> Instance | None:
    """Generate the instance that a name describes, if it has the form of one."""
    name = spelling.lower()
    parts = _NAME.fullmatch(name)
    if parts is None:
        return None
    if parts["family"] not in _FAMILIES:
        raise unknown("family of instances", parts["family"], _FAMILIES)
    family, n = _FAMILIES[parts["family"]], int(parts["n"])
    low, high = int(parts["low"] or family.low), int(parts["high"] or family.high)
    check_size((n, n, n))
    if not -family.largest <= low <= high <= family.largest:
        raise InputError(f"{name}: the range must rise, and stay within ±{family.largest:.0e}")
    return Instance(of_cube(family.make(n, _Draws(n, int(parts["seed"] or 0), low, high))), name)
