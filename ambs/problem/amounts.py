"""Capacities, least uses and unmatched costs, which are given by set or by item."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ambs.errors import InputError, unknown
from ambs.problem import Problem
from ambs.problem.labels import find, finder

NO_LIMIT = 2**63 - 1
"""The places of an item whose capacity is ``inf``. No larger capacity is told apart from it."""

Check = Callable[[str, Any], Any]
"""Takes a name for messages and a value, and gives the value as a plain number."""


class Amounts(NamedTuple):
    """A number for each item, set after set; and the argument as plain dicts, lists and numbers."""

    values: list[Any]
    plain: dict[str, Any]


def by_item(problem: Problem, name: str, given: Any, default: int, check: Check) -> Amounts:
    """Spread ``{set: number, or numbers by label or in order}`` over all items."""
    if problem.one_set:
        given = {problem.sets[0]: _of_the_one_set(problem, given)}
    if not hasattr(given, "items"):
        example = {problem.sets[-1]: 2}
        raise InputError(f"{name} must be a dict by set, such as {example}, not {_brief(given)}")
    values = [[default] * len(labels) for labels in problem.labels[: len(problem.sets)]]
    plain: dict[str, Any] = {}
    for key, amount in given.items():
        if str(key) not in problem.sets:
            raise unknown(f"set in {name}", key, problem.sets)
        if str(key) in plain:
            raise InputError(f"{name} names the set {key} twice")
        at = problem.sets.index(str(key))
        plain[str(key)] = _fill(values[at], problem.labels[at], f"{name} of {key}", amount, check)
    return Amounts(list(chain.from_iterable(values)), plain)


def checked_capacity(name: str, value: Any) -> float:
    """A `Check` that gives a whole number or ``inf``."""
    if isinstance(value, str) and value == "inf":  # YAML reads only ".inf" as a number.
        return math.inf
    if isinstance(value, Real) and not isinstance(value, bool):
        number = int(value) if isinstance(value, Integral) else float(value)
        if number >= NO_LIMIT:
            return math.inf
        if number >= 0 and number == int(number):
            return int(number)
    raise InputError(
        f"{name} must be a whole number of at least 0, or inf for no limit, not {value!r}"
    )


def _of_the_one_set(problem: Problem, given: Any) -> Any:
    """Its amounts may come alone, or under its name or that of any axis."""
    if isinstance(given, Mapping) and len(given) == 1:
        ((key, amount),) = given.items()
        is_item = key in problem.labels[0] and np.isscalar(amount)
        if key in (*problem.sets, *problem.axes) and not is_item:
            return amount
    return given


def _fill(
    values: list[Any], labels: Sequence[Hashable], name: str, amount: Any, check: Check
) -> Any:
    if hasattr(amount, "items"):
        index, named = finder(labels), {}
        for label, value in amount.items():
            if (at := find(label, index)) is None:
                raise unknown(f"item in the {name}", label, map(str, labels))
            if labels[at] in named:
                raise InputError(f"the {name} names {label!r} twice")
            values[at] = named[labels[at]] = check(f"the {name} {label!r}", value)
        return named
    if isinstance(amount, list | tuple) or np.ndim(amount) > 0:
        if len(amount) != len(labels):
            raise InputError(f"the {name} has {len(amount)} values for {len(labels)} items")
        values[:] = [check(f"each {name}", value) for value in amount]
        return values
    value = check(f"the {name}", amount)
    values[:] = [value] * len(values)
    return value


def _brief(given: Any) -> str:
    return repr(given) if np.isscalar(given) else f"a {type(given).__name__}"
