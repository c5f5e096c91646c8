"""The stored form of a run: one CSV row."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ambs import json_text
from ambs.errors import InputError
from ambs.storage import as_text, from_text, write_whole

FORMAT_VERSION = 3

Row = dict[str, Any]

COLUMNS = (
    *("format_version", "instance", "n", "stand_in", "solver", "method", "parameters", "seed"),
    *("time_limit", "maximize", "unmatched_cost", "measure_muscle", "status", "cost", "bound"),
    *("cpu_seconds", "wall_seconds", "phases", "counts", "muscle_optimum", "triples", "history"),
    *("checksum", "code", "versions"),
    *("sets", "reading", "match", "min_size", "capacity", "remark", "true_muscle"),
    *("min_use", "may_close"),
)
MERGED_COLUMNS = (*COLUMNS, "experiment", "studies", "label", "optimum")

SOLVED = ("optimal", "feasible", "time_limit")
NOT_RUN = ("refused", "out_of_memory", "overran")
"""The statuses of a run that could not be carried out."""
UNSOLVED = ("no_solution", "infeasible", *NOT_RUN)

_ADDED: dict[int, dict[str, str]] = {
    2: {"sets": "3", "reading": "{}"}
    | dict.fromkeys(("match", "min_size", "capacity", "remark", "true_muscle"), ""),
    3: {"min_use": "", "may_close": ""},
}
"""The cells that came with each format version, as an earlier run would have written them."""
_VERSIONS = tuple(str(version) for version in range(1, FORMAT_VERSION + 1))

_TEXT = {
    *("instance", "solver", "method", "status", "remark", "checksum", "code", "experiment", "label")
}
"""Every other cell is JSON, or empty for None."""


def write(path: Path, rows: Iterable[Row], columns: tuple[str, ...] = COLUMNS) -> None:
    """Write rows, whole or not at all."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_encode(column, row[column]) for column in columns] for row in rows)
    write_whole(path, text.getvalue().encode())


def read(path: Path) -> list[Row]:
    """Read the rows of a job or of a merged file, with today's columns whatever its version."""
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        try:
            return [_decode(cells) for cells in reader]
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def counted_items(row: Row) -> int:
    """How many items a run matched, if that counts before its cost; otherwise 0."""
    if row["match"] != "most":
        return 0
    return sum(item >= 0 for match in row["triples"] or () for item in match)


def _encode(column: str, value: Any) -> str:
    if column in _TEXT:
        return as_text(value)
    return "" if value is None else json_text.dumps(value, separators=(",", ":"))


def _decode(cells: Mapping[str, Any]) -> Row:
    version = cells.get("format_version")
    if version not in _VERSIONS:
        raise ValueError(f"format_version is {version}; this release reads 1 to {FORMAT_VERSION}")
    for later in range(int(version) + 1, FORMAT_VERSION + 1):
        cells = {**cells, **_ADDED[later]}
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
