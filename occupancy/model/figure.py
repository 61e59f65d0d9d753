"""A number with its uncertainty: the form in which every result is given."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Figure:
    """`low` and `high` bound the mean at 95%; `sd` is the spread between single runs.

    What is not known, such as the standard error of one run, is None.
    """

    mean: float
    se: float | None = None
    low: float | None = None
    high: float | None = None
    sd: float | None = None

    @classmethod
    def exact(cls, mean: float, sd: float | None = None) -> Self:
        value = float(mean)
        return cls(value, 0.0, value, value, None if sd is None else float(sd))

    @classmethod
    def positive(cls, estimate: float, se: float) -> Self:
        """With the normal interval, of something that cannot be negative."""
        estimate, se = float(estimate), float(se)
        if not math.isfinite(se):
            return cls(estimate)
        reach = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * se
        return cls(estimate, se, max(0.0, estimate - reach), estimate + reach)

    @classmethod
    def of_runs(cls, values: ArrayLike) -> Self:
        """The mean of independent runs, with Student's interval."""
        runs = np.asarray(values, dtype=float)
        sd = float(runs.std(ddof=1)) if runs.size > 1 else None
        return cls.of_summary(float(runs.mean()), sd, runs.size)

    @classmethod
    def of_summary(cls, mean: float, sd: float | None, runs: int) -> Self:
        if sd is None:
            return cls(mean)
        se = sd / math.sqrt(runs)
        margin = student_quantile(runs - 1) * se
        return cls(mean, se, mean - margin, mean + margin, sd)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored["mean"], stored["se"], stored["low"], stored["high"], stored["sd"])

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@cache
def student_quantile(degrees: int) -> float:
    """The factor of a 95% interval. Importing SciPy for it would take longer than a small run."""
    t = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    if degrees > 2000:
        return t + (t**3 + t) / (4 * degrees) + (5 * t**5 + 16 * t**3 + 3 * t) / (96 * degrees**2)
    # With t = √degrees · tan(angle), the density of the angle is a power of its cosine.
    angles, weights = np.polynomial.legendre.leggauss(20)
    scale = math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2)) / math.sqrt(math.pi)
    angle = math.atan(t / math.sqrt(degrees))
    for _ in range(8):
        covered = scale * angle * float(weights @ np.cos(angle * (angles + 1) / 2) ** (degrees - 1))
        angle += (CONFIDENCE - covered) / (2 * scale * math.cos(angle) ** (degrees - 1))
    return math.sqrt(degrees) * math.tan(angle)
