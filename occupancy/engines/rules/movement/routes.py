"""Where next: the next stop, and the next door on the way to it."""

from occupancy.chain.chain import NEAREST, NONE, WALKED
from occupancy.engines.rules import draws
from occupancy.engines.rules.draws import here, once, uniform
from occupancy.engines.state.movement import Movement
from occupancy.engines.state.person import Person
from occupancy.jit import rare, rule
from occupancy.jit.processor import prefetch, prefetch_item


@rule
def _route_row(movement: Movement, person: Person, approach: int) -> int:
    if movement.timed:
        return movement.routes[person.kind, movement.period, person.target] + approach
    return person.route + approach


@rule
def approach_by(movement: Movement, person: Person, came_by: int) -> int:
    """It is the room itself, unless their place in it matters."""
    walked = came_by >= 0 and movement.dwell[person.kind, person.room] == WALKED
    return movement.lanes[came_by].approach if walked else person.room


@rule
def present_place(movement: Movement, person: Person) -> int:
    """For someone who has begun their time in a room: `visit.came_by`, unless that is stale."""
    came_by = person.visit.came_by
    return came_by if came_by != NONE and movement.lanes[came_by].end == person.room else NONE


@rule
def present_approach(movement: Movement, person: Person) -> int:
    return approach_by(movement, person, present_place(movement, person))


@rule
def first_lane_to(movement: Movement, person: Person, approach: int, target: int) -> int:
    """The first lane of a quickest route, or NONE."""
    row = movement.routes[person.kind, movement.period, target] + approach
    first = movement.first_choice[row]
    return movement.choice_lane[first] if first < movement.first_choice[row + 1] else NONE


@rare
def routes_part(movement: Movement, person: Person, approach: int) -> bool:
    """Whether the next door of someone undecided is off the route to any room of their stop."""
    stop, lane = movement.stops[person.visit.stop], next_lane(movement, person, approach)
    for index in range(stop.first_option, stop.first_option + stop.options):
        room = movement.options[index].room
        row = movement.routes[person.kind, movement.period, room] + approach
        if room == person.room or lane_chance(movement, row, lane) == 0:
            return True
    return stop.choose == NEAREST


@rule
def is_at_option(movement: Movement, person: Person) -> bool:
    """Whether someone undecided is in one of the rooms of their stop."""
    stop, found = movement.stops[person.visit.stop], False
    for index in range(stop.first_option, stop.first_option + stop.options):
        found |= movement.options[index].room == person.room
    return found


@rule
def entrance_row(movement: Movement, person: Person, period: int) -> int:
    row = movement.entrances[person.kind, period]
    if row != NONE:
        return row
    return movement.routes[person.kind, period, person.target] + movement.outside


@rare
def current_row(movement: Movement, person: Person) -> int:
    if person.inside:
        return _route_row(movement, person, present_approach(movement, person))
    return entrance_row(movement, person, movement.period)


@rule
def _choose(movement: Movement, first: int, end: int, chance: float) -> int:
    """One of a row's lanes. The first guess is right when their chances are equal."""
    index = first + int(chance * (end - first))
    if not movement.even:
        while chance >= movement.choice_upto[index]:
            index += 1
        while (index > first) & (chance < movement.choice_upto[max(index - 1, first)]):
            index -= 1
    return movement.choice_lane[index]


@rule
def next_lane(movement: Movement, person: Person, approach: int) -> int:
    row = _route_row(movement, person, approach)
    first, end = movement.first_choice[row], movement.first_choice[row + 1]
    if end - first > 1:
        return _choose(movement, first, end, uniform(here(person, draws.DOOR)))
    return NONE if first == end else movement.choice_lane[first]


@rule
def fetch_choices(movement: Movement, soon: Person, later: Person) -> None:
    """Start to fetch what two people will choose from, beyond their doors. It takes two steps."""
    prefetch_item(movement.first_choice, _row_beyond(movement, later))
    first = movement.first_choice[_row_beyond(movement, soon)]
    prefetch_item(movement.choice_lane, first)
    prefetch_item(movement.choice_upto, first)


@rule
def _row_beyond(movement: Movement, person: Person) -> int:
    """Or any row, if they have no door to another room."""
    if person.lane < 0 or movement.lanes[person.lane].end == movement.outside:
        return 0
    lane = movement.lanes[person.lane]
    walked = movement.dwell[person.kind, lane.end] == WALKED
    return person.route + (lane.approach if walked else lane.end)


@rule
def entrance_lane(movement: Movement, person: Person) -> int:
    row, lane = entrance_row(movement, person, movement.period), person.visit.first_lane
    if lane != NONE and lane_chance(movement, row, lane) > 0:
        return lane
    first, end = movement.first_choice[row], movement.first_choice[row + 1]
    return NONE if first == end else _choose(movement, first, end, once(person.key, draws.ENTRANCE))


@rule
def has_entrance(movement: Movement, person: Person, period: int) -> bool:
    row = entrance_row(movement, person, period)
    return movement.first_choice[row + 1] > movement.first_choice[row]


@rare
def lane_chance(movement: Movement, row: int, lane: int) -> float:
    below = 0.0
    for index in range(movement.first_choice[row], movement.first_choice[row + 1]):
        if movement.choice_lane[index] == lane:
            return movement.choice_upto[index] - below
        below = movement.choice_upto[index]
    return 0.0


@rare
def plan_visit(movement: Movement, person: Person) -> None:
    kind, first = movement.kinds[person.kind], NONE
    if kind.first_stops:
        path = int(once(person.key, draws.PATH) * kind.first_stops)
        first = movement.first_stops[kind.first_stop + path]
        prefetch(movement.stops[first], 1)
    _head_for(movement, person, first)


@rule
def repeat_or_go_on(movement: Movement, person: Person) -> None:
    """Make the stop again, or head for the next."""
    stop = movement.stops[person.visit.stop]
    if stop.again > 0 and uniform(here(person, draws.AGAIN)) < stop.again:
        person.repeat += 1
    else:
        go_on(movement, person)


@rule
def go_on(movement: Movement, person: Person) -> None:
    _head_for(movement, person, movement.stops[person.visit.stop].next)


@rule
def aim_at(movement: Movement, person: Person, option: int) -> None:
    _set_target(movement, person, movement.options[option].room)
    person.visit.stay = movement.options[option].stay


@rule
def _set_target(movement: Movement, person: Person, target: int) -> None:
    person.target, person.route = target, movement.routes[person.kind, 0, target]


@rule
def _option(movement: Movement, first: int, options: int, chance: float) -> int:
    index = first + int(chance * options)
    while chance >= movement.options[index].upto:
        index += 1
    while index > first and chance < movement.options[index - 1].upto:
        index -= 1
    return index


@rare
def _head_for(movement: Movement, person: Person, number: int) -> None:
    """Aim at the first stop from `number` on that the person makes, or else at the way out."""
    person.repeat, person.at_stop, person.visit.undecided = 0, False, False
    while number != NONE:
        stop = movement.stops[number]
        person.stop_number = stop.number
        if stop.chance == 1 or uniform(here(person, draws.MAKE_STOP)) < stop.chance:
            option = stop.first_option
            if stop.options > 1:
                option = _option(
                    movement, option, stop.options, uniform(here(person, draws.OPTION))
                )
            # Recorded paths are too many to stay in the cache.
            prefetch(stop, 2)
            prefetch(movement.options[option], 1)
            aim_at(movement, person, option)
            person.visit.stop, person.visit.undecided = number, movement.late[number]
            return
        number = stop.next
    person.visit.stop, person.stop_number = NONE, 0
    _set_target(movement, person, movement.outside)
