"""Scenario × protocol → chain."""

from dataclasses import replace
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from occupancy.chain import wandering
from occupancy.chain.arrivals import check_size, compile_arrivals
from occupancy.chain.building import Building
from occupancy.chain.chain import NONE, WALKED, Chain, Crowd, Kind
from occupancy.chain.hazards import compile_hazards, hazard_warnings
from occupancy.chain.reachability import check_journeys
from occupancy.chain.refusals import Refusals
from occupancy.chain.routing import Router
from occupancy.chain.sizes import check_starts, closing_warnings
from occupancy.chain.spaces import Spaces
from occupancy.chain.stops import StopTable, laws_by_room
from occupancy.chain.traffic import used_lanes
from occupancy.model.contagion import STANDING_BREATHING
from occupancy.model.laws import Law
from occupancy.model.operations import CLOSED
from occupancy.model.parties import size_chances
from occupancy.model.people import LIMIT, SCREENING, WALKING_SPEED, Group, node_at
from occupancy.model.setting import Setting
from occupancy.model.units import HOUR

NO_STOPS = np.zeros(0, np.int32)


def compile_chain(setting: Setting) -> Chain:
    """Raises InputError for whatever would trap people, or is needed and missing."""
    building = Building(setting)
    crossings = {
        name: _crossing(building, group)
        for name, group in setting.groups.items()
        if group.visit or group.paths
    }
    walked = np.zeros(building.outside, bool)
    for crossing in crossings.values():
        walked |= crossing == WALKED
    building.add_approaches(walked)
    stops, router = StopTable(building), Router(building)
    crowds, kinds = [], []
    # Whether they obey the protocol, and the share of people who do so.
    shares = {True: setting.compliance, False: 1 - setting.compliance}
    shares = {obeys: share for obeys, share in shares.items() if share > 0}
    for number, (name, group) in enumerate(setting.groups.items()):
        allowed = [building.open_lanes(name, obeys) for obeys in shares]
        # Kinds with the same doors share their routes, so that they can share a walk too.
        allowed = allowed[:1] if np.array_equal(allowed[0], allowed[-1]) else allowed
        first_stops, dwell, routes = _movement(
            building, group, crossings.get(name), allowed, stops, router
        )
        crowds.append(_crowd(building, name, first_stops, dwell))
        entrances = [router.entrances(group, lanes) for lanes in allowed]
        ways = cycle(zip(routes, entrances, allowed, strict=True))
        for (obeys, share), way in zip(shares.items(), ways, strict=False):
            mask = group.mask if obeys else setting.own_masks[name]
            asked = tuple(stop.mask for stop in group.visit or ())
            at_stops = asked if obeys else setting.own_stop_masks[name]
            at_stops = at_stops if any(at_stops) else ()
            kinds.append(Kind(number, share, mask, at_stops, *way))
    hazards, spaces = compile_hazards(building, crowds), Spaces(building)
    rooms = building.rooms()  # These add the last of the laws.
    chain = Chain(
        protocol=setting.name,
        place=setting.node.place,
        clock=setting.clock,
        room_names=tuple(setting.layout.rooms),
        door_names=tuple(setting.layout.doors),
        rooms=rooms,
        lanes=building.lanes,
        ways=building.ways.metres,
        approach_room=building.approach_room,
        air=spaces.airflow,
        periods=building.periods(),
        laws=tuple(building.laws),
        stops=stops.stops,
        options=stops.options,
        choices=router.table.finished(),
        groups=tuple(crowds),
        kinds=tuple(kinds),
        hazards=hazards,
        co2=setting.co2,
        queue=setting.queue,
        screening=setting.screening,
        warnings=(
            *spaces.warnings(),
            *hazard_warnings(building, hazards),
            *building.ways.warnings(walked, _always_closed(setting)),
            *_idle_speeds(setting, crowds),
        ),
    )
    check_starts(chain, setting)
    for kind in chain.kinds:
        refuse = Refusals(setting, chain.groups[kind.group].name)
        check_journeys(chain, kind, refuse)
        _check_lifts(chain, kind, refuse)
    return replace(chain, warnings=(*chain.warnings, *closing_warnings(chain)))


def _always_closed(setting: Setting) -> set[str]:
    states = setting.door_states.items()
    return {door for door, table in states if all(state.use == CLOSED for state in table.values)}


