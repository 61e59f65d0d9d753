"""The cells of time on which the mean counts are followed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from occupancy.chain.chain import Chain
from occupancy.model.laws import Shape
from occupancy.model.timetable import Clock
from occupancy.model.units import DAY
from occupancy.theory.movement.arrivals import Arrivals, arrived, is_constant
from occupancy.theory.movement.dwells import SLACK
from occupancy.theory.movement.network import Network, rooms_change

# Widths that clock times are multiples of. Finer and coarser ones go on by factors of two.
ROUND_SECONDS = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1800, 3600)
WIDTHS = (
    *(2.0**-power / 60 for power in range(24, 0, -1)),
    *(seconds / 60 for seconds in ROUND_SECONDS),
    *(60 * 2.0**power for power in range(1, 60)),
)
# A start is forgotten, to about one part in a million, after so many spreads of the stay.
SPREADS_TO_SETTLE = 13
# Per minute. It keeps the equations of sealed rooms solvable.
NO_AIRING = 1e-10
MOST_STEP_VALUES, MOST_STEP_WORK = 4_000_000, 1e9


@dataclass(frozen=True)
class Effort:
    """The grid is the finest that stays within `work`, between the two numbers of cells."""

    work: float
    fewest_cells: int
    most_cells: int
    # Whether single steps are followed, for exact answers, even when that takes more work.
    keeps_steps: bool = True


FULL = Effort(6e6, 256, 20_000)
QUICK = Effort(3e5, 48, 240, keeps_steps=False)


@dataclass(frozen=True)
class Grid:
    """Cell k runs from k × width on the grid's own time, in which arrivals stop at `duration`.

    When nothing changes for most of a long run, the grid's time is shorter than the clock's:
    the cells of the `plateau` then stand for all the time in between.
    """

    clock: Clock
    width: float
    cells: int
    duration: float
    plateau: tuple[float, float] = (0.0, 0.0)
    # The times of day at which the doors change, if they do.
    changes: tuple[float, ...] = ()

    def real(self, times: np.ndarray) -> np.ndarray:
        """The clock's time, from the grid's."""
        return times + np.interp(times, self.plateau, (0, self.clock.duration - self.duration))

    def own(self, times: np.ndarray) -> np.ndarray:
        """The grid's time, from the clock's."""
        cut = self.clock.duration - self.duration
        return times - np.interp(times, (self.plateau[0], self.plateau[1] + cut), (0, cut))

    @cached_property
    def edges(self) -> np.ndarray:
        return self.real(self.width * np.arange(self.cells + 1))

    @cached_property
    def window(self) -> np.ndarray:
        """The minutes of each cell that lie in the window."""
        return np.diff(self.edges.clip(self.clock.warmup, self.clock.duration))

    @property
    def is_stepwise(self) -> bool:
        return self.width == self.clock.step

    def average(self, values: np.ndarray) -> np.ndarray:
        return self.window @ values / (self.clock.duration - self.clock.warmup)

    def cell_of(self, time: float) -> int:
        """The cell that starts when something due at this time takes effect."""
        if self.is_stepwise:
            return math.ceil(time / self.width - SLACK)
        return round(time / self.width)

    def inflow(self, arrivals: Arrivals, since: float = 0.0) -> np.ndarray:
        """The mean parties that come at the start of each cell, or nearest to it."""
        step = self.clock.step
        bounds = self.width * np.arange(self.cells + 1) - (self.width - (step or 0.0)) / 2
        # Those who come just before the doors change must not find them changed.
        for time in (np.arange(0, bounds[-1], DAY)[:, None] + self.changes).ravel().tolist():
            if (cell := self.cell_of(time)) < self.cells and not self.is_stepwise:
                bounds[cell] = time
        return np.diff(arrived(arrivals, np.sort(bounds).clip(since, self.duration), step))


def is_steady(chain: Chain, networks: Sequence[Network]) -> bool:
    """Whether the building tends to a stationary state."""
    return (
        all(is_constant(crowd.arrivals) for crowd in chain.groups)
        and not any(network.is_timed for network in networks)
        and bool((chain.periods.split == chain.periods.split[0]).all())
        and not (rooms_change(chain) or chain.lanes["carries"].any())
    )


def has_steady_air(chain: Chain) -> bool:
    """Whether the air, as far as it infects, is the same all day."""
    return not chain.hazards.air or chain.air.starts.size == 1


def slowest_airing(chain: Chain) -> float:
    """A rate per minute at which virus in the air decays at least, in every setting."""
    air = chain.air
    slowest = math.inf
    for setting in range(air.starts.size):
        matrix = -air.matrix(setting, virus=True)
        # Air from a steady source everywhere lasts at least as long as the slowest mode.
        lasting = spsolve(
            sparse.csc_array(matrix + NO_AIRING * sparse.eye_array(air.volume.size)),
            np.ones(air.volume.size),
        )
        slowest = min(slowest, 1 / lasting.max())
    return slowest if slowest > 10 * NO_AIRING else 0.0


def longest_stay(networks: Sequence[Network], spreads: float = SPREADS_TO_SETTLE) -> float:
    """Not counting the time until a stop ends by the clock."""
    return max(_longest(network, spreads) for network in networks)


def settling_time(chain: Chain, networks: Sequence[Network]) -> float:
    """Infinite if virus piles up in some room's air."""
    slowest = slowest_airing(chain) if chain.hazards.air else math.inf
    airing = SPREADS_TO_SETTLE / slowest if slowest else math.inf
    return max(longest_stay(networks) + airing, chain.clock.step or 1e-3)


