"""An IFC model's entities, their bodies in metres, and its storeys."""

from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from occupancy.errors import InputError
from occupancy.plans.coordinates import are_usable, metres_in
from occupancy.plans.shapes import axes, clusters, grown, length, merged
from occupancy.plans.sources import Source
from occupancy.plans.words import clean, level_named

Entity = Any
AREAS = ("NetFloorArea", "GrossFloorArea", "NetPlannedArea", "GrossPlannedArea", "Area")
# Floors within this height of each other, in metres, are one level.
SAME_LEVEL = 1.0
# A storey this near the model's datum is taken for the ground floor.
NEAR_DATUM = 2.0
PRECISION = 0.001
STRAIGHT_WALL = 0.6


@dataclass(frozen=True)
class Body:
    points: np.ndarray
    # Corners by triangle. An outline without a solid has none.
    triangles: np.ndarray
    edges: np.ndarray

    @property
    def bottom(self) -> float:
        return float(self.points[:, 2].min())

    @property
    def top(self) -> float:
        return float(self.points[:, 2].max())

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def footprint(self) -> Geometry:
        if not len(self.triangles):
            lines = shapely.linestrings(self.edges[:, :, :2])
            return shapely.build_area(shapely.union_all(lines, grid_size=PRECISION))
        flat = shapely.polygons(self.triangles[:, :, :2])
        whole = shapely.union_all(flat[shapely.area(flat) > PRECISION**2], grid_size=PRECISION)
        # Rounding leaves hairline cracks between triangles.
        return grown(grown(whole, 2 * PRECISION), -2 * PRECISION).simplify(2 * PRECISION)

    def hull(self) -> Geometry:
        return shapely.multipoints(self.points[:, :2]).convex_hull

    def trace(self) -> Geometry:
        """A wall seen from above. Most are straight, and their hull is much quicker to find."""
        hull = self.hull()
        return hull if length(axes(hull)[2]) < STRAIGHT_WALL else self.footprint()

    def mean_height(self, area: float) -> float:
        """Volume over floor area, so that a room under a sloping roof keeps its true volume."""
        height = self.height
        volume = abs(np.linalg.det(self.triangles - self.points[0]).sum()) / 6
        # A shell that is open or wound both ways has no meaningful volume.
        return volume / area if 0.3 * height * area < volume < height * area else height


class Model:
    def __init__(self, source: Source, units: str | None) -> None:
        from ifcopenshell import geom
        from ifcopenshell.util.unit import calculate_unit_scale

        self.file = _parse(source)
        self.schema = self.file.schema
        self.stated = any(getattr(u, "UnitType", "") == "LENGTHUNIT" for u in self._units())
        self._own = calculate_unit_scale(self.file) if self.stated else 1.0
        self.metres = metres_in(units) if units else self._own
        self._square_metres = calculate_unit_scale(self.file, "AREAUNIT") if self.stated else 1.0
        self._settings = geom.settings()
        self._settings.set("use-world-coords", True)
        self._settings.set("disable-opening-subtractions", True)
        self._outline_settings = geom.settings()
        self._outline_settings.set("use-world-coords", True)
        self._outline_settings.set("dimensionality", geom.main.ifcopenshell_wrapper.CURVES)

    def all(self, kind: str) -> list[Entity]:
        return sorted(self.file.by_type(kind), key=lambda entity: entity.id())

    def properties(self, entity: Entity) -> dict[str, Any]:
        from ifcopenshell.util.element import get_psets

        return {key: value for group in get_psets(entity).values() for key, value in group.items()}

    def predefined_type(self, entity: Entity) -> str:
        """Its own or its type's. IFC 2X3 has other names for the attribute."""
        from ifcopenshell.util.element import get_type

        names = ("PredefinedType", "InteriorOrExteriorSpace", "OperationType")
        stated = (getattr(e, name, None) for name in names for e in (get_type(entity), entity))
        return next((value for value in stated if value not in (None, "NOTDEFINED")), "")

    def floor_area(self, values: dict[str, Any]) -> float | None:
        areas = [values[key] for key in AREAS if isinstance(values.get(key), float)]
        return next((area * self._square_metres for area in areas if area > 0), None)

    def body(self, entity: Entity) -> Body | None:
        """The entity's own solid, or else its outline, or else its parts together."""
        if entity.Representation:
            own = self._mesh(entity, self._settings)
            if not own and entity.is_a("IfcSpace"):
                return self._mesh(entity, self._outline_settings)
            return own
        if entity.is_a("IfcSpace"):
            return None
        parts = [part for whole in entity.IsDecomposedBy for part in whole.RelatedObjects]
        solid = [part for part in parts if part.Representation and not part.is_a("IfcRailing")]
        bodies = [body for part in solid if (body := self._mesh(part, self._settings))]
        if not bodies:
            return None
        arrays = zip(*((body.points, body.triangles, body.edges) for body in bodies), strict=True)
        return Body(*map(np.concatenate, arrays))

    def _mesh(self, entity: Entity, settings: Any) -> Body | None:
        from ifcopenshell import geom

        # CGAL is several times quicker, but only Open CASCADE follows curves closely.
        kernel: Any = "opencascade" if entity.is_a("IfcSpace") else "hybrid-cgal-simple-opencascade"
        try:
            shape: Any = geom.create_shape(settings, entity, geometry_library=kernel)
        except RuntimeError:
            return None
        points = np.reshape(shape.geometry.verts, (-1, 3)) * (self.metres / self._own)
        faces = np.array(shape.geometry.faces, dtype=int).reshape(-1, 3)
        edges = np.array(shape.geometry.edges, dtype=int).reshape(-1, 2)
        usable = len(faces) + len(edges) and are_usable(points)
        return Body(points, points[faces], points[edges]) if usable else None

    def _units(self) -> list[Entity]:
        return [unit for group in self.all("IfcUnitAssignment") for unit in group.Units or ()]


