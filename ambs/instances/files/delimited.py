"""Delimited text: its separator, its quotation marks and its rows."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from ambs.arrays import Ints
from ambs.instances.files import bulk, comments, numbers
from ambs.instances.files.cells import Row, rows_of
from ambs.instances.files.column import Written
from ambs.instances.files.options import Options
from ambs.instances.files.page import Page
from ambs.problem.doubts import RowError
from ambs.problem.table import MARKS_OF_MISSING

_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_SEPARATORS = "\t;|,"
"""A comma comes last, since it may be a decimal mark."""

_EMPTY = f" \n{_SEPARATORS}"
_VALUE = re.compile(f"[^{_EMPTY}]")
_SAMPLE_ROWS = 100
_LONGEST_LINE = 2_000_000
"""Room for a pair table of 80,000 columns. Splitting a longer line could take gigabytes."""


class Delimited(Page):
    """Text as a table that is expected to have at least `width` columns."""

    def __init__(self, text: str, width: int, options: Options) -> None:
        text = _bounded(text)
        declared = re.match(r'"?sep=([,;|\t])"? *(?=\n)', text)
        if declared:
            text = text[declared.end() :]
        separator = options.separator or (declared and declared[1]) or _separator(text, width)
        self.separator = separator = {"tab": "\t", "space": " "}.get(separator, separator)
        if separator == " " and "\t" in text:
            text = text.replace("\t", " ")
        self.text, above = comments.strip(text, separator)
        self.comments = list(rows_of((at, comments.split(each, separator)) for at, each in above))
        self.kind = f"{_NAMES[separator]}-separated"
        # Between commas, a surplus cell may be the end of an unquoted 1,5. R quotes its names.
        self.may_lack_corner = separator != "," or self.text.startswith('"')
        quoted = (f'"{mark}"' in self.text for mark in MARKS_OF_MISSING)
        self.has_plain_na = '"' not in self.text or not any(quoted)
        # Those who write 1.234 for a thousand part their cells with neither commas nor spaces.
        usual = "," if separator == ";" else "."
        self.marks = numbers.Marks(options.decimal, usual, is_sure=separator in ", ")

    def rows(self) -> Iterator[Row]:
        """Every row."""
        return rows_of(_split(self.text, self.separator))

    def columns(self, start: int, width: int) -> tuple[Ints, list[Written]]:
        """The lines from line `start` on, and their first `width` columns."""
        head = [row for row in self.head if row.line >= start]
        quickly = bulk.columns(self.text, self.separator, head, width)
        return quickly or super().columns(start, width)


def _bounded(text: str) -> str:
    """Drop the empty rows at the end, and refuse a text that would take long to no purpose."""
    end = len(text)
    for start in range(0, len(text), _LONGEST_LINE)[::-1]:
        stop = start + _LONGEST_LINE
        is_empty = _VALUE.search(text, start, stop) is None
        if is_empty and end <= stop:
            end = start
        elif stop <= len(text) and (is_empty or text.find("\n", start, stop) < 0):
            line = text.count("\n", 0, start) + 1
            cause = "without a value" if is_empty else "in one line"
            raise RowError(f"line {line}: {_LONGEST_LINE:,} characters {cause} are too many")
    return text if end == len(text) else text[:end].rstrip(_EMPTY)


def _lines(text: str, padding: str) -> Iterator[str]:
    """The lines without their padding, a block at a time, so that the first ones cost little."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 100_000) + 1 or len(text)
        for line in io.StringIO(text[start:end]):
            yield line.rstrip(f"{padding}\n") + "\n" if padding * 50 in line else line
        start = end


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
    line, width, has_quotes = 1, 0, '"' in text
    try:
        for cells in reader:
            if has_quotes and any(_swallows(cell, separator, width) for cell in cells):
                raise RowError(
                    f'line {line}: a lone quotation mark (") joins this cell to the next ones; '
                    "close it, or if it stands for the value above, write that out"
                )
            yield line, cells
            line, width = reader.line_num + 1, len(cells) or width
    except csv.Error as error:
        raise RowError(f"line {line}: {error}; is a quotation mark left open?") from None


def _swallows(cell: str, separator: str, width: int) -> bool:
    """Whether a quoted cell is really other cells: it starts at a separator, or holds a row."""
    if "\n" not in cell:
        return cell == separator != " "
    if cell.startswith((separator, "\n")):
        return separator != " " or cell.count(" ") >= width - 1
    ends = [line.rpartition(separator) for line in cell.split("\n")[:-1]]
    return any(found and numbers.is_number(last.strip()) for _, found, last in ends) and (
        cell.count(separator) >= width - 1 or cell.endswith("\n")
    )


def _separator(text: str, width: int) -> str:
    """The first separator that makes about as many wide enough rows as any other does."""
    lines = [line for line in text[:100_000].split("\n") if line.strip()][: 10 * _SAMPLE_ROWS]
    live = [line for line in lines if not line.lstrip().startswith("#")]
    lines = (live if len(live) > 1 else lines)[:_SAMPLE_ROWS]
    counts = {separator: _wide_rows(lines, separator, width) for separator in _SEPARATORS}
    spaced = sum(_is_spaced(line, width) for line in lines)
    most = max(counts.values())
    if (
        2 * most < spaced
        or 0 < counts["\t"] < spaced - 1
        or (spaced and width < 3 and 2 * sum(map(_is_bare, lines)) > len(lines))
    ):
        return " "
    if most == 0:
        return next((each for each in _SEPARATORS if any(each in line for line in lines)), " ")
    return next(separator for separator, count in counts.items() if 2 * count >= most)


def _wide_rows(lines: list[str], separator: str, width: int) -> int:
    rows = rows_of(zip(itertools.count(), (comments.split(line, separator) for line in lines)))
    return sum(len(row.cells) >= width for row in rows)


def _is_spaced(line: str, width: int) -> bool:
    """Whether spaces part a row with a number, in which any other separator is a decimal comma."""
    words = re.sub(r'"[^"]*"', "quoted", line).split()
    is_number = list(map(numbers.is_number, words))
    marked = (re.search("[,;|]", word) for word in words)
    if "\t" in line.strip():
        return len(words) >= width and all(is_number)
    is_clean = all(number or not mark for number, mark in zip(is_number, marked, strict=True))
    return len(words) >= width and any(is_number) and is_clean


def _is_bare(line: str) -> bool:
    """Whether decimal commas, with spaces between the numbers, pass for separators."""
    return "\t" not in line and re.search(r"\d,\d+ +-?\d+,\d", line) is not None
