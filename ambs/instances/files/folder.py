"""A folder of three pairwise tables, and which of them is which."""

import itertools
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ambs.errors import InputError
from ambs.instances.files import grid, matrices, npy, sheets, text
from ambs.instances.files.naming import naming
from ambs.instances.files.options import Options
from ambs.problem.contents import Contents
from ambs.problem.pairwise import Matrix, combine

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".npy")

_Triangle = tuple[Matrix, Matrix, Matrix]


def read(folder: Path, options: Options) -> Contents:
    """Arrange the tables by their labels or, where those leave a choice, by the files' names."""
    paths = tables_in(folder)
    if len(paths) != 3:
        found = ", ".join(path.name for path in paths[:6]) or "none"
        raise InputError(f"a folder must hold three pairwise tables; found {len(paths)}: {found}")
    tables = [
        _matrix(path, options)._replace(axes=axes)
        for path, axes in zip(paths, _axes_in_names(paths), strict=True)
    ]
    triangles = list(_triangles(*tables))
    fitting = [each for each in triangles if _closes(each, _items)]
    named = [each for each in triangles if each[0].axes[0] and _closes(each, _axis)]
    chosen = [each for each in fitting if any(each is other for other in named)] or fitting
    if len(chosen) > 1 and min(min(table.costs.shape) for table in tables) > 0:
        raise InputError(
            "neither the labels nor the file names show which table is which; "
            "name the files ij, ik and jk, after their rows and then their columns"
        )
    return combine(*(chosen or named or triangles)[0])


def tables_in(folder: Path) -> list[Path]:
    """The files that count as tables, by name."""
    return sorted(filter(_is_table, folder.iterdir()))


def _is_table(path: Path) -> bool:
    is_aside = path.name.lower().startswith((".", "~$", "readme"))
    return path.suffix.lower() in _SUFFIXES and not is_aside and path.is_file()


def _matrix(path: Path, options: Options) -> Matrix:
    with naming(path.name):
        if npy.is_npy(path):
            return Matrix(path.name, npy.read(path, 2))
        content = text.bytes_of(path)
        if sheets.is_zip(content):
            cells = sheets.read(content, matrices.WIDTH, options)
        else:
            cells = grid.split(text.decode(content, options.encoding), matrices.WIDTH, options)
        return matrices.read(path.name, cells, options)


def _axes_in_names(paths: list[Path]) -> list[tuple[str | None, ...]]:
    """The two axes that each name spells, as ``ab``, ``cost_12`` or ``crew-day`` do."""
    words = [re.findall(r"[^\W_]+", path.stem.lower()) for path in paths]
    pairs = [[word for word in own if not all(word in each for each in words)] for own in words]
    if all(len(pair) == 1 for pair in pairs):
        stems = [pair[0] for pair in pairs]
        pairs = [list(stem[-2:]) for stem in stems]
        if len(os.path.commonprefix(stems)) < max(map(len, stems)) - 2:  # noqa: RUF071
            pairs = []
    if pairs and all(len(pair) == 2 for pair in pairs):
        return list(map(tuple, pairs))
    return [(None, None)] * 3


def _triangles(first: Matrix, *others: Matrix) -> Iterator[_Triangle]:
    """With the first table as ij, every way to make ik and jk of the others."""
    for ik, jk in itertools.permutations(others):
        yield from itertools.product([first], (ik, ik.transposed()), (jk, jk.transposed()))


def _closes(triangle: _Triangle, side: Callable[[Matrix, int], object]) -> bool:
    ij, ik, jk = triangle
    return (side(ij, 0), side(ij, 1), side(ik, 1)) == (side(ik, 0), side(jk, 0), side(jk, 1))


def _items(table: Matrix, side: int) -> object:
    return set(table.labels[side]) if table.labels else table.costs.shape[side]


def _axis(table: Matrix, side: int) -> object:
    return table.axes[side]
