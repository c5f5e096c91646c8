"""A problem as solvers see it: float64 costs to minimise, with no names and no labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.errors import InputError
from ambs.objective import Objective
from ambs.problem.contents import Listing
from ambs.problem.costs import EXACT

LARGEST_COST = 1e150
"""Sums and squares of costs up to this do not overflow. A dearer triple is held at this cost."""


@dataclass(frozen=True)
class Task:
    """Costs to minimise. The arrays are C-ordered copies, which the solver may overwrite.

    Attributes
    ----------
    shape
        The number of items on each axis, at least 1.
    costs
        A cube in which ``inf`` forbids a triple, or one finite cost for each row of `triples`.
    triples
        The allowed triples in row-major order (int32), or None if `costs` is a cube.
    unmatched_cost
        What each item left out adds, or None if ``min(shape)`` triples are required.
    offset
        What to add to a total here to get the user's total (negated when maximising).
    """

    shape: tuple[int, int, int]
    costs: Floats
    triples: Ints | None = None
    unmatched_cost: float | None = None
    offset: int = 0

    @cached_property
    def integral(self) -> bool:
        """Whether every solution costs a whole number."""
        if self.unmatched_cost is not None and not self.unmatched_cost.is_integer():
            return False
        flat = self.costs.ravel()
        blocks = (flat[start : start + 2**16] for start in range(0, flat.size, 2**16))
        return all((np.floor(block) == block).all() for block in blocks)

    def listed(self) -> tuple[Ints, Floats]:
        """The allowed triples in row-major order, and their costs."""
        if self.triples is not None:
            return self.triples, self.costs
        allowed = np.isfinite(self.costs)
        return np.argwhere(allowed).astype(np.int32, order="C"), self.costs[allowed]

    def full_cube(self, method: str) -> Floats:
        """The costs as a finite n×n×n array, for a method that takes nothing else."""
        n = self.shape[0]
        if self.unmatched_cost is not None:
            feature = "unmatched_cost"
        elif self.shape != (n, n, n):
            feature = "unequal sizes"
        elif self.costs.size < n**3 or self.costs.max() == np.inf:
            feature = "forbidden triples"
        else:
            return self.costs.reshape(self.shape)
        raise InputError(f"{method} does not take {feature}; use the dual solver")


def normalise(objective: Objective) -> Task:
    """Convert a non-empty problem. No cost is rounded up, so a bound here holds for the input."""
    problem, sign = objective.problem, objective.sign
    data = problem._data
    given = data.costs if isinstance(data, Listing) else data
    triples = np.array(data.triples, np.int32, order="C") if isinstance(data, Listing) else None
    price = objective.unmatched_cost

    shift = _common_shift(given, min(problem.shape)) if price is None else 0
    costs = _rounded_down(given - given.dtype.type(shift) if shift else given, sign)
    _limit_range(costs, triples, objective.maximize)
    if triples is not None:
        allowed = np.isfinite(costs)
        triples, costs = triples[allowed], costs[allowed]
    if price is not None:
        if abs(price) > LARGEST_COST:
            raise InputError(f"unmatched_cost must be within ±{LARGEST_COST:g}, not {price}")
        price = float(_rounded_down(np.array([price]), sign)[0])
    return Task(problem.shape, costs, triples, price, sign * shift * min(problem.shape))


def _common_shift(given: Array, count: int) -> int:
    """The part that all integer costs share, if it would push a total past `EXACT`."""
    if given.dtype.kind not in "iu" or given.size == 0:
        return 0
    low, high = int(given.min()), int(given.max())
    if max(-low, high) * count <= EXACT:
        return 0
    return max(low, 0) + min(high, 0)


def _rounded_down(given: Array, sign: int) -> Floats:
    """Copy ``sign * given`` to float64, rounding down the integers that it cannot hold."""
    costs = np.array(given, dtype=np.float64, order="C")
    if sign < 0:
        np.negative(costs, out=costs)
    if given.dtype.kind in "iuO" and costs.size and max(-costs.min(), costs.max()) >= EXACT:
        large = np.abs(costs) >= EXACT
        rounded = costs[large]
        too_high = rounded.astype(object) > sign * given[large].astype(object)
        costs[large] = np.where(too_high, np.nextafter(rounded, -np.inf), rounded)
    return costs


def _limit_range(costs: Floats, triples: Ints | None, maximize: bool) -> None:
    """Cap one huge value that stands in for ``inf``; refuse any other cost out of range."""
    if costs.size == 0 or max(-costs.min(), costs.max()) <= LARGEST_COST:
        return
    bad, huge = ~(costs >= -LARGEST_COST), (costs > LARGEST_COST) & (costs < np.inf)
    if not bad.any() and costs.min(where=huge, initial=np.inf) < costs.max(where=huge, initial=0):
        bad = huge
    costs[huge & ~bad] = LARGEST_COST
    if bad.any():
        first = int(bad.argmax())
        where = np.unravel_index(first, costs.shape) if triples is None else triples[first]
        value, forbid = (-costs.flat[first], "-inf") if maximize else (costs.flat[first], "inf")
        raise InputError(
            f"the cost at {tuple(map(int, where))} is {value:g}; costs must be within "
            f"±{LARGEST_COST:g}, or {forbid} to forbid a triple"
        )
