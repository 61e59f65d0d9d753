"""What the page shows of the work. Names come in lists, as a script reorders keys like "101"."""

import cmath
import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import shapely
from shapely.affinity import scale as scaled
from shapely.ops import polylabel

from occupancy.chain.geometry import middle_of_shared_wall
from occupancy.editor import shapes
from occupancy.editor.edits.day import follows_plan
from occupancy.editor.edits.doors import mark_of
from occupancy.editor.work import Data, Work, mapping_at
from occupancy.model.layout import OUTSIDE, Door, Layout, Point, Room
from occupancy.model.readers import keys_of

READ_AREA, READ_HEIGHT = (keys_of(Room)[key].metadata["reader"] for key in ("area", "height"))
# The width in metres of the box that stands for a room with no outline.
BOX = 6.0


def fingerprint(work: Work) -> str:
    return hashlib.sha256(json.dumps(work.data).encode()).hexdigest()


def view_of(work: Work) -> Data:
    drawn = {name: shape for name, room in work.rooms.items() if (shape := shapes.shape_of(room))}
    every = drawn | _boxes(work, drawn)
    rooms = {name: _room(name, room, every[name]) for name, room in work.rooms.items()}
    return {
        "file": work.file,
        "layout_file": work.layout_file,
        "fingerprint": fingerprint(work),
        "data": work.data,
        "groups": list(mapping_at(work.data, "people")),
        "protocols": list(mapping_at(work.data, "protocols")),
        "rooms": list(rooms.values()),
        "doors": list(_doors(work, rooms, every)),
        "day": work.day
        and {key: work.day.get(key) for key in ("kind", "people", "taken_for", "total")}
        | {"follows": follows_plan(work)},
        "doubts": work.doubts,
        "notes": work.notes,
        "level_names": work.level_names,
        "pictures": work.pictures,
    }


def size_of(room: Data) -> tuple[float | None, float]:
    """Its area and its height."""
    area, shape = shapes.read(READ_AREA, room.get("area")), shapes.shape_of(room)
    height = shapes.read(READ_HEIGHT, room.get("height")) or Room.height
    return area or (shape.area if shape else None), height


def _room(name: str, given: object, shape: shapely.Polygon) -> Data:
    room, outline = mapping_at(given), shapes.outline_of(given) if shapes.shape_of(given) else []
    return {
        "name": name,
        "label": str(room.get("label") or name),
        "level": shapes.level_of(room),
        "outline": outline or shape.exterior.coords[:-1],
        "is_drawn": bool(outline),
        "spot": _spot(shape),
        "area": shapes.read(READ_AREA, room.get("area")) or (shape.area if outline else None),
    }


@lru_cache(maxsize=shapes.REMEMBERED)
def _spot(room: shapely.Polygon) -> Point:
    """Where its name stands."""
    spot = room.centroid
    if room.area < 0.9 * room.convex_hull.area:
        spot = polylabel(room, room.length / 200)
    return spot.x, spot.y


def _boxes(work: Work, drawn: dict[str, shapely.Polygon]) -> dict[str, shapely.Polygon]:
    """Rooms with no outline are placed as the report places them."""
    if len(drawn) == len(work.rooms):
        return {}
    from occupancy.report.run.plan.graph import boxes, boxes_below

    levels = defaultdict(list)
    placed: dict[str, shapely.Polygon] = {}
    for name, room in work.rooms.items():
        levels[shapes.level_of(room)].append(name)
    pairs = {name: shapes.ends_of(door) for name, door in work.doors.items()}
    doors = {name: Door((ends[0], ends[1])) for name, ends in pairs.items() if len(ends) == 2}
    for names in levels.values():
        missing = [name for name in names if name not in drawn]
        if len(missing) == len(names):
            found = boxes(Layout({}, doors), names)
            left, _, right, _ = found[names[0]].bounds
            scale = BOX / (right - left or 1)
            placed |= {
                name: scaled(box, scale, scale, origin=(0, 0)) for name, box in found.items()
            }
        elif missing:
            placed |= boxes_below([drawn[name] for name in names if name in drawn], missing)
    return placed


def _doors(work: Work, rooms: Data, outlines: dict[str, shapely.Polygon]) -> Iterator[Data]:
    for name, given in work.doors.items():
        door, ends = shapes.in_full(given), shapes.ends_of(given)
        inside = [end for end in ends if end in rooms]
        if len(ends) != 2 or not inside:
            continue
        is_drawn = all(rooms[end]["is_drawn"] for end in inside)
        at = shapes.point_of(door.get("at")) if is_drawn else None
        levels = list(dict.fromkeys(rooms[end]["level"] for end in inside))
        if not at and is_drawn and len(inside) == 2 and len(levels) == 1:
            at = middle_of_shared_wall(*(rooms[end]["outline"] for end in inside))
        has_place = at is not None
        at = at or _stand_in(name, [outlines[end] for end in inside[: 3 - len(levels)]])
        yield {
            "name": name,
            "between": ends,
            "levels": levels,
            "at": at,
            "has_place": has_place,
            "angle": _angle(at, rooms[inside[-1]]["outline"]) + math.pi * (inside[-1] != ends[1]),
            "is_outer": OUTSIDE in ends,
            "is_inferred": door.get("inferred") is True,
            "mark": mark_of(work, name),
        }


def _stand_in(name: str, rooms: list[shapely.Polygon]) -> Point:
    """Where a door with no position is shown."""
    if len(rooms) == 2:
        between = shapely.LineString([room.centroid for room in rooms])
        gap = between.difference(shapely.union(*rooms))
        spot = (between if gap.is_empty else gap).centroid
    else:
        along = hashlib.sha256(name.encode()).digest()[0] / 256
        spot = rooms[0].exterior.interpolate(along, normalized=True)
    return spot.x, spot.y


def _angle(at: Point, outline: list[Point]) -> float:
    """The direction in which the door leads into the room, square to its nearest wall."""
    return cmath.phase(-shapes.nearest_wall(outline, at)[1])
