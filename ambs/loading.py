"""`load`."""

import os
from collections.abc import Sequence

from ambs import instances
from ambs.instances import Instance
from ambs.instances.files.options import Options


def load(
    source: str | os.PathLike[str],
    *,
    file_format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    cost_column: str | int | None = None,
    label_columns: Sequence[str | int] | None = None,
) -> Instance:
    """Load a benchmark instance, a generated instance, a file or a folder of pairwise tables.

    A file's format is told from its content. Where that is ambiguous, the error names the
    option that settles it.

    Parameters
    ----------
    source
        A name such as ``bs_26_1``, ``3DA99N1`` or ``uniform_n30_s1_0to999``, or a path.
    file_format
        For a text file: ``aap``, ``grundel``, ``crama_spieksma``, ``plain`` or ``triples``.
    encoding
        Such as ``cp1251``.
    separator
        ``,``, ``;``, ``|``, ``tab`` or ``space``.
    decimal
        ``.`` or ``,``.
    header
        The line of a table's header, counted from 1; 0 if it has none.
    sheet
        The name of a workbook's sheet.
    cost_column, label_columns
        One column and three, by name or by number, counted from 1.

    Raises
    ------
    InputError
        The name is unknown, or the file cannot be read.
    """
    options = Options(
        file_format, encoding, separator, decimal, header, sheet, cost_column, label_columns
    )
    return instances.find(source, options)
