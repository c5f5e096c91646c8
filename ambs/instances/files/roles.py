"""Which columns of a list hold its labels and which its cost, and tables that are no lists."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.column import Column
from ambs.instances.files.doubts import warn
from ambs.instances.files.options import OF_COLUMNS, Options
from ambs.instances.files.table import Table
from ambs.problem.columns import (
    FEW,
    SAMPLE,
    Kind,
    Profile,
    are_alike,
    cost_candidates,
    names_a_cost,
)

_REMARKS = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)
_ROW_NUMBERS = re.compile(r"|unnamed: [\d.]+|index|#|x|\.\.\.1", re.IGNORECASE)
_POINTS = "if each row is one item, name its set and its features with group= and on="


def choose(table: Table, options: Options, slots: int) -> tuple[list[Column], Column]:
    """The `slots` columns of labels, and the column of costs."""
    labels = [table.column(key) for key in options.label_columns or ()]
    filled = [each for each in table.columns if each.name or not each.blanks().all()]
    rest = [each for each in filled if each not in labels]
    if len(filled) > slots + 1:
        rest = [each for each in rest if not _is_an_aside(each, table, filled)]
    is_told = bool(options.given("file_format", *OF_COLUMNS))
    if not is_told and (layout := _other_layout(filled, rest, table, slots)):
        raise InputError(layout)
    if options.cost_column is None:
        cost = _cost(rest, labels, table, options, slots)
    else:
        cost = table.column(options.cost_column)
    labels = labels or [each for each in rest if each is not cost]
    if len(labels) > slots:
        raise InputError(
            f"the columns {_listed(labels)} could all be labels; name one for each set, as in "
            f"label_columns={_option(each for each in labels if not _holds_amounts(each, table))}"
        )
    if len({each.number for each in (*labels, cost)}) <= slots:
        raise InputError(f"the table needs different columns for {slots} labels and for the cost")
    if not options.label_columns:
        _weigh_labels(labels, cost, table, is_told)
    return labels, cost


def could_all_be_costs(columns: Sequence[Profile]) -> bool:
    """Whether columns look like those of an array of costs, not like numbered items and a cost."""
    if any(each.kind is Kind.TEXT for each in columns):
        return False
    amounts = sum(each.kind is not Kind.WHOLE for each in columns)
    are_indices = all(each.is_index for each in columns[:-1])
    return amounts > 1 or (not amounts and not are_indices and are_alike(columns))


def _is_an_aside(column: Column, table: Table, filled: list[Column]) -> bool:
    """Remarks, a note beside the table, or the row numbers that pandas and R write first."""
    if _numbers_rows(column, table) or _REMARKS.fullmatch(column.name):
        return True
    blanks = column.blanks()
    is_apart = column.number - 1 not in [0, *(each.number for each in filled)]
    is_sparse = 2 * blanks.sum() > len(blanks) and not names_a_cost(column.name)
    is_beside = column is not filled[0] and (is_apart or not column.name)
    return bool(blanks.all() or (is_beside and is_sparse and column.profile.kind is Kind.TEXT))


def _numbers_rows(column: Column, table: Table) -> bool:
    is_placed = column is table.columns[0] or column.name.lower().startswith("unnamed")
    is_called = is_placed and _ROW_NUMBERS.fullmatch(column.name) is not None
    return is_called and column.profile.kind is Kind.WHOLE and _never_returns(column, table)


def _never_returns(column: Column, table: Table) -> bool:
    return column.profile.variety >= min(len(table.lines), SAMPLE)


def _other_layout(filled: list[Column], rest: list[Column], table: Table, slots: int) -> str | None:
    """What a table that is not a list seems to be, and what to do about it."""
    rows, width = len(table.lines), len(filled)
    if any(names_a_cost(each.name) for each in filled) or width < 3:
        return None
    as_list = "if it is a list, set label_columns= and cost_column="
    if table.header_line is None:
        as_list = "if it is a list, set file_format=triples" if width == 4 else as_list
        as_table = "if it is the pair table of one set, set size=; " * (rows == width)
        advice = (
            f"it holds only numbers, {rows} rows of {width}. If it is a cube, its size line is "
            "missing: put its size, or its three sizes, on a line above, or save it as .npy; "
            f"{as_table}{as_list}"
        )
        return advice if _is_block(filled, rest, rows, slots) else None
    if _is_pair_table(filled, table, slots):
        return (
            "it looks like one table of pair costs. For teams from one set, set size=; for two "
            "sets, set file_format=pairs; for more, put a table for each pair of sets in a folder; "
            f"{as_list}"
        )
    if slots == 3 and _is_wide(rest, table):
        if rows > FEW and _never_returns(rest[0], table):
            return (
                f"the columns {_listed(rest[2:])} hold numbers, but none is named cost; {_POINTS}"
            )
        return (
            f"it is a wide table, with a column of costs for each of {_listed(rest[2:])}; save it "
            "with one row for each triple (pandas's melt), or if only one of them holds costs, "
            "name that one cost"
        )
    return None


def _is_block(filled: list[Column], rest: list[Column], rows: int, slots: int) -> bool:
    """Whether a table without a header may well be nothing but costs."""
    profiles = [each.profile for each in filled]
    if len(rest) != slots + 1:
        are_numbers = all(each.kind is not Kind.TEXT for each in profiles)
        return are_numbers and not all(each.is_index for each in profiles[:-1])
    is_unclear = len(cost_candidates([each.profile for each in rest], rows)) > 1
    is_square = rows in (len(filled), len(filled) ** 2)
    has_odd_start = len(filled) > len(rest) and not profiles[0].is_index
    return could_all_be_costs(profiles) and (is_unclear or is_square or has_odd_start)


def _is_pair_table(filled: list[Column], table: Table, slots: int) -> bool:
    first, *others = filled
    profiles = [each.profile for each in others]
    if not _never_returns(first, table) or any(each.kind is Kind.TEXT for each in profiles):
        return False
    if len(others) == slots + 1 and _numbers_rows(first, table):
        is_list = len(cost_candidates(profiles, len(table.lines))) == 1
        return could_all_be_costs(profiles) and (others[0].name == "0" or not is_list)
    return not first.name or could_all_be_costs(profiles)


def _is_wide(columns: list[Column], table: Table) -> bool:
    """Whether two columns of labels tell the rows apart, and all the others look like costs."""
    profiles, rows = [each.profile for each in columns[2:]], len(table.lines)
    if len(profiles) < 2 or any(each.kind is Kind.TEXT for each in profiles):
        return False
    one, other = columns[:2]
    if Kind.AMOUNT in (one.profile.kind, other.profile.kind):
        return False
    is_complete = rows == math.prod(len(each.texts) for each in (one, other)) > 3
    are_named = one.profile.kind is other.profile.kind is Kind.TEXT and rows > FEW
    are_amounts = all(_holds_amounts(each, table, least=1) for each in columns[2:])
    are_amounts = are_amounts and len({each.kind for each in profiles}) == 1
    are_whole = all(each.kind is Kind.WHOLE for each in profiles) and are_alike(profiles)
    if not (
        are_amounts or (are_whole and (is_complete or (are_named and not profiles[0].is_index)))
    ):
        return False
    return len(np.unique(one.codes * len(other.texts) + other.codes)) == rows


def _cost(
    rest: list[Column], labels: list[Column], table: Table, options: Options, slots: int
) -> Column:
    if not rest:
        raise InputError("the table has no column of costs")
    found = [rest[at] for at in cost_candidates([each.profile for each in rest], len(table.lines))]
    is_standard = options.file_format == "triples" and len(rest) + len(labels) == slots + 1
    if len(found) == 1 or (is_standard and not table.header_line and rest[-1] in found):
        return found[-1]
    advice = f"; {_POINTS}" * (len(table.lines) > FEW and _never_returns(rest[0], table))
    raise InputError(
        f"the columns {_listed(found)} could each be the cost; choose one with cost_column={advice}"
    )


def _holds_amounts(column: Column, table: Table, least: int = FEW // 2) -> bool:
    """Whether a column has fractions or units, and values that seldom return."""
    profile = column.profile
    is_varied = profile.variety > max(least, min(len(table.lines), 1000) / 3)
    return profile.kind in (Kind.AMOUNT, Kind.MEASURE) and is_varied


def _weigh_labels(labels: list[Column], cost: Column, table: Table, is_told: bool) -> None:
    """Doubt columns that are labels only because another was taken as the cost."""
    confirm = f"if they are labels, set label_columns={_option(labels)}"
    is_guess = not (is_told or names_a_cost(cost.name)) and cost.profile.kind is Kind.WHOLE
    for column in labels:
        is_empty = all(map(numbers.is_no_value, column.texts[:FEW]))
        if is_guess and is_empty and column is labels[-1] and column.number > cost.number:
            raise InputError(f"the column {column} holds no numbers; {numbers.FORBID}; {confirm}")
        if not _holds_amounts(column, table):
            continue
        doubt = f"the column {column} holds amounts such as {column[0]!r}; {confirm}"
        if not (is_told or names_a_cost(cost.name)) and column.number > cost.number:
            raise InputError(doubt)
        warn(doubt)
    if table.header_line and not labels[0].name and _numbers_rows(labels[0], table):
        raise InputError(f"column 1 holds row numbers, and the rest are too few; {confirm}")
    if is_told or len(table.lines) <= 2 * FEW:
        return
    varieties = [each.profile.variety for each in labels]
    if _never_returns(labels[0], table) and min(varieties) <= FEW:
        warn(f"no label of column {labels[0]} returns; {_POINTS}")
    profiles = [each.profile for each in (*labels, cost)]
    if (
        not table.header_line
        and could_all_be_costs(profiles)
        and 3 * min(varieties) > len(table.lines)
    ):
        warn(f"the numbers are read as a list, but may be a cube without its size line; {confirm}")


def _listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns[:FEW])) + ", …" * (len(columns) > FEW)


def _option(columns: Iterable[Column]) -> str:
    keys = (
        each.name if re.fullmatch(r"[^\W\d]\w*", each.name) else each.number for each in columns
    )
    return f"[{','.join(map(str, keys))}]"
