"""Seeded families of instances, named as in ``uniform_n30_k4_s1_0to999``."""

import itertools
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.errors import InputError, unknown
from ambs.instances.instance import Instance
from ambs.problem import listing
from ambs.problem.contents import Contents, of_cube, plain_axes
from ambs.problem.costs import MOST_DIMENSIONS, check_size
from ambs.problem.sources import Pairs

_NAME = re.compile(
    r"(?P<family>[a-z]+)_n(?P<n>[0-9]{1,40})(?P<options>(?:_[dks][0-9]{1,40})*)"
    r"(?:_(?P<low>-?[0-9]{1,40})to(?P<high>-?[0-9]{1,40}))?"
)
_MOST_SETS = 1000

_DECIMALS = 9
"""Coordinates are rounded, so that the last bit of a platform's logarithm changes nothing."""

_SEEN, _JITTER, _THRESHOLD = 0.7, 0.15, 0.5
"""In recordings: the chance to see a cell, its shift along an axis, and the distance at which a
pair stops paying. There is one cell to a unit of area."""

_TRIPLES_PER_ITEM, _NEARBY = 5, 8
"""In tracking: the length of the list, and how many neighbouring targets can be confused."""


class _Draws:
    """What a name asks for, and numbers from raw PCG64 output, which NumPy never changes."""

    def __init__(self, n: int, low: int, high: int, s: int = 0, k: int = 3, d: int = 2) -> None:
        self._bits = np.random.PCG64([s, n])
        self.seed, self.low, self.high, self.sets, self.dimensions = s, low, high, k, d

    def whole(self, *shape: int) -> Ints:
        raw = self._bits.random_raw(math.prod(shape))
        raw %= np.uint64(self.high - self.low + 1)
        values = raw.view(np.int64).reshape(shape)
        values += self.low
        return values

    def unit(self, *shape: int) -> Floats:
        return (self._bits.random_raw(math.prod(shape)) >> np.uint64(11)).reshape(shape) / 2**53

    def real(self, *shape: int) -> Floats:
        return self.low + (self.high - self.low) * self.unit(*shape)

    def normal(self, *shape: int) -> Floats:
        radius, turn = self.unit(2, *shape)
        return np.round(np.sqrt(-2 * np.log1p(-radius)) * np.cos(2 * np.pi * turn), _DECIMALS)


def summed(matrices: Array) -> Array:
    """The cube of ``ij[i, j] + ik[i, k] + jk[j, k]``."""
    ij, ik, jk = matrices
    return ij[:, :, None] + ik[:, None, :] + jk


def perimeters(points: Floats) -> Ints:
    """The cube of triangles on three sets of points, each side rounded to a whole number."""
    steps = points[[0, 0, 1], :, None] - points[[1, 2, 2], None, :]
    return summed(np.rint(np.sqrt((steps**2).sum(axis=-1))).astype(np.int64))


def _cube(make: Callable[[int, _Draws], Array]) -> Callable[[int, _Draws], Contents]:
    def checked(n: int, draws: _Draws) -> Contents:
        if draws.sets > MOST_DIMENSIONS:
            raise InputError(f"an array has at most {MOST_DIMENSIONS} sets; use the family sum")
        check_size((n,) * draws.sets)
        return of_cube(make(n, draws))

    return checked


def _product(n: int, draws: _Draws) -> Ints:
    a, b, c = draws.whole(3, n)
    return a[:, None, None] * b[:, None] * c


def _sum(n: int, draws: _Draws) -> Contents:
    if draws.sets == 3:
        check_size((n, n, n))
        return of_cube(summed(draws.whole(3, n, n)))
    return _of_tables([n] * draws.sets, lambda s, t: draws.whole(n, n))


def _clouds(n: int, draws: _Draws) -> Contents:
    check_size((draws.sets, n, draws.dimensions))
    return _of_points(list(draws.normal(draws.sets, n, draws.dimensions)), 0)


