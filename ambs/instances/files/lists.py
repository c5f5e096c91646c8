"""A list: a table whose rows hold labels and a cost."""

import re

from ambs.instances.files import header, numbers, roles
from ambs.instances.files import table as tables
from ambs.instances.files.options import OF_CELLS, OF_COLUMNS, Options
from ambs.instances.files.page import Page
from ambs.problem import listing
from ambs.problem.columns import Kind, cost_candidates, names_a_cost
from ambs.problem.contents import Contents
from ambs.problem.doubts import RowError
from ambs.problem.listing import Records
from ambs.problem.reading import Reading
from ambs.problem.table import Column, Table


def reading(table: Table, format: str) -> Reading:
    """Say what was read from the table of some `Records`."""
    *keys, cost = (column.key for column in table.columns)
    return Reading(format, table.header_line, tuple(keys), cost, len(table.lines))


def slots_of(options: Options) -> int:
    """The number of labels in a row."""
    return len(options.label_columns or "ijk")


def read(page: Page, options: Options) -> tuple[Contents, Reading]:
    """Read a list of the allowed tuples."""
    options.allow_only("a list", "file_format", "one_set", "dummy", *OF_CELLS, *OF_COLUMNS)
    slots = slots_of(options)
    widest = max(page.head, key=lambda row: row.filled, default=header.NONE)
    if widest.filled == 3 == slots and len(page.head) > 1:
        roles.check_has_costs(tables.read(page, options.header, slots).columns)
        raise RowError(
            f"line {widest.line}: expected three labels and a cost, but the table has only "
            "three columns. For pairs of two sets, set file_format=pairs; for teams from one set, "
            "size=; for a row for each item, group= and on="
        )
    found = records(page, options, slots)
    contents = listing.of_records(found, one_set=options.one_set, dummy=options.dummy)
    return contents, reading(found.table, f"list, {page.kind}")


def records(page: Page, options: Options, slots: int) -> Records:
    """Find the header and the columns of rows with `slots` labels, and check every row."""
    table = tables.read(page, options.header, slots + 1)
    if options.header is None and not table.header_line:
        table = _named_by_comment(page, table, options)
    chosen, cost = roles.choose(table, options, slots)
    if options.header is None and table.header_line:
        _check_header(table, chosen, cost)
    return listing.records(table.only([*chosen, cost]))


def _named_by_comment(page: Page, table: Table, options: Options) -> Table:
    """Take names from a comment, unless the cost that they point to belies them."""
    first = next(row for row in page.head if row.line >= table.lines[0])
    comment = header.in_comment(page, first)
    if not comment.line or len(comment.cells) != len(table.columns):
        return table
    profiles, rows = [column.profile for column in table.columns], len(table.lines)
    titled = [each._replace(name=name) for each, name in zip(profiles, comment.cells, strict=True)]
    by_content, by_name = cost_candidates(profiles, rows), cost_candidates(titled, rows)
    if options.given(*OF_COLUMNS) or set(by_name) <= set(by_content):
        return tables.named(page, table, comment)
    if all(profiles[at].kind is Kind.WHOLE for at in (*by_name, *by_content)):
        raise header.undecided(comment, "a header", "a mere comment")
    return table


def _check_header(table: Table, chosen: list[Column], cost: Column) -> None:
    """Refuse a header that may be a row of data with a spoilt cost."""
    is_spoilt = numbers.is_no_value(cost.name) and cost.name != "x"
    is_spoilt = is_spoilt or bool(re.match(r"\W*\d", cost.name) and not cost.name.isdecimal())
    returns = any(
        column.name in (column.distinct if column.name.isdecimal() else column.words)
        for column in chosen
    )
    if (is_spoilt or returns) and not names_a_cost(cost.name):
        raise RowError(
            f"line {table.header_line}: the cost {cost.name!r} is not a number; {numbers.FORBID}, "
            f"or if this line is the header, set header={table.header_line}"
        )
