"""From an objective to a task. No cost is rounded up, so a task's bound holds for the input."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise, repeat
from typing import Any

import numpy as np

from ambs.arrays import Array, Flags, Floats, Ints
from ambs.errors import InputError
from ambs.objective import Objective
from ambs.problem.costs import EXACT, blocks, greatest, least
from ambs.problem.sources import MISSING, Points
from ambs.problem.sources.base import batches
from ambs.task.task import Task

LARGEST_COST = 1e150
"""Sums and squares of costs up to this do not overflow. A dearer tuple is held at this cost."""


def normalise(objective: Objective) -> Task:
    """Copy the costs, once. With ``match="most"`` all prices are 0, for `ambs.most` to set."""
    problem, sign = objective.problem, objective.sign
    shifts, shift = _common_shifts(objective)
    convert = partial(_converted, shifts, objective.maximize)
    source: Any = objective.source.converted(convert, _closed_items(objective))
    capacity, price = objective.places.usable.copy(), _prices(objective)
    if objective.capacity is not None:
        # With one place more than it can use, a required item is as infeasible as with all.
        capacity += objective.required & (capacity < objective.places.most)
    min_use, may_close = _lower_limits(objective)
    if 0 in problem.shape:  # An empty set gets one item that cannot be used.
        gaps = [sum(objective.sizes[:at]) for at, size in enumerate(objective.sizes) if size == 0]
        capacity, price = np.insert(capacity, gaps, 0), np.insert(price, gaps, 0)
        min_use = None if min_use is None else np.insert(min_use, gaps, 0)
        may_close = None if may_close is None else np.insert(may_close, gaps, False)
    return Task(
        shape=tuple(size or 1 for size in problem.shape),
        source=source,
        capacity=capacity,
        price=price,
        one_set=problem.one_set,
        leftover=objective.leftover,
        min_use=min_use,
        may_close=may_close,
        teams=problem.teams if objective.has_missing else None,
        offset=sign * (shift * (objective.count or 0) + objective.idle_cost),
    )


def may_keep_points(objective: Objective) -> bool:
    """Whether the objective is about points, and asks for nothing that takes their tables."""
    is_plain = objective.capacity is None and objective.min_use is None and objective.prices is None
    return is_plain and isinstance(objective.source, Points)


def over_points(objective: Objective) -> Task:
    """The task of an objective that `may_keep_points`, under the default rule."""
    assert isinstance(objective.source, Points)
    source = objective.source.signed(objective.sign)
    capacity = objective.places.usable.copy()
    return Task(objective.problem.shape, source, capacity, _prices(objective))


def finite_range(costs: Floats) -> tuple[float, float]:
    """The least cost and the greatest finite one, with no large temporary array."""
    if costs.size == 0 or (low := least(costs)) == np.inf:
        return np.inf, -np.inf
    if (high := greatest(costs)) == np.inf:
        high = max(greatest(np.where(block < np.inf, block, low)) for block in blocks(costs))
    return low, high


def _lower_limits(objective: Objective) -> tuple[Ints | None, Flags | None]:
    """`Task.min_use` and `Task.may_close`, without the items that must be full in any case."""
    places = objective.places
    if places.least is None:
        return None, None
    min_use = np.minimum(places.least, places.usable)
    if not objective.leftover:
        min_use[objective.required] = 0
    if not min_use.any():
        return None, None
    if places.is_closable is None or not min_use[places.is_closable].any():
        return min_use, None
    return min_use, places.is_closable & (min_use > 0)


def _closed_items(objective: Objective) -> list[Array] | None:
    """For each slot, flag the items that the user gave no places."""
    if objective.capacity is None:
        return None
    closed = objective.places.by_set(objective.places.most == 0)
    for flags, index in zip(closed, objective.problem.dummy or (), strict=False):
        if index != MISSING:
            flags[index] = False
    if not any(flags.any() for flags in closed):
        return None
    return closed * objective.slots if objective.problem.one_set else closed


def _prices(objective: Objective) -> Floats:
    price: Any = 0.0
    if objective.prices is not None:
        if (largest := max(objective.prices, key=abs, default=0)) and abs(largest) > LARGEST_COST:
            raise InputError(f"unmatched_cost must be within ±{LARGEST_COST:g}, not {largest}")
        price = _rounded_down(objective.prices, objective.sign) if largest else 0.0
    price = np.where(objective.required, np.inf, price)
    if objective.capacity is not None or objective.problem.dummy is not None:
        price[objective.places.most == 0] = 0
    return price


def _common_shifts(objective: Objective) -> tuple[dict[int, int], int]:
    """The part that each array's integers share, if it would push a total past `EXACT`.

    Returns the parts by the arrays' ids, and what they come to in a tuple.
    """
    source, count = objective.source, objective.count
    if not count or objective.has_missing or not (ranges := source.whole_ranges()):
        return {}, 0

    def in_a_tuple(amounts: dict[int, int]) -> int:
        return sum(map(amounts.get, map(id, source.summands()), repeat(0)))

    reach = in_a_tuple({key: max(-low, high) for key, (low, high) in ranges.items()})
    if count * reach <= EXACT:
        return {}, 0
    parts = {key: max(low, 0) + min(high, 0) for key, (low, high) in ranges.items()}
    return parts, in_a_tuple(parts)


def _converted(
    shifts: dict[int, int],
    maximize: bool,
    arrays: Sequence[Array],
    where: Callable[[int, int], str],
) -> Floats:
    """A `Converter`. Many arrays are copied in batches, and one by one only if costs are huge."""

    def with_care(number: int) -> Floats:
        given = arrays[number]
        if shift := shifts.get(id(given)):
            given = given - given.dtype.type(shift)
        costs = _rounded_down(given, -1 if maximize else 1)
        if given.dtype.kind not in "iu":
            _limit_range(costs, partial(where, number), maximize)
        return costs.ravel()

    if len(arrays) == 1:
        return with_care(0)
    line = np.empty(sum(array.size for array in arrays))
    for first, batch, edges in batches(arrays):
        part = line[edges[0] : edges[-1]]
        np.concatenate(batch, axis=None, out=part, casting="unsafe")
        if maximize:
            np.negative(part, out=part)
        low, high = finite_range(part)
        if shifts or max(-low, high) >= EXACT:
            for number, (begin, end) in enumerate(pairwise(edges), first):
                line[begin:end] = with_care(number)
    return line


def _rounded_down(given: Array, sign: int) -> Floats:
    """Copy ``sign * given`` to float64, rounding down the integers that it cannot hold."""
    costs = np.array(given, dtype=np.float64, order="C")
    if sign < 0:
        np.negative(costs, out=costs)
    if given.dtype.kind in "iuO" and _may_be_rounded(costs):
        large = np.abs(costs) >= EXACT
        rounded = costs[large]
        too_high = rounded.astype(object) > sign * given[large].astype(object)
        costs[large] = np.where(too_high, np.nextafter(rounded, -np.inf), rounded)
    return costs


def _may_be_rounded(costs: Floats) -> bool:
    low, high = finite_range(costs)
    return max(-low, high) >= EXACT


def _limit_range(costs: Floats, where: Callable[[int], str], maximize: bool) -> None:
    """Cap one huge value that stands in for ``inf``; refuse any other cost out of range."""
    low, high = finite_range(costs)
    if max(-low, high) <= LARGEST_COST:
        return
    bad, huge = ~(costs >= -LARGEST_COST), (costs > LARGEST_COST) & (costs < np.inf)
    if not bad.any() and costs.min(where=huge, initial=np.inf) < high:
        bad = huge
    costs[huge & ~bad] = LARGEST_COST
    if bad.any():
        first = int(bad.argmax())
        value, forbid = (-costs.flat[first], "-inf") if maximize else (costs.flat[first], "inf")
        raise InputError(
            f"the cost at {where(first)} is {value:g}; costs must be within "
            f"±{LARGEST_COST:g}, or {forbid} to forbid a tuple"
        )
