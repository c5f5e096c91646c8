"""Students, projects that may close and supervisors with least loads, against HiGHS.

Each side is timed from the tables to its answer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import ambs
from ambs.arrays import Floats, Ints
from benchmarks.pairs import timed
from benchmarks.report import Row

SETS = ("student", "project", "supervisor")
TEAM, LOAD = (3, 5), (6, 14)
CHOICES, SUPERVISORS = 8, 3
"""Where there are few choices: the projects of a student, and the supervisors of a project."""

ALL, PATH, FORK = ((0, 1), (0, 2), (1, 2)), ((0, 1), (1, 2)), ((0, 1), (0, 2))
_SECONDS = 10.0


@dataclass(frozen=True)
class Course:
    """Pair costs for some `links` of the sets. Some projects and supervisors are more popular."""

    links: tuple[tuple[int, int], ...]
    is_dense: bool
    is_ranked: bool
    sizes: tuple[int, int, int] = (400, 150, 40)
    seed: int = 1

    def __str__(self) -> str:
        tables = ", ".join(f"{SETS[s]}–{SETS[t]}" for s, t in self.links)
        kind = "dense" if self.is_dense else "few choices"
        return f"{tables}; {kind}; {'ranks' if self.is_ranked else 'real costs'}"

    @cached_property
    def tables(self) -> dict[tuple[int, int], Floats]:
        """The costs, with ``inf`` for what is not among the choices."""
        random, tables = np.random.default_rng(self.seed), {}
        for s, t in ALL:
            costs = random.random((self.sizes[s], self.sizes[t])) + random.random(self.sizes[t]) / 5
            ranks = costs.argsort(axis=1).argsort(axis=1) + 1.0
            if self.is_ranked:
                costs[:] = ranks
            if not self.is_dense and (s, t) != (0, 2):
                is_own = np.arange(self.sizes[s])[:, None] % self.sizes[t] == range(self.sizes[t])
                costs[(ranks >= (CHOICES if s == 0 else SUPERVISORS)) & ~is_own] = np.inf
            tables[s, t] = costs
        return {link: tables[link] for link in self.links}

    def by_ambs(self, seconds: float = _SECONDS) -> ambs.Result:
        """One call."""
        return ambs.solve(
            ambs.Problem.from_pairwise(
                {(SETS[s], SETS[t]): c for (s, t), c in self.tables.items()}
            ),
            capacity={"project": TEAM[1], "supervisor": LOAD[1]},
            min_use={"project": TEAM[0], "supervisor": LOAD[0]},
            may_close=["project"],
            time_limit=seconds,
        )

    def by_highs(self, seconds: float = _SECONDS) -> Any:
        """A variable for each triple or, with two tables, for each pair; and a switch a project.

        Lines that tie each choice of a project to its switch would make most cases slower.
        """
        groups = self._variables()
        costs = np.concatenate([*(costs for _, costs in groups), np.zeros(self.sizes[1])])
        starts = np.cumsum([0, *(len(costs) for _, costs in groups)])

        def sums(row: Ints, start: int, rows: int) -> Any:
            entries = np.ones(len(row)), (row, start + np.arange(len(row)))
            return sparse.csr_array(entries, shape=(rows, len(costs)))

        uses = [
            [
                sums(members[slot], start, size)
                for (members, _), start in zip(groups, starts, strict=False)
                if slot in members
            ]
            for slot, size in enumerate(self.sizes)
        ]
        switch = sums(np.arange(self.sizes[1]), starts[-1], self.sizes[1])
        lines = [LinearConstraint(each[0] - each[1], 0, 0) for each in uses if len(each) == 2]
        lines += [
            LinearConstraint(uses[0][0], 1, 1),
            LinearConstraint(uses[1][0] - TEAM[0] * switch, 0, np.inf),
            LinearConstraint(uses[1][0] - TEAM[1] * switch, -np.inf, 0),
            LinearConstraint(uses[2][0], *LOAD),
        ]
        most = np.ones(len(costs))
        if self.links == PATH:
            most[starts[1] : starts[2]] = TEAM[1]
        options = {"time_limit": seconds, "mip_rel_gap": 0}
        return milp(
            costs, constraints=lines, integrality=1, bounds=Bounds(0, most), options=options
        )

    def _variables(self) -> list[tuple[dict[int, Ints], Floats]]:
        """Groups of variables: their members by slot, and their costs."""
        arrays: dict[tuple[int, ...], Floats] = {
            tuple(link): self.tables[link] for link in self.links
        }
        if self.links == ALL:
            arrays = {(0, 1, 2): arrays[0, 1][..., None] + arrays[0, 2][:, None] + arrays[1, 2]}
        return [
            (dict(zip(slots, np.nonzero(costs < np.inf), strict=True)), costs[costs < np.inf])
            for slots, costs in arrays.items()
        ]


def courses() -> Iterator[Row]:
    """400 students, 150 projects that are closed or have 3 to 5, 40 supervisors with 6 to 14."""
    Course(ALL, False, False).by_ambs()  # These compile, and import.
    Course(ALL, True, False).by_ambs(0.5)
    for links in (ALL, PATH, FORK):
        for is_dense, is_ranked in ((False, True), (False, False), (True, links != PATH)):
            yield _race(Course(links, is_dense, is_ranked))


def _race(course: Course) -> Row:
    assert course.tables
    result, seconds = timed(course.by_ambs, 1)
    ours = f"{result.cost:,.6g}, {result.status}, in {seconds:.2f} s"
    if course.is_dense and course.links == ALL:
        return Row(str(course), ours, "skipped: 2.4 million variables")
    found, taken = timed(course.by_highs, 1)
    cost = "no solution" if found.x is None else f"{found.fun:,.6g}"
    theirs = f"HiGHS: {cost}, {'optimal' if found.success else 'time_limit'}, in {taken:.2f} s"
    is_beaten = found.x is not None and found.fun < (result.bound or 0) - 1e-6
    is_below = found.success and result.cost < found.fun - 1e-6
    return Row(str(course), ours, theirs, is_beaten or is_below)
