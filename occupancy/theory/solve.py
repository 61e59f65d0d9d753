"""Everything that theory can say about one chain."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from occupancy.chain.chain import Chain
from occupancy.theory.contagion import infections
from occupancy.theory.contagion.hazards import Hazards
from occupancy.theory.contagion.health import add_health, exposed_scaling
from occupancy.theory.contagion.mean_field import Health, add_mean_field, without_infections
from occupancy.theory.contagion.peaks import add_peaks
from occupancy.theory.movement.choices import pools_of
from occupancy.theory.movement.counts import VISITORS, add_counts
from occupancy.theory.movement.coverage import why_no_doses, why_no_pairs
from occupancy.theory.movement.network import Network
from occupancy.theory.movement.presence import Presence, has_contagion, networks_of
from occupancy.theory.movement.time_grid import (
    FULL,
    QUICK,
    Effort,
    has_steady_air,
    is_steady,
    settling_time,
)
from occupancy.theory.queues.congestion import add_congestion
from occupancy.theory.queues.entry import PAIRS, WAITS
from occupancy.theory.shared.figures import METRICS, ROOMS, Figures, NotCovered, ratio
from occupancy.theory.time_laws import add_time_laws, bound_infection_time

# The stationary state is read from a window of so many settling times.
LONG_RUN = 1000
TOTALS = (*VISITORS, "turned_away", "turned_away_screened_out", "turned_away_queue_full",
          "turned_away_gave_up", "gave_up", "infections", *infections.BY_ROUTE)  # fmt: skip
# Below this, the grid's own error does not make a figure approximate.
GRID_ERROR = 0.001
# Waits that change the counts by less than this share leave the course of health and outflow.
UNSEEN_WAITS = 0.02
CURVE = Effort(4e6, 240, 4000)


class Curve(NamedTuple):
    """Mean counts [bin, room] between `edges`, in minutes from the opening."""

    edges: np.ndarray
    rooms: np.ndarray

    @property
    def total(self) -> np.ndarray:
        return self.rooms.sum(axis=1)


@dataclass(frozen=True)
class Solution:
    """`counts` are by cell of the presence's grid, and None if only their averages are known."""

    figures: Figures
    presence: Presence
    counts: np.ndarray | None
    # Everybody, the contagious and the exposed: [cell, inside or outflow]. NaN if unknown.
    health: Health | None = None

    def curve(self, edges: np.ndarray) -> Curve:
        return Curve(edges, self._between(edges, self._known_counts()))

    def health_between(self, edges: np.ndarray) -> list[np.ndarray]:
        inside = self._known_counts().sum(axis=1)
        assert self.health
        parts = [each.copy() for each in self.health]
        if abs(inside - parts[0][:, 0]).sum() > UNSEEN_WAITS * inside.sum():
            parts = [each * np.nan for each in parts]
        parts[0][:, 0] = inside
        return [self._between(edges, each) for each in parts]

    def _known_counts(self) -> np.ndarray:
        if self.counts is None:
            raise NotCovered("People are held up, and theory then has only averages.")
        return self.counts

    def _between(self, edges: np.ndarray, by_cell: np.ndarray) -> np.ndarray:
        own = self.presence.grid.edges
        areas = np.cumsum(by_cell * np.diff(own)[:, None], axis=0)
        cells = (np.searchsorted(own, edges, side="right") - 1).clip(0, own.size - 2)
        ahead = (own[cells + 1] - edges).clip(0)[:, None]
        means = np.diff(areas[cells] - ahead * by_cell[cells], axis=0) / np.diff(edges)[:, None]
        return means.clip(0)


def solve(chain: Chain, effort: Effort = FULL, stationary: bool = False) -> Solution:
    """Raises NotCovered if theory has nothing to say."""
    networks, window = networks_of(chain), chain.clock.duration - chain.clock.warmup
    presence = Presence(_long_run(chain, networks) if stationary else chain, networks, effort)
    figures = Figures()
    hazards = _hazards(figures, presence)
    _add_counts(figures, presence)
    add_peaks(figures, presence)
    add_time_laws(figures, presence, hazards)
    causes = infections.Causes()
    health = add_mean_field(figures, presence, hazards) if hazards else without_infections(presence)
    if hazards:
        try:
            causes = infections.add_infections(figures, presence, hazards, lumpy=True)
        except NotCovered as reason:
            figures.leave_out((infections.PER_HOUR, *infections.OF_VISITORS), str(reason))
    figures.widen(PAIRS, _coarseness(presence))
    free = Figures(dict(figures.entries))
    counts = add_congestion(figures, presence, causes)
    _allow_for_choices(figures, chain)
    add_health(figures, free, presence, health, causes)
    bound_infection_time(figures, presence, causes)
    if people := figures.entries.get((ROOMS, "mean_occupancy")):
        figures.put(ROOMS, "mean_density", people.values / chain.rooms["area"], people.error)
    if stationary:
        clock = presence.chain.clock
        figures.scale(TOTALS, window / (clock.duration - clock.warmup))
        figures.drop(["moves"], "It counts a whole run, from an empty start.")
    scaling = exposed_scaling(figures, free, presence)
    in_all = Health(*(np.column_stack([each[:, :-1].sum(axis=1), each[:, -1]]) for each in health))
    in_all.exposed[:] *= scaling.values if scaling else np.nan
    return Solution(figures, presence, counts, in_all)


