"""The outlines of rooms and the places of doors, from a layout that may be wrong elsewhere."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import shapely

from occupancy.editor.work import Data, Work, listing, mapping_at
from occupancy.errors import InputError, Place
from occupancy.model.layout import Point, coordinate, point
from occupancy.model.node import Node
from occupancy.model.readers import LARGEST_NUMBER, Reader

NOWHERE = Place("the layout")
DECIMALS = 2
# An edit leaves most outlines as they were, so what follows from so many is remembered.
REMEMBERED = 10_000


def read(reader: Reader[Any], value: Any) -> Any:
    """None for a value that is missing or wrong. The check says why."""
    try:
        return None if value is None else reader(Node.of(value, NOWHERE))
    except InputError:
        return None


def point_of(value: Any) -> Point | None:
    """Plain numbers, which nearly all are, take a quicker way than the reader's."""
    if isinstance(value, list) and len(value) == 2 and all(map(_is_plain, value)):
        return value[0], value[1]
    return read(point, value)


def _is_plain(number: Any) -> bool:
    return type(number) in (int, float) and abs(number) <= LARGEST_NUMBER


def outline_of(room: Any) -> list[Point]:
    corners = [point_of(corner) for corner in listing(mapping_at(room).get("polygon"))]
    return [corner for corner in corners if corner] if len(corners) > 2 and all(corners) else []


def level_of(room: Any) -> float:
    level = mapping_at(room).get("level", 0)
    return float(level if _is_plain(level) else read(coordinate, level) or 0)


def shape_of(room: Any) -> shapely.Polygon | None:
    return _shape(tuple(outline_of(room)))


@lru_cache(maxsize=REMEMBERED)
def _shape(corners: tuple[Point, ...]) -> shapely.Polygon | None:
    shape = shapely.polygons(corners) if len(set(corners)) > 2 else None
    return shape if shape is None or shape.is_valid else largest(shapely.make_valid(shape))


def shapes_on(work: Work, level: float) -> dict[str, shapely.Polygon]:
    shapes = {name: shape_of(room) for name, room in work.rooms.items() if level_of(room) == level}
    return {name: shape for name, shape in shapes.items() if shape}


def polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The largest first."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return sorted((part for part in parts if part.area), key=lambda part: -part.area)


def largest(shape: shapely.Geometry) -> shapely.Polygon | None:
    return next(iter(polygons(shape)), None)


def nearest_wall(outline: Sequence[Point], at: Point) -> tuple[complex, complex]:
    """The outline's nearest point, and the way out of the room there, as x + yj of length 1."""
    corners, point = [complex(*corner) for corner in outline], complex(*at)
    walls = [(a, b - a) for a, b in pairwise([*corners, corners[0]]) if a != b]
    spots = ((a + way * min(max(((point - a) / way).real, 0), 1), way) for a, way in walls)
    spot, way = min(spots, key=lambda found: abs(found[0] - point))
    is_anticlockwise = sum((a.conjugate() * along).imag for a, along in walls) > 0
    return spot, way / abs(way) * (-1j if is_anticlockwise else 1j)


def written(spot: Any) -> list[float]:
    return [rounded(part) for part in spot]


def rounded(value: float) -> float:
    value = round(float(value), DECIMALS)
    return int(value) if value.is_integer() else value


def corners_of(shape: shapely.Polygon) -> list[list[float]]:
    ring = shapely.Polygon(shape.exterior).simplify(10**-DECIMALS)
    ring = largest(shapely.set_precision(ring, 10**-DECIMALS)) or ring
    return [written(corner) for corner in ring.exterior.coords[:-1]]


def in_full(door: Any) -> Data:
    return door if isinstance(door, dict) else {"between": door}


def ends_of(door: Any) -> list[str]:
    return [str(end) for end in listing(in_full(door).get("between"))]
