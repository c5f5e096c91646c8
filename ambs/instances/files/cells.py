"""A cell is text. A workbook's numbers and faults are marked, so that they stay what they are."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ambs.problem.doubts import RowError, warn

_PLAIN = re.compile(r"[-\w :/]*", re.ASCII)
_WHOLE_AS_FLOAT = re.compile(r"-?(0|[1-9]\d{0,14})[.,]0+|-?\d\.\d{6,}e[+-]\d\d")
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


def as_labels(cells: Sequence[str], place: Callable[[int], str], where: str) -> Sequence[str]:
    """Refuse a cell that is no label, and spell each whole number in one way."""
    if all(cells) and {*map(type, cells)} == {str} and _PLAIN.fullmatch("".join(cells)):
        return cells
    for at, cell in enumerate(cells):
        if not cell:
            raise RowError(f"{place(at)}: the label in {where} is missing")
        if fault := fault_in(cell):
            raise RowError(f"{place(at)}: {fault}")
    texts = _whole_numbers_merged(list(map(str, cells)), place)
    hashed = [at for at, text in enumerate(texts) if text[0] == "#"]
    if 0 < len(hashed) < len(texts):
        warn(
            f"{place(hashed[0])}: {texts[hashed[0]]!r} is read as a label; to leave its row out "
            "of a text file, put a space after the #"
        )
    return texts


def _whole_numbers_merged(texts: list[str], place: Callable[[int], str]) -> list[str]:
    """``1.0`` beside ``1`` is 1, and so is the ``1.000000000000000000e+00`` of `numpy.savetxt`."""
    known, merged, twins = set(texts), list(texts), []
    for at, text in enumerate(texts):
        if (
            _WHOLE_AS_FLOAT.fullmatch(text)
            and (value := float(text.replace(",", "."))).is_integer()
        ):
            if str(int(value)) in known:
                twins.append(at)
            if str(int(value)) in known or "e" in text:
                merged[at] = str(int(value))
    for at in twins[:1]:
        warn(f"{place(at)}: {texts[at]!r} and {merged[at]!r} are read as the same item")
    return merged


def _trimmed(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\ufeff\u200b")
    return cell.strip().rstrip("\0")
