"""Find good column prices: ascend on a core of cheap cells, price all cells, and repeat."""

from collections.abc import Generator

import numpy as np

from ambs.arrays import Floats
from ambs.kernels.dual import ascent
from ambs.kernels.dual.ascent import MAX_PRICE, MAX_VALUE, SPAN
from ambs.solvers.dual.duals import Duals, distinct
from ambs.solvers.dual.interior import interior_prices
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE, Table, Triples


def fits_interior(table: Table) -> bool:
    """Whether a dense matrix with a line for each item is quick to factor."""
    return table.rows + table.columns <= 1200


def ascend(state: State, steps: int, rounds: int) -> Strategy:
    """Subgradient ascent, with `steps` steps at each step size. Quick, and good to a few digits."""
    table, duals = state.table, state.duals
    core, doubt = duals.core(6), 0.0
    for attempt in range(rounds):
        reach = max(duals.spread, doubt)
        change, promised = yield from _ascend_on(core, duals, reach, steps, state)
        before, duals = duals.bound, state.try_prices(duals.price + change)
        yield 6 * len(table.cells.cost)
        doubt = (before + promised - duals.bound) / table.rows
        if np.abs(change).max() > 5 * reach and promised > reach:
            doubt = max(doubt, 2 * reach)
        if attempt == 0 and (usual := np.median(duals.reduced(_chosen(state)))) > 2 * reach:
            doubt = max(doubt, float(usual))  # the prices may be far beyond the first reach
        if doubt < 0.01 * reach:
            return
        doubt = max(doubt, promised / table.rows / 4)
        core = _widened(core, duals, 6, 100 * doubt, state)


def refine(state: State) -> Strategy:
    """Bring the prices close to the LP optimum, which problems with small gaps need."""
    table, duals = state.table, state.duals
    if not fits_interior(table):
        for steps in (100, 500):
            yield from ascend(state, steps, rounds=3)
        return
    core, doubt = duals.core(6), duals.spread
    reach = min(state.cost - duals.bound, 1e4 * duals.spread) + 100 * duals.spread
    for _ in range(20):
        core = _widened(core, duals, 10, 1000 * doubt, state)
        proposal = yield from interior_prices(core, duals, reach)
        before, duals = duals.bound, state.try_prices(duals.price + proposal.change)
        yield 6 * len(table.cells.cost)
        doubt = (before + proposal.gain - duals.bound) / table.rows
        if proposal.is_cramped:
            reach *= 100
        elif doubt < 1e-11 * reach:
            return


def _chosen(state: State) -> Triples:
    return state.table.take(state.solution[state.solution != HOLE])


def _widened(core: Triples, duals: Duals, depth: int, blur: float, state: State) -> Triples:
    """Add the best solution and the cells that are now cheap, or cheap when blurred.

    With smooth costs, all rows' cheapest cells crowd onto a few columns, and prices fitted to
    those alone swing wildly. The blurred draw, and keeping old cells, steady them.
    """
    most = 20 * depth * state.table.rows
    cells = core.cell
    if len(cells) > most:
        cells = cells[np.argpartition(duals.reduced(core), most)[:most]]
    fresh = duals.core(depth).cell, duals.cheapest(depth, blur), _chosen(state).cell
    return state.table.take(distinct(cells, *fresh))


def _ascend_on(
    core: Triples, duals: Duals, reach: float, steps: int, state: State
) -> Generator[float, None, tuple[Floats, float]]:
    """Return a change of prices of at most 6 × `reach`, and its gain on the core."""
    table, scale = state.table, SPAN / reach
    node = ascent.Node(
        keys=ascent.pack(np.minimum(duals.reduced(core) * scale, MAX_VALUE), *core.pairs.T),
        starts=np.searchsorted(core.row, np.arange(table.rows + 1)),
        price=np.zeros(table.columns, np.int32),
        is_open=(np.arange(table.columns) > 0).astype(np.float32),
        penalty=np.minimum(duals.penalty * scale, MAX_PRICE).astype(np.int32),
    )
    workspace = ascent.workspace(table.columns)
    best, rise, size = 0, table.rows * SPAN / 8, len(core.cell) + 4 * table.columns
    pace = ascent.Pace(min(steps, max(10, 10**8 // size)), 1.0, 1.0, 0.9 if steps > 50 else 0.7)
    for _ in range(40):
        bound, taken = ascent.ascend(node, pace, 2**62, best + int(rise), workspace)
        yield taken * size
        if bound - best < rise / 2:
            rise /= 2
        best = bound
        if rise < table.rows * SPAN / (100 * steps):
            break
    return node.price / scale, best / scale
