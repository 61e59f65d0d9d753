"""Writing to the log."""

from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.log import APPEARED, HAPPENING_BITS, Log
from occupancy.engines.state.person import Person
from occupancy.jit import rule


@rule
def note(log: Log, agenda: Agenda, slot: int, happening: int, detail: int) -> None:
    size = log.size
    entry = log.entries[size]
    entry.tick, entry.slot, entry.code = agenda.now, slot, detail << HAPPENING_BITS | happening
    log.size = size + 1
    if size >= log.most:
        agenda.paused = True


@rule
def note_newcomer(log: Log, agenda: Agenda, person: Person) -> None:
    log.newcomers[log.new] = person.identity
    note(log, agenda, person.slot, APPEARED, log.new)
    log.new += 1
    if log.new + agenda.largest_party > log.newcomers.size:
        agenda.paused = True
