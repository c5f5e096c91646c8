"""Which columns of a list hold its labels and which its cost."""

import math
import re
from collections.abc import Iterable

from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.options import OF_COLUMNS, Options
from ambs.problem import layouts
from ambs.problem.columns import (
    FEW,
    Kind,
    Profile,
    are_alike,
    cost_candidates,
    names_a_cost,
)
from ambs.problem.doubts import warn
from ambs.problem.table import Column, Table

_FRACTION = re.compile(r"(?<![\w.,])\d+[.,]\d+(?![\d.,])")


def choose(table: Table, options: Options, slots: int) -> tuple[list[Column], Column]:
    """The `slots` columns of labels, and the column of costs."""
    labels = [table.column(key) for key in options.label_columns or ()]
    filled = [each for each in table.columns if each.name or not each.blanks().all()]
    rest = [each for each in filled if each not in labels]
    if len(filled) > slots + 1:
        rest = [each for each in rest if not layouts.is_an_aside(each, table, filled)]
    if options.cost_column is None:
        check_has_costs(filled)
    is_told = bool(options.given("file_format", *OF_COLUMNS))
    if not is_told and (layout := layouts.other_than_list(filled, rest, table, slots)):
        raise InputError(layout)
    if options.cost_column is None:
        cost = _cost(rest, labels, table, options, slots)
    else:
        cost = table.column(options.cost_column)
    labels = labels or [each for each in rest if each is not cost]
    if len(labels) > slots:
        raise InputError(
            f"the columns {layouts.listed(labels)} could all be labels; name one for each set, "
            "and no other, with label_columns=[a,b,c]"
        )
    if len({each.number for each in (*labels, cost)}) <= slots:
        raise InputError(f"the table needs different columns for {slots} labels and for the cost")
    if not options.label_columns:
        if not (is_told or names_a_cost(cost.name)):
            _weigh_cost(labels, cost, table)
        _weigh_labels(labels, cost, table, is_told)
    return labels, cost


def check_has_costs(columns: list[Column]) -> None:
    """Refuse a table of labels alone."""
    if layouts.holds_choices(columns):
        raise InputError(
            f"its columns are choices, and none is a cost; {layouts.BY_RANK}, and set "
            "file_format=pairs; if one is the cost, set cost_column="
        )
    if all(each.profile.kind is Kind.TEXT and _has_only_words(each) for each in columns):
        raise InputError(
            "no column holds numbers. If each row is an allowed tuple, add a column named cost, "
            f"with 0 if all are as good; {layouts.BY_RANK}"
        )


def _has_only_words(column: Column) -> bool:
    return not (
        _may_be_spoilt_costs(column) or any(map(numbers.is_quantity, column.distinct[:FEW]))
    )


def _cost(
    rest: list[Column], labels: list[Column], table: Table, options: Options, slots: int
) -> Column:
    if not rest:
        raise InputError("the table has no column of costs")
    found = [rest[at] for at in cost_candidates([each.profile for each in rest], len(table.lines))]
    is_standard = options.file_format == "triples" and len(rest) + len(labels) == slots + 1
    if len(found) == 1 or (is_standard and not table.header_line and rest[-1] in found):
        return found[-1]
    raise _which_cost(found, rest, table)


def _which_cost(found: list[Column], rest: list[Column], table: Table) -> InputError:
    may_be_points = len(table.lines) > FEW and layouts.never_returns(rest[0], table)
    return InputError(
        f"the columns {layouts.listed(found)} could each be the cost; choose one with cost_column="
        + f"; {layouts.POINTS}" * may_be_points
    )


