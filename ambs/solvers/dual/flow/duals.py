"""The bound of a network, from any duals of its columns."""

from fractions import Fraction

import numpy as np

from ambs.arrays import Floats
from ambs.errors import infeasible
from ambs.kernels.dual.arcs import cheapest_arcs, cheapest_few
from ambs.problem.costs import EXACT
from ambs.rounding import exact_sum
from ambs.solvers.dual.flow.network import Items, Network, ends_of, reduced_costs


def certified(network: Network, duals: Floats, whole: bool) -> tuple[Floats, Floats, Fraction]:
    """Feasible duals of the rows and of the columns, and their bound, which has no rounding.

    Those of the rows are worked out from the costs, so that the bound owes nothing to the search.
    """
    column_duals = network.columns.capped(duals)
    if network.has_slack:
        row_duals, slack = _with_slack(network, column_duals, whole)
    else:
        cheapest, slack = np.empty(len(network.rows.price)), []
        cheapest_arcs(network.arcs, column_duals, cheapest)
        row_duals = _finite(network.rows.capped(_lowered(cheapest, whole)))
    places = _by_place(network.rows, row_duals), _by_place(network.columns, column_duals)
    return row_duals, column_duals, exact_sum(np.concatenate([*places, *slack]))


def _with_slack(network: Network, column_duals: Floats, whole: bool) -> tuple[Floats, list[Floats]]:
    """Each row's dual is that of the last arc it would take. Also the terms of those it beats."""
    rows, starts = network.rows, np.append(0, np.maximum(network.rows.capacity, 1).cumsum())
    values, numbers = np.full(starts[-1], np.inf), np.zeros(starts[-1], np.int64)
    cheapest_few(network.arcs, column_duals, starts, values, numbers)
    lowered, needed = _lowered(values, whole), rows.needed
    duals = np.minimum(lowered[starts[1:] - 1], rows.price)
    duals = np.where(needed > 0, np.maximum(duals, lowered[starts[:-1] + needed - 1]), duals)
    duals = _finite(np.where(rows.capacity > 0, duals, np.minimum(rows.price, 0)))
    numbers = numbers[values < np.inf]
    tails, heads = ends_of(network.arcs, numbers)
    costs, by_column, by_row = network.arcs.costs[numbers], column_duals[heads], duals[tails]
    is_slack = reduced_costs(costs, by_column, by_row) < 0
    return duals, [costs[is_slack], -by_column[is_slack], -by_row[is_slack]]


def _lowered(differences: Floats, whole: bool) -> Floats:
    """Allow for the rounding of one subtraction."""
    size = np.where(differences < np.inf, np.abs(differences), 0)
    if whole and size.max() < EXACT:
        return differences
    return differences - 2.0**-52 * size * (size >= EXACT if whole else 1)


def _finite(row_duals: Floats) -> Floats:
    if row_duals.max() == np.inf:
        raise infeasible()
    return row_duals


def _by_place(items: Items, duals: Floats) -> Floats:
    """What each place adds to the bound: its dual, or its price if it is optional and that less."""
    if items.least is None:
        return duals.repeat(items.capacity)
    optional = np.minimum(duals, items.price).repeat(items.capacity - items.least)
    return np.concatenate([duals.repeat(items.least), optional])
