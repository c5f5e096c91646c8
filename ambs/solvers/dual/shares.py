"""The shares of the work that the `plan` can give a strategy. A leader has 1.

The proof leads while its growth suggests that it can finish. Otherwise the strategies that look for
solutions are rivals, and the one that has lately gained most for its work leads.
"""

import math
from collections.abc import Callable
from contextlib import closing
from functools import cached_property
from typing import NamedTuple

from ambs.solvers.dual import settings
from ambs.solvers.dual.exact.proof import Proof
from ambs.solvers.dual.heuristics.annealing import Annealing
from ambs.solvers.dual.heuristics.beam import Beam
from ambs.solvers.dual.heuristics.item_costs import may_close
from ambs.solvers.dual.schedule import Account
from ambs.solvers.dual.state import State, Strategy


def fading(size: float, limit: float) -> float:
    """1 up to a limit. Beyond it, a weight that falls smoothly, until it is too small to keep."""
    if size <= limit:
        return 1.0
    weight = (limit / size) ** settings.FADING_POWER
    return weight if weight >= settings.LEAST_WEIGHT else 0.0


class Share(NamedTuple):
    """A strategy's share of the work.

    Attributes
    ----------
    beside_proof, otherwise
        Its share while the proof leads, and a rule for the rest of the time.
    is_rival
        Whether its gains count against those of the others.
    at_lp_bound
        Takes the place of `beside_proof` until a search has raised the LP's bound. The LP may be
        tight, and the tree can take very long to find the solution that is all that a proof lacks.
    """

    beside_proof: float
    otherwise: Callable[["Outlook", str], float]
    is_rival: bool = True
    at_lp_bound: float = 0.0


