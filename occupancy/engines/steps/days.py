"""The start and the end of a day."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.agenda import announce, forget, plan
from occupancy.engines.rules.draws import key_of_run
from occupancy.engines.rules.movement.arrivals import bring_party, draw_parties, plan_source
from occupancy.engines.rules.records.histograms import take_wait_percentiles
from occupancy.engines.rules.records.log import note
from occupancy.engines.state.agenda import CLOCK_SLOT, FIRST_SOURCE
from occupancy.engines.state.log import END_OF_DAY
from occupancy.engines.state.stages import KEEP_TIME
from occupancy.engines.state.time import CLOCK_PHASE, NEVER, PHASES, TICKS_PER_DAY
from occupancy.engines.state.world import World
from occupancy.engines.steps.periods import set_period
from occupancy.jit import bare_kernel


@bare_kernel
def begin_day(world: World, seed: int, replication: int, day: int) -> None:
    """Wake the clock and the sources."""
    agenda = world.agenda
    agenda.run_key, agenda.day = key_of_run(seed, replication), day
    agenda.vacancies = agenda.people.size - agenda.first_person
    for number in range(world.arrivals.groups.size):
        world.arrivals.groups[number].brought = 0
        draw_parties(world.arrivals, number, agenda.run_key)
    set_period(world, 0)
    for slot in range(agenda.first_person):
        agenda.people[slot] = agenda.blank
        actor = agenda.people[slot]
        actor.slot = slot
        if slot == CLOCK_SLOT:
            plan(agenda, actor, KEEP_TIME, 0, CLOCK_PHASE)
        else:
            plan_source(world.arrivals, agenda, actor)
        announce(agenda, actor)


@bare_kernel
def count_arrivals(world: World) -> None:
    """Use up a day that has begun, only to learn how many each group brings."""
    agenda, movement = world.agenda, world.movement
    for slot in range(FIRST_SOURCE, agenda.first_person):
        source, agenda.actor = agenda.people[slot], slot
        while source.due != NEVER:
            agenda.now, agenda.awake, movement.period = source.due // PHASES, 0, 0
            for period in range(1, movement.period_starts.size):
                movement.period += movement.period_starts[period] <= agenda.now % TICKS_PER_DAY
            bring_party(world.arrivals, movement, agenda, source)
            plan_source(world.arrivals, agenda, source)
            member = agenda.woken[0] if agenda.awake else NONE
            while member != NONE:
                person = agenda.people[member]
                member = person.next_member
                forget(agenda, person)


@bare_kernel
def close_day(world: World) -> None:
    """When everyone has gone."""
    agenda = world.agenda
    world.records.totals[0].moves = world.records.moves
    take_wait_percentiles(world.records)
    agenda.now = agenda.window_end
    note(world.log, agenda, CLOCK_SLOT, END_OF_DAY, 0)
