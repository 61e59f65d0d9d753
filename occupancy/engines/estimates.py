"""Figures from runs. Each is a smooth function of sums, so the delta method gives its error."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from occupancy.model.figure import Figure, student_quantile

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value, or one for each room or door, and how far each run (the first axis) pulls it.

    Keeping the pulls lets two protocols that were run on the same people be paired. Where the runs
    are better estimates than real days, `days` has the deviations that give the real spread.
    """

    value: Floats
    pulls: Floats
    days: Floats | None = None

    @classmethod
    def mean(cls, runs: ArrayLike) -> "Estimate":
        values = np.asarray(runs, float)
        # Measured from the first run, so that equal runs give exactly their value.
        mean = values[0] + (values - values[0]).mean(axis=0)
        return cls(mean, values - mean)

    def spread_as(self, deviations: Floats) -> "Estimate":
        """Take the spread from other days, one more than the runs."""
        return replace(self, days=np.concatenate([np.zeros_like(self.pulls), deviations]))

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self._with(other, self.value - other.value, lambda mine, theirs: mine - theirs)

    def __mul__(self, other: "Estimate") -> "Estimate":
        product = self.value * other.value
        return self._with(
            other, product, lambda mine, theirs: mine * other.value + theirs * self.value
        )

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """A ratio of sums, not a mean of ratios. It is NaN where the divisor is 0."""
        divisor = np.where(other.value == 0, np.nan, other.value)
        ratio = self.value / divisor
        return self._with(other, ratio, lambda mine, theirs: (mine - ratio * theirs) / divisor)

    def __getitem__(self, index: int) -> "Estimate":
        days = None if self.days is None else self.days[:, index]
        return Estimate(self.value[index], self.pulls[:, index], days)

    def root(self) -> "Estimate":
        root = np.sqrt(np.maximum(self.value, 0.0))
        return Estimate(root, self.pulls / np.where(root > 0, 2 * root, np.inf))

    def where(self, applies: NDArray[np.bool_]) -> "Estimate":
        return replace(self, value=np.where(applies, self.value, np.nan))

    def _with(
        self, other: "Estimate", value: Floats, pull: Callable[[Floats, Floats], Floats]
    ) -> "Estimate":
        plain = self.days is None and other.days is None
        days = None if plain else pull(self._days(), other._days())
        return Estimate(value, pull(self.pulls, other.pulls), days)

    def _days(self) -> Floats:
        if self.days is not None:
            return self.days
        runs = len(self.pulls)
        others = np.zeros((runs + 1, *self.pulls.shape[1:]))
        return np.concatenate([self.pulls / np.sqrt(runs - 1), others])

    def figures(self) -> list[Figure | None]:
        """One for each value; None where it does not apply."""
        runs, values = len(self.pulls), np.atleast_1d(self.value).tolist()
        squares = np.atleast_1d((self.pulls**2).sum(axis=0))
        spreads = np.sqrt(squares / (runs - 1)).tolist() if runs > 1 else [None] * len(values)
        figures = [
            Figure.of_summary(value, sd, runs) if value == value else None
            for value, sd in zip(values, spreads, strict=True)
        ]
        if self.days is None:
            return figures
        real = np.atleast_1d(np.sqrt((self.days**2).sum(axis=0))).tolist()
        return [each and replace(each, sd=sd) for each, sd in zip(figures, real, strict=True)]


def figures_of(estimates: dict[str, Estimate]) -> dict[str, Figure]:
    found = {key: estimate.figures()[0] for key, estimate in estimates.items()}
    return {key: figure for key, figure in found.items() if figure}


def widened_for_skew(figure: Figure, estimate: Estimate) -> Figure:
    """Few runs seldom show their long tail, so Student's interval falls short on that side.

    That end moves out by the first term of the Cornish–Fisher expansion. The other end stays, as
    the skewness of few runs is itself too unsure to narrow anything.
    """
    if not figure.se or figure.low is None or figure.high is None:
        return figure
    runs = len(estimate.pulls)
    scores = estimate.pulls / (figure.se * math.sqrt(runs - 1))
    skewness, t = float((scores**3).mean()), student_quantile(runs - 1)
    shift = figure.se * skewness * (2 * t**2 + 1) / (6 * math.sqrt(runs))
    return replace(figure, low=figure.low + min(shift, 0), high=figure.high + max(shift, 0))


def figures_by_name(
    names: tuple[str, ...], estimates: dict[str, Estimate]
) -> dict[str, dict[str, Figure]]:
    table: dict[str, dict[str, Figure]] = {name: {} for name in names}
    for key, estimate in estimates.items():
        for name, figure in zip(names, estimate.figures(), strict=True):
            if figure:
                table[name][key] = figure
    return table
