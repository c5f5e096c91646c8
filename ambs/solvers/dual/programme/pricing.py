"""A task's tuples as its duals rank them, in models, and the bound that each such look shows."""

import math
from fractions import Fraction

import numpy as np

from ambs.arrays import Array, Floats, Ints
from ambs.solvers.dual.context import Context
from ambs.solvers.dual.programme.catalogue import Wish, catalogue_of
from ambs.solvers.dual.programme.model import Model, members_of, shifted_costs
from ambs.task import Pairs, Task

_JITTER = 1e-6
"""Of a whole unit or the typical cost: enough to spread the items' choices among ties."""

_EPSILON = 2.0**-52


class Pricing:
    """The models that it makes have a *base* of duals taken out, which keeps their numbers small.

    Attributes
    ----------
    dual
        For each item of those models, on top of the base.
    bound
        The best so far, on the task's totals.
    """

    def __init__(self, task: Task, context: Context, rng: np.random.Generator) -> None:
        self._task, self._rng = task, rng
        self._catalogue, self._limits = catalogue_of(task, context), Model.of(task)
        shares = self._catalogue.shares()
        self.bound, self._jitter = self._bound_of(shares), _JITTER * task.integral
        self._base = np.zeros(len(self._limits.capacity))
        self.dual = np.append(shares, self._base[len(shares) :])
        self.rebase()

    @property
    def error(self) -> float:
        """How far past its gap `below` may reach, for one near 0."""
        return self._catalogue.error(self._whole_dual) + self._blur

    def dearest(self) -> float:
        """A cost that no tuple of the task is above."""
        return self._catalogue.dearest()

    def rebase(self) -> None:
        """Move the duals to the base, as whole numbers if the costs are."""
        dual = self._base + self.dual
        self._base = np.rint(dual) if self._task.integral else dual
        self.dual, self._shifted = dual - self._base, self._limits.shifted(self._base)

    def holding(self, tuples: Ints, costs: Floats | None = None) -> Model:
        """The task's model with these tuples."""
        members = members_of(self._task, tuples)
        costs = self._catalogue.costs_of(tuples) if costs is None else costs
        return self._shifted.holding(tuples, members, shifted_costs(costs, members, self._base))

    def cheapest(self, depth: int) -> Model:
        """So many tuples for each item, and more for one that is in many matches."""
        task, dual = self._task, self._whole_dual
        sizes = np.array(task.shape[: 1 if task.one_set else None])
        uses = task.most_matches / len(sizes) / sizes
        uses *= 1 if task.source.has_missing else len(task.shape)
        depths = np.minimum(
            depth + np.rint((uses - 1).clip(0) * min(depth, 2)), self._catalogue.size
        )
        wish = Wish(depths.clip(1).astype(np.int64), self._jitter, int(self._rng.integers(2**40)))
        tuples, costs, floors = self._catalogue.cheapest(dual, wish)
        self.bound = max(self.bound, self._bound_of(self._lowered(dual, floors)))
        at = np.unique(self.keys(tuples), return_index=True)[1]
        model = self.holding(tuples[at], costs[at])
        if not self._jitter and len(at):
            self._jitter = _JITTER * float(np.median(np.abs(model.costs)))
        return model

    def below(self, gap: float, most: int) -> Model | None:
        """All tuples whose reduced cost is at most `gap`, or None if there are over `most`."""
        counted = float((self._base + self.dual)[len(self._task.capacity) :].sum())
        ceiling = gap + counted + self._blur + _EPSILON * abs(gap)
        found = self._catalogue.below(self._whole_dual, ceiling, most)
        return found and self.holding(*found)

    def reduced(self, model: Model) -> Floats:
        """About the reduced costs of one of its models."""
        return model.costs - np.append(self.dual, 0)[model.members].sum(axis=0)

    def beside(self, model: Model, other: Model) -> Model:
        """A model without the tuples that another has."""
        return model.only(~np.isin(self.keys(model.tuples), self.keys(other.tuples)))

    def joined(self, model: Model, other: Model) -> Model:
        """A model's tuples, and then those that only another has."""
        return model.plus(self.beside(other, model))

    def keys(self, tuples: Ints) -> Array:
        """One value for each of the task's tuples."""
        sizes = [size + 1 for size in self._task.shape]
        if math.prod(sizes) < 2**62:
            return tuples @ np.cumprod([1, *sizes[:-1]])
        return np.ascontiguousarray(tuples, np.int32).view(f"S{4 * len(sizes)}").ravel()

    @property
    def _whole_dual(self) -> Floats:
        return (self._base + self.dual)[: len(self._task.capacity)]

    @property
    def _blur(self) -> float:
        """What adding the duals to the base can lose in a tuple."""
        largest = float(np.abs(self._base + self.dual).max())
        return _EPSILON * (len(self._task.shape) + 2) * largest

    def _lowered(self, dual: Floats, floors: Floats) -> Floats:
        """Duals at which no reduced cost is negative, given a floor under each item's."""
        task, floors = self._task, np.where(floors < np.inf, floors, 0)
        if task.source.has_missing:
            fewest = task.source.min_size if isinstance(task.source, Pairs) else 1
            change = np.minimum(floors, 0) / fewest
        elif task.one_set:
            change = floors / len(task.shape)
        else:
            slot = np.add.reduceat(floors * task.capacity, task.first).argmax()
            change = floors * (np.repeat(np.arange(len(task.shape)), task.shape) == slot)
        return dual + change - 2 * _EPSILON * (np.abs(dual) + np.abs(change))

    def _bound_of(self, dual: Floats) -> Fraction:
        """The bound of duals at which no reduced cost is negative. It ignores a fixed count."""
        limits = self._limits
        capacity, price = limits.capacity[: len(dual)], limits.price[: len(dual)]
        used = np.where(dual < price, capacity, limits.needed[: len(dual)])
        terms = np.append(dual * used, price * (capacity - used))
        return Fraction(math.fsum(terms.tolist())) - Fraction(2 * _EPSILON * np.abs(terms).sum())
