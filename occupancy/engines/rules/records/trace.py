"""The trace of every move."""

from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.person import Person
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
def trace_move(records: Records, agenda: Agenda, person: Person, group: int, lane: int) -> None:
    move, exposure = records.trace[records.traced], person.exposure
    move.time, move.serial, move.group, move.lane = agenda.now, person.visit.serial, group, lane
    move.infected_at, move.state = exposure.infected_at, health(person)
    move.kind, move.room, move.in_doorway = person.kind, person.room, exposure.in_doorway
    move.quanta, move.roster = exposure.quanta, exposure.roster
    records.traced += 1
    if records.traced + ROWS_AT_ONCE * agenda.largest_party > records.trace.size:
        agenda.paused = True


@rule
def health(person: Person) -> int:
    if person.infectious:
        return CONTAGIOUS
    if person.exposure.infected_at != NEVER:
        return EXPOSED
    return HEALTHY if person.susceptible else IMMUNE
