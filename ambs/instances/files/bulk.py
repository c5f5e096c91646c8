"""The columns of a long, regular text, by pandas's parser. Any other text is split row by row."""

import io
import itertools
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.cells import Row, trimmed
from ambs.instances.files.column import Numbered, Written
from ambs.problem.columns import SAMPLE, Profile, of_numbers
from ambs.problem.costs import EXACT
from ambs.problem.labels import Coded

LEAST_CHARACTERS = 300_000
"""A shorter text is split in less time than it takes to import pandas."""

_MOST_COLUMNS = 100
_MOST_GROWTH = 30
"""Cells of a fixed width may take this many times the memory of the text."""

_ROOM_FOR_A_NUMBER = 32
_MOST_DIGITS = 15
"""Longer numbers may be equal as floats."""


class _Parsed(Written):
    """A column of numbers that are too varied to code. Its text is fetched only if it is needed."""

    def __init__(self, parsed: Array, mark: str, spell: Callable[[], Written]) -> None:
        self._parsed, self._mark, self._spell = parsed, mark, spell

    @cached_property
    def _coded(self) -> Coded:  # type: ignore[override]
        return self._spell()._coded

    def blanks(self) -> Flags:
        return np.isnan(self._parsed)

    def kept(self, rows: Flags) -> Written:
        rest = _Parsed(self._parsed[rows], self._mark, lambda: self._spell().kept(rows))
        return rest.titled(self.number, self.name, self.marks)

    def values(self, lines: Ints) -> Array:
        is_sound = self.marks.given in (None, self._mark) and not self.blanks().any()
        return self._parsed if is_sound else super().values(lines)

    @property
    def words(self) -> list[str]:
        return []

    @property
    def unit(self) -> str:
        return ""

    @cached_property
    def _content(self) -> Profile:
        return of_numbers("", self._parsed[:SAMPLE].astype(float))


def columns(
    text: str, separator: str, head: list[Row], width: int
) -> tuple[Ints, list[Written]] | None:
    """What `Page.columns` gives, from the first row of `head` on; None for an irregular text."""
    if len(text) < LEAST_CHARACTERS or not head or "\0" in text:
        return None
    stream = io.BytesIO(text.encode(errors="replace"))
    above = sum(len(stream.readline()) for _ in range(head[0].line - 1))
    body = stream.getvalue()
    count = int(np.count_nonzero(np.frombuffer(body, np.uint8)[above:-1] == ord("\n"))) + 1
    # pandas would drop the surplus cells of a first row that is too wide.
    padded = max(width, stream.readline().count(separator.encode()) + 1)
    if padded > _MOST_COLUMNS or count * width > len(body):
        return None
    try:
        found = _Splitter(body, above, separator, padded, count).columns(head)
    except (ValueError, OverflowError, Warning):
        return None
    if not all(surplus.blanks().all() for surplus in found[width:]):
        return None
    is_filled = ~np.logical_and.reduce([column.blanks() for column in found])
    lines = np.arange(head[0].line, head[0].line + count)
    if is_filled.all():
        return lines, found[:width]
    return lines[is_filled], [column.kept(is_filled) for column in found[:width]]


