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
from ambs.signatures import plain_signature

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

    Examples
    --------
    >>> import ambs
    >>> costs = {("Ann", "Mon"): 1, ("Ann", "Tue"): 3, ("Bo", "Mon"): 2, ("Bo", "Tue"): 7}
    >>> problem = ambs.Problem(costs)
    >>> problem.shape
    (2, 2)
    >>> ambs.solve(problem).matches
    [('Ann', 'Tue'), ('Bo', 'Mon')]
    """

    @plain_signature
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
    @plain_signature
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

        Parameters
        ----------
        ij, ik, jk
            Three tables for three sets; or, as `ij` alone, a dict such as ``{("a", "b"): table}``
            for any number of sets, or one symmetric table of the items to make teams of.

            A table is an array, a DataFrame, a Series with a two-level index or a SciPy sparse
            array. The last two forbid what they do not store. Tables are aligned by label; one
            without labels is taken to be in the order in which the others' first appear.
        size
            With one table: make teams of this size. Items that are left over stay out.
        teams
            In place of `size`: put everybody in one of this many teams, of sizes that differ by at
            most one.
        directions
            ``"sum"`` or ``"mean"``, if the table of teams is not symmetric. A pair that is given in
            one direction only (the other is NaN, or not stored) keeps that cost. A direction that
            is forbidden by an infinite cost forbids the pair.

        Returns
        -------
        Problem
            With a set for each name in the tables, or with one set.

        Examples
        --------
        >>> import ambs
        >>> travel = {("nurse", "ward"): [[1, 5], [4, 2]], ("ward", "shift"): [[3, 1], [1, 3]]}
        >>> ambs.solve(ambs.Problem.from_pairwise(travel)).matches
        [(0, 0, 1), (1, 1, 0)]

        Five people in two teams, with a cost for every two of them:

        >>> ages = [20, 61, 22, 60, 25]
        >>> gaps = [[abs(one - other) for other in ages] for one in ages]
        >>> ambs.solve(ambs.Problem.from_pairwise(gaps, teams=2)).matches
        [(0, 2, 4), (1, 3, None)]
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
    @plain_signature
    def from_tuples(table: Any, *, one_set: bool = False, dummy: Hashable = None) -> "Problem":
        """Allow only the tuples of a table, whose rows hold two or more labels and a cost.

        Parameters
        ----------
        table
            A DataFrame, an array, an iterable of rows or of records, a dict from tuples to costs,
            or a Series with a multi-level index. The cost is the column named ``cost`` if there is
            one, and otherwise the last.
        one_set
            Whether all columns name items of the same set.
        dummy
            The label that means "no member".

        Returns
        -------
        Problem
            With a set for each column of labels, or with one set.

        Examples
        --------
        >>> import ambs
        >>> rows = [("Ann", "Mon", 1), ("Ann", "Tue", 3), ("Bo", "Mon", 2)]
        >>> ambs.solve(ambs.Problem.from_tuples(rows)).matches
        [('Ann', 'Tue'), ('Bo', 'Mon')]
        """
        return Problem(rows.of_table(table, one_set=one_set, dummy=dummy))

    @staticmethod
    @plain_signature
    def from_triples(table: Any, *, one_set: bool = False, dummy: Hashable = None) -> "Problem":
        """`from_tuples`, for rows of exactly three labels and a cost.

        Returns
        -------
        Problem
            With three sets, or with one set from which trios are made.

        Examples
        --------
        >>> import ambs
        >>> rows = [("Ann", "lab", "Mon", 4), ("Ann", "desk", "Mon", 1), ("Bo", "lab", "Tue", 2)]
        >>> ambs.solve(ambs.Problem.from_triples(rows)).matches
        [('Ann', 'desk', 'Mon'), ('Bo', 'lab', 'Tue')]
        """
        return Problem(rows.of_table(table, 3, one_set=one_set, dummy=dummy))

    @staticmethod
    @plain_signature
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
        every two, unless a limit, `threshold` or a function as `metric` calls for tables.

        Parameters
        ----------
        table
            One row for each item: a DataFrame, records or a dict of columns.
        group
            The column that names each item's set.
        on
            The columns of coordinates. There is a warning if some make nearly all of the distance.
        label
            The column that names each item; by default, the table's index.
        exact
            Columns in which the members of a tuple must agree.
        max_distance
            No two members of a tuple are further apart than this.
        caliper
            A limit for each of some columns, as in ``{"age": 2}``: no two members differ by more,
            in the column's own units. The column need not be in `on`.
        threshold
            A pair costs its distance less this, so that closer pairs are worth making. It goes with
            ``solve(..., min_size=2)``. A pair that is further apart may still be in a larger match;
            `max_distance` forbids it.
        metric
            One of `scipy.spatial.distance.cdist`'s, or a function of two points. ``mahalanobis``
            and ``seuclidean`` take the spread of all the table's rows. Boolean metrics, such as
            ``dice``, need columns of 0 and 1. ``manhattan`` is ``cityblock``. ``haversine`` takes
            latitude and then longitude, in degrees, and gives kilometres over the Earth.
        size
            In place of `group`: make teams of this size. Items that are left over stay out.
        teams
            In place of `group`: put everybody in one of this many teams, of sizes that differ by
            at most one.
        drop_incomplete
            Leave out the rows that lack a value in a named column, with a warning of how many.

        Returns
        -------
        Problem
            With a set for each value of `group`, or with one set.

        Examples
        --------
        A control for each treated person, of a like score and within two years of age:

        >>> import ambs
        >>> people = {
        ...     "name": ["Ann", "Bo", "Cy", "Di", "Ed"],
        ...     "arm": ["treated", "treated", "control", "control", "control"],
        ...     "age": [30, 50, 31, 49, 60],
        ...     "score": [4, 9, 5, 6, 9],
        ... }
        >>> problem = ambs.Problem.from_points(
        ...     people, group="arm", on="score", label="name", caliper={"age": 2}
        ... )
        >>> ambs.solve(problem).matches
        [('Ann', 'Cy'), ('Bo', 'Di')]

        Cells over three days, matched wherever they are close enough:

        >>> cells = {"day": [1, 1, 2, 2, 3, 3], "x": [0, 50, 1, 52, 2, 90]}
        >>> problem = ambs.Problem.from_points(cells, group="day", on="x", threshold=7)
        >>> ambs.solve(problem, min_size=2).matches
        [(0, 2, 4), (1, 3, None)]

        Everybody in one of two teams, without the row that lacks an age:

        >>> import warnings
        >>> pupils = {"age": [7, 12, None, 8, 11, 7]}
        >>> with warnings.catch_warnings(record=True):
        ...     warnings.simplefilter("always")
        ...     problem = ambs.Problem.from_points(pupils, on="age", teams=2, drop_incomplete=True)
        >>> ambs.solve(problem).matches
        [(0, 3, 5), (1, 4, None)]
        """
        # They need pandas and SciPy, which are slow to import.
        from ambs.problem import pair_limits, points, roster

        if group is not None and (size is not None or teams is not None):
            raise InputError(
                "give either group, to match across sets, or size or teams, to make teams from one "
                "set, but not both"
            )
        if group is None and size is None and teams is None:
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
        """The names of the sets: those of the axes, unless there is only one set.

        Examples
        --------
        >>> import ambs
        >>> ambs.Problem.from_pairwise({("nurse", "ward"): [[1, 5], [4, 2]]}).sets
        ('nurse', 'ward')
        """
        return (ONE_SET,) if self.one_set else self.axes

    @property
    def costs(self) -> Array:
        """All costs as one array, with ``inf`` for a tuple that is not listed.

        For a list, pair tables or points, each use builds a new array.

        Examples
        --------
        >>> import ambs
        >>> ambs.Problem.from_tuples([("a", "x", 1), ("a", "y", 3), ("b", "y", 2)]).costs.tolist()
        [[1.0, 3.0], [inf, 2.0]]
        """
        return self.source.expanded(self.shape)

    def __repr__(self) -> str:
        sizes = shape_in_words(self.shape, self.axes)
        if self.teams is not None:
            sizes = f"{self.teams} team{'s' * (self.teams > 1)} from {self.shape[0]}"
        elif self.one_set:
            sizes = f"teams of {len(self.shape)} from {self.shape[0]}"
        return f"<{type(self).__name__}: {sizes}>"
