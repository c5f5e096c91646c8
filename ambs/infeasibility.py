"""Why a problem has no solution, in the user's terms, where counting shows it."""

from typing import TYPE_CHECKING

import numpy as np

from ambs.arrays import Flags, Ints
from ambs.errors import InfeasibleError, infeasible, tuple_word
from ambs.objective import Objective
from ambs.task import Task

if TYPE_CHECKING:
    from ambs.problem.closest import Closest

_LOWER_IT = "lower min_use, or let the set close with may_close"


def refuse_by_counting(objective: Objective, task: Task | None) -> None:
    """Name an item or a set that needs more than it can have. None is a task of no tuples."""
    has_least = objective.places.least is not None
    if not (has_least or np.count_nonzero(objective.required)):
        return
    if has_least:
        _refuse_needs_of_sets(objective)
    if not (task and task.source.is_complete(task.shape)):
        _refuse_items_without_tuples(objective, task)
    if objective.capacity is not None:
        _refuse_unfillable_places(objective)
    if objective.places.is_closable is not None and objective.count is not None:
        _refuse_unreachable_count(objective, objective.count)


def found_by_search(objective: Objective, error: InfeasibleError) -> InfeasibleError:
    """A solver's error, with the cure that fits what was asked for."""
    if objective.problem.teams is not None:
        cause = f"the allowed pairs cannot put everybody in one of {objective.count:,} teams"
        return infeasible(cause, "allow more pairs, or ask for more teams")
    if objective.places.least is None:
        return error
    if not objective.required.any():
        return infeasible("the allowed tuples cannot meet every min_use at once", _LOWER_IT)
    return infeasible(
        "the allowed tuples cannot match enough items and meet every min_use at once",
        'lower min_use, or set match="most" for as many matches as there can be',
    )


def closest_candidates(objective: Objective, item: int | None = None) -> "Closest | None":
    """For points, how close any of them, or those with one item, come to being a match."""
    if objective.problem.points is None:
        return None
    from ambs.problem import closest  # It needs SciPy, which is slow to import.

    size = objective.min_size or objective.slots - objective.has_missing
    return closest.closest_candidates(objective.problem, size, item)


def _refuse_needs_of_sets(objective: Objective) -> None:
    places, names = objective.places, objective.problem.sets
    if objective.problem.one_set or objective.problem.dummy is not None:
        return
    needs = [sum(each.tolist()) for each in places.by_set(places.needed)]
    needy = max(range(len(needs)), key=needs.__getitem__)
    if objective.min_size is None:
        allowed = min(places.by_sets)
        limit = f"{names[places.by_sets.index(allowed)]} allows"
    else:
        allowed = (sum(places.by_sets) - places.by_sets[needy]) // (objective.min_size - 1)
        limit = f"{names[1 - needy]} allows" if len(names) == 2 else "the other sets allow"
    if needs[needy] > allowed:
        raise infeasible(
            f"{names[needy]} needs at least {needs[needy]:,} matches, but {limit} {allowed:,}",
            "lower min_use, raise capacity, or let the set close with may_close",
        )


def _refuse_items_without_tuples(objective: Objective, task: Task | None) -> None:
    places, word = objective.places, tuple_word(objective.slots)
    is_needed = places.needed > 0
    stranded = (objective.required & (places.most > 0)) | is_needed
    sets = places.by_set(stranded)
    for slot in range(objective.slots):
        flags = sets[0 if objective.problem.one_set else slot]
        if task and flags.any():
            flags &= task.source.stranded(task.shape, slot)
    for item in np.flatnonzero(stranded & is_needed).tolist():
        raise infeasible(f"{places.describe(item)} has a min_use, but no allowed {word}", _LOWER_IT)
    if places.usable[stranded].sum() > objective.leftover:
        cause = f"{places.describe(int(stranded.argmax()))} has no allowed {word}"
        for member in (None, int(stranded.argmax())):
            if (closest := closest_candidates(objective, member)) and closest.are_forbidden:
                cause += f", as {closest.words}"
                break
        if objective.problem.teams is not None:
            raise infeasible(cause, "allow more pairs, or leave the item out")
        raise infeasible(cause)


def _refuse_unfillable_places(objective: Objective) -> None:
    places = objective.places
    uses = places.most_uses()
    for item in np.flatnonzero(places.needed > uses).tolist():
        raise infeasible(
            f"{places.describe(item)} needs at least {places.needed[item]:,} matches, but can "
            f"have only {uses[item]:,} different ones",
            _LOWER_IT,
        )
    is_short = objective.required & (uses + objective.leftover < places.most)
    for item in np.flatnonzero(is_short).tolist():
        raise infeasible(
            f"{places.describe(item)} must fill all its {places.most[item]:,} places, and "
            "has too few tuples for that (a capacity of inf need not be filled)"
        )


def _refuse_unreachable_count(objective: Objective, count: int) -> None:
    places = objective.places
    if objective.problem.one_set or places.least is None or places.is_closable is None:
        return
    sets = map(places.by_set, (places.least, places.usable, places.is_closable))
    for name, least, most, is_closable in zip(objective.problem.sets, *sets, strict=True):
        if is_closable.any() and not _can_sum_to(count, least, most, is_closable):
            full = objective.problem.sets[places.by_sets.index(count)]
            raise infeasible(
                f"{full} needs {count:,} matches, but {name} cannot take exactly that many, "
                "whichever of its items close"
            )


def _can_sum_to(count: int, least: Ints, most: Ints, is_closable: Flags) -> bool:
    """Whether uses within the limits can. Bit ``n`` of `sums` says that ``n`` can be reached."""
    sums, kept = 1, (1 << (count + 1)) - 1
    for low, high, may_close in zip(least.tolist(), most.tolist(), is_closable, strict=True):
        if_open, width, wanted = (sums << min(low, count + 1)) & kept, 1, min(high - low, count) + 1
        while width < wanted:
            step = min(width, wanted - width)
            if_open, width = (if_open | (if_open << step)) & kept, width + step
        sums = if_open | sums if may_close else if_open
    return bool(sums >> count)
