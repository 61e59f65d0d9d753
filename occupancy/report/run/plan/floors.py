"""Where each room, name and door of a level is drawn, on the page and in the PDF alike.

A floor fits a square of SIZE units, with y running down.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.ops import polylabel

from occupancy.model.layout import Layout, Point

SIZE = 1000
LARGEST_TYPE, SMALLEST_TYPE, LETTER_WIDTH = 26.0, 9.0, 0.62
LARGEST_SIGN, SMALLEST_SIGN = 22.0, 5.0
# Walls are at most this share of a room's width thick.
WALL = 0.08


@dataclass(frozen=True)
class Shape:
    """A room. Its name stands at `spot`, in type of `size`, which is 0 if it does not fit."""

    name: str
    outline: list[Point]
    spot: Point
    size: float
    upright: bool


@dataclass(frozen=True)
class Sign:
    """A door. `angle`, in degrees, points from its first place to its second."""

    name: str
    at: Point
    angle: float
    link: list[Point]


@dataclass(frozen=True)
class Floor:
    level: float
    is_graph: bool
    box: tuple[float, float, float, float]
    rooms: list[Shape]
    doors: list[Sign]
    sign_size: float


def floors(layout: Layout, labels: Mapping[str, str]) -> list[Floor]:
    levels = defaultdict(list)
    for name, room in layout.rooms.items():
        levels[room.level].append(name)
    return [_floor(layout, level, levels[level], labels) for level in sorted(levels)]


def _floor(layout: Layout, level: float, names: list[str], labels: Mapping[str, str]) -> Floor:
    drawn = {name: shapely.Polygon(ring) for name in names if (ring := layout.rooms[name].polygon)}
    shapes = drawn
    if missing := [name for name in names if name not in drawn]:
        from occupancy.report.run.plan.graph import boxes, boxes_below

        shapes = drawn | boxes_below([*drawn.values()], missing) if drawn else boxes(layout, names)
    left, bottom, right, top = shapely.total_bounds([*shapes.values()])
    scale = SIZE / max(right - left, top - bottom)

    def fitted(points: np.ndarray) -> np.ndarray:
        return (points - np.array([left, top])) * (scale, -scale)

    # Largest first, so that a room inside another is painted over it.
    by_size = sorted(shapes, key=lambda name: -shapes[name].area)
    shapes = {name: shapely.transform(shapes[name], fitted) for name in by_size}
    width = math.sqrt(np.median([shape.area for shape in shapes.values()]))
    sign = min(max(width / 8, SMALLEST_SIGN), LARGEST_SIGN)
    positions = {
        name: shapely.Point(fitted(np.array(door.at)))
        for name, door in layout.doors.items()
        if door.at and drawn.keys() & door.between and not {*missing} & {*door.between}
    }
    margin = 2 * sign
    return Floor(
        level,
        not drawn,
        (
            -margin,
            -margin,
            (right - left) * scale + 2 * margin,
            (top - bottom) * scale + 2 * margin,
        ),
        _legible(
            [_shape(name, labels[name], shape, sign) for name, shape in shapes.items()], labels
        ),
        list(_signs(layout, shapes, positions, sign)),
        sign,
    )


def _shape(name: str, label: str, polygon: shapely.Polygon, sign: float) -> Shape:
    spot = polygon.centroid
    if polygon.area < 0.9 * polygon.convex_hull.area:
        spot = polylabel(polygon, 2)
    across, along = (_reach(polygon, spot, way) for way in ((SIZE, 0), (0, SIZE)))
    largest = min(LARGEST_TYPE, 2.6 * sign)

    def size(length: float, height: float) -> float:
        return min((length - 1.5 * sign) / (LETTER_WIDTH * len(label)), 0.7 * height, largest)

    level, upright = size(across, along), size(along, across)
    turned = upright > 1.4 * level
    chosen = upright if turned else level
    outline = [_point(corner) for corner in polygon.exterior.coords[:-1]]
    fits = chosen >= SMALLEST_TYPE
    return Shape(name, outline, _point(spot.coords[0]), round(chosen, 1) if fits else 0, turned)


def _legible(rooms: list[Shape], labels: Mapping[str, str]) -> list[Shape]:
    """Of names that would overlap, as when a kiosk stands in a hall, the larger room's stays."""
    named = [index for index, room in enumerate(rooms) if room.size]
    frames = [_frame(rooms[index], labels[rooms[index].name]) for index in named]
    tree, hidden = shapely.STRtree(frames), set[int]()
    for index, frame in zip(named, frames, strict=True):
        if index not in hidden:
            hidden.update(named[other] for other in tree.query(frame) if named[other] > index)
    return [replace(room, size=0) if index in hidden else room for index, room in enumerate(rooms)]


