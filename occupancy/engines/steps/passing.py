"""Passing a door: in, from room to room, or out."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.agenda import plan_move
from occupancy.engines.rules.draws import draw_ticks, hashed
from occupancy.engines.rules.records.log import note
from occupancy.engines.rules.waiting.capacity import release_claim, vacate
from occupancy.engines.rules.waiting.choices import offer_room
from occupancy.engines.rules.waiting.limit import counted_size, release_admission, stop_queueing
from occupancy.engines.rules.waiting.lines import let_all_choose_again
from occupancy.engines.state.log import CAME_IN, MOVED, WENT_OUT
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import CHOOSE_ENTRANCE, LEAVE, STAY
from occupancy.engines.state.waiting import DOORS_LINE
from occupancy.engines.state.world import World
from occupancy.engines.steps.stays import release_server
from occupancy.jit import rare, rule


@rule
def pass_door(world: World, person: Person) -> int:
    lane = world.movement.lanes[person.lane]
    if not person.inside:
        return _come_in(world, person)
    if lane.end == world.movement.outside:
        return _go_out(world, person)
    if world.movement.queues and world.movement.limited[lane.start]:
        _give_up_room(world, person)
    if world.movement.queues and lane.hindered:
        person.wait.claiming = False
    _go_through(world, person, MOVED)
    world.records.moves += person.size
    person.repeat += 1
    return STAY


@rare
def _give_up_room(world: World, person: Person) -> None:
    release_server(world, person)
    vacate(world.waiting, world.agenda, person.room, person.size)
    offer_room(world.movement, world.waiting, world.agenda, person.room)


@rare
def _come_in(world: World, person: Person) -> int:
    agenda, waiting = world.agenda, world.waiting
    size = counted_size(waiting, person) if world.movement.queues else 0
    if size and waiting.inside + size > waiting.limit:
        # The limit has fallen since the party was admitted.
        release_claim(waiting, agenda, person)
        release_admission(waiting, agenda, person)
        return plan_move(agenda, person, CHOOSE_ENTRANCE, agenda.now)
    stop_queueing(waiting, person)
    waiting.inside += size
    person.visit.entered, person.wait.claiming, person.inside = agenda.now, False, True
    _go_through(world, person, CAME_IN)
    takes = world.movement.lanes[person.lane].takes
    if takes == NONE:
        return STAY
    climb = draw_ticks(world.laws, takes, hashed(person.key, draws.TAKES, 0, -1))
    return plan_move(agenda, person, STAY, agenda.now + climb)


@rare
def _go_out(world: World, person: Person) -> int:
    agenda = world.agenda
    if world.movement.queues and world.movement.limited[person.room]:
        _give_up_room(world, person)
    _go_through(world, person, WENT_OUT)
    if world.movement.queues:
        world.waiting.inside -= counted_size(world.waiting, person)
        release_admission(world.waiting, agenda, person)
    world.records.moves += person.size
    return plan_move(agenda, person, LEAVE, agenda.now + agenda.linger) if agenda.linger else LEAVE


@rule
def _go_through(world: World, person: Person, happening: int) -> None:
    note(world.log, world.agenda, person.slot, happening, person.lane)
    put_in(world, person, world.movement.lanes[person.lane].end)


@rule
def put_in(world: World, person: Person, room: int) -> None:
    if world.movement.choosy:
        world.waiting.queues[person.room].present -= person.size
        world.waiting.queues[room].present += person.size
    person.room = room
    if world.movement.asking:
        # A door hook may answer differently after any move.
        let_all_choose_again(world.waiting, world.agenda, DOORS_LINE)
