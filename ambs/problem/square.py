"""The labels of one set's table, whose rows and columns name the same items in two spellings."""

import re
from collections.abc import Hashable, Sequence

from ambs.errors import InputError
from ambs.problem.labels import positions

ROSTER = "if each row is one item, name the columns to compare with on="

_STEMS = ("", "V", "X", "...", "column_", "Column", "Var", "f")
"""What R, pandas, polars, MATLAB and Arrow put before the number of a column that has no name."""


def matched(
    rows: Sequence[Hashable], columns: Sequence[Hashable]
) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """The labels of the rows and of the columns in one spelling, if they can be told."""
    if set(rows) == set(columns):
        return rows, columns
    if len(rows) == len(columns):
        for spell in (str, _as_number, _as_name_in_r):
            known = positions(map(spell, rows))
            if len(known) == len(rows) and known.keys() == set(map(spell, columns)):
                return rows, [rows[known[spell(label)]] for label in columns]
        are_apart = set(map(str, rows)).isdisjoint(map(str, columns))
        if are_counted(columns) and (are_apart or are_counted(rows)):
            return rows, rows
        if are_counted(rows) and are_apart:
            return columns, columns
    if set(map(_as_name_in_r, rows)).isdisjoint(map(_as_name_in_r, columns)):
        raise InputError(
            f"teams need a square table with the same items in its rows and columns, but its "
            f"{len(rows):,} rows and {len(columns):,} columns share no label; {ROSTER}"
        )
    return rows, columns


def are_counted(labels: Sequence[Hashable]) -> bool:
    """Whether labels are those that a program gives where there are none, such as V1, V2, V3."""
    return any(
        all(str(label) == f"{stem}{at}" for at, label in enumerate(labels, start))
        for stem in _STEMS
        for start in (0, 1)
    )


def _as_number(label: Hashable) -> str:
    """A header stays text, where 007 or 7.0 in the first column is read as 7."""
    return re.sub(r"^X?0*(\d+?)(\.0+)?$", r"\1", str(label).strip())


def _as_name_in_r(label: Hashable) -> str:
    """R puts a full stop for each other sign, and an X before what does not start with a letter."""
    name = re.sub(r"\W", ".", str(label).strip())
    return name if name[:1].isalpha() else f"X{name}"
