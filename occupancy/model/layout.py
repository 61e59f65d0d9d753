"""The building: rooms, and the doors between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from occupancy.errors import Place, suggest
from occupancy.model.contagion import Talk
from occupancy.model.laws import RESERVED_LAW_NAMES, Law, duration_law
from occupancy.model.node import Node
from occupancy.model.readers import (
    METRES,
    SMALLEST_SIZE,
    Reader,
    any_of,
    flag,
    key,
    keys_of,
    length,
    list_of,
    mapping_of,
    number,
    origin,
    reader,
    record,
    text,
    whole,
)
from occupancy.model.timetable import Timetable, by_clock, is_timetable
from occupancy.model.units import rate, time_between
from occupancy.model.ventilation import (
    System,
    Ventilation,
    in_changes,
    read_door_air,
    read_system,
    read_ventilation,
)

if TYPE_CHECKING:
    import networkx

FORMAT = 1
OUTSIDE = "outside"
EVERY_ROOM = "default"
TAG = "tag:"
RESERVED = (OUTSIDE, EVERY_ROOM, *RESERVED_LAW_NAMES)
MAX_ROOMS = 100_000
MAX_CORNERS = 5_000
# The hydraulic model of the SFPE Handbook of Fire Protection Engineering.
FLOW_PER_METRE = 1.3 * 60
UNUSED_WIDTH = 0.3
USUAL_WIDTH = 0.9
AIR_KEYS = ("air_changes", "filtration", "supply")
SIZE_KEYS = ("capacity", "servers")

Point = tuple[float, float]
coordinate = number(METRES, signed=True)


@reader({"const": FORMAT})
def known_format(node: Node) -> int:
    if whole(1)(node) != FORMAT:
        node.fail(
            f"is {node.value}, and this version reads format {FORMAT}.",
            "Install a newer version of Occupancy.",
        )
    return FORMAT


@reader({"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2})
def point(node: Node) -> Point:
    if len(node.sequence()) != 2:
        node.fail("is not a point.", "Write it as [x, y], in metres.")
    return coordinate(node.value[0]), coordinate(node.value[1])


@reader({"type": "array", "items": point.schema, "minItems": 3})
def outline(node: Node) -> tuple[Point, ...]:
    # Checking that no two edges cross can take time that grows with the square of their number.
    if len(node.sequence()) > MAX_CORNERS:
        node.fail(f"has more than {MAX_CORNERS:,} corners.", "Simplify the outline.")
    corners = tuple(map(point, node.sequence()))
    if len(set(corners)) < 3:
        node.fail("has fewer than three corners.", "List the corners as [[x, y], [x, y], ...].")
    problem, area = _measured(corners)
    if problem != "Valid Geometry":
        node.fail(f"is not a simple outline ({problem}).", "List the corners in order around it.")
    if area < SMALLEST_SIZE:
        node.fail("encloses next to no area.", "Give the corners in metres.")
    return corners


@lru_cache(maxsize=4096)  # A room is read again under each protocol that changes it.
def _measured(corners: tuple[Point, ...]) -> tuple[str, float]:
    """What shapely finds wrong with an outline, and its area."""
    import shapely

    shape = shapely.Polygon(corners)
    return shapely.is_valid_reason(shape), shape.area


@reader({"type": "array", "items": text.schema, "minItems": 2, "maxItems": 2})
def two_places(node: Node) -> tuple[str, str]:
    names = tuple(map(text, node.sequence()))
    if len(names) != 2 or names[0] == names[1]:
        node.fail("must join two different places.", f"Write [ROOM, ROOM] or [{OUTSIDE}, ROOM].")
    return names[0], names[1]


Size = int | Timetable[int]
_sizes_by_clock = by_clock(whole())


@reader(_sizes_by_clock.schema)
def read_size(node: Node) -> Size:
    """A number of places or servers, which by the clock may be 0 at times."""
    table = _sizes_by_clock(node)
    if not any(table.values):
        node.fail(
            "is always 0, so the room never opens and people would wait for ever.",
            "Give 1 or more for some of the day, or take the room out of the stops.",
        )
    return table if is_timetable(node) else table.values[0]


def highest(size: Size | None) -> int | None:
    return max(size.values) if isinstance(size, Timetable) else size


@dataclass(frozen=True)
class RoomQueue:
    max: int | None = key(whole(), "The most people who wait; others go on.", None)
    patience: Law | None = key(duration_law, "How long they wait before going on.", None)


@dataclass(frozen=True)
class Lift:
    carries: int = key(whole(1), "The most people in one trip.")
    every: float = key(time_between, "The time between departures from each side.")


@dataclass(frozen=True)
class Room:
    label: str | None = key(text, "The name shown in reports.", None)
    tags: tuple[str, ...] = key(list_of(text), "Sets that it belongs to, named as tag:NAME.", ())
    area: float | None = key(number("m2|m²", zero=False), "Floor area in m².", None)
    polygon: tuple[Point, ...] | None = key(outline, "Corners in metres; gives the area.", None)
    height: float = key(length, "Ceiling height in metres.", 3.0)
    level: float = key(number(signed=True), "The storey.", 0.0)
    air_changes: Ventilation | None = key(read_ventilation, "Outdoor air: 2/h, or a flow.", None)
    filtration: Ventilation = key(read_ventilation, "Air cleaned of virus but not of CO₂.", 0.0)
    capacity: Size | None = key(read_size, "The most people in the room.", None)
    servers: Size | None = key(read_size, "How many can spend their stay at once.", None)
    space: str | None = key(text, "Zones that name the same space share one air.", None)
    system: str | None = key(text, "The air handler that serves it.", None)
    supply: Ventilation | None = key(read_ventilation, "Air from its system: 300 m3/h.", None)
    talk: Talk | None = key(record(Talk), "Time spent face to face, for near.", None)
    queue: RoomQueue | None = key(record(RoomQueue), "The line for its servers or places.", None)
    node: Node = origin()

    @property
    def volume(self) -> float | None:
        return None if self.area is None else self.area * self.height


@dataclass(frozen=True)
class Door:
    between: tuple[str, str] = key(two_places, "The two rooms, or outside and a room.")
    at: Point | None = key(point, "Its position in metres.", None)
    width: float | None = key(length, "Width in metres; limits the flow.", None)
    flow: float | None = key(rate, "The most people that pass, such as 20/min.", None)
    takes: Law | None = key(duration_law, "Time to use it, for stairs and lifts.", None)
    only: tuple[str, ...] | None = key(list_of(text), "The groups that may use it.", None)
    inferred: bool = key(flag, "Marks a door that an imported plan did not show.", False)
    air: float | str | None = key(read_door_air, "open, or the flow of air each way.", None)
    lift: Lift | None = key(record(Lift), "Makes it a lift, which carries batches.", None)
    one_way: bool = key(flag, "Unless given a state, it leads from its first place only.", False)
    node: Node = origin()

    @property
    def is_outer(self) -> bool:
        return OUTSIDE in self.between

    @property
    def people_per_minute(self) -> float | None:
        if self.lift:
            return None
        if self.flow is None and self.width is not None:
            return FLOW_PER_METRE * (self.width - UNUSED_WIDTH)
        return self.flow


_room_record, _door_record = record(Room), record(Door)


@reader(_room_record.schema)
def read_room(node: Node) -> Room:
    room = _room_record(node)
    if room.area is None and room.polygon:
        room = replace(room, area=_measured(room.polygon)[1])
    for name in AIR_KEYS:
        if room.volume and not isinstance(given := getattr(room, name), float | None):
            converted: dict[str, Any] = {name: in_changes(given, room.volume)}
            room = replace(room, **converted)
    return room


def door_in_full(node: Node) -> Node:
    return node.holding({"between": node}) if node.is_list else node


@reader(any_of(two_places, _door_record))
def read_door(node: Node) -> Door:
    door = _door_record(door_in_full(node))
    if door.people_per_minute is not None and door.people_per_minute < 1e-6:
        node.fail(
            "lets nobody through.",
            f"Give it a width above {UNUSED_WIDTH} m, or a flow above 0.",
        )
    return door


def _named(read: Reader[Any]) -> Reader[dict[str, Any]]:
    def read_all(node: Node) -> dict[str, Any]:
        if len(node.mapping()) > 5 * MAX_ROOMS:
            node.fail(f"has more than {5 * MAX_ROOMS:,} entries.", "Model a part of the site.")
        return {name: read(item) for name, item in node.mapping().items()}

    return Reader(read_all, {"type": "object", "additionalProperties": read.schema})


@dataclass(frozen=True)
class Layout:
    """A building. Get one from `load_layout`, a scenario's `layout`, or `Layout.from_graph`."""

    rooms: Mapping[str, Room] = key(_named(read_room), "The rooms, by name.")
    doors: Mapping[str, Door] = key(_named(read_door), "The doors, by name.")
    name: str = key(text, "The building's name.", "Building")
    format: int = field(default=FORMAT, metadata={"reader": known_format, "meaning": "Always 1."})
    systems: Mapping[str, System] = field(
        default_factory=dict,
        metadata={"reader": mapping_of(read_system), "meaning": "The air handlers, by name."},
    )
    node: Node = origin()

    @staticmethod
    def from_graph(graph: "networkx.Graph") -> "Layout":
        """Nodes are rooms and `outside`; edges are doors. Attributes are the keys of a file.

        In a directed graph, an edge with none back is a one-way door.
        """
        from occupancy.model.graphs import layout_data

        data = layout_data(graph, OUTSIDE, keys_of(Room), keys_of(Door))
        return read_layout(Node.of(data, Place("the graph")))

    def to_graph(self) -> "networkx.MultiGraph":
        """Edges are keyed by the door's name, and polygons are shapely's."""
        import networkx
        import shapely

        graph = networkx.MultiGraph(name=self.name)
        if self.systems:
            graph.graph["systems"] = {name: air.node.plain() for name, air in self.systems.items()}
        graph.add_node(OUTSIDE)
        for name, room in self.rooms.items():
            derived = {"area": room.area, "polygon": room.polygon and shapely.Polygon(room.polygon)}
            known = {key: value for key, value in derived.items() if value is not None}
            graph.add_node(name, **_attributes(room.node) | known)
        for name, door in self.doors.items():
            graph.add_edge(*door.between, key=name, **_attributes(door_in_full(door.node)))
        return graph

    def to_dict(self) -> dict[str, Any]:
        """The layout as a file would hold it."""
        return self.node.plain()

    def __repr__(self) -> str:
        return f"<Layout {self.name!r}: {len(self.rooms)} rooms, {len(self.doors)} doors>"


