"""The ways to be unsure of a table. No guess is taken in silence.

A reader asks if several readings fit and nothing singles one out. It warns if one reading is by far
the likeliest, and yet something in the data speaks against it.
"""

import sys
import warnings

from ambs.errors import InputError


class RowError(InputError):
    """An error whose message starts with its place: a line of a file, or a row of a table."""


class UnusedAmountsWarning(UserWarning):
    """A folder or a workbook holds capacities, in the file or the sheet that `table` names."""

    table = ""


def question(subject: str, readings: dict[str, str]) -> str:
    """Name the readings, which are keyed by the option that chooses each."""
    return f"{subject} may be {' or '.join(readings.values())}; set {' or '.join(readings)}"


def warn(message: str | Warning) -> None:
    """Go on with the likeliest reading, and say at the user's call what speaks against it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ambs."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
