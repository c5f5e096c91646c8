"""Tables that would pass for lists and are none: blocks of costs, pair tables and wide tables."""

import re
from collections.abc import Sequence

import numpy as np

from ambs.problem.columns import (
    FEW,
    SAMPLE,
    Kind,
    Profile,
    are_alike,
    cost_candidates,
    names_a_cost,
)
from ambs.problem.table import Column, Table

POINTS = (
    "if each row is one item, name its set and its features with group= and on= (for teams, size=)"
)

_ROW_NUMBERS = re.compile(r"|unnamed: [\d.]+|index|#|x|\.\.\.1", re.IGNORECASE)
UNNAMED = re.compile(r"|unnamed: [\d.]+|\.\.\.1", re.IGNORECASE)
_REMARKS = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)
_CHOICE = re.compile(r"choice|pref|wish|wunsch|wahl|choix|^(1st|2nd|3rd)$", re.IGNORECASE)
_ORDINAL = re.compile(r"\d|first|second|third|erst|zweit|dritt", re.IGNORECASE)

BY_RANK = (
    "for first and second choices, make one row for each person and choice, with its rank as "
    "the cost (pandas's melt, R's pivot_longer)"
)


def is_an_aside(column: Column, table: Table, filled: list[Column]) -> bool:
    """Remarks, a note beside the table, or the row numbers that pandas and R write first."""
    if numbers_rows(column, table) or _REMARKS.fullmatch(column.name):
        return True
    blanks = column.blanks()
    is_apart = column.number - 1 not in [0, *(each.number for each in filled)]
    is_sparse = 2 * blanks.sum() > len(blanks) and not names_a_cost(column.name)
    is_beside = column is not filled[0] and (is_apart or is_unnamed(column))
    return bool(blanks.all() or (is_beside and is_sparse and column.profile.kind is Kind.TEXT))


def is_unnamed(column: Column) -> bool:
    """Whether a column has no name, or the one that pandas or R gives it for that."""
    return UNNAMED.fullmatch(column.name) is not None


def holds_choices(columns: Sequence[Column]) -> bool:
    """Whether several columns are named for a person's choices, and no later one may be a cost."""
    chosen = [at for at, each in enumerate(columns) if names_a_choice(each.name)]
    if len(chosen) < 2 or any(names_a_cost(each.name) for each in columns):
        return False
    return all(each.profile.kind is Kind.TEXT for each in columns[chosen[-1] + 1 :])


def names_a_choice(name: object) -> bool:
    """Whether a column is called something like ``First choice`` or ``pref_2``."""
    return isinstance(name, str) and bool(_CHOICE.search(name) and _ORDINAL.search(name))


def other_than_list(
    filled: list[Column], rest: list[Column], table: Table, slots: int
) -> str | None:
    """What a table that is not a list seems to be, and what to do about it."""
    rows, width = len(table.lines), len(filled)
    if sum(names_a_cost(each.name) for each in filled) == 1 or width < 3:
        return None
    as_list = "if it is a list, set label_columns= and cost_column="
    if table.is_file and table.header_line is None:
        as_list = "if it is a list, set file_format=triples" if width == 4 else as_list
        as_table = "if it is the pair table of one set, set size=; " * (rows == width)
        advice = (
            f"it holds only numbers, {rows} rows of {width}. If it is a cube, its size line is "
            "missing: put its size, or its three sizes, on a line above, or save it as .npy; "
            f"{as_table}{as_list}"
        )
        return advice if _is_block(filled, rest, rows, slots) else None
    if _is_pair_table(filled, table, slots):
        if not table.is_file:
            return (
                "the table is read as a list, but looks like one of pair costs, which is for "
                "Problem.from_pairwise; if it is a list, name its column of costs 'cost'"
            )
        return (
            "it looks like one table of pair costs. For two sets, its rows and its columns, set "
            "file_format=pairs; for teams from one set, set size=; for more sets, put a table for "
            f"each pair of sets in a folder; {POINTS}; {as_list}"
        )
    if slots == 3 and _is_wide(rest, table):
        if rows > FEW and never_returns(rest[0], table):
            return f"the columns {listed(rest[2:])} hold numbers, but none is named cost; {POINTS}"
        return (
            f"it is a wide table, with a column of costs for each of {listed(rest[2:])}; save it "
            "with one row for each triple (pandas's melt), or if only one of them holds costs, "
            "name that one cost"
        )
    return None


