"""The errors that ambs raises on purpose. Each message is one line that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 20


class InputError(ValueError):
    """A cost, file, name or parameter cannot be used."""


class InfeasibleError(ValueError):
    """The problem is proved to have no solution."""


class NoSolutionError(RuntimeError):
    """The solver stopped before it found a solution. One may still exist.

    Attributes
    ----------
    interrupted
        Whether it was Ctrl-C that stopped it.
    """

    def __init__(self, *args: object, interrupted: bool = False) -> None:
        super().__init__(*args)
        self.interrupted = interrupted


class IncompleteWarning(UserWarning):
    """A search for runners-up or for the muscle stopped before it had all."""


class StalledWarning(UserWarning):
    """A run with no `time_limit` ended early and unproved, since more time is unlikely to help."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Build the error for a mistyped name, with the nearest known names."""
    spelling = {choice.lower(): choice for choice in known}
    nearest = [spelling[match] for match in get_close_matches(str(name).lower(), spelling)]
    if nearest:
        return InputError(f"unknown {kind} {name!r}; did you mean {' or '.join(nearest)}?")
    names = list(spelling.values())
    if len(names) > _MOST_CHOICES:
        names = [*names[:: len(names) // 6], "and others"]
    choices = ", ".join(names) or "(none)"
    return InputError(f"unknown {kind} {name!r}; the choices are {choices}")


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
