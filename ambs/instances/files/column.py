"""A column of a file, whose cells are text."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.instances.files import cells, numbers
from ambs.problem.columns import SAMPLE, Kind, Profile, of_numbers
from ambs.problem.labels import Coded, Numerals, coded
from ambs.problem.table import Column, Table

_JUDGED = 500
"""So many cells show whether a column holds numbers."""


class Written(Column):
    """A column of text. `marks` is what is known of its decimal mark."""

    marks = numbers.Marks()

    def __init__(self, texts: Sequence[str], codes: Ints) -> None:
        self._coded = Coded(texts, codes)

    @staticmethod
    def of_cells(given: Sequence[str]) -> "Written":
        """Code a column's cells. A workbook's number is not the text that is spelled like it."""
        seen: dict[tuple[type, str], int] = {}
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in given]
        return Written([cell for _, cell in seen], np.array(codes, np.intp))

    def titled(self, number: int, name: str, marks: numbers.Marks) -> "Written":
        """Give it its place in its table."""
        self.number, self.name, self.marks = number, name, marks
        return self

    def kept(self, rows: Flags) -> "Written":
        """The same column with only some rows."""
        codes = self.codes[rows]
        first = np.full(self.variety, len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        order, texts = np.argsort(first), self.distinct
        used = order[: np.count_nonzero(first < len(codes))]
        rest = Written([texts[at] for at in used.tolist()], np.argsort(order)[codes])
        return rest.titled(self.number, self.name, self.marks)

    def is_number(self, cell: str) -> bool:
        """Whether a cell is a number, perhaps with a currency."""
        return numbers.is_amount(cell)

    def fault_in(self, cell: str | None) -> str | None:
        """Why a cell can be neither a label nor a number, if it cannot."""
        return cells.fault_in(cell or "")

    def values(self, lines: Ints) -> Array:
        """Read the cells as numbers."""

        def line_of(at: int) -> int:
            return int(lines[self.first_row(at)])

        return numbers.parse(self.distinct, line_of, self.marks, str(self))[self.codes]

    def labels(self, table: Table, may_sort: bool = False) -> Coded:
        """Read the cells as labels."""
        given = self.distinct
        texts = cells.as_labels(given, lambda at: table.place(self.first_row(at)), f"column {self}")
        if texts is given:
            return self._coded
        merged = coded(texts, str(self))
        return Coded(merged.labels, merged.codes[self.codes])

    @property
    def unit(self) -> str:
        """The currency or percent sign of its numbers."""
        return numbers.unit_of(self.distinct)

    @property
    def profile(self) -> Profile:
        """Its name, and what it mostly holds."""
        return self._content._replace(name=self.name)

    @cached_property
    def _content(self) -> Profile:
        """A padded code such as 007 is text."""
        judged = [text for text in self.distinct[:_JUDGED] if not numbers.is_no_value(text)]

        def mostly(test: Callable[[str], bool]) -> bool:
            return 2 * sum(map(test, judged)) >= max(len(judged), 1)

        if mostly(numbers.is_number) and not any(re.fullmatch(r"0\d+", text) for text in judged):
            return of_numbers("", numbers.rough_values(self.distinct[:SAMPLE]))
        kind = Kind.MEASURE if mostly(numbers.is_measure) else Kind.TEXT
        return Profile("", kind, min(self.variety, SAMPLE))


class Numbered(Written):
    """A column of plainly spelled whole numbers. They become text only if that is needed."""

    def __init__(self, distinct: Ints, codes: Ints) -> None:
        self._distinct, self._codes = distinct, codes

    @cached_property
    def _coded(self) -> Coded:  # type: ignore[override]
        return Coded(list(map(str, self._distinct.tolist())), self._codes)

    @property
    def codes(self) -> Ints:
        """Each row's position among the different numbers."""
        return self._codes

    @property
    def words(self) -> list[str]:
        """None."""
        return []

    @property
    def variety(self) -> int:
        """The number of different numbers."""
        return len(self._distinct)

    def blanks(self) -> Flags:
        """No row."""
        return np.zeros(len(self._codes), bool)

    def labels(self, table: Table, may_sort: bool = False) -> Coded:
        """The numbers as labels, in their natural order if they `may_sort`."""
        if not may_sort:
            return self._coded
        order = np.argsort(self._distinct)
        ranks = np.empty(len(order), np.int32)
        ranks[order] = np.arange(len(order))
        labels = tuple(map(str, self._distinct[order].tolist()))
        return Numerals(labels, ranks.take(self._codes))

    @cached_property
    def _content(self) -> Profile:
        return of_numbers("", self._distinct[:SAMPLE].astype(float))
