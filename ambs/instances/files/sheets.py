"""Excel workbooks, read as the text that their cells show."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from ambs.errors import InputError, unknown
from ambs.instances.files.grid import Grid, Row, rows_of
from ambs.instances.files.options import Options
from ambs.instances.files.text import check_bytes


def is_zip(content: bytes) -> bool:
    """Whether the content starts as a workbook does."""
    return content.startswith(b"PK\x03\x04")


def read(content: bytes, width: int, options: Options) -> Grid:
    """Read the named sheet, or the only one that has a table of at least `width` columns."""
    sheets = _sheets(content)
    if options.sheet is not None:
        if str(options.sheet) not in sheets:
            raise unknown("sheet", options.sheet, sheets)
        return Grid(sheets[str(options.sheet)])
    tables = [name for name, rows in sheets.items() if any(row.filled >= width for row in rows)]
    if len(tables) > 1:
        raise InputError(f"the sheets {tables} all hold tables; choose one with sheet=")
    return Grid(sheets[tables[0]] if tables else [])


def _sheets(content: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, XML or openpyxl.
        raise InputError(f"it is a zip file, but not a readable xlsx workbook: {error!r}") from None


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # The stated size can be wrong.
    return list(rows_of((line, [*map(_shown, cells)]) for line, cells in enumerate(sheet.rows, 1)))


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return str(value)
