"""Finds the room around a point of a picture.

The room is all the floor that a square wider than a door can sweep, starting from the point. Walls
stop the square. Text and furniture do not, as they are thin and are rubbed out first.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage
from shapely import affinity

from occupancy.editor.shapes import largest

Mask = NDArray[np.bool_]
# All in metres.
CELL = 0.025  # the finest that is looked at
THICK = 0.07  # ink that is thinner is no solid wall
LONG = 1.2  # ink that spans less is a letter or a chair
WINDOW = 3.5  # the widest gap in a solid wall that a thin line closes
SQUARES = (1.05, 0.85, 1.5, 2.1)  # tried in turn
NOOK = (0.6, 2.0)  # the least and the most that a nook measures
NOTCH = 0.3  # dents in a room's outline that are narrower are filled
DARK = 0.62  # of the paper's brightness


def room_around(
    picture: Path, point: shapely.Point, scale: float, taken: Sequence[shapely.Polygon]
) -> shapely.Polygon | None:
    """In pixels, of which each is `scale` metres wide. The rooms `taken` count as walls."""
    image = Image.open(picture).convert("L")
    if not (0 <= point.x < image.width and 0 <= point.y < image.height):
        return None
    shrink = min(scale / CELL, 1.0)
    image = image.resize(
        (max(round(image.width * shrink), 2), max(round(image.height * shrink), 2))
    )
    cell, tilt, paper = (
        scale / shrink,
        _tilt(np.asarray(image)),
        int(np.quantile(np.asarray(image), 0.75)),
    )
    square = image.rotate(tilt, Image.Resampling.BILINEAR, expand=True, fillcolor=paper)
    centre, offset = np.array(image.size) / 2, (np.array(square.size) - image.size) / 2

    def squared(shape: shapely.Geometry) -> shapely.Geometry:
        shape = affinity.scale(shape, shrink, shrink, origin=(0, 0))
        return affinity.translate(affinity.rotate(shape, -tilt, tuple(centre)), *offset)

    rooms = Image.new("1", square.size)
    for room in map(squared, taken):
        ImageDraw.Draw(rooms).polygon([*room.exterior.coords], fill=1)
    start = squared(point)
    for walls in _walls(np.asarray(square) < DARK * paper, cell):
        free = ~(walls | np.asarray(rooms))
        for side in SQUARES:
            floor = _swept(free, start, _cells(side, cell))
            if floor is None:
                continue
            if shape := _outline(_with_nooks(floor, free, walls, cell), NOTCH / cell):
                shape = affinity.rotate(affinity.translate(shape, *-offset), tilt, tuple(centre))
                return affinity.scale(shape, 1 / shrink, 1 / shrink, origin=(0, 0))
    return None


def _cells(metres: float, cell: float) -> int:
    """An odd number, so that a square has a middle."""
    return max(round(metres / cell) // 2 * 2 + 1, 3)


def _tilt(grey: NDArray[np.uint8]) -> float:
    """The degrees by which most lines are off square."""
    down, across = (
        ndimage.gaussian_filter(grey.astype("f4"), 2, order) for order in ((1, 0), (0, 1))
    )
    slopes = (across + 1j * down)[np.hypot(across, down) > 5]
    tilt = math.degrees(np.angle((slopes**4 / abs(slopes) ** 2).sum())) / 4
    return tilt if abs(tilt) > 0.7 else 0.0


def _opened(mask: Mask, size: int | tuple[int, int]) -> Mask:
    return ndimage.maximum_filter(ndimage.minimum_filter(mask, size), size)


def _walls(ink: Mask, cell: float) -> list[Mask]:
    """Solid walls with the windows in them; or, failing those, every long line."""
    solid = _long(_opened(ink, _cells(THICK, cell)), 0.5 / cell)
    reach, line = _cells(WINDOW, cell), _cells(0.6, cell)
    windows = [
        ~_opened(~solid, gap) & _opened(ink, run)
        for gap, run in (((1, reach), (1, line)), ((reach, 1), (line, 1)))
    ]
    return [solid | windows[0] | windows[1], _long(ink, LONG / cell)]


def _long(ink: Mask, span: float) -> Mask:
    parts, _ = ndimage.label(ink, np.ones((3, 3)))
    spans = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(parts)]
    return (np.array([0, *spans]) >= span)[parts]


def _swept(free: Mask, start: shapely.Point, side: int) -> Mask | None:
    """None if the square does not fit at the start, or gets out of the picture."""
    middles, _ = ndimage.label(ndimage.minimum_filter(free, side))
    x, y, half = int(start.x), int(start.y), side // 2
    near = middles[max(y - half, 0) : y + half + 1, max(x - half, 0) : x + half + 1]
    if not near.any():
        return None
    own = middles == np.bincount(near[near > 0]).argmax()
    return (
        None if own[[0, -1]].any() or own[:, [0, -1]].any() else ndimage.maximum_filter(own, side)
    )


def _with_nooks(floor: Mask, free: Mask, walls: Mask, cell: float) -> Mask:
    """Adds the small oblongs that have one side open to the floor, and most of the rest walled."""
    narrow, wide = _cells(NOOK[0], cell), _cells(SQUARES[0], cell)
    beside, by_wall = ndimage.binary_dilation(floor), ndimage.maximum_filter(walls, 5)
    for size in (narrow, wide), (wide, narrow):
        parts, _ = ndimage.label(_opened(_opened(free, size) & ~floor, narrow))
        boxes = ndimage.find_objects(parts)
        for number in np.unique(parts[beside & (parts > 0)]):
            box = boxes[number - 1]
            nook = parts[box] == number
            is_open = (nook & beside[box]).sum() > 0.9 * min(nook.shape)
            rim = np.pad(np.zeros(np.subtract(nook.shape, 2), bool), 1, constant_values=True)
            is_walled = by_wall[box][rim & ~beside[box]].mean() > 0.6
            if is_open and is_walled and nook.mean() > 0.9 and max(nook.shape) * cell < NOOK[1]:
                floor[box] |= nook
    return floor


def _outline(floor: Mask, notch: float) -> shapely.Polygon | None:
    rows, columns = np.nonzero(np.diff(floor, axis=1, prepend=False, append=False))
    strips = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    shape = shapely.union_all(strips).simplify(0)
    whole = largest(
        shape.buffer(notch / 2, join_style="mitre").buffer(-notch / 2, join_style="mitre")
    )
    return whole and shapely.Polygon(whole.exterior).simplify(notch / 3)
