"""The Hungarian local search of Huang and Lim.

A solution is a (3, n) array whose columns are its triples.
"""

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.kernels.jit import bare_kernel, inner_kernel
from ambs.kernels.lap import Lap, reduce_columns, solve_lap

_EPSILON = float(np.finfo(np.float64).eps)


@bare_kernel
def descend(cube: Floats, solutions: Ints, lap: Lap, duals: Floats) -> None:
    """Turn each solution into a local optimum, in place.

    One step keeps two indices of every triple and deals out the third anew by a LAP. The axes
    take turns until none improves. `duals`, of shape (3, n), is working space.
    """
    n = len(cube)
    for index in range(len(solutions)):
        solution = solutions[index]
        step = settled = 0
        while settled < 3:
            axis = 2 - step % 3
            _fill_choices(cube, solution, axis, lap.costs)
            if step < 3:
                reduce_columns(lap, n)
            else:
                # Most triples survive a round, so the axis's last duals are nearly right.
                for item in range(n):
                    lap.column_duals[item] = duals[axis, item]
            for place in range(n):
                lap.column_of[place] = solution[axis, place]
            improved = solve_lap(lap, n) and _is_cheaper(lap, solution[axis])
            for place in range(n):
                duals[axis, place] = lap.column_duals[place]
                if improved:
                    solution[axis, place] = lap.column_of[place]
            settled = 1 if improved else settled + 1
            step += 1


@inner_kernel
def _fill_choices(cube: Floats, solution: Ints, axis: int, choices: Floats) -> None:
    """Set ``choices[place, item]`` to the cost of that triple with `item` on `axis`."""
    n = len(cube)
    for place in range(n):
        i, j = np.uintp(solution[0, place]), np.uintp(solution[1, place])
        k = np.uintp(solution[2, place])
        if axis == 0:
            for item in range(n):
                choices[place, item] = cube[item, j, k]
        elif axis == 1:
            for item in range(n):
                choices[place, item] = cube[i, item, k]
        else:
            for item in range(n):
                choices[place, item] = cube[i, j, item]


@inner_kernel
def _is_cheaper(lap: Lap, current: Ints) -> bool:
    """Whether the LAP's matching gains more than rounding could fake, so that no search cycles."""
    gain = moved = 0.0
    for place in range(len(current)):
        change = lap.costs[place, current[place]] - lap.costs[place, lap.column_of[place]]
        gain += change
        moved += abs(change)
    return gain > moved * len(current) * _EPSILON
