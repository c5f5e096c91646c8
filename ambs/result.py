"""What `solve` returns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from operator import getitem
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ambs.arrays import Array, Ints

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "time_limit", "interrupted"]


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """``|cost - bound| / max(|cost|, |bound|)``, or None while either is unknown."""
    if cost is None or bound is None:
        return None
    return 0.0 if cost == bound else abs(cost - bound) / max(abs(cost), abs(bound))


class Progress(NamedTuple):
    """The best cost and bound, each None until there is one, some seconds into a run."""

    seconds: float
    cost: float | None
    bound: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A solution, how good it is proved to be, and how it was found.

    Attributes
    ----------
    cost
        The objective, recomputed from the input; an ``int`` for integer input.
    triples
        One row of 0-based ``(i, j, k)`` for each match, ordered by ``i``.
    bound
        No solution is better than this, in the objective's direction. None if not known.
    status
        ``optimal`` if proved; ``time_limit`` or ``interrupted`` if cut short; else ``feasible``.
    triple_costs
        The input's cost of each triple.
    time_limit
        The limit that applied, in seconds, or None.
    phases, counts
        Wall seconds by phase, and work counts.
    history
        Every improvement of the cost or the bound.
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
    unmatched_cost: float | None = field(repr=False)
    parameters: dict[str, Any] = field(repr=False)
    phases: dict[str, float] = field(repr=False)
    counts: dict[str, int] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    triple_costs: Array = field(repr=False)
    labels: tuple[Sequence[Hashable], ...] = field(repr=False)
    axes: tuple[str, ...] = field(repr=False)

    @property
    def lower_bound(self) -> float | None:
        """A value that the optimum is not below: `bound`, or `cost` when maximising."""
        return self.cost if self.maximize else self.bound

    @property
    def gap(self) -> float | None:
        """``|cost - bound| / max(|cost|, |bound|)``, or None without a bound."""
        return relative_gap(self.cost, self.bound)

    @property
    def matches(self) -> list[tuple[Hashable, ...]]:
        """The three labels of each triple."""
        return [tuple(map(getitem, self.labels, triple)) for triple in self.triples.tolist()]

    @property
    def unmatched(self) -> tuple[list[Hashable], ...]:
        """For each axis, the labels of the items that are in no triple."""
        return tuple(
            [label for index, label in enumerate(labels) if index not in used]
            for labels, used in zip(self.labels, map(set, self.triples.T.tolist()), strict=True)
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row for each triple: its three labels and its cost."""
        import pandas as pd

        return pd.DataFrame(self.matches, columns=list(self.axes)).assign(cost=self.triple_costs)
