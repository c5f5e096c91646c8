"""Checks on single parameter values."""

import math
from numbers import Integral, Real

import numpy as np

from ambs.errors import InputError


def check_integer(name: str, value: object, least: int, most: float = math.inf) -> None:
    """Refuse anything but a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most}, not {value!r}")


def check_number(name: str, value: object, least: float = -math.inf) -> None:
    """Refuse anything but a real number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= least:
        floor = f" of at least {least:g}" if math.isfinite(least) else ""
        raise InputError(f"{name} must be a number{floor}, not {value!r}")


def check_flag(name: str, value: object) -> None:
    """Refuse anything but true or false."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r}")
