"""Open a file into what it holds: one text, or sheets or arrays by name."""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError, unknown
from ambs.instances.files import arrays, formats, header, matlab, matrices, sheets, text
from ambs.instances.files.delimited import Delimited
from ambs.instances.files.options import OF_TEXT, Options
from ambs.instances.files.page import Page
from ambs.instances.files.sheets import Sheet

Part: TypeAlias = str | Sheet | Array

_SET_AND_ITEM = re.compile(
    r"(?im)^\W*set\W+item\W+\w[^,;|\t\n]*\W*$"
    r"|^[^,;|\t\n]+[,;|\t]\W*(capacity|min_use|unmatched_cost)\W*$"
)


def of_file(source: Path | BinaryIO, options: Options) -> Mapping[str, Part]:
    """The parts, or only the one that `sheet` names. That of a text or .npy file has no name."""
    if isinstance(source, Path) and arrays.is_npy(source):
        with source.open("rb") as file:
            return {"": arrays.read_npy(file)}
    content = text.bytes_of(source)
    wanted = None if options.sheet is None else str(options.sheet)
    found: Mapping[str, Part]
    match formats.container_of(content):
        case "text":
            decoded = text.decode(content, options.encoding)
            formats.refuse_foreign(decoded)
            return {"": decoded}
        case "npy":
            return {"": arrays.read_npy(io.BytesIO(content))}
        case "npz":
            found = arrays.read_npz(content, wanted)
        case "mat":
            found = matlab.read(content, wanted)
        case "xlsx":
            found = sheets.read(content, options.decimal)
    if not found:
        raise InputError("it holds no sheet and no array of numbers")
    if wanted is not None and wanted not in found:
        raise unknown("sheet", wanted, found)
    return found if wanted is None else {wanted: found[wanted]}


def check_options(found: Mapping[str, Part], options: Options) -> None:
    """Refuse the options that apply to none of the parts."""
    if not any(isinstance(part, str) for part in found.values()):
        options.refuse("a workbook or an array", *OF_TEXT)
    if all(isinstance(part, np.ndarray) for part in found.values()):
        options.refuse("an array", "decimal", "header", "cost_column", "label_columns")


def page(part: str | Sheet, width: int, options: Options) -> Page:
    """The rows of a table that should have at least `width` columns."""
    return Delimited(part, width, options) if isinstance(part, str) else part


def with_tables(found: Mapping[str, Part], width: int) -> Mapping[str, Part]:
    """The parts that have a row of `width` cells, or are more than a vector; all if none does."""

    def has_table(part: Part) -> bool:
        if isinstance(part, Sheet):
            return any(row.filled >= width for row in part.head)
        return isinstance(part, str) or part.ndim > 2 or (part.ndim == 2 and min(part.shape) > 1)

    return {name: part for name, part in found.items() if has_table(part)} or found


def holds_pairs(part: Part, options: Options) -> bool:
    """Whether a sheet or an array looks like a pair table."""
    return matrices.holds_pairs(part, options) if isinstance(part, Sheet) else np.ndim(part) == 2


def has_numbers(part: Part) -> bool:
    """Whether it is more than a page of notes."""
    return not isinstance(part, Sheet) or not all(header.is_wordy(row.cells) for row in part.head)


def holds_item_values(part: Part) -> bool:
    """Whether a table's header is ``set,item`` and one more name, or as ``project,capacity``."""
    if isinstance(part, Sheet):
        part = "\n".join(",".join(row.cells) for row in part.head[:5])
    return isinstance(part, str) and _SET_AND_ITEM.search(part[:500]) is not None
