"""An answer as text for people, as JSON and as CSV."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from ambs import json_text
from ambs.cli.answer import Answer
from ambs.cli.table import Table
from ambs.cli.terminal import number, printable
from ambs.storage import as_text

_MOST_ROWS = 20


def as_lines(answer: Answer, with_table: bool) -> str:
    """The facts of the run, and the first rows of its tables."""
    lines = [f"{name:<10}{value}" for name, value in answer.facts]
    if answer.overview is not None and answer.overview.rows:
        lines += ["", *_aligned(answer.overview)]
    if with_table and answer.table.rows and answer.table is not answer.overview:
        lines += ["", *_aligned(answer.table)]
    return "".join(f"{printable(line)}\n" for line in lines)


def as_json(answer: Answer) -> str:
    """One object on one line."""
    return json_text.dumps(answer.fields, default=_plain) + "\n"


def as_csv(answer: Answer, line_end: str = "\r\n") -> str:
    """The main table, with text that a spreadsheet will not run."""
    stream = io.StringIO()
    # Quotes keep a label in one cell even where a spreadsheet splits at semicolons.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator=line_end)
    for row in [answer.table.header, *answer.table.rows]:
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
    return stream.getvalue()


def _aligned(table: Table) -> Iterator[str]:
    rows = [list(map(_shown, row)) for row in [table.header, *table.rows[:_MOST_ROWS]]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
    if len(table.rows) > _MOST_ROWS:
        yield f"and {len(table.rows) - _MOST_ROWS:,} more; -o answer.csv saves them all"


def _shown(cell: Any) -> str:
    return "-" if cell is None else number(cell) if isinstance(cell, float) else str(cell)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
