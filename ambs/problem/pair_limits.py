"""Which pairs of points are allowed: by their strata, their distance and their calipers."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.checks import check_number
from ambs.errors import InputError
from ambs.problem.metrics import Space

_LAST_DIGITS = 2
"""A number that was written in decimals, or has been scaled once, is within so many last digits."""


class Caliper:
    """The most by which two points may differ in one column.

    In binary, 0.4 - 0.1 is above 0.3. So each value has the slack of its own rounding, unless all
    are whole.
    """

    def __init__(self, name: Hashable, values: Floats, width: float) -> None:
        self.name, self.values, self.width = name, values.astype(float), width
        self._slack = np.zeros(len(values))
        if (values != np.floor(values)).any():
            as_stored = np.spacing(np.abs(values)) / 2  # the greater one in single precision
            self._slack = np.maximum(as_stored, _LAST_DIGITS * np.spacing(np.abs(self.values)))

    def allows(self, one: Ints, other: Ints) -> Flags:
        """Flag the pairs of points that are close enough."""
        widest = self.width + (self._slack[one] + self._slack[other])
        return np.abs(self.values[one] - self.values[other]) <= widest

    def scaled(self) -> Floats:
        """The values in a unit in which no allowed pair differs by more than 1."""
        rounding = 4 * np.spacing(np.abs(self.values).max(initial=0))
        return self.values / (self.width + 2 * self._slack.max(initial=0) + rounding)


class PairLimits(NamedTuple):
    """What two members of a tuple must meet. `strata` has a code for each point."""

    strata: Ints | None = None
    max_distance: float | None = None
    calipers: tuple[Caliper, ...] = ()

    @property
    def allow_strata_whole(self) -> bool:
        """Whether any two points of one stratum are allowed."""
        return self.max_distance is None and not self.calipers

    @property
    def allow_all(self) -> bool:
        """Whether any two points are allowed."""
        return self.strata is None and self.allow_strata_whole

    def allowed(self, space: Space, one: Ints, other: Ints) -> tuple[Ints, Floats]:
        """The positions and the distances of the allowed pairs, among some that share a stratum."""
        kept = np.arange(len(one))
        for caliper in self.calipers:
            is_close = caliper.allows(one, other)
            kept, one, other = kept[is_close], one[is_close], other[is_close]
        distances = space.paired(one, other)
        if self.max_distance is None:
            return kept, distances
        is_close = distances <= self.max_distance
        return kept[is_close], distances[is_close]


class Cloud(NamedTuple):
    """Points, the rows of each of their sets, and the limits on their pairs."""

    space: Space
    sets: Sequence[Ints]
    limits: PairLimits


def checked_max_distance(given: Any) -> float | None:
    """The argument `max_distance` as a finite number, or None if it is no limit."""
    if given is None:
        return None
    if hasattr(given, "keys"):
        raise InputError(
            "max_distance is one number, which limits the whole distance; for limits on single "
            "columns, use caliper"
        )
    check_number("max_distance", given, least=0)
    return float(given) if math.isfinite(given) else None


def checked_widths(given: Any) -> Mapping[Hashable, float]:
    """The argument `caliper` as a dict from columns to numbers."""
    if given is None:
        return {}
    if not hasattr(given, "keys"):
        raise InputError(
            f"caliper must give a limit for each column that it names, as in {{'age': 2}}, not "
            f"{given!r}; to limit the whole distance, use max_distance"
        )
    widths = dict(given)
    for name, width in widths.items():
        check_number(f"the caliper of {name}", width, least=0)
    return {name: float(width) for name, width in widths.items()}
