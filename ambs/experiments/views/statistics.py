"""Paired statistics, in which each instance is one observation."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

LEVEL = 0.05
FEWEST = 5
"""Below this many instances no one-sided test can reach `LEVEL`."""


class Estimate(NamedTuple):
    """A value with its 95% bootstrap interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.3g} (95% interval {self.low:.3g} to {self.high:.3g})"


def by_instance(runs: pd.DataFrame, measure: str, column: str = "solver") -> pd.DataFrame:
    """The mean over seeds: a row for each instance that has a value in every column."""
    return runs.pivot_table(index="instance", columns=column, values=measure).dropna()


def estimate(*samples: pd.Series, statistic: Callable[..., Any] = np.mean) -> Estimate:
    """A statistic, which takes an ``axis``, with an interval from resampling the instances."""
    arrays = [sample.to_numpy(float) for sample in samples]
    value = float(statistic(*arrays, axis=0))
    if len(arrays[0]) < 2:
        return Estimate(value, np.nan, np.nan)
    found = stats.bootstrap(arrays, statistic, paired=True, method="percentile", rng=0)
    return Estimate(value, *map(float, found.confidence_interval))


def p_below(differences: pd.Series) -> float:
    """Wilcoxon's one-sided p-value for differences that lie below zero."""
    untied = differences.round(9).loc[lambda values: values != 0]
    return float(stats.wilcoxon(untied, alternative="less").pvalue) if len(untied) else 1.0


def tally(differences: pd.Series) -> str:
    """How many differences lie below, at and above zero."""
    signs = np.sign(differences.round(9))
    return f"lower on {sum(signs < 0)}, equal on {sum(signs == 0)}, higher on {sum(signs > 0)}"