class Outlook:
    """How the search of a piece is going, as far as the shares depend on it.

    Attributes
    ----------
    proof, beam, annealing
        The strategies that forecast their own progress, once they are started.
    """

    def __init__(self, state: State, accounts: dict[str, Account]) -> None:
        self._state, self._accounts = state, accounts
        self._shares: dict[str, tuple[Share, float]] = {}
        self._prospect = fading(state.table.rows, settings.MOST_PROOF_ROWS)
        self._first_cost = state.cost
        self.proof: Proof | None = None
        self.beam: Beam | None = None
        self.annealing: Annealing | None = None

    def follow(self, name: str, share: Share, weight: float) -> Callable[[], float]:
        """Make the function that gives a strategy's present share."""
        self._shares[name] = share, weight

        def present() -> float:
            lead, beside = self._proof_lead(), share.beside_proof
            if share.at_lp_bound and not self._is_past_lp():
                beside = share.at_lp_bound
            if lead == 1:
                return weight * beside
            return weight * (lead * beside + (1 - lead) * share.otherwise(self, name))

        return present

    @cached_property
    def _may_close(self) -> bool:
        return may_close(self._state.table)

    def openness(self) -> float:
        """Up to 1, the gap beside what the first solution has since been improved by.

        Where it is small, costs have a structure that two-way steps and prices find sooner.
        """
        gap, gain = self._state.gap, self._first_cost - self._state.cost
        return max(gap / gain, settings.LEAST_SHARE) if gap < gain < math.inf else 1.0

    def by_gains(self, name: str) -> float:
        """In proportion to the best rival's pay, and less while the beam keeps up."""
        best = max(
            weight * self._accounts[other].pay
            for other, (share, weight) in self._shares.items()
            if share.is_rival and other in self._accounts
        )
        share = min(self._accounts[name].pay / best, 1.0)
        if self._beam_keeps_up():
            share *= settings.SECOND_SHARE
        return max(share, settings.LEAST_SHARE)

    def of_beam(self, name: str) -> float:
        """A beam that keeps up will pass the others when it is wider, so it leads."""
        return 1.0 if self._beam_keeps_up() else self.by_gains(name)

    def of_annealing(self, name: str) -> float:
        """An anneal gains only as it ends, so it is not judged by its gains while it leads."""
        return max(self._annealing_lead(), self.by_gains(name) * self.openness())

    def of_dimensionwise(self, name: str) -> float:
        """What shaking gains while an anneal leads, that anneal will pass."""
        return max(self.by_gains(name) * (1 - self._annealing_lead()), settings.LEAST_WEIGHT)

    def of_interior(self, name: str) -> float:
        """Exact prices help all others, but must not starve an anneal if they are slow to come."""
        patience = settings.INTERIOR_PATIENCE * 1e9 * self._state.context.budget.seconds
        if self.annealing is not None and self._accounts[name].work > patience:
            return 1.0
        return self._shares[name][0].beside_proof

    def of_proof(self, name: str) -> float:
        """A proof that does not lead still raises the bound, and a better solution shortens it."""
        if self._forecast() < settings.HOPEFUL_FORECAST:
            share = settings.HOPEFUL_SHARE
        else:
            share = 0.0 if self._beam_keeps_up() else settings.SECOND_SHARE
        return max(self._prospect * share, settings.LEAST_SHARE)

    def watched(self, turns: Strategy, is_in_turns: bool = False) -> Strategy:
        """Pass on some turns, and keep the state's `has_hope` up to date.

        Before the strategies take turns, those that prices guide are still to come. They are worth
        waiting for unless tuples are long sums of pairs, which have to show gains on the way.
        """
        state, table = self._state, self._state.table
        is_wide = table.paired is not None and table.width > 2 and table.is_dense
        may_stall = state.context.budget.may_stall
        with closing(turns):
            for work in turns:
                if may_stall and is_in_turns:
                    may_gain = self._beam_may_gain() or self._anneal_may_gain()
                    state.has_hope = may_gain or self._may_prove()
                elif may_stall and is_wide:
                    state.has_hope = state.strategy == "annealing" and self._anneal_may_gain()
                yield work

    def _beam_may_gain(self) -> bool:
        """A beam gains as it ends, and each takes several times as long as the last."""
        if self.beam is None or not self._beam_keeps_up():
            return False
        return self.beam.idle_runs < settings.IDLE_BEAM_RUNS

    def _anneal_may_gain(self) -> bool:
        if self.annealing is None or not self._annealing_lead():
            return False
        *earlier, last = self.annealing.costs or [math.inf]
        return not earlier or min(earlier) - last > settings.ANNEAL_GAIN * self._state.gap

    def _may_prove(self) -> bool:
        """HiGHS shows nothing until it ends. On a dense table, it closes only a narrow gap."""
        state, table = self._state, self._state.table
        if self._prospect and self._forecast() < settings.FORECAST_IN_SIGHT:
            return True
        if "fractional" not in self._accounts:
            return False
        return not table.is_dense or state.gap <= settings.GAP_IN_SIGHT * table.rows * self._spread

    @cached_property
    def _spread(self) -> float:
        return self._state.duals.spread

    def _proof_lead(self) -> float:
        """From 0 to 1, how far the proof leads."""
        account = self._accounts.get("proof")
        if account is None or (account.work >= settings.PROOF_TRIAL and self._forecast() >= 1):
            return 0.0
        return self._prospect

    def _is_past_lp(self) -> bool:
        state = self._state
        return state.has_lp_prices and state.bound > state.duals.bound + state.step

    def _forecast(self) -> float:
        """The proof's work left, in units of the most that leaves it a chance to finish."""
        seconds = min(self._state.context.budget.seconds, settings.FOR_EVER)
        work = math.inf if self.proof is None else self.proof.work_left()
        return work / (settings.FORECAST_ERROR * 1e9 * seconds)

    def _annealing_lead(self) -> float:
        """From 0 to 1. It leads while it keeps up, the gap is wide and no proof is in sight."""
        if self.annealing is None or "annealing" not in self._accounts:
            return 0.0
        if self._may_close:  # swaps have no slope to follow in a match that is closed
            return 0.0
        if costs := self.annealing.costs:
            gain = max(costs[0], self._first_cost) - min(costs)
            # With capacities, alike matches cluster, and only assignments move them together.
            has_clusters = self._state.table.is_shared and not self._state.table.one_set
            lag = 0.0 if has_clusters else settings.ANNEALING_LAG
            if min(costs) - self._state.cost > lag * gain:
                return 0.0
        return self.openness() if self._forecast() >= settings.HOPEFUL_FORECAST else 0.0

    def _beam_keeps_up(self) -> bool:
        account, state = self._accounts.get("beam"), self._state
        if self.beam is None or account is None:
            return False
        if self.beam.cost is None:
            return account.work < settings.BEAM_TRIAL * self._prospect
        return self.beam.cost - state.cost <= settings.BEAM_LAG * state.gap


def fixed(share: float, is_rival: bool = False) -> Share:
    """The same share at all times."""
    return Share(share, lambda outlook, name: share, is_rival)


def by_gains(beside_proof: float, at_lp_bound: float = 0.0) -> Share:
    """A rival's share."""
    return Share(beside_proof, Outlook.by_gains, at_lp_bound=at_lp_bound)
