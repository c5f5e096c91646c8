"""The plan: one table that says what runs on a piece, when, and with what share of the work.

Its steps are taken in order. One that applies is started, runs alone for its lead, and then, if it
has a share, joins those that take turns once the last step has been taken. Any step ends the
search by closing the gap. The methods that need no table are in `routes`, and come before these.
"""

import logging
import math
from collections.abc import Callable
from contextlib import closing
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ambs.arrays import Ints
from ambs.solvers.dual import generation, settings
from ambs.solvers.dual.context import Finished
from ambs.solvers.dual.exact.fractional import solve_fractional
from ambs.solvers.dual.exact.proof import Proof, try_outright
from ambs.solvers.dual.heuristics.annealing import Annealing
from ambs.solvers.dual.heuristics.auction import auctions, cover
from ambs.solvers.dual.heuristics.beam import Beam
from ambs.solvers.dual.heuristics.chain import chain_on
from ambs.solvers.dual.heuristics.dimensionwise import DimensionwiseSearch
from ambs.solvers.dual.heuristics.hungarian import iterate_local_search
from ambs.solvers.dual.heuristics.lns import search_neighbourhoods
from ambs.solvers.dual.heuristics.reinforce import reinforce
from ambs.solvers.dual.heuristics.teams import TeamSearch
from ambs.solvers.dual.prices.ascent import ascend, price_tables, refine
from ambs.solvers.dual.prices.simplex import price_by_simplex
from ambs.solvers.dual.prices.smoothing import Smoothing
from ambs.solvers.dual.profile import Profile
from ambs.solvers.dual.schedule import Schedule
from ambs.solvers.dual.shares import Outlook, Share, by_gains, fading, fixed
from ambs.solvers.dual.state import State, Strategy
from ambs.solvers.dual.table import HOLE

_logger = logging.getLogger(__name__)


class Search:
    """What the steps on one piece have in common, and the starts and leads that need it."""

    def __init__(self, state: State, profile: Profile, outlook: Outlook) -> None:
        self.state, self.profile, self._outlook = state, profile, outlook
        self._descent_work = 0.0

    @cached_property
    def dimensionwise(self) -> DimensionwiseSearch:
        """The local search of pair tables."""
        return (TeamSearch if self.profile.is_teams else DimensionwiseSearch)(self.state)

    @cached_property
    def smoothing(self) -> Smoothing:
        """The ascent for many items."""
        return Smoothing(self.state)

    def descend(self) -> Strategy:
        """Get a solution and a bound from two-way assignments, which then polish all others."""
        for work in self.dimensionwise.begin():
            self._descent_work += work
            yield work
        self.state.polish = self.dimensionwise.polish

    def follow_prices(self) -> Strategy:
        """Offer the greedy solution at the best prices."""
        self.state.follow_prices()
        yield self.state.table.source.work

    def prove(self) -> Strategy:
        """Start the proof."""
        self._outlook.proof = Proof(self.state)
        return self._outlook.proof.run()

    def widen_beam(self) -> Strategy:
        """Start the beam."""
        self._outlook.beam = Beam(self.state)
        return self._outlook.beam.run()

    def anneal(self) -> Strategy:
        """Start the annealing."""
        self._outlook.annealing = Annealing(self.state)
        return self._outlook.annealing.run()

    def annealing_lead(self) -> float:
        """Little beside what prices will take, and more as they near the time that there is."""
        profile, table = self.profile, self.state.table
        if profile.only_swaps:  # long enough to fill any holes
            return settings.ANNEALING_LEAD * max(table.source.work, settings.WORK_PER_CALL)
        strain = min(profile.core_work / profile.most_core_work, 1)
        cores = settings.ANNEALING_LEAD + strain * settings.CORES_PER_FIT
        return self._outlook.openness() * cores * profile.core_work

    def dimensionwise_lead(self) -> float:
        """Go on shaking for a while, since prices take longer to pay."""
        table = self.state.table
        if self.profile.only_swaps or (table.is_shared and not table.one_set and table.width == 2):
            return 0.0  # Capacities mean few columns, whose prices come sooner than a shake pays.
        lead = settings.DIMENSIONWISE_LEAD * self._descent_work
        return min(lead, settings.MOST_LEAD_OF_THREE) if table.width == 2 else lead

    def fractional_lead(self) -> float:
        """Usually enough to finish a local problem."""
        size = self.state.table.source.size + self.state.table.columns
        return self.profile.locality * settings.FRACTIONAL_LEAD * size

    def reinforce_lead(self) -> float:
        """With no other way to a good solution, the local searches would only polish a poor one."""
        if self.state.polish is not None:
            return 0.0
        tuples = min(self.state.table.source.size, settings.MOST_CORE)
        need = 1 - fading(self.profile.rows, settings.MOST_BEAM_ROWS)
        return need * settings.REINFORCE_LEAD * tuples