def grid_for(chain: Chain, networks: Sequence[Network], effort: Effort, tail: float) -> Grid:
    """`tail` is how long to go on after the arrivals stop."""
    clock, settling = chain.clock, settling_time(chain, networks)
    shortens = (
        is_steady(chain, networks) and has_steady_air(chain) and clock.duration > 4 * settling
    )
    horizon = (3 * settling if shortens else clock.duration) + tail
    runs = [max(1, len(chain.groups[kind.group].batches)) for kind in chain.kinds]
    width = width_for(clock, horizon, list(zip(networks, runs, strict=True)), effort)
    third = width * math.ceil(settling / width) if shortens else math.inf
    if 3 * third >= clock.duration:
        cells = math.ceil((clock.duration + tail) / width) + 1
        changes = chain.periods.starts.tolist() if chain.periods.starts.size > 1 else []
        return Grid(clock, width, cells, clock.duration, changes=tuple(changes))
    return Grid(
        clock, width, math.ceil((3 * third + tail) / width) + 1, 3 * third, (third, 2 * third)
    )


def width_for(
    clock: Clock, horizon: float, loads: Sequence[tuple[Network, int]], effort: Effort
) -> float:
    """`loads` are the networks to follow, each so many times."""
    fixed = sum(runs * (4 * net.size + net.edges[0].start.size) for net, runs in loads)
    spread = sum(runs * _spread_minutes(net, horizon) for net, runs in loads)

    def work(width: float) -> float:
        return horizon / width * (fixed + spread / width / 8)

    def fits(width: float) -> bool:
        cells = horizon / width
        affordable = cells <= effort.most_cells and work(width) <= effort.work
        return affordable or cells <= effort.fewest_cells

    step = clock.step
    if step is None:
        return next(filter(fits, WIDTHS))
    values = horizon / step * sum(net.room.max() + 1 for net, _ in loads)
    if effort.keeps_steps and work(step) <= MOST_STEP_WORK and values <= MOST_STEP_VALUES:
        return step
    return next(filter(fits, (step * 2**power for power in range(80))))


def _longest(network: Network, spreads: float) -> float:
    # A rare long dwell can outlast many spreads of the whole stay.
    chance = np.array([1 - math.exp(-spreads)])
    rare = max(float(dwell.quantiles(chance)[0]) for dwell in network.dwells)
    return max(network.visit.mean + spreads * network.visit.sd, network.visit.mean + rare)


def _spread_minutes(network: Network, horizon: float) -> float:
    """Over how long, in all, the nodes spread what enters them."""
    spans = [
        0.0 if dwell.forgets or dwell.law.shape == Shape.FIXED else min(dwell.longest, horizon)
        for dwell in network.dwells
    ]
    return float(np.array(spans)[network.dwell].sum())
