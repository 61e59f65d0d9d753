"""When, within a stay, was someone infected?

A room notes its cumulative hazard whenever the rate changes, so the moment can be looked up
afterwards. A full record is thinned, from its old end, which keeps memory fixed.
"""

from occupancy.engines.state.body import Body
from occupancy.engines.state.contagion import Contagion
from occupancy.jit import rare, rule


@rare
def remember(contagion: Contagion, room: int, now: int) -> None:
    hazard, history, size = contagion.hazards[room], contagion.history, contagion.history_size
    if hazard.remembered and history[room, hazard.remembered - 1].time == now:
        return
    if hazard.remembered == size:
        dropped = size // 4
        for kept in range(size - dropped):
            history[room, kept] = history[room, kept + min(kept, dropped)]
        hazard.remembered -= dropped
    note = history[room, hazard.remembered]
    note.time, note.close, note.air = now, hazard.close, hazard.air
    hazard.remembered += 1


@rule
def _dose_by(contagion: Contagion, body: Body, close: float, air: float) -> float:
    inhaled = contagion.breaths[body.kind].breathing * (air - body.air_mark)
    return body.intake * (close - body.close_mark + inhaled)


@rare
def time_of_dose(contagion: Contagion, body: Body, dose: float, now: int) -> int:
    """The tick at which this much had been taken in, since the person's dose was last settled."""
    hazard = contagion.hazards[body.room]
    start, dose_at_start = body.settled_at, 0.0
    end, dose_at_end = now, _dose_by(contagion, body, hazard.close, hazard.air)
    low, high = 0, hazard.remembered
    while low < high:
        middle = (low + high) // 2
        note = contagion.history[body.room, middle]
        taken = _dose_by(contagion, body, note.close, note.air)
        if note.time <= start:
            low = middle + 1
        elif taken < dose:
            low, start, dose_at_start = middle + 1, note.time, taken
        else:
            high, end, dose_at_end = middle, note.time, taken
    share = (dose - dose_at_start) / max(dose_at_end - dose_at_start, 1e-300)
    return start + int(min(max(share, 0.0), 1.0) * (end - start))
