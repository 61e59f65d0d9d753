"""Peaks of head counts and of CO₂, where every run is the same."""

import numpy as np

from occupancy.model.laws import Shape
from occupancy.theory.contagion.air_modes import Air
from occupancy.theory.movement.presence import Presence
from occupancy.theory.shared.figures import METRICS, ROOMS, Figures, NotCovered, ratio

PEAKS = ("peak_occupancy", "peak_co2_ppm", "minutes_above_co2")


def add_peaks(figures: Figures, presence: Presence) -> None:
    """A peak of the mean is the mean of the peaks only if every run is the same."""
    chain, grid = presence.chain, presence.grid
    if not _is_known(presence):
        keys = PEAKS if chain.has_co2.any() else PEAKS[:1]
        figures.leave_out(keys, "Peaks have a closed form only when every head count is known.")
        return
    present = presence.people.present[grid.window > 0]
    if presence.blurs_bursts:
        figures.leave_out(
            PEAKS[:1], "Some rooms are crossed faster than the theory's grid resolves."
        )
    else:
        figures.put(ROOMS, "peak_occupancy", present.max(axis=0))
        figures.put(METRICS, "peak_occupancy", present.sum(axis=1).max())
    if chain.has_co2.any():
        try:
            _add_co2(figures, presence)
        except NotCovered as reason:
            figures.leave_out(PEAKS[1:], str(reason))


def _add_co2(figures: Figures, presence: Presence) -> None:
    chain, grid, co2 = presence.chain, presence.grid, presence.chain.co2
    groups = zip(chain.groups, presence.parties, strict=True)
    breath = sum(crowd.party * crowd.breathing * flow.present for crowd, flow in groups)
    ppm = (
        co2.outdoor
        + Air(chain, virus=False).levels(1e6 * co2.exhaled * np.asarray(breath), grid).start
    )
    cells = np.flatnonzero(grid.window)
    ends = np.stack([ppm[cells], ppm[cells + 1]])
    low, high = ends.min(axis=0), ends.max(axis=0)
    above = np.where(low > co2.threshold, 1.0, ratio(high - co2.threshold, high - low).clip(0, 1))
    unknown = np.where(chain.has_co2, 0.0, np.nan)
    figures.put(ROOMS, "peak_co2_ppm", high.max(axis=0) + unknown)
    figures.put(ROOMS, "minutes_above_co2", grid.window[cells] @ above + unknown)


def _is_known(presence: Presence) -> bool:
    chain, networks = presence.chain, presence.networks
    batches = [crowd.batches for crowd in chain.groups]
    return (
        all(batches)
        and all(
            batch.start == batch.end and batch.chance == 1 for some in batches for batch in some
        )
        and len(chain.kinds) == len(chain.groups)
        and chain.screening is None
        and all(crowd.mean_party == crowd.party for crowd in chain.groups)
        and all(dwell.law.shape == Shape.FIXED for net in networks for dwell in net.dwells)
        and all((edges.chance > 1 - 1e-12).all() for net in networks for edges in net.edges)
    )
