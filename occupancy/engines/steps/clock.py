"""The clock acts first at its instant: it reads the queues, and changes the doors and the limit."""

from occupancy.chain.chain import NONE, UNLIMITED
from occupancy.engines.rules.agenda import plan
from occupancy.engines.rules.records.log import note
from occupancy.engines.rules.records.tallies import next_census
from occupancy.engines.rules.waiting.lines import advance_queue, let_all_choose_again
from occupancy.engines.rules.waiting.servers import advance_servers
from occupancy.engines.state.log import TIME_PASSED
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import KEEP_TIME, LATER
from occupancy.engines.state.time import CLOCK_PHASE, NEVER
from occupancy.engines.state.waiting import DOORS_LINE
from occupancy.engines.state.world import World
from occupancy.engines.steps.periods import change_period
from occupancy.jit import rare, rule


@rare
def keep_time(world: World, clock: Person) -> int:
    agenda, now = world.agenda, world.agenda.now
    if agenda.watched and now == agenda.next_look:
        # The sweep must catch up, and say when hooks are to look again.
        note(world.log, agenda, clock.slot, TIME_PASSED, 0)
        return plan(agenda, clock, KEEP_TIME, now, CLOCK_PHASE)
    if now == next_census(world.records):
        _take_census(world)
    if now == agenda.window_start or now == agenda.window_end:
        _read_window(world, -1.0 if now == agenda.window_start else 1.0)
    if world.movement.timed and now == world.movement.next_change:
        change_period(world)
    elif world.movement.asking:
        let_all_choose_again(world.waiting, agenda, DOORS_LINE)
    tick = min(next_census(world.records), world.movement.next_change)
    if agenda.watched:
        tick = min(tick, agenda.next_look)
    if now < agenda.window_start:
        tick = min(tick, agenda.window_start)
    if tick == NEVER or (now >= agenda.window_end and not _anyone_can_move(world)):
        clock.due = NEVER
        return LATER
    return plan(agenda, clock, KEEP_TIME, tick, CLOCK_PHASE)


@rule
def _take_census(world: World) -> None:
    """Add the sums so far to the time series, which differences them after the last run."""
    records, waiting = world.records, world.waiting
    for place in range(waiting.servers.size):
        count, servers = records.censuses[records.census, place], waiting.servers[place]
        if servers.count != UNLIMITED:
            advance_servers(servers, world.agenda.now)
            advance_queue(waiting.queues[place], world.agenda.now)
            count.busy_time += servers.busy_time
            count.open_time += servers.open_time
            count.queue_time += waiting.queues[place].queue_time
    records.census += 1


@rule
def _read_window(world: World, sign: float) -> None:
    """A sum over the window is the sum at its end less the sum at its start."""
    records, waiting = world.records, world.waiting
    for place in range(waiting.servers.size):
        tally, servers, queue = records.rooms[place], waiting.servers[place], waiting.queues[place]
        advance_servers(servers, world.agenda.now)
        advance_queue(queue, world.agenda.now)
        tally.busy_time += sign * servers.busy_time
        tally.open_time += sign * servers.open_time
        tally.queue_time += sign * queue.queue_time
    for lane in range(waiting.gates.size):
        gate = waiting.gates[lane]
        waited = waiting.lines[gate.line].waited + waiting.lines[gate.turn_line].waited
        records.doors[lane // 2].wait += sign * waited


@rare
def _anyone_can_move(world: World) -> bool:
    """False once the building is empty, or when those left can only wait on each other."""
    agenda, movement = world.agenda, world.movement
    if movement.period != 0 and agenda.present > 0:
        return True
    for slot in range(agenda.first_person, agenda.unused):
        person = agenda.people[slot]
        waits_for_doors = person.wait.line == DOORS_LINE and person.lane == NONE
        if person.due != NEVER or (waits_for_doors and movement.period_starts.size > 1):
            return True
    # Servers and places may yet open.
    return agenda.present > 0 and world.waiting.timed_rooms.size > 0 and not world.waiting.stalled
