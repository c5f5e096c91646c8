"""The readers. Every error names the file and, where there is one, the line.

A file is opened into *parts*: a text, sheets or arrays. Several parts are pair tables. One part
is a cube, a list, a pair table or a table of points, as its content and the options show.
"""

import dataclasses
import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import (
    arrays,
    cube_or_list,
    folder,
    lists,
    matrices,
    pairs,
    parts,
    points,
)
from ambs.instances.files.delimited import Delimited
from ambs.instances.files.naming import naming
from ambs.instances.files.numbers import is_number
from ambs.instances.files.options import CUBE_FORMATS, OF_COLUMNS, OF_POINTS, OF_TEAMS, Options
from ambs.instances.files.page import Page
from ambs.instances.files.parts import Part
from ambs.instances.files.sheets import Sheet
from ambs.instances.files.table import of_items
from ambs.problem import Problem, item_values
from ambs.problem.arrays import of_array, with_dummy
from ambs.problem.contents import Contents
from ambs.problem.doubts import UnusedAmountsWarning, warn
from ambs.problem.reading import Reading

Read = tuple[Contents, Reading]


def expanded(path: str) -> Path:
    """Expand a leading ``~``, unless a file really has that name."""
    return Path(path if os.path.lexists(path) else os.path.expanduser(path))  # noqa: PTH111


def read(source: Path | BinaryIO, name: str, options: Options) -> Read:
    """Read a folder, a file or an open file. `name` is for messages."""
    with naming(name):
        if isinstance(source, Path) and source.is_dir():
            return _read_folder(source, options)
        found = parts.of_file(source, options)
        parts.check_options(found, options)
        return _read_file(found, Path(name).stem, options)


def names_a_file(given: object) -> bool:
    """Whether an argument is a path: any text but a number, which is left for its own error."""
    return isinstance(given, os.PathLike) or (isinstance(given, str) and not is_number(given))


def read_item_values(
    given: Any, problem: Problem, name: str = "capacity", may_close: Any = None
) -> Any:
    """The argument `name` of `solve` as a dict by set, if it is given as a file or a table.

    ``FILE:COLUMN`` names the column of values. Anything else is handed back as it is.
    """
    if given is None:
        return None
    wanted = item_values.Wanted(problem, name, may_close)
    if not names_a_file(given):
        return item_values.in_memory(given, wanted)
    file, column = path_and_column(given)
    with naming(file):
        found = parts.with_tables(parts.of_file(file, Options()), 2).values()
        table, *others = [*filter(parts.holds_item_values, found)] or found
        if others or not isinstance(table, str | Sheet):
            raise InputError("expected one table, with a column of items and one of values")
        page = parts.page(table, 2, Options())
        return item_values.of_table(of_items(page, problem), wanted, column)


def path_and_column(given: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """Split ``FILE:COLUMN`` after the longest start that names a file."""
    text = os.fsdecode(given)
    for end in (at for at in range(len(text), 0, -1) if text[at : at + 1] in ("", ":")):
        if os.path.lexists(file := expanded(text[:end])):
            return file, text[end + 1 :] or None
    return expanded(text), None


def _read_folder(path: Path, options: Options) -> Read:
    found: dict[str, Part] = {}
    for file in folder.tables_in(path):
        with naming(file.name):
            held = parts.of_file(file, options)
            tables = parts.with_tables(held, matrices.WIDTH)
            if len(tables) > 1:
                raise _several_sheets(tables)
            found[file.name] = next(iter(tables.values()))
    found = _without_item_values(found)
    if not found:
        raise folder.no_tables(path)
    parts.check_options(found, options)
    if not any(isinstance(part, Sheet) for part in found.values()):
        options.refuse("a folder without workbooks", "sheet")
    return _read_pairs(found, options) if len(found) > 1 else _read_named(found, options)


def _read_file(found: Mapping[str, Part], stem: str, options: Options) -> Read:
    """Sheets or arrays are pair tables if they all look so. Otherwise one must stand out."""
    if list(found) == [""]:
        options.refuse("a text or .npy file", "sheet")
        return _read_one(stem, found[""], options)
    tables = _without_item_values(parts.with_tables(found, matrices.WIDTH)) or found
    paired = {name: each for name, each in tables.items() if parts.holds_pairs(each, options)}
    width = matrices.WIDTH if _is_of_pairs(options) else lists.slots_of(options) + 1
    wide = parts.with_tables(tables, 2 if options.given(*OF_POINTS) else width)
    rivals = [name for name in wide if name not in paired and parts.has_numbers(tables[name])]
    if len(paired) > 1 and not rivals and not options.given(*OF_TEAMS, *OF_POINTS):
        # A sheet that is named for two sets is a spoilt table, not a page of notes.
        kept = {name: each for name, each in tables.items() if name in paired or "-" in name}
        for name in (name for name in tables if name not in kept):
            warn(f"{name!r} holds no pair costs, and is skipped")
        return _read_pairs(kept, options)
    if len(wide) > 1:
        raise _several_sheets(wide)
    return _read_named(wide, options)


def _read_named(found: Mapping[str, Part], options: Options) -> Read:
    """Read the only table of a folder, a workbook or an archive, and say which it was."""
    name, part = next(iter(found.items()))
    contents, reading = _read_one(name, part, options)
    return contents, dataclasses.replace(reading, tables=(name,))


def _read_one(name: str, part: Part, options: Options) -> Read:
    if _is_of_pairs(options):
        return _read_pairs({name: part}, options)
    if not isinstance(part, str | Sheet):
        return _read_array(part, options)
    if options.given(*OF_POINTS):
        return points.read(parts.page(part, 2, options), options)
    is_table = options.file_format == "triples" or options.given("header", "one_set", *OF_COLUMNS)
    if options.file_format in CUBE_FORMATS or not is_table:
        text = part if isinstance(part, str) else part.as_text()
        if cube := cube_or_list.read_cube(text, options):
            return with_dummy(cube[0], options.dummy), cube[1]
    return lists.read(parts.page(part, lists.slots_of(options) + 1, options), options)


def _read_array(array: Array, options: Options) -> Read:
    options.allow_only("an array", "dummy", "sheet")
    if arrays.is_list(array):
        raise InputError(
            f"this NumPy or MATLAB array of shape {array.shape} looks like a list, and an array "
            "file (.npy, .npz, .mat) must hold every cost; save a list as CSV or text "
            "(numpy.savetxt), or if its rows and columns are two sets, set file_format=pairs"
        )
    return of_array(array, options.dummy), Reading(f"array of {' × '.join(map(str, array.shape))}")


def _read_pairs(found: Mapping[str, Part], options: Options) -> Read:
    tables: dict[str, Page | Array] = {}
    width = matrices.WIDTH
    for name, part in found.items():
        with naming(name) if len(found) > 1 else nullcontext():
            tables[name] = Delimited(part, width, options) if isinstance(part, str) else part
    return pairs.read(tables, options)


def _is_of_pairs(options: Options) -> bool:
    says_pairs = options.makes_teams or options.file_format == "pairs"
    return says_pairs and not options.given(*OF_POINTS)


def _without_item_values(found: Mapping[str, Part]) -> dict[str, Part]:
    kept = dict(found)
    for name, part in found.items():
        if parts.holds_item_values(part):
            warning = UnusedAmountsWarning(
                f"{name} counts only if it is given as capacity=, min_use= or unmatched_cost="
            )
            warning.table = name
            warn(warning)
            del kept[name]
    return kept


def _several_sheets(found: Mapping[str, Part]) -> InputError:
    return InputError(f"{list(found)} all hold tables; choose one with sheet=")
