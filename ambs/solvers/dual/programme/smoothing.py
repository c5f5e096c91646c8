"""Nearly optimal duals at little cost, by entropic scaling: Sinkhorn's method with two slopes."""

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.solvers.dual.programme.model import Model

_LARGEST_STEP = 20.0
"""In temperatures: an item whose tuples are all far too dear gets near them in a few rounds."""


def scaled(model: Model, sets: list[Ints], dual: Floats, temperature: float, rounds: int) -> Floats:
    """Improve duals, one of the `sets` of slots after another. Closing is ignored.

    Each tuple is used ``exp(-reduced cost / temperature)`` times. An item's dual is its price if
    that leaves its use within its limits, and otherwise what brings its use to the nearer one.
    """
    count, dual = len(dual), np.append(dual, 0)
    with np.errstate(divide="ignore"):
        limits = np.log([model.needed, np.maximum(model.capacity, 0.5)])
    exponent = (dual[model.members].sum(axis=0) - model.costs) / temperature
    for slots in sets * rounds:
        members = model.members[slots]
        amounts = np.tile(np.exp(exponent.clip(-3 * _LARGEST_STEP, 2.0)), len(slots))
        used = np.bincount(members.ravel() + 1, amounts, count + 1)[1:]
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.clip((model.price - dual[:-1]) / temperature, *(limits - np.log(used)))
        step = np.append(np.where(used > 0, step.clip(-_LARGEST_STEP, _LARGEST_STEP), 0), 0)
        step /= len(slots)  # The members of a team all move at once.
        dual += temperature * step
        exponent += step[members].sum(axis=0)
    return dual[:-1]
