"""The laws of the stay and of the time to infection, from one arrival followed to its end."""

import math
from dataclasses import replace

import numpy as np

from occupancy.theory.contagion.hazards import Hazards
from occupancy.theory.contagion.infections import PER_HOUR, Causes
from occupancy.theory.contagion.mean_field import RATE
from occupancy.theory.movement.counts import visitors_of
from occupancy.theory.movement.presence import Presence
from occupancy.theory.movement.renewal import Renewal
from occupancy.theory.movement.time_grid import (
    Grid,
    has_steady_air,
    is_steady,
    longest_stay,
    width_for,
)
from occupancy.theory.shared.figures import METRICS, UNBOUNDED, Figures, Law, ratio

STAY, INFECTION_TIME = "stay_law", "infection_time_law"
MOST_CELLS = 4000
# Errors in the share within any time: of a stay that is not followed exactly; and of the time to
# infection, at least and for each share by which the mean field overstates infections.
ROUGH_STAY, LEAST_ERROR, PER_OVERSTATED = 0.03, 0.02, 0.3
# No accuracy is claimed beyond this.
MOST_ERROR = 0.2


def add_time_laws(figures: Figures, presence: Presence, hazards: Hazards | None) -> None:
    chain = presence.chain
    if any(network.is_timed for network in presence.networks):
        keys = (STAY, INFECTION_TIME) if hazards else (STAY,)
        figures.leave_out(keys, "The stay depends on the time of arrival.")
        return
    grid, visitors = _ages(presence), visitors_of(presence)
    stays, infections = np.zeros(grid.cells), np.zeros(grid.cells)
    for number, kind in enumerate(chain.kinds):
        renewal = Renewal(chain, presence.in_order[number], grid)
        people = kind.share * visitors[kind.group]
        stays += people * renewal.pulse().passing[:, chain.lanes["end"] == chain.outside].sum(
            axis=1
        )
        if hazards and (susceptible := people * presence.shares[kind.group].susceptible):
            keep = np.exp(-grid.width * _typical_hazard(presence, hazards, number))
            healthy = renewal.pulse(np.tile(keep, (grid.cells, 1))).present
            infections += susceptible * healthy @ (1 - keep)
    ages, blur = grid.width * np.arange(grid.cells), 0.0 if grid.is_stepwise else 2 * grid.width
    if visitors.any():
        is_exact = not any(network.is_merged for network in presence.networks)
        is_exact &= chain.clock.step is None or grid.is_stepwise
        error = 0.0 if is_exact else ROUGH_STAY
        figures.laws[STAY] = Law(ages, stays / visitors.sum(), grid.width, blur, error)
    if infections.any():
        # On the step clock, an infection in the step of arrival has taken one step.
        times = ages + (grid.width + (chain.clock.step or 0.0)) / 2
        chances = infections / infections.sum()
        figures.laws[INFECTION_TIME] = Law(times, chances, grid.width, blur, UNBOUNDED)


def bound_infection_time(figures: Figures, presence: Presence, causes: Causes) -> None:
    """States its error, if a visit finds the same mean hazards whenever it starts."""
    chain, law = presence.chain, figures.laws.get(INFECTION_TIME)
    better, field = (figures.entries.get((METRICS, key)) for key in (PER_HOUR, RATE))
    are_alone = all(crowd.party == 1 for crowd in chain.groups)
    if law and better and field and are_alone and is_steady(chain, presence.networks):
        overstated = abs(float(ratio(better.values, field.values)) - 1)
        # The mean field spreads a doorway's dose over the stay in the room.
        error = LEAST_ERROR + PER_OVERSTATED * overstated + causes.share("doorway")
        wait = figures.entries.get((METRICS, "mean_total_wait_minutes"))
        if wait and np.isfinite(wait.values) and has_steady_air(chain) and error <= MOST_ERROR:
            blur = law.blur + 3 * float(wait.values)
            figures.laws[INFECTION_TIME] = law._replace(error=error, blur=blur)


def _ages(presence: Presence) -> Grid:
    clock, horizon = presence.chain.clock, max(longest_stay(presence.in_order), 1e-3)
    effort = replace(presence.effort, work=presence.effort.work / 4, most_cells=MOST_CELLS)
    width = width_for(clock, horizon, [(network, 1) for network in presence.in_order], effort)
    return Grid(clock, width, math.ceil(horizon / width) + 2, clock.duration)


def _typical_hazard(presence: Presence, hazards: Hazards, kind: int) -> np.ndarray:
    present, average = presence.flows[kind].present, presence.grid.average
    return ratio(average(present * sum(hazards.mean_field(kind).values())), average(present))
