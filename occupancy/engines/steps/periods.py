"""The doors, the limit, servers and capacities change by the clock."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.movement.routes import current_row, lane_chance
from occupancy.engines.rules.records.log import note
from occupancy.engines.rules.waiting.capacity import release_claim, vacate
from occupancy.engines.rules.waiting.choices import offer_all_rooms
from occupancy.engines.rules.waiting.gates import call_to_gate, set_split
from occupancy.engines.rules.waiting.lines import choose_again, let_all_choose_again
from occupancy.engines.rules.waiting.servers import advance_servers
from occupancy.engines.state.agenda import CLOCK_SLOT
from occupancy.engines.state.log import NEW_PERIOD
from occupancy.engines.state.movement import Movement
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import CHOOSE_DOOR, CLAIM_PLACE, PASS_DOOR
from occupancy.engines.state.time import TICKS_PER_DAY
from occupancy.engines.state.waiting import DOORS_LINE, FOR_PLACE, FOR_TURN, LIMIT_LINE, Waiting
from occupancy.engines.state.world import World
from occupancy.engines.steps.stays import serve_line
from occupancy.jit import rare, rule


@rare
def set_period(world: World, period: int) -> None:
    movement, waiting = world.movement, world.waiting
    note(world.log, world.agenda, CLOCK_SLOT, NEW_PERIOD, period)
    movement.period, waiting.limit = period, waiting.limits[period]
    for door in range(movement.lanes.size // 2):
        set_split(waiting, door, waiting.splits[period, door])
    if movement.timed:
        start, now = (
            movement.period_starts[(period + 1) % movement.period_starts.size],
            world.agenda.now,
        )
        movement.next_change = now + (start - now - 1) % TICKS_PER_DAY + 1


@rare
def change_period(world: World) -> None:
    agenda, movement, waiting = world.agenda, world.movement, world.waiting
    set_period(world, (movement.period + 1) % movement.period_starts.size)
    _note_held(world)
    if movement.shut_in != NONE:
        return
    first = agenda.awake
    for slot in range(agenda.first_person, agenda.unused):
        person = agenda.people[slot]
        if person.stage == CHOOSE_DOOR:
            person.lane = NONE
        elif _is_at_door(waiting, person) and not _may_go_on(movement, person):
            choose_again(waiting, agenda, person)
    last = agenda.awake
    let_all_choose_again(waiting, agenda, LIMIT_LINE)
    let_all_choose_again(waiting, agenda, DOORS_LINE)
    # Only now, so that a place is not handed to someone whose door has shut too.
    _resize_rooms(world)
    for index in range(first, last):
        person = agenda.people[agenda.woken[index]]
        release_claim(waiting, agenda, person)
        person.lane = NONE
    for lane in range(waiting.gates.size):
        call_to_gate(waiting, agenda, waiting.gates[lane].turn_line)
    offer_all_rooms(movement, waiting, agenda)


@rule
def _is_at_door(waiting: Waiting, person: Person) -> bool:
    if person.wait.line == NONE:
        return CLAIM_PLACE <= person.stage <= PASS_DOOR
    purpose = waiting.lines[person.wait.line].purpose
    return (purpose == FOR_PLACE) | (purpose == FOR_TURN)


@rule
def _may_go_on(movement: Movement, person: Person) -> bool:
    if person.inside and movement.kinds[person.kind].avoids_queues:
        return movement.allowed[person.kind, movement.period, person.lane]
    return lane_chance(movement, current_row(movement, person), person.lane) > 0


@rule
def _resize_rooms(world: World) -> None:
    """Nobody is thrown out, and a server that closes finishes its customer."""
    agenda, waiting, period = world.agenda, world.waiting, world.movement.period
    for index in range(waiting.timed_rooms.size):
        room = waiting.timed_rooms[index]
        if period == 0 and agenda.now >= agenda.window_end:
            queue = waiting.queues[room]
            world.records.totals[0].overnight += queue.length + queue.at_door
        advance_servers(waiting.servers[room], agenda.now)
        waiting.servers[room].count = waiting.staffing[period, index]
        waiting.places[room].capacity = waiting.capacities[period, index]
    for index in range(waiting.timed_rooms.size):
        vacate(waiting, agenda, waiting.timed_rooms[index], 0)
        serve_line(world, waiting.timed_rooms[index])
    if period == 0:
        waiting.stalled = waiting.moves_at_opening == world.records.moves
        waiting.moves_at_opening = world.records.moves


@rule
def _note_held(world: World) -> None:
    """Note how long the doors have held those inside. Holding them overnight shuts them in."""
    agenda, tally, slot = (
        world.agenda,
        world.records.totals[0],
        world.waiting.lines[DOORS_LINE].first,
    )
    while slot != NONE:
        person = agenda.people[slot]
        if person.inside and person.lane == NONE:
            tally.longest_hold = max(tally.longest_hold, agenda.now - person.wait.since)
            if world.movement.period == 0 and agenda.now >= agenda.window_end:
                world.movement.shut_in, agenda.paused = slot, True
        slot = person.wait.behind
