"""The errors that ambs raises on purpose. Each message is one line that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 20


class InputError(ValueError):
    """A cost, file, name or parameter cannot be used.

    Examples
    --------
    >>> import ambs
    >>> try:
    ...     ambs.solve([[1, 2], [3, 4]], match="mots")
    ... except ambs.InputError as error:
    ...     print(error)
    unknown match 'mots'; did you mean most?
    """


class UnknownNameError(InputError):
    """A `name` is none of the `choices`."""

    def __init__(self, *args: object, name: object = None, choices: Iterable[str] = ()) -> None:
        super().__init__(*args)
        self.name, self.choices = name, tuple(choices)


class InfeasibleError(ValueError):
    """The problem is proved to have no solution.

    Examples
    --------
    >>> import math, ambs
    >>> costs = [[1, 2], [math.inf, math.inf]]
    >>> try:
    ...     result = ambs.solve(costs)
    ... except ambs.InfeasibleError:
    ...     result = ambs.solve(costs, match="most")
    >>> result.matches
    [(0, 0)]
    """


class NoSolutionError(RuntimeError):
    """The solver stopped before it found a solution. One may still exist.

    Attributes
    ----------
    interrupted
        Whether it was Ctrl-C that stopped it.

    Examples
    --------
    Try again with more time, unless the user asked to stop:

    >>> import ambs
    >>> costs = [[1, 2], [2, 4]]
    >>> try:
    ...     result = ambs.solve(costs, time_limit=1)
    ... except ambs.NoSolutionError as error:
    ...     if error.interrupted:
    ...         raise
    ...     result = ambs.solve(costs, time_limit=60)
    >>> result.cost
    4
    """

    def __init__(self, *args: object, interrupted: bool = False) -> None:
        super().__init__(*args)
        self.interrupted = interrupted


class IncompleteWarning(UserWarning):
    """A search for runners-up or for the muscle stopped before it had all."""


class StalledWarning(UserWarning):
    """A run with no `time_limit` ended early and unproved, since more time is unlikely to help.

    Examples
    --------
    The result's `stalled` says the same, so a program that reads it can silence the warning:

    >>> import warnings, ambs
    >>> with warnings.catch_warnings(action="ignore", category=ambs.StalledWarning):
    ...     result = ambs.solve([[1, 2], [2, 4]])
    >>> result.stalled
    False
    """


def unknown(kind: str, name: object, known: Iterable[str]) -> UnknownNameError:
    """Build the error for a mistyped name, with the nearest known names."""
    choices = tuple(known)
    message = f"unknown {kind} {name!r}; {_hint(name, choices)}"
    return UnknownNameError(message, name=name, choices=choices)


def _hint(name: object, choices: Iterable[str]) -> str:
    spelling = {choice.lower(): choice for choice in choices}
    nearest = [spelling[match] for match in get_close_matches(str(name).lower(), spelling)]
    if nearest:
        return f"did you mean {' or '.join(nearest)}?"
    names = list(spelling.values())
    if len(names) > _MOST_CHOICES:
        names = [*names[:: len(names) // 6], "and others"]
    return f"the choices are {', '.join(names) or '(none)'}"


def infeasible(
    cause: str = "the allowed tuples cannot match enough items at once",
    cure: str = 'set match="most" for as many matches as there can be',
) -> InfeasibleError:
    """Build the error for a problem that is proved to have no solution."""
    return InfeasibleError(f"no solution exists: {cause}; {cure}")


def overflow() -> InputError:
    """Build the error for costs whose sum is too large for a float."""
    return InputError("a total overflows; use inf, not a huge cost, to forbid")


def tuple_word(slots: int) -> str:
    """What a message calls a tuple of this length."""
    return "triple" if slots == 3 else "tuple"