def _attributes(node: Node) -> dict[str, Any]:
    return {key.lower(): value for key, value in (node.plain() or {}).items()}


def find_rooms(layout: Layout, name: str, node: Node) -> list[str]:
    """The rooms that a name or a tag:NAME stands for."""
    if name in layout.rooms:
        return [name]
    tag = name.removeprefix(TAG).strip()
    if name.startswith(TAG):
        if tagged := [room for room, details in layout.rooms.items() if tag in details.tags]:
            return tagged
        tags = {TAG + tag for room in layout.rooms.values() for tag in room.tags}
        node.fail(f'names "{name}", but no room has that tag.', suggest(name, sorted(tags)))
    return node.fail(f'names "{name}", which is not a room.', suggest(name, layout.rooms))


def by_room(layout: Layout, given: Mapping[str, Any], node: Node) -> list[tuple[str, Any]]:
    """(room, value) for a mapping by default, tag and name, the most specific last."""

    def precedence(name: str) -> int:
        return 0 if name == EVERY_ROOM else 2 if name in layout.rooms else 1

    return [
        (room, given[name])
        for name in sorted(given, key=precedence)
        for room in (
            layout.rooms
            if name == EVERY_ROOM
            else find_rooms(layout, name, node.value[name] if node.is_mapping else node)
        )
    ]


_layout_record = record(Layout)


@reader(_layout_record.schema)
def read_layout(node: Node) -> Layout:
    check_format(node)
    layout = _layout_record(node)
    if not 1 <= len(layout.rooms) <= MAX_ROOMS:
        node.fail(f"has {len(layout.rooms):,} rooms.", f"Give it from 1 to {MAX_ROOMS:,}.")
    for name, room in layout.rooms.items():
        if name.lower() in RESERVED or name.startswith(TAG) or not name:
            room.node.fail("has a reserved name.", "Give the room another name.")
    for door in layout.doors.values():
        for name in door.between:
            if name != OUTSIDE and name not in layout.rooms:
                door.node.fail(
                    f'leads to "{name}", which is not a room.',
                    suggest(name, [*layout.rooms, OUTSIDE]),
                )
    return layout


def check_format(node: Node) -> None:
    """A newer file is told so before any of its new keys is called unknown."""
    for name, item in node.entries():
        if name.lower() == "format":
            known_format(item)
