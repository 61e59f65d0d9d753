"""People by their health. The exposed are those of the mean field, scaled to the infections."""

import numpy as np

from occupancy.model.metrics import STATES
from occupancy.theory.contagion import infections
from occupancy.theory.contagion.infections import Causes
from occupancy.theory.contagion.mean_field import RATE, Health
from occupancy.theory.movement.presence import Presence, has_contagion
from occupancy.theory.shared.figures import METRICS, ROOMS, Entry, Figures, ratio

# Scaling gets the number of the exposed right, but not quite when and where they were infected:
# by this share of the scaling itself, and as much again in one room. The mean field also spreads a
# doorway's dose over the stay in the room.
MISTIMED = 0.5
# A figure that would be in more doubt than this is left out.
MOST_DOUBT = 0.6
OUTFLOW = "outflow_per_hour"


def add_health(
    figures: Figures, free: Figures, presence: Presence, health: Health, causes: Causes
) -> None:
    """`free` has the figures of free flow. Each state keeps its share of those who are held up."""
    means = Health(*map(presence.grid.average, health))
    places = (
        (ROOMS, "mean_occupancy", "mean_{}", lambda values: values[:-1]),
        (METRICS, "mean_occupancy", "mean_{}", lambda values: values[:-1].sum()),
        (METRICS, OUTFLOW, "{}_outflow_per_hour", lambda values: values[-1]),
    )
    scaling = exposed_scaling(figures, free, presence)
    is_mixed = len({who.infectious for who in presence.shares}) > 1
    for scope, base, pattern, pick in places:
        healthy_key, contagious_key, exposed_key = keys = [pattern.format(s) for s in STATES]
        if not (everybody := figures.entries.get((scope, base))):
            figures.leave_out(keys, figures.left_out[base])
            continue
        growth = ratio(everybody.values, pick(means.everybody), 1.0)
        held_up = np.where(abs(growth - 1) > 1e-9, abs(growth - 1), 0.0)
        contagious = Entry(growth * pick(means.contagious), everybody.error + is_mixed * held_up)
        _put(figures, scope, contagious_key, contagious)
        if scaling is None:
            reason = figures.left_out.get(infections.PER_HOUR, "The mean field has none of them.")
            figures.leave_out((healthy_key, exposed_key), reason)
            continue
        values = scaling.values * pick(means.exposed)
        mistimed = MISTIMED * abs(scaling.values - 1) + causes.share("doorway")
        if scope == ROOMS:
            mistimed += mistimed + scaling.error + ratio(infections.FLOOR * values.sum(), values)
        elif base == OUTFLOW and values:
            # All who are infected leave, so timing matters only at the ends of the window.
            mistimed *= min(abs(float(ratio(free.get(METRICS, RATE), means.exposed[-1])) - 1), 1.0)
        error = scaling.error + mistimed + everybody.error + 2 * held_up
        exposed = Entry(values, error * has_contagion(presence.chain))
        rest = (everybody.values - contagious.values - exposed.values).clip(0)
        doubt = sum(part.values * part.error for part in (everybody, contagious, exposed))
        _put(figures, scope, exposed_key, exposed)
        _put(figures, scope, healthy_key, Entry(rest, ratio(doubt, rest, 1.0) * (doubt > 0)))


def exposed_scaling(figures: Figures, free: Figures, presence: Presence) -> Entry | None:
    """The factor on the mean field's exposed, with its error."""
    if not has_contagion(presence.chain):
        return Entry(np.zeros(()), np.zeros(()))
    if not (found := figures.entries.get((METRICS, infections.PER_HOUR))):
        return None
    factor = ratio(found.values, free.get(METRICS, RATE), np.inf if found.values else 1.0)
    return Entry(factor, found.error) if np.isfinite(factor) else None


def _put(figures: Figures, scope: str, key: str, entry: Entry) -> None:
    is_vague = entry.error > MOST_DOUBT
    figures.put(scope, key, np.where(is_vague, np.nan, entry.values), entry.error)
    if is_vague.any():
        where = " in some rooms" * (scope == ROOMS)
        figures.left_out[key] = f"Its error could be over {MOST_DOUBT:.0%}{where}."
