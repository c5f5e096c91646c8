"""Cells seen in several recordings, and peaks in many samples: points with a threshold."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import ambs
from ambs.arrays import Floats
from ambs.budget import Budget
from benchmarks.pairs import timed
from benchmarks.report import Row
from benchmarks.runs import apart, peak_megabytes

_PEAKS_THRESHOLD, _PEAKS_SECONDS = 0.045, 10


@dataclass(frozen=True)
class Recordings:
    """Three recordings, each of about 420 of 600 cells, which pay if less than 3 apart."""

    seed: int

    def cells(self) -> list[Floats]:
        """For each recording, where its cells were seen."""
        random = np.random.default_rng(self.seed)
        places = random.uniform(0, 300, (600, 2))
        return [random.normal(places, 0.6)[random.random(600) < 0.7] for _ in range(3)]

    def __call__(self) -> ambs.Problem:
        """As dense tables, which every release can state."""
        return _dense_problem(self.cells(), 3)


def dense(folder: Path | None) -> Iterator[Row]:
    """From a table of points to the answer. Every pair is allowed, and a match has two or more."""
    yield _race("three recordings of 420 cells", _table(Recordings(1).cells()), 3)
    yield _two_large_sets(20_000, 7)
    if folder is None:
        yield Row("`cellreg` and `peaks`", "skipped: needs --real, a folder with the files")
        return
    yield _race("`cellreg`", pd.read_csv(folder / "cellreg.csv"), 7)
    yield _peaks(folder / "peaks.csv")


def _race(work: str, table: pd.DataFrame, threshold: float) -> Row:
    """HiGHS is told that no pair over three thresholds apart is of use."""
    cells = [each[["x", "y"]].to_numpy() for _, each in table.groupby("session")]
    result, seconds = timed(lambda: _solved(table, threshold), 3)
    _, by_hand = timed(lambda: ambs.solve(_dense_problem(cells, threshold), min_size=2), 3)
    programme = _listed(cells, threshold, 3 * threshold)
    cost, theirs = timed(lambda: _by_highs(*programme), 2)
    return Row(
        work,
        f"{result.cost:.4f}, {result.status}, in {seconds:.3g} s; as dense tables, {by_hand:.3g} s",
        f"HiGHS on the gated tuples: {cost:.4f} in {theirs:.3g} s, without listing them",
        not math.isclose(cost, result.cost, rel_tol=1e-8),
    )


def _two_large_sets(count: int, threshold: float) -> Row:
    random = np.random.default_rng(1)
    places = random.uniform(0, 10 * math.sqrt(count), (count, 2))
    cells = [random.normal(places, 2) for _ in range(2)]
    result, seconds = timed(partial(_solved, _table(cells), threshold), 3)
    cost, theirs = timed(lambda: _by_sparse_matching(cells[0], cells[1], threshold), 2)
    return Row(
        f"two recordings of {count:,} cells",
        f"{result.cost:.4f}, {result.status}, in {seconds:.3g} s",
        f"SciPy's k-d tree and sparse matching: {cost:.4f} in {theirs:.3g} s",
        not math.isclose(cost, result.cost, rel_tol=1e-8),
    )


def _peaks(path: Path) -> Row:
    ours = apart(partial(_peaks_from_file, path), _PEAKS_SECONDS + 120) or "no answer"
    cost, theirs = timed(lambda: _by_reassigning(pd.read_csv(path)), 1)
    peer = f"SciPy's assignment, a sample at a time: {cost:,.2f} in {theirs:.3g} s"
    return Row(f"`peaks`, {_PEAKS_SECONDS} s", ours, peer)


def _peaks_from_file(path: Path) -> str:
    problem = ambs.load(path, group="sample", on="time", threshold=_PEAKS_THRESHOLD)
    result = ambs.solve(problem, min_size=2, time_limit=_PEAKS_SECONDS)
    return f"{result.cost:,.2f}, with a bound of {result.bound:,.2f}; {peak_megabytes():.0f} MB"


def _table(cells: list[Floats]) -> pd.DataFrame:
    sessions = np.repeat(np.arange(len(cells)), list(map(len, cells)))
    return pd.DataFrame(np.vstack(cells), columns=["x", "y"]).assign(session=sessions)


def _solved(table: pd.DataFrame, threshold: float) -> ambs.Result:
    problem = ambs.Problem.from_points(table, "session", ["x", "y"], threshold=threshold)
    return ambs.solve(problem, min_size=2)


def _dense_problem(cells: list[Floats], threshold: float) -> ambs.Problem:
    tables = {
        (f"day {s}", f"day {t}"): cdist(cells[s], cells[t]) - threshold
        for s, t in itertools.combinations(range(len(cells)), 2)
    }
    return ambs.Problem.from_pairwise(tables)


def _by_sparse_matching(one: Floats, other: Floats, threshold: float) -> float:
    """Each cell of `one` has a column of its own for staying out. SciPy takes no cost of 0."""
    near = KDTree(one).sparse_distance_matrix(KDTree(other), threshold, output_type="ndarray")
    own = np.arange(len(one))
    ends = np.append(near["i"], own), np.append(near["j"], len(other) + own)
    costs = np.append(near["v"], np.full(len(one), threshold)) + 1
    graph = coo_array((costs, np.array(ends, np.int32))).tocsr()
    return graph[min_weight_full_bipartite_matching(graph)].sum() - len(one) * (threshold + 1)


def _by_reassigning(table: pd.DataFrame) -> float:
    """Assign each sample's peaks to the matches of the others, until a round changes nothing."""
    times, samples = table[["time"]].to_numpy(), table["sample"].to_numpy()
    match, total, budget = np.full(len(times), -1), 0.0, Budget(_PEAKS_SECONDS)
    before = math.inf
    while total < before - 1e-9 and not budget.spent():
        before = total
        for sample in np.unique(samples):
            own = np.flatnonzero(samples == sample)
            others = np.flatnonzero((samples != sample) & (match >= 0))
            pairs = cdist(times[others], times[own]) - _PEAKS_THRESHOLD
            matches, number = np.unique(match[others], return_inverse=True)
            members = (np.ones(len(others)), (number, np.arange(len(others))))
            costs = coo_array(members, (len(matches), len(others))).tocsr() @ pairs
            total -= costs[matches[:, None] == match[own]].sum()
            rows, columns = linear_sum_assignment(np.minimum(costs, 0))
            pays = costs[rows, columns] < 0
            total += costs[rows, columns][pays].sum()
            match[own] = match.max() + 1 + np.arange(len(own))
            match[own[columns[pays]]] = matches[rows[pays]]
    return total


