"""Excel workbooks. Only the cells that are stored are visited, however far apart they lie."""

import bisect
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.cells import Fault, Numeral, Row, Shown, trimmed
from ambs.instances.files.page import Page, check_spread
from ambs.problem.doubts import RowError

_Cells = dict[int, dict[int, str]]
"""By line, then by column."""

_LAST_LINE = 2**20

_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"

_ESCAPE = re.compile(r"_x(?!\d{4})([0-9A-Fa-f]{4})_")
"""A character by its code, as in ``_x000D_``. Codes of digits alone are left as they are: they
hardly occur, while pandas writes a label such as ``tile_x0012_y3`` without protecting it."""


class Sheet(Page):
    """A sheet's rows. A run of empty columns is held as one."""

    kind = "xlsx"

    def __init__(self, cells: _Cells, decimal: str | None) -> None:
        self.marks = numbers.Marks(decimal)
        self._cells = cells
        used = {column for row in cells.values() for column in row}
        self._numbers = sorted(used | {column - 1 for column in used if column > 1})

    def rows(self) -> Iterator[Row]:
        """Every row."""
        widths = {line: bisect.bisect(self._numbers, max(row)) for line, row in self._cells.items()}
        check_spread(sum(widths.values()) - sum(map(len, self._cells.values())))
        for line, row in sorted(self._cells.items()):
            yield Row(line, tuple(row.get(column, "") for column in self._numbers[: widths[line]]))

    def as_text(self) -> str:
        """Its cells as lines, if a cube's size line is near the top; otherwise nothing."""
        tops = [[*filter(None, row.cells)] for row in self.head[:5]]
        if not any(len(cells) <= 3 and all(map(str.isdecimal, cells)) for cells in tops):
            return ""
        rows = {row.line: "\t".join(row.cells) for row in self.rows()}
        return "\n".join(rows.get(line, "") for line in range(1, min(max(rows), _LAST_LINE) + 1))

    def number_of(self, position: int) -> int:
        """The number, from 1, of the column at a position in the rows."""
        return self._numbers[position]

    def check_surplus(self, row: Row, width: int) -> None:
        """Refuse a number that adjoins the table. Anything else beside it is a side note."""
        if isinstance(row.cells[width], Numeral):
            raise RowError(
                f"line {row.line}: a stray number, {row.cells[width]}, stands beside the table in "
                f"column {self.number_of(width)}; give that column a name, or clear it"
            )


def read(content: bytes, decimal: str | None) -> dict[str, Sheet]:
    """The sheets by name."""
    try:
        outline = _outline(content)
        if _STRICT in outline:
            raise InputError("it is a Strict Open XML workbook; save it as an ordinary xlsx or CSV")
        # Libraries that cannot calculate set this flag. openpyxl reports it even if it is absent.
        is_stale = re.search(rb"""fullCalcOnLoad=["'](1|true)""", outline) is not None
        with warnings.catch_warnings(action="ignore"):
            return {
                _unescaped(each.title): Sheet(_cells(each, is_stale), decimal)
                for each in _workbook(content).worksheets
            }
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, XML or openpyxl.
        raise InputError(f"it is a zip file, but not a readable xlsx workbook: {error!r}") from None


def _outline(content: bytes) -> bytes:
    """The XML that describes the workbook as a whole."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return b"".join(map(archive.read, names))


def _workbook(content: bytes) -> Any:
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
    from openpyxl.xml.functions import iterparse

    class Reader(ExcelReader):
        def read_strings(self) -> None:
            """openpyxl would drop the ``_x005F`` that protects a text that looks like an escape."""
            if (part := self.package.find(SHARED_STRINGS)) is None:
                return
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)
                        node.clear()

    reader = Reader(io.BytesIO(content), read_only=True, data_only=True)
    reader.read()
    return reader.wb


def _unescaped(text: str) -> str:
    """Decode the escapes, which are units of UTF-16, and spell each line end in one way."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _cells(sheet: Any, is_stale: bool) -> _Cells:
    # The public iterators pad each row to its last styled cell, and hide formulas and merged cells.
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = ReadOnlyCell(sheet, **super().parse_cell(element))
            if element.find(FORMULA_TAG) is not None:
                saved = element.findtext(VALUE_TAG) or ""
                if (not saved and element.get("t") != "str") or (is_stale and saved in ("", "0")):
                    return cell.column, _uncalculated(cell.coordinate, saved)
            return cell.column, _shown(cell)

    book, cells = sheet.parent, {}
    with sheet._get_source() as source:
        formats = book._date_formats, book._timedelta_formats
        parser = Parser(source, sheet._shared_strings, True, book.epoch, *formats)
        for line, row in parser.parse():
            if filled := {column: cell for column, cell in row if cell}:
                cells[line] = filled
    _fill_down(cells, parser.merged_cells.mergeCell if parser.merged_cells else ())
    return cells


def _uncalculated(place: str, saved: str) -> Fault:
    cause = "has no saved value"
    if saved:
        cause = "was never calculated: the workbook asks to be recalculated, so its 0 is no value"
    return Fault(f"the formula in {place} {cause}; open the workbook in a spreadsheet, and save it")


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Fault(f"the cell {cell.coordinate} holds the error {value}")
    if isinstance(value, str):
        return trimmed([_unescaped(value)])[0]
    if cell.data_type != "n":
        is_day = isinstance(value, datetime.datetime) and value.time() == datetime.time()
        shown = Shown(value.date() if is_day else value)
        shown.value = value.date() if is_day else value
        return shown
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format):
        return Numeral(str(value).zfill(len(cell.number_format)))
    return Numeral(value)


def _fill_down(cells: _Cells, merged: Any) -> None:
    """A cell that is merged with those below it counts in each of their rows."""
    lines = sorted(cells)
    for area in merged:
        if value := cells.get(area.min_row, {}).get(area.min_col):
            below = range(bisect.bisect(lines, area.min_row), bisect.bisect(lines, area.max_row))
            for row in (cells[lines[at]] for at in below):
                if area.min_col in row:
                    break
                row[area.min_col] = value
