"""The time to load a long list, against the time that pandas takes only to parse it."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import ambs
from benchmarks.report import Row

ROWS = 1_000_000


def lists() -> Iterator[Row]:
    """Load a million rows of three kinds."""
    random = np.random.default_rng(0)
    sparse = pd.DataFrame(random.integers(10_000, size=(ROWS, 3)), columns=list("ijk"))
    sparse = sparse.drop_duplicates()
    tables = {
        "every triple of 100 items a side": pd.DataFrame(
            np.ndindex(100, 100, 100), columns=list("ijk")
        ),
        "10,000 numbered items a side": sparse,
        "10,000 named items a side": sparse.apply(lambda items: items.name + items.astype(str)),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "list.csv"
        for what, table in tables.items():
            table.assign(cost=random.random(len(table))).to_csv(path, index=False)
            ours, theirs = (_seconds(partial(read, path)) for read in (ambs.load, pd.read_csv))
            yield Row(
                f"load a CSV of a million rows: {what}",
                f"{ours:.2f} s: {ours / theirs:.1f}× the time",
                f"`pandas.read_csv`: {theirs:.2f} s",
            )


def _seconds(work: Callable[[], object]) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)
