"""From cells of text to costs. All the cells together decide what the decimal mark is."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array, Floats
from ambs.instances.files.cells import Fault, Numeral
from ambs.problem.costs import EXACT, checked_costs
from ambs.problem.doubts import RowError, warn
from ambs.problem.table import lacks_number


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{digits}|inf|infinity)", re.IGNORECASE | re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_TO_ASCII = _FULL_WIDTH | {0x2212: "-", 0xA0: " ", 0x202F: " ", 0x2019: "'", 0x221E: "inf"}
_SIMPLE = re.compile(r"[0-9eE+\-.]*")
_UNIT = r"[A-Z]{0,2}[$¢£¤¥₠-₿]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|SEK|NOK|DKK|PLN|INR|kr\.?|zł|Kč|%"
_WITH_UNIT = re.compile(rf"([-+(]?)(?:({_UNIT}) ?([-+(]?[\d.,].*?)|([\d.,].*?) ?({_UNIT}))\)?")
_DURATION = re.compile(r"(\d+ days?,? )?-?\d+:\d\d(:\d\d)?([.,]\d+)?|(\d+ ?[dhms][a-z]* ?){2,4}")
_WITH_OTHER_UNIT = re.compile(r"[-+]?\d+([.,]\d+)? ?([^\W\d]{2}|[a-z]\b|°)[^\d]{0,8}")
_ERROR = re.compile(r"#[a-z/0]+[!?]", re.IGNORECASE)
_SHOWING = 200
"""So many cells of a column may show the decimal mark of other columns."""

_LONGEST = 400
"""No double needs more signs, and no pattern then takes long."""

FORBID = "write inf (-inf to maximise) to forbid"


class Marks(NamedTuple):
    """What is known of the decimal mark before the numbers are seen.

    Where ``1.234`` or ``1,234`` could be read in two ways, the `usual` mark of the file's
    separator is taken as decimal, with a warning unless it `is_sure`. The other is refused.
    """

    given: str | None = None
    usual: str = "."
    is_sure: bool = True
    cure: str = "set decimal=. or decimal=,"


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    cell = _plain(cell)
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def is_measure(cell: str) -> bool:
    """Whether a cell is a number with a unit, or a duration."""
    return _has_form(cell, _WITH_UNIT, _DURATION, _WITH_OTHER_UNIT)


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, a price, a percentage or a duration, as no column's name is."""
    return is_number(cell) or _has_form(cell, _WITH_UNIT, _DURATION)


def is_amount(cell: str) -> bool:
    """Whether a cell is a number, a price or a percentage."""
    return is_number(cell) or _has_form(cell, _WITH_UNIT)


def is_no_value(cell: str) -> bool:
    """Whether a cell is one of the marks that people and programs put where there is no value."""
    return lacks_number(cell) or isinstance(cell, Fault) or bool(_ERROR.fullmatch(cell))


def rough_value(cell: str) -> float:
    """A cell's value, to judge its column by; NaN if it has none."""
    try:
        return float(cell)
    except ValueError:
        cell = _plain(cell)
        marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        return float(cell.translate(_TO_PYTHON[marks[-1]])) if marks else math.nan


def rough_values(cells: Sequence[str]) -> Floats:
    """The `rough_value` of each cell."""
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return np.fromiter(map(rough_value, cells), float, len(cells))


