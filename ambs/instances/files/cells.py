"""A cell is text. A workbook's numbers and faults are marked, so that they stay what they are."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")
_DITTO_MARKS = ('"', "''", "〃", "”", "“")


class Numeral(str):
    """A numeric cell of a workbook. No decimal mark of the text cells applies to it."""


class Shown(str):
    """A workbook's date, time or truth value as text. `value` is what the workbook holds."""

    value: object


class Fault(str):
    """A cell of a workbook that has no value. Its text says why."""


class Row(NamedTuple):
    """A line's trimmed cells, up to the last that is not empty."""

    line: int
    cells: tuple[str, ...]

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")


def rows_of(lines: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """Trim the cells of numbered lines, and drop the empty lines."""
    for line, given in lines:
        cells = trimmed(given)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, tuple(cells))


def trimmed(cells: list[str]) -> list[str]:
    """Drop the spaces around each cell, and spell each accent in one way."""
    joined = "".join(cells)
    return list(map(str.strip if joined.isascii() and "\0" not in joined else _trimmed, cells))


def fault_in(cell: str) -> str | None:
    """Why a cell can be neither a label nor a number, if it cannot."""
    if isinstance(cell, Fault):
        return cell
    if cell in _DITTO_MARKS:
        return f"a lone quotation mark ({cell}) stands for a value; write the value out"
    if cell[:1] == "#" and _SPREADSHEET_ERROR.fullmatch(cell):
        return f"a cell holds the spreadsheet error {cell}"
    return None


def _trimmed(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\ufeff\u200b")
    return cell.strip().rstrip("\0")
