"""Entering and leaving a room. Each costs the same, whatever the crowd."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.air.mixed_air import advance_space, count_breath, count_quanta
from occupancy.engines.rules.contagion.doses import mark, settle
from occupancy.engines.rules.contagion.hazards import advance_hazard, advance_near, count_source
from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.rules.movement.headcounts import advance_headcount
from occupancy.engines.rules.records.trace import trace_move
from occupancy.engines.rules.waiting.lines import let_all_choose_again
from occupancy.engines.state.person import Person
from occupancy.engines.state.records import NO_MOVE
from occupancy.engines.state.waiting import DOORS_LINE
from occupancy.engines.state.world import World
from occupancy.jit import rare, rule


@rule
def advance(world: World, place: int) -> None:
    """Bring the room's sums over time up to now."""
    contagion = world.contagion
    room, hazard = world.movement.rooms[place], contagion.hazards[place]
    span = advance_headcount(room, world.agenda.now)
    advance_hazard(contagion, hazard, room.present, span)
    if contagion.by_hook:
        hazard.close += contagion.own_hazards[place] * span
    if contagion.by_air or room.ventilated:
        space = world.air.spaces[room.space]
        advance_space(world.air, space, contagion.by_air, room.ventilated, world.agenda.now)
        hazard.air = space.virus.summed
        if contagion.by_near:
            hazard.air += advance_near(contagion.near[place], room.present, span)


@rule
def enter_room(world: World, person: Person, place: int) -> None:
    person.room = place
    advance(world, place)
    _count(world, person, place, 1.0)
    mark(world.contagion, person, place, world.agenda.now)


@rule
def leave_room(world: World, person: Person) -> None:
    place = person.room
    advance(world, place)
    settle(world.contagion, person, place, world.agenda.now)
    _count(world, person, place, -1.0)


@rule
def _count(world: World, person: Person, place: int, sign: float) -> None:
    room, hazard = world.movement.rooms[place], world.contagion.hazards[place]
    room.present += sign
    hazard.susceptible += sign * person.susceptible
    if room.ventilated:
        breathing = sign * world.contagion.breaths[person.kind].breathing
        count_breath(world.air, world.air.spaces[room.space], breathing)
    if person.infectious:
        _count_infectious(world, person, sign)
    elif world.contagion.diluted and hazard.shedding > 0:
        remember(world.contagion, place, world.agenda.now)


@rare
def _count_infectious(world: World, person: Person, sign: float) -> None:
    contagion, space = world.contagion, world.air.spaces[world.movement.rooms[person.room].space]
    count_source(contagion, person, sign, world.agenda.now)
    count_quanta(space, contagion.breaths[person.kind].shedding * person.exposure.quanta, sign)


# The same for the paths that are seldom taken, so that they are compiled only once.
@rare
def put_in(world: World, person: Person, place: int) -> None:
    enter_room(world, person, place)


@rare
def take_out(world: World, person: Person) -> None:
    leave_room(world, person)


@rare
def wear_mask(world: World, leader: Person, kind: int) -> None:
    member = leader.slot
    while member != NONE:
        person = world.agenda.people[member]
        take_out(world, person)
        person.kind = kind
        person.exposure.intake = world.contagion.breaths[kind].intake * person.susceptible
        put_in(world, person, person.room)
        if world.records.tracing:
            witness(world, person, NO_MOVE)
        member = person.next_member


@rare
def witness(world: World, person: Person, lane: int) -> None:
    trace_move(world.records, world.agenda, person, world.movement.kinds[person.kind].group, lane)
    if world.movement.asking and lane != NO_MOVE:
        # A door hook may answer differently after any move.
        let_all_choose_again(world.waiting, world.agenda, DOORS_LINE)
