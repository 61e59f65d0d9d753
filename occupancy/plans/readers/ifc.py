"""Reads IFC 2X3 and 4. Geometry decides; space boundaries, where there are any, help."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Point, STRtree

from occupancy.errors import InputError, import_extra
from occupancy.files.room_kinds import CIRCULATION, VERTICAL
from occupancy.plans import coordinates
from occupancy.plans.choices import Choices
from occupancy.plans.draft import (
    EMERGENCY,
    NO_OUTLINE,
    Draft,
    Flight,
    Link,
    Opening,
    Role,
    Space,
    put,
)
from occupancy.plans.drawing.enclosed import add_enclosed
from occupancy.plans.drawing.tracing import trace
from occupancy.plans.readers.ifc_model import Body, Entity, Model, Site, Storeys
from occupancy.plans.scale import Evidence, metres_per_unit
from occupancy.plans.shapes import merged, near
from occupancy.plans.sources import Source
from occupancy.plans.words import clean, restriction_in, room_kind, slug

# A hole in a wall that is this high and starts this near the floor is a way through.
PASSAGE_HEIGHT, PASSAGE_SILL = 1.8, 0.4
# Walls are cut at this height above the floor, as in a drawing.
CUT_HEIGHT = 1.0
# The ends of a stair are its points within this height of its top and bottom.
STEP = 0.25


def read(sources: Sequence[Source], draft: Draft, choices: Choices) -> None:
    import_extra("ifcopenshell", "ifc", "Reading IFC")
    if len(sources) > 1:
        raise draft.refusal("there are several IFC models here.", "Give the one with the rooms.")
    try:
        _read(Model(sources[0], choices.units), draft, bool(choices.units))
    except InputError:
        raise
    except (RuntimeError, AttributeError, LookupError, TypeError, ValueError) as error:
        # ifcopenshell parses lazily, so a damaged entity fails only when it is used.
        raise draft.refusal(f"the model is damaged ({error}).", "Export it again.") from error
    coordinates.check_size(draft, coordinates.UNITS_FIX)


def _read(model: Model, draft: Draft, has_units: bool) -> None:
    draft.format = model.schema
    counts = {kind: len(model.all(f"Ifc{kind}")) for kind in ("Space", "Wall", "Door")}
    draft.found = ", ".join(f"{count:,} Ifc{kind}" for kind, count in counts.items())
    draft.advice = "Export the model again with its rooms (IfcSpace), or all its walls."
    draft.name = next((clean(b.LongName or b.Name) for b in model.all("IfcBuilding")), "")
    bodies = {entity: model.body(entity) for entity in model.all("IfcSpace")}
    walls = {e: model.body(e) for e in model.all("IfcWall") + model.all("IfcCurtainWall")}
    if not (bodies or any(walls.values())):
        return
    if not has_units and (metres := _likely_unit(model, bodies or walls, draft)) != model.metres:
        model.metres = metres
        bodies, walls = ({entity: model.body(entity) for entity in own} for own in (bodies, walls))
    gross = {e: bodies[e] for e in bodies if model.predefined_type(e) == "GFA"}
    if len(gross) < len(bodies):
        for entity in gross:
            del bodies[entity]
            draft.note("dropped", "gross floor areas", clean(entity.LongName or entity.Name))
    # Without spaces, storeys are known by their walls. Footings and parapets are too low to tell.
    tall = {e: body for e, body in walls.items() if body and body.height > PASSAGE_HEIGHT}
    if not (bodies or tall):
        return
    site = Site(model, bodies or dict(tall))
    draft.level_names = site.names
    # To trace an attic, its low walls are needed too.
    cut = CUT_HEIGHT if bodies else PASSAGE_SILL
    for body in filter(None, walls.values()):
        floors = site.storeys_at(body).floors
        levels = [at for at, z in floors.items() if body.bottom < z + cut < body.top]
        put(draft.walls, levels, body.trace())
    spaces = {
        entity: draft.add_space(_space(model, entity, body, site.of_space[entity], draft))
        for entity, body in bodies.items()
    }
    bounded = _bounded_spaces(model, spaces)
    _add_doors(model, site, bounded, draft)
    _add_passages(model, site, bounded, draft)
    if not spaces:
        _trace_rooms(tall, site, draft)
    _raise_shafts({spaces[e]: body for e, body in bodies.items() if body}, site, draft)
    draft.flights += _flights(model, site)
    if draft.spaces:
        _mark_roof(draft)


def _likely_unit(model: Model, bodies: dict[Entity, Body | None], draft: Draft) -> float:
    hulls = [body.hull() for body in bodies.values() if body]
    span = np.ptp(shapely.get_coordinates(hulls), axis=0).max() / model.metres if hulls else 0
    widths = [door.OverallWidth for door in model.all("IfcDoor") if door.OverallWidth]
    areas = [hull.area / model.metres**2 for hull in hulls] if model.all("IfcSpace") else []
    evidence = Evidence(widths, areas, span)
    return metres_per_unit(evidence, model.metres if model.stated else None, draft)


def _mark_roof(draft: Draft) -> None:
    """A lone space above all others, which none of the model's stairs and doors reach."""
    top = draft.levels[-1]
    spaces = [space for space in draft.spaces if top in space.levels]
    served = {level for flight in draft.flights for level, _ in flight.stops}
    doors = {opening.level for opening in draft.openings}
    if served and doors and len(spaces) == 1 and top not in served | doors | {draft.ground}:
        spaces[0].kind = "outdoor"


