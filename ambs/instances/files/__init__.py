"""The readers. Every error names the file and, where there is one, the line."""

import os
from pathlib import Path

from ambs.errors import InputError
from ambs.instances.files import cubes, folder, grid, npy, sheets, text, triples
from ambs.instances.files.naming import naming
from ambs.instances.files.options import Options
from ambs.problem.contents import Contents, of_cube


def expanded(path: str) -> Path:
    """Expand a leading ``~``, unless a file really has that name."""
    return Path(path if os.path.lexists(path) else os.path.expanduser(path))  # noqa: PTH111


def read(path: Path, options: Options) -> Contents:
    """Read a file, in the format that its content shows, or a folder of pairwise tables."""
    with naming(path):
        if path.is_dir():
            return folder.read(path, options)
        if npy.is_npy(path):
            return of_cube(npy.read(path, 3))
        content = text.bytes_of(path)
        if sheets.is_zip(content):
            return triples.read(sheets.read(content, triples.WIDTH, options), options)
        decoded = text.decode(content, options.encoding)
        del content
        if _holds_cube(decoded, options):
            return cubes.read(decoded, options)
        return triples.read(grid.split(decoded, triples.WIDTH, options), options)


def _holds_cube(decoded: str, options: Options) -> bool:
    if options.file_format is not None:
        return options.file_format != "triples"
    if options.describes_table or cubes.start_of(decoded) is None:
        return False
    lines = [line for line in decoded[:10_000].split("\n")[:-1] if line.strip()] or [decoded]
    # Rows of four numbers are a table if tabs part them, or if they stand under four names.
    separator = None if lines[0].strip()[0].isalpha() else "\t"
    if any(len(line.strip().split(separator)) != triples.WIDTH for line in lines):
        return True
    for name in cubes.formats_that_fit(decoded):
        raise InputError(
            f"these numbers fit both the {name} format and a table of triples without a header; "
            f"set file_format={name} or file_format=triples"
        )
    return False
