"""Pair tables, from the files of a folder, the sheets of a workbook or the arrays of an archive."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import PurePath

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import matrices, sets
from ambs.instances.files.matrices import PairTable
from ambs.instances.files.naming import naming
from ambs.instances.files.options import OF_CELLS, OF_COLUMNS, OF_TEAMS, Options
from ambs.instances.files.page import Page
from ambs.problem import pairwise, square, teams
from ambs.problem.contents import Contents, axis_names, plain_axes
from ambs.problem.doubts import warn
from ambs.problem.matrices import matrix
from ambs.problem.reading import Reading

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".npy")


def read(parts: Mapping[str, Page | Array], options: Options) -> tuple[Contents, Reading]:
    """Read the tables of any number of sets, or with `size` the one table of one set."""
    lone = [*OF_TEAMS, "directions", "one_set"] if len(parts) == 1 and options.makes_teams else []
    options.allow_only("pair tables", "file_format", *lone, *OF_CELLS, *OF_COLUMNS)
    if options.file_format not in (None, "pairs"):
        options.refuse("pair tables", "file_format")
    pages = [part for part in parts.values() if isinstance(part, Page)]
    # Bare tables of three columns and more rows cannot all fit together, nor be square.
    are_long = len(pages) == len(parts) and all(map(matrices.may_be_long, pages))
    are_long = are_long and (len(parts) > 2 or options.makes_teams)
    tables = []
    for name, part in parts.items():
        with naming(name) if len(parts) > 1 else nullcontext():
            tables.append(_table(name, part, options, are_long))
    with _suspecting(tables):
        if options.makes_teams:
            contents = teams.of_matrix(
                tables[0].matrix, options.size, options.directions, options.teams
            )
            return contents, tables[0].reading
        contents = _joined(tables)
    if len(tables) == 1:
        return contents, tables[0].reading
    rows = sum(table.reading.rows or 0 for table in tables)
    shared = {dataclasses.replace(table.reading, rows=rows) for table in tables}
    reading = shared.pop() if len(shared) == 1 else Reading("", rows=rows)
    return contents, dataclasses.replace(reading, format="pair tables", tables=tuple(parts))


def _table(name: str, part: Page | Array, options: Options, is_long: bool) -> PairTable:
    if not isinstance(part, Page):
        checked = matrix("the array", part, one_set=options.makes_teams)
        return PairTable(checked._replace(name=name), Reading("pair table, array", rows=len(part)))
    is_long = is_long or matrices.is_long(part, options)
    try:
        return (matrices.read_long if is_long else matrices.read)(name, part, options)
    except InputError as error:
        if options.makes_teams and is_long and part.head[-1].filled > 3:
            raise type(error)(f"{error}; {square.ROSTER}") from None
        raise


def _joined(tables: Sequence[PairTable]) -> Contents:
    if len(units := {table.unit for table in tables} - {""}) > 1:
        raise InputError(f"the tables have different units, {' and '.join(sorted(units))}")
    given = [table.matrix for table in tables]
    paths = [PurePath(each.name) for each in given]
    stems = [path.stem if path.suffix.lower() in SUFFIXES else path.name for path in paths]
    joins, names = sets.arrange(given, stems)
    axes = axis_names(names) if names else plain_axes(max(map(max, joins)) + 1)
    keyed = {
        (min(s, t), max(s, t)): each if s < t else each.transposed()
        for (s, t), each in zip(joins, given, strict=True)
    }
    contents = pairwise.of_matrices(keyed, axes)
    absent = [(s, t) for t in range(len(axes)) for s in range(t) if (s, t) not in keyed]
    for s, t in absent[:1]:
        more = f" (nor {len(absent) - 1} more pairs of sets)" * (len(absent) > 1)
        warn(f"no table joins {axes[s]} and {axes[t]}{more}, so their pairs add nothing")
    return contents


@contextmanager
def _suspecting(tables: Sequence[PairTable]) -> Iterator[None]:
    """If the tables do not fit together, tell of a table that seemed to lack its row labels."""
    try:
        yield
    except InputError as error:
        suspicions = [table.suspicion for table in tables if table.suspicion]
        raise InputError("; ".join([str(error), *suspicions[:1]])) from None