def occupancy_curve(chain: Chain, edges: np.ndarray) -> Curve:
    """The mean counts in bins of time up to the duration. Raises NotCovered with the reason."""
    presence, figures = Presence(chain, networks_of(chain), CURVE), Figures()
    _add_counts(figures, presence)
    return Solution(
        figures, presence, add_congestion(figures, presence, infections.Causes())
    ).curve(np.asarray(edges, float))


def headline(chain: Chain) -> dict[str, float]:
    """Rough `metrics`, for ranking many protocols. Raises NotCovered with the reason.

    Infections are those of the mean dose. A key that theory cannot give is absent.
    """
    presence, figures = Presence(chain, networks_of(chain), QUICK), Figures()
    _add_counts(figures, presence)
    causes = infections.Causes()
    if has_contagion(chain) and not why_no_doses(chain):
        causes = infections.add_infections(figures, presence, Hazards(presence), lumpy=False)
    add_congestion(figures, presence, causes)
    found = {
        key: e.values.item() for (scope, key), e in figures.entries.items() if scope == METRICS
    }
    return {key: value for key, value in found.items() if np.isfinite(value)}


def _add_counts(figures: Figures, presence: Presence) -> None:
    add_counts(figures, presence)
    if reason := why_no_pairs(presence.chain):
        figures.drop(PAIRS, reason)
        figures.left_out["sd_occupancy"] = reason


def _allow_for_choices(figures: Figures, chain: Chain) -> None:
    """Widens each figure by what a less even share of a common line would do to it."""
    if not pools_of(chain):
        return
    even, tilted = Figures(), Figures()
    for found, tilt in (even, 0.0), (tilted, 1.0):
        add_counts(found, Presence(chain, networks_of(chain, tilt), QUICK))
    for (scope, key), entry in figures.entries.items():
        is_direct = (scope, key) in even.entries and (scope, key) in tilted.entries
        # Other figures of a room go at most with the square of its count.
        guide = (scope, key) if is_direct and key not in WAITS else (scope, "mean_occupancy")
        if guide in even.entries:
            change = np.abs(ratio(tilted.get(*guide), even.get(*guide), 1.0) - 1)
            doubt = np.nan_to_num(change) * (1 if guide[1] == key else 2)
            figures.put(scope, key, entry.values, entry.error + np.where(doubt > 1e-9, doubt, 0.0))


def _hazards(figures: Figures, presence: Presence) -> Hazards | None:
    if not has_contagion(presence.chain):
        return None
    try:
        if why := why_no_doses(presence.chain):
            raise NotCovered(why)
        return Hazards(presence)
    except NotCovered as reason:
        figures.leave_out((infections.PER_HOUR, *infections.OF_VISITORS), str(reason))
        return None


def _coarseness(presence: Presence) -> float:
    """Products of counts are off by about this share if they jump much from cell to cell."""
    grid, present = presence.grid, presence.people.present
    jumps = np.diff(present, axis=0, append=present[-1:]) ** 2
    share = float(ratio(grid.average(jumps).sum(), grid.average(present**2).sum()))
    return 0.0 if grid.is_stepwise or share < GRID_ERROR else share


def _long_run(chain: Chain, networks: list[Network]) -> Chain:
    if not is_steady(chain, networks) or np.ptp(chain.periods.limit):
        raise NotCovered("Arrivals, stops or doors follow the clock, so no state is stationary.")
    if not has_steady_air(chain):
        raise NotCovered("Ventilation follows the clock, so no state is stationary.")
    settling = settling_time(chain, networks)
    if not np.isfinite(settling):
        raise NotCovered("Virus piles up in a room with no air changes, so no state is stationary.")
    clock = replace(chain.clock, warmup=LONG_RUN * settling, duration=10 * LONG_RUN * settling)
    return replace(chain, clock=clock)
