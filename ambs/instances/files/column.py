"""A column of a table, held as its different cells and a code for each row."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.instances.files import numbers
from ambs.instances.files.options import Key
from ambs.problem.columns import SAMPLE, Kind, Profile, of_numbers
from ambs.problem.labels import Numerals

_JUDGED = 500
"""So many cells show whether a column holds numbers."""


class Column:
    """`texts` are the different cells, in the order of their first rows, and `codes` index them."""

    number = 0
    name = ""

    def __init__(self, texts: list[str], codes: Ints) -> None:
        self._coded = texts, codes

    @staticmethod
    def of_cells(cells: Sequence[str]) -> "Column":
        """Code a column's cells. A workbook's number is not the text that is spelled like it."""
        seen: dict[tuple[type, str], int] = {}
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in cells]
        return Column([cell for _, cell in seen], np.array(codes, np.intp))

    @staticmethod
    def of_codes(texts: list[str], codes: Ints) -> "Column":
        """Put texts in the order of their first rows, and drop those that have none."""
        first = np.full(len(texts), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        order = np.argsort(first)
        used = order[: np.count_nonzero(first < len(codes))]
        return Column([texts[at] for at in used.tolist()], np.argsort(order)[codes])

    @property
    def texts(self) -> list[str]:
        """The different cells."""
        return self._coded[0]

    @property
    def codes(self) -> Ints:
        """Each row's position in `texts`."""
        return self._coded[1]

    @property
    def words(self) -> list[str]:
        """The same as `texts`, or nothing if all are known to be numbers."""
        return self.texts

    @property
    def variety(self) -> int:
        """The number of different cells."""
        return len(self.texts)

    @property
    def key(self) -> Key:
        """What an option calls it."""
        return self.name or self.number

    def __str__(self) -> str:
        return repr(self.key)

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def first_row(self, text: int) -> int:
        """The first row of the text at a position."""
        return int(np.argmax(self.codes == text))

    def blanks(self) -> Flags:
        """The rows that are empty."""
        return self.rows_with([at for at, text in enumerate(self.texts) if not text])

    def rows_with(self, texts: Sequence[int]) -> Flags:
        """The rows of the texts at some positions."""
        return np.isin(self.codes, texts) if texts else np.zeros(len(self.codes), bool)

    def lone_rows(self) -> Flags:
        """The rows whose cell never returns."""
        lone: Flags = (np.bincount(self.codes) == 1)[self.codes]
        return lone

    def kept(self, rows: Flags) -> "Column":
        """The same column with only some rows."""
        return Column.of_codes(self.texts, self.codes[rows]).titled(self.number, self.name)

    def titled(self, number: int, name: str) -> "Column":
        """Give it its number, from 1, and its name in the header."""
        self.number, self.name = number, name
        return self

    def values(self, lines: Ints, marks: numbers.Marks) -> Array:
        """Read the cells as numbers."""

        def line_of(text: int) -> int:
            return int(lines[self.first_row(text)])

        return numbers.parse(self.texts, line_of, marks, str(self))[self.codes]

    @property
    def unit(self) -> str:
        """The currency or percent sign of its numbers."""
        return numbers.unit_of(self.texts)

    @property
    def profile(self) -> Profile:
        """Its name, and what it mostly holds."""
        return self._content._replace(name=self.name)

    @cached_property
    def _content(self) -> Profile:
        """A padded code such as 007 is text."""
        judged = [text for text in self.texts[:_JUDGED] if not numbers.is_no_value(text)]

        def mostly(test: Callable[[str], bool]) -> bool:
            return 2 * sum(map(test, judged)) >= max(len(judged), 1)

        if mostly(numbers.is_number) and not any(re.fullmatch(r"0\d+", text) for text in judged):
            return of_numbers("", numbers.rough_values(self.texts[:SAMPLE]))
        kind = Kind.MEASURE if mostly(numbers.is_measure) else Kind.TEXT
        return Profile("", kind, min(len(self.texts), SAMPLE))


class Numbered(Column):
    """A column of plainly spelled whole numbers. They become text only if that is needed."""

    def __init__(self, distinct: Ints, codes: Ints) -> None:
        self._distinct, self._codes = distinct, codes

    @cached_property
    def _coded(self) -> tuple[list[str], Ints]:  # type: ignore[override]
        return list(map(str, self._distinct.tolist())), self._codes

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
        return self.rows_with([])

    def as_labels(self) -> Numerals:
        """The numbers as labels, in their natural order."""
        order = np.argsort(self._distinct)
        ranks = np.empty(len(order), np.int32)
        ranks[order] = np.arange(len(order))
        labels = tuple(map(str, self._distinct[order].tolist()))
        return Numerals(labels, ranks.take(self._codes))

    @cached_property
    def _content(self) -> Profile:
        return of_numbers("", self._distinct[:SAMPLE].astype(float))
