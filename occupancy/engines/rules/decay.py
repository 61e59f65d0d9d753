"""Exponential decay, without the rounding that small arguments bring."""

import math

from occupancy.jit import rare, sums

# Below this the series is good to one part in a billion, and much quicker than the exponential.
SERIES_LIMIT = 0.2
# Below this, so are its first few terms.
SHORT_SERIES_LIMIT = 0.015


@sums
def second_decay(x: float) -> float:
    """(exp(−x) − 1 + x) / x²."""
    if x > SERIES_LIMIT:
        return _exact_second_decay(x)
    square = x * x
    tail = 1 / 720 - x * (1 / 5040) + square * (1 / 40320)
    return 1 / 2 - x * (1 / 6) + square * (1 / 24 - x * (1 / 120) + square * tail)


@sums
def mean_decay(x: float) -> float:
    """(1 − exp(−x)) / x: the mean of exp(−t) from 0 to x."""
    if x > SHORT_SERIES_LIMIT:
        return _exact_mean_decay(x)
    return 1 - x * (1 / 2) + x * x * (1 / 6 - x * (1 / 24))


@rare
def _exact_second_decay(x: float) -> float:
    return (math.exp(-x) - 1 + x) / (x * x)


@rare
def _exact_mean_decay(x: float) -> float:
    return (1 - math.exp(-x)) / x