def _space(model: Model, entity: Entity, body: Body | None, level: float, draft: Draft) -> Space:
    label, number = clean(entity.LongName), clean(entity.Name)
    if not label and not re.search(r"\d", number):
        label, number = number, ""
    values = model.properties(entity)
    use = clean(values.get("OccupancyType"))
    kind = room_kind(label, number, use)
    if model.predefined_type(entity).startswith("EXTERNAL") or values.get("IsExternal") is True:
        kind = "outdoor"
    space = Space(NO_OUTLINE, (level,), label, number, kind, (slug(use),))
    # Spaces end at their walls, so two that touch with no wall between are open to each other.
    space.open = level in draft.walls or kind in CIRCULATION
    if body:
        space.shape = body.footprint()
        space.height = body.mean_height(space.shape.area)
    else:
        space.area = model.floor_area(values)
        draft.note("guessed", "spaces without geometry are joined by their boundaries alone", space)
    return space


def _raise_shafts(bodies: dict[Space, Body], site: Site, draft: Draft) -> None:
    """A stairwell modelled as one tall space also stands on the levels where it has doors."""
    rooms = STRtree([space.shape for space in draft.spaces])
    doors = STRtree([opening.shape for opening in draft.openings])
    for space, body in bodies.items():
        if space.vertical and space.shape:
            beside = (draft.openings[index] for index in near(doors, space.shape, STEP))
            levels = {door.level for door in beside if space in door.bounds or not door.bounds}
            over = near(rooms, space.shape.representative_point(), 0)
            free = sorted(levels - {draft.spaces[index].level for index in over})
            floors = site.storeys_at(body).floors
            inside = {at for at, height in floors.items() if body.bottom < height < body.top}
            space.levels += tuple(at for at in free if at in inside)


def _trace_rooms(walls: dict[Entity, Body], site: Site, draft: Draft) -> None:
    """Each room is as high as the walls of its level, up to the floor above."""
    for level, shapes in sorted(draft.walls.items()):
        tree = STRtree(shapely.make_valid(shapes))
        holes = [opening.shape for opening in draft.openings if opening.level == level]
        # A hole is modelled deeper than its wall, and would take floor from the rooms.
        doors = [h.intersection(merged(tree.geometries[near(tree, h, 0)])) for h in holes]
        doors = [door if door.area else hole for door, hole in zip(doors, holes, strict=True)]
        add_enclosed(draft, level, trace(shapes, doors, [], sure=True))
    heights: dict[float, list[float]] = {}
    for wall, body in walls.items():
        level = site.of_space[wall]
        above = site.storeys_at(body).floors.get(level + 1, body.top)
        heights.setdefault(level, []).append(min(body.top, above) - body.bottom)
    for space in draft.spaces:
        space.height = round(float(np.median(heights[space.level])), 2)
    draft.doubt(
        "The model has no rooms (IfcSpace), so they were traced from its walls, with no names or "
        "uses. Delete any that is a void, a shaft or a yard."
    )


def _bounded_spaces(model: Model, spaces: dict[Entity, Space]) -> dict[Entity, tuple[Space, ...]]:
    bounded: dict[Entity, dict[Space, None]] = {}
    for boundary in model.all("IfcRelSpaceBoundary"):
        if boundary.RelatedBuildingElement and boundary.RelatingSpace in spaces:
            found = bounded.setdefault(boundary.RelatedBuildingElement, {})
            found[spaces[boundary.RelatingSpace]] = None
    return {element: tuple(found) for element, found in bounded.items()}


