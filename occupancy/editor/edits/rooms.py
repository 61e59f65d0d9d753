"""Drawing, reshaping, splitting and merging rooms."""

import copy

import shapely
from shapely.ops import split

from occupancy.editor import shapes
from occupancy.editor.edits.names import delete, free_name
from occupancy.editor.edits.references import rekey, replace
from occupancy.editor.edits.values import put
from occupancy.editor.work import Data, Work, mapping_at
from occupancy.errors import InputError, Place, listed
from occupancy.model.layout import AIR_KEYS, SIZE_KEYS, USUAL_WIDTH, Point, coordinate, outline
from occupancy.model.node import Node
from occupancy.model.timetable import Timetable
from occupancy.model.ventilation import Flow, read_ventilation

# Rooms can be merged across a wall of up to this many metres.
WALL = 0.7
SMALLEST_PART = 0.1


def add_room(work: Work, corners: list[Point], level: float) -> Data:
    name = free_name("room", {*work.rooms, *work.doors}, numbered=True)
    room = {"polygon": _checked(corners), **({"level": shapes.rounded(level)} if level else {})}
    put(work.layout, ["rooms", name], room)
    return {"select": {"kind": "rooms", "name": name}}


def reshape_room(work: Work, name: str, corners: list[Point]) -> None:
    room = work.rooms[name] = mapping_at(work.rooms, name)
    before, room["polygon"] = shapes.shape_of(room), _checked(corners)
    if before:
        _scale_area(room, shapely.Polygon(room["polygon"]).area / before.area)


def split_room(work: Work, name: str, line: list[Point]) -> Data:
    room, shape = work.rooms[name], _drawn(work, name)
    small, cut = _smaller_part(shape, *(complex(*end) for end in line))
    large = shapes.largest(shape.difference(small.buffer(1e-6)))
    assert large
    new = free_name(name, {*work.rooms, *work.doors})
    doors = {door: shapes.in_full(given) for door, given in work.doors.items()}
    moved = [
        door
        for door, given in doors.items()
        if name in shapes.ends_of(given) and _is_nearer(work, given, name, small, large)
    ]
    rekey(work.rooms, name, [name, new])
    replace(work, "rooms", name, [name, new])
    for door in moved:
        _hand_over(work, door, name, new)
    kept = [key for key in room if _is_amount(key, room[key])]
    work.rooms[new] = {key: copy.deepcopy(v) for key, v in room.items() if key not in kept}
    work.rooms[new].pop("label", None)
    if "supply" in kept:
        work.rooms[new].pop("system", None)
    for part, piece in (name, large), (new, small):
        work.rooms[part]["polygon"] = shapes.corners_of(piece)
        _scale_area(work.rooms[part], piece.area / shape.area)
    door = free_name("door", {*work.rooms, *work.doors}, numbered=True)
    at = shapes.written(cut.centroid.coords[0])
    put(work.layout, ["doors", door], {"between": [name, new], "at": at, "width": USUAL_WIDTH})
    said = f'"{door}" joins the two parts: move it, or delete it.'
    if kept:
        said += f' "{name}" keeps all of its {listed(kept)}.'
    return {"select": {"kind": "rooms", "name": new}, "said": said}


def merge_rooms(work: Work, name: str, other: str) -> Data:
    room, gone = work.rooms[name], work.rooms[other]
    one, two = _drawn(work, name), _drawn(work, other)
    grown = shapely.union(*(shape.buffer(WALL / 2, join_style="mitre") for shape in (one, two)))
    parts = shapes.polygons(grown.buffer(-WALL / 2 + 1e-3, join_style="mitre"))
    if name == other or len(parts) > 1 or shapes.level_of(room) != shapes.level_of(gone):
        raise InputError(f'"{name}" and "{other}" share no wall.', "Choose rooms that touch.")
    if "area" in room or "area" in gone:
        areas = (
            shapes.read(coordinate, r.get("area")) or s.area for r, s in ((room, one), (gone, two))
        )
        room["area"] = shapes.rounded(sum(areas))
    room["polygon"] = shapes.corners_of(parts[0])
    for door in [d for d, given in work.doors.items() if {*shapes.ends_of(given)} == {name, other}]:
        delete(work, "doors", door)
    lost = [
        key
        for key in gone
        if key not in ("polygon", "area", "label") and gone[key] != room.get(key)
    ]
    lost += [key for key in gone if key not in lost and _is_amount(key, gone[key])]
    del work.rooms[other]
    replace(work, "rooms", other, [name])
    said = f'The room keeps the settings of "{name}", not the {listed(lost)} of "{other}".'
    return {"select": {"kind": "rooms", "name": name}, "said": said * bool(lost)}


