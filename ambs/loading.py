"""`load`."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import BinaryIO

from ambs import instances
from ambs.instances import Instance
from ambs.instances.files.options import Options
from ambs.signatures import plain_signature


@plain_signature
def load(
    source: str | os.PathLike[str] | BinaryIO,
    *,
    file_format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    cost_column: str | int | None = None,
    label_columns: Sequence[str | int] | None = None,
    size: int | None = None,
    teams: int | None = None,
    directions: str | None = None,
    one_set: bool = False,
    dummy: Hashable | None = None,
    group: str | int | None = None,
    on: str | int | Sequence[str | int] | None = None,
    label: str | int | None = None,
    exact: str | int | Sequence[str | int] | None = None,
    max_distance: float | None = None,
    metric: str | None = None,
    caliper: Mapping[str | int, float] | None = None,
    threshold: float | None = None,
    drop_incomplete: bool = False,
) -> Instance:
    """Load a benchmark instance, a generated instance, a file or a folder of pair tables.

    A file's format is told from its content, and the problem's `reading` says what was read.
    Where the content leaves a choice, the error names the option that settles it. An option that
    does not apply to the file is an error.

    Parameters
    ----------
    source
        A name such as ``bs_26_1``, ``3DA99N1`` or ``uniform_n30_s1_0to999``; a path; or a file
        that is open in binary mode.
    file_format
        ``triples`` for a list, ``pairs`` for pair tables, or the format of a cube: ``plain``,
        ``sizes``, ``aap``, ``grundel`` or ``crama_spieksma``.
    encoding
        Such as ``cp1251``.
    separator
        ``,``, ``;``, ``|``, ``tab`` or ``space``.
    decimal
        ``.`` or ``,``.
    header
        The line of a table's header, counted from 1; 0 if it has none.
    sheet
        The name of a workbook's sheet, or of an array in a .npz or .mat file.
    cost_column, label_columns
        One column, and one for each set: by name or by number, counted from 1.
    size, teams
        Make teams of this size, or put everybody in one of this many teams. The file is one
        square table, one list of pairs or a table of points.
    directions
        ``sum`` or ``mean``, if the two directions of a pair in that table may differ. See
        `Problem.from_pairwise`.
    one_set
        All the columns of a list name items of the same set.
    dummy
        The label in a list, or the index in a cube or an array, that means "no member".
    group, on, label, exact, max_distance, metric, caliper, threshold, drop_incomplete
        Read a table with one row for each item, as `Problem.from_points` does. A row of
        totals or means is no item. `drop_incomplete` leaves out the rows with an empty cell or
        ``NA`` in a column that is read, and says how many.

    Returns
    -------
    Instance
        A `Problem` for `solve`, which also has a `name` and a `checksum`.

    Raises
    ------
    InputError
        The name is unknown, or the file cannot be read.

    Examples
    --------
    >>> import io, ambs
    >>> file = io.BytesIO(b"id,arm,age\\nAda,drug,50\\nBen,placebo,31\\nCy,placebo,52\\n")
    >>> problem = ambs.load(file, group="arm", on="age", label="id")
    >>> ambs.solve(problem).matches
    [('Ada', 'Cy')]
    >>> ambs.load("bs_4_1").shape
    (4, 4, 4)
    """
    options = {name: value for name, value in locals().items() if name != "source"}
    return instances.find(source, Options(**options))
