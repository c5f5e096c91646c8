"""`dual` on two sets and on chains of frames, against SciPy and OR-Tools' minimum-cost flow.

Each side is timed from the user's arrays to its answer.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import ambs
from ambs.arrays import Floats, Ints
from benchmarks.pairs import timed
from benchmarks.report import Row

GATE = 64.0
"""The greatest squared distance that a particle moves between two frames."""

FLOW_UNITS = 1e7
"""OR-Tools takes whole costs, so the largest is scaled to this."""

_SECONDS = 0.5
"""A quick call is repeated for this long, and its least time counts."""


@dataclass(frozen=True)
class Frames:
    """Particles that drift from frame to frame, each `seen` with some chance."""

    count: int
    particles: int
    seen: float = 1.0
    seed: int = 1

    def __call__(self) -> ambs.Problem:
        return _chain(self.tables())

    def tables(self) -> list[Any]:
        """The squared distances within the gate; with misses, what they save on the gate."""
        random, frames = np.random.default_rng(self.seed), []
        spots = random.uniform(0, 20 * self.particles**0.5, (self.particles, 2))
        for _ in range(self.count):
            spots = spots + random.normal(0, 1.5, spots.shape).clip(-5, 5)
            frames.append(random.permutation(spots[random.random(len(spots)) < self.seen]))
        found = [_near(*both, GATE**0.5).power(2) for both in pairwise(frames)]
        for table in found if self.seen < 1 else ():
            table.data = GATE - table.data
        return found


def two_sets() -> Iterator[Row]:
    """Two sets of every form, chains, and the k best."""
    random = np.random.default_rng(1)
    for n in (100, 1_000):
        table = cdist(*random.normal(size=(2, n, 2)))
        yield race(f"two dense sets of {n:,}", partial(ambs.solve, table), _peers(table))
    for n in (1_000, 5_000):
        table = _ten_a_row(random, n)
        yield race(f"two sparse sets of {n:,}", partial(_solve_chain, [table]), _peers(table))
    table = cdist(random.normal(0.2, 1, (500, 2)), random.normal(0, 1, (2_500, 2)))
    yield _with_capacity("1:4 matching, 500 × 2,500", table, 4)
    table = cdist(random.normal(size=(50, 2)), random.normal(size=(1_000, 2)))
    yield _with_capacity("1,000 × 50 with 20 places each", table, 20)
    table = cdist(random.normal(size=(10, 2)), random.normal(size=(100_000, 2)))
    ours = partial(_solve_chain, [table], capacity={"0": 10_000})
    yield race("100,000 × 10 with 10,000 places each", ours, _flow_peer(table, 10_000))
    table = _near(random.random((20_000, 2)), random.random((20_000, 2)), (10 / 20_000) ** 0.5)
    ours = partial(_solve_chain, [table], match="most")
    yield race("two sets of 20,000 points, 30 partners each", ours, _flow_peer(table))
    yield _arms(random, 400_000)
    yield from _chains()
    for n in (400, 1_000):
        yield _ranks(random.random((n, n)), 100)


def _chains() -> Iterator[Row]:
    tables = Frames(10, 2_000).tables()
    peer = {"SciPy on each table": lambda: sum(map(_by_scipy, tables))}
    yield race("a chain of 10 frames of 2,000", partial(_solve_chain, tables), peer)
    for count, particles in ((10, 200), (10, 5_000), (300, 200)):
        tables = Frames(count, particles, seen=0.95).tables()
        yield race(
            f"a chain of {count} frames of {particles:,}, with misses",
            partial(_solve_chain, tables, maximize=True, min_size=2),
            {"SciPy on each table": partial(_most_gain, tables)},
        )


def _with_capacity(work: str, table: Floats, places: int) -> Row:
    ours = partial(_solve_chain, [table], capacity={"0": places})
    return race(work, ours, _peers(table, places))


def _arms(random: np.random.Generator, count: int) -> Row:
    """A third are treated, and each has about six controls within the caliper."""
    spots, is_treated = random.random((count, 2)), random.random(count) < 1 / 3
    frame = pd.DataFrame({"arm": is_treated, "x": spots[:, 0], "y": spots[:, 1]})
    caliper = (3 / count) ** 0.5

    def ours() -> ambs.Result:
        problem = ambs.Problem.from_points(frame, "arm", ["x", "y"], max_distance=caliper)
        return ambs.solve(problem, match="most")

    def by_flow() -> float:
        return _by_flow(_near(spots[is_treated], spots[~is_treated], caliper))

    peers = {"a tree search and OR-Tools": by_flow} if find_spec("ortools") else {}
    return race(f"{count:,} points in two arms, with a caliper", ours, peers)


def _ranks(table: Floats, k: int) -> Row:
    ranks, seconds = _timed(partial(ambs.k_best, table, k))
    cost, one = _timed(partial(_by_scipy, table))
    proved = sum(bool(each.rank_proved) for each in ranks)
    return Row(
        f"the {k} best of two sets of {len(table):,}",
        f"{proved} proved in {1e3 * seconds:,.1f} ms: {seconds / one:.1f}× one assignment",
        f"SciPy, the best alone: {1e3 * one:,.1f} ms",
        not np.isclose(ranks[0].cost, cost),
    )


def race(
    work: str, ours: Callable[[], ambs.Result], peers: Mapping[str, Callable[[], float]]
) -> Row:
    """Time a call beside its peers, each of which returns the optimum."""
    result, seconds = _timed(ours)
    others = {name: _timed(peer) for name, peer in peers.items()}
    figure = (
        f"{'proved' if result.status == 'optimal' else 'not proved'} in {1e3 * seconds:,.1f} ms"
    )
    if others:
        figure += f": {min(each for _, each in others.values()) / seconds:.2f}× as fast"
    theirs = "; ".join(f"{name}: {1e3 * each:,.1f} ms" for name, (_, each) in others.items())
    is_wrong = any(not np.isclose(cost, result.cost, 1e-6, 0) for cost, _ in others.values())
    return Row(work, figure, theirs, is_wrong and result.status == "optimal")


def _timed(call: Callable[[], Any]) -> tuple[Any, float]:
    _, first = timed(call, 1)  # This one may import.
    return timed(call, 1 + int(_SECONDS / first))


def _chain(tables: Sequence[Any]) -> ambs.Problem:
    return ambs.Problem.from_pairwise({(at, at + 1): table for at, table in enumerate(tables)})


def _solve_chain(tables: Sequence[Any], **goal: Any) -> ambs.Result:
    return ambs.solve(_chain(tables), **goal)


def _ten_a_row(random: np.random.Generator, n: int) -> Any:
    columns = np.column_stack([random.permutation(n), random.integers(n, size=(n, 9))])
    rows = np.repeat(np.arange(n), 10)
    return sparse.csr_array((random.random(10 * n), (rows, columns.ravel())), shape=(n, n))


def _near(rows: Floats, columns: Floats, limit: float) -> Any:
    found = KDTree(rows).sparse_distance_matrix(KDTree(columns), limit, output_type="ndarray")
    return sparse.csr_array((found["v"], (found["i"], found["j"])), (len(rows), len(columns)))


def _peers(table: Any, places: int = 1) -> dict[str, Callable[[], float]]:
    return {"SciPy": partial(_by_scipy, table, places), **_flow_peer(table, places)}


def _flow_peer(table: Any, places: int = 1) -> dict[str, Callable[[], float]]:
    return {"OR-Tools": partial(_by_flow, table, places)} if find_spec("ortools") else {}


def _by_scipy(table: Any, places: int = 1) -> float:
    if sparse.issparse(table):
        return float(table[min_weight_full_bipartite_matching(table)].sum())
    table = table if places == 1 else np.repeat(table, places, axis=0)
    return float(table[linear_sum_assignment(table)].sum())


def _most_gain(tables: Sequence[Any]) -> float:
    """Each row gets a column of its own, which stands for no partner."""
    total = 0.0
    for table in tables:
        costs = sparse.csr_array((2 * GATE - table.data, table.indices, table.indptr), table.shape)
        alone = 2 * GATE * sparse.eye_array(table.shape[0], format="csr")
        total += 2 * GATE * table.shape[0] - _by_scipy(sparse.hstack([costs, alone], format="csr"))
    return total


def _by_flow(table: Any, places: int = 1) -> float:
    """The cheapest of the largest flows from the rows, with so many places each, to the columns."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    pairs, (height, width) = sparse.coo_array(table), table.shape
    whole: Ints = np.rint(pairs.data * (FLOW_UNITS / pairs.data.max())).astype(np.int64)
    flow = SimpleMinCostFlow()
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        pairs.row, height + pairs.col, np.ones_like(whole), whole
    )
    flow.set_nodes_supplies(np.arange(height + width), np.repeat([places, -1], table.shape))
    flow.solve_max_flow_with_min_cost()
    return float(pairs.data @ flow.flows(arcs))
