"""Where nobody can hold anyone up, people need no calendar.

Each in turn walks on to a horizon, and that stretch of the log is then put in order of time.
Only the clock and the sources keep to the calendar.
"""

from occupancy.engines.bulk.calendar import (
    RECALL,
    SLOT_MASK,
    Calendar,
    pop,
    push,
    recall,
    schedule_woken,
)
from occupancy.engines.bulk.sorting import Sorter, sort_stretch
from occupancy.engines.rules.movement.routes import fetch_choices
from occupancy.engines.state.agenda import ACTS_AT_ONCE, CLOCK_SLOT, Agenda
from occupancy.engines.state.log import USUAL_ENTRIES
from occupancy.engines.state.time import NEVER, PHASES, TICKS_PER_MINUTE
from occupancy.engines.state.world import World
from occupancy.engines.steps.acting import act, begin_act
from occupancy.engines.steps.clock import keep_time
from occupancy.engines.steps.outside import bring_arrival
from occupancy.jit import lean_kernel, rare, rule
from occupancy.jit.processor import prefetch
from occupancy.jit.records import Table, flag, i4, i8, record

# Fetching a person costs about as much as a move, so a stretch should hold several moves of each.
ENTRIES_A_PERSON = 3
# A stretch brings in at most as many people as are there already, or this many.
FEW_NEWCOMERS = 256
# A stretch is at most this many times as long as the one before.
GROWTH = 4
# People × ticks. Should everyone start to move once a second, the log still fits in memory.
MOST_PERSON_TIME = 2**26 * TICKS_PER_MINUTE // 60
# So many people's records stay in the nearest cache.
AT_A_TIME = 128
# So many turns are taken while a route comes from memory.
TURNS_AHEAD = 4
TURN_MASK = 2 * AT_A_TIME - 1


@record
class Stretch:
    """Times are in ticks. A pause changes nothing, or figures would round by the tables' sizes."""

    start: i8
    span: i8 = 4 * TICKS_PER_MINUTE  # that is aimed at
    horizon: i8  # everyone acts until just before it
    brought_until: i8  # all who arrive sooner have been made
    most_present: i8 = FEW_NEWCOMERS  # people, at which no more are brought
    first_entry: i8  # of the log
    under_way: flag
    slot: i8  # the first of those whose turn it is
    soonest: i8  # at which someone who has had their turn is due again
    turns: Table[i4]  # a ring of slots
    head: i8  # where it runs from
    tail: i8  # and to; 0 before it is filled
    sorter: Sorter


@lean_kernel
def walk_ahead(world: World, calendar: Calendar, stretch: Stretch) -> None:
    """Until the log is worth sweeping, the day is over, or a table needs more room."""
    agenda, log = world.agenda, world.log
    schedule_woken(agenda, calendar)
    most_acts = agenda.acts + ACTS_AT_ONCE
    while stretch.start < NEVER // PHASES and (stretch.under_way or log.size < USUAL_ENTRIES // 2):
        if not stretch.under_way:
            _bring_arrivals(world, calendar, stretch)
            if agenda.paused:
                return
            longest = MOST_PERSON_TIME // max(agenda.present, 1)
            stretch.horizon = min(stretch.start + min(stretch.span, longest), stretch.brought_until)
            stretch.under_way, stretch.first_entry = True, log.size
            stretch.slot, stretch.soonest = agenda.first_person, stretch.brought_until
        _walk_everyone(world, stretch, most_acts)
        if agenda.paused:
            return
        sort_stretch(stretch.sorter, log, stretch.first_entry, stretch.start, stretch.horizon)
        _plan_next(stretch, log.size - stretch.first_entry, agenda)


@rare
def _bring_arrivals(world: World, calendar: Calendar, stretch: Stretch) -> None:
    agenda = world.agenda
    until, most = stretch.start + stretch.span, stretch.most_present
    while stretch.brought_until < until and agenda.present < most and not agenda.paused:
        if calendar.size == 0:
            stretch.brought_until = NEVER // PHASES
            return
        ticket = pop(calendar, agenda)
        if ticket == RECALL:
            recall(calendar)
            continue
        actor = agenda.people[ticket & SLOT_MASK]
        begin_act(agenda, actor.slot, actor.due)
        stretch.brought_until = agenda.now
        if actor.slot == CLOCK_SLOT:
            keep_time(world, actor)
        else:
            bring_arrival(world, actor)
        push(calendar, actor)
        agenda.awake = 0


@rule
def _walk_everyone(world: World, stretch: Stretch, most_acts: int) -> None:
    agenda, horizon = world.agenda, stretch.horizon * PHASES
    while stretch.slot < agenda.unused:
        first, end = stretch.slot, min(stretch.slot + AT_A_TIME, agenda.unused)
        if stretch.tail == 0:
            for slot in range(first, end):
                stretch.turns[stretch.tail] = slot
                stretch.tail += agenda.people[slot].due < horizon
                prefetch(agenda.people[min(slot + AT_A_TIME, agenda.unused - 1)], 0)
        _take_turns(world, stretch, horizon)
        agenda.paused |= agenda.acts >= most_acts
        if agenda.paused:
            return
        soonest = stretch.soonest * PHASES
        for slot in range(first, end):
            soonest = min(soonest, agenda.people[slot].due)
        stretch.slot, stretch.soonest, stretch.head, stretch.tail = end, soonest // PHASES, 0, 0


@rule
def _take_turns(world: World, stretch: Stretch, horizon: int) -> None:
    """One act each, round and round. One person's draws then need not wait for another's, and the
    processor need not guess who reaches the horizon."""
    agenda, turns, head, tail = world.agenda, stretch.turns, stretch.head, stretch.tail
    last = head + ACTS_AT_ONCE
    while head < min(tail, last) and not agenda.paused:
        if world.movement.many_choices:
            soon = turns[(head + TURNS_AHEAD) & TURN_MASK]
            later = turns[(head + 2 * TURNS_AHEAD) & TURN_MASK]
            fetch_choices(world.movement, agenda.people[soon], agenda.people[later])
        slot = turns[head & TURN_MASK]
        person = agenda.people[slot]
        begin_act(agenda, slot, person.due)
        act(world, person)
        turns[tail & TURN_MASK] = slot
        head, tail = head + 1, tail + (person.due < horizon)
    agenda.acts += head - stretch.head
    stretch.head, stretch.tail = head, tail


@rule
def _plan_next(stretch: Stretch, entries: int, agenda: Agenda) -> None:
    wanted = max(USUAL_ENTRIES * 3 // 4, ENTRIES_A_PERSON * agenda.unused)
    if stretch.horizon > stretch.start:
        span = (stretch.horizon - stretch.start) * (wanted / max(entries, 1))
        stretch.span = int(min(span, GROWTH * stretch.span, MOST_PERSON_TIME)) + 1
    stretch.start, stretch.under_way = stretch.soonest, False
    stretch.most_present = agenda.present + max(agenda.present, FEW_NEWCOMERS)