def shown_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark that numbers leave no doubt of; "." if they have none."""
    fitting = [mark for mark, form in _PATTERNS.items() if all(map(form.fullmatch, cells))]
    return fitting[0] if len(fitting) == 1 or all(map(str.isdecimal, cells)) else None


def shared_mark(columns: Iterable[Sequence[str]]) -> str | None:
    """The decimal mark that the written numbers of some columns leave no doubt of."""
    cells = (cell for each in columns for cell in each[:_SHOWING] if not isinstance(cell, Numeral))
    bare = [_split_unit(_plain(cell))[0] for cell in cells if not cell.isdecimal()]
    marked = list(filter(is_number, bare))
    return shown_mark(marked) if marked else None


def unit_of(cells: Sequence[str]) -> str:
    """The currency or percent sign of the first finite number that is written as text."""
    written = (
        cell for cell in cells if not isinstance(cell, Numeral) and "inf" not in cell.lower()
    )
    return _split_unit(_plain(next(written, "")))[1]


def parse(
    cells: Sequence[str], line_of: Callable[[int], int], marks: Marks, column: str = ""
) -> Array:
    """Read numbers, keeping whole ones exact. `line_of` gives the line of a position."""
    joined = "".join(cells)
    is_clear = "." not in joined or (marks.given or marks.usual) == "."
    if is_clear and _SIMPLE.fullmatch(joined) and (costs := _quickly(cells, joined)) is not None:
        _weigh_grouping(cells, line_of, marks)
        return costs
    places = [at for at, cell in enumerate(cells) if not isinstance(cell, Numeral)]
    written = [cells[at] for at in places]

    def line(at: int) -> int:
        return line_of(places[at])

    bare = _without_unit(written, line, has_numerals=len(places) < len(cells))
    for at in (at for at, cell in enumerate(bare) if not is_number(cell)):
        raise RowError(f"line {line(at)}: {why_no_number(written[at], column)}")
    table = _TO_PYTHON[_mark(bare, line, marks)]
    spelled = list(cells)
    for at, cell in zip(places, bare, strict=True):
        spelled[at] = cell.translate(table)
    values = list(map(_value, spelled))
    for at, value in enumerate(values):
        if math.isinf(value) and "n" not in spelled[at].lower():
            raise RowError(f"line {line_of(at)}: the cost {cells[at][:40]} is too large")
    return checked_costs(values, 1)


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_TO_ASCII)


def _has_form(cell: str, *forms: re.Pattern[str]) -> bool:
    return len(cell) < _LONGEST and any(form.fullmatch(_plain(cell)) for form in forms)


def _quickly(cells: Sequence[str], joined: str) -> Array | None:
    """Convert ordinary numbers in one pass; None if any needs a closer look."""
    kind = float if any(sign in joined for sign in ".eE") else int
    try:
        costs: Array = np.fromiter(map(kind, cells), kind, len(cells))
    except (ValueError, OverflowError):
        return None
    return costs if kind is int or np.abs(costs).max() < EXACT else None


def _split_unit(cell: str) -> tuple[str, str]:
    """The number and its unit. Accountants put a negative amount in brackets."""
    found = _WITH_UNIT.fullmatch(cell) if len(cell) < _LONGEST else None
    if not found or cell.count("(") != cell.count(")"):
        return cell, ""
    return (found[1] + (found[3] or found[4])).replace("(", "-"), found[2] or found[5]


def _without_unit(cells: list[str], line: Callable[[int], int], has_numerals: bool) -> list[str]:
    """Take off a unit that all the finite numbers share. A workbook stores 41% as 0.41."""
    split = [_split_unit(_plain(cell)) for cell in cells]
    finite = [
        at for at, (bare, _) in enumerate(split) if is_number(bare) and bare[-1] not in "fFyY"
    ]
    for at in finite:
        if split[at][1] != split[finite[0]][1] or (has_numerals and split[at][1] == "%"):
            other = "the numeric cells" if at == finite[0] else repr(cells[finite[0]])
            raise RowError(
                f"line {line(at)}: the cost {cells[at]!r} does not have the unit of {other}; "
                "give all the costs in one unit"
            )
    return [bare for bare, _ in split]


def why_no_number(cell: str, column: str = "") -> str:
    """The cause and the cure, for a cell among costs."""
    where = f" in column {column}" if column else ""
    if isinstance(cell, Fault):
        return cell
    if not cell:
        return f"a cost is missing{where}; {FORBID}"
    if _DURATION.fullmatch(cell):
        cure = "write durations (h:mm) as plain numbers, such as minutes"
    else:
        cure = "write it without its unit" if is_measure(cell) else FORBID
    return f"the cost {cell[:40]!r} is not a number{where}; {cure}"


def _mark(cells: list[str], line: Callable[[int], int], marks: Marks) -> str:
    first_misfit = {
        mark: next((at for at, cell in enumerate(cells) if not pattern.fullmatch(cell)), None)
        for mark, pattern in _PATTERNS.items()
        if marks.given in (None, mark)
    }
    fitting = [mark for mark, at in first_misfit.items() if at is None]
    if not fitting:
        at = max(at for at in first_misfit.values() if at is not None)
        raise RowError(
            f"line {line(at)}: the cost {cells[at]!r} does not have the decimal mark of the others"
        )
    if len(fitting) == 1:
        return fitting[0]
    other = "," if marks.usual == "." else "."
    for at in (at for at, cell in enumerate(cells) if other in cell):
        raise RowError(
            f"line {line(at)}: in {cells[at]}, the '{other}' may mark decimals or thousands; "
            + marks.cure
        )
    _weigh_grouping(cells, line, marks)
    return marks.usual


def _weigh_grouping(cells: Sequence[str], line: Callable[[int], int], marks: Marks) -> None:
    """Warn if every number would also do with the usual mark between its thousands."""
    other = "," if marks.usual == "." else "."
    if marks.given or marks.is_sure or not all(map(_PATTERNS[other].fullmatch, cells)):
        return
    for at, cell in enumerate(cells):
        if marks.usual in cell and not isinstance(cell, Numeral):
            warn(
                f"line {line(at)}: in {cell}, the '{marks.usual}' is read as a decimal mark; "
                f"if it marks thousands, set decimal={other}"
            )
            return


def _value(cell: str) -> float:
    number = float(cell)
    return int(cell) if len(cell) < 300 and cell.lstrip("+-").isdecimal() else number
