"""Who is there, and what time it is."""

from occupancy.chain.chain import NONE, Chain
from occupancy.engines.state import PerPerson
from occupancy.engines.state.person import Person
from occupancy.engines.state.time import ticks
from occupancy.jit.records import Table, feature, flag, i4, i8, record, u8

CLOCK_SLOT, FIRST_SOURCE = range(2)
# Python looks in at least this often, so that an interrupt is heard.
ACTS_AT_ONCE = 2**20


@record
class Agenda:
    due: i8  # tick × PHASES + phase of the present act
    now: i8  # its tick, from the opening
    actor: i8 = NONE  # slot of whoever acts
    step: i8  # ticks in a step of the step clock; 0 if time is continuous
    acts: i8  # made today
    awake: i8  # how many are listed in `woken`
    paused: flag  # the rules need Python: a table is short, or someone is shut in
    watched: feature  # hooks are told of each act
    next_look: i8  # tick of the sweep's next census or change of health, if they are
    people: PerPerson[Table[Person]]  # the clock, the sources, then people
    woken: PerPerson[Table[i4]]  # slots of those to whom this act gave a new plan

    run_key: u8  # of all the draws of this replication
    day: i8  # of an outbreak
    window_start: i8  # tick at which the warm-up ends
    window_end: i8  # tick at which arrivals stop
    linger: i8  # ticks after leaving in which someone can still be infected in the doorway

    present: i8  # people inside, waiting outside or about to arrive
    serial: i8  # people made today
    first_person: i8  # slot after the last source
    unused: i8  # first slot that has not been used today
    first_vacant: i8 = NONE  # head of the list of freed slots
    vacancies: i8  # freed and unused slots
    largest_party: i8  # people
    blank: Person  # what a new record starts as


def pack_agenda(agenda: Agenda, chain: Chain, sources: int) -> None:
    clock = chain.clock
    agenda.step = ticks(clock.step or 0.0)
    agenda.window_start, agenda.window_end = ticks(clock.warmup), ticks(clock.duration)
    agenda.linger = ticks(chain.hazards.meeting_window) * chain.hazards.in_doorways
    agenda.first_person = agenda.unused = FIRST_SOURCE + sources
    agenda.largest_party = max(group.party for group in chain.groups)
