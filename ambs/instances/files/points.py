"""A table with one row for each item: its set, its features, and perhaps its label."""

import itertools
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ambs.errors import InputError, unknown
from ambs.instances.files import header, labels, numbers
from ambs.instances.files import table as tables
from ambs.instances.files.cells import Numeral, Shown
from ambs.instances.files.column import Column
from ambs.instances.files.doubts import warn
from ambs.instances.files.options import OF_CELLS, OF_DISTANCES, OF_POINTS, OF_TEAMS, Key, Options
from ambs.instances.files.page import Page
from ambs.problem import Problem
from ambs.problem.contents import Contents, Origin
from ambs.problem.reading import Reading


def read(page: Page, options: Options) -> tuple[Contents, Reading]:
    """Read the columns that the options name, and leave the rest to `Problem.from_points`."""
    import pandas as pd

    options.allow_only("a table of points", *OF_TEAMS, *OF_CELLS, *OF_POINTS)
    if (options.group is None and not options.makes_teams) or not _keys(options.on):
        raise InputError(
            "a table of points needs on= (its features), and group= (its set) or size= (of a team)"
        )
    table = whole = _table(page, options)
    caliper = options.caliper or {}
    named = [
        _keys(each)
        for each in (options.group, options.label, options.exact, options.on, [*caliper])
    ]
    chosen = [[table.column(key) for key in keys] for keys in named]
    table = table.only(list(dict.fromkeys(itertools.chain(*chosen))))
    kept = {column.number: column for column in table.columns}
    group, label, exact, on, limited = ([kept[each.number] for each in part] for part in chosen)
    if len(group) > 1 or len(label) > 1:
        raise InputError("group= and label= each name one column")

    if options.drop_incomplete:
        gaps = [
            each.rows_with([at for at, text in enumerate(each.texts) if text in ("", "NA")])
            for each in table.columns
        ]
        if (is_incomplete := np.logical_or.reduce(gaps)).any():
            warn(f"{is_incomplete.sum():,} incomplete rows are left out")
        table = table.kept(~is_incomplete)
        kept = {column.number: column for column in table.columns}
        group, label, exact, on, limited = ([kept[each.number] for each in part] for part in chosen)

    frame: dict[Key, Any] = {}
    for column in (*group, *label, *exact):
        texts, codes = labels.of_column(column, table)
        frame[column.key] = np.array(texts, object)[codes]
    for column in (*on, *limited):
        frame[column.key] = table.numbers(column, page.marks).astype(float)
    passed_on = {name: getattr(options, name) for name in options.given(*OF_DISTANCES, *OF_TEAMS)}
    if caliper:
        passed_on["caliper"] = {
            each.key: most for each, most in zip(limited, caliper.values(), strict=True)
        }
    rows = np.searchsorted(whole.lines, table.lines)
    problem = Problem.from_points(
        pd.DataFrame(frame, index=rows),
        group=group[0].key if group else None,
        on=[column.key for column in on],
        label=label[0].key if label else None,
        exact=[column.key for column in exact],
        **passed_on,
    )
    what = f"points on {', '.join(map(str, on))}, {page.kind}"
    keys = tuple(column.key for column in (*group, *label))
    assert problem._origin is not None
    index, as_frame = pd.RangeIndex(len(whole.lines)), partial(_as_frame, page, options)
    origin = Origin(index, rows[problem._origin.rows], as_frame)
    return problem._contents()._replace(origin=origin), Reading(
        what, table.header_line, keys, rows=len(table.lines)
    )


def _as_frame(page: Page, options: Options) -> Any:
    """All the rows and columns, with numbers as numbers, and codes such as 007 as text."""
    import pandas as pd

    table = _table(page, options)
    columns = [pd.Series(_typed(each, page), dtype=object) for each in table.columns]
    frame = pd.concat(columns, axis=1).convert_dtypes(convert_string=False)
    return frame.set_axis(
        [each.name if table.header_line else each.number for each in table.columns], axis=1
    )


def _typed(column: Column, page: Page) -> Any:
    values: list[Any] = [
        each.value if isinstance(each, Shown) else str(each) or None for each in column.texts
    ]
    if page.kind == "xlsx":
        places = [at for at, each in enumerate(column.texts) if isinstance(each, Numeral)]
    else:
        places = [at for at, each in enumerate(column.texts) if each not in ("", "NA", "NaN")]
    cells = [column.texts[at] for at in places]
    if cells and all(
        numbers.is_number(each) and not re.match(r"\+|0\d|\d{16,}$", each) for each in cells
    ):
        try:
            found = dict(zip(places, numbers.parse(cells, int, page.marks).tolist(), strict=True))
        except InputError:
            found = {}
        for at, value in enumerate(values if found else ()):
            values[at] = found.get(at, value if page.kind == "xlsx" else None)
    return np.array(values, object)[column.codes]


def _keys(given: Key | Sequence[Key] | None) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


def _table(page: Page, options: Options) -> tables.Table:
    """The header is the row that has the name of the group's column, or of a feature's."""
    key = [*_keys(options.group), *_keys(options.on)][0]
    if options.header is not None or not isinstance(key, str) or key.isdecimal():
        return tables.read(page, options.header, 2)
    rows = [*page.comments, *page.head]
    rows = [row for row in rows if row.filled > 1] or rows
    for row in rows:
        if key.strip().casefold() in map(str.casefold, row.cells):
            return tables.below(page, *header.at_line(page, row.line), 1)
    names = next((row.cells for row in rows if header.is_wordy(row.cells)), ())
    raise unknown("column", key, filter(None, names))
