"""One table of pair costs: with labels on its rows and columns, with none, or in long form."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import header, labels, lists, numbers, totals
from ambs.instances.files.cells import Row
from ambs.instances.files.options import OF_COLUMNS, Options
from ambs.instances.files.page import Page
from ambs.problem.columns import names_a_cost
from ambs.problem.costs import check_size
from ambs.problem.labels import positions
from ambs.problem.matrices import Matrix, of_pairs
from ambs.problem.reading import Reading

WIDTH = 2


class PairTable(NamedTuple):
    """A matrix and how it was read. `suspicion` says what may be wrong, should it fit no other."""

    matrix: Matrix
    reading: Reading
    unit: str = ""
    suspicion: str = ""


def holds_pairs(page: Page, options: Options) -> bool:
    """Whether a table is of pairs in either form, and not a list of tuples or a page of notes."""
    rows = [[*filter(None, row.cells)] for row in page.head if row.filled > 1]
    if options.label_columns or not rows:
        return len(options.label_columns or ()) == 2
    if is_long(page, options):
        return len(rows[-1]) <= 3 + (not page.head[0].cells[0]) and _is_cost(rows[-1][-1])
    is_named = len(rows[0]) > 3 and sum(map(names_a_cost, rows[0][1:])) == 1
    returns = header.is_wordy(rows[0]) and len({cells[0] for cells in rows[1:]}) < len(rows) - 1
    return all(map(_is_cost, rows[-1][1:])) and not (is_named or returns)


def is_long(page: Page, options: Options) -> bool:
    """Whether a table has a row for each pair, as ``a,b,cost`` has."""
    rows = [row.cells for row in page.head if row.filled >= 3]
    if options.given(*OF_COLUMNS) or not rows:
        return bool(rows)
    names, *data = rows
    is_named = header.is_wordy(names) and [*map(names_a_cost, names[-2:])] == [False, True]
    if len(rows[-1]) > 3:  # It may have row numbers or remarks.
        is_numbered = not names[0] or len(names) < len(rows[-1])
        is_named = is_named and is_numbered and len(rows[-1]) == 4
        return is_named or _mostly_text(data, 1 + is_numbered)
    if not names[0] or len(names) != 3:
        return False
    returns = header.is_wordy(names[:2]) and len({cells[0] for cells in data}) < len(data)
    return (is_named and bool(data)) or returns or _mostly_text(data or rows, 1)


def _mostly_text(rows: list[tuple[str, ...]], at: int) -> bool:
    return 2 * sum(not _is_cost(cells[at]) for cells in rows) > len(rows)


def may_be_long(page: Page) -> bool:
    """Whether bare numbers could be two item numbers and a cost, in more rows than columns."""
    rows = [row.cells for row in page.head]
    pairs = {cells[:2] for cells in rows if len(cells) == 3}
    are_whole = all(numbers.rough_value(cell).is_integer() for pair in pairs for cell in pair)
    return len(pairs) == len(rows) > 3 and are_whole and len({one for one, _ in pairs}) < len(rows)


def read_long(name: str, page: Page, options: Options) -> PairTable:
    """Read the allowed pairs."""
    if len(options.label_columns or "ij") != 2:
        raise InputError("label_columns must name two columns of a table of pairs")
    found = lists.records(page, options, 2)
    one, other, cost = found.table.columns
    rows, columns = found.labels
    matrix = of_pairs(name, rows, columns, found.costs, (one.name or None, other.name or None))
    return PairTable(matrix, found.reading(f"list of pairs, {page.kind}"), cost.unit)


def read(name: str, page: Page, options: Options) -> PairTable:
    """Read the table below any title. It has labels unless its corner is a number."""
    rows = _without_margin(list(page.rows()))
    if not rows:
        raise InputError("the table is empty")
    if options.header:
        header.at_line(page, options.header)
        rows = [row for row in (*page.comments, *rows) if row.line >= options.header]
    first, *rest = rows if options.header else rows[_start(rows) :]
    if _is_bare(first, rest) if options.header is None else options.header == 0:
        body, names, suspicion = [first, *rest], None, _counts(first.cells, 0)
        width = max(len(row.cells) for row in body)
    else:
        names = _labels(first, rest)
        body, width = [Row(row.line, row.cells[1:]) for row in rest], len(names[1])
        suspicion = bool(first.cells[0]) and all(map(numbers.is_number, names[0]))
    cells = _mirrored(body, width, names) if options.makes_teams else _cells(body, width)
    costs: Array = numbers.parse(cells, lambda at: body[at // width].line, page.marks)
    costs = costs.reshape(len(body), width)
    kept = totals.margins(name, costs, names)
    if options.directions == "sum":  # A cell that was filled from its mirror must not count twice.
        for at, row in enumerate(body):
            costs[at, len(row.cells) :] = 0
            costs[at, [column for column, cell in enumerate(row.cells) if not cell]] = 0
    matrix = Matrix(name, costs[kept], names and (names[0][kept[0]], names[1][kept[1]]))
    line = first.line if names else None
    reading = Reading(f"pair table, {page.kind}", line, rows=len(matrix.costs))
    advice = (
        f"line {first.line} of {name} seems to label the columns, but the row labels are missing: "
        "save the table with both, or with neither"
    )
    return PairTable(matrix, reading, numbers.unit_of(cells), advice * suspicion)


def _is_cost(cell: str) -> bool:
    return numbers.is_quantity(cell) or numbers.is_no_value(cell)


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns on the left, in which only a title may stand."""
    wide = [row for row in rows if row.filled > 1] or rows
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in wide), default=0)
    return [Row(line, cells[margin:]) for line, cells in rows if cells[margin:]] if margin else rows


