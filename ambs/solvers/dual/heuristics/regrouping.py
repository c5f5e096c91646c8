"""Open and close whole teams, where their number is free.

Single moves cannot: the members of a team that is too small pay their prices, which may outweigh
all costs.
"""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from ambs.solvers.dual import settings
from ambs.solvers.dual.heuristics.swaps import LEAST_SAVING, Swaps

_Moves = Iterator[tuple[int, int]]
"""An item and its new match. Each is made before the next is chosen."""


def regroup(swaps: Swaps, rng: np.random.Generator) -> Generator[float, None, int]:
    """Open teams while that saves, and then close some. Returns how many were opened."""
    opened = yield from _while_it_saves(swaps, lambda: _opening(swaps))
    yield from _while_it_saves(swaps, lambda: _closing(swaps, rng))
    return opened


def _while_it_saves(swaps: Swaps, moves: Callable[[], _Moves]) -> Generator[float, None, int]:
    done = 0
    while True:
        before, made = swaps.total, []
        for item, match in moves():
            made.append((item, int(swaps.match_of[item])))
            swaps.move(item, match)
        saves = swaps.total < before - LEAST_SAVING
        if not saves:
            for item, home in reversed(made):
                swaps.move(item, home)
        yield (1 + len(made)) * (10 * swaps.items + 2 * settings.WORK_PER_PYTHON_STEP)
        if not saves:
            return done
        done += 1


def _opening(swaps: Swaps) -> _Moves:
    """Gather, in an empty match, those whom others can best spare."""
    matches, costs, outside = swaps.matches, swaps.costs, len(swaps.members)
    for match in np.flatnonzero(matches.size[:outside] == 0)[:1].tolist():
        for _ in range(costs.min_size):
            home = matches.match_of[:-1]
            mates = np.maximum(matches.size[home] - 1, 0)
            changes = matches.gains[match, :-1] - matches.own[:-1] - costs.absent * mates
            changes[(home != outside) & (mates < costs.min_size)] = np.inf
            if changes.min() == np.inf:
                return
            yield int(changes.argmin()), match


def _closing(swaps: Swaps, rng: np.random.Generator) -> _Moves:
    """Send the members of a team of the least size to the best teams that have room."""
    matches, costs, (rows, slots) = swaps.matches, swaps.costs, swaps.members.shape
    sizes = matches.size[:rows]
    for match in rng.permutation(np.flatnonzero(sizes == costs.min_size))[:1].tolist():
        for item in swaps.members[match][swaps.members[match] != swaps.items].tolist():
            changes = matches.gains[:rows, item] + costs.absent * sizes
            changes[(sizes < costs.min_size) | (sizes == slots)] = changes[match] = np.inf
            if changes.min() == np.inf:
                return
            yield item, int(changes.argmin())
