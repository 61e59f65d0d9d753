"""A scenario under one protocol, with every override applied."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from occupancy.errors import suggest
from occupancy.model import operations
from occupancy.model.contagion import CarbonDioxide, Contagion, Mask, read_contagion, read_mask
from occupancy.model.layout import (
    AIR_KEYS,
    OUTSIDE,
    SIZE_KEYS,
    Door,
    Layout,
    Room,
    by_room,
    door_in_full,
    read_door,
    read_room,
)
from occupancy.model.merging import merged, merged_group
from occupancy.model.movement import read_stop
from occupancy.model.node import Node
from occupancy.model.operations import DoorState, Queue, Screening
from occupancy.model.people import Group
from occupancy.model.readers import keys_of, record
from occupancy.model.timetable import Clock, Timetable, is_timetable
from occupancy.model.units import share
from occupancy.model.ventilation import System, read_system

USE = "use"
MAX_GROUPS = 1000
DOOR_CHANGES = tuple(name for name in keys_of(Door) if name not in ("between", "one_way"))
read_group = record(Group)
Layer = Mapping[str, Node]


@dataclass(frozen=True)
class Setting:
    """`own_masks` are what each group wears when it ignores the protocol's mask rule, and
    `own_stop_masks` what it then wears at each stop, if that is something else.

    `assumed` holds, by room, the keys that `assume` filled in, with their values as written.
    """

    name: str
    node: Node
    clock: Clock
    layout: Layout
    door_states: Mapping[str, Timetable[DoorState]]
    groups: Mapping[str, Group]
    own_masks: Mapping[str, Mask]
    own_stop_masks: Mapping[str, tuple[Mask | None, ...]]
    contagion: Contagion
    co2: CarbonDioxide
    limit: Timetable[int | None]
    queue: Queue
    screening: Screening | None
    compliance: float
    assumed: Mapping[str, Mapping[str, Any]]
    layers: tuple[Layer, Layer]  # the keys of the scenario and of the protocol, as written


def resolve(
    name: str,
    node: Node,
    layers: tuple[Layer, Layer],
    layout: Layout,
    clock: Clock,
    co2: CarbonDioxide,
) -> Setting:
    """Lay a protocol over its scenario. `layers` holds the keys of each, in that order."""

    def given(key: str) -> list[Node]:
        nodes = [layer[key] for layer in layers if key in layer]
        return [] if nodes and nodes[-1].value is None else nodes

    def combined(key: str) -> Node:
        return reduce(merged, given(key)) if given(key) else node.holding(None)

    doors, states = _doors(layout, given("doors"))
    rooms = _rooms(layout, given("rooms"))
    assumed = _assumed(layout, layers[0], rooms)
    rooms |= {room: _filled(rooms[room], keys) for room, keys in assumed.items()}
    systems = _systems(layout, given("systems"), rooms)
    groups, usual = _groups(layers, node)
    limit, screening, compliance = given("limit"), given("screening"), given("compliance")
    return Setting(
        name=name,
        node=node,
        clock=clock,
        layout=replace(layout, rooms=rooms, doors=doors, systems=systems),
        door_states=states,
        groups=groups,
        own_masks={
            name: read_mask(own["mask"]) if "mask" in own else Mask() for name, own in usual.items()
        },
        own_stop_masks={name: _own_stop_masks(groups[name], own) for name, own in usual.items()},
        contagion=read_contagion(combined("contagion")),
        co2=co2,
        limit=operations.limit_timetable(limit[-1]) if limit else Timetable.always(None),
        queue=operations.read_queue(combined("queue")),
        screening=operations.read_screening(combined("screening")) if screening else None,
        compliance=share(compliance[-1]) if compliance else 1.0,
        layers=layers,
        assumed={room: node.holding(keys).plain() for room, keys in assumed.items()},
    )


def _rooms(layout: Layout, layers: list[Node]) -> dict[str, Room]:
    changed: dict[str, Node] = {}
    for layer in layers:
        for name, change in by_room(layout, layer.mapping(), layer):
            if change.value is None:
                change.fail("is empty.", "Say what changes; to shut a room, close its doors.")
            under = changed.get(name, layout.rooms[name].node)
            under, change = _with_keys(under, Room), _with_keys(change, Room)
            for key in change.value.keys() & {
                *AIR_KEYS,
                *SIZE_KEYS,
            }:  # A clock table is replaced whole.
                under.value.pop(key, None)
            changed[name] = merged(under, change)
    return {**layout.rooms, **{name: read_room(node) for name, node in changed.items()}}


def _assumed(layout: Layout, top: Layer, rooms: Mapping[str, Room]) -> dict[str, dict[str, Node]]:
    """By room, the keys of `assume` that nothing else gives."""
    if "assume" not in top:
        return {}
    read_room(top["assume"])
    offered = dict(_with_keys(top["assume"], Room).entries())
    # An air handler is the ventilation of its space. One that a protocol adds comes on top.
    usual = _rooms(layout, [top["rooms"]] if "rooms" in top else [])
    supplied = {room.space or (name,) for name, room in usual.items() if room.supply}
    assumed = {}
    for name, room in rooms.items():
        given = {key for key, _ in _with_keys(room.node, Room).entries()}
        if room.area is not None:
            given.add("area")
        if (room.space or (name,)) in supplied:
            given.add("air_changes")
        if missing := {key: value for key, value in offered.items() if key not in given}:
            assumed[name] = missing
    return assumed


def _filled(room: Room, keys: Mapping[str, Node]) -> Room:
    return read_room(room.node.holding({**room.node.keyed(keys_of(Room)), **keys}))


def _systems(layout: Layout, layers: list[Node], rooms: Mapping[str, Room]) -> dict[str, System]:
    nodes = {name: system.node for name, system in layout.systems.items()}
    used = {room.system for room in rooms.values()}
    for layer in layers:
        for name, change in layer.mapping().items():
            if name not in nodes and name not in used:
                change.fail(f'names "{name}", which is not a system.', suggest(name, nodes))
            if change.value is None:
                change.fail("is empty.", "Say what changes; to stop it, give its rooms supply: 0.")
            under = _with_keys(nodes[name], System) if name in nodes else None
            nodes[name] = merged(under, _with_keys(change, System))
    for name, room in rooms.items():
        _check_served(name, room, nodes)
    return {name: read_system(node) for name, node in nodes.items()}


def _check_served(name: str, room: Room, systems: Mapping[str, Node]) -> None:
    if room.system is None:
        if room.supply:
            room.node.fail(
                f'gives "{name}" a "supply", but no "system" that it comes from.',
                'Name its air handler or, if it is all outdoor air, write it as "air_changes".',
            )
    elif room.system not in systems:
        room.node.keyed(keys_of(Room))["system"].fail(
            f'names "{room.system}", which is not a system.',
            suggest(room.system, systems)
            if systems
            else f"Add it to the layout, as systems: {{{room.system}: {{outdoor: 25%}}}}.",
        )
    elif room.supply is None:
        room.node.fail(
            f'puts "{name}" on the system "{room.system}", but gives it no "supply".',
            "Add, say, supply: 300 m3/h.",
        )


def _with_keys(node: Node, kind: type) -> Node:
    return node.holding(node.keyed(keys_of(kind)))


def _doors(
    layout: Layout, layers: list[Node]
) -> tuple[dict[str, Door], dict[str, Timetable[DoorState]]]:
    doors = dict(layout.doors)
    states = {
        name: Timetable.always(_one_way(door)) for name, door in doors.items() if door.one_way
    }
    for layer in layers:
        for name, node in layer.mapping().items():
            if name not in doors:
                node.fail(f'names "{name}", which is not a door.', suggest(name, doors))
            changes = _door_changes(node)
            if (use := changes.pop(USE, None)) is not None:
                states[name] = _door_state(use, doors[name])
            if changes:
                under = _with_keys(door_in_full(doors[name].node), Door)
                if "width" in changes and "flow" not in changes:
                    under.value.pop("flow", None)
                doors[name] = read_door(merged(under, node.holding(changes)))
    return doors, states


def _one_way(door: Door) -> DoorState:
    start = door.between[0]
    if door.is_outer:
        return DoorState(operations.IN if start == OUTSIDE else operations.OUT)
    return DoorState(operations.ONE_WAY, start)


def _door_changes(node: Node) -> dict[str, Node]:
    if not node.is_mapping or is_timetable(node):
        return {USE: node}
    changes = node.keyed((USE, operations.ONE_WAY, *DOOR_CHANGES))
    if operations.ONE_WAY in changes:
        if USE in changes:
            node.fail('has both "use" and "from".', "Write it as use: {from: ROOM}.")
        changes[USE] = node.holding({operations.ONE_WAY: changes.pop(operations.ONE_WAY)})
    return changes


def _door_state(node: Node, door: Door) -> Timetable[DoorState]:
    if node.value is None:
        return Timetable.always(DoorState())
    table = operations.door_timetable(node)
    one, other = door.between
    for state in table.values:
        if state.use in (operations.IN, operations.OUT) and not door.is_outer:
            node.fail(
                f'is "{state.use}", which only an outer door can be.',
                f"For one way, write {{from: {one}}} or {{from: {other}}}.",
            )
        if state.use == operations.ONE_WAY and state.start not in door.between:
            node.fail(
                f'is one-way from "{state.start}", but it joins "{one}" and "{other}".',
                "Name one of those.",
            )
    return table


def _groups(layers: tuple[Layer, Layer], node: Node) -> tuple[dict[str, Group], dict[str, Layer]]:
    """The groups, and the keys of each before the protocol changes them."""
    nothing = node.holding(None)
    everyone = [layer.get("everyone", nothing) for layer in layers]
    own, changed = (layer.get("people", nothing).mapping() for layer in layers)
    if len(own | changed) > MAX_GROUPS:
        node.fail(f"has more than {MAX_GROUPS:,} groups.", "Join those that behave alike.")
    groups, usual = {}, {}
    for name, where in (own | changed).items():
        if name in changed and changed[name].value is None and name in own:
            continue
        before = [everyone[0], own.get(name, nothing)]
        after = [everyone[1], changed.get(name, nothing)]
        group = merged_group(before + after, own.get(name, where))
        if "arrivals" not in group.value and (others := [key for key in own if key != name]):
            where.fail(
                'lacks "arrivals".', f"Add them if it is a new group. {suggest(name, others)}"
            )
        groups[name] = read_group(group)
        usual[name] = merged_group(before, where).value
    if not groups:
        node.fail("has no people.", 'Add a group under "people".')
    return groups, usual


def _own_stop_masks(group: Group, usual: Layer) -> tuple[Mask | None, ...]:
    """A protocol replaces a visit whole, so its stops are known by their rooms, in order."""
    visit = usual.get("visit")
    nodes = [] if visit is None else visit.value if visit.is_list else [visit]
    if not any(node.has("mask") for node in nodes):
        return ()
    masks: dict[tuple[str, ...], list[Mask | None]] = {}
    for stop in map(read_stop, nodes):
        masks.setdefault(stop.room, []).append(stop.mask)
    turns = {room: iter(worn) for room, worn in masks.items()}
    return tuple(next(turns.get(stop.room, iter(())), None) for stop in group.visit or ())
