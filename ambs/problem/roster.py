"""A table with one row for each item, checked and split into sets."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ambs.arrays import Flags, Floats, Ints
from ambs.checks import check_flag
from ambs.errors import InputError
from ambs.problem import frames, measures, spelling, summaries
from ambs.problem.contents import Origin
from ambs.problem.doubts import RowError, warn
from ambs.problem.labels import in_natural_order, positions
from ambs.problem.matrices import check_distinct
from ambs.problem.table import Column, Table, marks_missing

_MANY_SETS = 1000
"""More groups than this, most of them of one item, mean a wrong column."""

_FOR_TEXT = "to match only equal values, name it in exact=; otherwise code it as numbers"
_DROP = "set drop_incomplete=True to leave such rows out"


class Roster(NamedTuple):
    """What a table says of its items.

    Attributes
    ----------
    points, on
        A row of coordinates for each item, and the names of their columns.
    limited
        The values of each column that has a caliper.
    strata
        A code for each item, if members must agree in some columns.
    sets, labels
        For each set, its rows of `points`, and their labels.
    """

    points: Floats
    on: tuple[Hashable, ...]
    limited: dict[Hashable, Floats]
    strata: Ints | None
    sets: dict[str, Ints]
    labels: tuple[tuple[Hashable, ...], ...]
    origin: Origin


def of_table(
    given: Any,
    group: Hashable,
    on: Any,
    label: Hashable,
    exact: Any,
    limited: Sequence[Hashable],
    drop_incomplete: bool = False,
) -> Roster:
    """Read the columns that `Problem.from_points` names. Without `group` there is one set."""
    check_flag("drop_incomplete", drop_incomplete)
    table, index = _table(given)
    groups = table.called([] if group is None else [group], "column for group")
    names = table.called([] if label is None else [label], "column for label")
    agreeing = table.called(keys(exact), "column for exact")
    features = table.called(keys(on), "column for on")
    calipers = table.called(limited, "column for caliper")
    if not features:
        raise InputError("from_points needs on, the columns of numbers to measure distances in")
    numbers = {each: measures.of_column(each, table, _FOR_TEXT) for each in (*features, *calipers)}
    is_item = _items(table, names, groups, agreeing, numbers, drop_incomplete)
    kept = np.flatnonzero(is_item)
    for column, values in numbers.items():
        for row in kept[np.isinf(values[kept])].tolist():
            raise InputError(f"the {column.key} in {table.place(row)} is infinite")

    def only(columns: list[Column]) -> Table:
        return table._replace(columns=columns).kept(is_item)

    sets: dict[str, Ints]
    sets = _sets(only(groups)) if groups else {"the table": np.arange(len(kept))}
    labels = _labels(only(names)) if names else index[kept].tolist()
    named = tuple(tuple(map(labels.__getitem__, rows.tolist())) for rows in sets.values())
    for name, each in zip(sets, named, strict=True):
        check_distinct(each, f"{name}; label names the column that tells the items apart")
    points = np.column_stack([numbers[each][kept] for each in features]).astype(float, copy=False)
    limits = {key: numbers[each][kept] for key, each in zip(limited, calipers, strict=True)}
    strata = _strata(only(agreeing)) if agreeing else None
    columns = tuple(each.key for each in features)
    rows = kept[np.concatenate(list(sets.values()))]
    origin = Origin(index, rows, columns=tuple(map(str, columns)))
    return Roster(points, columns, limits, strata, sets, named, origin)


def keys(given: Any) -> list[Hashable]:
    """The columns that an argument names: none, one or several."""
    if given is None:
        return []
    return list(given) if pd.api.types.is_list_like(given) else [given]


def _table(given: Any) -> tuple[Table, Any]:
    """The table, with the levels of a frame's index as its last columns; and that index."""
    if isinstance(given, Table):
        return given, pd.RangeIndex(len(given.lines))
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        raise InputError("the table is masked; leave out the rows that lack a value")
    try:
        frame = given if isinstance(given, pd.DataFrame) else pd.DataFrame(frames.familiar(given))
    except (ValueError, TypeError):
        raise InputError(
            "the table must be a DataFrame, records or a dict of columns, with a row for each item"
        ) from None
    columns = list(frame.items())
    for level in frames.levels(frame.index):
        is_named = level.name is not None and level.name not in frame
        if is_named or (level.name is None and level.dtype.kind == "O" and "index" not in frame):
            columns.append((level.name if is_named else "index", level))
    table = frames.table_of([name for name, _ in columns], [cells for _, cells in columns])
    return table, frame.index


