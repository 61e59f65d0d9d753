"""From reaching the building to choosing an entrance, or being turned away."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.contagion.illness import is_ill
from occupancy.engines.rules.draws import draw_ticks, hashed
from occupancy.engines.rules.movement.arrivals import bring_party, plan_source
from occupancy.engines.rules.movement.routes import entrance_lane, has_entrance
from occupancy.engines.rules.records.log import note_newcomer
from occupancy.engines.rules.records.tallies import (
    CLOSED,
    GAVE_UP,
    QUEUE_FULL,
    SCREENED_OUT,
    count_turned_away,
)
from occupancy.engines.rules.waiting.capacity import release_claim, take_place
from occupancy.engines.rules.waiting.choices import offer_all_rooms
from occupancy.engines.rules.waiting.gates import call_to_gate
from occupancy.engines.rules.waiting.limit import (
    counted_size,
    release_admission,
    stop_queueing,
    try_admission,
    try_queueing,
)
from occupancy.engines.rules.waiting.lines import join_line, leave_line, wait_on
from occupancy.engines.rules.waiting.screening import (
    anyone_tests_positive,
    hand_on_tester,
    try_test,
)
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import APPROACH_DOOR, CHOOSE_ENTRANCE, LATER, STAY
from occupancy.engines.state.time import TICKS_PER_DAY
from occupancy.engines.state.waiting import DOORS_LINE, FOR_TURN, LIMIT_LINE, SCREENING_LINE
from occupancy.engines.state.world import World
from occupancy.engines.steps.leaving import finish
from occupancy.engines.steps.passing import put_in
from occupancy.engines.steps.stays import head_on
from occupancy.jit import rare, rule


@rule
def bring_arrival(world: World, source: Person) -> int:
    bring_party(world.arrivals, world.movement, world.agenda, source)
    plan_source(world.arrivals, world.agenda, source)
    return LATER


@rule
def arrive(world: World, leader: Person) -> int:
    agenda, waiting, group = world.agenda, world.waiting, world.movement.kinds[leader.kind].group
    start = world.movement.kinds[leader.kind].start
    screened = world.movement.queues and waiting.standings[leader.kind].screened and start == NONE
    leader.visit.arrived, leader.counted = agenda.now, agenda.now >= agenda.window_start
    leader.room = world.movement.outside
    if waiting.patience != NONE:
        bits = hashed(leader.key, draws.PATIENCE, 0, 0)
        leader.wait.give_up = agenda.now + draw_ticks(world.laws, waiting.patience, bits)
    member = leader.slot
    while member != NONE:
        person = agenda.people[member]
        identity, healths = person.identity, world.arrivals.healths
        identity.key, identity.next_member = person.key, person.next_member
        identity.group, identity.size = group, leader.size
        identity.start, identity.screened = start, screened
        note_newcomer(world.log, agenda, person)
        if screened:
            roster, moment = world.arrivals.roster, agenda.day * TICKS_PER_DAY + agenda.now
            person.visit.infectious = is_ill(identity, healths[group], roster, moment)
        member = person.next_member
    if start != NONE:
        return _appear(world, leader, start)
    if not screened:
        return CHOOSE_ENTRANCE
    if try_test(waiting, agenda, world.laws, leader):
        return LATER
    return wait_outside(world, leader, SCREENING_LINE)


@rule
def _appear(world: World, leader: Person, room: int) -> int:
    """Those who start in a room are simply there, whatever the limit and its capacity."""
    waiting, size = world.waiting, counted_size(world.waiting, leader)
    leader.visit.entered, leader.inside, leader.wait.admitted = world.agenda.now, True, size > 0
    waiting.admitted += size
    waiting.inside += size
    put_in(world, leader, room)
    world.records.totals[0].overfull += leader.size * take_place(waiting, room, leader.size)
    wanders = world.movement.kinds[leader.kind].first_stops == 0
    return STAY if wanders else head_on(world, leader)


@rare
def hear_result(world: World, person: Person) -> int:
    hand_on_tester(world.waiting, world.agenda, world.laws)
    if anyone_tests_positive(world.waiting.screening, world.agenda, person):
        return turn_away(world, person, SCREENED_OUT)
    return CHOOSE_ENTRANCE


@rule
def choose_entrance(world: World, person: Person) -> int:
    person.lane = entrance_lane(world.movement, person)
    if person.lane == NONE or counted_size(world.waiting, person) > world.waiting.limit:
        return _wait_for_opening(world, person)
    if world.movement.queues and not try_admission(world.waiting, world.agenda, person):
        return wait_outside(world, person, LIMIT_LINE)
    return APPROACH_DOOR


@rule
def give_up(world: World, person: Person) -> int:
    return turn_away(world, person, GAVE_UP)


@rare
def wait_outside(world: World, person: Person, line: int) -> int:
    """Wait in a line, until woken or out of patience."""
    if not try_queueing(world.waiting, person):
        return turn_away(world, person, QUEUE_FULL)
    join_line(world.waiting, world.agenda, person, line)
    return wait_on(world.agenda, person)


@rare
def _wait_for_opening(world: World, person: Person) -> int:
    """No door admits the party now. It waits only if one will while people still arrive."""
    agenda, movement, periods = world.agenda, world.movement, world.movement.period_starts.size
    release_admission(world.waiting, agenda, person)
    for ahead in range(1, periods):
        period = (movement.period + ahead) % periods
        start = agenda.now + (movement.period_starts[period] - agenda.now) % TICKS_PER_DAY
        fits = counted_size(world.waiting, person) <= world.waiting.limits[period]
        if fits and start <= agenda.window_end and has_entrance(movement, person, period):
            return wait_outside(world, person, DOORS_LINE)
    return turn_away(world, person, CLOSED)


@rare
def turn_away(world: World, person: Person, cause: int) -> int:
    agenda, waiting, group = world.agenda, world.waiting, world.movement.kinds[person.kind].group
    line = person.wait.line
    leave_line(waiting, agenda, person)
    if line != NONE and waiting.lines[line].purpose == FOR_TURN:
        call_to_gate(waiting, agenda, line)
    stop_queueing(waiting, person)
    release_claim(waiting, agenda, person)
    offer_all_rooms(world.movement, waiting, agenda)
    release_admission(waiting, agenda, person)
    count_turned_away(world.records, group, person.size * person.counted, cause)
    return finish(world, person)
