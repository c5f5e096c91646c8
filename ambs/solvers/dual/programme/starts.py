"""Solutions that need no LP, for the time that it takes."""

import dataclasses
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import InfeasibleError, InputError
from ambs.problem.sources import tables
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.flow.two_sets import match_two_sets
from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.pricing import Pricing
from ambs.task import MISSING, Grid, Pairs, Task
from ambs.task.conversion import finite_range

_DEARER = 10
"""Times the range of the costs: what a forbidden tuple costs more than all others."""

_MOST_ENTRIES = 2**24
"""Of the table between the matches and one set, for memory."""


def dealt(task: Task) -> Ints | None:
    """The fewest matches that the limits allow, whatever they cost, if they are allowed tuples."""
    limits, slots, count = Model.of(task), len(task.shape), len(task.capacity)
    sets = [slice(at, at + size) for at, size in zip(task.first, task.shape, strict=True)]
    matches = max(int(limits.needed[items].sum()) for items in sets)
    if task.one_set:
        sets, matches = sets[:1], max(-(-matches // slots), int(limits.needed[count:].sum()))
    lines = []
    for items in sets:
        if (used := _uses(limits, items, matches * slots // len(sets))) is None:
            return None
        lines.append(np.repeat(np.arange(len(used)), used))
    # The places of an item lie side by side, so it meets others if these are dealt in rounds.
    for line in lines[1:]:
        line[:] = line[np.argsort(np.arange(matches) - np.searchsorted(line, line), kind="stable")]
    tuples = np.concatenate(lines).reshape(slots, matches).T
    is_distinct = len(np.unique(tuples, axis=0)) == matches
    if not is_distinct or (task.one_set and (np.diff(tuples) <= 0).any()):
        return None
    return tuples if _is_allowed(task, tuples) else None


def _uses(limits: Model, items: slice, total: int) -> Ints | None:
    """Uses within the limits of some items that come to a total. As few open as need to."""
    is_closable, capacity = limits.is_closable[items], limits.capacity[items]
    before = np.cumsum(capacity * is_closable) - capacity + capacity[~is_closable].sum()
    is_open = ~is_closable | (before < total)
    least, most = limits.least[items] * is_open, capacity * is_open
    if not least.sum() <= total <= most.sum():
        return None
    rest, room = total - least.sum(), most - least
    return least + np.clip(rest - (np.cumsum(room) - room), 0, room)


def can_reassign(task: Task) -> bool:
    """Whether `reassigned` applies: tuples are full, and one member makes a match distinct."""
    if task.one_set or task.source.has_missing or not isinstance(task.source, Grid | Pairs):
        return False
    widest = int(np.delete(task.shape, _head_slot(task)).max())
    is_small = task.most_matches * widest <= _MOST_ENTRIES
    return is_small and len(task.shape) > 2 and task.has_single_set


def _head_slot(task: Task) -> int:
    """The smallest set that has no capacity above 1."""
    is_shared = np.maximum.reduceat(task.capacity, task.first) > 1
    return int(np.lexsort((np.array(task.shape), is_shared))[0])


def favourites(task: Task, cheap: Model, pricing: Pricing) -> Ints | None:
    """The cheapest tuple of each head that needs a match or is worth one. None if one has none."""
    slot, reduced, dual = _head_slot(task), pricing.reduced(cheap), pricing.dual
    order = np.lexsort((reduced, cheap.members[slot]))
    heads, firsts = np.unique(cheap.members[slot, order], return_index=True)
    best = order[firsts]
    gain = np.where(cheap.needed[heads], np.inf, (cheap.price - dual)[heads] - reduced[best])
    needs = np.add.reduceat(cheap.needed, task.first)
    count = min(max(np.count_nonzero(gain > 0), needs.max()), task.most_matches)
    if not 0 < count <= len(best) or not cheap.needed[heads].sum() == needs[slot] <= count:
        return None
    return cheap.tuples[best[np.argsort(-gain, kind="stable")[:count]]]


def reassigned(attempt: Attempt, tuples: Ints, rounds: int) -> Iterator[float | Ints]:
    """Give matches the best members of each set but their head's in turn, within its limits.

    Yields the work, and each round's allowed matches. At the start only the heads need be within
    limits. A forbidden tuple is only very dear, since a later step may mend it.
    """
    task, forbidden = attempt.task, len(tuples) + 1
    for _ in range(rounds):
        before, tuples = tuples, tuples.copy()
        for slot in np.delete(np.arange(len(task.shape)), _head_slot(task)).tolist():
            hard, soft = _costs_across(task, tuples, slot)
            is_forbidden, (low, high) = soft == np.inf, finite_range(soft)
            soft[is_forbidden] = high + _DEARER * (_spread(hard) + high - low) if low <= high else 0
            costs = hard + soft
            flow = Attempt(_two_way(task, costs, slot), attempt.context, 0, None)
            with suppress(InfeasibleError):
                yield from match_two_sets(flow)
            if flow.tuples is None:
                return
            tuples[flow.tuples[:, 0], slot] = flow.tuples[:, 1]
            rows, columns = flow.tuples.T
            lost = rows[is_forbidden[rows, columns]]
        if _is_allowed(task, kept := np.delete(tuples, lost, axis=0)):
            yield kept
        if np.array_equal(tuples, before) or 0 < forbidden <= len(lost):
            return
        forbidden = len(lost)


def _is_allowed(task: Task, tuples: Ints) -> bool:
    try:
        return bool((task.source.costs_of(tuples) < np.inf).all())
    except InputError:
        return False


def _two_way(task: Task, costs: Floats, slot: int) -> Task:
    """The task of pairing the matches, less one slot, with the items of that slot."""
    count, items = len(costs), slice(task.first[slot], task.first[slot] + task.shape[slot])

    def joined(value: float, values: np.ndarray) -> np.ndarray:
        return np.append(np.full(count, value, values.dtype), values[items])

    pairs = Task(
        (count, task.shape[slot]),
        Grid(costs, (MISSING, MISSING)),
        joined(1, task.capacity),
        joined(np.inf, task.price),
    )
    if task.min_use is not None and task.min_use[items].any():
        pairs = dataclasses.replace(pairs, min_use=joined(0, task.min_use))
    if task.may_close is not None and task.may_close[items].any():
        pairs = dataclasses.replace(pairs, may_close=joined(False, task.may_close))
    return pairs


def _spread(costs: Floats) -> float:
    low, high = finite_range(costs)
    return max(high - low, 0)


def _costs_across(task: Task, tuples: Ints, slot: int) -> tuple[Floats, Floats]:
    """What each item of a slot would add to each match: with the head alone, and otherwise."""
    source, costs = task.source, np.zeros((2, len(tuples), task.shape[slot]))
    if isinstance(source, Grid):
        costs[1] = np.moveaxis(source.costs, slot, -1)[tuple(np.delete(tuples, slot, axis=1).T)]
        return costs[0], costs[1]
    assert isinstance(source, Pairs)
    for (s, t), table in source.tables.items():
        if slot in (s, t):
            lines = table[tuples[:, s]] if slot == t else table.T[tuples[:, t]]
            if not tables.is_dense(lines):
                stored, lines = lines.tocoo(), np.full(lines.shape, np.inf)
                lines[stored.coords] = stored.data
            costs[int(_head_slot(task) not in (s, t))] += lines
    return costs[0], costs[1]
