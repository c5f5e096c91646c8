"""From cells of text to costs. All the cells together decide what the decimal mark is."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.problem.costs import EXACT, checked_costs


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{digits}|inf|infinity)", re.IGNORECASE | re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_TO_ASCII = _FULL_WIDTH | {0x2212: "-", 0xA0: " ", 0x202F: " ", 0x2019: "'", 0x221E: "inf"}
_SIMPLE = re.compile(r"[0-9eE+\-.]*")


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    cell = _plain(cell)
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def parse(
    cells: Sequence[str], line_of: Callable[[int], int], decimal: str | None, usual: str = "."
) -> Array:
    """Read costs, keeping whole numbers exact.

    Parameters
    ----------
    line_of
        Gives the line of the cell at a position.
    decimal
        The decimal mark, if the user named it.
    usual
        The mark that goes with the file's separator. Where ``1.234`` or ``1,234`` could be read
        in two ways, this mark is taken as decimal, and the other is refused.
    """
    joined = "".join(cells)
    is_simple = _SIMPLE.fullmatch(joined) and ((decimal or usual) == "." or "." not in joined)
    if is_simple and (costs := _quickly(cells, joined)) is not None:
        return costs
    cells = list(map(_plain, cells))
    table = _TO_PYTHON[_mark(cells, line_of, decimal, usual)]
    values = [_value(cell.translate(table)) for cell in cells]
    for at, value in enumerate(values):
        if math.isinf(value) and "n" not in cells[at].lower():
            raise InputError(f"line {line_of(at)}: the cost {cells[at][:40]} is too large")
    return checked_costs(values, 1)


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_TO_ASCII)


def _quickly(cells: Sequence[str], joined: str) -> Array | None:
    """Convert ordinary numbers in one pass; None if any needs a closer look."""
    kind = float if any(sign in joined for sign in ".eE") else int
    try:
        costs: Array = np.fromiter(map(kind, cells), kind, len(cells))
    except (ValueError, OverflowError):
        return None
    return costs if kind is int or np.abs(costs).max() < EXACT else None


def _mark(cells: list[str], line_of: Callable[[int], int], decimal: str | None, usual: str) -> str:
    first_misfit = {
        mark: next((at for at, cell in enumerate(cells) if not pattern.fullmatch(cell)), None)
        for mark, pattern in _PATTERNS.items()
        if decimal in (None, mark)
    }
    fitting = [mark for mark, at in first_misfit.items() if at is None]
    if not fitting:
        at = next((at for at, cell in enumerate(cells) if not is_number(cell)), None)
        if at is None:
            at = max(at for at in first_misfit.values() if at is not None)
            cause = f"the cost {cells[at]!r} does not have the decimal mark of the others"
        elif cells[at]:
            cause = f"the cost {cells[at][:40]!r} is not a number"
        else:
            cause = "a cost is missing; write inf (-inf to maximise) to forbid"
        raise InputError(f"line {line_of(at)}: {cause}")
    if len(fitting) == 1:
        return fitting[0]
    other = "," if usual == "." else "."
    for at in (at for at, cell in enumerate(cells) if other in cell):
        raise InputError(
            f"line {line_of(at)}: in {cells[at]}, the '{other}' may mark decimals or thousands; "
            "set decimal=. or decimal=,"
        )
    return usual


def _value(cell: str) -> float:
    number = float(cell)
    return int(cell) if len(cell) < 300 and cell.lstrip("+-").isdecimal() else number
