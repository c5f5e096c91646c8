"""From reduced costs, or from an LP, to a solution."""

from collections.abc import Iterator

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.parts import Found
from ambs.solvers.dual.programme.relaxation import Relaxation

_DIVE_SHARE = 0.15
"""Of the fractional variables, that a dive rounds at a time."""

_FAIR_LOSS = 4
"""A step that loses so many times as much as those before it is tried in other ways."""


def greedy(model: Model, reduced: Floats) -> Ints:
    """Take the cheapest tuples that fit: first those that most items need, then those that pay.

    The matches of an item that ends short and may close are dropped. Others may stay short.
    """
    order = np.argsort(reduced, kind="stable")
    pays = model.costs < np.append(model.price, 0)[model.members].sum(axis=0)
    is_chosen = np.zeros(len(order), bool)
    for needy in reversed(range(len(model.members) + 1)):
        used = model.uses(is_chosen)
        room = [*(model.capacity - used).tolist(), len(order)]
        need = [*(model.needed - used).tolist(), 0]
        counts = (np.array(need) > 0)[model.members].sum(axis=0)
        offered = order[((counts >= needy if needy else pays) & ~is_chosen)[order]]
        for at, items in zip(offered.tolist(), model.members.T[offered].tolist(), strict=True):
            if all(room[item] for item in items) and sum(need[item] > 0 for item in items) >= needy:
                is_chosen[at] = True
                for item in items:
                    room[item], need[item] = room[item] - (item >= 0), need[item] - 1
    while (is_dropped := model.is_short(is_chosen) & model.is_closable).any():
        is_chosen &= ~model.holds_any(is_dropped)
    return model.solution(np.flatnonzero(is_chosen))


def dive(relaxation: Relaxation) -> Iterator[Found | None]:
    """Round several variables at a time, or just one if that loses far more than usual.

    If it ends in no solution, the relaxation is left with the last bounds that had one.
    """
    vertex = first = relaxation.solve()
    usual = relaxation.usual_loss(first)
    steps = 0
    while (x := vertex.x) is not None and len(some := relaxation.fractional(x)):
        is_up = (x[some] % 1 > 0.5) | (some >= relaxation.tuples.start)
        distance = np.where(is_up, 1 - x[some] % 1, x[some] % 1)
        order = np.argsort(distance, kind="stable")
        count = max(min(int(_DIVE_SHARE * len(some)), int(np.count_nonzero(distance < 0.5))), 1)
        some, is_up, steps = some[order], is_up[order], steps + 1
        ways = [(some[:count], is_up[:count])] if count > 1 else []
        ways += [(some[:1], is_up[:1]), (some[:1], ~is_up[:1])]
        fair = vertex.bound + max(usual * count, _FAIR_LOSS * (vertex.bound - first.bound) / steps)
        before, tried = (relaxation.lower, relaxation.upper), []
        for variables, ups in ways:
            relaxation.lower, relaxation.upper = lower, upper = before[0].copy(), before[1].copy()
            lower[variables[ups]] = np.ceil(x[variables[ups]])
            upper[variables[~ups]] = np.floor(x[variables[~ups]])
            tried.append((relaxation.solve(), lower, upper))
            yield None
            if tried[-1][0].bound <= fair:
                break
        vertex, relaxation.lower, relaxation.upper = min(tried, key=lambda way: way[0].bound)
        if vertex.x is None:
            relaxation.lower, relaxation.upper = before
    if x is not None:
        chosen = relaxation.chosen(x)
        yield Found(relaxation.model.solution(chosen), relaxation.model.total(chosen))