def _listed(cells: list[Floats], threshold: float, gate: float) -> tuple[Floats, coo_array]:
    """The costs of the tuples that pay, and the cells that they use."""
    firsts = np.cumsum([0, *map(len, cells)])
    tuples, costs = np.empty((1, 0), int), np.zeros(1)
    for t, later in enumerate(cells):
        added = np.zeros((len(tuples), len(later) + 1))  # The last column is for no member.
        for s in range(t):
            distances = cdist(cells[s], later)
            table = np.where(distances <= gate, distances - threshold, np.inf)
            added += np.pad(table, (0, 1))[tuples[:, s]]
        rows, members = np.nonzero(added < np.inf)
        tuples = np.column_stack([tuples[rows], np.where(members < len(later), members, -1)])
        costs = costs[rows] + added[rows, members]
    tuples, costs = tuples[costs < 0], costs[costs < 0]
    columns, slots = np.nonzero(tuples >= 0)
    uses = coo_array((np.ones(len(slots)), (firsts[slots] + tuples[columns, slots], columns)))
    return costs, uses


def _by_highs(costs: Floats, uses: coo_array) -> float:
    limits, options = LinearConstraint(uses, 0, 1), {"mip_rel_gap": 0}
    return milp(costs, constraints=limits, integrality=1, bounds=Bounds(0, 1), options=options).fun
