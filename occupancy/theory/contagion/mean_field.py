"""The mean field: the healthy are thinned at the hazard that the mean counts give."""

from typing import NamedTuple

import numpy as np

from occupancy.model.metrics import STATES
from occupancy.model.units import HOUR
from occupancy.theory.contagion.hazards import Hazards
from occupancy.theory.movement.presence import Presence
from occupancy.theory.movement.renewal import Flow
from occupancy.theory.shared.figures import METRICS, ROOMS, UNBOUNDED, Figures

RATE = "mean_field_infections_per_hour"
KEYS = (
    RATE,
    *(f"mean_field_{state}" for state in STATES),
    *(f"mean_field_{state}_outflow_per_hour" for state in STATES),
)


class Health(NamedTuple):
    """In free flow, by cell: the mean count in each room, and then the outflow per hour."""

    everybody: np.ndarray
    contagious: np.ndarray
    exposed: np.ndarray


def without_infections(presence: Presence) -> Health:
    everybody = _by_cell(presence, presence.people)
    contagious = np.zeros_like(everybody)
    for crowd, who, flow in zip(
        presence.chain.groups, presence.shares, presence.parties, strict=True
    ):
        contagious += crowd.mean_party * who.infectious * _by_cell(presence, flow)
    return Health(everybody, contagious, np.zeros_like(everybody))


def add_mean_field(figures: Figures, presence: Presence, hazards: Hazards) -> Health:
    chain, grid = presence.chain, presence.grid
    rate, health = np.zeros(chain.outside), without_infections(presence)
    for number, kind in enumerate(chain.kinds):
        if people := chain.groups[kind.group].party * presence.shares[kind.group].susceptible:
            keep = np.exp(-grid.width * sum(hazards.mean_field(number).values()))
            present, passing = presence.renewals[number].run(presence.inflows[number], keep)
            rate += people * grid.average(present * (1 - keep)) * HOUR / grid.width
            spared = _by_cell(presence, Flow(present * keep, passing))
            health.exposed[:] += people * (_by_cell(presence, presence.flows[number]) - spared)
    health.exposed.clip(0, out=health.exposed)
    everybody, contagious, exposed = map(grid.average, health)
    figures.put(ROOMS, RATE, rate, UNBOUNDED)
    figures.put(METRICS, RATE, rate.sum(), UNBOUNDED)
    by_state = everybody - contagious - exposed, contagious, exposed
    for state, values in zip(STATES, by_state, strict=True):
        key, counts = f"mean_field_{state}", values[:-1].clip(0)
        figures.put(ROOMS, key, counts, UNBOUNDED)
        figures.put(METRICS, key, counts.sum(), UNBOUNDED)
        figures.put(METRICS, f"{key}_outflow_per_hour", max(values[-1], 0), UNBOUNDED)
    return health


def _by_cell(presence: Presence, flow: Flow) -> np.ndarray:
    exits = presence.chain.lanes["end"] == presence.chain.outside
    outflow = flow.passing[:, exits].sum(axis=1) * HOUR / presence.grid.width
    return np.column_stack([flow.present, outflow])
