"""The optimum of a `tests.problems.Case`, from its plain statement and with no code of ambs.

A solution's *worth* is ``(-matched items, total)``, with the total negated when maximising and the
count left at 0 unless it comes first. The least worth is the best. None means no solution.
"""

import functools
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def worth(case, chosen):
    """Check a solution, given as frozensets of items, and give its exact worth."""
    used = Counter(item for members in chosen for item in members)
    assert len(set(chosen)) == len(chosen)
    assert case.matches in (None, len(chosen))
    total = sum(case.tuples[members] for members in chosen)
    for item, places in case.capacity.items():
        assert case.may_end_with(item, used[item])
        total += Fraction(case.prices.get(item, 0)) * (places - used[item])
    return -used.total() * case.counts_first, case.sign * total


def by_enumeration(case):
    """Try every solution: give each item in turn its tuples, and remember the places left."""
    items = list(case.capacity)
    unit = max(
        Fraction(each).denominator for each in (1, *case.tuples.values(), *case.prices.values())
    )
    begun_by = [[] for _ in items]
    for members, cost in case.tuples.items():
        first, *others = sorted(map(items.index, members))
        begun_by[first].append(([0, *(at - first for at in others)], int(case.sign * cost * unit)))

    @functools.cache
    def best(left, start, matches):
        """The best way on for the last items, the first of which takes tuples from `start`."""
        if not left:
            return None if matches else (0, 0)
        at, options = len(items) - len(left), []
        may_end = case.may_end_with(items[at], case.capacity[items[at]] - left[0])
        if may_end and (rest := best(left[1:], 0, matches)):
            price = int(case.sign * Fraction(case.prices.get(items[at], 0)) * unit)
            options.append((rest[0], rest[1] + price * left[0]))
        for number in range(start, len(begun_by[at]) if left[0] and matches != 0 else 0):
            members, cost = begun_by[at][number]
            after = list(left)
            for member in members:
                after[member] -= 1
            following = number + 1 if after[0] else 0
            if min(after) >= 0 and (rest := best(tuple(after), following, matches and matches - 1)):
                options.append((rest[0] - len(members) * case.counts_first, rest[1] + cost))
        return min(options, default=None)

    found = best(tuple(case.capacity.values()), 0, case.matches)
    return found and (found[0], Fraction(found[1], unit))


def by_highs(case):
    """The textbook 0-1 programme; where the count comes first, once for it and once more."""
    tuples = list(case.tuples)
    if not tuples:
        return by_enumeration(case)
    closable = sorted(case.closable)
    rows = []
    for item, places in case.capacity.items():
        uses = np.array([item in each for each in tuples] + [0] * len(closable), float)
        least = case.least.get(item, 0)
        if item in case.closable:
            switch = np.eye(len(uses))[len(tuples) + closable.index(item)]
            rows.append(LinearConstraint(uses - places * switch, -np.inf, 0))
            rows.append(LinearConstraint(uses - least * switch, 0, np.inf))
            least = 0
        rows.append(LinearConstraint(uses, least if item in case.prices else places, places))

    def padded(values):
        return np.pad(values, (0, len(closable)))

    if case.matches is not None:
        rows.append(LinearConstraint(padded(np.ones(len(tuples))), case.matches, case.matches))

    def minimise(weights):
        options = {"mip_rel_gap": 0, "presolve": False}
        arguments = {"constraints": rows, "integrality": 1, "bounds": Bounds(0, 1)}
        return milp(padded(weights), **arguments, options=options)

    if case.counts_first:
        sizes = np.array([len(each) for each in tuples])
        if (most := minimise(-sizes)).status == 2:
            return None
        rows.append(LinearConstraint(padded(sizes), round(-most.fun), np.inf))
    saved = [sum(case.prices.get(item, 0) for item in each) for each in tuples]
    found = minimise(case.sign * (np.array(list(case.tuples.values()), float) - saved))
    if found.status == 2:
        return None
    assert found.status == 0
    return worth(case, [each for each, x in zip(tuples, found.x, strict=False) if x > 0.5])


def every_solution(case, most):
    """All solutions, each with its worth, best first; None if there are over `most` packings."""
    tuples, left, found = list(case.tuples), dict(case.capacity), []

    def extend(chosen, start):
        found.append(chosen)
        for at in range(start, len(tuples)):
            if len(found) <= most and all(left[item] for item in tuples[at]):
                left.update({item: left[item] - 1 for item in tuples[at]})
                extend((*chosen, tuples[at]), at + 1)
                left.update({item: left[item] + 1 for item in tuples[at]})

    def is_whole(chosen):
        used = Counter(item for members in chosen for item in members)
        is_full = all(case.may_end_with(item, used[item]) for item in case.capacity)
        return is_full and case.matches in (None, len(chosen))

    extend((), 0)
    if len(found) > most:
        return None
    solutions = [(worth(case, each), frozenset(each)) for each in found if is_whole(each)]
    return sorted(solutions, key=lambda solution: solution[0])
