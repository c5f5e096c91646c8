"""Teams, many sets of pair tables and wide arrays, against plain local searches in the same time.

Every clock runs from the user's arrays to the answer.
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import ambs
from ambs.arrays import Array
from ambs.budget import Budget
from benchmarks.local_search import anneal_sets, anneal_teams, chain_array, chain_sets
from benchmarks.problems import PointTeams, RandomTables
from benchmarks.report import Row
from benchmarks.runs import SEEDS, apart, peak_megabytes, warm_up

_SECONDS = 2.0
_BIG_M = 1000
_TEAMS = ((120, 4), (600, 10), (3000, 4), (3000, 40))
_SHARED = (((400, 150, 40), (1, 5, 14)), ((1000, 300, 100, 200), (1, 4, 10, 5)))
"""The sizes of some sets, and the capacities of their items."""
_RANINT = {120: (12, "47,683"), 240: (20, "154,988")}
"""By the number of items: the size of a team, and what anticlust reaches with its defaults."""


def against_local_search(folder: Path | None) -> Iterator[Row]:
    """Generated problems, and other people's if there is a folder with them."""
    warm_up()
    yield from _teams()
    yield _against_blanks("103 people's wishes in 21 teams", _wishes(103), 21, maximize=True)
    yield from _sets()
    yield from _capacities()
    yield from _arrays()
    if folder is None:
        yield Row("other people's data", "skipped: needs --real, a folder with the files")
        return
    yield from _lalonde(folder)
    yield from _ranint(folder)
    yield _chicken_runs(folder)
    yield apart(partial(_peaks, folder), patience=120) or Row("`peaks`", "no answer in 120 s")


def _solved(make: Callable[[], ambs.Problem], seconds: float, **options: Any) -> ambs.Result:
    clock = Budget(seconds)
    problem = make()
    return ambs.solve(problem, time_limit=clock.remaining(), **options)


def _teams() -> Iterator[Row]:
    for n, size in _TEAMS:
        distances = PointTeams(n, size).distances()
        make = partial(ambs.Problem.from_pairwise, distances, size=size)
        for kind, sign in (("alike", 1), ("diverse", -1)):
            ours = _solved(make, _SECONDS, maximize=sign < 0).cost
            plain, near = (
                sign * anneal_teams(sign * distances, size, _SECONDS, 1, neighbours)
                for neighbours in (None, distances)
            )
            peer = f"swap annealing: {plain:,.2f}; among neighbours: {near:,.2f}"
            yield Row(
                f"{kind} teams of {size} from {n:,} points, {_SECONDS:g} s", f"{ours:,.2f}", peer
            )


def _wishes(n: int) -> Array:
    """Each person names four others to be with, for 1 each, and two to avoid, for 3 each."""
    random, wishes = np.random.default_rng(0), np.zeros((n, n))
    for person in range(n):
        others = random.permutation(np.delete(np.arange(n), person))
        wishes[person, others[:4]], wishes[person, others[4:6]] = 1, -3
    return wishes + wishes.T


def _lalonde(folder: Path) -> Iterator[Row]:
    people = pd.read_csv(folder / "lalonde.csv")[["age", "educ", "re74", "re75"]]
    points = (people / people.std()).to_numpy()
    for kind in ("alike", "diverse"):
        what = f"`lalonde`, 614 people in 154 {kind} teams"
        yield _against_blanks(what, cdist(points, points), 154, maximize=kind == "diverse")


def _against_blanks(what: str, table: Array, count: int, maximize: bool) -> Row:
    """`teams=`, and `size=` with blank members who are kept apart by a big M."""
    n, size = len(table), math.ceil(len(table) / count)

    def padded() -> ambs.Problem:
        with_blanks = np.pad(table, (0, count * size - n))
        with_blanks[n:, n:] = -_BIG_M if maximize else _BIG_M
        return ambs.Problem.from_pairwise(with_blanks, size=size)

    def scores(make: Callable[[], ambs.Problem]) -> str:
        results = (_solved(make, _SECONDS, maximize=maximize, seed=seed) for seed in SEEDS)
        return ", ".join(f"{result.cost:,.2f}" for result in results)

    ours = scores(partial(ambs.Problem.from_pairwise, table, teams=count))
    return Row(f"{what}, three seeds, {_SECONDS:g} s", ours, f"blanks by hand: {scores(padded)}")


def _sets() -> Iterator[Row]:
    for sets, n in ((10, 50), (20, 30)):
        tables = RandomTables(sets, n).tables()
        ours = _solved(partial(ambs.Problem.from_pairwise, tables), _SECONDS).cost
        swaps, chain = anneal_sets(tables, _SECONDS, 1), chain_sets(tables, _SECONDS, 1)
        what = f"pair costs 1 to 100, {sets} sets of {n}, {_SECONDS:g} s"
        yield Row(what, f"{ours:,}", f"swap annealing: {swaps:,.0f}; Chain: {chain:,.0f}")


