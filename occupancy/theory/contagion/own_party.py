"""The risk from a person's own party, which makes the same visit."""

import numpy as np

from occupancy.theory.contagion.sampled_visits import SampledVisits
from occupancy.theory.kernels.air import clean_air
from occupancy.theory.kernels.visits import MEMBERS, Coupling, add_own_air


def escape_from_mates(
    tagged: SampledVisits, times: np.ndarray, coupling: Coupling, mates: int, share: float
) -> np.ndarray:
    """The chance that none of the mates, each infectious with `share`, has infected by `times`.

    A row of `times` runs from the start of a spell to its end.
    """
    visits = tagged.visits
    visit = np.repeat(np.arange(visits.arrives.size), np.diff(visits.first))
    minutes = np.diff(times)
    by_air = np.zeros(minutes.shape)
    if coupling.breathing:
        add_own_air(visits, times, clean_air(coupling.modes), coupling, by_air)

    def so_far(doses: np.ndarray) -> np.ndarray:
        running = np.pad(doses, ((0, 0), (1, 0))).cumsum().reshape(times.shape)
        return running - running[visits.first[visit], :1]

    members, escapes = min(mates, MEMBERS), []
    for sign in (1, -1):
        sick = (coupling.sick + sign * coupling.swing)[visits.place, None]
        near = (coupling.near + sign * coupling.near_swing)[visits.place, None]
        direct, per_quantum = so_far(sick * minutes), so_far(near * minutes + by_air)
        escape = np.ones(times.shape)
        # Each member has their own quanta, for which those of the next visits stand.
        for member in range(members):
            quanta = np.roll(tagged.quanta, -member)[visit, None]
            escape *= 1 + share * np.expm1(-direct - quanta * per_quantum)
        escapes.append(escape ** (mates / members))
    return np.mean(escapes, axis=0)
