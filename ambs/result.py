"""What `solve` returns."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from ambs.arrays import Array, Ints
from ambs.problem import ONE_SET
from ambs.problem.contents import Origin
from ambs.problem.sources import MISSING
from ambs.signatures import plain_signature

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "time_limit", "interrupted"]


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """``|cost - bound| / max(|cost|, |bound|)``, or None while either is unknown."""
    if cost is None or bound is None:
        return None
    return 0.0 if cost == bound else abs(cost - bound) / max(abs(cost), abs(bound))


class Progress(NamedTuple):
    """The best cost and bound, each None until there is one, some seconds into a run.

    `solve` passes one to its `progress` at each improvement, and keeps them all in `history`.

    Examples
    --------
    >>> import ambs
    >>> steps = []
    >>> result = ambs.solve([[1, 2], [2, 4]], progress=steps.append)
    >>> steps[-1].cost, steps[-1].bound
    (4, 4)
    """

    seconds: float
    cost: float | None
    bound: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A solution, how good it is proved to be, and how it was found.

    `solve` makes it. Read the solution from `matches`, `to_frame` or `by_item`.

    Attributes
    ----------
    cost
        The total, recomputed from the input; an ``int`` for integer input.
    tuples, triples
        One row of 0-based indices for each match, in order, with -1 for a missing member.
    bound
        No solution is better than this, in the objective's direction. None if not known.
    status
        ``optimal`` if proved; ``time_limit`` or ``interrupted`` if cut short; else ``feasible``.
    stalled
        Whether a run with no time limit given ended early, since more time was unlikely to help.
    count_proved
        With ``match="most"``, whether no solution matches more items; otherwise None. `bound` is
        then for the solutions that match as many items as this one.
    rank_proved
        From `k_best`, whether no solution is better but those before it; otherwise None.
    tuple_costs, triple_costs
        The input's cost of each match.
    time_limit
        The limit that applied, in seconds, or None.
    phases, counts
        Wall seconds by phase, and work counts.
    history
        Every improvement of the cost or the bound.

    Examples
    --------
    >>> import ambs
    >>> result = ambs.solve({("Ada", "van"): 1, ("Ada", "bus"): 2, ("Ben", "van"): 3})
    >>> result.status, result.cost, result.bound
    ('optimal', 5, 5)
    >>> result.matches
    [('Ada', 'bus'), ('Ben', 'van')]
    """

    cost: float
    triples: Ints = field(repr=False)
    bound: float | None
    status: Status
    method: str
    seed: int
    time_limit: float | None
    wall_seconds: float
    cpu_seconds: float = field(repr=False)
    maximize: bool = field(repr=False)
    unmatched_cost: Any = field(repr=False)
    parameters: dict[str, Any] = field(repr=False)
    phases: dict[str, float] = field(repr=False)
    counts: dict[str, int] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    triple_costs: Array = field(repr=False)
    labels: tuple[Sequence[Hashable], ...] = field(repr=False)
    axes: tuple[str, ...] = field(repr=False)
    count_proved: bool | None = None
    stalled: bool = field(default=False, repr=False)
    rank_proved: bool | None = field(default=None, repr=False)
    match: str | None = field(default=None, repr=False)
    min_size: int | None = field(default=None, repr=False)
    capacity: dict[str, Any] | None = field(default=None, repr=False)
    min_use: dict[str, Any] | None = field(default=None, repr=False)
    may_close: list[str] | None = field(default=None, repr=False)
    teams: int | None = field(default=None, repr=False)
    one_set: bool = field(default=False, repr=False)
    dummy: tuple[int, ...] | None = field(default=None, repr=False)
    _origin: Origin | None = field(default=None, repr=False)

    @property
    def tuples(self) -> Ints:
        """An array with a row of 0-based indices for each match, and -1 for a missing member.

        `triples` is the same array.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve([[1, 2], [2, 4]]).tuples.tolist()
        [[0, 1], [1, 0]]
        """
        return self.triples

    @property
    def tuple_costs(self) -> Array:
        """An array with the input's cost of each match. `triple_costs` is the same array.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve([[1, 2], [3, 9]]).tuple_costs.tolist()
        [2, 3]
        """
        return self.triple_costs

    @property
    def sets(self) -> tuple[str, ...]:
        """The names of the sets: those of the axes, unless there is only one set.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve(ambs.Problem.from_pairwise({("crew", "van"): [[1, 2], [2, 4]]})).sets
        ('crew', 'van')
        """
        return (ONE_SET,) if self.one_set else self.axes

    @property
    def lower_bound(self) -> float | None:
        """A value that the optimum is not below: `bound`, or `cost` when maximising.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve([[1, 2], [2, 4]], maximize=True).lower_bound
        5
        """
        return self.cost if self.maximize else self.bound

    @property
    def gap(self) -> float | None:
        """``|cost - bound| / max(|cost|, |bound|)``, or None without a bound.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve([[1, 2], [2, 4]]).gap
        0.0
        """
        return relative_gap(self.cost, self.bound)

    @property
    def matches(self) -> list[tuple[Hashable, ...]]:
        """A list with the labels of each match, and None for a missing member.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve({("Ada", "van"): 1, ("Ada", "bus"): 2, ("Ben", "van"): 2}).matches
        [('Ada', 'bus'), ('Ben', 'van')]
        """
        return [
            tuple(
                None if index == MISSING else labels[index]
                for labels, index in zip(self.labels, row, strict=True)
            )
            for row in self.tuples.tolist()
        ]

    @property
    def unmatched(self) -> tuple[list[Hashable], ...]:
        """For each of `sets`, a list with the labels of the items that are in no match.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve({("Ada", "van"): 1, ("Ben", "van"): 2}).unmatched
        (['Ben'], [])
        """
        columns = [self.tuples.ravel()] if self.one_set else self.tuples.T
        dummy = self.dummy or (MISSING,) * len(columns)
        used = [{*column.tolist(), dummy[at]} for at, column in enumerate(columns)]
        return tuple(
            [label for index, label in enumerate(labels) if index not in taken]
            for labels, taken in zip(self.labels, used, strict=False)
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row for each match.

        Returns
        -------
        pandas.DataFrame
            A column of labels for each of `axes`, with None for a missing member, and ``cost``.

        Examples
        --------
        >>> import ambs
        >>> ambs.solve({("Ada", "van"): 1, ("Ada", "bus"): 2, ("Ben", "van"): 3}).to_frame()
             i    j  cost
        0  Ada  bus     2
        1  Ben  van     3
        """
        import pandas as pd

        if not len(self.tuples):
            return pd.DataFrame([], columns=list(self.axes)).assign(cost=self.tuple_costs)
        # Beside a None, pandas would turn whole-number labels into floats.
        dtype, columns = object if (self.tuples == MISSING).any() else None, {}
        for axis, labels, members in zip(self.axes, self.labels, self.tuples.T, strict=True):
            used = np.flatnonzero(np.bincount(members + 1)) - 1
            names = [None if index == MISSING else labels[index] for index in used.tolist()]
            column = pd.Series(names, dtype=dtype).take(np.searchsorted(used, members))
            columns[axis] = column.reset_index(drop=True)
        return pd.DataFrame(columns | {"cost": self.tuple_costs})

    def by_item(self) -> "pd.DataFrame":
        """One row for each item, with the number of its match.

        Returns
        -------
        pandas.DataFrame
            The columns ``set``, ``item`` and ``match``. The last is the match's row in `tuples`
            and `to_frame`, and is missing for an item that is left out. An item in several matches
            has several rows. For points, the rows have the index and the order of the table.

        Examples
        --------
        >>> import pandas as pd, ambs
        >>> table = pd.DataFrame({"arm": ["drug", "placebo", "placebo"], "age": [50, 31, 52]})
        >>> result = ambs.solve(ambs.Problem.from_points(table, "arm", "age"))
        >>> table.join(result.by_item()["match"])
               arm  age  match
        0     drug   50      0
        1  placebo   31   <NA>
        2  placebo   52      0
        """
        import pandas as pd

        items, matches = self._uses()
        sets = self.labels[: len(self.sets)]
        names = np.repeat(np.array(self.sets, object), list(map(len, sets)))
        labels = pd.Series([label for each in sets for label in each], dtype=object).to_numpy()
        frame = pd.DataFrame({"set": names[items], "item": labels[items]})
        if len(set(map(type, labels))) == 1:
            frame = frame.infer_objects()
        frame["match"] = pd.arrays.IntegerArray(matches, matches == MISSING)
        if self._origin is None:
            return frame
        index, rows = self._origin.table_index, self._origin.rows[items]
        if not index.is_unique:
            warnings.warn(
                "the table's index repeats, so a join on it would mix up rows; call "
                "reset_index() on the table before from_points",
                stacklevel=2,
            )
        return frame.set_axis(index[rows]).iloc[np.argsort(rows, kind="stable")]

    def _uses(self) -> tuple[Ints, Ints]:
        """Items, numbered set after set, and their matches, with `MISSING` for those in none."""
        sizes = [len(labels) for labels in self.labels[: len(self.sets)]]
        first = np.cumsum([0, *sizes[:-1]])
        matches, slots = np.nonzero(self.tuples != MISSING)
        members = (self.tuples + first)[matches, slots]
        is_out = np.bincount(members, minlength=sum(sizes)) == 0
        for start, index in zip(first, self.dummy or (), strict=False):
            if index != MISSING:
                is_out[start + index] = False
        items = np.append(members, np.flatnonzero(is_out))
        matches = np.append(matches, np.full(np.count_nonzero(is_out), MISSING))
        order = np.argsort(items, kind="stable")
        return items[order], matches[order].astype(np.int64)


plain_signature(Result.__init__)  # The dataclass writes it, so it cannot be decorated.
