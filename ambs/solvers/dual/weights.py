"""The cheap cells of a problem, or of what a partial solution leaves of it, as a weighted graph.

A triple weighs ``exp(-reduced cost / temperature)``, relative to leaving its three items out.
"""

import numpy as np

from ambs.arrays import Ints
from ambs.kernels.dual.beliefs import LINK, Graph
from ambs.solvers.dual.state import State
from ambs.solvers.dual.table import HOLE

DEPTH = 60
"""Triples on offer to a typical row."""
COLDNESS = 12.0
"""The dearest triple on offer costs this many temperatures, and leaving an item out no more."""


class Weights:
    """The graph for the holes of `partial`.

    Attributes
    ----------
    triples
        The cells on offer, in random order.
    is_everything
        Whether they are all that fit.
    links
        The graph's first messages.
    """

    def __init__(self, state: State, partial: Ints, warmth: float) -> None:
        table, duals = state.table, state.duals
        fixed = table.take(partial[partial != HOLE])
        core = duals.core(DEPTH)
        if len(fixed.row):
            core = table.take(duals.cheapest(DEPTH, beside=fixed))
        wanted = DEPTH * (table.rows - len(fixed.row))
        reduced, cutoff = duals.reduced(core), duals.typical(core, wanted)
        temperature = warmth * cutoff / COLDNESS
        is_skip = core.pairs[:, 0] == 0
        left_out = np.concatenate([np.full(table.rows, np.inf), duals.penalty])
        left_out[core.row[is_skip]] = reduced[is_skip]
        left_out = np.minimum(left_out, COLDNESS * temperature) / temperature

        self.is_everything = len(core.cell) < wanted
        on_offer = ~is_skip & (self.is_everything | (reduced <= cutoff))
        chosen = state.rng.permutation(np.flatnonzero(on_offer))
        self.triples, self.item_count = core.only(chosen), len(left_out)
        items = np.column_stack([self.triples.row, table.rows + self.triples.pairs])
        cost = np.minimum(reduced[chosen], 4 * COLDNESS * temperature) / temperature
        self.log_weight = left_out[items].sum(axis=1) - cost
        self.graph = Graph(items.astype(np.uint32, order="C"), np.exp(self.log_weight))
        self.links = np.empty(len(chosen), LINK)
        self.links["triple"] = np.arange(len(chosen))
        for field in ("to_i", "to_j", "to_k"):
            self.links[field] = np.exp(self.log_weight / 3)

    def extended(self, partial: Ints, packing: Ints) -> Ints:
        """A partial solution with some of these triples added."""
        solution = partial.copy()
        solution[self.triples.row[packing]] = self.triples.cell[packing]
        return solution