def _start(rows: list[Row]) -> int:
    """Of several rows of words above the numbers, the last is the header."""
    width = int(np.median([len(row.cells) for row in rows]) + 0.5)
    for at, (row, below) in enumerate(itertools.zip_longest(rows, rows[1:])):
        is_wide = len(row.cells) >= width or row.filled >= max(width - 1, 2)
        following = below.cells[1:] if below else ()
        is_title = bool(row.cells[0]) and below is not None and not below.cells[0]
        heads_costs = not following or any(map(_is_cost, filter(None, following)))
        if is_wide and heads_costs and not is_title:
            return at
    return 0


def _is_bare(first: Row, rest: list[Row]) -> bool:
    """Whether a table has no labels. Asks if its first row and column may number the others."""
    is_short = bool(rest) and all(len(row.cells) == len(first.cells) + 1 for row in rest)
    if is_short or not numbers.is_quantity(first.cells[0]):
        return False
    across, down = first.cells[1:], [row.cells[0] for row in rest]
    if header.is_wordy(across[:1]) and header.is_wordy(down[:1]) and across and down:
        return _is_cost(across[0]) or _is_cost(down[0])
    inner = itertools.chain.from_iterable(row.cells[1:] for row in rest[:10])
    are_amounts = any(
        not numbers.rough_value(cell).is_integer() for cell in inner if "n" not in cell
    )
    if all(_counts(side) or (are_amounts and _rises(side)) for side in (across, down)):
        raise header.undecided(first, "a header (with labels in the first column)", "costs")
    return True


def _counts(cells: Sequence[str], start: int | None = None) -> bool:
    """Whether three or more cells count up one by one."""
    if len(cells) < 3 or not _rises(cells):
        return False
    first, last = map(numbers.rough_value, (cells[0], cells[-1]))
    return start in (None, first) and last - first == len(cells) - 1


def _rises(cells: Sequence[str]) -> bool:
    values = [*map(numbers.rough_value, cells)]
    are_whole = len(cells) > 1 and all(map(float.is_integer, values))
    return are_whole and all(one < other for one, other in itertools.pairwise(values))


def _labels(first: Row, rows: list[Row]) -> tuple[list[str], list[str]]:
    if not rows:
        raise InputError(f"line {first.line}: the table has a header but no rows")
    # R leaves out the corner.
    has_corner = not first.cells[0] or len(first.cells) != max(len(row.cells) for row in rows) - 1
    if len(first.cells) == has_corner:
        raise InputError(f"line {first.line}: the table has no column of costs")
    starts = [row.cells[0] for row in rows]
    return (
        labels.checked(starts, lambda at: f"line {rows[at].line}", "the first column"),
        labels.checked(first.cells[has_corner:], lambda _: f"line {first.line}", "the header"),
    )


def _cells(rows: list[Row], width: int) -> list[str]:
    for row in rows:
        if len(row.cells) != width:
            missing = f": a cost is missing; {numbers.FORBID}" * (len(row.cells) < width)
            raise InputError(
                f"line {row.line}: {len(row.cells)} costs for {width} columns{missing}"
            )
    return [cell for row in rows for cell in row.cells]


def _mirrored(rows: list[Row], width: int, names: tuple[list[str], ...] | None) -> list[str]:
    """The cells of one set's table, which may leave out its diagonal and one of its triangles."""
    check_size((len(rows), width))
    padded = [Row(line, cells + ("",) * (width - len(cells))) for line, cells in rows]
    cells = _cells(padded, width)
    strays = sorted(set(names[0]) ^ set(names[1])) if names else []
    if strays and not all(cells):
        raise InputError(
            f"the table has empty cells, and {strays[0]!r} does not label both a row and a column; "
            "give the rows and the columns the same labels"
        )
    if strays or len(rows) != width:
        return cells
    column_of = [*map(positions(names[1]).__getitem__, names[0])] if names else range(width)
    some = next((cell for cell in cells if numbers.is_quantity(cell)), "")
    for row, other in itertools.product(range(width), repeat=2):
        at = row * width + column_of[other]
        if not cells[at] or (row == other and numbers.is_no_value(cells[at])):
            cells[at] = some if row == other else cells[other * width + column_of[row]]
    return cells
