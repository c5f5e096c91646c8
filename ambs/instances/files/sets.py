"""Which two sets each pair table joins. Its name may show that, and so may its labels."""

import os
import re
from collections.abc import Hashable, Sequence
from typing import TypeAlias

from ambs.errors import InputError
from ambs.problem.matrices import Matrix

Joins: TypeAlias = list[tuple[Hashable, ...]]
"""For each table, the set of its rows and the set of its columns."""


def arrange(
    tables: Sequence[Matrix], stems: Sequence[str]
) -> tuple[list[tuple[int, ...]], list[object]]:
    """Number the sets of each table, and name them as far as the names of the tables do.

    Names count if the contents bear them out. The contents count by themselves only if they give
    every pair of sets a table, since a mistyped label would otherwise pass for one more set.
    """
    by_content = [joins for joins in (_by_overlap(tables), _by_items(tables)) if _is_sound(joins)]
    spellings = [[table.axes for table in tables], _spelled(stems), _hyphenated(stems)]
    # table-1, table-2 and table-3 spell a star, though they may name no set at all.
    by_name = [
        joins
        for joins in filter(_is_sound, spellings)
        if not _is_star(joins) or _numbered(joins) in map(_numbered, by_content)
    ]
    candidates = [
        *(joins for joins in by_name if _is_borne_out(joins, tables)),
        *(joins for joins in by_content if not missing_pairs(joins) or len(tables) == 2),
        *by_name,
    ]
    if len(tables) == 1:
        candidates.append([(0, 1)])
    if not candidates:
        raise _unclear(tables)
    numbered = _numbered(candidates[0])
    return numbered, next((names for each in by_name if (names := _names(numbered, each))), [])


def missing_pairs(joins: Sequence[tuple[Hashable, ...]]) -> int:
    """How many pairs of sets have no table."""
    count = len({each for pair in joins for each in pair})
    return count * (count - 1) // 2 - len(joins)


def _numbered(joins: Joins) -> list[tuple[int, ...]]:
    number: dict[Hashable, int] = {}
    return [tuple(number.setdefault(each, len(number)) for each in pair) for pair in joins]


def _is_sound(joins: Joins) -> bool:
    """Whether each table joins two sets, no two join the same, and all hang together."""
    pairs = {frozenset(pair) for pair in joins if len(set(pair) - {None}) == len(pair) == 2}
    return len(pairs) == len(joins) > 0 and len(set(_groups(list(pairs)))) == 1


def _is_star(joins: Joins) -> bool:
    return len(joins) > 1 and bool(set.intersection(*map(set, joins)))


def _groups(members: Sequence[frozenset[Hashable]]) -> list[int]:
    """A number for each collection, the same for those that are linked by shared members."""
    group = list(range(len(members)))
    for at, each in enumerate(members):
        linked = {group[other] for other in range(at) if not each.isdisjoint(members[other])}
        group = [at if old in linked else old for old in group]
    return group


def _by_overlap(tables: Sequence[Matrix]) -> Joins:
    if not all(table.labels for table in tables):
        return []
    groups = _groups([frozenset(side) for table in tables for side in table.labels or ()])
    return list(zip(groups[::2], groups[1::2], strict=True))


def _by_items(tables: Sequence[Matrix]) -> Joins:
    """By their labels, where sets share some; by their numbers of items, where there are none."""
    if any(table.is_partial for table in tables):
        return []
    if all(table.labels for table in tables):
        return [tuple(map(frozenset, table.labels or ())) for table in tables]
    return [table.costs.shape for table in tables]


def _is_borne_out(joins: Joins, tables: Sequence[Matrix]) -> bool:
    """Whether the tables that are said to share a set agree on its items."""
    first: dict[Hashable, tuple[Matrix, int]] = {}
    for pair, table in zip(joins, tables, strict=True):
        for side, name in enumerate(pair):
            other, other_side = first.setdefault(name, (table, side))
            if table.labels and other.labels:
                ours, theirs = set(table.labels[side]), set(other.labels[other_side])
                agree = (
                    bool(ours & theirs) if table.is_partial or other.is_partial else ours == theirs
                )
            else:
                agree = table.costs.shape[side] == other.costs.shape[other_side]
            if not agree:
                return False
    return True


def _names(numbered: list[tuple[int, ...]], spelled: Joins) -> list[object]:
    """The name of each set, also where the labels showed that a table is transposed."""
    if _numbered(spelled) == numbered:
        return list(dict.fromkeys(name for pair in spelled for name in pair))
    shared = [
        set.intersection(
            *(set(own) for pair, own in zip(numbered, spelled, strict=True) if at in pair)
        )
        for at in range(max(map(max, numbered)) + 1)
    ]
    return [each.pop() for each in shared] if all(len(each) == 1 for each in shared) else []


def _spelled(stems: Sequence[str]) -> Joins:
    """The two sets that each name spells, as ``ab``, ``cost_12`` or ``crew_to_day`` do."""
    words = [re.findall(r"[^\W_]+", stem.lower()) for stem in stems]
    if len(stems) > 1:
        words = [[word for word in own if not all(word in each for each in words)] for own in words]
    if all(len(own) == 1 for own in words):
        singles = [own[0] for own in words]
        longest = max(map(len, singles))
        if longest == 2 or len(os.path.commonprefix(singles)) >= longest - 2 > 0 < len(stems) - 1:  # noqa: RUF071
            return [tuple(single[-2:]) for single in singles]
    return list(map(tuple, words)) if len(stems) > 1 else []


def _hyphenated(stems: Sequence[str]) -> Joins:
    return [tuple(part.strip() for part in stem.lower().split("-")) for stem in stems]


def _unclear(tables: Sequence[Matrix]) -> InputError:
    slices = (
        "the tables are all alike: if there is one sheet or file for each slice of a cube, save "
        "them as one list with a row for each triple, or as .npy; if they are pair tables, "
    )
    are_alike = len({(repr(table.labels), table.costs.shape) for table in tables}) == 1
    return InputError(
        f"{slices * are_alike}neither the labels nor the names show which is which: name the files "
        "ij, ik and jk, or as in crew-day, after their rows and then their columns"
    )
