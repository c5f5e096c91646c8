"""Share out the work among the strategies."""

import math
from contextlib import ExitStack, closing

from ambs.solvers.dual.beam import Beam
from ambs.solvers.dual.hungarian import iterate_local_search
from ambs.solvers.dual.pieces import prove_pieces
from ambs.solvers.dual.proof import Proof
from ambs.solvers.dual.reinforce import Reinforcement
from ambs.solvers.dual.relaxation import fits_interior, refine
from ambs.solvers.dual.repair import repair
from ambs.solvers.dual.state import State

HEAD_START = 1e7
"""Work that the proof does alone, which is all that most small problems need."""
MOST_BEAM_ROWS = 1000


class Schedule:
    """Always runs the strategy that is furthest behind its share."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._proof = Proof(state)
        self._beam = Beam(state) if state.table.rows <= MOST_BEAM_ROWS else Reinforcement(state)
        self._strategies = {
            "proof": self._proof.run(),
            "ascent": refine(state),
            "hungarian": iterate_local_search(state),
            "beam": self._beam.run(),
            "repair": repair(state),
        }
        if not state.table.is_cube:
            self._strategies["pieces"] = prove_pieces(state)
        self._work = dict.fromkeys(self._strategies, 0.0)
        self._work_at_gain = dict.fromkeys(self._strategies, 0.0)

    def run(self) -> None:
        """Take turns until `Finished` is raised."""
        state = self._state
        clock = dict.fromkeys(self._strategies, HEAD_START) | {"proof": 0.0}
        # With a stream each, a strategy's luck does not depend on how the turns fall.
        streams = dict(zip(clock, state.rng.spawn(len(clock)), strict=True))
        with ExitStack() as stack:
            for strategy in self._strategies.values():
                stack.enter_context(closing(strategy))
            while True:
                state.poll()
                name, solution = min(clock, key=clock.__getitem__), state.solution
                state.rng = streams[name]
                with state.record.phase(name):
                    work = next(self._strategies[name], math.inf)
                self._work[name] += work
                if state.solution is not solution:
                    self._work_at_gain[name] = self._work[name]
                clock[name] += work / self._share(name)

    def _share(self, name: str) -> float:
        """The proof leads while it looks within reach, and otherwise the heuristic that pays."""
        state = self._state
        if name == "ascent":
            return 10.0 if fits_interior(state.table) else 0.4
        if name == "pieces":
            return 0.1
        # The forecast errs high: growth slows as the total rises, and the solution will improve.
        horizon = 100 * 1e9 * min(state.budget.seconds, 1e4)
        forecast = self._proof.work_left()
        if self._work["proof"] < 3 * HEAD_START or forecast < horizon:
            return {"proof": 1.0, "beam": 0.05, "repair": 0.01, "hungarian": 0.004}[name]
        beam_keeps_up = self._beam.cost - state.cost <= 0.25 * (state.cost - state.bound)
        if name == "beam":
            return 1.0 if beam_keeps_up else 0.3
        if name == "proof":
            return 0.7 if forecast < 1e6 * horizon else 0.04 if beam_keeps_up else 0.3
        if name == "repair" and not beam_keeps_up:
            return 1.0
        return 0.5 if self._work_at_gain[name] > 0.8 * self._work[name] else 0.03