def _items(
    table: Table,
    names: list[Column],
    groups: list[Column],
    agreeing: list[Column],
    numbers: dict[Column, Floats],
    drop_incomplete: bool,
) -> Flags:
    """The rows that are items: no remarks, no totals, and none that lack a value."""
    gaps = {column: np.isnan(values) for column, values in numbers.items()}
    gaps |= {column: column.blanks() for column in (*groups, *agreeing, *names)}
    is_item = ~_remarks(table, list(gaps))
    is_item &= ~summaries.rows(table, is_item, [*names, *groups], groups, numbers)
    for column in (*groups, *agreeing):
        is_marked = column.rows_where(marks_missing) & is_item
        if table.has_plain_na or drop_incomplete:
            gaps[column] |= is_marked
        elif is_marked.any():
            row = int(is_marked.argmax())
            warn(
                f"{table.place(row)}: the text {column[row]!r} in column {column} is read as a "
                f"value like any other; if it means none, {_DROP}"
            )
    lacking = {column: rows & is_item for column, rows in gaps.items() if rows[is_item].any()}
    if lacking and not drop_incomplete:
        raise _incomplete(table, lacking, numbers)
    is_complete = is_item & ~np.logical_or.reduce(list(lacking.values()), initial=False)
    if lacking:
        counts = ", ".join(f"{rows.sum():,} without {each.key}" for each, rows in lacking.items())
        if not is_complete.any():
            raise InputError(f"no row is complete: there are {counts}")
        count = is_item.sum() - is_complete.sum()
        rows_are = "row is" if count == 1 else "rows are"
        warn(f"{count:,} incomplete {rows_are} left out, of {is_item.sum():,}: {counts}")
    return is_complete


def _remarks(table: Table, read: list[Column]) -> Flags:
    """The rows that are empty but for one cell in a column that is not read."""
    is_remark: Flags = np.logical_and.reduce([column.blanks() for column in read])
    if not is_remark.any() or len(table.columns) == len(read) == 1:
        return np.zeros_like(is_remark)
    filled = np.sum([~column.blanks() for column in table.columns], axis=0)
    is_remark &= filled <= 1
    if is_remark.all():
        raise table.error(0, "the columns to read are empty")
    for row in np.flatnonzero(is_remark & (filled > 0))[:1].tolist():
        more = f" and {is_remark.sum() - 1:,} more" * int(is_remark.sum() > 1)
        warn(f"{table.place(row)}{more}: a row with nothing in the columns to read is skipped")
    return is_remark


def _incomplete(
    table: Table, lacking: dict[Column, Flags], numbers: dict[Column, Floats]
) -> InputError:
    column = min(lacking, key=lambda each: lacking[each].argmax())
    row, count = int(lacking[column].argmax()), np.logical_or.reduce([*lacking.values()]).sum()
    cell = "" if column.blanks()[row] else f", only {column[row]!r}"
    more = f" ({count:,} rows are incomplete)" * int(count > 1)
    quote = "; if it is a value, respell it, or quote it in a text file"
    quote *= bool(cell) and column not in numbers
    return RowError(
        f"{table.place(row)} has no {column.key}{cell}{more}; fill it in, or {_DROP}{quote}"
    )


def _labels(table: Table) -> list[Hashable]:
    (column,) = table.columns
    labels, codes = column.labels(table)
    spelling.warn_of_twins(labels, lambda at: table.place(column.first_row(at)), f"column {column}")
    return [labels[code] for code in codes.tolist()]


def _strata(table: Table) -> Ints:
    strata = np.zeros(len(table.lines), np.int64)
    for column in table.columns:
        labels, codes = table.labels(column)
        strata = pd.factorize(strata * len(labels) + codes)[0]
    return strata


def _sets(table: Table) -> dict[str, Ints]:
    (column,) = table.columns
    group, (values, codes) = column.key, table.labels(column)
    sizes = np.bincount(codes)
    cure = "for teams from one set, give size in place of group"
    if len(values) < 2:
        raise InputError(f"{group} must name 2 or more sets, not {len(values)}; {cure}")
    if len(values) > _MANY_SETS and np.median(sizes) == 1:
        raise InputError(
            f"{group} names {len(values):,} sets, most of them of one item; group is the column "
            f"that names each item's set, and label the one that names the item; {cure}"
        )
    check_distinct([str(value) for value in values], str(group))
    code, rows = positions(values), np.split(np.argsort(codes, kind="stable"), sizes.cumsum()[:-1])
    return {str(name): rows[code[name]] for name in in_natural_order(values)}
