"""Takes the steps of whoever is due next, again and again."""

from occupancy.engines.bulk.calendar import (
    RECALL,
    SLOT_MASK,
    Calendar,
    pop,
    push,
    recall,
    schedule_woken,
)
from occupancy.engines.state.agenda import ACTS_AT_ONCE
from occupancy.engines.state.world import World
from occupancy.engines.steps.acting import act, begin_act
from occupancy.jit import bare_kernel


@bare_kernel
def walk_in_order(world: World, calendar: Calendar) -> None:
    """Until the calendar is empty, the log is full, or a table needs more room."""
    agenda = world.agenda
    schedule_woken(agenda, calendar)
    most_entries = calendar.heap.size - agenda.people.size - 4
    acts = agenda.acts + ACTS_AT_ONCE
    while 0 < calendar.size < most_entries and agenda.acts < acts and not agenda.paused:
        ticket = pop(calendar, agenda)
        actor = agenda.people[ticket & SLOT_MASK]
        if actor.ticket == ticket:
            begin_act(agenda, ticket & SLOT_MASK, actor.due)
            act(world, actor)
            push(calendar, actor)
            if agenda.awake:
                schedule_woken(agenda, calendar)
            agenda.acts += 1
        elif ticket == RECALL:
            recall(calendar)
