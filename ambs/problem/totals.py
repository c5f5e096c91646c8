"""Rows and columns that sum up the others. A name and the arithmetic must agree to drop one."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ambs.arrays import Array, Flags
from ambs.problem.columns import FEW
from ambs.problem.doubts import warn
from ambs.problem.table import Table, is_blank

_TOTAL = re.compile(
    r"(.* )?(sub-?)?(totale?s?|totaa?l|totalt|summe|summa|suma|somme|gesamt\w*)( .*)?:?"
    r"|sum:?|итого|合计|合計|总计",
    re.IGNORECASE,
)
_MAYBE_TOTAL = re.compile(r"\(?all\)?|overall|ergebnis|mean|average|Σ", re.IGNORECASE)
HINTS = ("tota", "sum", "somme", "gesamt", "all", "ergebnis", "mean", "average")
"""Labels without any of these need no closer look."""

_LONGEST_NAME = 100
_ROUNDING = 1e-4
"""A total may be that of unrounded costs, and so differ from the sum by this share."""


def rows_to_keep(table: Table, costs: Array) -> Flags:
    """Leave out the totals and subtotals of a list, whose last column is its cost."""
    labels = table.columns[:-1]
    named, surely = np.zeros((2, len(costs)), bool)
    for column in labels:
        if may_name_one(column.words, HINTS):
            named |= column.rows_where(is_named)
            surely |= column.rows_where(lambda cell: is_named(cell, surely=True))
    if len(costs) <= FEW and not named.any():
        return ~named
    finite = _finite(costs)
    if named.any():
        total, rest = finite[named].sum(), finite[~named].sum()
        # Each level of subtotals adds up to the sum once.
        levels = range(1, min(named.sum(), 2 ** len(labels)) + 1)
        if (~named).sum() > 1 and rest and any(_agree(total, each * rest) for each in levels):
            rows = "a row of totals is" if named.sum() == 1 else f"{named.sum()} rows of totals are"
            warn(f"{table.place(int(named.argmax()))}: {rows} skipped")
            return ~named
    ends = {0, len(costs) - 1} if len(costs) > FEW / 2 else set()
    for row in ends:
        is_sum = _agree(2 * finite[row], finite.sum()) and np.count_nonzero(finite) > FEW
        is_lone = [
            is_blank(each[row]) or each.lone_rows()[row] for each in labels if is_sum or named[row]
        ]
        if is_lone and all(is_lone) and (is_sum or surely[row]):
            cause = "its cost is the sum of all the others" if is_sum else "it is named as one"
            cure = "delete it, or if it is data, move it among the other rows"
            table.doubt(table.error(row, f"this looks like a row of totals, since {cause}; {cure}"))
            return np.ones(len(costs), bool)
    if surely.any():
        warn(f"{table.place(int(surely.argmax()))}: a label that names a total is read as an item")
    return np.ones(len(costs), bool)


def margins(
    name: str, costs: Array, labels: tuple[Sequence[Hashable], ...] | None
) -> tuple[slice, ...]:
    """The rows and the columns of a pair table that are not its margins."""
    if labels and not any(isinstance(each[-1], str) for each in labels):
        return slice(None), slice(None)
    ends = [str(each[-1]) for each in labels] if labels else ["", ""]
    are_sums = [_ends_in_sum(costs), _ends_in_sum(costs.T)]
    # One name on both margins is a sign too, unless rows and columns are the same items anyway.
    is_shared = labels is not None and ends[0] == ends[1] and set(labels[0]) != set(labels[1])
    is_pair = (is_shared and all(are_sums) and not ends[0].isdecimal()) or (
        ends[0] == ends[1] and is_named(ends[0])
    )
    kept = []
    for side, end, is_sum, count in zip(
        ("row", "column"), ends, are_sums, costs.shape, strict=True
    ):
        is_margin = count > 1 and (is_pair or (is_sum and is_named(end)))
        if is_margin:
            warn(f"{name}: the last {side}, {end!r}, is skipped as a total")
        elif (is_sum and min(costs.shape) > 2 and count > 3) or is_named(end, True):
            warn(
                f"{name}: the last {side} looks like a total of the others, but is read as an item"
            )
        kept.append(slice(count - is_margin))
    if labels and may_name_one([*map(str, (*labels[0], *labels[1]))], HINTS):
        for label in (*labels[0][:-1], *labels[1][:-1]):
            if is_named(label, True):
                warn(f"{name}: {label!r} names a total, but is read as an item")
                break
    return tuple(kept)


def may_name_one(words: Sequence[str], hints: Sequence[str]) -> bool:
    """A quick look, for long columns, at whether any word may be named like a total."""
    joined = "".join(words).lower()
    return not joined.isascii() or any(hint in joined for hint in hints)


def is_named(label: object, surely: bool = False) -> bool:
    """Whether a label is one that totals have. `surely` leaves out those that items have too."""
    forms = (_TOTAL,) if surely else (_TOTAL, _MAYBE_TOTAL)
    is_short = isinstance(label, str) and len(label) < _LONGEST_NAME
    return is_short and any(form.fullmatch(str(label).strip()) for form in forms)


def _finite(costs: Array) -> Array:
    """Floats that can be added up, with 0 for what is forbidden."""
    values = costs.astype(float, copy=False)
    return np.where(np.abs(values) < 1e150, values, 0)


def _ends_in_sum(costs: Array) -> bool:
    """The first column mostly settles it, without a copy of a large table."""
    *above, last = _finite(costs[:, 0]).tolist()
    if not (above and _agree(last, sum(above))):
        return False
    finite = _finite(costs)
    sums = finite[:-1].sum(axis=0).tolist()
    return bool(finite[-1].any()) and all(map(_agree, finite[-1].tolist(), sums))


def _agree(one: float, other: float) -> bool:
    return abs(one - other) <= _ROUNDING * abs(other)
