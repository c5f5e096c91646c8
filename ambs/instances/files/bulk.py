"""The columns of a long, regular text, by pandas's parser. Any other text is split row by row."""

import io
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.instances.files import numbers
from ambs.instances.files.cells import Row, trimmed
from ambs.instances.files.column import Column
from ambs.problem.columns import SAMPLE, Profile, of_numbers
from ambs.problem.costs import EXACT

LEAST_CHARACTERS = 300_000
"""A shorter text is split in less time than it takes to import pandas."""

_MOST_COLUMNS = 100


class _Parsed(Column):
    """A column of numbers that are too varied to code. Its text is fetched only if it is needed."""

    def __init__(self, parsed: Array, mark: str, spell: Callable[[], Column]) -> None:
        self._parsed, self._mark, self._spell = parsed, mark, spell

    @cached_property
    def _coded(self) -> tuple[list[str], Ints]:  # type: ignore[override]
        return self._spell()._coded

    def blanks(self) -> Flags:
        return np.zeros(len(self._parsed), bool)

    def kept(self, rows: Flags) -> Column:
        rest = _Parsed(self._parsed[rows], self._mark, lambda: self._spell().kept(rows))
        return rest.titled(self.number, self.name)

    def values(self, lines: Ints, marks: numbers.Marks) -> Array:
        return self._parsed if marks.given in (None, self._mark) else super().values(lines, marks)

    @property
    def unit(self) -> str:
        return ""

    @cached_property
    def _content(self) -> Profile:
        return of_numbers("", self._parsed[:SAMPLE].astype(float))


def columns(
    text: str, separator: str, head: list[Row], width: int
) -> tuple[Ints, list[Column]] | None:
    """What `Grid.columns` gives, from the first row of `head` on; None for an irregular text."""
    if len(text) < LEAST_CHARACTERS or not head or width > _MOST_COLUMNS or "\0" in text:
        return None
    body = text.split("\n", head[0].line - 1)[-1].encode(errors="replace")
    marks = {at: mark for at in range(width) if (mark := _mark_of_varied(head, at, separator))}
    decimal = "," if "," in marks.values() else "."
    varied = [at for at, mark in marks.items() if mark == decimal]
    # pandas pads rows to the widest so far, and drops the surplus of a first row that is too wide.
    padded = max(width, body[: body.find(b"\n")].count(separator.encode()) + 1)
    count = body.count(b"\n") + (not body.endswith(b"\n"))
    if padded > _MOST_COLUMNS or count * width > len(body):
        return None

    def spelled(at: int) -> Column:
        return _coded(_frame(body, separator, padded, usecols=[at], dtype="category")[at])

    coded = {at: "category" for at in range(padded) if at not in varied}
    missing = {at: [""] for at in varied}
    try:
        frame = _frame(body, separator, padded, dtype=coded, decimal=decimal, na_values=missing)
    except (ValueError, OverflowError, Warning):
        return None
    if len(frame) != count:  # A quoted cell spans lines.
        return None
    found = {at: _coded(frame[at]) for at in coded}
    is_empty = np.ones(count, bool)
    for at in range(padded):
        is_empty &= found[at].blanks() if at in found else frame[at].isna().to_numpy()
    rows = ~is_empty if is_empty.any() else slice(None)
    for at in varied:
        found[at] = _numbers(frame[at], rows, body, decimal, lambda at=at: spelled(at))  # type: ignore[misc]
    if not all(found[at].blanks().all() for at in range(width, padded)):
        return None
    lines, table = np.arange(count) + head[0].line, [found[at] for at in range(width)]
    return (lines[rows], [each.kept(~is_empty) for each in table] if is_empty.any() else table)


def _mark_of_varied(head: list[Row], at: int, separator: str) -> str | None:
    """The decimal mark of a column that starts as row numbers or as varied costs do."""
    cells = [row.cells[at] for row in head if at < len(row.cells)]
    is_varied = 2 * len(set(cells)) > len(head) and sum(map(len, cells)) > 5 * len(head)
    is_cost = at == len(head[0].cells) - 1 or not all(map(str.isdecimal, cells))
    numbers_rows = at == 0 and len(head[0].cells) > 4 and len(set(cells)) == len(head)
    mark = numbers.shown_mark(cells) if numbers_rows or (is_varied and is_cost) else None
    return None if mark == separator else mark


def _frame(body: bytes, separator: str, width: int, **options: Any) -> Any:
    import pandas as pd

    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"  # The default was off in the last digit.
    with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
        return pd.read_csv(
            io.BytesIO(body),
            sep=separator,
            names=range(width),
            index_col=False,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            **options,
        )


def _coded(series: Any) -> Column:
    texts = trimmed(series.cat.categories.tolist())
    first = dict(zip(texts[::-1], range(len(texts))[::-1], strict=True))
    codes = series.cat.codes.to_numpy()
    if len(first) < len(texts):
        codes = np.array([first[text] for text in texts])[codes]
    return Column.of_codes(texts, codes)


def _numbers(
    series: Any, rows: Flags | slice, body: bytes, mark: str, spell: Callable[[], Column]
) -> Column:
    """Keep pandas's numbers only where they are those that `numbers.parse` would give."""
    values = series.to_numpy()
    if values.dtype.kind in "if":
        sizes = np.abs(values[rows])
        if (sizes < EXACT).all():
            return _Parsed(values, mark, spell)
        infinite = np.count_nonzero(sizes == np.inf)  # 1e999 must not pass for inf.
        if infinite + np.count_nonzero(sizes < EXACT) == len(sizes) and (
            body.count(b"inf") + body.count(b"Inf") == infinite
        ):
            return _Parsed(values, mark, spell)
    return spell()
