"""Finds the stays in a place that overlap a span of time."""

import numpy as np
from numpy.typing import NDArray

Ticks = NDArray[np.int64]


class Stays:
    """Each runs from its start to just before its end. Those in no place are never found."""

    def __init__(self, places: NDArray[np.int32], starts: Ticks, ends: Ticks) -> None:
        self.places, self.starts, self.ends = places, starts, ends
        real = np.flatnonzero((places >= 0) & (ends > starts))
        real = real[np.lexsort((starts[real], places[real]))]
        used, firsts = np.unique(places[real], return_index=True)
        self._by_place = {
            place: (own, starts[own], np.maximum.accumulate(ends[own]))
            for place, own in zip(used.tolist(), np.split(real, firsts[1:]), strict=False)
        }

    def during(self, place: int, start: int, end: int) -> NDArray[np.intp]:
        if place not in self._by_place:
            return np.empty(0, np.intp)
        own, starts, latest_ends = self._by_place[place]
        near = own[latest_ends.searchsorted(start, "right") : starts.searchsorted(end)]
        return near[self.ends[near] > start]