def _capacities() -> Iterator[Row]:
    for sizes, places in _SHARED:
        random = np.random.default_rng(1)
        tables = _tables([random.normal(size=(size, 4)) for size in sizes], cdist)
        capacity = {f"s{s}": each for s, each in enumerate(places)}
        make = partial(ambs.Problem.from_pairwise, tables)
        ours = _solved(make, _SECONDS, capacity=capacity).cost
        what = f"points in sets of {sizes} with capacities {places}, {_SECONDS:g} s"
        yield Row(what, f"{ours:,.2f}", f"a SciPy loop: {_assignments(tables, capacity):,.2f}")


def _assignments(tables: dict[tuple[str, str], Array], capacity: dict[str, int]) -> float:
    """From random starts, reassign each set's places in turn until nothing is saved."""
    clock, random, best = Budget(_SECONDS), np.random.default_rng(1), math.inf
    both = tables | {(t, s): table.T for (s, t), table in tables.items()}
    places = {s: np.arange(len(table)).repeat(capacity[s]) for (s, _), table in both.items()}
    count = min(map(len, places.values()))
    while not clock.spent():
        members = {s: random.permutation(each)[:count] for s, each in places.items()}
        before, total = math.inf, sys.float_info.max
        while total < before and not clock.spent():
            for s, each in places.items():
                costs = np.sum([both[t, s][members[t]] for t in places if t != s], axis=0)
                members[s] = each[linear_sum_assignment(costs[:, each])[1]]
            before, total = total, sum(both[s, t][members[s], members[t]].sum() for s, t in tables)
        best = min(best, total)
    return best


def _arrays() -> Iterator[Row]:
    for dearest in (100, 10**6):
        costs = np.random.default_rng(1).integers(1, dearest + 1, (8,) * 8)
        clock = Budget()
        ours = _solved(partial(ambs.Problem, costs), _SECONDS)
        middle = clock.elapsed()
        assert ours.lower_bound is not None
        chain = chain_array(costs, _SECONDS, 1, goal=ours.lower_bound)
        yield Row(
            f"an 8⁸ array of costs 1 to {dearest:,}, at most {_SECONDS:g} s",
            f"{ours.cost:,} ({ours.status}) in {middle:.2f} s",
            f"Chain, told our bound: {chain:,.0f} in {clock.elapsed() - middle:.2f} s",
            chain < ours.lower_bound,
        )


def _ranint(folder: Path) -> Iterator[Row]:
    for n, (size, known) in _RANINT.items():
        i, j, score = np.loadtxt(folder / f"RanInt_n{n}_ss_01.txt", int, skiprows=1).T
        table = np.zeros((n, n), int)
        table[i, j] = table[j, i] = score
        make = partial(ambs.Problem.from_pairwise, table, size=size)
        ours = ", ".join(f"{_solved(make, 5, maximize=True, seed=s).cost:,}" for s in SEEDS)
        peer = f"swap annealing: {-anneal_teams(-table, size, 5, 1):,.0f}; anticlust: {known}"
        yield Row(f"`RanInt_n{n}_ss_01`, three seeds, 5 s", ours, peer)


def _tables(
    sets: list[Array], cost: Callable[[Array, Array], Array]
) -> dict[tuple[str, str], Array]:
    return {(f"s{s}", f"s{t}"): cost(a, b) for (s, a), (t, b) in combinations(enumerate(sets), 2)}


def _chicken_runs(folder: Path) -> Row:
    with np.load(folder / "chicken_runs.npz") as arrays:
        runs = list(arrays[arrays.files[0]].astype(float))
    tables = _tables(runs, partial(cdist, metric="sqeuclidean"))
    ours = _solved(partial(ambs.Problem.from_pairwise, tables), _SECONDS).cost
    peer = f"Chain: {chain_sets(tables, _SECONDS, 1):,.2f}; best known: 30,922.78"
    return Row(f"`chicken_runs` as pair tables, {_SECONDS:g} s", f"{ours:,.2f}", peer)


def _peaks(folder: Path) -> Row:
    samples = [
        rows.to_numpy() for _, rows in pd.read_csv(folder / "peaks.csv").groupby("sample")["time"]
    ]
    tables = _tables(samples, lambda a, b: np.abs(a[:, None] - b) - 0.045)
    given = sum(table.nbytes for table in tables.values()) / 1e6
    ours = _solved(partial(ambs.Problem.from_pairwise, tables), 10, min_size=2).cost
    memory = f"{peak_megabytes() - given:,.0f} MB beside the {given:,.0f} MB of the tables"
    return Row("`peaks` as dense tables, 10 s", f"{ours:,.2f}; {memory}", "a SciPy loop: −9,395.37")
