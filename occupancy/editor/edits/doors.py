"""Adding, moving and marking doors."""

import re

import shapely

from occupancy.editor import shapes
from occupancy.editor.edits.day import follows_plan
from occupancy.editor.edits.names import free_name, rename
from occupancy.editor.edits.options import set_door
from occupancy.editor.edits.values import put, remove
from occupancy.editor.work import Data, Work, mapping_at
from occupancy.errors import InputError
from occupancy.files.starter.scenario import CLIMB
from occupancy.files.starter.site import NOT_PUBLIC, says
from occupancy.model.layout import OUTSIDE, USUAL_WIDTH, Point
from occupancy.model.operations import CLOSED

PUBLIC, STAFF, EMERGENCY = "public", "staff", "emergency"
STAFF_GROUPS = "staff|workers|teachers|employees"
# In metres: the thickest wall between two rooms, and how far from one a click may be.
WALL, REACH = 0.7, 1.5


def add_door(work: Work, at: Point, level: float) -> Data:
    ends, spot = _wall_at(work, at, level)
    return _add(work, ends, {"at": spot, "width": USUAL_WIDTH})


def join_rooms(work: Work, one: str, other: str) -> Data:
    """A door with no position, or stairs if the rooms are on different floors."""
    ends = [other, one] if other == OUTSIDE else [one, other]
    levels = {shapes.level_of(work.rooms[end]) for end in ends if end != OUTSIDE}
    return _add(work, ends, {"width": USUAL_WIDTH} | ({"takes": CLIMB} if len(levels) > 1 else {}))


def move_door(work: Work, name: str, at: Point, level: float) -> Data | None:
    door, before = shapes.in_full(work.doors[name]), shapes.ends_of(work.doors[name])
    work.doors[name] = door
    door.pop("inferred", None)
    if len({shapes.level_of(work.rooms[end]) for end in before if end in work.rooms}) > 1:
        door["at"] = shapes.written(at)
        return None
    ends, door["at"] = _wall_at(work, at, level)
    if set(ends) == set(before):
        return None
    door["between"] = ends
    return {"said": f'"{name}" now joins "{ends[0]}" and "{ends[1]}".'}


def mark_door(work: Work, name: str, mark: str) -> Data:
    """The mark heads the name, as an import writes it, and sets who may pass."""
    door = work.doors[name] = shapes.in_full(work.doors[name])
    door.pop("only", None)
    remove(work.data, ["doors", name, "only"])
    if mark == STAFF:
        groups = list(mapping_at(work.data, "people"))
        door["only"] = [group for group in groups if says(STAFF_GROUPS, group)] or [STAFF]
    set_door(work, name, CLOSED if mark == EMERGENCY else "open")
    plain = re.sub(_marks(door), "", name).strip("-_ ")
    wanted = plain or "door" if mark == PUBLIC else f"{mark}-{plain or 'door'}"
    new = name if wanted == name else free_name(wanted, work.doors)
    rename(work, "doors", name, new)
    _provide_staff(work, door)
    return {"select": {"kind": "doors", "name": new}}


def mark_of(work: Work, name: str) -> str:
    door = shapes.in_full(work.doors[name])
    if re.search(_marks(door), name) and says("emergency|fire", name):
        return EMERGENCY
    is_kept = door.get("only") or mapping_at(work.data, "doors", name).get("only")
    return STAFF if is_kept or re.search(_marks(door), name) else PUBLIC


def _marks(door: Data) -> str:
    """The words that mark a door's name. Indoors, "self-service" or "fire" may be a room's."""
    if OUTSIDE in shapes.ends_of(door):
        return rf"(?i)(?<![^\W\d_])({NOT_PUBLIC})(?![^\W\d_])[-_ ]?"
    return rf"^({STAFF}|{EMERGENCY})-(?!room)"


def _provide_staff(work: Work, door: Data) -> None:
    """A door can be kept only for a group that exists. A made-up day brings its own."""
    is_missing = door.get("only") == [STAFF] and STAFF not in mapping_at(work.data, "people")
    if is_missing and not follows_plan(work):
        room = next(end for end in reversed(shapes.ends_of(door)) if end != OUTSIDE)
        group = {"arrivals": "0/h", "visit": [{"room": room, "stay": "10 min"}]}
        put(work.data, ["people", STAFF], group)


def _add(work: Work, ends: list[str], keys: Data) -> Data:
    stem = "entrance" if OUTSIDE in ends else "stairs" if "takes" in keys else "door"
    name = free_name(stem, {*work.doors, *work.rooms}, numbered=True)
    put(work.layout, ["doors", name], {"between": ends, **keys})
    return {"select": {"kind": "doors", "name": name}}


def _wall_at(work: Work, at: Point, level: float) -> tuple[list[str], list[float]]:
    """The two sides of the nearest wall, and the point in its middle."""
    rooms, click = shapes.shapes_on(work, level), shapely.Point(at)
    first = min(rooms, key=lambda name: rooms[name].exterior.distance(click), default=None)
    if first is None or rooms[first].exterior.distance(click) > REACH:
        raise InputError("a door needs a wall.", "Click on the outline of a room.")
    wall, outward = shapes.nearest_wall(rooms[first].exterior.coords, at)
    spot, beyond = (
        shapely.Point(wall.real, wall.imag),
        [wall + outward * far for far in (0.02, WALL)],
    )
    through = shapely.LineString([(end.real, end.imag) for end in beyond])
    behind = [name for name, room in rooms.items() if name != first and room.intersects(through)]
    if not behind:
        return [OUTSIDE, first], shapes.written(spot.coords[0])
    second = min(behind, key=lambda name: (round(rooms[name].distance(spot), 2), rooms[name].area))
    middle = shapely.shortest_line(spot, rooms[second]).centroid
    return [first, second], shapes.written(middle.coords[0])