class Step(NamedTuple):
    """A line of the plan.

    Attributes
    ----------
    name
        Of the strategy, in the log and in a result's `phases`.
    when
        Whether it applies, or a weight from 0 to 1 on its share, for one that fades with size.
    start
        Makes the strategy.
    share
        Of the turns. Without one, it runs alone to its end.
    lead
        The work for which it runs alone before it takes turns.
    waits
        Whether its turns begin only after a head start for those that do not wait.
    """

    name: str
    when: Callable[[Profile], float]
    start: Callable[[Search], Strategy]
    share: Share | None = None
    lead: Callable[[Search], float] | None = None
    waits: bool = True


PLAN = (
    # A table that lacks rows follows the rest of the plan anew, each time that it gets more.
    Step(
        "generation",
        when=lambda p: p.lacks_rows,
        start=lambda s: generation.generate(s.state, search),
    ),
    # Steps that may settle a piece without prices.
    Step(
        "exhaustive",
        when=lambda p: p.seeks_solutions and p.is_tiny,
        start=lambda s: try_outright(s.state),
    ),
    Step(
        "dimensionwise",
        when=lambda p: p.descends_first,
        start=Search.descend,
    ),
    Step(
        "dimensionwise",
        when=lambda p: p.seeks_solutions and p.can_reassign,
        start=lambda s: s.dimensionwise.run(),
        lead=Search.dimensionwise_lead,
        share=Share(0.01, Outlook.of_dimensionwise),
    ),
    Step(
        "annealing",
        when=lambda p: p.can_swap,
        start=Search.anneal,
        lead=Search.annealing_lead,
        share=Share(0.01, Outlook.of_annealing),
    ),
    Step(
        "two-way",
        when=lambda p: p.can_reassign and not p.is_teams and p.has_slow_descent,
        start=lambda s: s.dimensionwise.begin(),
        share=fixed(0.75),
    ),
    # What has to be known or done before prices are fitted.
    Step(
        "pricing",
        when=lambda p: p.is_tables and (p.lacks_solution or not p.only_swaps),
        start=lambda s: price_tables(s.state),
    ),
    Step(
        "auction",
        when=lambda p: p.is_guided and p.is_long and p.leaves_items_out,
        start=lambda s: cover(s.state, settings.AUCTION_STEPS * s.profile.rows),
    ),
    # The LP by the simplex method, which is quick where it is local, and hopeless where dense.
    Step(
        "fractional",
        when=lambda p: p.is_guided and p.locality,
        start=lambda s: solve_fractional(s.state, trust=s.profile.locality),
        lead=Search.fractional_lead,
        share=fixed(1, is_rival=True),
    ),
    Step(
        "fractional",
        when=lambda p: p.is_guided and not p.locality and not p.is_dense,
        start=lambda s: solve_fractional(s.state, trust=not s.profile.is_long),
        share=by_gains(0.3),
    ),
    Step(
        "fractional",
        when=lambda p: p.is_guided and p.is_dense,
        start=lambda s: solve_fractional(s.state, trust=0),
        share=by_gains(0.01),
    ),
    Step(
        "simplex",
        when=lambda p: not p.seeks_solutions and p.is_priced and p.interior_fit < 1,
        start=lambda s: price_by_simplex(s.state, is_quick=s.profile.locality > 0),
        lead=lambda s: math.inf if s.profile.locality else 0,
        share=fixed(0.3),
    ),
    # The LP by ascent, and then by the interior-point method, which ends soon and helps all others.
    Step(
        "subgradient",
        when=lambda p: p.needs_prices and p.interior_fit == 1,
        start=lambda s: ascend(s.state),
    ),
    Step(
        "smoothing",
        when=lambda p: p.needs_prices and p.interior_fit < 1,
        start=lambda s: s.smoothing.anneal(),
    ),
    Step(
        "smoothing",
        when=lambda p: p.needs_prices and p.interior_fit < 1,
        start=lambda s: s.smoothing.run(),
        share=fixed(0.3),
    ),
    Step(
        "interior",
        when=lambda p: p.needs_prices and p.interior_fit,
        start=lambda s: refine(s.state),
        share=Share(10, Outlook.of_interior, is_rival=False),
    ),
    # The searches that prices guide. Beside the proof, they only have to shorten it.
    Step("greedy", when=lambda p: p.is_guided, start=Search.follow_prices),
    Step(
        "proof",
        when=lambda p: p.is_guided and p.fits_tree,
        start=Search.prove,
        share=Share(1, Outlook.of_proof, is_rival=False),
        waits=False,
    ),
    Step(
        "hungarian",
        when=lambda p: p.is_guided and p.is_full_cube,
        start=lambda s: iterate_local_search(s.state),
        share=by_gains(0.004, at_lp_bound=0.5),
    ),
    Step(
        "chain",
        when=lambda p: p.is_guided and p.is_wide_array,
        start=lambda s: chain_on(s.state),
        share=by_gains(0.01),
    ),
    Step(
        "beam",
        when=lambda p: p.is_guided and p.is_packing and fading(p.rows, settings.MOST_BEAM_ROWS),
        start=Search.widen_beam,
        share=Share(0.05, Outlook.of_beam),
    ),
    Step(
        "reinforce",
        when=lambda p: p.is_guided and p.is_packing and fading(settings.REINFORCED_ROWS, p.rows),
        start=lambda s: reinforce(s.state),
        lead=Search.reinforce_lead,
        share=by_gains(0.01),
    ),
    Step(
        "lns",
        when=lambda p: p.is_guided,
        start=lambda s: search_neighbourhoods(s.state),
        share=by_gains(0.01),
    ),
    Step(
        "auction",
        when=lambda p: p.is_guided,
        start=lambda s: auctions(s.state),
        share=by_gains(0.01),
    ),
)


