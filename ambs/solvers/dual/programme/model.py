"""A task, or what is left of one, as items with limits and a list of tuples."""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ambs.arrays import Flags, Floats, Ints
from ambs.rounding import exact_difference, exact_sum, minus
from ambs.solvers.dual.graphs import components, groups
from ambs.task import MISSING, Task


@dataclass(frozen=True, eq=False)
class Model:
    """Choose some of the `tuples`, so that each item is used from `least` to `capacity` times.

    Where the number of matches is fixed, a last item counts them: it is in every tuple. Totals are
    the task's, and nothing is ever rounded up.

    Attributes
    ----------
    is_closable
        The items that may be unused instead.
    price
        The cost of an unused place, which is 0 if there can be none.
    sets
        Each item's set, if every tuple has exactly one item of each.
    tuples, members, costs
        The task's tuples; by slot, their items here, with `MISSING` for none; and their costs.
    taken, constant
        The task's tuples that are in every solution, and what every total has.
    """

    capacity: Ints
    least: Ints
    is_closable: Flags
    price: Floats
    sets: Ints | None
    tuples: Ints
    members: Ints
    costs: Floats
    taken: Ints
    constant: Fraction = Fraction()

    @classmethod
    def of(cls, task: Task) -> "Model":
        """The task's limits, as yet with no tuple."""
        capacity, is_required = task.capacity, task.price == np.inf
        least = capacity * (is_required & (not task.leftover))
        if task.min_use is not None:
            least = np.maximum(least, task.min_use)
        is_closable = np.zeros(len(least), bool) if task.may_close is None else task.may_close
        price = np.where(is_required, 0, task.price)
        if _is_counted(task):
            capacity, least = (np.append(each, task.most_matches) for each in (capacity, least))
            is_closable, price = np.append(is_closable, False), np.append(price, 0)
        is_aligned = not (task.one_set or task.source.has_missing)
        sets = np.repeat(np.arange(len(task.shape)), task.shape) if is_aligned else None
        none = np.empty((0, len(task.shape)), np.int32)
        members = members_of(task, none)
        return cls(capacity, least, is_closable, price, sets, none, members, np.empty(0), none)

    @cached_property
    def needed(self) -> Ints:
        """For each item, the places that every solution uses."""
        return self.least * ~self.is_closable

    @cached_property
    def degree(self) -> Ints:
        """For each item, the number of its tuples."""
        return self.uses(slice(None))

    @property
    def lacks_tuples(self) -> bool:
        """Whether counting shows that there is no solution."""
        return bool((np.minimum(self.degree, self.capacity) < self.needed).any())

    @property
    def floor(self) -> float:
        """A bound that needs no search, without the `constant`."""
        return 2 * float(self.costs.clip(max=0).sum() + self.price.clip(max=0) @ self.capacity)

    def uses(self, chosen: Ints | Flags | slice) -> Ints:
        """How many of some tuples hold each item."""
        members = self.members[:, chosen].ravel()
        return np.bincount(members + 1, minlength=len(self.capacity) + 1)[1:]

    def is_short(self, chosen: Ints | Flags | slice) -> Flags:
        """Flag the items that some tuples leave below their limits."""
        used = self.uses(chosen)
        return used < np.where(used > 0, self.least, self.needed)

    def holds_any(self, items: Flags) -> Flags:
        """Flag the tuples that have one of some items."""
        return np.asarray(np.append(items, False)[self.members].any(axis=0))

    def solution(self, chosen: Ints) -> Ints:
        """The task's matches, given the positions of the tuples that are chosen here."""
        return np.concatenate([self.taken, self.tuples[chosen]])

    def total(self, chosen: Ints) -> Fraction:
        """What a solution comes to, given the positions of its tuples."""
        paid = _exact_dot(self.price, self.capacity - self.uses(chosen))
        return self.constant + exact_sum(self.costs[chosen]) + paid

    def holding(self, tuples: Ints, members: Ints, costs: Floats) -> "Model":
        """The same limits, with these tuples."""
        return dataclasses.replace(self, tuples=tuples, members=members, costs=costs)

    def only(self, which: Ints | Flags) -> "Model":
        """The model with only some of its tuples."""
        return self.holding(self.tuples[which], self.members[:, which], self.costs[which])

    def plus(self, other: "Model") -> "Model":
        """The model with the tuples of another too, which has the same items and prices."""
        return self.holding(
            np.concatenate([self.tuples, other.tuples]),
            np.hstack([self.members, other.members]),
            np.append(self.costs, other.costs),
        )

    def shifted(self, dual: Floats) -> "Model":
        """The same totals, with so much taken off each place of each item, used or not."""
        price = np.where(self.needed < self.capacity, minus(self.price, dual), 0)
        constant = self.constant + _exact_dot(dual, self.capacity)
        costs = shifted_costs(self.costs, self.members, dual)
        return dataclasses.replace(self, price=price, costs=costs, constant=constant)

    def within(self, least: Ints, most: Ints, is_closable: Flags) -> "Model":
        """The model with narrower limits. The places that are lost are paid for."""
        constant = self.constant + _exact_dot(self.price, self.capacity - most)
        price = np.where(least * ~is_closable < most, self.price, 0)
        return dataclasses.replace(
            self,
            least=least,
            capacity=most,
            is_closable=is_closable,
            price=price,
            constant=constant,
        )

    def taking(self, is_taken: Flags) -> "Model":
        """What is left once some tuples are matches."""
        used = self.uses(is_taken)
        return dataclasses.replace(
            self.only(~is_taken),
            capacity=self.capacity - used,
            least=np.maximum(self.least - used, 0),
            is_closable=self.is_closable & (used == 0),
            taken=np.concatenate([self.taken, self.tuples[is_taken]]),
            constant=self.constant + exact_sum(self.costs[is_taken]),
        )

    def presolved(self) -> "Model | None":
        """The model without what counting settles. None if that shows there is no solution."""
        model = self
        while not model.lacks_tuples:
            most = np.minimum(model.capacity, model.degree)
            most[model.is_closable & (most < model.least)] = 0
            is_blocked = model.holds_any(most == 0)
            is_forced = model.holds_any(model.degree == model.needed)
            if is_blocked.any():
                model = model.only(~is_blocked)
            elif is_forced.any():
                model = model.taking(is_forced)
            else:
                model = model.within(np.minimum(model.least, most), most, model.is_closable)
                return model._of_items(np.flatnonzero(most))
        return None

    def parts(self, is_open: Flags) -> list["Model"]:
        """Split a `presolved` model where no tuple links items. The parts have no constant.

        Those that have no tuple which `is_open` stay together.
        """
        head, label = self._components()
        is_apart = np.bincount(label[head[is_open]], minlength=len(label)) > 0
        names, label = np.unique(np.where(is_apart[label], label, -1), return_inverse=True)
        bare = dataclasses.replace(self, taken=self.taken[:0], constant=Fraction())
        pairs = zip(groups(label, len(names)), groups(label[head], len(names)), strict=True)
        return [bare.only(tuples)._of_items(items) for items, tuples in pairs]

    @property
    def largest_part(self) -> int:
        """The most tuples that are linked by their items."""
        head, label = self._components()
        return int(np.bincount(label[head]).max())

    def _components(self) -> tuple[Ints, Ints]:
        """One item of each tuple, and the component of each item."""
        head, is_member = self.members.max(axis=0), self.members != MISSING
        heads = np.broadcast_to(head, is_member.shape)[is_member]
        return head, components(len(self.capacity), heads, self.members[is_member])

    def _of_items(self, items: Ints) -> "Model":
        number = np.full(len(self.capacity) + 1, MISSING)
        number[items] = np.arange(len(items))
        return dataclasses.replace(
            self,
            capacity=self.capacity[items],
            least=self.least[items],
            is_closable=self.is_closable[items],
            price=self.price[items],
            sets=None if self.sets is None else self.sets[items],
            members=number[self.members],
        )


def members_of(task: Task, tuples: Ints) -> Ints:
    """By slot, the items of a task's tuples in its `Model`."""
    members = np.where(tuples == MISSING, MISSING, tuples + task.first).T
    if _is_counted(task):
        members = np.vstack([members, np.full(len(tuples), len(task.capacity))])
    return np.ascontiguousarray(members)


def shifted_costs(costs: Floats, members: Ints, dual: Floats) -> Floats:
    """Costs less their members' duals, good to the last digit of the result, and not above it."""
    lost = np.zeros(len(costs))
    for side in np.append(dual, 0)[members]:
        costs, more = exact_difference(costs, side)
        lost = minus(lost, -more)
    return minus(costs, -lost)


def _is_counted(task: Task) -> bool:
    return bool(task.leftover) or task.teams is not None


def _exact_dot(amounts: Floats, counts: Ints) -> Fraction:
    """A power of two times an amount is exact, so the counts are taken bit by bit."""
    bits = range(int(counts.max(initial=0)).bit_length())
    terms = [np.ldexp(amounts[(counts >> bit) & 1 == 1], bit) for bit in bits]
    return exact_sum(np.concatenate([amounts[:0], *terms]))
