"""The costs of a pair table. That of one set may leave out its diagonal and a triangle."""

from collections.abc import Sequence

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import header, numbers
from ambs.instances.files.cells import Row
from ambs.problem import square
from ambs.problem.costs import check_size
from ambs.problem.doubts import RowError
from ambs.problem.labels import positions
from ambs.problem.matrices import Matrix, check_distinct, dense
from ambs.problem.table import marks_missing


def costs(rows: list[Row], width: int, marks: numbers.Marks) -> Array:
    """Read rows that must all be full."""
    for row in rows:
        if len(row.cells) != width:
            missing = f": a cost is missing; {numbers.FORBID}" * (len(row.cells) < width)
            raise RowError(f"line {row.line}: {len(row.cells)} costs for {width} columns{missing}")
    cells = [cell for row in rows for cell in row.cells]
    return numbers.parse(cells, lambda at: rows[at // width].line, marks).reshape(-1, width)


def with_empty_row(rows: list[Row]) -> list[Row]:
    """Put back the empty row of a triangle that has a header, but no row labels and no diagonal."""
    names, *body = rows
    size = len(names.cells)
    if not (names.filled == size == len(rows) > 2 and len(set(names.cells)) == size):
        return rows
    shapes = [(row.filled, len(row.cells)) for row in body]
    if shapes == [(size - at, size) for at in range(1, size)] and header.is_wordy(names.cells):
        return [*rows, Row(body[-1].line + 1, ("",))]
    starts = {row.cells[0] for row in body}
    are_costs = starts != set(names.cells[1:]) and all(map(numbers.is_quantity, starts))
    if are_costs and shapes == [(at, at) for at in range(1, size)]:
        return [names, Row(names.line + 1, ("",)), *body]
    return rows


def read(
    name: str,
    rows: list[Row],
    width: int,
    names: tuple[Sequence[str], ...] | None,
    marks: numbers.Marks,
    directions: str | None,
) -> Matrix:
    """Read one set's table, and fill each cell that has no value from its mirror."""
    check_size((len(rows), width))
    rows = [Row(line, cells + ("",) * (width - len(cells))) for line, cells in rows]
    if names and abs(len(rows) - width) > 1:
        square.matched(*names)  # Before its cells, which may be a person's, are read as costs.
    gaps = {cell for cell in set().union(*(row.cells for row in rows)) if numbers.is_no_value(cell)}
    some = next((cell for row in rows for cell in row.cells if cell not in gaps), "")
    filled = [Row(line, tuple(some if c in gaps else c for c in cells)) for line, cells in rows]
    values = costs(filled, width, marks)
    is_gap = np.array([[cell in gaps for cell in row.cells] for row in rows])
    values[is_gap] = 0
    matrix = dense(Matrix(name, values, names), one_set=True)
    size = len(matrix.costs)
    down, across = matrix.labels or (range(size), range(width))
    if not is_gap.any():
        return matrix
    check_distinct(down, "the first column")
    for stray in sorted(set(down) ^ set(across), key=str):
        what = repr(stray) if names else f"item {max(size, width)}"
        raise InputError(
            f"the table has cells without a value, and {what} does not label both a row and a "
            "column; give each item both"
        )
    check_distinct(across, "the header")
    order = [*map(positions(across).__getitem__, down)]
    values, is_gap = matrix.costs[:, order], is_gap[:size, order]
    is_above = ~np.tri(size, dtype=bool)
    is_triangle = is_gap[is_above].all() or is_gap.T[is_above].all()
    if is_triangle and not names and gaps == {""} and len(set(values.diagonal().tolist())) > 1:
        raise InputError(
            "the triangle seems to lack its diagonal; write 0 for each item with itself"
        )
    # A lone dash or cross may be meant to forbid.
    for row, at in np.argwhere(is_gap & (is_gap.T | (not is_triangle))).tolist():
        cell = rows[row].cells[order[at]]
        if row != at and (is_gap[at, row] or (cell and not marks_missing(cell))):
            raise RowError(f"line {rows[row].line}: {numbers.why_no_number(cell)}")
    if directions != "sum":
        values = np.where(is_gap, values.T, values)
    return Matrix(name, values, matrix.labels and (down, down))
