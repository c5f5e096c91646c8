"""Rows of cells, from delimited text or from a sheet, before anything is known of their meaning."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ambs.arrays import Ints
from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.cells import Row
from ambs.instances.files.column import Written
from ambs.problem.doubts import RowError

HEAD = 200
"""Titles and the header are looked for in so many rows."""

_MOST_EMPTY_CELLS = 10_000_000


def check_spread(empty_cells: int) -> None:
    """Refuse to pad a few cells into a vast table."""
    if empty_cells > _MOST_EMPTY_CELLS:
        raise InputError("its cells lie too far apart to be a table")


class Page:
    """The rows that are not empty.

    Attributes
    ----------
    kind
        Such as ``comma-separated``.
    marks
        What is known of the decimal mark.
    comments
        The comments above the first row, split as rows are. The last may be the header.
    may_lack_corner
        Whether a header may be one name short, for a first column of row numbers.
    has_plain_na
        See `Table`.
    """

    kind: str
    marks: numbers.Marks
    comments: Sequence[Row] = ()
    may_lack_corner = False
    has_plain_na = True

    def rows(self) -> Iterator[Row]:
        """Every row."""
        raise NotImplementedError

    @cached_property
    def head(self) -> list[Row]:
        """The first rows."""
        return list(itertools.islice(self.rows(), HEAD))

    def number_of(self, position: int) -> int:
        """The number, from 1, of the column at a position in the rows."""
        return position + 1

    def columns(self, start: int, width: int) -> tuple[Ints, list[Written]]:
        """The lines from line `start` on, and their first `width` columns."""
        rows = [row for row in self.rows() if row.line >= start]
        check_spread(len(rows) * width - sum(row.filled for row in rows))
        for row in rows:
            if len(row.cells) > width:
                self.check_surplus(row, width)
        padded = (row.cells[:width] + ("",) * (width - len(row.cells)) for row in rows)
        columns = [Written.of_cells(cells) for cells in zip(*padded, strict=True)]
        return np.array([row.line for row in rows]), columns

    def check_surplus(self, row: Row, width: int) -> None:
        """Refuse cells beyond the table, unless an empty cell sets them apart as a side note."""
        if row.cells[width]:
            raise RowError(
                f"line {row.line}: {len(row.cells)} cells, where the table has {width}; "
                "a cell that holds the separator needs quotation marks"
            )
