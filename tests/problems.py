"""Small problems of every kind, each as a plain statement and as the arguments of `solve`."""

import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from ambs import Problem

SOURCES = ("array", "list", "tables", "sparse tables", "points", "one table", "one list")
RULES = ("default", "price", "prices", "most")
AMOUNTS = (-2, 0, 3, 7.5, 20, 60)


def _spiked(costs, random, value):
    return np.where(random.random(costs.shape) < 0.2, value, costs)


COSTS = {
    "whole": lambda random, shape: random.integers(0, 100, shape),
    "ties": lambda random, shape: random.integers(0, 3, shape),
    "negative": lambda random, shape: random.integers(-30, 30, shape),
    "decimal": lambda random, shape: random.integers(-500, 2000, shape) / 100,
    "real": lambda random, shape: 10 * random.normal(size=shape),
    "big-M": lambda random, shape: _spiked(random.integers(0, 20, shape), random, 10**9),
    "real big-M": lambda random, shape: _spiked(10 * random.random(shape), random, 1e12),
}


@dataclass
class Case:
    """A problem in its user's own terms.

    An item is ``(set, label)``. `tuples` maps each allowed frozenset of items to its exact cost.
    `prices` has what an unused place adds, for the items that may stay out. `matches` is the
    number of matches, where the rule fixes it. An item is used at least `least` times, unless it is
    `closable` and unused.
    """

    kind: str
    costs: str
    problem: Problem
    arguments: dict
    tuples: dict
    capacity: dict
    prices: dict
    matches: int | None
    least: dict = field(default_factory=dict)
    closable: frozenset = frozenset()

    def may_end_with(self, item, used):
        """Whether a solution may use an item so often."""
        if used > self.capacity[item] or (used < self.capacity[item] and item not in self.prices):
            return False
        return used >= self.least.get(item, 0) or (used == 0 and item in self.closable)

    @property
    def sign(self):
        return -1 if self.arguments["maximize"] else 1

    @property
    def counts_first(self):
        return self.arguments.get("match") == "most"

    def members(self, match):
        """The items of one of a result's matches."""
        sets = itertools.cycle(self.problem.sets)
        return frozenset(item for item in zip(sets, match, strict=False) if item[1] is not None)


def make(seed, larger=False, families=COSTS, amounts=AMOUNTS, links=None, wide=False):
    """Any run of 224 seeds has each source and rule, with and without missing members and
    capacities, in both directions. A `larger` case is beyond enumeration. `links` are the
    pairs of slots that have a table, if the source is tables, and they give the number of slots.

    A `wide` case has least uses, items that may close, capacities on every set, or `teams`."""
    random = np.random.default_rng(seed)
    at = np.unravel_index(seed % 224, (2, 2, 2, len(RULES), len(SOURCES)))
    maximize, has_missing, has_capacity = map(bool, at[:3])
    rule, source, costs = RULES[at[3]], SOURCES[at[4]], str(random.choice(list(families)))
    slots = 1 + int(np.max(links)) if links else int(random.choice([2, 3, 3, 3, 4, 5]))
    maker = _Maker(random, slots, families[costs], -1 if maximize else 1, has_missing, larger)
    maker.links = links
    if wide and source == "one table" and rule == "default" and not has_capacity:
        return _everybody_in_teams(maker, costs, maximize)
    if wide and not larger:  # Enumeration grows with the places.
        while sum(maker.sizes) > 7:
            maker.sizes[np.argmax(maker.sizes)] -= 1
        maker.people = min(maker.people, 6)
    problem, tuples = getattr(maker, source.replace(" ", "_"))()
    items = [
        (name, label)
        for name, labels in zip(problem.sets, problem.labels, strict=False)
        for label in labels
        if (name, label) not in maker.dummies
    ]
    arguments = {"maximize": maximize, **maker.arguments}
    capacity = dict.fromkeys(items, 1)
    least, closable = {}, frozenset()
    if wide:
        least, closable = _limits(random, problem, has_capacity, capacity, arguments)
    elif has_capacity and not problem.one_set:
        names = random.permutation(problem.sets)[: random.integers(1, slots)].tolist()
        arguments["capacity"] = _spread(random, names, capacity, [0, 1, 2, 2, 3])

    prices, matches = dict.fromkeys(items, 0), None
    amounts = [maker.sign * price for price in amounts]
    if rule == "most":
        arguments["match"] = "most"
    elif rule == "price":
        arguments["unmatched_cost"] = amounts[random.integers(len(amounts))]
        prices = dict.fromkeys(items, arguments["unmatched_cost"])
    elif rule == "prices":
        names = [name for name in problem.sets if random.random() < 0.8]
        arguments["unmatched_cost"] = _spread(
            random, names, prices, [*amounts, maker.sign * np.inf]
        )
        prices = {item: price for item, price in prices.items() if math.isfinite(price)}
    elif problem.dummy is not None:
        prices = {}
    elif "min_size" not in arguments:
        places = [sum(n for (of, _), n in capacity.items() if of == name) for name in problem.sets]
        matches = min(places) // (slots if problem.one_set else 1)
    kind = f"{source}, {slots} slots, {costs}, {arguments}"
    return Case(kind, costs, problem, arguments, tuples, capacity, prices, matches, least, closable)


