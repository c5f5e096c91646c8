"""An answer as an xlsx workbook: a sheet for each table, and one for the facts."""

import datetime
import io
import math
import re
from typing import Any

from ambs.cli.answer import Answer
from ambs.cli.table import Table
from ambs.errors import InputError

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 2**20, 2**14, 2**15 - 1  # Excel's limits.
_MOST_DIGITS = 15
_WIDEST_COLUMN = 100
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""What XML cannot hold is written as ``_x001B_``, and so is the start of text that looks so."""


def as_xlsx(answer: Answer) -> bytes:
    """Text is stored as text, so ``007`` keeps its zeros and ``=1+1`` is no formula."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, table in (answer.tables | {"run": Table(("fact", "value"), [*answer.facts])}).items():
        if table.rows or table is answer.table:
            _fill(book.create_sheet(name), table)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    if len(table.rows) >= _MOST_ROWS:
        raise InputError(f"{len(table.rows):,} rows are too many for a sheet; use .csv")
    if len(table.header) > _MOST_COLUMNS:
        raise InputError(f"{len(table.header):,} columns are too many for a sheet; use .csv")
    for at, values in enumerate(zip(table.header, *table.rows, strict=True), start=1):
        for row, value in enumerate(values, start=1):
            _put(sheet.cell(row, at), value)
        width = min(max(len(str(value)) for value in values) + 2, _WIDEST_COLUMN)
        sheet.column_dimensions[sheet.cell(1, at).column_letter].width = width
    sheet.freeze_panes = "A2"


def _fits_a_cell(value: Any) -> bool:
    """Whether a spreadsheet holds a value as it is. All else becomes text, and loses nothing."""
    if isinstance(value, int):
        return abs(value) < 10**_MOST_DIGITS
    if isinstance(value, float):
        return math.isfinite(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return getattr(value, "tzinfo", None) is None
    return value is None


def _put(cell: Any, value: Any) -> None:
    if _fits_a_cell(value):
        cell.value = value
        return
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"a label of {len(text):,} characters is too long for a cell; use .csv")
    cell.value = text
    cell.data_type, cell.number_format = "s", "@"  # The format keeps it text when it is edited.
