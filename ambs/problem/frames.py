"""Tables in memory: those of pandas, and through narwhals those of polars, pyarrow and others."""

import itertools
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from ambs.arrays import Array, Flags, Ints
from ambs.errors import InputError
from ambs.problem.columns import Profile, of_values
from ambs.problem.costs import checked_costs
from ambs.problem.labels import Coded, coded
from ambs.problem.table import Column, Table, marks_missing

_FAMILIAR = {"builtins", "numpy", "pandas", "scipy", "xarray", "ambs"}
"""The objects of these libraries need no look by narwhals, which takes time to import."""


def familiar(given: Any) -> Any:
    """Another library's table as a DataFrame, and its column as a list. Anything else as it is."""
    library = type(given).__module__.partition(".")[0]
    if library in _FAMILIAR:
        return given
    import narwhals as nw

    if nw.dependencies.is_pandas_dataframe(given) or nw.dependencies.is_pandas_series(given):
        return given
    if library == "pyarrow" and hasattr(given, "to_pylist") and not hasattr(given, "to_batches"):
        # narwhals knows neither a batch of rows nor a plain array.
        return given.to_pandas() if hasattr(given, "columns") else given.to_pylist()
    found: Any = nw.from_native(given, pass_through=True, allow_series=True)
    if isinstance(found, nw.Series):
        return found.to_list()
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    if not isinstance(found, nw.DataFrame):
        return given
    if not found.implementation.is_polars():
        return found.to_pandas()
    import pandas as pd

    # The conversion of polars itself would need pyarrow.
    return pd.DataFrame({name: _values(found[name]) for name in found.columns})


def _values(series: Any) -> Any:
    is_plain = series.dtype.is_float() or (series.dtype.is_integer() and not series.null_count())
    return series.to_numpy() if is_plain else np.fromiter(series.to_list(), object, len(series))


def table_of(names: Sequence[Any], columns: Sequence[Any]) -> Table:
    """The table of some lists, arrays or Series of one length."""
    held: list[Column] = list(map(Held, columns, names, itertools.count(1)))
    return Table(held, np.arange(len(columns[0]) if columns else 0))


def levels(index: Any) -> list[Any]:
    """The columns of a pandas index."""
    return [index.get_level_values(level) for level in range(index.nlevels)]


class Held(Column):
    """A column of a program's own values, among which text is never a number."""

    _no_labels: InputError | None = None

    def __init__(self, cells: Any, key: Any, number: int) -> None:
        self._cells, self._key, self.number = cells, key, number
        self.name = key.strip() if isinstance(key, str) else ""
        dtype = getattr(cells, "dtype", None)
        self._kind = dtype.kind if isinstance(dtype, np.dtype) else "O"
        if self._kind in "biuf" and hasattr(cells, "to_numpy"):
            self._cells = cells.to_numpy()

    @cached_property
    def _coded(self) -> Coded:  # type: ignore[override]
        """Plain Python values, but for NumPy's times, which would turn into numbers."""
        cells = self._cells
        is_times = isinstance(cells, np.ndarray) and self._kind in "mM"
        plain = cells.tolist() if hasattr(cells, "tolist") and not is_times else list(cells)
        try:
            return coded(plain, str(self.key))
        except InputError as error:  # A column of lists is no fault unless it is read as labels.
            self._no_labels = error
            return coded(list(map(repr, plain)), str(self.key))

    @property
    def key(self) -> Any:
        """Its name as it was given, of any type."""
        return self.number - 1 if self._key is None else self._key

    @property
    def words(self) -> Sequence[str]:
        """The different cells that are text."""
        is_numbers = self._kind in "biuf"
        return [] if is_numbers else [cell for cell in self.distinct if isinstance(cell, str)]

    @cached_property
    def profile(self) -> Profile:
        """Its name, and what it mostly holds."""
        return of_values(self.name, self._cells)

    def blanks(self) -> Flags:
        """The rows that are empty."""
        return np.isnan(self._cells) if self._kind in "biuf" else super().blanks()

    def kept(self, rows: Flags) -> Column:
        """The same column with only some rows."""
        cells = self._cells
        rest = cells[rows] if hasattr(cells, "dtype") else list(itertools.compress(cells, rows))
        return Held(rest, self._key, self.number)

    def is_number(self, cell: Any) -> bool:
        """Whether a cell is a real number."""
        return isinstance(cell, Real | Decimal | np.bool_)

    def values(self, lines: Ints) -> Array:
        """The cells as checked numbers."""
        what = self.name or "cost"
        try:
            return checked_costs(self._cells, 1, lambda at: f"the {what} in row {lines[at[0]]}")
        except InputError:
            if self._kind in "OU" and (is_marked := self.rows_where(marks_missing)).any():
                row = int(is_marked.argmax())
                raise InputError(
                    f"the {what} in row {lines[row]} is the text {self[row]!r}; make the column "
                    "numbers, with inf (-inf to maximise) to forbid"
                ) from None
            raise

    def labels(self, table: Table, may_sort: bool = False) -> Coded:
        """The cells as they are."""
        found = self._coded
        if self._no_labels:
            raise self._no_labels
        return found
