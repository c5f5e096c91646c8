"""The route for a task so small that it is solved before a table could be built.

It is branch and bound on reduced costs, which settles one item after another and remembers the
cheapest way to each room that can be left. It runs in plain Python, on whole numbers, so that
nothing has to be compiled and no sum is rounded.
"""

import math
import operator
from fractions import Fraction

import numpy as np

from ambs.arrays import Floats, Ints
from ambs.errors import infeasible
from ambs.solvers.dual import settings
from ambs.solvers.dual.attempt import Attempt
from ambs.solvers.dual.compact import summed
from ambs.solvers.dual.state import Strategy
from ambs.task import MISSING, Grid, Listing, Pairs, Task
from ambs.task.conversion import finite_range

_ROOM_BITS = 63
_TOTAL_BITS = 60
"""Of the largest cost times the members of a tuple, so that reduced costs fit an int64."""
_LEAST_SIZE = 1e-200
"""Smaller costs get no finer a unit, which could underflow."""
_REQUIRED = 2**62
"""The price of a place that must be used."""
_BEYOND_ALL = _REQUIRED << _ROOM_BITS


def is_tiny(task: Task) -> bool:
    """Whether the search is likely to be quicker than the plan.

    Reduced costs keep it to about the square root of the rooms that can be left.
    """
    source = task.source
    if len(task.capacity) > _ROOM_BITS or task.min_use is not None or task.teams is not None:
        return False
    if isinstance(source, Grid | Listing):
        tuples = source.costs.size
    elif isinstance(source, Pairs):
        tuples = math.prod(size + source.has_missing for size in task.shape)
    else:
        return False
    capacity = task.capacity.tolist()
    if tuples > settings.MOST_TINY_TUPLES or _field_width(capacity) * len(capacity) > _ROOM_BITS:
        return False
    rooms = math.prod([places + 1 for places in capacity])
    return tuples * min(math.sqrt(rooms), 2**tuples) <= settings.MOST_TINY_EFFORT


def solve_tiny(attempt: Attempt) -> Strategy:
    """Hand in the optimum, unless that takes as long as the plan would."""
    task = attempt.task
    source = summed(task, task.source) if isinstance(task.source, Pairs) else task.source
    tuples, costs = source.listed(task.shape)
    members = np.add(tuples.T, task.first[:, None], order="C")
    if source.has_missing:
        members[tuples.T == MISSING] = len(task.capacity)
    whole, price, unit = _in_whole_numbers(task, costs)
    dual, reduced = _duals(task, members, whole, price)
    search = _Search(task, members, reduced, price.tolist(), dual.tolist())
    if search.chosen is not None:
        attempt.offer(tuples.take(search.chosen, axis=0))
    if search.is_complete:
        if search.chosen is None:
            raise infeasible()
        above, below = unit.as_integer_ratio()
        attempt.raise_bound(Fraction(search.least * above, below))
    yield settings.WORK_PER_TINY_NODE * search.nodes + 5 * settings.WORK_PER_PYTHON_STEP


def _in_whole_numbers(task: Task, costs: Floats) -> tuple[Ints, Ints, float]:
    """The costs and the prices, rounded down to multiples of a power of two; and that unit.

    There is one more price, of 0, for a missing member.
    """
    price = task.price.tolist()
    sizes = [abs(each) for each in (*finite_range(costs), *price) if abs(each) < math.inf]
    largest = len(task.shape) * max([_LEAST_SIZE, *sizes])
    unit = 2.0 ** (math.frexp(largest)[1] - _TOTAL_BITS)
    prices = [int(each // unit) if each < math.inf else _REQUIRED for each in price]
    return (costs // unit).astype(np.int64), np.array([*prices, 0]), unit


def _duals(task: Task, members: Ints, costs: Ints, price: Ints) -> tuple[Ints, Ints]:
    """For each item a dual, of at most its price; and the reduced costs, which are not negative.

    Each item takes an equal share of its cheapest tuple, and then, set by set, what is left.
    """
    most = np.where(price == _REQUIRED, 0, price) if task.leftover else price
    dual, sizes = most.copy(), len(members)
    if task.source.has_missing:
        sizes = np.count_nonzero(members < len(task.capacity), axis=0)
    shares = costs // sizes
    for items in members:
        np.minimum.at(dual, items, shares)
    dual[-1] = 0
    reduced = costs - dual[members].sum(axis=0)
    if task.one_set:
        return dual, reduced
    rise = most - dual
    for items in members:
        np.minimum.at(rise, items, reduced)
        reduced -= rise[items]
    return dual + rise, reduced


def _field_width(capacity: list[int]) -> int:
    """The bits for an item's places, with one to spare."""
    return max(capacity).bit_length() + 1


class _Search:
    """Runs when it is made.

    The *room* is one number, with a field of bits for the places that each item has left.

    Attributes
    ----------
    chosen, least
        The tuples of the best solution, if one was found, and its total.
    """

    def __init__(
        self, task: Task, members: Ints, reduced: Ints, price: list[int], dual: list[int]
    ) -> None:
        capacity = task.capacity.tolist()
        self._price, self._dual, self._width = price, dual, _field_width(capacity)
        places = [1 << (self._width * item) for item in range(len(capacity))]
        self._ones = sum(places)
        self._almost_tops = (self._ones << (self._width - 1)) - self._ones
        # Each tuple is an option of its first member, and the cheapest come first.
        order = reduced.argsort(kind="stable")
        uses = np.array([*places, 0])[members].sum(axis=0)
        columns = np.array([members.min(axis=0), reduced, uses]).take(order, axis=1).tolist()
        self._options: list[list[tuple[int, int, int]]] = [[] for _ in capacity]
        for item, cost, use, at in zip(*columns, order.tolist(), strict=True):
            self._options[item].append((cost, use, at))
        self._reached: dict[tuple[int, int], int] = {}
        self.chosen: tuple[int, ...] | None = None
        self.least, self.nodes = _BEYOND_ALL, 0
        room = sum(map(operator.mul, capacity, places))
        self._visit(room, task.leftover, sum(map(operator.mul, capacity, dual)), ())

    @property
    def is_complete(self) -> bool:
        """Whether no solution is better than `chosen`."""
        return self.nodes <= settings.MOST_TINY_NODES

    def _visit(
        self, room: int, leftover: int, total: int, chosen: tuple[int, ...], start: int = 0
    ) -> None:
        """Give the first item that has room one more tuple, from `start` on; or no more."""
        if not room:
            if not leftover:
                self.chosen, self.least = chosen, total
            return
        if not start:
            if total >= self._reached.get((room, leftover), _BEYOND_ALL):
                return
            self._reached[room, leftover] = total
        self.nodes += 1
        if self.nodes > settings.MOST_TINY_NODES:
            return
        width = self._width
        item = ((room & -room).bit_length() - 1) // width
        left = (room >> (width * item)) % (1 << width)
        # The sum carries into the spare top bit of each field that is not empty.
        used_up = self._ones & ~((room + self._almost_tops) >> (width - 1))
        slack = self.least - total
        for after, (cost, use, at) in enumerate(self._options[item][start:], start + 1):
            if cost >= slack:
                break
            if not use & used_up:
                resume = after if left > 1 else 0
                self._visit(room - use, leftover, total + cost, (*chosen, at), resume)
                slack = self.least - total
        if self._price[item] < _REQUIRED:
            total += left * (self._price[item] - self._dual[item])
        elif left <= leftover:
            total, leftover = total - left * self._dual[item], leftover - left
        else:
            return
        if total < self.least:
            self._visit(room - (left << (width * item)), leftover, total, chosen)
