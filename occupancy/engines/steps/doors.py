"""Choosing a room and a door, and waiting until it can be passed."""

from occupancy.chain.chain import FIRST_FREE, NEAREST, NONE
from occupancy.chain.chain import STAY as STAY_PUT
from occupancy.engines.rules import draws
from occupancy.engines.rules.agenda import plan_move
from occupancy.engines.rules.draws import draw_ticks, here
from occupancy.engines.rules.movement.dwells import detour_ticks
from occupancy.engines.rules.movement.routes import (
    approach_by,
    next_lane,
    present_place,
    routes_part,
)
from occupancy.engines.rules.records.tallies import QUEUE_FULL
from occupancy.engines.rules.waiting.capacity import free_cycle, try_claim
from occupancy.engines.rules.waiting.choices import (
    best_option,
    least_waiting_lane,
    offer_all_rooms,
    take_option,
)
from occupancy.engines.rules.waiting.gates import (
    call_to_gate,
    head_for_gate,
    next_turn,
    plan_turn,
    turn_line,
    use_turn,
)
from occupancy.engines.rules.waiting.limit import release_admission, try_queueing
from occupancy.engines.rules.waiting.lines import join_line, leave_line, must_queue, wait_on
from occupancy.engines.rules.waiting.queues import join_queue, no_longer_coming
from occupancy.engines.state.movement import Movement
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import (
    APPROACH_DOOR,
    CHOOSE_ROOM,
    CLAIM_PLACE,
    LATER,
    PASS_DOOR,
    STAY,
    TAKE_TURN,
)
from occupancy.engines.state.waiting import DOORS_LINE
from occupancy.engines.state.world import World
from occupancy.engines.steps.outside import turn_away, wait_outside
from occupancy.engines.steps.stays import head_on, release_server
from occupancy.jit import rare, rule


@rare
def choose_room(world: World, person: Person) -> int:
    movement, waiting, agenda, laws = world.movement, world.waiting, world.agenda, world.laws
    how, came_by = movement.stops[person.visit.stop].choose, present_place(movement, person)
    line, person.lane = waiting.first_free_lines[person.visit.stop], NONE
    if how == FIRST_FREE:
        release_server(world, person)
    option = NONE
    if how != FIRST_FREE or not must_queue(waiting, agenda, person, waiting.lines[line].first):
        option = best_option(movement, waiting, agenda, laws, person, came_by, how)
    if option != NONE:
        take_option(movement, waiting, person, option)
        return head_on(world, person)
    # The line goes by the `queue` of the nearest open room, and counts as that room's.
    nearest = best_option(movement, waiting, agenda, laws, person, came_by, NEAREST)
    join_queue(waiting, agenda, laws, person, movement.options[nearest].room, line)
    offer_all_rooms(movement, waiting, agenda)
    return LATER


@rule
def choose_door(world: World, person: Person) -> int:
    """Someone who has crossed the room chose as they set off, unless the doors have changed."""
    if person.lane == NONE:
        return _choose_anew(world, person)
    return _head_for_door(world.movement, person)


@rule
def _head_for_door(movement: Movement, person: Person) -> int:
    if person.lane == STAY_PUT:
        person.repeat += 1
        return STAY
    return APPROACH_DOOR if movement.asking or movement.lanes[person.lane].hindered else PASS_DOOR


@rare
def _choose_anew(world: World, person: Person) -> int:
    movement, waiting, came_by = (
        world.movement,
        world.waiting,
        present_place(world.movement, person),
    )
    approach = approach_by(movement, person, came_by)
    if movement.choosy:
        head_for_gate(waiting, person, NONE)
        if person.visit.undecided and routes_part(movement, person, approach):
            return CHOOSE_ROOM
    lane = next_lane(movement, person, approach)
    if lane == NONE:
        return wait_for_door(world, person)
    if movement.choosy and movement.kinds[person.kind].avoids_queues:
        lane = least_waiting_lane(
            movement, waiting, world.agenda, world.laws, person, came_by, lane
        )
    person.lane = lane
    return _head_for_door(movement, person) if approach == person.room else APPROACH_DOOR


@rule
def approach_door(world: World, person: Person) -> int:
    if not person.inside:
        return CLAIM_PLACE
    ticks = detour_ticks(world.movement, world.laws, person)
    if (
        world.movement.lanes[person.lane].takes != NONE
        and not world.waiting.gates[person.lane].carries
    ):
        ticks += _climb(world, person)
    elif ticks == 0:
        return CLAIM_PLACE
    return plan_move(world.agenda, person, CLAIM_PLACE, world.agenda.now + ticks)


@rare
def _climb(world: World, person: Person) -> int:
    release_server(world, person)
    return draw_ticks(
        world.laws, world.movement.lanes[person.lane].takes, here(person, draws.TAKES)
    )


@rare
def wait_for_door(world: World, person: Person) -> int:
    if not person.inside:
        release_admission(world.waiting, world.agenda, person)
        return wait_outside(world, person, DOORS_LINE)
    join_line(world.waiting, world.agenda, person, DOORS_LINE)
    return LATER


@rule
def claim_place(world: World, person: Person) -> int:
    if world.movement.choosy:
        head_for_gate(world.waiting, person, NONE)
    claimed = try_claim(world.waiting, world.agenda, person)
    return TAKE_TURN if claimed else _wait_for_place(world, person)


@rare
def _wait_for_place(world: World, person: Person) -> int:
    waiting, agenda, gate = world.waiting, world.agenda, world.waiting.gates[person.lane]
    if not person.inside:
        wait_outside(world, person, gate.line)
    elif gate.end == person.target and not person.visit.undecided:
        join_queue(waiting, agenda, world.laws, person, gate.end, gate.line)
    else:
        join_line(waiting, agenda, person, gate.line)
    if person.wait.line != NONE:
        free_cycle(waiting, agenda, person)
    # A room is not kept for someone who is held up on the way to it.
    if person.wait.line != NONE:
        no_longer_coming(waiting, person)
        offer_all_rooms(world.movement, waiting, agenda)
    return LATER


@rule
def take_turn(world: World, person: Person) -> int:
    waiting, agenda = world.waiting, world.agenda
    if not waiting.gates[person.lane].paced:
        return PASS_DOOR
    alone = waiting.lines[turn_line(waiting, person.lane)].first == person.wait.line == NONE
    if alone and next_turn(waiting, agenda, person.lane, person.size) == agenda.now:
        return _go_through(world, person)
    return _wait_for_turn(world, person)


@rare
def _wait_for_turn(world: World, person: Person) -> int:
    waiting, agenda = world.waiting, world.agenda
    if person.wait.line == NONE:
        if not (person.inside or try_queueing(waiting, person)):
            return turn_away(world, person, QUEUE_FULL)
        join_line(waiting, agenda, person, turn_line(waiting, person.lane))
    line = person.wait.line
    if waiting.lines[line].first != person.slot:
        return wait_on(agenda, person)
    if next_turn(waiting, agenda, person.lane, person.size) > agenda.now:
        return plan_turn(waiting, agenda, person)
    leave_line(waiting, agenda, person)
    following = _go_through(world, person)
    call_to_gate(waiting, agenda, line)
    return following


@rule
def _go_through(world: World, person: Person) -> int:
    use_turn(world.waiting, person, world.agenda.now)
    lift = world.waiting.gates[person.lane].carries > 0
    if lift and person.inside and world.movement.lanes[person.lane].takes != NONE:
        return plan_move(world.agenda, person, PASS_DOOR, world.agenda.now + _climb(world, person))
    return PASS_DOOR
