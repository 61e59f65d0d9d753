"""Placing the picture under a floor, and tracing rooms from it."""

import math

import shapely

from occupancy.editor import shapes
from occupancy.editor.edits.rooms import add_room
from occupancy.editor.folder import OWN, Folder
from occupancy.editor.work import Data, Work
from occupancy.errors import InputError
from occupancy.model.layout import Point
from occupancy.plans.coordinates import MAX_SPAN, parse_length


def set_scale(work: Work, level: float, line: list[Point], length: str) -> Data:
    """The line, drawn on the picture, is that long. Rooms keep their size."""
    picture, drawn = work.pictures[f"{level:g}"], math.dist(*line)
    if not drawn:
        raise InputError("the two points are the same.", "Click both ends of the length.")
    if not 0.01 <= (metres := parse_length(length) or 0) <= MAX_SPAN:
        raise InputError(f'"{length}" is no length in a building.', "Write it as 4.5 m or 12 ft.")
    factor = metres / drawn
    picture["scale"] *= factor
    picture["at"], picture["has_scale"] = [part * factor for part in picture["at"]], True
    return {"said": f"The picture is {picture['size'][0] * picture['scale']:.1f} m wide."}


def move_picture(work: Work, level: float, at: Point) -> None:
    work.pictures[f"{level:g}"]["at"] = [float(at[0]), float(at[1])]


def remove_picture(work: Work, level: float) -> None:
    del work.pictures[f"{level:g}"]


def trace_room(work: Work, folder: Folder, level: float, at: Point) -> Data:
    from occupancy.editor.tracing import room_around

    picture, rooms = work.pictures[f"{level:g}"], shapes.shapes_on(work, level)
    for name, room in rooms.items():
        if room.contains(shapely.Point(at)):
            return {"select": {"kind": "rooms", "name": name}}
    corner, scale = picture["at"], picture["scale"]

    def in_pixels(points: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(points, lambda xy: (xy - corner) / (scale, -scale))

    path = folder.path(f"{OWN}/{picture['name']}")
    found = room_around(
        path, in_pixels(shapely.Point(at)), scale, [*map(in_pixels, rooms.values())]
    )
    if found is None:
        raise InputError(
            "no clear walls enclose this point.", "Click in open floor, or draw the room."
        )
    shape = shapely.transform(found, lambda xy: xy * (scale, -scale) + corner)
    return add_room(work, [(x, y) for x, y in shapes.corners_of(shape)], level)
