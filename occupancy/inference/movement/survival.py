"""Kaplan and Meier's estimate of a law from lengths of which some were cut off."""

from typing import NamedTuple

import numpy as np

from occupancy.model.figure import Figure


class Survival(NamedTuple):
    """At each distinct length: how many lasted that long, how many ended, and the share beyond."""

    lengths: np.ndarray
    at_risk: np.ndarray
    ended: np.ndarray
    beyond: np.ndarray

    def at(self, lengths: np.ndarray) -> np.ndarray:
        return np.r_[1, self.beyond][np.searchsorted(self.lengths, lengths, side="right")]

    def quantile(self, share: float) -> float:
        """The longest length seen, if that share had not ended by then."""
        index = int(np.searchsorted(1 - self.beyond, share - 1e-12))
        return float(self.lengths[min(index, len(self.lengths) - 1)])

    def mean(self) -> Figure:
        """The area under the curve. With nothing cut off, this is the plain mean and its error."""
        areas = self.beyond * np.diff(self.lengths, append=self.lengths[-1])
        later = np.cumsum(areas[::-1])[::-1]
        mean, ended = float(self.lengths[0] + later[0]), self.ended.sum()
        if ended < 2:
            return Figure(mean)
        weights = self.ended / (self.at_risk * np.maximum(self.at_risk - self.ended, 1))
        return Figure.positive(mean, np.sqrt(later**2 @ weights * ended / (ended - 1)))

    def slices(self, count: int) -> np.ndarray:
        """The mean length in each of so many equal shares, which keeps the overall mean."""
        shares = np.r_[0, 1 - self.beyond[:-1], 1]
        totals = np.r_[0, np.cumsum(np.diff(shares) * self.lengths)]
        return (np.diff(np.interp(np.linspace(0, 1, count + 1), shares, totals)) * count).clip(0)


def survival(lengths: np.ndarray, cut: np.ndarray) -> Survival:
    distinct, which = np.unique(lengths.round(6), return_inverse=True)
    at_risk = np.cumsum(np.bincount(which)[::-1])[::-1]
    ended = np.bincount(which, ~cut)
    return Survival(distinct, at_risk, ended, np.cumprod(1 - ended / at_risk))