def could_all_be_costs(columns: Sequence[Profile]) -> bool:
    """Whether columns look like those of an array of costs, not like numbered items and a cost."""
    if any(each.kind is Kind.TEXT for each in columns):
        return False
    amounts = sum(each.kind is not Kind.WHOLE for each in columns)
    are_indices = all(each.is_index for each in columns[:-1])
    return amounts > 1 or (not amounts and not are_indices and are_alike(columns))


def shares_a_scale(columns: Sequence[Column], table: Table) -> bool:
    """Whether each row has a name of its own, and then marks on one short scale, as ranks are."""
    first, *others = (each.profile for each in columns)
    if first.kind is not Kind.TEXT or any(each.kind is not Kind.WHOLE for each in others):
        return False
    scale = max(each.most for each in others) - min(each.least for each in others) + 1
    return never_returns(columns[0], table) and scale <= max(len(table.lines), len(others))


def numbers_rows(column: Column, table: Table) -> bool:
    """Whether a column is the index that pandas or R writes."""
    is_placed = column is table.columns[0] or column.name.lower().startswith("unnamed")
    is_called = is_placed and _ROW_NUMBERS.fullmatch(column.name) is not None
    if not is_called or column.profile.kind is not Kind.WHOLE:
        return False
    # Joined frames repeat their numbers. Were this a set, the others would lack names too.
    others = table.columns[1:]
    is_odd_one = is_unnamed(column) and len(others) > 3 and not any(map(is_unnamed, others))
    return is_odd_one or never_returns(column, table)


def never_returns(column: Column, table: Table) -> bool:
    """Whether each row has a value of its own."""
    return column.profile.variety >= min(len(table.lines), SAMPLE)


def holds_amounts(column: Column, table: Table, least: int = FEW // 2) -> bool:
    """Whether a column has fractions or units, and values that seldom return."""
    profile = column.profile
    is_varied = profile.variety > max(least, min(len(table.lines), 1000) / 3)
    return profile.kind in (Kind.AMOUNT, Kind.MEASURE) and is_varied


def listed(columns: list[Column]) -> str:
    """Name some columns in a message."""
    return ", ".join(map(str, columns[:FEW])) + ", …" * (len(columns) > FEW)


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
    if not never_returns(first, table) or any(each.kind is Kind.TEXT for each in profiles):
        return False
    if len(others) == slots + 1 and numbers_rows(first, table):
        is_list = len(cost_candidates(profiles, len(table.lines))) == 1
        return could_all_be_costs(profiles) and (others[0].name == "0" or not is_list)
    is_ranked = shares_a_scale(filled, table) and (len(others) > slots or _are_orders(others))
    return not first.name or could_all_be_costs(profiles) or is_ranked


def _are_orders(columns: list[Column]) -> bool:
    """Whether the first rows each use the ranks from 1 on once."""
    ranks = {str(rank) for rank in range(1, len(columns) + 1)}
    rows = range(min(len(columns[0].codes), FEW))
    return all({str(each[row]).removesuffix(".0") for each in columns} == ranks for row in rows)


def _is_wide(columns: list[Column], table: Table) -> bool:
    """Whether two columns of labels tell the rows apart, and all the others look like costs."""
    profiles, rows = [each.profile for each in columns[2:]], len(table.lines)
    if len(profiles) < 2 or any(each.kind is Kind.TEXT for each in profiles):
        return False
    one, other = columns[:2]
    if Kind.AMOUNT in (one.profile.kind, other.profile.kind):
        return False
    is_complete = rows == one.variety * other.variety > 3
    are_named = one.profile.kind is other.profile.kind is Kind.TEXT and rows > FEW
    are_amounts = all(holds_amounts(each, table, least=1) for each in columns[2:])
    are_amounts = are_amounts and len({each.kind for each in profiles}) == 1
    are_whole = all(each.kind is Kind.WHOLE for each in profiles) and are_alike(profiles)
    are_costs = are_whole and (is_complete or (are_named and not profiles[0].is_index))
    if not (are_amounts or are_costs):
        return False
    return len(np.unique(one.codes * other.variety + other.codes)) == rows
