"""Which column of a table is its cost: the one rule for files and for tables in memory.

Three kinds of evidence count: a column's name, its content, and its place at the end. The rule
gives one column if they single it out, and every column that they leave in play if not.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Floats

SAMPLE = 100_000
"""A column is judged by this many values, which keeps a long table quick."""

FEW = 8
"""Up to this many different values say little about a column."""

_SCALE_SPREAD = 1.5
"""A scale may lack a third of its marks, since a sparse list need not use every item."""

_WORD = (
    r"(?<![a-z])(cost|coût|kosten|price|profit|score|weight|value|distance|similarity|reward)s?"
    r"(?![a-z])"
)
_UNIT = r"[\W_]*(([(\[]|(in|per)[\W_]).*|(?!id|no|nr)[a-z]{1,3})?"


class Kind(Enum):
    """What a column holds."""

    TEXT = auto()
    WHOLE = auto()
    """Numbers that could be those of items."""
    AMOUNT = auto()
    """Numbers with fractions, signs or infinities."""
    MEASURE = auto()
    """Numbers with units, such as $5, 41% or 1:22. Prices have them, and so do time slots."""


class Profile(NamedTuple):
    """What the rule knows of a column. `variety` counts its different values.

    `step` is the least difference between two of them.
    """

    name: str
    kind: Kind
    variety: int = 0
    least: float = 0
    most: float = 0
    step: float = 0

    @property
    def is_index(self) -> bool:
        """Whether its values count up from 0 or 1 without a gap."""
        is_unbroken = self.most - self.least == self.variety - 1
        return self.kind is Kind.WHOLE and self.least <= 1 and is_unbroken

    @property
    def is_scale(self) -> bool:
        """Whether it has fractions that rise in even steps with few gaps, as doses do."""
        has_fractions = self.kind is Kind.AMOUNT and bool(self.step % 1 or self.least % 1)
        is_dense = self.most - self.least < _SCALE_SPREAD * self.step * self.variety
        return has_fractions and self.variety > 2 and is_dense


def of_numbers(name: str, values: Floats) -> Profile:
    """Describe a column of numbers. Items may be numbered from -1, a common dummy."""
    values = np.unique(values[~np.isnan(values)])
    if not values.size:
        return Profile(name, Kind.TEXT)
    is_whole = np.isfinite(values).all() and values[0] >= -1 and (values == values.round()).all()
    kind = Kind.WHOLE if is_whole else Kind.AMOUNT
    with np.errstate(over="ignore"):
        step = float(np.diff(values).min(initial=np.inf))
    return Profile(name, kind, len(values), float(values[0]), float(values[-1]), step)


def names_a_cost(name: str) -> bool:
    """Whether a name has a word such as cost, score or distance."""
    return re.search(_WORD, name, re.IGNORECASE) is not None


def are_alike(columns: Sequence[Profile]) -> bool:
    """Whether columns of numbers have about the same range, as if drawn from one source."""
    tops = [column.most for column in columns]
    return all(column.kind in (Kind.WHOLE, Kind.AMOUNT) for column in columns) and (
        max(tops) <= 2 * min(tops)
    )


def cost_candidates(table: Sequence[Profile], rows: int) -> list[int]:
    """The positions of the columns that may be the cost. One means that it is singled out."""
    places = range(len(table))
    last = places[-1]
    if exact := [at for at in places if re.fullmatch(r"(?i)costs?\s*([(\[].*)?", table[at].name)]:
        return exact
    numeric = [at for at in places if _may_be_cost(table[at], table, rows)]
    if named := [at for at in numeric if names_a_cost(table[at].name)]:
        return _by_name(named[0], numeric, table) if len(named) == 1 else named
    if len(numeric) < 2:
        return numeric or [last]
    amounts = [at for at in numeric if table[at].kind is not Kind.WHOLE]
    if len(amounts) > 1:
        return amounts
    (at,) = amounts or [last]
    others = [table[other] for other in numeric if other != at]
    are_indices = all(each.is_index for each in others)
    is_most_varied = all(table[at].variety >= each.variety for each in others)
    if not amounts:
        is_odd_one = len(others) > 2 and are_alike(others) and not are_alike([table[at], *others])
        is_clear = last in numeric and (are_indices or is_most_varied or is_odd_one)
        return [last] if is_clear else numeric
    # Fractions may be labels too, such as doses. Then they return, and the cost comes last.
    if last in numeric:
        is_clear = table[at].kind is Kind.AMOUNT and are_indices
        is_varied = table[at].variety >= min(table[last].variety, max(FEW, rows / 3))
        is_clear = at == last or (is_clear and is_varied)
        return amounts if is_clear else [at, last]
    return amounts if are_indices or is_most_varied else numeric


def _by_name(at: int, numeric: list[int], table: Sequence[Profile]) -> list[int]:
    """The one column that is named like a cost, and any whose content outweighs that name."""
    column, last = table[at], len(table) - 1
    amounts = [other for other in numeric if table[other].kind is Kind.AMOUNT]
    is_most_varied = all(column.variety >= table[other].variety for other in numeric)
    if re.search(f"{_WORD}{_UNIT}$", column.name, re.IGNORECASE):
        is_clear = at == last or column.kind is not Kind.WHOLE or is_most_varied or not amounts
    else:  # In "cost centre", the word only qualifies another.
        is_clear = amounts == [at] or (is_most_varied and not amounts)
    return [at] if is_clear else sorted({at, *amounts, numeric[-1]})


def _may_be_cost(column: Profile, table: Sequence[Profile], rows: int) -> bool:
    """Any numbers may be. Measures that return like time slots, or yield to amounts, are labels."""
    if column.kind is not Kind.MEASURE or names_a_cost(column.name):
        return column.kind is not Kind.TEXT
    if any(other.kind is Kind.AMOUNT for other in table):
        return False
    seldom_returns = 3 * column.variety > rows
    if column is table[-1] and seldom_returns:
        return True
    is_most_varied = all(column.variety > each.variety for each in table if each.kind is Kind.WHOLE)
    is_unrivalled = table[-1].kind is not Kind.WHOLE
    return is_most_varied and (is_unrivalled or (seldom_returns and column.variety > FEW))


def of_values(name: str, column: Any) -> Profile:
    """Describe a column in memory, where text is never a number."""
    try:
        values = np.asarray(getattr(column, "iloc", column)[:SAMPLE])
        is_text = values.dtype.kind not in "biufO" or values.ndim != 1
        if is_text or (values.dtype == object and any(isinstance(each, str) for each in values)):
            return Profile(name, Kind.TEXT, len(set(values.tolist())))
        return of_numbers(name, values.astype(float))
    except (TypeError, ValueError, OverflowError):
        return Profile(name, Kind.TEXT)
