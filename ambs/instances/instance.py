"""A problem, and what is known about where it came from."""

import hashlib
from pathlib import Path

from ambs.objective import Objective
from ambs.problem import Problem
from ambs.problem.contents import Contents, shape_in_words
from ambs.problem.reading import Reading
from ambs.result import Result


class Instance(Problem):
    """What `ambs.load` returns. No solver sees the attributes that it adds to a `Problem`.

    Attributes
    ----------
    name
        The benchmark's, the generator's or the file's name.
    path
        The file or folder that was read, if any.
    stand_in
        Whether it only shares the name and size of a published instance.
    optimum
        The least cost of a full matching, if the catalogue has it.

    Examples
    --------
    >>> import ambs
    >>> instance = ambs.load("bs_4_1")
    >>> instance.name, instance.stand_in, instance.optimum == ambs.solve(instance).cost
    ('bs_4_1', False, True)
    """

    def __init__(
        self,
        contents: Contents,
        name: str,
        *,
        path: Path | None = None,
        reading: Reading | None = None,
        stand_in: bool = False,
        optimum: int | None = None,
    ) -> None:
        super().__init__(contents)
        self.name = name
        self.path = path
        self.reading = reading
        self.stand_in = stand_in
        self.optimum = optimum

    @property
    def checksum(self) -> str:
        """A hash of the shape and the costs, as 16 hexadecimal digits.

        Examples
        --------
        >>> import ambs
        >>> ambs.load("bs_4_1").checksum
        '1e455651e9814bdd'
        """
        digest = hashlib.sha256(repr(self.shape).encode())
        for part in self.source.fingerprint(self.shape):
            digest.update(part)
        if self.one_set or self.dummy is not None:
            digest.update(repr((self.one_set, self.dummy)).encode())
        if self.teams is not None:
            digest.update(repr(self.teams).encode())
        return digest.hexdigest()[:16]

    def optimum_for(self, goal: Objective | Result) -> int | None:
        """The known optimum that a result can be compared with.

        Returns
        -------
        int or None
            `optimum` if the goal is the default one, for which it was proved. Otherwise None.

        Examples
        --------
        >>> import ambs
        >>> instance = ambs.load("bs_4_1")
        >>> instance.optimum_for(ambs.solve(instance)) == instance.optimum
        True
        >>> print(instance.optimum_for(ambs.solve(instance, maximize=True)))
        None
        """
        others = (goal.unmatched_cost, goal.match, goal.min_size, goal.capacity, goal.min_use)
        is_default = not goal.maximize and all(other is None for other in others)
        return self.optimum if is_default else None

    def __repr__(self) -> str:
        remark = " (stand-in)" if self.stand_in else ""
        return f"<Instance {self.name}{remark}: {shape_in_words(self.shape)}>"
