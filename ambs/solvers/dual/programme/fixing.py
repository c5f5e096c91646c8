"""Reduced-cost fixing: the small model that a vertex and a gap leave."""

import numpy as np

from ambs.solvers.dual.programme.model import Model
from ambs.solvers.dual.programme.relaxation import Relaxation, Vertex

_EPSILON = 2.0**-52


def core_within(
    relaxation: Relaxation, vertex: Vertex, gap: float, others: Model | None = None
) -> Model | None:
    """A model of the solutions within the bounds, and within `gap` of the vertex's bound.

    It has the tuples of the relaxation or, for a vertex of its first bounds, some `others` in their
    place. The duals are taken out of its costs, as whole numbers if those are. None if counting
    shows that there is no such solution.
    """
    model, lower, upper, reduced = (
        relaxation.model,
        relaxation.lower,
        relaxation.upper,
        vertex.reduced,
    )
    count, first = len(model.capacity), relaxation.tuples.start
    if others is not None:
        model, ones = others, np.ones(len(others.costs))
        upper = np.append(relaxation.widest, ones)
        lower = np.zeros(len(upper))
        reduced = np.append(reduced[:first], relaxation.reduced(others, vertex))
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        reach = np.fmin(np.floor(gap * (1 + 4 * _EPSILON) / np.abs(reduced)), upper - lower)
    low = np.where(reduced < 0, upper - reach, lower).astype(np.int64)
    high = np.where(reduced > 0, lower + reach, upper).astype(np.int64)
    least, most = model.capacity - high[:count], model.capacity - low[:count]
    is_closable = model.is_closable & (low[:count] == 0)  # A closed item has no unused place.
    is_closable[relaxation.closable] &= high[relaxation.switches] > 0
    closed = relaxation.closable[low[relaxation.switches] > 0]
    least[closed] = most[closed] = 0
    dual, is_kept = vertex.duals[:count], high[first:] > 0
    model = model.only(is_kept)
    is_whole = not (np.append(model.costs, model.price) % 1).any()
    model = model.shifted(np.rint(dual) if is_whole else dual).within(least, most, is_closable)
    return model.taking(low[first:][is_kept] > 0).presolved()
