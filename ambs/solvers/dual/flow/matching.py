"""The best pairs of a network, and the bound that proves them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import InfeasibleError
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.context import Context, Finished
from ambs.solvers.dual.flow.duals import certified
from ambs.solvers.dual.flow.network import Items, Network
from ambs.solvers.dual.flow.search import Search
from ambs.solvers.dual.state import Strategy


class Matching(NamedTuple):
    """A row and a column for each pair, or None; and duals that hold without any rounding."""

    pairs: Ints | None
    row_duals: Floats
    column_duals: Floats
    bound: Fraction


def match(
    network: Network, whole: bool, context: Context, like: Matching | None = None
) -> Matching:
    """Solve a network, whose costs may be `whole` numbers. If stopped, finish greedily.

    It starts from the duals of a network that is much `like` it, if there is one.
    """
    _, rows, columns = network
    if _claim_to_rows(columns, rows) <= _claim_to_rows(rows, columns):
        return _match_from_rows(network, whole, context, like and like.column_duals, None)
    turned = _match_from_rows(network.turned(), whole, context, like and like.row_duals, network)
    pairs, column_duals, row_duals, bound = turned
    return Matching(None if pairs is None else pairs[:, ::-1], row_duals, column_duals, bound)


def settle(
    attempt: Attempt, networks: Sequence[Network], assemble: Callable[[list[Ints]], Ints | None]
) -> Strategy:
    """Solve networks whose totals add up to a bound, and `assemble` a solution from their pairs.

    While only rounding keeps the gap open, their residuals take their place: see `dual.residual`.
    """
    whole, context = attempt.task.integral, attempt.context
    taken_out, offered = Fraction(), None
    horizons: list[Fraction] = []  # What a residual has left out comes to at least this.
    for _ in range(1 + settings.MOST_RESIDUALS):
        matchings = [match(network, whole, context) for network in networks]
        pairs = [each.pairs for each in matchings if each.pairs is not None]
        tuples = assemble(pairs) if len(pairs) == len(networks) else None
        if tuples is not None and not (offered is not None and np.array_equal(tuples, offered)):
            attempt.offer(offered := tuples)
        taken_out += sum(each.bound for each in matchings)
        attempt.raise_bound(min([taken_out, *horizons]))
        yield settings.WORK_PER_PYTHON_STEP * len(networks)

        if attempt.is_closed or attempt.tuples is None:
            return
        gap = float(attempt.total(attempt.tuples) - taken_out)
        size = sum(np.abs(m.row_duals).sum() + np.abs(m.column_duals).sum() for m in matchings)
        if not 0 < gap <= settings.RESOLUTION * size:
            return
        horizons.append(taken_out + Fraction(2 * gap))
        networks = [
            network.residual(each.row_duals, each.column_duals, 2 * gap)
            for network, each in zip(networks, matchings, strict=True)
        ]
        taken_out -= sum(network.floor() for network in networks)


def _claim_to_rows(items: Items, others: Items) -> tuple[bool, float, int]:
    """Searches are shortest from the side that is the least likely to stay out.

    But crowded items have to be the columns, to start from a sample.
    """
    is_required = items.price == np.inf
    if is_required.any():
        return _is_crowded(others), np.inf, -int(items.capacity @ ~is_required)
    return _is_crowded(others), float(items.price.max()), -int(items.capacity.sum())


def _is_crowded(items: Items) -> bool:
    return bool(items.capacity.sum() >= settings.CROWDED_PLACES * len(items.capacity))


def _match_from_rows(
    network: Network, whole: bool, context: Context, guess: Floats | None, turned: Network | None
) -> Matching:
    duals = _first_duals(network, whole, context) if guess is None else guess
    search = Search(network, duals, whole, context, turned)
    try:
        search.finish(may_scale=not _starts_from_sample(network))
    except Finished:
        proof = certified(network, search.duals, whole)
        return Matching(search.hasty_pairs(), *proof)
    return Matching(search.pairs(), *certified(network, search.duals, whole))


def _starts_from_sample(network: Network) -> bool:
    """Searches through crowded columns are long for their rows, which rough rounds would repeat."""
    return _is_crowded(network.columns) and len(network.rows.price) > settings.CROWDED_PLACES


def _first_duals(network: Network, whole: bool, context: Context) -> Floats:
    """A guess at the columns' duals. With those of a sample, crowded ones fill up late."""
    if _starts_from_sample(network):
        sample = network.sample(settings.SAMPLE_STRIDE)
        search = Search(sample, _first_duals(sample, whole, context), whole, context, None)
        with suppress(InfeasibleError, Finished):
            search.finish(may_scale=False)
            return search.duals
    duals = network.columns.price.copy()
    if (is_required := duals == np.inf).any():
        minima = network.column_minima()
        duals[is_required] = np.where(minima < np.inf, minima, 0)[is_required]
    return duals
