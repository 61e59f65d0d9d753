"""What each entry about a person or a party means."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.contagion.doorways import note_pass
from occupancy.engines.rules.contagion.illness import draw_health
from occupancy.engines.rules.records.health import count_health
from occupancy.engines.rules.records.tallies import count_inside, count_risk
from occupancy.engines.rules.records.trace import is_trace_full, trace_move
from occupancy.engines.state.body import Body
from occupancy.engines.state.ledger import Ledger
from occupancy.engines.state.person import Identity
from occupancy.engines.state.records import NO_MOVE
from occupancy.engines.state.time import NEVER
from occupancy.engines.sweep.rooms import enter_room, leave_room, put_in, take_out
from occupancy.jit import rare, rule


@rule
def move(ledger: Ledger, leader: int, lane: int) -> None:
    room = ledger.contagion.doorways.traffic[lane].end
    _pass_door(ledger, leader, lane, room)
    body = ledger.contagion.bodies[leader]
    leave_room(ledger, body)
    enter_room(ledger, body, room)
    if ledger.records.tracing:
        _witness(ledger, body, lane)
    if body.next_member != NONE:
        _follow(ledger, body.next_member, lane, room)


@rare
def _follow(ledger: Ledger, member: int, lane: int, room: int) -> None:
    while member != NONE:
        body = ledger.contagion.bodies[member]
        take_out(ledger, body)
        put_in(ledger, body, room)
        if ledger.records.tracing:
            _witness(ledger, body, lane)
        member = body.next_member


@rule
def _pass_door(ledger: Ledger, leader: int, lane: int, room: int) -> None:
    if note_pass(ledger.contagion, leader, lane, room, ledger.now):
        ledger.paused = True


@rule
def pass_outer_door(ledger: Ledger, leader: int, lane: int, inward: bool) -> None:
    bodies, now = ledger.contagion.bodies, ledger.now
    room = ledger.contagion.doorways.traffic[lane].end if inward else bodies[leader].room
    count_inside(ledger.records, bodies[leader].size * (1 if inward else -1), now)
    _pass_door(ledger, leader, lane, room)
    member = leader
    while member != NONE:
        body = bodies[member]
        take_out(ledger, body)
        if inward:
            body.entered = now
            put_in(ledger, body, room)
        else:
            body.room, body.left = NONE, now
        if ledger.records.tracing:
            _witness(ledger, body, lane)
        member = body.next_member


@rule
def appear(ledger: Ledger, slot: int, identity: Identity) -> None:
    body, group, now = ledger.contagion.bodies[slot], ledger.groups[identity.group], ledger.now
    ledger.slots = max(ledger.slots, slot + 1)
    body.key, body.serial, body.roster = identity.key, identity.serial, identity.roster
    body.group, body.next_member, body.size = identity.group, identity.next_member, identity.size
    body.kind = group.first_kind + (identity.defiance >= group.obeying)
    body.arrived, body.entered, body.left, body.last_pass = now, now, NEVER, NONE
    body.counted = now >= ledger.window_start
    draw_health(ledger.contagion, ledger.laws, body, identity, now)
    outside = identity.start == NONE
    put_in(ledger, body, ledger.rooms.size - 1 if outside else identity.start)
    if not outside:
        count_inside(ledger.records, 1, now)
    if ledger.records.tracing:
        _witness(ledger, body, NO_MOVE if outside else NONE)


@rare
def change_mask(ledger: Ledger, leader: int, stop_number: int) -> None:
    bodies = ledger.contagion.bodies
    kind = ledger.masked[bodies[leader].kind, stop_number]
    member = NONE if kind == bodies[leader].kind else leader
    while member != NONE:
        body = bodies[member]
        take_out(ledger, body)
        body.kind, body.intake = kind, ledger.contagion.breaths[kind].intake * body.susceptible
        put_in(ledger, body, body.room)
        if ledger.records.tracing:
            _witness(ledger, body, NO_MOVE)
        member = body.next_member


@rule
def end_visit(ledger: Ledger, leader: int) -> None:
    contagion, records, member = ledger.contagion, ledger.records, leader
    while member != NONE:
        body = contagion.bodies[member]
        if body.left == NEVER:
            take_out(ledger, body)
            body.room = NONE
        else:
            in_window = ledger.window_start <= body.left < ledger.window_end
            count_health(records, body, in_window, contagion.step)
        if body.counted:
            count_risk(records, body, contagion.step)
        if body.roster != NONE:
            contagion.roster[body.roster].risk += body.risk
        if records.tracing:
            _witness(ledger, body, NO_MOVE)
        member = body.next_member


@rare
def _witness(ledger: Ledger, body: Body, lane: int) -> None:
    trace_move(ledger.records, body, lane, ledger.now)
    if is_trace_full(ledger.records, ledger.largest_party):
        ledger.paused = True
