"""Which columns of a table hold the labels, and which the cost."""

import re
from dataclasses import dataclass
from functools import cached_property

from ambs.errors import InputError, unknown
from ambs.instances.files import numbers
from ambs.instances.files.options import Options

_COST = re.compile(r"costs?\s*([(\[].*)?", re.IGNORECASE)
_COST_WORDS = re.compile(
    r"(?<![a-z])(cost|coût|kosten|price|profit|score|weight|value|distance|similarity|reward)s?"
    r"(?![a-z])",
    re.IGNORECASE,
)
_REMARKS = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)


@dataclass
class Column:
    """A column's number, counted from 1, its name if there is a header, and its data."""

    number: int
    name: str
    cells: list[str]

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.number)

    @cached_property
    def distinct(self) -> set[str]:
        """The different values in its first rows, which are enough to judge it by."""
        return set(self.cells[:100_000]) - {""}

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it mostly holds numbers, and none padded as a code such as 007 is."""
        sample = [cell for cell in self.cells[:1000] if cell]
        is_padded = any(re.fullmatch(r"0\d+", cell) for cell in sample)
        return not is_padded and 2 * sum(map(numbers.is_number, sample)) >= max(len(sample), 1)

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds only digits."""
        return all(cell.isdecimal() and len(cell) < 20 for cell in self.distinct)

    @cached_property
    def is_index(self) -> bool:
        """Whether its values count up from 0 or 1 without a gap."""
        values = sorted(map(int, self.distinct)) if self.is_whole else []
        return bool(values) and values[0] <= 1 and values[-1] - values[0] == len(values) - 1


def names_a_cost(name: str) -> bool:
    """Whether a column's name has a word such as cost, score or distance."""
    return _COST_WORDS.search(name) is not None


def choose(table: list[Column], options: Options) -> tuple[list[Column], Column]:
    """The three columns of labels, and the column of costs."""
    labels = [_named(table, key) for key in options.label_columns or ()]
    rest = [column for column in table if column not in labels and (column.name or column.distinct)]
    if len(rest) > 4:
        rest = [column for column in rest if not _is_an_aside(column)]
    cost = _cost(rest) if options.cost_column is None else _named(table, options.cost_column)
    labels = labels or [column for column in rest if column is not cost]
    if len(labels) > 3:
        raise InputError(
            f"the columns {_listed(labels)} could all be labels; "
            "choose three with label_columns=[a,b,c]"
        )
    if len({column.number for column in (*labels, cost)}) < 4:
        raise InputError("the table needs four different columns: three of labels, and the cost")
    return labels, cost


def _named(table: list[Column], key: str | int) -> Column:
    """A column by its name, in any letter case, or else by its number."""
    wanted = str(key).strip().casefold()
    found = [column for column in table if column.name.casefold() == wanted]
    found = found or [column for column in table if str(column.number) == wanted]
    if len(found) > 1:
        raise InputError(f"several columns are called {key!r}; give the number of one")
    if not found:
        raise unknown("column", key, [column.name or str(column.number) for column in table])
    return found[0]


def _is_an_aside(column: Column) -> bool:
    """Remarks, or the row numbers that pandas and R write first."""
    numbers_rows = column.number == 1 and not column.name and column.is_whole
    if numbers_rows and len(set(column.cells)) == len(column.cells):
        return True
    return not column.distinct or _REMARKS.fullmatch(column.name) is not None


def _cost(table: list[Column]) -> Column:
    numeric = [column for column in table if column.is_numeric]
    named_exactly = [column for column in table if _COST.fullmatch(column.name)]
    named_so = [column for column in numeric if names_a_cost(column.name)]
    candidates = named_exactly or named_so or numeric or table[-1:]
    if not candidates:
        raise InputError("the table has no column of costs")
    if len(candidates) == 1:
        return candidates[0]
    if candidates is numeric and len(table) <= 4:
        for column in reversed(numeric):
            if _stands_out(column, [other for other in numeric if other is not column], table):
                return column
    raise InputError(
        f"the columns {_listed(candidates)} could each be the cost; choose one with cost_column="
    )


def _stands_out(column: Column, others: list[Column], table: list[Column]) -> bool:
    """Whether a column of numbers is the cost, beside others that could be numbered items."""
    if all(other.is_index for other in others):
        return column is table[-1] or not column.is_whole
    is_most_varied = all(len(column.distinct) >= len(other.distinct) for other in others)
    are_whole = all(other.is_whole for other in others)
    return column is table[-1] and are_whole and (is_most_varied or not column.is_whole)


def _listed(table: list[Column]) -> str:
    return ", ".join(map(str, table[:8]))