def _checked(corners: list[Point]) -> list[list[float]]:
    written = list(map(shapes.written, corners))
    written = [corner for place, corner in enumerate(written) if corner != written[place - 1]]
    outline(Node.of(written, Place("The room"), ("its outline",)))
    return written


def _drawn(work: Work, name: str) -> shapely.Polygon:
    if not (shape := shapes.shape_of(work.rooms[name])):
        raise InputError(f'"{name}" has no outline.', "Draw one for it first.")
    return shape


def _scale_area(room: Data, factor: float) -> None:
    """A given area wins over the outline's, so it must follow."""
    if area := shapes.read(coordinate, room.get("area")):
        room["area"] = shapes.rounded(area * factor)


def _smaller_part(
    shape: shapely.Polygon, one: complex, other: complex
) -> tuple[shapely.Polygon, shapely.LineString]:
    """The line is drawn on to the walls on either side of its middle."""
    middle, way = (one + other) / 2, (other - one) / (abs(other - one) or 1)
    ends = (middle - way * shape.length, middle + way * shape.length)
    crossing = shapely.LineString([(end.real, end.imag) for end in ends]).intersection(shape)
    chords = [part for part in shapely.get_parts(crossing) if part.length]
    cut = min(chords, key=shapely.Point(middle.real, middle.imag).distance, default=None)
    if cut is not None:
        start, end = (complex(*cut.coords[place]) for place in (0, -1))
        over = (end - start) / abs(end - start) * 1e-3
        blade = shapely.LineString([(p.real, p.imag) for p in (start - over, end + over)])
        parts = shapes.polygons(split(shape, blade))
        if len(parts) > 1 and parts[1].area > SMALLEST_PART:
            return parts[1], cut
    raise InputError("this line does not cut the room in two.", "Draw it from wall to wall.")


def _is_nearer(
    work: Work, door: Data, room: str, part: shapely.Polygon, rest: shapely.Polygon
) -> bool:
    at = shapes.point_of(door.get("at"))
    beyond = (work.rooms.get(end) for end in shapes.ends_of(door) if end != room)
    place = shapely.Point(at) if at else shapes.shape_of(next(beyond, None))
    return place is not None and part.distance(place) < rest.distance(place)


def _hand_over(work: Work, door: str, old: str, new: str) -> None:
    """The door, and any one-way rule for it, now starts from the new room."""

    def swapped(value: object) -> object:
        if not isinstance(value, dict):
            return value
        return {k: new if (k, str(v)) == ("from", old) else swapped(v) for k, v in value.items()}

    ends = [new if end == old else end for end in shapes.ends_of(work.doors[door])]
    work.doors[door] = shapes.in_full(work.doors[door]) | {"between": ends}
    for layer in (work.data, *mapping_at(work.data, "protocols").values()):
        if door in (states := mapping_at(layer, "doors")):
            states[door] = swapped(states[door])


def _is_amount(key: str, value: object) -> bool:
    """Whether two rooms would have twice as much of it as one."""
    flow = shapes.read(read_ventilation, value) if key in AIR_KEYS else None
    flows = flow.values if isinstance(flow, Timetable) else [flow]
    return key in (*SIZE_KEYS, "queue") or any(isinstance(each, Flow) for each in flows)
