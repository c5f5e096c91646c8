"""The stored form of a run: one CSV row."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ambs.errors import InputError
from ambs.storage import as_text, from_text, write_whole

FORMAT_VERSION = 1

Row = dict[str, Any]

COLUMNS = (
    *("format_version", "instance", "n", "stand_in", "solver", "method", "parameters", "seed"),
    *("time_limit", "maximize", "unmatched_cost", "measure_muscle", "status", "cost", "bound"),
    *("cpu_seconds", "wall_seconds", "phases", "counts", "muscle_optimum", "triples", "history"),
    *("checksum", "code", "versions"),
)
MERGED_COLUMNS = (*COLUMNS, "experiment", "studies", "label", "optimum")

_TEXT = {"instance", "solver", "method", "status", "checksum", "code", "experiment", "label"}
"""Every other cell is JSON, or empty for None."""


def write(path: Path, rows: Iterable[Row], columns: tuple[str, ...] = COLUMNS) -> None:
    """Write rows, whole or not at all."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_encode(column, row[column]) for column in columns] for row in rows)
    write_whole(path, text.getvalue().encode())


def read(path: Path) -> list[Row]:
    """Read the rows of a job or of a merged file."""
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        try:
            return [_decode(cells) for cells in reader]
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def _encode(column: str, value: Any) -> str:
    if column in _TEXT:
        return as_text(value)
    return "" if value is None else json.dumps(value, separators=(",", ":"))


def _decode(cells: Mapping[str, Any]) -> Row:
    if cells.get("format_version") != str(FORMAT_VERSION):
        raise ValueError(f"format_version is {cells.get('format_version')}, not {FORMAT_VERSION}")
    if None in cells or None in cells.values() or not set(COLUMNS) <= set(cells):
        raise ValueError("the row has too few or too many cells")
    row: Row = {}
    for column, cell in cells.items():
        if column in _TEXT:
            row[column] = from_text(cell)
            continue
        try:
            row[column] = json.loads(cell) if cell else None
        except ValueError:
            raise ValueError(f"cannot read the {column}: {cell[:40]!r}") from None
    return row
