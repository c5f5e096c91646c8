"""A table with one record in each row: a list of tuples, of pairs, of points or of values."""

from collections.abc import Sequence
from typing import NamedTuple

from ambs.arrays import Array, Flags, Ints
from ambs.errors import InputError, unknown
from ambs.instances.files import header
from ambs.instances.files.cells import Row, fault_in
from ambs.instances.files.column import Column
from ambs.instances.files.numbers import Marks, is_quantity
from ambs.instances.files.options import Key
from ambs.instances.files.page import Page

_MOST_COLUMNS = 2**14
"""As many as a spreadsheet has."""


class Table(NamedTuple):
    """The columns below a header, the header's line if there is one, and the line of each row."""

    columns: list[Column]
    header_line: int | None
    lines: Ints

    def column(self, key: Key) -> Column:
        """A column by its name, in any letter case, or else by its number."""
        wanted = str(key).strip().casefold()
        found = [column for column in self.columns if column.name.casefold() == wanted]
        found = found or [column for column in self.columns if str(column.number) == wanted]
        if len(found) > 1:
            raise InputError(f"several columns are called {key!r}; give the number of one")
        if not found:
            raise unknown("column", key, [str(column.key) for column in self.columns])
        return found[0]

    def only(self, columns: Sequence[Column]) -> "Table":
        """Some columns, without the rows that are empty in all of them, such as a last remark."""
        is_empty = columns[0].blanks()
        for column in columns[1:]:
            is_empty &= column.blanks()
        if is_empty.all():
            raise InputError(f"line {self.lines[0]}: the columns to read are empty")
        return self._replace(columns=list(columns)).kept(~is_empty)

    def kept(self, rows: Flags) -> "Table":
        """The same table with only some rows."""
        if rows.all():
            return self
        return Table([each.kept(rows) for each in self.columns], self.header_line, self.lines[rows])

    def numbers(self, column: Column, marks: Marks) -> Array:
        """Read a column of numbers that are not costs, so that nothing can be forbidden."""
        try:
            return column.values(self.lines, marks)
        except InputError:
            for at, text in enumerate(column.texts):
                if not is_quantity(text):
                    place = self.place(column.first_row(at))
                    cause = fault_in(text) or f"the column {column} needs a number, not {text!r}"
                    raise InputError(f"{place}: {cause}") from None
            raise

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        return f"line {self.lines[row]}"


def read(page: Page, header_line: int | None, width: int) -> Table:
    """Find the header of a table whose rows have at least `width` cells, and split the rest."""
    names, rows = header.locate(page, header_line, width)
    table = below(page, names, rows, width)
    if header_line is None and not names.line:
        start = next(at for at, row in enumerate(rows) if row.filled >= width)
        if start == 0 and header.heads_the_rest(rows, table.columns):
            return below(page, rows[0], rows[1:], width)
    return table


def below(page: Page, names: Row, rows: list[Row], width: int) -> Table:
    """The table under a header, or under `header.NONE`, that starts with some rows."""
    if not rows:
        raise InputError(f"line {names.line}: the table has a header but no rows")
    if names.line and _lacks_corner(page, names, rows):
        names = names._replace(cells=("", *names.cells))
    count = len(names.cells or next(row for row in rows if row.filled >= width).cells)
    if count > _MOST_COLUMNS:
        raise InputError(
            f"line {names.line or rows[0].line}: {count:,} columns are too many for a list; a cube "
            "needs its size line above it, and a pair table needs size= or file_format=pairs"
        )
    lines, columns = page.columns(rows[0].line, count)
    return named(page, Table(columns, None, lines), names)


def named(page: Page, table: Table, names: Row) -> Table:
    """Give a table's columns their numbers, and the names in a row."""
    for at, column in enumerate(table.columns):
        column.titled(page.number_of(at), str(names.cells[at]) if names.cells else "")
    return table._replace(header_line=names.line or None)


def _lacks_corner(page: Page, names: Row, rows: list[Row]) -> bool:
    """Whether rows start with numbers that have no name, as R and `DataFrame.to_string` write."""
    starts = {row.cells[0] for row in rows if len(row.cells) == len(names.cells) + 1}
    return len(starts) == len(rows) and all(map(str.isdecimal, starts)) and page.may_lack_corner
