"""Lines that start with ``#``: comments, rows that are commented out, or labels such as ``#1``."""

import csv
import re

from ambs.instances.files import numbers
from ambs.problem.doubts import warn

_HASHED = re.compile(r"(?m)^[ \t]*#.*")
_AFTER_A_ROW = re.compile(r'(?m)(?<=\d) +# [^,;|\t"\n]*$')


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def strip(text: str, separator: str) -> tuple[str, list[tuple[int, str]]]:
    """Blank the comments. Also give those near the top, with their lines and without the ``#``.

    A ``#`` line that is shaped like a row is a row commented out if a space follows the sign, or
    if its label is that of other rows. Otherwise the sign is part of the label.
    """
    if "#" not in text:
        return text, []
    live = _HASHED.sub("", text)
    sample = [split(line, separator) for line in live[:100_000].split("\n") if line.strip()]
    shapes = {shape for cells in sample[:100] if any(shape := _shape(cells))}
    labels = {cells[0].strip() for cells in sample if cells}
    are_numbered = bool(shapes) and all(shape[0] for shape in shapes)
    above, skipped = [], []

    def replacement(found: re.Match[str]) -> str:
        rest = found[0].lstrip().lstrip("#")
        cells = split(rest, separator)
        if separator != " " and rest.startswith(separator):  # A column is called "#".
            return found[0]
        is_label = any(_shape(split(found[0], separator))[1:])
        if not shapes and is_label and len(cells) > 1:
            return found[0]
        if _shape(cells) in shapes:
            if not (rest[0] == " " or are_numbered or cells[0].strip() in labels):
                return found[0]
            skipped.append(found.start())
        elif is_label and rest[0] != " " and len(cells) in map(len, shapes):
            return found[0]
        if found.start() < 10_000:
            above.append((text.count("\n", 0, found.start()) + 1, rest))
        return ""

    stripped = _HASHED.sub(replacement, text)
    if skipped:
        line, more = text.count("\n", 0, skipped[0]) + 1, len(skipped) - 1
        warn(
            f"line {line}{f' and {more} more' * bool(more)}: a row that starts with # is skipped "
            "as a comment; if the # is part of its label, put the label in quotation marks"
        )
    return _AFTER_A_ROW.sub("", stripped) if " # " in stripped else stripped, above


def _shape(cells: list[str]) -> tuple[bool, ...]:
    """Which of a row's cells are numbers."""
    return tuple(numbers.is_quantity(cell.strip()) for cell in cells if cell.strip())
