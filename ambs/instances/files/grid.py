"""A table as cells of text, and how delimited text is split into one."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ambs.errors import InputError
from ambs.instances.files.options import Options

_SEPARATORS = ("\t", ";", "|", ",")
"""A comma comes last, since it may be a decimal mark."""

_SAMPLE_ROWS = 100


class Row(NamedTuple):
    """A line's trimmed cells, up to the last that is not empty."""

    line: int
    cells: tuple[str, ...]

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")


class Grid(NamedTuple):
    """The rows that are not empty, and the decimal mark that usually goes with their separator."""

    rows: list[Row]
    usual_decimal: str = "."


def rows_of(lines: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """Trim the cells of numbered lines, and drop the empty lines."""
    for line, given in lines:
        joined = "".join(given)
        cells = list(map(str.strip if joined.isascii() and "\0" not in joined else _trimmed, given))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, tuple(cells))


def split(text: str, width: int, options: Options) -> Grid:
    """Split text into a table that has at least `width` columns."""
    declared = re.match(r'"?sep=([,;|\t])"? *(?=\n)', text)
    if declared:
        text = text[declared.end() :]
    separator = options.separator or (declared and declared[1]) or _separator(text, width)
    separator = {"tab": "\t", "space": " "}.get(separator, separator)
    return Grid(list(rows_of(_lines(text, separator))), "," if separator == ";" else ".")


def _trimmed(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\ufeff\u200b")
    return cell.strip().rstrip("\0")


def _lines(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quotation mark left open?") from None


def _separator(text: str, width: int) -> str:
    """The first separator that makes about as many wide enough rows as any other does."""
    counts = {}
    for separator in _SEPARATORS:
        sample = itertools.islice(rows_of(_lines(text[:100_000], separator)), _SAMPLE_ROWS)
        counts[separator] = sum(len(row.cells) >= width for row in sample)
    most = max(counts.values())
    if most == 0:
        return next((separator for separator in _SEPARATORS if separator in text), " ")
    return next(separator for separator, count in counts.items() if 2 * count >= most)
