"""A problem, and what is known about where it came from."""

import hashlib
from pathlib import Path

from ambs.problem import Problem
from ambs.problem.contents import Contents
from ambs.problem.reading import Reading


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
        """A hash of the shape and the costs."""
        digest = hashlib.sha256(repr(self.shape).encode())
        for part in self.source.fingerprint(self.shape):
            digest.update(part)
        if self.one_set or self.dummy is not None:
            digest.update(repr((self.one_set, self.dummy)).encode())
        return digest.hexdigest()[:16]

    def __repr__(self) -> str:
        remark = " (stand-in)" if self.stand_in else ""
        return f"<Instance {self.name}{remark}: {' × '.join(map(str, self.shape))}>"


def known_optimum(instance: Instance, maximize: bool, unmatched_cost: float | None) -> int | None:
    """The catalogue's optimum, if this is the objective that it is for."""
    return None if maximize or unmatched_cost is not None else instance.optimum
