"""A table of an answer, as every format takes it."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Table:
    """Rows of plain values. None is an empty cell."""

    header: tuple[str, ...]
    rows: list[tuple[Any, ...]]


def of_frame(frame: "pd.DataFrame") -> Table:
    """A frame's columns, without its index."""
    columns = [
        [
            None if is_missing else _plain(cell)
            for cell, is_missing in zip(column.tolist(), column.isna(), strict=True)
        ]
        for _, column in frame.items()
    ]
    return Table(tuple(map(str, frame.columns)), list(zip(*columns, strict=True)))


def free_name(name: str, taken: Iterable[str]) -> str:
    """`name`, or else the first of ``name_2``, ``name_3``, ... that no column has, in any case."""
    used = {each.strip().casefold() for each in taken}
    names = itertools.chain([name], (f"{name}_{count}" for count in itertools.count(2)))
    return next(each for each in names if each not in used)


def _plain(cell: Any) -> Any:
    return cell.item() if isinstance(cell, np.number | np.bool_) else cell