def _add_doors(
    model: Model, site: Site, bounded: dict[Entity, tuple[Space, ...]], draft: Draft
) -> None:
    for door in model.all("IfcDoor"):
        holes = [filling.RelatingOpeningElement for filling in door.FillsVoids]
        rooms = tuple(dict.fromkeys(room for e in (door, *holes) for room in bounded.get(e, ())))
        width = door.OverallWidth * model.metres if door.OverallWidth else None
        # Revit names a door by its type and size, which is no name for one door.
        label = "" if ":" in (door.Name or "") else clean(door.Name)
        external = model.properties(door).get("IsExternal")
        # The FireExit property is set on main entrances too, so only the name tells.
        restriction = restriction_in(label) or EMERGENCY * _is_emergency_exit(door)
        # The hole is the plainer shape: a door's own may stand open, or have handles.
        body = next(filter(None, map(model.body, (*holes, door))), None)
        if model.predefined_type(door) == "TRAPDOOR":
            draft.note("dropped", "trapdoors", label or door.GlobalId)
        elif body and all(room.shape for room in rooms):
            level = site.storeys_at(body).at(body.bottom)
            role: Role = (
                "entrance" if restriction == EMERGENCY and external is not False else "door"
            )
            draft.add_opening(
                Opening(
                    body.hull(), level, role, width, label, rooms, restriction, external is False
                )
            )
        elif len(rooms) == 1 and external is False:
            draft.note(
                "dropped", "inner doors with a room on one side only", label or door.GlobalId
            )
        elif rooms:
            second = rooms[1] if len(rooms) > 1 else None
            kind = "door" if second else restriction or "entrance"
            draft.add_link(Link(rooms[0], second, kind, None, width, rooms[0].level, label=label))
        else:
            draft.note("dropped", "doors with no geometry and no room", label or door.GlobalId)


def _is_emergency_exit(door: Entity) -> bool:
    return bool(re.search(r"(?i)emergency|notausgang|secours|emergencia", door.Name or ""))


def _add_passages(
    model: Model, site: Site, bounded: dict[Entity, tuple[Space, ...]], draft: Draft
) -> None:
    for hole in model.all("IfcOpeningElement"):
        in_wall = any(void.RelatingBuildingElement.is_a("IfcWall") for void in hole.VoidsElements)
        # A recess does not go through. IFC 2X3 says so in ObjectType.
        is_recess = "RECESS" in (model.predefined_type(hole), (hole.ObjectType or "").upper())
        if in_wall and not is_recess and not hole.HasFillings and (body := model.body(hole)):
            storeys = site.storeys_at(body)
            level = storeys.at(body.bottom)
            sill = body.bottom - storeys.floors[level]
            if sill < PASSAGE_SILL and body.height > PASSAGE_HEIGHT:
                draft.add_opening(Opening(body.hull(), level, "passage"))
    for element, rooms in bounded.items():
        if element.is_a("IfcVirtualElement") and len(rooms) == 2:
            for room in rooms:
                room.open = True
            if not all(room.shape for room in rooms):
                one, other = rooms
                draft.add_link(Link(one, other, "passage", level=one.level, unwalled=True))


def _flights(model: Model, site: Site) -> Iterator[Flight]:
    for entity, kind in _conveyances(model):
        if not (body := model.body(entity)):
            continue
        storeys = site.storeys_at(body)
        if kind == "lift":
            shaft = Point(body.points[:, :2].mean(axis=0))
            floors = storeys.floors.items()
            stops = [(at, shaft) for at, z in floors if body.bottom - 1 < z < body.top - 1]
        else:
            stops = _stair_stops(body, storeys)
        if len({level for level, _ in stops}) > 1:
            yield Flight(kind, stops)


def _conveyances(model: Model) -> Iterator[tuple[Entity, str]]:
    for name, kind in (("IfcStair", "stairs"), ("IfcRamp", "ramp")):
        loose = [flight for flight in model.all(f"{name}Flight") if not flight.Decomposes]
        yield from ((entity, kind) for entity in model.all(name) + loose)
    for entity in model.all("IfcTransportElement"):
        if (kind := room_kind(model.predefined_type(entity), entity.Name or "")) in VERTICAL:
            yield entity, kind


def _stair_stops(body: Body, storeys: Storeys) -> list[tuple[float, Point]]:
    """Where a stair meets the floor of each level that it serves."""
    heights = body.points[:, 2]
    low, high = storeys.nearest(body.bottom), storeys.nearest(body.top - STEP)
    stops = []
    for level, floor in storeys.floors.items():
        if low <= level <= high:
            gaps = np.abs(heights - floor)
            stops.append((level, Point(body.points[gaps < gaps.min() + STEP, :2].mean(axis=0))))
    return stops
