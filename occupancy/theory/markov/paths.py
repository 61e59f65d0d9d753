"""Many paths or bridges of a jump process at once, by the numbers of their states."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from occupancy.errors import InputError, suggest
from occupancy.theory.markov.kernels import sampling
from occupancy.theory.markov.matrices import off_diagonal, scaled_rows
from occupancy.theory.markov.structure import steps_from
from occupancy.theory.markov.uniformisation import log_poisson, ticks_needed, uniformised

MAX_JUMPS = 20_000_000
BRIDGE_METHODS = ("uniformisation", "rejection")


class Paths(NamedTuple):
    """A row for the start of each path and for each of its jumps. A path's rows are together."""

    path: np.ndarray
    time: np.ndarray
    state: np.ndarray

    @property
    def jumps(self) -> np.ndarray:
        """Whether each row's stay ends in a jump to the next row, and not with its path."""
        return np.append(self.path[1:] == self.path[:-1], False)


def as_moves(chances: sparse.csr_array) -> sampling.Moves:
    return sampling.Moves(
        chances.indptr.astype(np.int64), chances.indices.astype(np.int64), chances.data
    )


def free_paths(
    generator: sparse.csr_array, starts: np.ndarray, duration: float, random: np.random.Generator
) -> Paths:
    ends, durations = np.full(starts.size, sampling.ANYWHERE), np.full(starts.size, duration)
    # Each has an equal share of the jumps, so that together they stay within the limit.
    most = MAX_JUMPS // starts.size
    found = _forward(generator, starts, ends, durations, random, most)
    if not found.path.size:
        raise InputError(
            f"a path makes more than {most:,} jumps.", "Ask for fewer, or shorter ones."
        )
    return found


def bridge_method(name: str) -> str:
    method = name.lower().replace("ization", "isation")
    if method not in BRIDGE_METHODS:
        raise InputError(
            f'there is no way "{name}" to draw bridges.', suggest(name, BRIDGE_METHODS)
        )
    return method


def bridges(
    generator: sparse.csr_array,
    starts: np.ndarray,
    ends: np.ndarray,
    durations: np.ndarray,
    method: str,
    random: np.random.Generator,
) -> Paths:
    """Each end must be within reach of its start."""
    if bridge_method(method) == "rejection":
        found = _forward(generator, starts, ends, durations, random)
        if not found.path.size:
            raise InputError(
                f"rejection drew {MAX_JUMPS:,} stays and found no path with the given ends.",
                "Use uniformisation, which is as quick for unlikely ends as for likely ones.",
            )
        return found
    parts = []
    for end in np.unique(ends):
        chosen = np.flatnonzero(ends == end)
        part = _to_one_end(generator, starts[chosen], end, durations[chosen], random)
        parts.append(part._replace(path=chosen[part.path]))
    return Paths(*map(np.concatenate, zip(*parts, strict=True)))


def _forward(
    generator: sparse.csr_array,
    starts: np.ndarray,
    ends: np.ndarray,
    durations: np.ndarray,
    random: np.random.Generator,
    budget: int | None = None,
) -> Paths:
    moves, leaving = as_moves(scaled_rows(off_diagonal(generator))), -generator.diagonal()
    budget = MAX_JUMPS if budget is None else budget
    return Paths(*sampling.by_rejection(moves, leaving, starts, ends, durations, budget, random))


def _to_one_end(
    generator: sparse.csr_array,
    starts: np.ndarray,
    end: int,
    durations: np.ndarray,
    random: np.random.Generator,
) -> Paths:
    chances, rate = uniformised(generator)
    size = generator.shape[0]
    fewest = steps_from(generator.T, np.array([end]))[starts].max()
    reach = np.zeros((ticks_needed(rate * durations.max(), size, fewest), size))
    reach[0, end] = 1
    for tick in range(1, len(reach)):
        reach[tick] = chances @ reach[tick - 1]
    ticks = _draw_ticks(reach, starts, rate * durations, random)
    return Paths(
        *sampling.by_uniformisation(as_moves(chances), reach, starts, ticks, durations, random)
    )


def _draw_ticks(
    reach: np.ndarray, starts: np.ndarray, means: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The number of ticks in each bridge. Bridges that are alike share one table."""
    order = np.lexsort((means, starts))
    changes = np.flatnonzero((np.diff(starts[order]) != 0) | (np.diff(means[order]) != 0))
    ticks = np.empty(len(starts), dtype=np.int64)
    for alike in np.split(order, changes + 1):
        with np.errstate(divide="ignore"):
            logs = log_poisson(means[alike[:1]], len(reach))[0] + np.log(reach[:, starts[alike[0]]])
        if np.isinf(logs.max()):
            raise InputError(
                "the ends of a bridge are too unlikely for floating-point numbers.",
                "Choose states that are closer together.",
            )
        running = np.cumsum(np.exp(logs - logs.max()))
        ticks[alike] = np.searchsorted(running, random.random(len(alike)) * running[-1], "right")
    return ticks
