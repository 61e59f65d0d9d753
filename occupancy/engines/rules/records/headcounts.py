"""How many are in each room."""

from occupancy.engines.state.ledger import Room
from occupancy.jit import sums


@sums
def advance_headcount(room: Room, now: int) -> float:
    """Bring the room's sums up to now. Returns the ticks since they last were."""
    span = float(now - room.since)
    room.since = now
    person_time = room.present * span
    room.person_time += person_time
    room.square_time += room.present * person_time
    # A span is 0 or at least 1, so this leaves out what lasted no time.
    room.peak = max(room.peak, min(room.present, person_time))
    return span