def _limits(random, problem, on_every_set, capacity, arguments):
    """Draw capacities, least uses and the sets that may close."""
    names = random.permutation(problem.sets).tolist()
    if not on_every_set:
        names = names[: random.integers(1, max(2, len(names)))]
    arguments["capacity"] = _spread(random, names, capacity, [0, 1, 2, 2, 2, 3, 3])
    least, closing = {}, []
    if on_every_set and random.random() < 0.4:
        return least, frozenset()
    arguments["min_use"] = {}
    for name in [name for name in problem.sets if name == names[0] or random.random() < 0.2]:
        may_close = random.random() < 0.5
        items = [item for item in capacity if item[0] == name]
        choices = [1, 2, 2, 3] if may_close else [0, 0, 1, 1, 2]
        least |= {item: min(int(random.choice(choices)), capacity[item]) for item in items}
        arguments["min_use"][name] = {item[1]: least[item] for item in items}
        closing += [name] * may_close
    if closing:
        arguments["may_close"] = closing
    return least, frozenset(item for item in least if item[0] in closing)


def _everybody_in_teams(maker, costs, maximize):
    n = max(maker.people, 2)
    count = int(maker.random.integers(max(1, n // 5), n))
    table = maker.symmetric(n)
    tuples = _teams(table, range(n // count, math.ceil(n / count) + 1))
    problem = Problem.from_pairwise(maker.perhaps_sparse(table), teams=count)
    capacity = {("item", at): 1 for at in range(n)}
    kind = f"{n} people in {count} teams, {costs}"
    return Case(kind, costs, problem, {"maximize": maximize}, tuples, capacity, {}, count)


def _teams(table, sizes):
    tuples = {}
    for size in sizes:
        for team in itertools.combinations(range(len(table)), size):
            terms = [table[pair].item() for pair in itertools.combinations(team, 2)]
            if all(map(math.isfinite, terms)):
                tuples[frozenset(("item", at) for at in team)] = sum(map(Fraction, terms))
    return tuples


def _spread(random, names, values, choices):
    """Draw an argument by set or by item, and note its meaning in `values`."""
    argument = {}
    for name in names:
        items = [item for item in values if item[0] == name]
        if random.random() < 0.4:
            argument[name] = choices[random.integers(1, len(choices))]
            values.update(dict.fromkeys(items, argument[name]))
        else:
            named = [item for item in items if random.random() < 0.7]
            values.update({item: choices[random.integers(len(choices))] for item in named})
            argument[name] = {item[1]: values[item] for item in named}
    return argument


class _Maker:
    """The method of each source gives a problem, and its allowed tuples."""

    def __init__(self, random, slots, family, sign, has_missing, larger):
        self.random, self.slots, self.sign, self.has_missing = random, slots, sign, has_missing
        self.draw = lambda *shape: sign * family(random, shape)
        self.forbidden = random.choice([0, 0.15, 0.5])
        most = ({2: 20, 3: 9, 4: 5, 5: 4} if larger else {2: 5, 3: 4, 4: 3, 5: 2})[slots]
        self.sizes = random.integers(1 + larger * most // 2, most + 1, slots).tolist()
        if random.random() < 0.4:
            self.sizes = [max(self.sizes)] * slots
        self.people = int(random.integers(8, 13) if larger else random.integers(1, 9))
        self.names = list("ijklm"[:slots])
        self.arguments, self.dummies, self.links = {}, set(), None

    def array(self):
        costs = self._with_holes(self.draw(*(n + self.has_missing for n in self.sizes)))
        dummy = [int(self.random.integers(n)) for n in costs.shape] if self.has_missing else None
        self.dummies = set(zip(self.names, dummy or (), strict=False))
        tuples = {
            frozenset(zip(self.names, at, strict=True)) - self.dummies: Fraction(cost.item())
            for at, cost in np.ndenumerate(costs)
            if np.isfinite(cost)
        }
        tuples.pop(frozenset(), None)
        return Problem(costs, dummy=dummy), tuples

    def list(self):
        labels = [[*range(n), *["-"] * self.has_missing] for n in self.sizes]
        return self._listed(list(itertools.product(*labels)), self.names)

    def one_list(self):
        labels = [*range(max(self.people, self.slots)), *["-"] * self.has_missing * 2]
        rows = list(dict.fromkeys(itertools.combinations(labels, self.slots)))
        shuffled = [tuple(row[at] for at in self.random.permutation(self.slots)) for row in rows]
        return self._listed(shuffled, ["item"] * self.slots, one_set=True)

    def tables(self, sparse=False):
        pairs = list(itertools.combinations(range(self.slots), 2))
        kept = [(s, t) for s, t in pairs if t == s + 1 or self.random.random() < 0.85]
        kept = self.links or kept
        costs = {(s, t): self._with_holes(self.draw(self.sizes[s], self.sizes[t])) for s, t in kept}
        given = {
            (self.names[s], self.names[t]): _sparse(table)
            if sparse and self.random.random() < 0.8
            else table
            for (s, t), table in costs.items()
        }
        return Problem.from_pairwise(given), self._summed(costs)

    def sparse_tables(self):
        return self.tables(sparse=True)

    def points(self):
        spots = [self.random.integers(0, 8, (n, 2)) for n in self.sizes]
        rows = [
            (name, at, x, y)
            for name, each in zip(self.names, spots, strict=True)
            for at, (x, y) in enumerate(each.tolist())
        ]
        limit = 7 if self.forbidden else None
        costs = {}
        for s, t in itertools.combinations(range(self.slots), 2):
            table = abs(spots[s][:, None] - spots[t]).sum(axis=2)
            costs[s, t] = np.where(table <= (limit or np.inf), table, np.inf)
        table = pd.DataFrame(rows, columns=["set", "id", "x", "y"])
        options = {"label": "id", "max_distance": limit, "metric": "cityblock"}
        return Problem.from_points(table, "set", ["x", "y"], **options), self._summed(costs)

    def one_table(self):
        table = self.symmetric(self.people)
        tuples = _teams(table, range(self._min_size(), self.slots + 1))
        return Problem.from_pairwise(self.perhaps_sparse(table), size=self.slots), tuples

    def symmetric(self, n):
        table = self._with_holes(self.draw(n, n))
        return np.where(np.tri(n, dtype=bool), table.T, table)

    def perhaps_sparse(self, table):
        is_sparse = self.random.random() < 0.4
        return _sparse(np.where(np.tri(len(table)), np.inf, table)) if is_sparse else table

    def _with_holes(self, costs):
        holes = self.random.random(costs.shape) < self.forbidden
        return np.where(holes, self.sign * np.inf, costs) if holes.any() else costs

    def _min_size(self):
        if self.has_missing:
            self.arguments["min_size"] = int(self.random.integers(2, max(3, self.slots)))
        return self.arguments.get("min_size", self.slots)

    def _listed(self, rows, names, one_set=False):
        rows = [row for row in rows[:-1] if self.random.random() >= self.forbidden] + rows[-1:]
        costs = self.draw(len(rows)).tolist()
        tuples = {
            frozenset(item for item in zip(names, row, strict=True) if item[1] != "-"): Fraction(
                cost
            )
            for row, cost in zip(rows, costs, strict=True)
        }
        tuples.pop(frozenset(), None)
        table = [(*row, cost) for row, cost in zip(rows, costs, strict=True)]
        dummy = "-" if self.has_missing else None
        return Problem.from_tuples(table, one_set=one_set, dummy=dummy), tuples

    def _summed(self, costs):
        tuples, least = {}, self._min_size()
        for row in itertools.product(*([*range(n), None] for n in self.sizes)):
            items = [item for item in zip(self.names, row, strict=True) if item[1] is not None]
            terms = [
                table[row[s], row[t]].item()
                for (s, t), table in costs.items()
                if None not in (row[s], row[t])
            ]
            if len(items) >= least and all(map(math.isfinite, terms)):
                tuples[frozenset(items)] = sum(map(Fraction, terms))
        return tuples


def _sparse(table):
    at = np.nonzero(np.isfinite(table))
    return coo_array((table[at], at), shape=table.shape)
