"""Where a table's header is, and whether a first row that holds a number is one."""

import itertools
import re
from collections.abc import Sequence

from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.cells import Fault, Row
from ambs.instances.files.page import Page
from ambs.problem.columns import FEW, Kind, names_a_cost
from ambs.problem.doubts import RowError, question
from ambs.problem.table import Column

NONE = Row(0, ())

_PROSE = {"a", "of", "the", "for", "and", "each", "per", "in", "by", "with", "to", "is", "are"}


def locate(page: Page, line: int | None, width: int) -> tuple[Row, list[Row]]:
    """The header, or `NONE`, and the first rows of data. A row has at least `width` cells."""
    rows = page.head
    if line:
        return at_line(page, line)
    wide = [at for at, row in enumerate(rows) if row.filled >= width]
    if not wide:
        raise RowError(
            f"line {rows[0].line if rows else 1}: expected a size and then costs, "
            f"or a table with {'three' if width == 4 else width - 1} labels and a cost in each row"
        )
    if line is None:
        wordy = [*itertools.takewhile(lambda at: is_wordy(rows[at].cells), wide)]
        named = [at for at in wordy if any(map(names_a_cost, rows[at].cells))]
        fitting = [at for at in wordy if len(rows[at].cells) == len(rows[wide[-1]].cells)]
        for at in named[-1:] or fitting[:1] or wordy[:1]:
            return rows[at], rows[at + 1 :]
    # A first row that lacks one cell is damaged data, unless it lacks a corner or gives the sizes.
    start = next(at for at, row in enumerate(rows) if row.filled >= width - 1)
    corner, *names = rows[start].cells
    if line is None and start < wide[0] and not corner and (is_wordy(names) or _counts(names)):
        return rows[start], rows[start + 1 :]
    if start < wide[0] and _gives_sizes(rows[start], rows[start + 1 :]):
        start += 1
    return NONE, rows[start:]


def at_line(page: Page, line: int) -> tuple[Row, list[Row]]:
    """The header that the user named, and the first rows below it."""
    rows = itertools.dropwhile(lambda row: row.line < line, page.rows())
    named = [row for row in page.comments if row.line == line]
    header, *below = [*named, *itertools.islice(rows, len(page.head))] or [NONE]
    if header.line != line:
        raise InputError(f"header={line} names a line that is empty")
    return header, below


def is_wordy(cells: Sequence[str]) -> bool:
    """Whether cells could all be names."""
    return not any(isinstance(cell, Fault) or numbers.is_quantity(cell) for cell in cells)


def in_comment(page: Page, first: Row) -> Row:
    """The comment just above the data, if it names their columns, as `numpy.savetxt` does."""
    for row in [row for row in page.comments if row.line < first.line][-1:]:
        is_prose = len(_PROSE.intersection(row.cells)) > ("a" in row.cells and "b" in row.cells)
        is_list = len(row.cells) == len(first.cells) and is_wordy(row.cells) and not is_prose
        if is_list and any(map(names_a_cost, row.cells)):
            return row
    return NONE


def heads_the_rest(rows: list[Row], columns: list[Column]) -> bool:
    """Whether the first of some rows is a header, though it holds a number. Asks if in doubt."""
    first, *others = rows
    cells = [*filter(None, first.cells)]
    has_amounts = any(column.profile.kind is Kind.AMOUNT for column in columns)
    if _counts(cells) or (cells == ["0", "1"] and (has_amounts or not first.cells[0])):
        if not first.cells[0]:
            return True
        raise undecided(first)
    if _counts(cells[:-1]) and names_a_cost(cells[-1]):
        return True
    counts_rows = cells[-1] == str(len(columns[0].codes) - 1)
    if counts_rows and _gives_sizes(Row(0, first.cells[:-1]), others):
        raise undecided(first, "the sizes and the count of the rows")
    words = [at for at, cell in enumerate(first.cells) if cell and is_wordy([cell])]
    if len(words) < 2 or len(others) < 2:
        return False
    lone = columns[words[0]].lone_rows()
    for at in words[1:]:
        lone = lone & columns[at].lone_rows()
    if not lone[0]:
        return False

    # Its labels never return. One more sign raises a doubt; pandas's name 0 and another settle it.
    is_unlike = sum(_is_unlike(first.cells[at], columns[at].distinct[1:200]) for at in words) > 1
    has_no_digit = not any(re.search(r"\d", first.cells[at]) for at in words)
    is_alone = has_no_digit and len(lone) > FEW / 2 and lone.sum() == 1
    is_zero = len(cells) == len(words) + 1 and cells[-1] == "0"
    if is_zero and (is_unlike or is_alone):
        return True
    if is_unlike or is_alone or (is_zero and has_no_digit):
        raise undecided(first)
    return False


def undecided(row: Row, what: str = "a header", otherwise: str = "data") -> InputError:
    """Ask whether a row is the header."""
    readings = {f"header={row.line}": what, "header=0": otherwise}
    return RowError(question(f"line {row.line}: this", readings))


def _counts(cells: list[str]) -> bool:
    """Whether cells are the names that pandas gives to columns that have none."""
    return cells == [str(count) for count in range(max(len(cells), 3))]


def _is_unlike(cell: str, others: Sequence[str]) -> bool:
    return _pattern(cell) not in map(_pattern, others)


def _pattern(cell: str) -> str:
    """Such as ``Aa0`` for ``Van12``."""
    signs = (
        "0" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in cell
    )
    return "".join(sign for sign, _ in itertools.groupby(signs))


def _gives_sizes(row: Row, below: list[Row]) -> bool:
    """Whether a row holds whole numbers that those below them never pass."""
    pairs = [pair for each in below for pair in zip(row.cells, each.cells, strict=False)]
    return len(below) > 1 and all(
        size.isdecimal() and cell.isdecimal() and float(cell) <= float(size) for size, cell in pairs
    )
