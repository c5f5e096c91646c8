"""Rows and columns that name the same items, as programs spell them differently in a header."""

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
        if (alike := respelled(columns, rows)) is not None:
            return rows, alike
        are_apart = set(map(str, rows)).isdisjoint(map(str, columns))
        if _are_counted(columns) and (are_apart or _are_counted(rows)):
            return rows, rows
        if _are_counted(rows) and are_apart:
            return columns, columns
    if set(map(_as_letters, rows)).isdisjoint(map(_as_letters, columns)):
        raise InputError(
            f"teams need a square table with the same items in its rows and columns, but its "
            f"{len(rows):,} rows and {len(columns):,} columns share no label; {ROSTER}"
        )
    return rows, columns


def respelled(labels: Sequence[Hashable], model: Sequence[Hashable]) -> list[Hashable] | None:
    """Labels as the model spells them, if one way of mangling names pairs them all off."""
    for spell in (str, _as_number, _as_name_in_r, _as_letters):
        known, spelled = positions(map(spell, model)), list(map(spell, labels))
        if len(known) == len(model) == len(labels) and known.keys() == set(spelled):
            return [model[known[each]] for each in spelled]
    return None


def _are_counted(labels: Sequence[Hashable]) -> bool:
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


def _as_letters(label: Hashable) -> str:
    """What stays of a name that is made fit for a variable."""
    return re.sub(r"[\W_]|^x(?=\d)", "", str(label).casefold())
