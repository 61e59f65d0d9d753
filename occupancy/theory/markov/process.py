"""A closed jump process, which moves in continuous time."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

from occupancy.errors import InputError
from occupancy.theory.markov import em, estimation, matrices, paths, structure
from occupancy.theory.markov.closed import Closed, Start, checked_amount, checked_count, seeded
from occupancy.theory.markov.paths import Paths
from occupancy.workers import Progress

# The sparse exponential takes work in proportion to the jumps; the dense one, to their logarithm.
MOST_SPARSE_JUMPS = 20_000
MAX_PATHS = 1_000_000


class JumpProcess(Closed):
    """From a generator: a matrix, a frame, a mapping of mappings or a graph weighted by rates.

    The diagonal may be left at 0. Times are in whatever unit the rates are per.
    """

    def __init__(self, generator: Any, states: Sequence[Hashable] | None = None) -> None:
        matrix, names = matrices.read_matrix(generator, states)
        super().__init__(matrices.checked_rates(matrix, names), names)
        self._fastest = float(-self._generator.diagonal().min())
        self.estimates: pd.DataFrame | None = None
        self.warnings: tuple[str, ...] = ()

    @classmethod
    def from_paths(cls, paths: Any, states: Sequence[Hashable] | None = None) -> Self:
        """By maximum likelihood, from stays as `paths` gives them. `estimates` has the errors."""
        return cls._estimated(estimation.from_paths(paths, states))

    @classmethod
    def from_snapshots(
        cls,
        snapshots: Any,
        states: Sequence[Hashable] | None = None,
        *,
        method: str | None = None,
        bridges: str | None = None,
        seed: int = 1,
        progress: Progress | None = None,
    ) -> Self:
        """By "em" or "stochastic-em", from states seen at times, as `snapshots` gives them."""
        way, seed = em.way_to_draw(method, bridges), checked_count(seed, "the seed")
        return cls._estimated(estimation.from_snapshots(snapshots, states, way, seed, progress))

    @classmethod
    def _estimated(cls, found: estimation.Estimate) -> Self:
        process = cls(found.rates, found.states.tolist())
        process.estimates, process.warnings = found.table, found.warnings
        return process

    def generator(self) -> pd.DataFrame:
        """The rates, with the diagonal that makes each row sum to 0."""
        self._check_dense(len(self.states), "Keep the sparse matrix that you started from.")
        return self._square(self._generator.toarray())

    def transitions(self, time: float) -> pd.DataFrame:
        """exp(G·time): the chance of being in each column's state, this long after each row's."""
        time = checked_amount(time, "the time")
        self._check_dense(len(self.states), "Ask for one row, with law(start, time).")
        halvings = max(0, math.frexp(self._fastest)[1] + math.frexp(time)[1])
        chances = expm(self._generator.toarray() * math.ldexp(time, -halvings)).clip(0)
        for _ in range(halvings):
            chances = chances @ chances
            # Squaring here rather than in expm lets stiff generators keep their row sums.
            chances /= chances.sum(axis=1, keepdims=True)
        return self._square(chances)

    def law(self, start: Start, time: float) -> pd.Series:
        """The chance of each state, this long after a state or after chances by state."""
        law, time = self._law(start), checked_amount(time, "the time")
        if self._fastest * time > MOST_SPARSE_JUMPS:
            self._check_dense(len(self.states), "Ask for a shorter time, or use stationary().")
            return pd.Series(law @ self.transitions(time).to_numpy(), self._index)
        return pd.Series(expm_multiply(self._generator.T * time, law).clip(0), self._index)

    def path(self, start: Start, duration: float, seed: int = 1) -> pd.DataFrame:
        """One run, a row for each stay: its `state`, and the times of its `start` and `end`."""
        return self.paths(start, duration, 1, seed).drop(columns="path")

    def paths(self, start: Start, duration: float, count: int, seed: int = 1) -> pd.DataFrame:
        """So many runs, numbered in the column `path`, from a state or from chances by state."""
        length = _checked_duration(duration)
        return self._stays(self._free_paths(start, length, count, seed), length)

    def snapshots(self, start: Start, times: Any, count: int = 1, seed: int = 1) -> pd.DataFrame:
        """The `state` of each `path` at each `time`, for runs that begin at 0."""
        listed = times if isinstance(times, Iterable) else [times]
        seen = np.unique([checked_amount(time, "a time") for time in listed])
        checked_count(seen.size * checked_count(count, "count"), "times × paths", paths.MAX_JUMPS)
        found = self._free_paths(start, _checked_duration(float(seen.max(initial=0))), count, seed)
        # Each stay is seen at the times from its start until the next one's.
        first = np.searchsorted(seen, found.time)
        sightings = np.where(found.jumps, np.roll(first, -1), seen.size) - first
        return pd.DataFrame(
            {
                "path": np.repeat(found.path, sightings),
                "time": np.tile(seen, int(count)),
                "state": self._index[np.repeat(found.state, sightings)],
            }
        )

    def bridges(
        self,
        start: Hashable,
        end: Hashable,
        duration: float,
        count: int = 1,
        method: str = "uniformisation",
        seed: int = 1,
    ) -> pd.DataFrame:
        """Paths from `start` that are in `end` after `duration`, numbered in the column `path`.

        Both methods are exact, but "rejection" gives up on ends that are very unlikely.
        """
        first, last, length = self._number(start), self._number(end), _checked_duration(duration)
        if np.isinf(structure.steps_from(self._generator, np.array([first]))[last]):
            raise InputError(f'no jumps lead from "{start}" to "{end}".', "Choose other ends.")
        count = checked_count(count, "the number of bridges", MAX_PATHS)
        if not 0 < count * (1 + self._fastest * length) <= paths.MAX_JUMPS:
            raise InputError(
                f"{count:,} bridges of this length cannot be drawn.",
                f"Ask for at least one, and for at most {paths.MAX_JUMPS:,} jumps in all.",
            )
        starts, ends, lengths = (np.full(count, value) for value in (first, last, length))
        found = paths.bridges(self._generator, starts, ends, lengths, method, seeded(seed))
        return self._stays(found, length)

    def _free_paths(self, start: Start, duration: float, count: int, seed: int) -> Paths:
        random = seeded(seed)
        if not (count := checked_count(count, "the number of paths", MAX_PATHS)):
            raise InputError("the number of paths is 0.", "Ask for at least one.")
        starts = self._starts(start, count, random)
        return paths.free_paths(self._generator, starts, duration, random)

    def _stays(self, found: Paths, duration: float) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "path": found.path,
                "state": self._index[found.state],
                "start": found.time,
                "end": np.where(found.jumps, np.roll(found.time, -1), duration),
            }
        )


def _checked_duration(duration: float) -> float:
    if not checked_amount(duration, "the duration"):
        raise InputError("the duration is 0.", "Give a time above 0.")
    return float(duration)
