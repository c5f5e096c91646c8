"""The targets of `dual` on long lists of triples, maximised with free unmatched items."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import ambs
from benchmarks.report import Row
from benchmarks.runs import highs, run_apart

TARGET_SIZE = 5_000
SIZES = (TARGET_SIZE, 10 * TARGET_SIZE)
LIMIT = 30.0
TRIPLES_PER_ITEM = 5

_OBJECTIVE: dict[str, Any] = {"maximize": True, "unmatched_cost": 0}


@dataclass(frozen=True)
class TripleList:
    """Makes a problem with `n` items a side and five listed triples for each.

    A random list has uniform items and rewards. In a tracking list, each target has one true
    triple, and the others join items of nearby targets for a reward that is usually lower.
    """

    n: int
    tracking: bool

    def __call__(self) -> ambs.Problem:
        random, n = np.random.default_rng(1), self.n
        count = TRIPLES_PER_ITEM * n
        if self.tracking:
            true = np.repeat(np.arange(n), 3).reshape(n, 3)
            near = random.integers(n, size=(2 * count, 1)) + random.integers(8, size=(2 * count, 3))
            triples = np.concatenate((true, near % n))
            rewards = np.concatenate((random.uniform(0.4, 1, n), random.uniform(0, 0.9, 2 * count)))
        else:
            triples, rewards = random.integers(n, size=(2 * count, 3)), random.random(2 * count)
        table = pd.DataFrame(
            {axis: random.permutation(n)[triples[:, at]] for at, axis in enumerate("ijk")}
        )
        table["cost"] = rewards
        return ambs.Problem.from_triples(table.drop_duplicates(["i", "j", "k"]).head(count))


def lists() -> Iterator[Row]:
    """Cost and memory under a time limit, against HiGHS."""
    for source in (TripleList(n, tracking) for n in SIZES for tracking in (False, True)):
        ours = run_apart(source, "dual", patience=LIMIT + 120, time_limit=LIMIT, **_OBJECTIVE)
        theirs = highs(source, LIMIT, **_OBJECTIVE)
        kind = "tracking" if source.tracking else "random"
        what = f"{kind} list, {source.n:,} items a side, {TRIPLES_PER_ITEM * source.n:,} triples"
        measured = f"{ours}, {ours.peak_megabytes:.0f} MB; HiGHS: {theirs}"
        if source.n == TARGET_SIZE:
            met = ours.peak_megabytes < 1000 and ours.is_no_worse_than(theirs, maximize=True)
            yield Row(what, f"under 1 GB, and no worse than HiGHS at {LIMIT:g} s", measured, met)
        else:
            yield Row(what, "", measured, None)
