"""A table with one record in each row, which a file or a frame becomes to be checked."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.errors import InputError, unknown
from ambs.problem import spelling
from ambs.problem.columns import Profile
from ambs.problem.doubts import RowError, warn
from ambs.problem.labels import Coded, Numerals, is_missing

MARKS_OF_MISSING = {"NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NaT", "NULL", ".", "\\N"}
_NO_VALUE = re.compile(r"[^\w\s]*|x|nan?|n/a|null|none|<na>|#n/a", re.IGNORECASE)


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty."""
    return not cell.strip() if isinstance(cell, str) else is_missing(cell)


def marks_missing(cell: Any) -> bool:
    """Whether a cell is text that R, pandas, a database or a spreadsheet writes for no value."""
    return isinstance(cell, str) and (cell.strip() in MARKS_OF_MISSING or cell.endswith("#N/A"))


def lacks_number(cell: Any) -> bool:
    """Whether a cell among numbers stands for none. There, a dash or a cross does so too."""
    if not isinstance(cell, str):
        return is_missing(cell)
    return marks_missing(cell) or _NO_VALUE.fullmatch(cell.strip()) is not None


class Column:
    """A column, as its different cells in the order of their first rows and a code for each row.

    Attributes
    ----------
    number, name
        Its place, counted from 1, and its text in the header.
    """

    number = 0
    name = ""
    _coded: Coded

    @property
    def distinct(self) -> Sequence[Any]:
        """The different cells."""
        return self._coded.labels

    @property
    def codes(self) -> Ints:
        """Each row's position in `distinct`."""
        return self._coded.codes

    @property
    def words(self) -> Sequence[str]:
        """The different cells as text, or nothing if all are known to be numbers."""
        return self.distinct

    @property
    def variety(self) -> int:
        """The number of different cells."""
        return len(self.distinct)

    @property
    def key(self) -> Any:
        """What an option calls it."""
        return self.name or self.number

    @property
    def profile(self) -> Profile:
        """Its name, and what it mostly holds."""
        raise NotImplementedError

    @property
    def unit(self) -> str:
        """The currency or percent sign of its numbers."""
        return ""

    def __str__(self) -> str:
        return repr(self.key)

    def __getitem__(self, row: int) -> Any:
        return self.distinct[int(self.codes[row])]

    def first_row(self, at: int) -> int:
        """The first row of the cell at a position in `distinct`."""
        return int(np.argmax(self.codes == at))

    def rows_where(self, test: Callable[[Any], object]) -> Flags:
        """The rows whose cell passes a test."""
        found = [at for at, cell in enumerate(self.distinct) if test(cell)]
        return np.isin(self.codes, found) if found else np.zeros(len(self.codes), bool)

    def blanks(self) -> Flags:
        """The rows that are empty."""
        return self.rows_where(is_blank)

    def lone_rows(self) -> Flags:
        """The rows whose cell never returns."""
        lone: Flags = (np.bincount(self.codes) == 1)[self.codes]
        return lone

    def kept(self, rows: Flags) -> "Column":
        """The same column with only some rows."""
        raise NotImplementedError

    def is_number(self, cell: Any) -> bool:
        """Whether `values` could read a cell."""
        raise NotImplementedError

    def fault_in(self, cell: Any) -> str | None:
        """Why a cell can be neither a label nor a number, if it cannot."""
        return None

    def values(self, lines: Ints) -> Array:
        """Read the cells as numbers. `lines` are for messages."""
        raise NotImplementedError

    def labels(self, table: "Table", may_sort: bool = False) -> Coded:
        """Read the cells as labels, in the order of their first rows unless they `may_sort`."""
        raise NotImplementedError


class Table(NamedTuple):
    """Columns of one length.

    Attributes
    ----------
    lines
        For each row, its line in a file or its position in memory.
    header_line
        For a file, the line of its header if it has one.
    has_plain_na
        Whether the text NA surely means no value, as in a file that puts no quotes around it.
    """

    columns: list[Column]
    lines: Ints
    header_line: int | None = None
    is_file: bool = False
    has_plain_na: bool = False

    def column(self, key: Hashable) -> Column:
        """The column that an option names."""
        return self.called([key])[0]

    def called(self, keys: Iterable[Hashable], kind: str = "column") -> list[Column]:
        """Columns by their names, else by those in any letter case, else by number in a file."""
        exact: dict[Hashable, list[Column]] = {}
        loose: dict[Hashable, list[Column]] = {}
        for each in self.columns:
            exact.setdefault(each.name if self.is_file else each.key, []).append(each)
            loose.setdefault(each.name.casefold() or None, []).append(each)
        numbered = {str(each.number): [each] for each in self.columns if self.is_file}
        chosen = []
        for key in keys:
            if not isinstance(key, Hashable):
                raise InputError(f"a {kind} is given by one name, not by {key!r}")
            text = str(key).strip().casefold()
            found = exact.get(key) or loose.get(text) or numbered.get(text)
            if not found:
                raise unknown(kind, key, [str(each.key) for each in self.columns])
            if len(found) > 1:
                cure = "give the number of one" if self.is_file else "rename one"
                raise InputError(f"several columns are called {key!r}; {cure}")
            chosen.append(found[0])
        return chosen

    def only(self, columns: Sequence[Column]) -> "Table":
        """Some columns, without the rows that are empty in all of them, such as a last remark."""
        is_empty = np.logical_and.reduce([column.blanks() for column in columns])
        if is_empty.all() and len(is_empty):
            raise self.error(0, "the columns to read are empty")
        return self._replace(columns=list(columns)).kept(~is_empty)

    def kept(self, rows: Flags) -> "Table":
        """The same table with only some rows."""
        if rows.all():
            return self
        columns = [each.kept(rows) for each in self.columns]
        return self._replace(columns=columns, lines=self.lines[rows])

    def labels(self, column: Column, may_sort: bool = False) -> Coded:
        """A column's checked labels."""
        found = column.labels(self, may_sort)
        if isinstance(found, Numerals):
            return found
        return spelling.checked(found, self.place, f"column {column}")

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        return f"{'line' if self.is_file else 'row'} {self.lines[row]}"

    def error(self, row: int, cause: object) -> RowError:
        """Build the error for a row."""
        return RowError(f"{self.place(row)}: {cause}")

    def doubt(self, error: InputError) -> None:
        """Refuse a file, which an option can explain. A program's own table gets a warning."""
        if self.is_file:
            raise error
        warn(str(error))
