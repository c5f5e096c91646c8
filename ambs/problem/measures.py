"""A column of numbers that are not costs, so that one may be missing but none forbids anything."""

import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np

from ambs.arrays import Floats
from ambs.errors import InputError
from ambs.problem.table import Column, Table, lacks_number

_TRUE, _FALSE = ("true", "wahr", "vrai", "verdadero"), ("false", "falsch", "faux", "falso")
"""A spreadsheet saves truth values in its own language."""

_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf")
_TIME = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d+:\d\d.*")
_TIMES = datetime.date | datetime.time | datetime.timedelta | np.datetime64 | np.timedelta64


def of_column(column: Column, table: Table, for_text: str) -> Floats:
    """The numbers, with NaN for each that is missing. `for_text` is the remedy for other cells.

    Float32 stays, since it tells how exact the numbers are.
    """
    with suppress(InputError):
        values = column.values(table.lines)
        return values if values.dtype == np.float32 else values.astype(float)
    is_given = ~column.rows_where(lacks_number)
    given = table._replace(columns=[column]).kept(is_given)
    (rest,) = given.columns
    if all(map(rest.is_number, rest.distinct)):
        found = rest.values(given.lines)
    else:
        spelled = [_spelled(rest, at, given, for_text) for at in range(rest.variety)]
        found = np.array(spelled)[rest.codes]
    values = np.full(len(is_given), np.nan, np.float32 if found.dtype == np.float32 else float)
    values[is_given] = found
    return values


def _spelled(column: Column, at: int, table: Table, for_text: str) -> float:
    """A truth value, or a number that its neighbours have turned into text."""
    text = str(column.distinct[at]).strip().lower()
    if text in _TRUE or text in _FALSE:
        return float(text in _TRUE)
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    odd = (each for each in range(at, column.variety) if _is_odd(column, each))
    at = next(odd, at)
    cell: Any = column.distinct[at]
    if isinstance(cell, _TIMES) or _TIME.fullmatch(str(cell)):
        for_text = "give dates and times as numbers, such as the days since the first"
    elif 2 * sum(map(column.is_number, column.distinct)) > column.variety:
        for_text = "write it as a plain number, or leave the cell empty"
    cause = column.fault_in(cell) or f"the column {column} needs a number, not {cell!r}; {for_text}"
    raise table.error(column.first_row(at), cause)


def _is_odd(column: Column, at: int) -> bool:
    return not column.is_number(column.distinct[at])
