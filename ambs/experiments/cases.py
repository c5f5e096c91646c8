"""A problem as an experiment states it: a source, how to read it, and what is sought."""

import hashlib
import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

import ambs
from ambs.api import GOAL
from ambs.errors import InfeasibleError, InputError
from ambs.experiments.rows import Row
from ambs.instances import Instance
from ambs.instances.files import read_item_values

READING_KEYS = tuple(inspect.signature(ambs.load).parameters)[1:]

_BY_ITEM = ("unmatched_cost", "capacity", "min_use")
"""The keys that may name a file of items and their values."""


class Loaded(NamedTuple):
    """An instance, the arguments of `solve` for it, and a hash of all that was read from files."""

    instance: Instance
    objective: dict[str, Any]
    checksum: str


def load(source: str, reading: Mapping[str, Any], objective: Mapping[str, Any]) -> Loaded:
    """Read an instance, and the files that its objective names."""
    instance = ambs.load(source, **reading)
    files = [key for key in _BY_ITEM if isinstance(objective.get(key), str)]
    may_close = objective.get("may_close")
    try:
        amounts = {key: read_item_values(objective[key], instance, key, may_close) for key in files}
    except InfeasibleError as error:  # No solver could be run on it.
        raise InputError(f"{instance.name}: {error}") from None
    checksum = instance.checksum
    if amounts:
        checksum = hashlib.sha256(repr((checksum, amounts)).encode()).hexdigest()[: len(checksum)]
    return Loaded(instance, {**objective, **amounts}, checksum)


class Case(NamedTuple):
    """A problem, and what it was when the job was planned. No other has its `name`."""

    source: str
    reading: dict[str, Any]
    objective: dict[str, Any]
    name: str
    n: int
    sets: int
    stand_in: bool
    checksum: str

    def cells(self) -> Row:
        """What a row says of it."""
        stated = dict.fromkeys(GOAL) | {"maximize": False} | self.objective
        facts = ("reading", "n", "sets", "stand_in", "checksum")
        return {"instance": self.name} | {name: getattr(self, name) for name in facts} | stated

    def load(self) -> Loaded:
        """Read it again."""
        loaded = load(self.source, self.reading, self.objective)
        if loaded.checksum != self.checksum:
            raise InputError(f"{self.name} changed while the pipeline was running; start it again")
        return loaded
