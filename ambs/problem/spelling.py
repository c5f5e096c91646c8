"""Labels that differ so little that they may be meant as one."""

import unicodedata
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ambs.problem.doubts import warn
from ambs.problem.labels import Coded, coded


def checked(column: Coded, place: Callable[[int], str], where: str) -> Coded:
    """Join labels that differ only in the spaces around them. `place` names a row."""
    labels = column.labels
    if not have_twins(labels):
        return column

    def place_of(at: int) -> str:
        return place(int(np.argmax(column.codes == at)))

    bare = coded([_bare(label) for label in labels], where)
    is_shared = (np.bincount(bare.codes) > 1)[bare.codes]
    joined = [_bare(label) if is_shared[at] else label for at, label in enumerate(labels)]
    for at in np.flatnonzero(is_shared).tolist():
        if labels[at] != joined[at]:
            warn(f"{place_of(at)}: {labels[at]!a} in {where} is read as {joined[at]!r}")
            break
    warn_of_twins(joined, place_of, where)
    merged = coded(joined, where)
    return Coded(merged.labels, merged.codes[column.codes])


def warn_of_twins(labels: Sequence[Hashable], place: Callable[[int], str], where: str) -> None:
    """Tell of two labels that differ only in case, spaces, a last full stop, or type."""
    seen: dict[str, Hashable] = {}
    for at, label in enumerate(labels if have_twins(labels) else ()):
        twin = seen.setdefault(folded(label), label)
        if repr(twin) != repr(label):
            warn(f"{place(at)}: {label!r} and {twin!r} in {where} count as different items")
            return


def folded(label: Hashable) -> str:
    """What twins have in common."""
    text = str(label)
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    return text.strip().casefold().rstrip(".")


def have_twins(labels: Sequence[Hashable]) -> bool:
    """Whether any two of some different labels are twins."""
    has_text = any(issubclass(kind, str) for kind in set(map(type, labels)))
    return has_text and len(set(map(folded, labels))) < len(labels)


def _bare(label: Hashable) -> Hashable:
    return unicodedata.normalize("NFC", label).strip() if isinstance(label, str) else label
