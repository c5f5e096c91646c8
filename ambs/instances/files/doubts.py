"""The two ways to be unsure of a file. A reader never takes a guess in silence.

It asks if several readings fit and nothing singles one out. It warns if one reading is by far the
likeliest, and yet something in the data speaks against it.
"""

import warnings
from collections.abc import Mapping

from ambs.errors import InputError


def question(subject: str, readings: Mapping[str, str]) -> InputError:
    """Name the readings, which are keyed by the option that chooses each."""
    return InputError(
        f"{subject} may be {' or '.join(readings.values())}; set {' or '.join(readings)}"
    )


def warn(message: str) -> None:
    """Go on with the likeliest reading, and say what speaks against it."""
    warnings.warn(message, stacklevel=1)