def _check_lifts(chain: Chain, kind: Kind, refuse: Refusals) -> None:
    carries = chain.lanes["carries"]
    if (small := (carries > 0) & (carries < chain.groups[kind.group].party)).any():
        for lane in np.flatnonzero(small & used_lanes(chain, kind)):
            refuse.party_above_lift(chain.door_names[lane // 2], int(carries[lane]))


def _crossing(building: Building, group: Group) -> NDArray[np.int32]:
    given = laws_by_room(building, group.crossing, node_at(group, "crossing"))
    given[(given == NONE) & building.ways.known] = WALKED
    return given


def _movement(
    building: Building,
    group: Group,
    crossing: NDArray[np.int32] | None,
    allowed: list[NDArray[np.bool_]],
    stops: StopTable,
    router: Router,
) -> tuple[NDArray[np.int32], NDArray[np.int32], list[NDArray[np.int32]]]:
    """The group's first stops, its dwell in each room, and the routes of each of its kinds."""
    _check_form(building.setting, group)
    if group.walk is not None:
        stays = laws_by_room(building, group.stay, node_at(group, "stay"))
        moves = [wandering.walk_weights(building, group, lanes) for lanes in allowed]
        return NO_STOPS, stays, [router.wandering(*weights) for weights in moves]
    if crossing is not None:
        first_stops, targets = stops.add(group)
        routes = [router.quickest(group, lanes, crossing, targets) for lanes in allowed]
        return first_stops, crossing, routes
    # Moves are tried as often as in the busiest period; in the others, some tries stay put.
    chances = [wandering.hop_chances(building, group, lanes) for lanes in allowed]
    totals = [wandering.room_totals(building, chance) for chance in chances]
    tries = np.max(totals, axis=(0, 1))
    routes = [router.wandering(c, tries - total) for c, total in zip(chances, totals, strict=True)]
    return NO_STOPS, wandering.geometric_dwell(building, tries), routes


def _check_form(setting: Setting, group: Group) -> None:
    if group.walk is not None or group.visit or group.paths:
        if group.leave is not None:
            node_at(group, "leave").fail('goes only with "hop".', "Remove it.")
    elif group.hop is None and group.leave is None:
        group.node.fail("has no way of moving.", 'Add "visit", "walk", "paths" or "hop".')
    elif setting.clock.step is None:
        node_at(group, "hop").fail(
            "moves by chances per step, but time is continuous.",
            'Add "step: 1 min" to the scenario, or use "walk".',
        )
    elif group.stay:
        node_at(group, "stay").fail(
            'does not go with "hop", whose chances set the stay.', "Remove it."
        )


def _crowd(
    building: Building, name: str, first_stops: NDArray[np.int32], dwell: NDArray[np.int32]
) -> Crowd:
    setting = building.setting
    group, air = setting.groups[name], setting.contagion.air
    usual_breathing = air.breathing if air else STANDING_BREATHING
    crowd = Crowd(
        name=name,
        arrivals=compile_arrivals(group, setting.clock),
        infectious=group.infectious,
        immune=group.immune,
        party=group.largest_party,
        party_chances=size_chances(group.party),
        breathing=(usual_breathing if group.breathing is None else group.breathing) / HOUR,
        speed=group.speed or WALKING_SPEED,
        quanta=_quanta(setting, name),
        days=group.days,
        first_stops=first_stops,
        dwell=dwell,
        priority=group.priority,
        exempt_limit=LIMIT in group.exempt,
        exempt_screening=SCREENING in group.exempt,
        start=building.start_of(group),
        avoids_queues=group.avoid_queues,
        stay_home=group.stay_home,
    )
    check_size(group, crowd, setting.clock)
    return crowd


def _quanta(setting: Setting, name: str) -> Law | None:
    group, air = setting.groups[name], setting.contagion.air
    if air is None:
        return None
    if not (group.quanta or air.quanta):
        air.node.fail(f'lacks "quanta" for the group "{name}".', "Add, say, quanta: 25/h.")
    return group.quanta or air.quanta


def _idle_speeds(setting: Setting, crowds: list[Crowd]) -> list[str]:
    return [
        f'The speed of "{crowd.name}" has no effect, as its "stay", "hop" or "crossing" sets its '
        'time in every room. Give it a "visit" with no "crossing", or remove "speed".'
        for crowd in crowds
        if setting.groups[crowd.name].speed and WALKED not in crowd.dwell
    ]