def begin(state: State, start: Ints | None) -> None:
    """Get a first solution, if one is easy, and a bound. `start` holds a warm start's tuples."""
    table = state.table
    state.context.work += settings.WORK_PER_SETUP + settings.SETUP_PASSES * table.source.work
    if table.horizon < math.inf:
        generation.open_rows(state, start)
    if start is not None:
        state.offer(table.solution_of(start[:, table.order]))
    state.offer(state.completed(np.full(table.rows, HOLE), table.worth))
    if table.horizon < math.inf:
        generation.fill_up(state, state.solution, table.worth)
    state.try_prices(table.paired.share_prices() if table.paired else np.zeros(table.columns))
    state.raise_bound(table.floor)


def search(state: State) -> Strategy:
    """Search until `Finished` is raised."""
    yield from _follow_plan(state, Profile(state))
    raise Finished


def find_prices(state: State) -> Strategy:
    """Only find the LP's prices, for a search that has its solution, in half of the time left."""
    if state.table.paired:
        state.table.paired.fit_quota(state.context.budget.seconds)
    if state.is_closed:
        return
    if state.table.horizon < math.inf and not generation.list_all(state, settings.MOST_LOOSE):
        return
    reserve = state.context.budget.remaining() / 2
    with closing(_follow_plan(state, Profile(state, seeks_solutions=False))) as turns:
        for work in turns:
            yield work
            if state.has_lp_prices or state.context.budget.remaining() < reserve:
                return


def _follow_plan(state: State, profile: Profile) -> Strategy:
    _logger.log(state.log_level, "%s: %s", state.name, profile)
    with Schedule(state) as schedule:
        outlook = Outlook(state, schedule.accounts)
        common = Search(state, profile, outlook)
        for step in PLAN:
            try:
                if weight := float(step.when(profile)):
                    yield from outlook.watched(_take(step, weight, common, schedule, outlook))
            except MemoryError:
                schedule.note_dropped(step.name)
        if schedule.accounts:
            _logger.log(
                state.log_level, "%s: in turns: %s", state.name, ", ".join(schedule.accounts)
            )
        yield from outlook.watched(schedule.run(), is_in_turns=True)


def _take(
    step: Step, weight: float, common: Search, schedule: Schedule, outlook: Outlook
) -> Strategy:
    state, strategy, lead = common.state, step.start(common), math.inf
    if step.share is not None:
        wait = settings.HEAD_START / weight if step.waits else 0.0
        schedule.enter(step.name, strategy, outlook.follow(step.name, step.share, weight), wait)
        lead = step.lead(common) if step.lead else 0.0
    if lead:
        how = "alone" if lead == math.inf else "alone at first"
        _logger.log(state.log_level, "%s: %s: %s", state.name, how, step.name)
        yield from schedule.alone(step.name, strategy, lead)
