"""Rows of totals or means among the rows of items. A name and the arithmetic agree to drop one."""

import re
from collections.abc import Sequence

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.problem import totals
from ambs.problem.doubts import warn
from ambs.problem.table import Column, Table

_MEAN = re.compile(
    r"(.* )?(average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio)s?( .*)?[.:]?",
    re.IGNORECASE,
)
_OTHER = re.compile(
    r"(min|max)(imum)?|sd|std|st(d|andard)?\W*dev\w*|var|count|n|\d\d%", re.IGNORECASE
)
"""These are names of people too, and so count only below a total or a mean."""

_HINTS = (*totals.HINTS, "avg", "media", "mittel", "durch", "moyen", "promedio")
_MOST_DECIMALS = 6


def rows(
    table: Table,
    is_item: Flags,
    keys: Sequence[Column],
    groups: Sequence[Column],
    numbers: dict[Column, Floats],
) -> Flags:
    """The rows that sum up the others, or those of a group. `keys` name the items and the sets."""
    ends = [*table.columns[:2], *(each for each in table.columns[-1:] if each.key == "index")]
    naming = [each for each in dict.fromkeys([*keys, *ends]) if each not in numbers]
    is_named, is_summary = np.zeros((2, len(is_item)), bool)
    for column in naming:
        if totals.may_name_one(column.words, _HINTS):
            is_named |= _named(column, is_item)
    places = np.flatnonzero(is_item)
    if len(places) < 3:
        return is_summary
    is_suspect = is_named.copy()
    # A spreadsheet's sum often stands under its column with no name at all.
    if naming and all(_is_only_blank(each, places) for each in naming):
        is_suspect[places[-1]] = any(np.isfinite(each[places[-1]]) for each in numbers.values())
    if not is_suspect.any():
        return is_summary
    is_footer = _footer(naming, is_item, is_suspect)
    values = np.column_stack(list(numbers.values()))
    is_data = is_item & ~is_suspect & ~is_footer
    parts = [values[is_data]]
    for column in groups:
        parts += [values[is_data & (column.codes == at)] for at in np.unique(column.codes[is_data])]
    statistics = np.concatenate([_statistics(part) for part in parts])
    sums = _statistics(parts[0])[:1]
    for row in np.flatnonzero(is_suspect).tolist():
        is_summary[row] = _is_among(values[row], statistics if is_named[row] else sums)
    if is_summary.any():
        is_summary |= is_footer & ~is_suspect
        count = is_summary.sum()
        what = (
            "a row of totals or means is" if count == 1 else f"{count} rows of totals or means are"
        )
        warn(f"{table.place(int(is_summary.argmax()))}: {what} skipped")
    for row in np.flatnonzero(is_named & ~is_summary)[:1].tolist():
        warn(f"{table.place(row)}: this row is named like a total or a mean, but read as an item")
    return is_summary


def _named(column: Column, is_item: Flags) -> Flags:
    """A word that fills a good part of a column, as a rating of "average" does, is a value."""
    is_named = is_item & column.rows_where(_is_named)
    holds_names = 2 * column.variety > is_item.sum()
    return is_named if holds_names else is_named & column.lone_rows()


def _is_named(cell: object) -> bool:
    return totals.is_named(cell) or (len(str(cell)) < 100 and bool(_MEAN.fullmatch(str(cell))))


def _is_only_blank(column: Column, places: Ints) -> bool:
    blanks = column.blanks()[places]
    return bool(blanks[-1] and not blanks[:-1].any())


def _statistics(part: Floats) -> Floats:
    """The sum, the mean and the median of each column, as rows; none of fewer than two items."""
    columns = [each[np.isfinite(each)] for each in part.T.astype(float)]
    if min(map(len, columns)) < 2:
        return np.empty((0, len(columns)))
    return np.array([(each.sum(), each.mean(), np.median(each)) for each in columns]).T


def _is_among(row: Floats, statistics: Floats) -> bool:
    """Whether each number that a row has is a statistic of its column, rounded as it is shown."""
    for value, known in zip(row.tolist(), statistics.T, strict=True):
        decimals = next((at for at in range(_MOST_DECIMALS) if round(value, at) == value), None)
        slack = 0 if decimals is None else 0.5 / 10**decimals
        if not np.isnan(value) and not np.isclose(known, value, atol=slack).any():
            return False
    return True


def _footer(naming: list[Column], is_item: Flags, is_suspect: Flags) -> Flags:
    """The last rows that are named for any statistic, from a total, a mean or a count on."""
    is_named, is_start = is_suspect, is_suspect
    for column in naming:
        is_named = is_named | column.rows_where(lambda cell: _OTHER.fullmatch(str(cell)))
        is_start = is_start | column.rows_where(lambda cell: str(cell).lower() == "count")
    places = np.arange(len(is_item))
    is_last = places > places[is_item & ~is_named].max(initial=-1)
    footer: Flags = is_item & np.logical_or.accumulate(is_last & is_start)
    return footer
