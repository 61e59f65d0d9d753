"""The trace of every move."""

from occupancy.engines.state.body import Body
from occupancy.engines.state.records import (
    CONTAGIOUS,
    EXPOSED,
    HEALTHY,
    IMMUNE,
    ROWS_AT_ONCE,
    Records,
)
from occupancy.engines.state.time import NEVER
from occupancy.jit import rule


@rule
def trace_move(records: Records, body: Body, lane: int, now: int) -> None:
    move = records.trace[records.traced]
    move.time, move.serial, move.group, move.lane = now, body.serial, body.group, lane
    move.infected_at, move.state = body.infected_at, health_of(body)
    move.kind, move.room, move.in_doorway = body.kind, body.room, body.in_doorway
    move.quanta, move.roster = body.quanta, body.roster
    records.traced += 1


@rule
def is_trace_full(records: Records, largest_party: int) -> bool:
    return records.traced + ROWS_AT_ONCE * largest_party > records.trace.size


@rule
def health_of(body: Body) -> int:
    if body.infectious:
        return CONTAGIOUS
    if body.infected_at != NEVER:
        return EXPOSED
    return HEALTHY if body.susceptible else IMMUNE
