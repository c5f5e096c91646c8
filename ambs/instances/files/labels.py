"""The checks on labels that were read from cells."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from ambs.errors import InputError
from ambs.instances.files.cells import fault_in
from ambs.instances.files.column import Column, Numbered
from ambs.instances.files.doubts import warn
from ambs.instances.files.table import Table
from ambs.problem.labels import Coded, coded

_PLAIN = re.compile(r"[-\w :/]*", re.ASCII)
_WHOLE_AS_FLOAT = re.compile(r"-?(0|[1-9]\d{0,14})[.,]0+|-?\d\.\d{6,}e[+-]\d\d")


def of_column(column: Column, table: Table, may_sort: bool = False) -> Coded:
    """A column's checked labels, as they first appear unless they `may_sort`."""
    if may_sort and isinstance(column, Numbered):
        return column.as_labels()
    if _are_plain(column.texts):
        return Coded(column.texts, column.codes)
    texts = checked(column.texts, lambda at: table.place(column.first_row(at)), f"column {column}")
    merged = coded(texts, str(column))
    return Coded(merged.labels, merged.codes[column.codes])


def checked(cells: Sequence[str], place: Callable[[int], str], where: str) -> list[str]:
    """Refuse a cell that is no label, and spell each whole number in one way."""
    for at, cell in enumerate(cells):
        if not cell:
            raise InputError(f"{place(at)}: the label in {where} is missing")
        if fault := fault_in(cell):
            raise InputError(f"{place(at)}: {fault}")
    texts = _whole_numbers_merged(list(map(str, cells)), place)
    hashed = [at for at, text in enumerate(texts) if text[0] == "#"]
    if 0 < len(hashed) < len(texts):
        warn(
            f"{place(hashed[0])}: {texts[hashed[0]]!r} is read as a label; to leave its row out "
            "of a text file, put a space after the #"
        )
    seen: dict[str, str] = {}
    for at, label in enumerate(texts):
        if (twin := seen.setdefault(_folded(label), label)) != label:
            warn(f"{place(at)}: {label!r} and {twin!r} in {where} count as different items")
            break
    return texts


def _are_plain(texts: list[str]) -> bool:
    """A quick test, for long lists, that different cells would pass every check as they are."""
    joined = "".join(texts)
    if not (all(texts) and {*map(type, texts)} == {str} and _PLAIN.fullmatch(joined)):
        return False
    return joined == joined.lower() or len({*map(str.lower, texts)}) == len(texts)


def _folded(label: str) -> str:
    return (
        (label if label.isascii() else unicodedata.normalize("NFKC", label)).casefold().rstrip(".")
    )


def _whole_numbers_merged(texts: list[str], place: Callable[[int], str]) -> list[str]:
    """``1.0`` beside ``1`` is 1, and so is the ``1.000000000000000000e+00`` of `numpy.savetxt`."""
    known, merged, twins = set(texts), list(texts), []
    for at, text in enumerate(texts):
        if (
            _WHOLE_AS_FLOAT.fullmatch(text)
            and (value := float(text.replace(",", "."))).is_integer()
        ):
            if str(int(value)) in known:
                twins.append(at)
            if str(int(value)) in known or "e" in text:
                merged[at] = str(int(value))
    for at in twins[:1]:
        warn(f"{place(at)}: {texts[at]!r} and {merged[at]!r} are read as the same item")
    return merged
