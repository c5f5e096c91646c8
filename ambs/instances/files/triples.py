"""A table whose rows hold three labels and a cost."""

import re
import unicodedata
import warnings
from itertools import compress, takewhile

from ambs.errors import InputError
from ambs.instances.files import columns, numbers
from ambs.instances.files.columns import Column
from ambs.instances.files.grid import Grid, Row
from ambs.instances.files.options import Options
from ambs.problem import listing
from ambs.problem.contents import Contents

WIDTH = 4

_PANDAS_HEADER = ["0", "1", "2", "3"]
_SPOILT_COST = re.compile(r"|[^\w\s]+|nan?|n/a|null|none|#.*|\W*\d.*", re.IGNORECASE)


def read(grid: Grid, options: Options) -> Contents:
    """Find the header and the columns, and check every row."""
    header, rows = _split(grid.rows, options.header)
    if not rows:
        raise InputError(f"line {header.line}: the table has a header but no rows")
    width = len(header.cells or next(row for row in rows if row.filled >= WIDTH).cells)
    for row in rows:
        if len(row.cells) > width:
            raise InputError(
                f"line {row.line}: {len(row.cells)} cells, where the table has {width}; "
                "a cell that holds the separator needs quotation marks"
            )
    names = header.cells or ("",) * width
    padded = [row.cells + ("",) * (width - len(row.cells)) for row in rows]
    table = [Column(at + 1, names[at], [cells[at] for cells in padded]) for at in range(width)]
    labels, cost = columns.choose(table, options)
    if options.header is None:
        _check_header_guess(header, rows[0], labels, cost)
    is_data = [*map(any, zip(*(each.cells for each in (*labels, cost)), strict=True))]
    if not all(is_data):  # These rows hold only a remark.
        kept = [row for row in grid.rows if row.line <= header.line] + [*compress(rows, is_data)]
        return read(grid._replace(rows=kept), options)
    for column in labels:
        if "" in column.cells:
            line = rows[column.cells.index("")].line
            raise InputError(f"line {line}: the label in column {column} is missing")
    costs = numbers.parse(cost.cells, lambda at: rows[at].line, options.decimal, grid.usual_decimal)
    for column in labels:
        _warn_of_lookalikes(column, rows)
    return listing.of_columns(
        [column.cells for column in labels],
        costs,
        [column.name for column in labels],
        lambda at: f"line {rows[at].line}",
    )


def _split(rows: list[Row], header_line: int | None) -> tuple[Row, list[Row]]:
    """The header, which has no cells if there is none, and the rows of data."""
    if header_line:
        at = next((at for at, row in enumerate(rows) if row.line == header_line), None)
        if at is None:
            raise InputError(f"header={header_line} names a line that is empty")
        return rows[at], rows[at + 1 :]
    first = next((at for at, row in enumerate(rows) if row.filled >= WIDTH), None)
    if first is None:
        raise InputError(
            f"line {rows[0].line if rows else 1}: expected a size and then costs, "
            "or a table with three labels and a cost in each row"
        )
    if header_line is None:
        if [*filter(None, rows[first].cells)] == _PANDAS_HEADER:
            raise _header_or_triple(rows[first])
        wide = (at for at in range(first, len(rows)) if rows[at].filled >= WIDTH)
        wordy = [*takewhile(lambda at: not any(map(numbers.is_number, rows[at].cells)), wide)]
        named = [at for at in wordy if any(map(columns.names_a_cost, rows[at].cells))]
        for at in named[-1:] or wordy[:1]:
            return rows[at], rows[at + 1 :]
    # Without a header, a row that lacks one cell is damaged data, not a title.
    start = next(at for at, row in enumerate(rows) if row.filled >= WIDTH - 1)
    return Row(0, ()), rows[start:]


def _check_header_guess(header: Row, first: Row, labels: list[Column], cost: Column) -> None:
    """Refuse a header that may be a damaged row, and a first row that may be a header."""
    if header.cells:
        recurs = any(column.name in column.cells for column in labels)
        if not columns.names_a_cost(cost.name) and (recurs or _SPOILT_COST.fullmatch(cost.name)):
            raise InputError(
                f"line {header.line}: the cost {cost.name!r} is not a number; "
                f"if this line is the header, set header={header.line}"
            )
        return
    is_unlike_the_rest = len(cost.cells) > 2 and all(
        not column.cells[0].isdecimal() and all(map(str.isdecimal, column.cells[1:]))
        for column in labels
    )
    if is_unlike_the_rest:
        raise _header_or_triple(first)


def _header_or_triple(row: Row) -> InputError:
    return InputError(
        f"line {row.line}: this may be a header or a triple; "
        f"set header={row.line} or, for none, header=0"
    )


def _warn_of_lookalikes(column: Column, rows: list[Row]) -> None:
    seen: dict[str, str] = {}
    for label in dict.fromkeys(column.cells):
        twin = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if twin != label:
            line = rows[column.cells.index(label)].line
            warnings.warn(
                f"line {line}: {label!r} and {twin!r} in column {column} count as different items",
                stacklevel=1,
            )
            return
