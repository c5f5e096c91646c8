"""The benchmark sets: Balas and Saltzman's instances, and stand-ins for Crama and Spieksma's."""

import csv
import zlib
from pathlib import Path

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.instances import files, generators
from ambs.instances.files.options import Options
from ambs.instances.instance import Instance
from ambs.problem.contents import of_cube

_MULTIPLIER, _INCREMENT, _MODULUS = 1103515245, 12345, 2**31
_ORIGINALS = Path("data", "crama_spieksma")
_SHARE_OF_ONES = {33: 0.06, 66: 0.02}


def _facts(file: str) -> dict[str, dict[str, str]]:
    lines = Path(__file__).with_name(file).read_text(encoding="utf-8").splitlines()
    return {row["instance"]: row for row in csv.DictReader(lines)}


BALAS_SALTZMAN = _facts("balas_saltzman.csv")
"""In the order of the random stream."""

CRAMA_SPIEKSMA = _facts("stand_ins.csv")
NAMES = (*BALAS_SALTZMAN, *CRAMA_SPIEKSMA)


def find(spelling: str, options: Options) -> Instance | None:
    """The instance with this name, in any letter case."""
    name = next((name for name in NAMES if name.lower() == spelling.lower()), None)
    if name is None:
        return None
    if name in BALAS_SALTZMAN:
        optimum = int(BALAS_SALTZMAN[name]["optimum"])
        return Instance(of_cube(_balas_saltzman(name)), name, optimum=optimum)
    if path := _original(name):
        contents, reading = files.read(path, str(path), options)
        return Instance(contents, name, path=path, reading=reading)
    optimum = int(CRAMA_SPIEKSMA[name]["optimum"])
    return Instance(of_cube(_stand_in(name)), name, stand_in=True, optimum=optimum)


def _original(name: str) -> Path | None:
    """The user's copy of an original, below the working directory or the checkout."""
    for root in (Path(), Path(__file__).parents[2]):
        for path in sorted((root / _ORIGINALS).glob("*")):
            if path.name.lower() == f"{name.lower()}.txt":
                return path
    return None


def _draws(seed: int, count: int) -> Floats:
    """The first draws in [0, 1) of the classic C generator."""
    multiplier, increment = _MULTIPLIER, _INCREMENT
    states = np.array([(multiplier * seed + increment) % _MODULUS])
    while len(states) < count:
        # The multiplier and the increment jump len(states) steps ahead.
        states = np.concatenate([states, (multiplier * states + increment) % _MODULUS])
        multiplier, increment = multiplier**2 % _MODULUS, (multiplier + 1) * increment % _MODULUS
    return states[:count] / _MODULUS


def _balas_saltzman(name: str) -> Ints:
    sizes = [int(row["n"]) for row in BALAS_SALTZMAN.values()][: NAMES.index(name) + 1]
    n = sizes[-1]
    draws = _draws(1, sum(size**3 for size in sizes))[-(n**3) :]
    return (100 * draws).astype(np.int64).reshape(n, n, n)


def _stand_in(name: str) -> Ints:
    kind, n = CRAMA_SPIEKSMA[name]["type"], int(CRAMA_SPIEKSMA[name]["n"])
    seed = zlib.crc32(name.encode()) % _MODULUS
    if kind == "3":
        draws = _draws(seed, 3 * n * n).reshape(3, n, n)
        return generators.summed(np.where(draws < _SHARE_OF_ONES[n], 1, 2))
    points = 100 * _draws(seed, 3 * n * 2).reshape(3, n, 2)
    if kind == "2":
        points[..., 0] = (points[..., 0] + 100 * np.arange(3)[:, None]) / 3
    return generators.perimeters(points)