class _Splitter(NamedTuple):
    """Splits the `lines` lines from byte `start` on into `width` columns, or raises ValueError."""

    body: bytes
    start: int
    separator: str
    width: int
    lines: int

    def columns(self, head: list[Row]) -> list[Written]:
        """Cells come as bytes of a fixed width, which makes no Python object for any of them."""
        marks = [_mark_of_varied(head, at, self.separator) for at in range(self.width)]
        mark = "," if "," in marks else "."
        longest = [
            max(len("".join(row.cells[at : at + 1]).encode()) for row in head)
            for at in range(self.width)
        ]
        room = {at: (longest[at] + 9) // 8 * 8 for at in range(self.width) if marks[at] != mark}
        missing = {at: [""] for at in range(self.width) if at not in room}
        frame = self._frame(room, decimal=mark, na_values=missing)
        return [
            self._coded(at, frame[at], room[at])
            if at in room
            else self._numbers(at, frame[at], mark)
            for at in range(self.width)
        ]

    def _frame(self, room: dict[int, int], **options: Any) -> Any:
        import pandas as pd

        if sum(room.values()) * self.lines > _MOST_GROWTH * len(self.body):
            raise ValueError("a few cells are far longer than the rest")
        if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
            options["float_precision"] = "round_trip"  # The default was off in the last digit.
        stream = io.BytesIO(self.body)
        stream.seek(self.start)
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                stream,
                sep=self.separator,
                names=range(self.width),
                dtype={at: f"S{size}" for at, size in room.items()},
                index_col=False,
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                **options,
            )
        if len(frame) != self.lines:
            raise ValueError("a quoted cell spans lines")
        return frame

    def _spelled(self, at: int, room: int) -> Written:
        return self._coded(at, self._frame({at: room}, usecols=[at])[at], room)

    def _coded(self, at: int, series: Any, room: int) -> Written:
        """Number the different cells, eight bytes at a time."""
        cells = np.ascontiguousarray(series.to_numpy(), f"S{room}")
        if cells.view(np.uint8)[room - 1 :: room].any():  # A cell may have been cut off.
            return self._spelled(at, 4 * room)
        first, *others = cells.view(np.uint64).reshape(len(cells), -1).T
        codes, distinct = _factorize(first)
        for word in filter(np.any, others):
            codes, distinct = _factorize(codes * len(cells) + _factorize(word)[0])
        examples = np.empty(len(distinct), cells.dtype)
        examples[codes] = cells
        if (whole := _whole_numbers(examples)) is not None:
            return Numbered(whole, codes)
        spelled = b"\n".join(examples.tolist()).decode().split("\n")
        texts = trimmed(spelled)
        if texts == spelled:
            return Written(texts, codes)
        merged = Written.of_cells(texts)
        return Written(merged.distinct, merged.codes[codes])

    def _numbers(self, at: int, series: Any, mark: str) -> Written:
        """Keep pandas's numbers only if they are those that `numbers.parse` would give."""
        values = series.to_numpy()
        if values.dtype.kind in "if":
            large = np.abs(values[(values >= EXACT) | (values <= -EXACT)])
            # 1e999 must not pass for inf.
            if not large.size or (
                np.isinf(large).all() and self.body.lower().count(b"inf", self.start) == len(large)
            ):
                return _Parsed(values, mark, lambda: self._respelled(at))
        return self._spelled(at, _ROOM_FOR_A_NUMBER)

    def _respelled(self, at: int) -> Written:
        try:
            return self._spelled(at, _ROOM_FOR_A_NUMBER)
        except ValueError as error:
            raise InputError(f"column {at + 1} cannot be read: {error}") from None


def _whole_numbers(cells: Array) -> Ints | None:
    """The numbers that cells of bytes spell, if `str` would spell each in the same way."""
    places = cells.view(np.uint8).reshape(len(cells), -1).T
    is_padded = (places[0] == ord("0")) & (places[1] != 0)
    if not places[0].all() or is_padded.any() or places[_MOST_DIGITS:].any():
        return None
    values = np.zeros(len(cells), np.int64)
    for place in itertools.takewhile(np.any, map(np.ascontiguousarray, places)):
        digits, is_filled = place - np.uint8(ord("0")), place != 0
        if (is_filled & (digits > 9)).any():
            return None
        values = np.where(is_filled, 10 * values + digits, values)
    return values


def _factorize(words: Array) -> Any:
    """pandas hashes words of text badly. An odd factor mixes their bits, and keeps them apart."""
    import pandas as pd

    return pd.factorize(words.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15), size_hint=SAMPLE)


def _mark_of_varied(head: list[Row], at: int, separator: str) -> str | None:
    """The decimal mark of a column that starts as row numbers or as varied costs do."""
    cells = [row.cells[at] for row in head if at < len(row.cells)]
    is_varied = 2 * len(set(cells)) > len(head) and sum(map(len, cells)) > 5 * len(head)
    is_cost = at == len(head[0].cells) - 1 or not all(map(str.isdecimal, cells))
    numbers_rows = at == 0 and len(head[0].cells) > 4 and len(set(cells)) == len(head)
    mark = numbers.shown_mark(cells) if numbers_rows or (is_varied and is_cost) else None
    return None if mark == separator else mark
