"""What to tell a user whose answer was hardly meant, or is unproved."""

import warnings

import numpy as np

from ambs.arrays import Ints
from ambs.errors import StalledWarning
from ambs.infeasibility import closest_candidates
from ambs.objective import Objective
from ambs.problem.sources import MISSING, Pairs, tables
from ambs.result import Result

_MOST_LOOKUPS, _LOOKUPS_PER_CALL = 2**19, 2**10
"""Pairs to look up, in some milliseconds. Where matches are split, the first few show it."""

_THRESHOLD = "give from_points a threshold, the distance below which a pair is worth making"


def warn_of_answer(objective: Objective, tuples: Ints, is_proved: bool) -> None:
    """Say where an answer follows from the statement in a way that its user may not foresee."""
    closest = closest_candidates(objective) if is_proved and len(tuples) == 0 else None
    message: str | None
    if closest is not None and closest.are_forbidden:
        message = f"nothing is matched: {closest.words}; relax that limit"
    elif objective.match is not None:
        message = _of_split_matches(objective, tuples)
    elif objective.count is not None:
        message = _of_default_rule(objective)
    else:
        message = _of_idle_answer(objective, tuples) if is_proved else None
        if message is not None and closest is not None and not objective.maximize:
            message += f"; {closest.words}"
    if message is not None:
        warnings.warn(message, stacklevel=4)


def warn_of_stall(result: Result) -> None:
    """Say why a run has left time unused without a proof."""
    if result.stalled:
        warnings.warn(
            "the search ended early and unproved: it had long gained nothing, so more time is "
            "unlikely to help; give time_limit to search on regardless",
            StalledWarning,
            stacklevel=3,
        )


def _of_default_rule(objective: Objective) -> str | None:
    if objective.problem.threshold is not None:
        return (
            "threshold only shifts the total while the number of pairs is fixed; set min_size=2 "
            "to match whoever is close enough"
        )
    if objective.leftover and objective.capacity is None and isinstance(objective.source, Pairs):
        items, size = objective.sizes[0], objective.slots
        return (
            f"teams of {size:,} leave out {objective.leftover:,} of the {items:,} items; to put "
            f"everybody in a team, give teams={items // size + 1} in place of size"
        )
    return None


def _of_idle_answer(objective: Objective, tuples: Ints) -> str | None:
    """Why it is best to match nothing, or to make only the smallest matches."""
    if objective.most_matches == 0:
        return None
    problem = objective.problem
    worse, cure = "costs at least as much as", "subtract the cost"
    if objective.maximize:
        worse, cure = "scores no more than", "subtract the score"
    cure += " at which you would rather not match"
    if problem.points is not None and objective.min_size is not None and not objective.maximize:
        cure = _THRESHOLD if problem.threshold is None else "raise threshold"
    elif len(tuples) == 0:
        cure += ', or set match="most"'
    if len(tuples) == 0:
        cause = f"nothing is matched: no tuple is allowed, or each {worse} leaving its items out"
    elif _are_all_small(objective, tuples) and _no_pair_pays(objective):
        cause = (
            f"no match has more than {objective.min_size} members: a larger one sums more pairs, "
            f"and each pair {worse} none"
        )
    else:
        return None
    return f"{cause}; {cure}"


def _of_split_matches(objective: Objective, tuples: Ints) -> str | None:
    if not (isinstance(source := objective.source, Pairs) and source.has_missing):
        return None
    if not _no_pair_pays(objective) or not _can_dissolve_one(source, tuples):
        return None
    if objective.problem.one_set:
        cure = "to fix the number of teams, give teams= in place of size"
    elif objective.problem.points is not None and not objective.maximize:
        cure = f"leave match out, and {_THRESHOLD}"
    else:
        word = "score" if objective.maximize else "cost"
        cure = f"leave match out, and subtract the {word} at which you would rather not match"
    return (
        'match="most" has split what could be larger matches, since it counts only items and '
        f"smaller matches sum fewer pairs; {cure}"
    )


def _can_dissolve_one(source: Pairs, tuples: Ints) -> bool:
    """Whether the members of some match, among the smallest, could each join another."""
    incomplete = tuples[(tuples == MISSING).any(axis=1)]
    sizes = np.count_nonzero(incomplete != MISSING, axis=1)
    lookups = 0
    for number in np.argsort(sizes, kind="stable"):
        hosts, match = np.delete(incomplete, number, axis=0), incomplete[number]
        slots = np.flatnonzero(match != MISSING).tolist()
        if all(_join(source, hosts, slot, match[slot]) for slot in slots):
            return True
        lookups += source.slots * (len(hosts) + _LOOKUPS_PER_CALL)
        if lookups > _MOST_LOOKUPS:
            break
    return False


def _join(source: Pairs, hosts: Ints, slot: int, member: int) -> bool:
    """Put an item in the first of some matches that allows it, and tell whether one does."""
    is_free = hosts == MISSING
    if source.one_set:
        fits = is_free.any(axis=1) & (hosts != member).all(axis=1)
    else:
        fits = is_free[:, slot].copy()
    for other, partners in enumerate(hosts.T):
        pair = (0, 1) if source.one_set else (min(slot, other), max(slot, other))
        if pair in source.tables and len(rows := np.flatnonzero(fits & ~is_free[:, other])):
            ends = [partners[rows], np.full(len(rows), member)]
            if slot < other:
                ends.reverse()
            costs, is_stored = tables.look_up(source.tables[pair], *ends)
            fits[rows] = is_stored & tables.is_allowed(costs)
    if not fits.any():
        return False
    host = fits.argmax()
    hosts[host, is_free[host].argmax() if source.one_set else slot] = member
    return True


def _are_all_small(objective: Objective, tuples: Ints) -> bool:
    size = objective.min_size or objective.slots
    return size < objective.slots and np.count_nonzero(tuples != MISSING) == size * len(tuples)


def _no_pair_pays(objective: Objective) -> bool:
    arrays = objective.source.arrays()
    if objective.maximize:
        return all(array.max(initial=0) <= 0 for array in arrays)
    return all(array.min(initial=0) >= 0 for array in arrays)
