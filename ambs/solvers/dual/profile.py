"""What a piece is like: the facts by which the `plan` chooses."""

import math
from functools import cached_property

import numpy as np

from ambs.arrays import Floats
from ambs.solvers.dual import settings
from ambs.solvers.dual.exact.branching import most_tuples
from ambs.solvers.dual.graphs import breadth
from ambs.solvers.dual.heuristics.auction import is_rough
from ambs.solvers.dual.heuristics.chain import is_wide
from ambs.solvers.dual.heuristics.dimensionwise import can_reassign
from ambs.solvers.dual.heuristics.item_costs import may_close
from ambs.solvers.dual.heuristics.swaps import can_swap
from ambs.solvers.dual.shares import fading
from ambs.solvers.dual.state import State


class Profile:
    """Each fact is worked out when it is first asked for, so a piece that closes early pays little.

    Parameters
    ----------
    seeks_solutions
        False if only prices are wanted, for a search that has its solution.
    """

    def __init__(self, state: State, seeks_solutions: bool = True) -> None:
        self._state, self._table, self.seeks_solutions = state, state.table, seeks_solutions
        self.rows, self.items = state.table.rows, state.table.rows + state.table.columns

    def __str__(self) -> str:
        table = self._table
        if table.one_set:
            sets = f"teams of {len(table.sizes)} from {table.sizes[0]:,} items"
        elif min(table.sizes) == max(table.sizes):
            sets = f"{len(table.sizes):,} sets of {table.sizes[0]:,}"
        else:
            sets = f"{len(table.sizes):,} sets of {min(table.sizes):,} to {max(table.sizes):,}"
        source = "pair tables" if table.paired else f"{table.source.size:,} stored tuples"
        traits = {
            "whole costs": table.whole,
            "real costs": not table.whole,
            "capacities": table.is_shared,
            "members may be missing": table.has_missing,
            "rows may skip": table.may_skip,
        }
        holding = [trait for trait, holds in traits.items() if holds]
        return ", ".join([sets, f"{self.rows:,} rows", source, *holding])

    # The form of the costs.

    @property
    def is_tables(self) -> bool:
        """Whether the tuples are summed from pair tables, and not stored."""
        return self._table.paired is not None

    @property
    def lacks_rows(self) -> bool:
        """Whether there are loose tuples that have no row yet."""
        return self._table.horizon < math.inf

    @property
    def is_teams(self) -> bool:
        """Whether all members are from one set."""
        return self._table.one_set

    @property
    def is_dense(self) -> bool:
        """Whether rows have many tuples and compete for every column, which suits the tree."""
        return self._table.is_dense or self.is_full_cube

    @cached_property
    def is_full_cube(self) -> bool:
        """Whether it is the plain problem: n×n×n, with every triple allowed and every item used."""
        table, cube = self._table, self._table.array
        if cube is None or cube.shape != (self.rows,) * 3:
            return False
        return bool(table.is_tight and table.required[1:].all() and cube.max() < np.inf)

    @property
    def is_wide_array(self) -> bool:
        """Whether it is an array of many indices, with every item used once."""
        table = self._table
        if table.array is None or table.is_shared or not is_wide(table.array):
            return False
        return bool(table.is_tight and table.required[1:].all())

    @property
    def is_packing(self) -> bool:
        """Whether each item has one place, and tuples are short enough for their beliefs to fit."""
        return not self._table.is_shared and self._table.width <= settings.MOST_WEIGHED_WIDTH

    @cached_property
    def can_reassign(self) -> bool:
        """Whether two-way assignments apply."""
        return can_reassign(self._table)

    @property
    def descends_first(self) -> bool:
        """Whether two-way assignments come first. For sets, they also give prices and a bound."""
        if self.is_teams:
            is_wanted = may_close(self._table) or not self.only_swaps
            return self.can_reassign and self.seeks_solutions and is_wanted
        return self.can_reassign and not self.has_slow_descent

    @property
    def has_slow_descent(self) -> bool:
        """Whether tables are so many that an assignment for each would keep swaps waiting."""
        work = settings.DESCENT_WORK_PER_TABLE * math.comb(len(self._table.sizes), 2)
        share = work / max(1e9 * self._state.context.budget.seconds, 1)
        if share <= settings.MOST_DESCENT_SHARE or not self.only_swaps:
            return False
        assert self._table.paired is not None
        anneal = settings.ANNEAL_WORK_PER_ENTRY * self._table.paired.tables.entries
        return anneal < work or share > settings.LATEST_DESCENT

    @cached_property
    def can_swap(self) -> bool:
        """Whether annealing applies."""
        return self.seeks_solutions and can_swap(self._state)

    @cached_property
    def locality(self) -> float:
        """From 0 to 1, how surely the LP's bases stay sparse: few tuples, that link neighbours."""
        duals = self._state.duals
        if not (self.is_long and duals.is_everything(settings.SIMPLEX_DEPTH)):
            return 0.0
        tuples = duals.core(settings.SIMPLEX_DEPTH)
        apart = breadth(self.items, tuples.row, tuples.columns, self.rows)
        return fading(apart, min(settings.MOST_BREADTH, settings.LOCAL_SHARE * self.items))

    # Its size.

    @property
    def is_tiny(self) -> bool:
        """Whether a search of all tuples is quicker than finding prices."""
        return self._table.source.size <= settings.MOST_OUTRIGHT

    @property
    def is_long(self) -> bool:
        """Whether the tree would take longer than an auction or HiGHS takes to start."""
        return self.rows >= settings.LEAST_LONG_ROWS

    @property
    def fits_tree(self) -> bool:
        """Whether there is memory for a tree with a level for each row."""
        return most_tuples(self.rows, self._table.columns) > self.rows

    @cached_property
    def interior_fit(self) -> float:
        """From 0 to 1, how well the interior-point method suits. At 1, it is the quicker way.

        Its work grows with the cube of the items, but smoothing prices all tuples far more often.
        Only its size counts where exact prices matter most: if nothing else is sought, and with
        capacities if the auction that they guide is the only strong heuristic.
        """
        fit = fading(self.items, settings.MOST_INTERIOR_ITEMS)
        if not self.seeks_solutions or (self._table.is_shared and not self.can_reassign):
            return fit
        smoothing = settings.SMOOTHING_PASSES * self._table.source.work
        smoothing += settings.SMOOTHING_WORK_PER_ITEM * self.items
        return min(fit, fading(settings.INTERIOR_WORK * self.items**3, smoothing))

    # How far its search has come.

    @cached_property
    def core_work(self) -> float:
        """Roughly what it takes to find a core in pair tables."""
        state, paired = self._state, self._table.paired
        assert paired is not None
        if len(self._table.sizes) == 3:  # it takes about a pass
            return paired.work
        return paired.probe(*_paying_prices(state), self.most_core_work, state.context)

    @property
    def most_core_work(self) -> float:
        """With any more, prices could not be fitted within the time limit."""
        seconds = min(self._state.context.budget.seconds, settings.FOR_EVER)
        return max(1e9 * seconds / settings.CORES_PER_FIT, settings.WORK_PER_CALL)

    @property
    def lacks_solution(self) -> bool:
        """Whether the best solution still has holes."""
        return bool(self._state.holes)

    @property
    def only_swaps(self) -> bool:
        """Whether prices would take most of the time, and then leave a gap that nothing closes."""
        is_wide = self.can_swap and len(self._table.sizes) > 3
        return is_wide and self.core_work > self.most_core_work

    @cached_property
    def is_priced(self) -> bool:
        """Whether all tuples can be priced in the time that there is, or nothing else will do."""
        if self._table.paired is None or (self._table.paired.is_exact and not self.only_swaps):
            return True
        has_other_way = self.can_reassign or self.can_swap
        return self.seeks_solutions and (self.lacks_solution or not has_other_way)

    @property
    def is_guided(self) -> bool:
        """Whether solutions are sought, with prices to guide the search."""
        return self.seeks_solutions and self.is_priced

    @property
    def needs_prices(self) -> bool:
        """Whether there are better prices to be had."""
        return self.is_priced and not self._state.has_lp_prices

    @property
    def leaves_items_out(self) -> bool:
        """Whether the best solution lacks required items, or others that outweigh all costs."""
        if self._state.holes:
            return True
        return self._table.may_skip and self.locality < 1 and is_rough(self._state)


def _paying_prices(state: State) -> tuple[Floats, Floats]:
    """Column and row prices that pay for the best tuples. Searches then prune as at the LP's."""
    table, price = state.table, state.duals.price.copy()
    chosen = state.chosen.only(table.is_match(state.chosen))
    members = np.maximum(np.count_nonzero(chosen.columns, axis=1), 1)
    price[chosen.columns] += (state.duals.reduced(chosen) / members)[:, None]
    row_price = np.where(np.isfinite(state.duals.row_price), state.duals.row_price, 0)
    return np.append(0, np.minimum(price, table.penalty)[1:]), row_price
