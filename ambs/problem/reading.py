"""What was read from a file, for the user to check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """How a file was understood. `str` gives it in one line.

    Attributes
    ----------
    format
        Such as ``list, comma-separated``, ``pair tables`` or ``array of 4 × 4 × 4``.
    header_line
        Counted from 1; None if there is no header, or if the file is not one table.
    label_columns, cost_column
        By name, or by number from 1 where a column has no name.
    rows
        The rows of data, without titles, comments and totals.
    tables
        The files, sheets or arrays that were read, where there could be others.
    """

    format: str
    header_line: int | None = None
    label_columns: tuple[str | int, ...] = ()
    cost_column: str | int | None = None
    rows: int | None = None
    tables: tuple[str, ...] = ()

    def __str__(self) -> str:
        parts = [f"{self.format} ({', '.join(self.tables)})" if self.tables else self.format]
        if self.header_line or self.label_columns:
            parts.append(f"header on line {self.header_line}" if self.header_line else "no header")
        if self.label_columns:
            parts.append(f"labels in columns {', '.join(map(repr, self.label_columns))}")
        if self.cost_column is not None:
            parts.append(f"cost in column {self.cost_column!r}")
        if self.rows is not None:
            parts.append(f"{self.rows:,} row{'s' * (self.rows != 1)}")
        return "; ".join(parts)
