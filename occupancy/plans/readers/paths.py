"""Turns the painted paths of PDF and SVG into marks."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, Polygon

from occupancy.errors import InputError
from occupancy.plans.coordinates import are_usable
from occupancy.plans.drawing.marks import Mark
from occupancy.plans.shapes import even_odd, from_points, grown, polygons, solid
from occupancy.plans.sources import Source

MAX_PATHS = 200_000
MAX_CORNERS = 3_000_000
MAX_NESTING = 50
# A line on the edge of a clipping path still shows. In points or pixels.
CLIP_SLACK = 0.1
NO_LAYER = "0"
# A fill that is lighter than this is the paper's, and hides what is under it.
WHITE = 0.94
_STEPS = np.linspace(0, 1, 9)[1:, None]
_BEZIER = np.hstack([n * _STEPS**k * (1 - _STEPS) ** (3 - k) for k, n in enumerate((1, 3, 3, 1))])

Run = list[tuple[float, float]]


class Paint(NamedTuple):
    # The width of the line, or None if there is none or it is dashed.
    pen: float | None
    fills: bool
    even_odd: bool
    # Nothing shows outside this area.
    clip: Geometry | None = None
    # Of the line, and of the fill.
    colours: tuple[str, str] = ("", "")


class Budget:
    """Counts what a file draws, as a small file can repeat itself without end."""

    def __init__(self, source: Source) -> None:
        self._source, self._paths, self._corners = source, 0, 0

    def spend(self, paths: int = 1, corners: int = 0, depth: int = 0) -> None:
        self._paths, self._corners = self._paths + paths, self._corners + corners
        for used, limit, what in (
            (self._paths, MAX_PATHS, "paths"),
            (self._corners, MAX_CORNERS, "corners"),
            (depth, MAX_NESTING, "groups within one another"),
        ):
            if used > limit:
                raise InputError(
                    f"the drawing exceeds the limit of {limit:,} {what}.",
                    "Export only the walls, doors and names of rooms, without hatches.",
                    self._source.place,
                )


def bezier(*controls: Sequence[float]) -> Run:
    """Points along a cubic curve, without its first."""
    return [(x, y) for x, y in _BEZIER @ np.array(controls)]


def painted(runs: list[Run], paint: Paint, layer: str) -> Iterator[Mark]:
    if paint.fills:
        for part in polygons(clipped(area_of(runs, paint.even_odd), paint.clip)):
            yield Mark(layer, part, filled=True, colour=paint.colours[1])
    if paint.pen is not None:
        for run in _usable(runs):
            for shape in _shown(from_points(run, run[0] == run[-1]), paint.pen, paint.clip):
                yield Mark(layer, shape, pen=paint.pen, colour=paint.colours[0])


def area_of(runs: list[Run], by_even_odd: bool) -> Geometry:
    rings = [Polygon(run) for run in _usable(runs) if len(set(run)) > 2]
    return even_odd(rings) if by_even_odd else _wound(rings)


def clipped(area: Geometry, clip: Geometry | None) -> Geometry:
    return area if clip is None or clip.covers(area) else solid(area.intersection(clip))


def _usable(runs: list[Run]) -> list[Run]:
    return [run for run in runs if len(set(run)) > 1 and are_usable(np.array(run))]


def _shown(shape: Geometry, pen: float, clip: Geometry | None) -> list[Geometry]:
    """What a clipping path leaves of a line, or of an outline."""
    line = shape.exterior if isinstance(shape, Polygon) else shape
    if clip is None or clip.covers(line):
        return [shape]
    wider = _widened(clip, pen / 2 + CLIP_SLACK)
    if wider.covers(line):
        return [shape]
    return list(shapely.get_parts(shapely.line_merge(line.intersection(wider))))


@lru_cache(maxsize=8)
def _widened(clip: Geometry, distance: float) -> Geometry:
    shapely.prepare(wider := grown(clip, distance))
    return wider


def _wound(rings: list[Polygon]) -> Geometry:
    """By the nonzero rule, a ring that runs against the one around it is a hole."""
    area: Geometry = Polygon()
    rings = sorted(rings, key=lambda ring: -ring.area)
    for ring in rings:
        against = shapely.is_ccw(ring.exterior) != shapely.is_ccw(rings[0].exterior)
        whole = solid(ring)
        area = area.difference(whole) if against and area.covers(whole) else area.union(whole)
    return area