def _frame(room: Shape, label: str) -> shapely.Polygon:
    half = np.array([LETTER_WIDTH * len(label), 1]) * room.size / 2
    (x, y), (across, down) = room.spot, half[::-1] if room.upright else half
    return shapely.box(x - across, y - down, x + across, y + down)


def _reach(polygon: shapely.Polygon, spot: shapely.Point, way: Point) -> float:
    """The longest line in the room that is centred on the spot and runs this way."""
    centre = np.array(spot.coords[0])
    walls = shapely.LineString([centre - way, centre + way]).intersection(polygon.exterior)
    return 0.0 if walls.is_empty else 2 * spot.distance(walls)


def _signs(
    layout: Layout,
    shapes: Mapping[str, shapely.Polygon],
    positions: Mapping[str, shapely.Point],
    size: float,
) -> Iterator[Sign]:
    tree, taken = shapely.STRtree([*shapes.values()]), Counter[Point]()
    middle = shapely.MultiPoint([shape.centroid for shape in shapes.values()]).centroid
    for name, door in layout.doors.items():
        here = [shapes[room] for room in door.between if room in shapes]
        if not here:
            continue
        link: list[Point] = []
        if len(here) == 1:
            spot = positions.get(name)
            # A lift or a stair can stand anywhere in its room; an outer door is in the wall.
            if spot is None or here[0].distance(spot) > 4 * size:
                spot = _free_wall(here[0], tree, middle, taken)
            at, way = _through_wall(here[0], spot)
            way *= 1 if door.between[0] in shapes else -1
        else:
            at, way, link = _between(here[0], here[1], positions.get(name))
        # Doors that would share a spot stand side by side.
        count = taken[_point(at)]
        taken[_point(at)] += 1
        at = at + np.array([-way[1], way[0]]) * 1.6 * size * ((count + 1) // 2) * (-1) ** count
        yield Sign(name, _point(at), round(math.degrees(math.atan2(way[1], way[0])), 1), link)


def _between(
    one: shapely.Polygon, other: shapely.Polygon, spot: shapely.Point | None
) -> tuple[np.ndarray, np.ndarray, list[Point]]:
    small, sense = (one, 1) if one.area <= other.area else (other, -1)
    large = other if small is one else one
    shared = small.exterior.intersection(large.buffer(WALL * math.sqrt(small.area)))
    if spot is not None or not shared.is_empty:
        at, way = _through_wall(small, shared.centroid if spot is None else spot)
        return at, sense * way, []
    line = shapely.LineString([one.centroid, other.centroid])
    start, end = (np.array(point) for point in line.coords)
    gap = line.difference(one).difference(other)
    at = np.array((line if gap.is_empty else gap).centroid.coords[0])
    return at, (end - start) / (line.length or 1), [_point(start), _point(end)]


def _walls(room: shapely.Polygon) -> tuple[np.ndarray, np.ndarray]:
    """The ends of each wall, and the unit vector that points out through it."""
    corners = np.array(shapely.remove_repeated_points(room).exterior.coords)
    along = np.diff(corners, axis=0) * (1 if room.exterior.is_ccw else -1)
    outward = along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None]
    return np.stack([corners[:-1], corners[1:]], axis=1), outward


def _through_wall(room: shapely.Polygon, spot: shapely.Point) -> tuple[np.ndarray, np.ndarray]:
    ends, outward = _walls(room)
    nearest = shapely.distance(shapely.linestrings(ends), spot).argmin()
    return np.array(spot.coords[0]), outward[nearest]


def _free_wall(
    room: shapely.Polygon, rooms: shapely.STRtree, middle: shapely.Point, taken: Counter[Point]
) -> shapely.Point:
    """The middle of a wall with no room beyond and no door yet, the farthest out."""
    ends, outward = _walls(room)
    centres = ends.mean(axis=1)
    beyond = centres + outward * WALL * math.sqrt(room.area)

    def appeal(wall: int) -> tuple[bool, int, float, float]:
        is_free = not rooms.query(shapely.Point(beyond[wall]), "within").size
        distance = round(middle.distance(shapely.Point(centres[wall])))
        return is_free, -taken[_point(centres[wall])], distance, -centres[wall][0]

    return shapely.Point(centres[max(range(len(ends)), key=appeal)])


def _point(point: np.ndarray | tuple[float, ...]) -> Point:
    return round(float(point[0]), 1), round(float(point[1]), 1)