def _recordings(n: int, draws: _Draws) -> Contents:
    check_size((math.comb(draws.sets, 2), n, n))
    count = round(n / _SEEN)
    cells = np.round(math.sqrt(count) * draws.unit(count, 2), _DECIMALS)
    points = []
    for _ in range(draws.sets):
        luck = draws.unit(count)
        seen = np.argsort(luck, kind="stable")[: np.count_nonzero(luck < _SEEN)]
        points.append(cells[seen] + _JITTER * draws.normal(len(seen), 2))
    return _of_points(points, _THRESHOLD)._replace(defaults={"min_size": 2})


def _tracking(n: int, draws: _Draws) -> Contents:
    count = _TRIPLES_PER_ITEM * n
    check_size((2 * count, 4))
    random, some = np.random.default_rng(draws.seed), max(n, 1)
    true = np.repeat(np.arange(n), 3).reshape(n, 3)
    near = random.integers(some, size=(2 * count, 1))
    triples = np.concatenate((true, (near + random.integers(_NEARBY, size=(2 * count, 3))) % some))
    scores = np.concatenate((random.uniform(0.4, 1, n), random.uniform(0, 0.9, 2 * count)))
    kept = np.sort(np.unique(triples, axis=0, return_index=True)[1])[:count]
    columns = [random.permutation(n)[members].tolist() for members in triples[kept].T]
    contents = listing.of_columns(columns, -scores[kept], plain_axes(3), "row {}".format)
    return contents._replace(defaults={"unmatched_cost": 0})


def _of_tables(sizes: list[int], table: Callable[[int, int], Array]) -> Contents:
    pairs = list(itertools.combinations(range(len(sizes)), 2))
    check_size((len(pairs), max(sizes), max(sizes)))
    source = Pairs({pair: table(*pair) for pair in pairs}, len(sizes))
    return Contents(source, tuple(map(range, sizes)), plain_axes(len(sizes)))


def _of_points(points: list[Floats], threshold: float) -> Contents:
    from scipy.spatial.distance import cdist

    def table(s: int, t: int) -> Floats:
        distances = cdist(points[s], points[t])
        distances -= threshold
        return distances

    return _of_tables(list(map(len, points)), table)._replace(points=tuple(points))


class _Family(NamedTuple):
    """How to make a family, and what its names may set.

    Attributes
    ----------
    span
        The default range, or None if it takes none.
    largest
        The limit on the range that keeps every cost within 64 bits.
    options
        Which of ``s`` (seed), ``k`` (sets) and ``d`` (dimensions) it takes.
    """

    make: Callable[[int, _Draws], Contents]
    span: tuple[int, int] | None = None
    largest: int = 10**15
    options: str = "s"


_FAMILIES = {
    "uniform": _Family(_cube(lambda n, by: by.whole(*[n] * by.sets)), (0, 99), options="sk"),
    "sum": _Family(_sum, (1, 100), options="sk"),
    "geometric": _Family(_cube(lambda n, by: perimeters(by.real(3, n, 2))), (0, 100)),
    "sqrt": _Family(_cube(lambda n, by: np.sqrt(summed(by.whole(3, n, n) ** 2))), (1, 100), 10**9),
    "product": _Family(_cube(_product), (1, 10), 10**6),
    "equal": _Family(_cube(lambda n, by: np.full((n, n, n), by.whole(1))), (1, 1)),
    "clouds": _Family(_clouds, options="skd"),
    "recordings": _Family(_recordings, options="sk"),
    "tracking": _Family(_tracking),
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
    given = parts["options"].split("_")[1:]
    options = {option[0]: int(option[1:]) for option in given}
    has_idle_range = parts["low"] and family.span is None
    if len(options) < len(given) or not options.keys() <= set(family.options) or has_idle_range:
        takes = [f"_{letter}" for letter in family.options] + ["a range"] * bool(family.span)
        raise InputError(f"{name}: this family takes only {', '.join(takes)}, once each")
    if not 2 <= options.get("k", 3) <= _MOST_SETS or options.get("d") == 0:
        raise InputError(f"{name}: there must be 2 to {_MOST_SETS} sets, and a dimension")
    low, high = (int(parts["low"]), int(parts["high"])) if parts["low"] else family.span or (0, 0)
    if not -family.largest <= low <= high <= family.largest:
        raise InputError(f"{name}: the range must rise, and stay within ±{family.largest:.0e}")
    return Instance(family.make(n, _Draws(n, low, high, **options)), name)
