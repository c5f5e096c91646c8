"""A table with one row for each item: its set, its features, and perhaps its label."""

import re
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ambs.errors import InputError, unknown
from ambs.instances.files import header, numbers
from ambs.instances.files import table as tables
from ambs.instances.files.cells import Numeral, Shown
from ambs.instances.files.column import Written
from ambs.instances.files.options import OF_CELLS, OF_POINTS, OF_TEAMS, Options
from ambs.instances.files.page import Page
from ambs.problem import Problem
from ambs.problem.contents import Contents
from ambs.problem.reading import Reading
from ambs.problem.table import Table, is_blank, marks_missing

_CODE = re.compile(r"\+|0\d|\d{16,}$")
"""Digits that would not come back the same from a number."""


def read(page: Page, options: Options) -> tuple[Contents, Reading]:
    """Find the table, and leave the rest to `Problem.from_points`."""
    options.allow_only("a table of points", *OF_TEAMS, *OF_CELLS, *OF_POINTS)
    if (options.group is None and not options.makes_teams) or not _keys(options.on):
        raise InputError(
            "a table of points needs on= (its features), and group= (its set), size= (of a team) "
            "or teams= (their number)"
        )
    table = _table(page, options)
    passed_on = {name: getattr(options, name) for name in options.given(*OF_POINTS, *OF_TEAMS)}
    for name in options.given("group", "label"):
        if len(_keys(passed_on[name])) > 1:
            raise InputError("group= and label= each name one column")
        passed_on[name] = next(iter(_keys(passed_on[name])), None)
    contents = Problem.from_points(table, **passed_on)._contents()
    assert contents.origin is not None
    origin = contents.origin._replace(table=partial(_as_frame, page, options))
    what = f"points on {', '.join(map(str, table.called(_keys(options.on))))}, {page.kind}"
    keys = tuple(each.key for each in table.called(_keys(options.group) + _keys(options.label)))
    reading = Reading(what, table.header_line, keys, rows=len(origin.rows))
    return contents._replace(origin=origin), reading


def _keys(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


def _table(page: Page, options: Options) -> Table:
    """The measured columns together decide the decimal mark."""
    table = _below_header(page, options)
    measured = table.called([*_keys(options.on), *(options.caliper or ())])
    if page.marks.given is None and (mark := numbers.shared_mark(each.words for each in measured)):
        for column in measured:
            assert isinstance(column, Written)
            column.marks = page.marks._replace(given=mark)
    return table


def _below_header(page: Page, options: Options) -> Table:
    """The header is the row that has the name of the group's column, or of a feature's."""
    key = [*_keys(options.group), *_keys(options.on)][0]
    if options.header is not None or not isinstance(key, str) or key.isdecimal():
        return tables.read(page, options.header, 2)
    rows = [*page.comments, *page.head]
    rows = [row for row in rows if row.filled > 1] or rows
    for row in rows:
        if key.strip().casefold() in map(str.casefold, row.cells):
            return tables.below(page, *header.at_line(page, row.line), 1, may_name_rows=True)
    names = next((row.cells for row in rows if header.is_wordy(row.cells)), ())
    raise unknown("column", key, filter(None, names))


def _as_frame(page: Page, options: Options) -> Any:
    """All the rows and columns, with numbers as numbers, and codes such as 007 as text."""
    import pandas as pd

    table = _table(page, options)
    naming = table.called(_keys(options.label) + _keys(options.group))
    columns = [_typed(each, page.kind == "xlsx", each in naming) for each in table.columns]
    frame = pd.DataFrame(dict(enumerate(columns)), dtype=object)
    names = [each.name if table.header_line else each.number for each in table.columns]
    return frame.convert_dtypes().set_axis(names, axis=1)


def _typed(column: Any, is_sheet: bool, is_label: bool) -> Any:
    """A workbook's cells have their own types. A column of text has one for all."""
    cells = column.distinct
    values = {cell: cell.value if isinstance(cell, Shown) else str(cell) or None for cell in cells}
    if is_sheet:
        found = [_of_sheet(cell) if isinstance(cell, Numeral) else values[cell] for cell in cells]
        return np.array(found, object)[column.codes]
    given = [cell for cell in cells if not (is_blank(cell) or marks_missing(cell))]
    is_number = str.isdecimal if is_label else numbers.is_number
    if given and all(is_number(cell) and not _CODE.match(cell) for cell in given):
        with suppress(InputError):
            parsed = numbers.parse(given, int, column.marks._replace(is_sure=True))
            values = dict(zip(given, parsed.tolist(), strict=True))
    return np.array([*map(values.get, cells)], object)[column.codes]


def _of_sheet(cell: Numeral) -> object:
    if _CODE.match(cell):
        return str(cell)
    return int(cell) if cell.lstrip("-").isdecimal() else float(cell)
