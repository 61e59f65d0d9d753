"""Entering and leaving a room. Each costs the same, whatever the crowd."""

from occupancy.engines.rules.air.mixed_air import advance_space, count_breath, count_quanta
from occupancy.engines.rules.contagion.doses import mark, settle
from occupancy.engines.rules.contagion.hazards import advance_hazard, advance_near, count_source
from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.rules.records.headcounts import advance_headcount
from occupancy.engines.state.body import Body
from occupancy.engines.state.ledger import Ledger
from occupancy.jit import rare, rule, sums


@rule
def advance(ledger: Ledger, place: int) -> None:
    """Bring the room's sums over time up to now."""
    contagion = ledger.contagion
    room, hazard = ledger.rooms[place], contagion.hazards[place]
    span = advance_headcount(room, ledger.now)
    advance_hazard(contagion, hazard, room.present, span)
    if contagion.by_hook:
        hazard.close += contagion.own_hazards[place] * span
    if ledger.follows_air and (contagion.by_air or room.ventilated):
        space = ledger.air.spaces[room.space]
        advance_space(ledger.air, space, contagion.by_air, room.ventilated, ledger.now)
        hazard.air = space.virus.summed
        if contagion.by_near:
            hazard.air += advance_near(contagion.near[place], room.present, span)


@rule
def enter_room(ledger: Ledger, body: Body, place: int) -> None:
    body.room = place
    advance(ledger, place)
    _count(ledger, body, place, 1.0)
    mark(ledger.contagion, body, place, ledger.now)


@rule
def leave_room(ledger: Ledger, body: Body) -> None:
    place = body.room
    advance(ledger, place)
    settle(ledger.contagion, body, place, ledger.now)
    _count(ledger, body, place, -1.0)


@sums
def _count(ledger: Ledger, body: Body, place: int, sign: float) -> None:
    room, hazard = ledger.rooms[place], ledger.contagion.hazards[place]
    room.present += sign
    hazard.susceptible += sign * body.susceptible
    if ledger.follows_air and room.ventilated:
        breathing = sign * ledger.contagion.breaths[body.kind].breathing
        count_breath(ledger.air, ledger.air.spaces[room.space], breathing)
    if body.infectious:
        _count_infectious(ledger, body, sign)
    elif ledger.contagion.diluted and hazard.shedding > 0:
        remember(ledger.contagion, place, ledger.now)


@rare
def _count_infectious(ledger: Ledger, body: Body, sign: float) -> None:
    contagion, space = ledger.contagion, ledger.air.spaces[ledger.rooms[body.room].space]
    count_source(contagion, body, sign, ledger.now)
    count_quanta(space, contagion.breaths[body.kind].shedding * body.quanta, sign)


# The same for the paths that are seldom taken, so that they are compiled only once.
@rare
def bring_up_to_now(ledger: Ledger, place: int) -> None:
    advance(ledger, place)


@rare
def put_in(ledger: Ledger, body: Body, place: int) -> None:
    enter_room(ledger, body, place)


@rare
def take_out(ledger: Ledger, body: Body) -> None:
    leave_room(ledger, body)