def _weigh_cost(labels: list[Column], cost: Column, table: Table) -> None:
    """Ask if the cost would pass for labels, and whole numbers at an end of the rows would not."""
    if len(table.lines) == math.prod(each.profile.variety for each in labels):
        return  # Every tuple is there, which is no chance.
    columns = sorted([*labels, cost], key=lambda each: each.number)
    for end in (columns[0], columns[-1]):
        fellows = [each.profile for each in labels if each is not end]
        if end is cost or end.profile.kind is not Kind.WHOLE or _fits(end.profile, fellows):
            continue
        is_kin = _fits(cost.profile, fellows) and len(fellows) > 1
        is_kin = is_kin and all(each.variety == cost.profile.variety for each in fellows)
        if is_kin or (cost.profile.is_scale and cost is not columns[-1]):
            raise _which_cost([each for each in columns if each in (end, cost)], columns, table)


def _fits(column: Profile, fellows: list[Profile]) -> bool:
    """Whether a column and some others number their items in one way."""
    group = [column, *fellows]
    if any(each.kind is not Kind.WHOLE for each in group):
        return False
    indices = [each.is_index for each in group]
    return all(indices) or (not any(indices) and are_alike(group))


def _weigh_labels(labels: list[Column], cost: Column, table: Table, is_told: bool) -> None:
    """Doubt columns that are labels only because another was taken as the cost."""
    confirm = f"if they are labels, set label_columns={_option(labels)}"
    is_guess = not (is_told or names_a_cost(cost.name))
    returns = cost.profile.kind is Kind.WHOLE and 2 * cost.profile.variety <= len(table.lines)
    may_be_items = is_guess and (returns or cost.profile.is_index)
    for column in labels:
        if may_be_items and cost.number < labels[-1].number and _may_be_spoilt_costs(column):
            raise InputError(
                f"the column {column} may be the cost, but holds {column[0]!r}; write costs as "
                f"plain numbers, and {numbers.FORBID}; {confirm}"
            )
        if not layouts.holds_amounts(column, table):
            continue
        doubt = f"the column {column} holds amounts such as {column[0]!r}; {confirm}"
        if is_guess and column.number > cost.number:
            raise InputError(doubt)
        warn(doubt)
    if table.header_line and not labels[0].name and layouts.numbers_rows(labels[0], table):
        raise InputError(f"column 1 holds row numbers, and the rest are too few; {confirm}")
    if is_told or len(table.lines) <= len(labels):
        return
    if is_guess and layouts.shares_a_scale([*labels, cost], table):
        warn(f"it is read as a list; if it is a grid of ratings, set file_format=pairs; {confirm}")
    elif _may_be_people(labels, table, is_guess):
        warn(f"no label of column {labels[0]} returns; {layouts.POINTS}; {confirm}")
    if len(table.lines) <= 2 * FEW:
        return
    varieties = [each.profile.variety for each in labels]
    profiles = [each.profile for each in (*labels, cost)]
    if (
        not table.header_line
        and layouts.could_all_be_costs(profiles)
        and 3 * min(varieties) > len(table.lines)
    ):
        warn(f"the numbers are read as a list, but may be a cube without its size line; {confirm}")


def _may_be_people(labels: list[Column], table: Table, is_guess: bool) -> bool:
    """Whether each row has an item of its own, and the rest look like an arm or like features."""
    others = [each.profile for each in labels[1:]]
    if not layouts.never_returns(labels[0], table):
        return False
    has_arms = len(table.lines) > 2 * FEW and any(each.variety <= FEW for each in others)
    has_features = any(each.kind is not Kind.TEXT and not each.is_index for each in others)
    return has_arms or (is_guess and bool(table.header_line) and has_features)


def _may_be_spoilt_costs(column: Column) -> bool:
    """Whether a column of text is named like a cost, or has fractions, or numbers among words."""
    texts = column.distinct[:100]
    return column.profile.kind is Kind.TEXT and (
        names_a_cost(column.name)
        or all(map(numbers.is_no_value, texts))
        or any(map(_FRACTION.search, texts))
        or len(set(map(numbers.is_number, texts))) > 1
    )


def _option(columns: Iterable[Column]) -> str:
    keys = (
        each.name if re.fullmatch(r"[^\W\d]\w*", each.name) else each.number for each in columns
    )
    return f"[{','.join(map(str, keys))}]"
