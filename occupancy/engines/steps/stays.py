"""Time in a room: a crossing, or a stay at a stop."""

from occupancy.chain.chain import FIRST_FREE, NEAREST, NONE, SHORTEST_QUEUE, UNLIMITED
from occupancy.chain.chain import STAY as STAY_PUT
from occupancy.engines.rules.agenda import announce, plan, plan_move
from occupancy.engines.rules.movement.dwells import cross, stay_ticks
from occupancy.engines.rules.movement.routes import (
    aim_at,
    approach_by,
    go_on,
    is_at_option,
    next_lane,
    repeat_or_go_on,
    routes_part,
)
from occupancy.engines.rules.records.log import note
from occupancy.engines.rules.records.tallies import count_served
from occupancy.engines.rules.waiting.capacity import release_claim
from occupancy.engines.rules.waiting.choices import (
    best_option,
    least_waiting_lane,
    offer_all_rooms,
    offer_room,
    take_option,
)
from occupancy.engines.rules.waiting.gates import head_for_gate
from occupancy.engines.rules.waiting.lines import leave_line
from occupancy.engines.rules.waiting.queues import end_wait, join_queue, no_longer_coming
from occupancy.engines.rules.waiting.servers import call_to_server, free_server, try_server
from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.log import CHANGED_MASK
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import CHOOSE_DOOR, CHOOSE_ROOM, END_STOP, LATER, STAY
from occupancy.engines.state.time import MOVE_PHASE
from occupancy.engines.state.world import World
from occupancy.jit import rare, rule


@rule
def stay(world: World, person: Person) -> int:
    movement = world.movement
    limited = movement.queues and movement.limited[person.room]
    if person.room == person.target or limited or movement.choosy:
        return _settle_in(world, person)
    lane = next_lane(movement, person, approach_by(movement, person, person.lane))
    return _end_after(world.agenda, person, CHOOSE_DOOR, cross(movement, world.laws, person, lane))


@rule
def _end_after(agenda: Agenda, person: Person, stage: int, ticks: int) -> int:
    return plan(agenda, person, stage, agenda.now + max(ticks, agenda.step), MOVE_PHASE)


@rare
def _settle_in(world: World, person: Person) -> int:
    """All but a plain crossing."""
    movement, waiting = world.movement, world.waiting
    undecided = movement.choosy and person.visit.undecided
    chooses_here = undecided and _chooses_after_crossing(world, person)
    if chooses_here and person.room == person.target:
        return plan_move(world.agenda, person, CHOOSE_ROOM, world.agenda.now)
    new = not person.at_stop and person.lane != STAY_PUT
    if person.room == person.target and new:
        _reach_stop(world, person)
    # Those who wander have no stops, and need a server wherever there are any.
    stays, had_server = (
        person.at_stop or movement.kinds[person.kind].first_stops == 0,
        person.wait.serving,
    )
    if movement.queues and stays and not try_server(waiting, person, world.agenda.now):
        person.lane = NONE
        line = waiting.servers[person.room].line
        join_queue(waiting, world.agenda, world.laws, person, person.room, line)
    else:
        if movement.queues and (new or had_server != person.wait.serving):
            _note_served(world, person, stays)
        _begin(world, person, CHOOSE_ROOM if chooses_here else CHOOSE_DOOR)
    if movement.choosy and person.at_stop and no_longer_coming(waiting, person) != NONE:
        offer_room(movement, waiting, world.agenda, person.room)
    return LATER


@rare
def _chooses_after_crossing(world: World, person: Person) -> bool:
    """Where the routes to the rooms of their stop part, a choice that sets the way across is made
    at once. Otherwise they cross first, and see the queues as they then are."""
    movement, waiting, came_by = world.movement, world.waiting, person.lane
    approach = approach_by(movement, person, came_by)
    if not routes_part(movement, person, approach):
        return False
    how = movement.stops[person.visit.stop].choose
    if how == SHORTEST_QUEUE and approach == person.room and not is_at_option(movement, person):
        return True
    # Those who will wait for the first free room go toward the nearest.
    by = NEAREST if how == FIRST_FREE else how
    option = best_option(movement, waiting, world.agenda, world.laws, person, came_by, by)
    aim_at(movement, person, option)
    if how == FIRST_FREE or (how == SHORTEST_QUEUE and approach == person.room != person.target):
        return True
    take_option(movement, waiting, person, option)
    return False


@rule
def _reach_stop(world: World, person: Person) -> None:
    person.at_stop, person.repeat, person.lane, person.visit.came_by = True, 0, NONE, NONE
    if world.movement.masked[person.visit.stop]:
        person.masked = True
        note(world.log, world.agenda, person.slot, CHANGED_MASK, person.stop_number)


@rule
def _note_served(world: World, person: Person, stays: bool) -> None:
    # Walking past a room's servers is not being served.
    needed_a_turn = stays or world.waiting.places[person.room].capacity != UNLIMITED
    if world.movement.limited[person.room] and needed_a_turn:
        count_served(world.records, person)
    end_wait(person, stays)


@rule
def _begin(world: World, person: Person, after_crossing: int) -> None:
    movement, agenda, laws = world.movement, world.agenda, world.laws
    if person.at_stop:
        _end_after(agenda, person, END_STOP, stay_ticks(movement, laws, person, agenda.now))
        return
    lane = next_lane(movement, person, approach_by(movement, person, person.lane))
    avoids_queues = movement.choosy and movement.kinds[person.kind].avoids_queues
    if avoids_queues and after_crossing == CHOOSE_DOOR:
        lane = least_waiting_lane(movement, world.waiting, agenda, laws, person, person.lane, lane)
        head_for_gate(world.waiting, person, lane)
    _end_after(agenda, person, after_crossing, cross(movement, laws, person, lane))


@rule
def end_stop(world: World, person: Person) -> int:
    repeat_or_go_on(world.movement, person)
    # Someone who makes the same stop again keeps their server.
    return STAY if person.at_stop else head_on(world, person)


@rare
def skip_stop(world: World, person: Person) -> int:
    waiting, agenda = world.waiting, world.agenda
    world.records.rooms[person.wait.room].gave_up += person.size * person.counted
    leave_line(waiting, agenda, person)
    release_claim(waiting, agenda, person)
    no_longer_coming(waiting, person)
    end_wait(person, True)
    offer_all_rooms(world.movement, waiting, agenda)
    if world.movement.kinds[person.kind].first_stops:
        go_on(world.movement, person)
    return head_on(world, person)


@rule
def head_on(world: World, person: Person) -> int:
    """For someone with a new target, and no more time to spend where they are."""
    if person.masked:
        person.masked = False
        note(world.log, world.agenda, person.slot, CHANGED_MASK, 0)
    person.lane = NONE
    if person.target != person.room or person.visit.undecided:
        return CHOOSE_DOOR
    release_server(world, person)
    return STAY


@rule
def release_server(world: World, person: Person) -> None:
    if world.movement.queues and person.wait.serving:
        free_server(world.waiting, person, world.agenda.now)
        serve_line(world, person.room)


@rare
def serve_line(world: World, room: int) -> None:
    """Give the room's free servers to those who wait for them."""
    first = call_to_server(world.waiting, world.agenda, room)
    while first != NONE:
        person = world.agenda.people[first]
        _note_served(world, person, True)
        _begin(world, person, CHOOSE_DOOR)
        announce(world.agenda, person)
        first = call_to_server(world.waiting, world.agenda, room)
    offer_room(world.movement, world.waiting, world.agenda, room)
