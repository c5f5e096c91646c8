"""A list: a table whose rows hold labels and a cost."""

import re
from typing import NamedTuple

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import header, labels, numbers, roles, totals
from ambs.instances.files import table as tables
from ambs.instances.files.column import Column
from ambs.instances.files.options import OF_CELLS, OF_COLUMNS, Options
from ambs.instances.files.page import Page
from ambs.instances.files.table import Table
from ambs.problem import listing
from ambs.problem.columns import Kind, cost_candidates, names_a_cost
from ambs.problem.contents import Contents
from ambs.problem.labels import Coded
from ambs.problem.reading import Reading


class Records(NamedTuple):
    """A list's checked labels and costs, and the table of just those columns, the cost last."""

    labels: list[Coded]
    costs: Array
    table: Table

    def reading(self, format: str) -> Reading:
        """Say what was read."""
        *keys, cost = (column.key for column in self.table.columns)
        return Reading(format, self.table.header_line, tuple(keys), cost, len(self.costs))


def slots_of(options: Options) -> int:
    """The number of labels in a row."""
    return len(options.label_columns or "ijk")


def read(page: Page, options: Options) -> tuple[Contents, Reading]:
    """Read a list of the allowed tuples."""
    options.allow_only("a list", "file_format", "one_set", "dummy", *OF_CELLS, *OF_COLUMNS)
    slots = slots_of(options)
    widest = max(page.head, key=lambda row: row.filled, default=header.NONE)
    if widest.filled == 3 == slots and len(page.head) > 1:
        raise InputError(
            f"line {widest.line}: expected three labels and a cost, but the table has only "
            "three columns. For pairs of two sets, set file_format=pairs; for teams from one set, "
            "size=; for a row for each item, group= and on="
        )
    found = records(page, options, slots)
    names = [column.name for column in found.table.columns[:-1]]
    contents = listing.of_columns(
        found.labels,
        found.costs,
        names,
        found.table.place,
        one_set=options.one_set,
        dummy=options.dummy,
    )
    return contents, found.reading(f"list, {page.kind}")


def records(page: Page, options: Options, slots: int) -> Records:
    """Find the header and the columns of rows with `slots` labels, and check every row."""
    table = tables.read(page, options.header, slots + 1)
    if options.header is None and not table.header_line:
        table = _named_by_comment(page, table, options)
    chosen, cost = roles.choose(table, options, slots)
    if options.header is None and table.header_line:
        _check_header(table, chosen, cost)
    table = table.only([*chosen, cost])
    try:
        costs = table.columns[-1].values(table.lines, page.marks)
    except InputError:
        _labels(table)  # A missing label shifts a row's cells, and so is the likelier cause.
        raise
    is_data = totals.rows_to_keep(table, costs)
    if not is_data.all():
        table, costs = table.kept(is_data), costs[is_data]
    return Records(_labels(table), costs, table)


def _labels(table: Table) -> list[Coded]:
    """A table of pairs keeps the order of its labels. A list would sort numbers anyway."""
    columns = table.columns[:-1]
    return [labels.of_column(column, table, may_sort=len(columns) > 2) for column in columns]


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
        column.name in (column.texts if column.name.isdecimal() else column.words)
        for column in chosen
    )
    if (is_spoilt or returns) and not names_a_cost(cost.name):
        raise InputError(
            f"line {table.header_line}: the cost {cost.name!r} is not a number; {numbers.FORBID}, "
            f"or if this line is the header, set header={table.header_line}"
        )
