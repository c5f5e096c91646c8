"""A table with one row for each item: its set, its features, and perhaps its label."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ambs.errors import InputError, unknown
from ambs.instances.files import header, labels
from ambs.instances.files import table as tables
from ambs.instances.files.options import OF_CELLS, OF_POINTS, Key, Options
from ambs.instances.files.page import Page
from ambs.problem import Problem
from ambs.problem.contents import Contents
from ambs.problem.reading import Reading


def read(page: Page, options: Options) -> tuple[Contents, Reading]:
    """Read the columns that the options name, and leave the rest to `Problem.from_points`."""
    import pandas as pd

    options.allow_only("a table of points", "size", *OF_CELLS, *OF_POINTS)
    if (options.group is None and options.size is None) or not _keys(options.on):
        raise InputError(
            "a table of points needs on= (its features), and group= (its set) or size= (of a team)"
        )
    table = _table(page, options)
    named = [_keys(each) for each in (options.group, options.label, options.exact, options.on)]
    chosen = [[table.column(key) for key in keys] for keys in named]
    table = table.only(list(dict.fromkeys(itertools.chain(*chosen))))
    kept = {column.number: column for column in table.columns}
    group, label, exact, on = ([kept[each.number] for each in part] for part in chosen)
    if len(group) > 1 or len(label) > 1:
        raise InputError("group= and label= each name one column")

    frame: dict[Key, Any] = {}
    for column in (*group, *label, *exact):
        texts, codes = labels.of_column(column, table)
        frame[column.key] = np.array(texts, object)[codes]
    for column in on:
        frame[column.key] = table.numbers(column, page.marks).astype(float)
    passed_on = options.given("max_distance", "metric", "size")
    problem = Problem.from_points(
        pd.DataFrame(frame),
        group=group[0].key if group else None,
        on=[column.key for column in on],
        label=label[0].key if label else None,
        exact=[column.key for column in exact],
        **{name: getattr(options, name) for name in passed_on},
    )
    what = f"points on {', '.join(map(str, on))}, {page.kind}"
    keys = tuple(column.key for column in (*group, *label))
    return problem._contents(), Reading(what, table.header_line, keys, rows=len(table.lines))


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
