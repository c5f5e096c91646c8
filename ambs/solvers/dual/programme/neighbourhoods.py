"""Small models around a solution, in which all but a few related matches stay as they are."""

import numpy as np

from ambs.arrays import Floats
from ambs.solvers.dual.programme.model import Model


def around(
    sample: Model, matches: int, reduced: Floats, size: int, rng: np.random.Generator
) -> Model | None:
    """Free about `size` matches: those in the way of some cheap tuples, and of their own.

    The first `matches` of the sample's tuples are the solution, and `reduced` ranks them all. If
    that leaves items short, the neighbourhood grows from them.
    """
    count = len(sample.capacity)
    members = np.where(sample.members < 0, count, sample.members)
    used = np.append(sample.uses(slice(matches)), size + 1)
    # An item that is in many matches, or has room to spare, links none.
    is_link = used <= max(size // 4, 1)
    is_short = np.append(sample.is_short(slice(matches)), False)
    is_reached = is_short.copy()
    is_free = sample.holds_any((is_short & is_link)[:-1])[:matches]
    scale = float(np.median(np.abs(reduced))) + 1e-300
    weight = np.exp(-np.maximum(reduced[matches:], 0) / scale * 4).clip(1e-9)
    rank = rng.exponential(size=len(weight)) / weight
    others = members[:, matches:]
    while (freed := int(is_free.sum())) < min(size, matches) and (rank < np.inf).any():
        is_near = is_reached[others].any(axis=0) & (rank < np.inf)
        wanted = max(1, min(freed, size - freed) // 8)
        near = np.flatnonzero(is_near if is_near.any() else rank < np.inf)
        picked = near[np.argpartition(rank[near], min(wanted, len(near)) - 1)[:wanted]]
        rank[picked] = np.inf
        is_touched = np.zeros(count + 1, bool)
        is_touched[others[:, picked]] = True
        is_free |= (is_touched & is_link)[members[:, :matches]].any(axis=0)
        is_reached[others[:, picked]] = is_reached[members[:, :matches][:, is_free]] = True
        is_reached &= is_link | is_short
    return sample.taking(np.append(~is_free, np.zeros(len(rank), bool))).presolved()
