"""What a solution costs, recomputed from the user's input and never by a solver."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ambs.arrays import Ints
from ambs.checks import check_flag, check_number
from ambs.errors import InputError
from ambs.problem import Problem


@dataclass(frozen=True)
class Objective:
    """A problem with its direction and its price for leaving an item out."""

    problem: Problem
    maximize: bool = False
    unmatched_cost: float | None = None

    def __post_init__(self) -> None:
        check_flag("maximize", self.maximize)
        if self.unmatched_cost is not None:
            check_number("unmatched_cost", self.unmatched_cost)
            if math.isinf(self.unmatched_cost):
                raise InputError("unmatched_cost must be finite; leave it out to match in full")

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return -1 if self.maximize else 1

    def checked(self, solution: ArrayLike) -> Ints:
        """Return a solution's triples in row-major order, or say why it is no solution."""
        shape = self.problem.shape
        try:
            triples = np.asarray(solution)
        except ValueError:
            raise InputError("a solution must be rows of three whole-number indices") from None
        if triples.size == 0:
            triples = np.empty((0, 3), np.int64)
        if triples.ndim != 2 or triples.shape[1] != 3 or triples.dtype.kind not in "iu":
            raise InputError("a solution must be rows of three whole-number indices")
        if self.unmatched_cost is None and len(triples) != min(shape):
            raise InputError(f"a solution needs {min(shape)} triples, not {len(triples)}")
        if ((triples < 0) | (triples >= shape)).any():
            raise InputError(f"the solution has an index outside the shape {shape}")
        by_axis = np.sort(triples, axis=0)
        if (by_axis[1:] == by_axis[:-1]).any():
            raise InputError("the solution uses an item twice")
        return triples[np.argsort(triples[:, 0])].astype(np.int64)

    def value(self, triples: Ints) -> float:
        """Sum checked triples: exactly for integer input, with one rounding for real input."""
        terms = self.problem._costs_of(triples).tolist()
        if self.unmatched_cost is not None:
            price = np.asarray(self.unmatched_cost).item()
            terms += [price] * (sum(self.problem.shape) - 3 * len(triples))
        if all(isinstance(term, int) for term in terms):
            return sum(terms)
        if not all(map(math.isfinite, terms)):
            raise InputError("the solution uses a forbidden triple")
        try:
            return math.fsum(terms)
        except OverflowError:
            raise InputError("a total overflows; use inf, not a huge cost, to forbid") from None
