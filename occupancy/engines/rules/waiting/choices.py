"""Choices that look at the queues: a room among those of a stop, and a door."""

import math

from occupancy.chain.chain import DRAWN, FIRST_FREE, NEAREST, NONE, SHORTEST_QUEUE, UNLIMITED
from occupancy.engines.rules import draws
from occupancy.engines.rules.draws import hashed, here, uniform
from occupancy.engines.rules.movement.dwells import mean_crossing
from occupancy.engines.rules.movement.routes import aim_at, approach_by, first_lane_to
from occupancy.engines.rules.waiting.capacity import first_waiting_for
from occupancy.engines.rules.waiting.gates import present_wait
from occupancy.engines.rules.waiting.lines import goes_before, wake
from occupancy.engines.rules.waiting.queues import set_off_for
from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.laws import Laws
from occupancy.engines.state.movement import Movement
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import CHOOSE_DOOR, STAY
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.engines.state.waiting import Waiting
from occupancy.jit import rare, rule

# Added to the cost of a room that is shut or out of reach, so that any other comes first.
SHUT = 1e18


@rare
def _route_ticks(
    movement: Movement,
    waiting: Waiting,
    agenda: Agenda,
    laws: Laws,
    person: Person,
    came_by: int,
    lane: int,
    target: int,
) -> float:
    """The mean time to a room by this lane, and from there by the usual route. Those who avoid
    queues add the present waits."""
    total = 0.0
    while lane != NONE:
        total += mean_crossing(movement, laws, person, came_by, lane)
        takes, room = movement.lanes[lane].takes, movement.lanes[lane].end
        total += 0.0 if takes == NONE else laws.by_number[takes].mean * TICKS_PER_MINUTE
        avoids = movement.kinds[person.kind].avoids_queues
        total += present_wait(waiting, agenda, lane) if avoids else waiting.gates[lane].every / 2
        if room == target or room == movement.outside:
            return total if room == target else math.inf
        came_by, lane = lane, first_lane_to(movement, person, movement.lanes[lane].approach, target)
    return math.inf


@rare
def least_waiting_lane(
    movement: Movement,
    waiting: Waiting,
    agenda: Agenda,
    laws: Laws,
    person: Person,
    came_by: int,
    usual: int,
) -> int:
    """They keep to the usual door unless another is quicker by a whole tick."""
    best, places, target = usual, waiting.places[person.room], person.target
    least = _route_ticks(movement, waiting, agenda, laws, person, came_by, usual, target)
    for index in range(places.first_exit, places.end_of_exits):
        lane = waiting.exits[index]
        if lane != usual and movement.allowed[person.kind, movement.period, lane]:
            ticks = _route_ticks(movement, waiting, agenda, laws, person, came_by, lane, target)
            if ticks < least - 1:
                best, least = lane, ticks
    return best


@rare
def best_option(
    movement: Movement,
    waiting: Waiting,
    agenda: Agenda,
    laws: Laws,
    person: Person,
    came_by: int,
    how: int,
) -> int:
    """The option of the person's stop that costs least, with ties at random.

    For FIRST_FREE it is one that is free, or NONE.
    """
    stop, approach = movement.stops[person.visit.stop], approach_by(movement, person, came_by)
    best, least, best_tie, below = NONE, math.inf, 0.0, 0.0
    ties = here(person, draws.TIE)
    for index in range(stop.first_option, stop.first_option + stop.options):
        room, upto = movement.options[index].room, movement.options[index].upto
        tie = uniform(hashed(ties, 0, 0, index - stop.first_option))
        lane = first_lane_to(movement, person, approach, room)
        usable = _size(waiting, room) > 0 and (lane != NONE or room == person.room)
        if not usable:
            cost = SHUT
        elif how == DRAWN:
            # The room drawn before, if it is open; or else a race of exponentials, by weight.
            cost = 0.0 if room == person.target else -math.log(tie) / max(upto - below, 1e-12)
        elif how == NEAREST:
            ticks = _route_ticks(movement, waiting, agenda, laws, person, came_by, lane, room)
            cost = 0.0 if room == person.room else float(round(min(ticks, SHUT)))
        elif how == SHORTEST_QUEUE:
            queue = waiting.queues[room]
            others = queue.present - person.size * (room == person.room)
            cost = (others + queue.coming + queue.at_door) / _size(waiting, room)
        else:
            cost = 0.0 if _is_free(waiting, room, person) else SHUT
        better = (cost < least) | ((cost == least) & (tie < best_tie))
        best, least, best_tie = (index, cost, tie) if better else (best, least, best_tie)
        below = upto
    return NONE if how == FIRST_FREE and least == SHUT else best


@rule
def _size(waiting: Waiting, room: int) -> int:
    """Its open servers, or else its places."""
    servers, capacity = waiting.servers[room].count, waiting.places[room].capacity
    if servers != UNLIMITED:
        return servers * (capacity > 0)
    return 1 if capacity == UNLIMITED else capacity


@rule
def _is_free(waiting: Waiting, room: int, person: Person) -> bool:
    queue, servers, places = waiting.queues[room], waiting.servers[room], waiting.places[room]
    needs_place = person.size * (room != person.room)
    has_place = places.claimed + queue.coming + queue.at_door + needs_place <= places.capacity
    return has_place and servers.busy + queue.coming_parties < servers.count


@rule
def _blocks_the_way(waiting: Waiting, agenda: Agenda, room: int, person: Person) -> bool:
    """Whether someone who waits for a room may be holding the very place that frees it.

    They are then called to it, busy as it is, as otherwise nobody might ever move again.
    """
    queue, places = waiting.queues[room], waiting.places[room]
    if queue.coming or queue.at_door or _size(waiting, room) == 0:
        return False
    if first_waiting_for(waiting, agenda, person.room) == NONE:
        return False
    for index in range(places.first_exit, places.end_of_exits):
        if waiting.lines[waiting.gates[waiting.exits[index]].line].first != NONE:
            return True
    return False


@rule
def take_option(movement: Movement, waiting: Waiting, person: Person, option: int) -> None:
    aim_at(movement, person, option)
    person.visit.undecided = False
    set_off_for(waiting, person, person.target)


@rare
def offer_room(movement: Movement, waiting: Waiting, agenda: Agenda, room: int) -> None:
    """Call people from the first-free lines that a room serves, for as long as it is free."""
    queue = waiting.queues[room]
    while True:
        first = NONE
        for index in range(queue.first_offer, queue.end_of_offers):
            head = waiting.lines[waiting.offers[index]].first
            if head != NONE and (
                first == NONE or goes_before(agenda.people[head], agenda.people[first])
            ):
                first = head
        if first == NONE:
            return
        person = agenda.people[first]
        if not (_is_free(waiting, room, person) or _blocks_the_way(waiting, agenda, room, person)):
            return
        option = movement.stops[person.visit.stop].first_option
        while movement.options[option].room != room:
            option += 1
        take_option(movement, waiting, person, option)
        wake(waiting, agenda, person, STAY if room == person.room else CHOOSE_DOOR)


@rare
def offer_all_rooms(movement: Movement, waiting: Waiting, agenda: Agenda) -> None:
    for index in range(waiting.first_free_rooms.size):
        offer_room(movement, waiting, agenda, waiting.first_free_rooms[index])
