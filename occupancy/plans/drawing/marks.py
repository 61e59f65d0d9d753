"""What a drawing is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry, LineString

from occupancy.plans.shapes import from_points

# An outline's ends lie at most this far apart, in metres.
END_GAP = 0.02


@dataclass(frozen=True, eq=False)
class Mark:
    """A line, an outline or a piece of text."""

    layer: str
    shape: Geometry
    elevation: float = 0.0
    text: str = ""
    filled: bool = False
    # Shared by the marks of one placed block; 0 outside blocks.
    symbol: int = 0
    # "door" or "window", if it is in a block that is named as one.
    block: str = ""
    # The width of its line, where the format has one that tells walls from furniture.
    pen: float = 0.0
    colour: str = ""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file or a page."""

    name: str
    marks: list[Mark]


def in_metres(marks: Sequence[Mark], metres: float, close: bool = True) -> list[Mark]:
    """At true size, lines that all but meet themselves `close` into outlines."""
    shapes = shapely.transform([mark.shape for mark in marks], lambda points: points * metres)
    return [
        replace(
            mark,
            shape=_closed(shape) if close else shape,
            elevation=mark.elevation * metres,
            pen=mark.pen * metres,
        )
        for mark, shape in zip(marks, shapes, strict=True)
    ]


def _closed(shape: Geometry) -> Geometry:
    if isinstance(shape, LineString) and shapely.get_num_points(shape) > 3:
        points = shapely.get_coordinates(shape)
        if np.hypot(*(points[0] - points[-1])) < END_GAP:
            return from_points(points[:-1].tolist(), closed=True)
    return shape
