"""From the rows of a page to the table below its header."""

import itertools

from ambs.errors import InputError
from ambs.instances.files import header
from ambs.instances.files.cells import Row
from ambs.instances.files.column import Written
from ambs.instances.files.page import Page
from ambs.problem import Problem
from ambs.problem.doubts import RowError
from ambs.problem.table import Table

_MOST_COLUMNS = 2**14
"""As many as a spreadsheet has."""


def read(page: Page, header_line: int | None, width: int) -> Table:
    """Find the header of a table whose rows have at least `width` cells, and split the rest."""
    names, rows = header.locate(page, header_line, width)
    table = below(page, names, rows, width)
    if header_line is None and not names.line:
        start = next(at for at, row in enumerate(rows) if row.filled >= width)
        if start == 0 and header.heads_the_rest(rows, table.columns):
            return below(page, rows[0], rows[1:], width)
    return table


def of_items(page: Page, problem: Problem) -> Table:
    """The table of values that starts at the first row with a number or with a problem's item."""
    if not any(row.filled > 1 for row in page.head):
        raise InputError("expected a column of items and one of values, such as project,capacity")
    page.marks = page.marks._replace(cure="leave out a mark of thousands, or add a decimal 0")
    items = {str(label) for labels in problem.labels for label in labels} - set(problem.sets)
    above = list(
        itertools.takewhile(
            lambda row: (
                len(row.cells) < 2
                or (header.is_wordy(row.cells) and items.isdisjoint(row.cells[:2]))
            ),
            page.head,
        )
    )
    names = [row for row in above if row.filled > 1 or not row.cells[0]] or [header.NONE]
    keys = {"item", *map(str.casefold, problem.sets)}
    found = next((row for row in names if keys & {*map(str.casefold, row.cells)}), names[-1])
    start = above.index(found) + 1 if found.line else len(above)
    return below(page, found, page.head[start:], 1)


def below(
    page: Page, names: Row, rows: list[Row], width: int, may_name_rows: bool = False
) -> Table:
    """The table under a header, or under `header.NONE`, that starts with some rows."""
    if not rows:
        raise RowError(f"line {names.line}: the table has a header but no rows")
    if names.line and page.may_lack_corner and _lacks_corner(names, rows, may_name_rows):
        names = names._replace(cells=("", *names.cells))
    count = len(names.cells or next(row for row in rows if row.filled >= width).cells)
    if count > _MOST_COLUMNS:
        raise RowError(
            f"line {names.line or rows[0].line}: {count:,} columns are too many for a list; a cube "
            "needs its size line above it, and a pair table needs size= or file_format=pairs"
        )
    lines, columns = page.columns(rows[0].line, count)
    return named(page, Table([*columns], lines, None, True, page.has_plain_na), names)


def named(page: Page, table: Table, names: Row) -> Table:
    """Give a table's columns their numbers, and the names in a row."""
    for at, column in enumerate(table.columns):
        assert isinstance(column, Written)
        column.titled(page.number_of(at), str(names.cells[at]) if names.cells else "", page.marks)
    return table._replace(header_line=names.line or None)


def _lacks_corner(names: Row, rows: list[Row], may_name_rows: bool) -> bool:
    """Whether rows start in a column that has no name, as R and `DataFrame.to_string` write."""
    starts = {row.cells[0] for row in rows if len(row.cells) == len(names.cells) + 1}
    return len(starts) == len(rows) and (may_name_rows or all(map(str.isdecimal, starts)))
