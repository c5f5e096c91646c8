"""A table of pair costs, with or without labels on its rows and columns."""

from collections import Counter

from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.grid import Grid, Row
from ambs.instances.files.options import Options
from ambs.problem.pairwise import Matrix

WIDTH = 2


def read(name: str, grid: Grid, options: Options) -> Matrix:
    """Read the table below any title. It has labels unless its corner is a number."""
    if not grid.rows:
        raise InputError("the table is empty")
    width = Counter(len(row.cells) for row in grid.rows[::-1]).most_common(1)[0][0]
    first, *rows = grid.rows[_start(grid.rows, width, options.header) :]
    is_bare = len(first.cells) == width and numbers.is_number(first.cells[0])
    if is_bare if options.header is None else options.header == 0:
        rows, labels = [first, *rows], None
    elif not rows:
        raise InputError(f"line {first.line}: the table has a header but no rows")
    else:
        # R leaves out the corner.
        has_corner = not first.cells[0] or len(first.cells) != width - 1
        labels = ([row.cells[0] for row in rows], first.cells[has_corner:])
        lines = [row.line for row in rows] + [first.line] * len(labels[1])
        for line, label in zip(lines, [*labels[0], *labels[1]], strict=True):
            if not label:
                raise InputError(f"line {line}: a label is missing")
        rows, width = [Row(row.line, row.cells[1:]) for row in rows], len(labels[1])
    for row in rows:
        if len(row.cells) != width:
            raise InputError(f"line {row.line}: {len(row.cells)} costs for {width} columns")
    cells = [cell for row in rows for cell in row.cells]
    costs = numbers.parse(
        cells, lambda at: rows[at // width].line, options.decimal, grid.usual_decimal
    )
    return Matrix(name, costs.reshape(len(rows), width), labels)


def _start(rows: list[Row], width: int, header_line: int | None) -> int:
    if header_line:
        return next((at for at, row in enumerate(rows) if row.line >= header_line), len(rows) - 1)
    # Of several rows of words above the numbers, the last is the header.
    for at, row in enumerate(rows):
        is_wide = len(row.cells) >= width or row.filled >= max(width - 1, 2)
        following = rows[at + 1].cells[1:] if at + 1 < len(rows) else []
        is_title = bool(row.cells[0]) and at + 1 < len(rows) and not rows[at + 1].cells[0]
        if is_wide and not is_title and (not following or any(map(numbers.is_number, following))):
            return at
    return 0
