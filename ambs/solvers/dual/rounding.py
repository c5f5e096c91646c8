"""Arithmetic that is exact, or errs on the side that keeps a bound true."""

import math
from fractions import Fraction

import numpy as np

from ambs.arrays import Floats


def exact_sum(values: Floats) -> Fraction:
    """The sum, with no rounding at all."""
    total, terms = Fraction(0), values.tolist()
    while part := math.fsum(terms):
        total += Fraction(part)
        terms.append(-part)
    return total


def minus(a: Floats, b: Floats | float) -> Floats:
    """``a - b`` for a finite `b`: exact where float64 allows, and otherwise rounded down."""
    difference = a - b
    with np.errstate(invalid="ignore"):
        part = difference - a
        lost = (a - (difference - part)) - (b + part)
    return np.where(lost < 0, np.nextafter(difference, -np.inf), difference)