class Storeys:
    """The levels of one building that have rooms, numbered from its ground floor."""

    def __init__(self, model: Model, bodies: dict[Entity, Body | None]) -> None:
        groups: dict[Any, list[Entity]] = {}
        for space, body in bodies.items():
            loose = round(body.bottom, 1) if body else 0.0
            groups.setdefault(_around(space, "IfcBuildingStorey") or loose, []).append(space)
        heights = {
            key: _floor_height(model, key, [bodies[s] for s in groups[key]]) for key in groups
        }
        stack: list[list[Any]] = []
        for key in sorted(groups, key=heights.__getitem__):
            # Storeys that state no height at all are told apart by their order alone.
            placed = any(bodies[space] for space in groups[key]) or key.__class__ is float
            if stack and placed and heights[key] - heights[stack[-1][0]] < SAME_LEVEL:
                stack[-1].append(key)
            else:
                stack.append([key])
        names = [clean(getattr(keys[0], "Name", "")) for keys in stack]
        ground = _ground_index(names, [heights[keys[0]] for keys in stack])
        numbered = list(enumerate(stack, -ground))
        self.floors: dict[float, float] = {level: heights[keys[0]] for level, keys in numbered}
        self.names: dict[float, str] = dict(enumerate(names, -ground))
        self.of_space: dict[Entity, float] = {
            space: level for level, keys in numbered for key in keys for space in groups[key]
        }

    def nearest(self, height: float) -> float:
        return min(self.floors, key=lambda level: abs(self.floors[level] - height))

    def at(self, height: float) -> float:
        """The level whose floor carries something that starts at this height."""
        below = [level for level, floor in self.floors.items() if floor < height + SAME_LEVEL]
        return max(below, default=min(self.floors))


class Site:
    """Each building has its own storeys, so what is at a height depends on where it stands."""

    def __init__(self, model: Model, bodies: dict[Entity, Body | None]) -> None:
        groups: dict[Entity, dict[Entity, Body | None]] = {}
        for space, body in bodies.items():
            groups.setdefault(_around(space, "IfcBuilding"), {})[space] = body
        parts = list(groups.values())
        # A tower on a podium is one building, however it is modelled.
        cores = [grown(_ground_under(part), -SAME_LEVEL) for part in parts]
        buildings = [
            {space: body for index in cluster for space, body in parts[index].items()}
            for cluster in clusters(cores, 0)
        ]
        self._storeys = [Storeys(model, building) for building in buildings]
        self._grounds = [_ground_under(building) for building in buildings]
        self.of_space = {s: at for storeys in self._storeys for s, at in storeys.of_space.items()}
        self.names = {at: name for s in self._storeys[::-1] for at, name in s.names.items()}

    def storeys_at(self, body: Body) -> Storeys:
        if len(self._storeys) == 1:
            return self._storeys[0]
        gaps = shapely.distance(self._grounds, shapely.Point(body.points[:, :2].mean(axis=0)))
        return self._storeys[int(np.argmin(np.nan_to_num(gaps, nan=np.inf)))]


def _ground_under(bodies: dict[Entity, Body | None]) -> Geometry:
    return merged(body.hull() for body in bodies.values() if body)


def _around(space: Entity, kind: str) -> Entity | None:
    from ifcopenshell.util.element import get_aggregate, get_container

    parent = space
    # Spaces nest in spaces, and the bound stops a model whose nesting is a loop.
    for _ in range(10):
        parent = get_aggregate(parent) or get_container(parent)
        if parent is None or parent.is_a(kind):
            return parent
    return None


def _floor_height(model: Model, storey: Any, bodies: list[Body | None]) -> float:
    if bottoms := [body.bottom for body in bodies if body]:
        return median(bottoms)
    return (getattr(storey, "Elevation", None) or 0.0) * model.metres


def _ground_index(names: list[str], heights: list[float]) -> int:
    numbers = [level_named(name) for name in names]
    if 0 in numbers:
        return numbers.index(0)
    nearest = int(np.argmin(np.abs(heights)))
    if abs(heights[nearest]) < NEAR_DATUM and (numbers[nearest] or 0) >= 0:
        return nearest
    return next((index for index, number in enumerate(numbers) if (number or 0) >= 0), 0)


def _parse(source: Source) -> Any:
    import ifcopenshell

    fix = "Export the model again as IFC 2X3 or IFC 4, in the usual text form."
    text = source.text()[0].strip()
    if "ISO-10303-21" not in text[:1000]:
        raise InputError("this is not an IFC file.", fix, source.place)
    if "END-ISO-10303-21" not in text[-1000:]:
        raise InputError("the file is cut short.", fix, source.place)
    try:
        model = ifcopenshell.file.from_string(text)
        model.by_type("IfcSpace")
    except (ifcopenshell.Error, RuntimeError, OSError) as error:
        raise InputError(f"the model cannot be read ({error}).", fix, source.place) from error
    return model
