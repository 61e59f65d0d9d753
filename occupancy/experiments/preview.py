"""What can be said of a scenario before it is run: its warnings, routes, air and arrivals."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from occupancy.chain.cautions import warnings_of
from occupancy.chain.chain import NONE, Chain, Kind
from occupancy.chain.compiler import compile_chain
from occupancy.experiments.run.unsure.inputs import inputs_of
from occupancy.model.layout import AIR_KEYS, Room
from occupancy.model.scenario import Scenario, setting_of
from occupancy.model.setting import Setting
from occupancy.model.timetable import Timetable
from occupancy.model.units import HOUR, clock_text


def preview(scenario: Scenario, with_unsure: bool = False) -> dict[str, Any]:
    """Raises what a run would raise first. `with_unsure` tries the ranges too, which is slow."""
    settings = [setting_of(scenario, name) for name in scenario.protocols]
    chains = list(map(compile_chain, settings))
    warnings = [*warnings_of(scenario, chains), *(w for chain in chains for w in chain.warnings)]
    if with_unsure:
        warnings += inputs_of(scenario)[1]
    return {
        "warnings": list(dict.fromkeys(warnings)),
        "air": _air(settings[0]),
        "rates": _rates(settings[0]),
        "routes": {chain.protocol: _routes(chain) for chain in chains},
    }


def _air(setting: Setting) -> dict[str, Any]:
    """By room, its space's air changes an hour at the opening, without the air through doors."""
    spaces = defaultdict(list)
    for name, room in setting.layout.rooms.items():
        spaces[room.space or (name,)].append(name)
    air: dict[str, Any] = {}
    for names in spaces.values():
        rooms = [setting.layout.rooms[name] for name in names]
        flows = np.array([_flows(room, setting) for room in rooms]) * HOUR
        outdoor, cleaned = np.average(flows, 0, [room.volume or 1.0 for room in rooms]).tolist()
        is_given = any(room.air_changes is not None or room.supply for room in rooms)
        given = (getattr(room, key) for room in rooms for key in AIR_KEYS)
        shared = {
            "outdoor": outdoor if is_given else None,
            "cleaned": cleaned,
            "varies": any(isinstance(flow, Timetable) for flow in given),
            "assumed": any("air_changes" in setting.assumed.get(name, ()) for name in names),
            "zones": len(names),
        }
        air |= dict.fromkeys(names, shared)
    return air


def _flows(room: Room, setting: Setting) -> tuple[float, float]:
    """Outdoor air and cleaned air, in the room's volumes a minute."""

    def at_opening(given: object) -> float:
        value = given.at(setting.clock.opens) if isinstance(given, Timetable) else given
        return value if isinstance(value, float) else 0.0

    outdoor, cleaned, supply = map(at_opening, (room.air_changes, room.filtration, room.supply))
    if room.system is None:
        return outdoor, cleaned
    system = setting.layout.systems[room.system]
    return outdoor + supply * system.outdoor, cleaned + supply * (
        1 - system.outdoor
    ) * system.filter


def _rates(setting: Setting) -> dict[str, list[tuple[str, float]]]:
    """For the groups that come at a rate: each clock time, and the arrivals an hour from then."""
    return {
        name: [(clock_text(time), rate * HOUR) for time, rate in group.arrivals.entries]
        for name, group in setting.groups.items()
        if isinstance(group.arrivals, Timetable)
    }


def _routes(chain: Chain) -> dict[str, list[dict[str, Any]]]:
    routes: dict[str, list[dict[str, Any]]] = {}
    for kind in chain.kinds:  # Those who obey the protocol come first.
        group = chain.groups[kind.group]
        if not group.walks and group.name not in routes:
            routes[group.name] = list(_likeliest_route(chain, kind))
    return routes


def _likeliest_route(chain: Chain, kind: Kind) -> Iterator[dict[str, Any]]:
    """The doors and stops of someone who makes every stop, with the doors as at the opening."""
    group = chain.groups[kind.group]
    row, at = int(kind.entrances[0]), chain.outside if group.start == NONE else group.start
    for target, number in (*_stops(chain, int(group.first_stops[0])), (chain.outside, 0)):
        while chain.approach_room[at] != target:
            lanes, chances = chain.choices.row(kind.routes[0, target] + at if row == NONE else row)
            if not lanes.size:
                return
            lane, row = lanes[np.argmax(chances)], NONE
            at = chain.lanes["approach"][lane]
            yield {"door": chain.door_names[lane // 2]}
        if number:
            at = target
            yield {"room": chain.room_names[target], "stop": number}


def _stops(chain: Chain, stop: int) -> Iterator[tuple[int, int]]:
    """The likeliest room of each stop from this one on, with the stop's number."""
    while stop != NONE:
        this = chain.stops[stop]
        options = chain.options[this["first_option"] :][: this["options"]]
        yield (
            int(options["room"][np.diff(options["upto"], prepend=0).argmax()]),
            int(this["number"]),
        )
        stop = this["next"]
