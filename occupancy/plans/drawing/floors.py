"""Sorts one level's marks into rooms, walls and doors, by their shape as well as their layer."""

import re
from collections import Counter
from collections.abc import Sequence

import shapely
from shapely import STRtree

from occupancy.files.room_kinds import CIRCULATION, VERTICAL
from occupancy.plans.draft import Draft, Label, Opening, Role, Space, put
from occupancy.plans.drawing.doorways import Doorway, LooseSwings, doorways
from occupancy.plans.drawing.enclosed import add_enclosed, trace_level
from occupancy.plans.drawing.marks import Mark
from occupancy.plans.drawing.outlines import outlines_in, outlines_that_fit, without_furniture
from occupancy.plans.drawing.pens import Walls, choose_walls, edge_of
from occupancy.plans.drawing.stairs import treads_in
from occupancy.plans.drawing.tracing import HAIRLINE
from occupancy.plans.shapes import grown, near, solid
from occupancy.plans.words import (
    category_kind,
    part_of,
    plain_words,
    restriction_in,
    room_kind,
    slug,
)

# Text this near the middle of a door, in metres, is the door's number.
DOOR_TAG = 0.45
# Outlines on unknown layers are the rooms if they cover this share of what the lines enclose.
COVERED = 0.7


def add_floor(marks: list[Mark], level: float, parts: dict[str, str], draft: Draft) -> None:
    groups: dict[str, list[Mark]] = {}
    for mark in marks:
        groups.setdefault("label" if mark.text else mark.block or parts[mark.layer], []).append(
            mark
        )
    labels = _labels(groups.get("label", []), level, parts)
    # What stands in blocks on an unknown layer is furniture, unless there is nothing else.
    maybe = [m for m in groups.get("maybe", []) if not m.symbol] or groups.get("maybe", [])
    rooms = _drawn_rooms(groups)
    windows = list(grown([mark.shape for mark in groups.get("window", [])], 2 * HAIRLINE))
    named = groups.get("wall", [])
    edges = [*map(edge_of, named), *(room.shape.boundary for room in rooms)]
    if not named:
        edges += map(edge_of, maybe)
    doors = doorways(groups.get("door", []), edges + windows)
    for outline in outlines_in(groups.get("floor", []), from_lines=False):
        put(draft.floors, [level], outline.shape)
    unknown = groups.get("maybe", []) + groups.get("unused", []) * (not doors)
    swings = LooseSwings(named + unknown)
    if named or rooms:
        hinged, kept = swings.among(named + rooms)
        walls = Walls([mark for mark in kept if parts[mark.layer] == "wall"], hinged)
    else:
        walls = choose_walls(maybe, swings, windows + [door.shape for door in doors], labels)
    if walls.colours_left_out:
        reason = "lines in colours that bound no room with a door, as dimensions and fittings"
        draft.note("dropped", reason, f"{walls.colours_left_out} colour(s) on level {level:g}")
    doors += walls.doors
    _add_doors(doors, level, draft)
    tags = STRtree([door.shape.centroid for door in doors])
    draft.labels += [label for label in labels if not _is_door_tag(label, tags)]
    draft.walls[level] = [*map(edge_of, walls.marks), *windows]
    terraces = [m.shape for m in rooms + maybe if category_kind(m.layer) == "outdoor"]
    tracing = walls.tracing or trace_level(draft, level, terraces)
    if not rooms and named:
        rooms = outlines_that_fit(maybe, draft.walls[level], tracing)
    elif not rooms:
        rooms = without_furniture(walls.marks, tracing, doors, labels)
        if sum(room.shape.area for room in rooms) >= COVERED * tracing.area:
            # The lines were the outlines of rooms, and say nothing of walls.
            tracing.rooms, draft.walls[level] = [], windows
        else:
            rooms = [room for room in rooms if category_kind(room.layer)]
    first = len(draft.spaces)
    for room in rooms:
        draft.add_space(_space(room, level, bool(named)))
    add_enclosed(draft, level, tracing)
    _mark_stairs(draft.spaces[first:], [m for m in marks if not m.text], maybe)


def _drawn_rooms(groups: dict[str, list[Mark]]) -> list[Mark]:
    """The layers of rooms, and beside them what stands on layers such as "Toilets"."""
    rooms = outlines_in(groups.get("rooms", []), from_lines=True)
    tree = STRtree([solid(room.shape) for room in rooms])
    others = outlines_in([m for m in groups.get("kind", []) if not m.symbol], from_lines=False)
    return rooms + [other for other in others if not near(tree, other.shape.centroid, 0)]


def _space(outline: Mark, level: float, has_walls: bool) -> Space:
    layer = outline.layer
    telling = part_of(layer) != "rooms" and plain_words(layer).strip("0123456789 ")
    kind, tags = category_kind(layer), (slug(layer),) if telling else ()
    return Space(
        outline.shape, (level,), kind=kind, tags=tags, open=has_walls or kind in CIRCULATION
    )


def _labels(texts: list[Mark], level: float, parts: dict[str, str]) -> list[Label]:
    """Text on a layer that is meant for rooms comes first, and then where most uses are named."""
    uses = Counter(mark.layer for mark in texts if room_kind(mark.text))

    def rank(text: Mark) -> tuple[bool, int]:
        return not re.search("(?i)room|raum|area", text.layer), -uses[text.layer]

    of_other_things = r"\b(dim\w*|furn\w*|doors?|grid|title\w*|equip\w*)\b"
    return [
        Label(mark.shape, level, mark.text)
        for mark in sorted(texts, key=rank)
        if parts[mark.layer] not in ("other", "door", "window")
        and not re.search(of_other_things, plain_words(mark.layer))
        and (uses[mark.layer] > 1 or "note" not in plain_words(mark.layer))
    ]


def _is_door_tag(label: Label, doors: STRtree) -> bool:
    return bool(re.search(r"\d", label.text) and near(doors, label.shape, DOOR_TAG))


def _add_doors(doors: Sequence[Doorway], level: float, draft: Draft) -> None:
    for door in doors:
        restriction = restriction_in(door.layer)
        is_marked = room_kind(door.layer) == "entrance" or "emergency" in door.layer.lower()
        role: Role = "entrance" if is_marked else "window" if door.glazed else "door"
        draft.add_opening(Opening(door.shape, level, role, restriction=restriction, odd=door.odd))


def _mark_stairs(spaces: list[Space], marks: list[Mark], unknown: list[Mark]) -> None:
    """A room that is largely taken up by the lines of a stair or lift is one."""
    lines = [(m.shape, kind) for m in marks if (kind := room_kind(m.layer)) in VERTICAL]
    lines += [(tread, "stairs") for tread in treads_in(unknown)]
    tree = STRtree([shape.centroid for shape, _ in lines])
    for space in spaces if lines else ():
        inside = [lines[index] for index in near(tree, solid(space.shape), 0)]
        hull = shapely.GeometryCollection([shape for shape, _ in inside]).convex_hull
        if inside and not (space.kind or space.tags) and hull.area > space.size / 4:
            space.kind = inside[0][1]
