"""The tables of `Records` that are kept for each run."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from occupancy.engines.state.records import Records


class Tallies(NamedTuple):
    """With a row for each run."""

    totals: NDArray[np.void]
    routes: NDArray[np.float64]
    groups: NDArray[np.void]
    rooms: NDArray[np.void]
    doors: NDArray[np.void]
    p95_waits: NDArray[np.float64]


class Summer:
    """Adds the tallies of a walk to those of an account of it, run by run."""

    def __init__(self, walk: Records, sweep: Records, runs: int) -> None:
        *names, _ = Tallies._fields
        sources = [(getattr(walk, name).array, getattr(sweep, name).array) for name in names]
        tables: list[Any] = [np.empty((runs, one.size), one.dtype) for one, _ in sources]
        self._p95_waits = walk.p95_waits.array
        self.tallies = Tallies._make([*tables, np.empty((runs, self._p95_waits.size))])
        self._sums = [
            (one.view(float), other.view(float), table.view(float))
            for (one, other), table in zip(sources, tables, strict=True)
        ]

    def keep(self, row: int) -> None:
        for one, other, table in self._sums:
            np.add(one, other, table[row])
        self.tallies.p95_waits[row] = self._p95_waits
