"""Awkward cost arrays, and their exact optima by a method that shares nothing with the solvers."""

import functools
import math
from fractions import Fraction

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st


def _with(costs, random, share, value):
    return np.where(random.random(costs.shape) < share, value, costs)


def _additive(random, shape):
    a, b, c = (random.random(size) for size in shape)
    return a[:, None, None] + b[:, None] + c


def _dear_item(costs, amount):
    costs[:, 0, :] += amount
    return costs


ORDINARY = {
    "uniform": lambda random, shape: random.integers(0, 100, shape),
    "ties": lambda random, shape: random.integers(0, 3, shape),
    "negative": lambda random, shape: random.integers(-1000, 1000, shape),
    "real": lambda random, shape: random.normal(size=shape),
    "tiny": lambda random, shape: random.random(shape) * 1e-14,
    "tenths": lambda random, shape: random.integers(0, 30, shape) * 0.1,
    "equal": lambda random, shape: np.full(shape, 0.1),
    "offset": lambda random, shape: random.integers(0, 100, shape) + 2**60,
    "real offset": lambda random, shape: random.random(shape) + 1e9,
}
"""Kinds whose optimum an exact method is expected to prove."""

EXTREME = {
    "additive": _additive,
    "wide": lambda random, shape: random.integers(0, 2**53 // max(shape), shape),
    "big-M": lambda random, shape: _with(random.integers(0, 20, shape), random, 0.3, 10**18),
    "real big-M": lambda random, shape: _with(random.random(shape), random, 0.7, 1e12),
    "big reward": lambda random, shape: _with(
        random.integers(0, 20, shape), random, 0.03, -(10**15)
    ),
    "dear item": lambda random, shape: _dear_item(random.random(shape), 1e11),
    "all scales": lambda random, shape: 10 ** random.uniform(-15, 15, shape),
}

KINDS = ORDINARY | EXTREME

seeds = st.integers(0, 2**32)
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


def make(kind, shape, seed):
    shape = (shape,) * 3 if isinstance(shape, int) else shape
    return KINDS[kind](np.random.default_rng(seed), shape)


def exact_cost(costs, triples, unmatched_cost=None):
    left_out = sum(costs.shape) - 3 * len(triples)
    total = sum(Fraction(costs[tuple(triple)].item()) for triple in triples)
    return total + Fraction(unmatched_cost or 0) * left_out


def exact_optimum(costs, allowed=None, unmatched_cost=None):
    """The least total as a fraction, by recursion over the rows; inf if there is no solution."""
    allowed = np.isfinite(costs) if allowed is None else allowed
    rows = [
        [(1 << int(j), 1 << int(k), Fraction(row[j, k].item())) for j, k in np.argwhere(open_)]
        for row, open_ in zip(costs, allowed, strict=True)
    ]

    @functools.cache
    def best(i, used_j, used_k):
        if i == len(rows):
            if unmatched_cost is None:
                return 0 if used_j.bit_count() == min(costs.shape) else math.inf
            return Fraction(unmatched_cost) * (sum(costs.shape) - 3 * used_j.bit_count())
        may_skip = unmatched_cost is not None or len(rows) > min(costs.shape)
        totals = [best(i + 1, used_j, used_k) if may_skip else math.inf]
        for j, k, cost in rows[i]:
            if not (used_j & j or used_k & k):
                totals.append(cost + best(i + 1, used_j | j, used_k | k))
        return min(totals)

    return best(0, 0, 0)


def is_optimal(costs, triples, optimum, unmatched_cost=None):
    """Exactly for integers; for reals, to a millionth of the typical distance between costs."""
    excess = exact_cost(costs, triples, unmatched_cost) - optimum
    if costs.dtype.kind == "i":
        return excess == 0
    finite = costs[np.isfinite(costs)]
    if finite.size == 0:
        return excess == 0
    ordinary = np.unique(finite)[: finite.size // 4 + 2]
    return excess <= 1e-6 * np.ptp(ordinary) + 1e-15 * np.abs(ordinary).min() * len(costs)


def check_claims(result, costs, optimum, unmatched_cost=None):
    """A result's bound is valid, and `optimal` is true."""
    if result.status == "optimal":
        assert is_optimal(costs, result.triples, optimum, unmatched_cost)
    elif result.bound is not None:
        assert result.bound <= optimum
