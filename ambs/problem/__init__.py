"""A problem as the user states it: costs and labels, checked once."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ambs.arrays import Array, Floats
from ambs.errors import InputError
from ambs.problem import arrays, pairwise, rows
from ambs.problem import teams as teaming
from ambs.problem.contents import Contents, Origin, shape_in_words
from ambs.problem.directions import check_directions
from ambs.problem.matrices import matrix
from ambs.problem.reading import Reading
from ambs.problem.sources import Source

ONE_SET = "item"
"""The name of the set from which teams are drawn."""


class Problem:
    """Sets of labelled items, and the costs of the tuples that can be made of them.

    Parameters
    ----------
    costs
        An array or nested list of 2 to 8 dimensions, whose items are labelled 0, 1, 2, ...; an
        xarray; a dict or a Series that maps tuples of labels to costs; or a list of records.
    dummy
        The index (or label) that means "no member" in every set, or a list of one for each set.

    Attributes
    ----------
    shape, labels, axes
        For each slot of a tuple: the number of items, the label of each index, and a name.
    one_set
        Whether all slots draw from the same items.
    dummy
        None without a dummy. Otherwise its index in each slot, or -1 where it has none.
    points
        For a problem made of points, each set's coordinates. Otherwise None.
    defaults
        Arguments of `solve` that the problem is meant for, and that apply unless others are given.
    teams
        The number of teams that all the items are to form, or None.
    threshold
        For points, what has been taken off each distance, or None.
    reading
        How its file was read, or None.
    """

    def __init__(self, costs: ArrayLike | Mapping[Any, Any] | Contents, dummy: Any = None) -> None:
        if isinstance(costs, Contents):
            contents = costs
        elif rows.is_keyed(costs) or rows.has_fields(costs):
            contents = rows.of_table(costs, dummy=dummy)
        else:
            contents = arrays.of_array(costs, dummy)
        self.source: Source = contents.source
        self.labels: tuple[Sequence[Hashable], ...] = contents.labels
        self.axes: tuple[str, ...] = contents.axes
        self.shape: tuple[int, ...] = tuple(map(len, self.labels))
        self.one_set: bool = contents.one_set
        self.dummy: tuple[int, ...] | None = contents.dummy
        self.points: tuple[Floats, ...] | None = contents.points
        self.defaults: dict[str, Any] = dict(contents.defaults)
        self.teams: int | None = contents.teams
        self.threshold: float | None = contents.threshold
        self._origin: Origin | None = contents.origin
        self.reading: Reading | None = None

    @staticmethod
    def from_pairwise(
        ij: Any,
        ik: Any = None,
        jk: Any = None,
        *,
        size: int | None = None,
        teams: int | None = None,
        directions: str | None = None,
    ) -> "Problem":
        """Let a tuple cost the sum of its pairs.

        Give three tables for three sets; or a dict such as ``{("a", "b"): table, ...}`` for any
        number of sets; or one symmetric table and the `size` of the teams to make of its items.

        A table is an array, a DataFrame, a Series with a two-level index or a SciPy sparse array.
        The last two forbid what they do not store. Tables are aligned by label; one without
        labels is taken to be in the order in which the others' first appear.

        If the table of teams is not symmetric, set `directions` to ``"sum"`` or ``"mean"``. A pair
        that is given in one direction only (the other is NaN, or not stored) keeps that cost. A
        direction that is forbidden by an infinite cost forbids the pair.
        """
        is_one_set = size is not None or teams is not None
        check_directions(directions, teams if size is None else size)
        if ik is not None and jk is not None and not is_one_set:
            return Problem(pairwise.combine(matrix("ij", ij), matrix("ik", ik), matrix("jk", jk)))
        if ik is None and jk is None:
            if is_one_set:
                table = matrix("the table", ij, one_set=True)
                return Problem(teaming.of_matrix(table, size, directions, teams))
            if isinstance(ij, Mapping):
                return Problem(pairwise.of_dict(ij))
        raise InputError(
            "from_pairwise takes three tables, a dict such as {('a', 'b'): table}, or one table "
            "with size, of a team, or teams, their number"
        )

    @staticmethod
    def from_tuples(table: Any, *, one_set: bool = False, dummy: Hashable = None) -> "Problem":
        """Allow only the tuples of a table, whose rows hold two or more labels and a cost.

        The table is a DataFrame, an array, an iterable of rows or of records, a dict from tuples
        to costs, or a Series with a multi-level index. The cost is the column named ``cost`` if
        there is one, and otherwise the last.

        With `one_set`, all columns name items of the same set. The label `dummy` means "no member".
        """
        return Problem(rows.of_table(table, one_set=one_set, dummy=dummy))

    @staticmethod
    def from_triples(table: Any, *, one_set: bool = False, dummy: Hashable = None) -> "Problem":
        """`from_tuples`, for rows of exactly three labels and a cost."""
        return Problem(rows.of_table(table, 3, one_set=one_set, dummy=dummy))

    @staticmethod
    def from_points(
        table: Any,
        group: Hashable = None,
        on: Any = None,
        *,
        label: Hashable = None,
        exact: Any = None,
        max_distance: float | None = None,
        caliper: Mapping[Any, float] | None = None,
        threshold: float | None = None,
        metric: str | Callable[..., float] = "euclidean",
        size: int | None = None,
        teams: int | None = None,
        drop_incomplete: bool = False,
    ) -> "Problem":
        """Let a tuple cost the sum of the distances between its members.

        There may be thousands of sets: many small ones are kept as points, without a table for
        every two, unless `exact`, `max_distance` or a function as `metric` calls for tables.

        Parameters
        ----------
        table
            One row for each item: a DataFrame, records or a dict of columns.
        group
            The column that names each item's set.
        on
            The columns of coordinates.
        label
            The column that names each item; by default, the table's index.
        exact
            Columns in which the members of a tuple must agree.
        max_distance
            No two members of a tuple are further apart than this.
        caliper
            A limit for each of some columns, as in ``{"age": 2}``: no two members differ by more.
        threshold
            A pair costs its distance less this, so that closer pairs are worth making.
        metric
            One of `scipy.spatial.distance.cdist`'s, or a function of two points. ``mahalanobis``
            and ``seuclidean`` take the spread of all the table's rows. Boolean metrics, such as
            ``dice``, need columns of 0 and 1.
        size
            In place of `group`: make teams of this size from all the items.
        teams
            In place of `group`: put everybody in one of this many teams, of sizes that differ by
            at most one.
        drop_incomplete
            Leave out the rows that lack a value in a named column, with a warning of how many.
        """
        # They need pandas and SciPy, which are slow to import.
        from ambs.problem import pair_limits, points, roster

        if (group is None) == (size is None and teams is None):
            raise InputError(
                "from_points needs either group, the column that names each item's set, or the "
                "size or the number (teams) of the teams to make from one set"
            )
        widths = pair_limits.checked_widths(caliper)
        items = roster.of_table(table, group, on, label, exact, list(widths), drop_incomplete)
        contents = points.of_roster(items, metric, max_distance, widths, threshold, size, teams)
        return Problem(contents._replace(origin=items.origin))

    def _contents(self) -> Contents:
        public = {name: getattr(self, name) for name in Contents._fields if name != "origin"}
        return Contents(**public, origin=self._origin)

    @property
    def sets(self) -> tuple[str, ...]:
        """The names of the sets: those of the axes, unless there is only one set."""
        return (ONE_SET,) if self.one_set else self.axes

    @property
    def costs(self) -> Array:
        """All costs as one array, with ``inf`` for a tuple that is not listed.

        For a list, pair tables or points, each use builds a new array.
        """
        return self.source.expanded(self.shape)

    def __repr__(self) -> str:
        sizes = shape_in_words(self.shape, self.axes)
        if self.one_set:
            sizes = f"teams of {len(self.shape)} from {self.shape[0]}"
        return f"<{type(self).__name__}: {sizes}>"
