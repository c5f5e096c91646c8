"""One table of pair costs: with labels on its rows and columns, with none, or in long form."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ambs.errors import InputError
from ambs.instances.files import header, lists, numbers, triangles
from ambs.instances.files.cells import Row, as_labels
from ambs.instances.files.options import OF_COLUMNS, Options
from ambs.instances.files.page import Page
from ambs.problem import square
from ambs.problem.columns import FEW, names_a_cost
from ambs.problem.doubts import RowError, warn
from ambs.problem.listing import Records
from ambs.problem.matrices import Matrix, dense, of_records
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
    if options.makes_teams and found.table.header_line and not options.label_columns:
        _check_one_set(found, options)
    reading = lists.reading(found.table, f"list of pairs, {page.kind}")
    return PairTable(of_records(name, found), reading, found.table.columns[-1].unit)


def _check_one_set(found: Records, options: Options) -> None:
    """Doubt pairs whose first members have one row each, and are never the second."""
    (one, other), (first, second, cost) = found.labels, found.table.columns
    if len(one.labels) == len(found.costs) > 2 and set(one.labels).isdisjoint(other.labels):
        doubt = f"as a list of pairs, {first} and {second} share no item; {square.ROSTER}"
        returns = 2 * len(other.labels) <= len(one.labels)
        if options.size != 2 or (returns and not names_a_cost(cost.name)):
            raise InputError(doubt)
        warn(doubt)


def read(name: str, page: Page, options: Options) -> PairTable:
    """Read the table below any title. It has labels unless its corner is a cost."""
    rows = _without_margin(list(page.rows()))
    if not rows:
        raise InputError("the table is empty")
    if options.header:
        header.at_line(page, options.header)
        rows = [row for row in (*page.comments, *rows) if row.line >= options.header]
    is_square = options.makes_teams
    rows = triangles.with_empty_row(rows) if is_square and options.header != 0 else rows
    first, *rest = rows if options.header else rows[_start(rows, is_square) :]
    names: tuple[Sequence[str], ...] | None
    if is_square and options.header != 0 and _heads_a_square(first, rest):
        body, names, suspicion = rest, (_header(first, 0),) * 2, False
    elif _is_bare(first, rest, is_square) if options.header is None else options.header == 0:
        body, names, suspicion = [first, *rest], None, _counts(first.cells, 0)
    else:
        body, names = [Row(row.line, row.cells[1:]) for row in rest], _labels(first, rest)
        suspicion = bool(first.cells[0]) and all(map(numbers.is_number, names[0]))
    width = len(names[1]) if names else max(len(row.cells) for row in body)
    if is_square:
        matrix = triangles.read(name, body, width, names, page.marks, options.directions)
    else:
        matrix = dense(Matrix(name, triangles.costs(body, width, page.marks), names), False)
    reading = Reading(
        f"pair table, {page.kind}", first.line if names else None, rows=len(matrix.costs)
    )
    advice = (
        f"line {first.line} of {name} seems to label the columns, but the row labels are missing: "
        "save the table with both, or with neither"
    )
    unit = numbers.unit_of([cell for row in body[:2] for cell in row.cells if _is_given(cell)])
    return PairTable(matrix, reading, unit, advice * (suspicion and not is_square))


def _is_given(cell: str) -> bool:
    return not numbers.is_no_value(cell)


def _is_cost(cell: str) -> bool:
    return numbers.is_quantity(cell) or numbers.is_no_value(cell)


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns on the left, in which only a title may stand."""
    wide = [row for row in rows if row.filled > 1] or rows
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in wide), default=0)
    return [Row(line, cells[margin:]) for line, cells in rows if cells[margin:]] if margin else rows


def _start(rows: list[Row], is_square: bool) -> int:
    """Of several rows of words above the numbers, the last is the header."""
    if is_square:
        widest = max(len(row.cells) for row in rows)
        if len(rows) > widest and _heads_a_square(rows[-widest - 1], rows[-widest:]):
            return len(rows) - widest - 1
        if len(rows) == widest and all(map(_is_cost, rows[0].cells)):
            return 0  # The first rows of a triangle are short.
    width = int(np.median([len(row.cells) for row in rows]) + 0.5)
    for at, (row, below) in enumerate(itertools.zip_longest(rows, rows[1:])):
        is_wide = len(row.cells) >= width or row.filled >= max(width - 1, 2)
        following = below.cells[1:] if below else ()
        is_title = bool(row.cells[0]) and below is not None and not below.cells[0]
        heads_costs = not following or any(map(_is_cost, filter(None, following)))
        if is_wide and heads_costs and not is_title:
            return at
    return 0


def _heads_a_square(first: Row, rest: list[Row]) -> bool:
    """Whether a row names as many columns as there are rows of nothing but costs below it."""
    is_square = (
        first.filled == len(first.cells) == len(rest) >= max(len(e.cells) for e in [first, *rest])
    )
    return (
        is_square
        and len(set(first.cells)) == len(rest) > 1
        and all(_is_cost(row.cells[0]) for row in rest)
    )


def _starts_diagonal(first: Row, rest: list[Row]) -> bool:
    """Whether a corner without a value starts an empty diagonal. Asks if it may head ids."""
    across, down = first.cells[1:], [row.cells[0] for row in rest]
    diagonal = ["".join(row.cells[at : at + 1]) for at, row in enumerate(rest, 1)]
    if any(map(_is_given, diagonal)) or not all(map(_is_cost, (*across, *down))):
        return False
    are_whole = all(numbers.rough_value(cell).is_integer() for cell in (*across, *down))
    if not (are_whole and len(set(down)) == len(set(across)) == len(down) == len(across)):
        return True
    inner = [numbers.rough_value(cell) for row in rest for cell in row.cells[1:] if _is_given(cell)]
    are_beyond = min(map(numbers.rough_value, down)) > 2 * max(inner, default=np.inf)
    are_like_ids = _counts(down) or are_beyond or (_rises(down) and len(down) > FEW / 2)
    if are_like_ids == bool(first.cells[0]):
        raise header.undecided(first, "a header (with labels in the first column)", "costs")
    return not are_like_ids


def _is_bare(first: Row, rest: list[Row], is_square: bool) -> bool:
    """Whether a table has no labels. Asks if its first row and column may number the others."""
    if rest and all(len(row.cells) == len(first.cells) + 1 for row in rest):
        return False
    if not numbers.is_quantity(first.cells[0]):
        return is_square and not _is_given(first.cells[0]) and _starts_diagonal(first, rest)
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


def _labels(first: Row, rows: list[Row]) -> tuple[Sequence[str], Sequence[str]]:
    if not rows:
        raise RowError(f"line {first.line}: the table has a header but no rows")
    # R leaves out the corner.
    has_corner = not first.cells[0] or len(first.cells) != max(len(row.cells) for row in rows) - 1
    if len(first.cells) == has_corner:
        raise RowError(f"line {first.line}: the table has no column of costs")
    starts = [row.cells[0] for row in rows]
    down = as_labels(starts, lambda at: f"line {rows[at].line}", "the first column")
    return down, _header(first, has_corner)


def _header(row: Row, start: int) -> Sequence[str]:
    return as_labels(row.cells[start:], lambda _: f"line {row.line}", "the header")
