"""Reads GeoJSON: IMDF, Azure Maps facilities, exports of OpenStreetMap, and plain features."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from occupancy.errors import listed
from occupancy.files.room_kinds import CIRCULATION, VERTICAL
from occupancy.plans import coordinates
from occupancy.plans.choices import Choices
from occupancy.plans.draft import (
    EXIT_ONLY,
    PRIVATE,
    Draft,
    Flight,
    Label,
    Opening,
    Role,
    Space,
    put,
)
from occupancy.plans.drawing.enclosed import add_enclosed, trace_level
from occupancy.plans.drawing.labels import name_rooms
from occupancy.plans.readers.features import Feature, read_features
from occupancy.plans.readers.osm import add_tagged, parse_levels, restriction_of
from occupancy.plans.scale import Evidence, metres_per_unit
from occupancy.plans.shapes import axes, length, polygons, solid
from occupancy.plans.sources import Source
from occupancy.plans.words import (
    category_kind,
    level_named,
    level_number,
    levels_named,
    no_room,
    part_of,
    plain_words,
    restriction_in,
    room_kind,
    slug,
)

LABEL = ("name", "label", "roomname", "longname", "title", "nom", "nombre")
NUMBER = ("ref", "number", "roomnumber", "roomno", "roomid", "code", "altname")
CATEGORY = ("category", "kind", "type", "roomtype", "spacetype", "usetype", "use", "class", "layer")
LEVEL_ID = ("levelid", "floorid")
LEVEL = ("level", "floor", "storey", "story", "ordinal", "floornumber", "levelname", "etage")
UNIT_LAYERS = ("unit", "units")
# Azure Maps draws stairs and lifts apart from its rooms, as links between levels.
SHAFTS = "verticalpenetration"
# Categories that say nothing about what a room is for.
VAGUE = ("", "room", "unit", "space", "unspecified", "polygon", "feature")
ZONES = ("zone", "section", "kiosk")
BARRIERS = ("wall", "window")
# IMDF's areas that are reached only through a check. Their outer doors are gates.
CHECKED = ("postsecurity", "paidarea")
VEHICLES = ("automobile", "bicycle")
# Numbers further than this from their middle cannot be the degrees of one site.
MAX_DEGREES = 0.25


def read(sources: Sequence[Source], draft: Draft, choices: Choices) -> None:
    features = [feature for source in sources for feature in read_features(source, draft)]
    kinds = Counter(f.shape.geom_type if f.shape else "no geometry" for f in features)
    draft.found = ", ".join(f"{n:,} features of {kind}" for kind, n in kinds.items()) or "nothing"
    venue = Venue(draft, {f.id: f for f in features}, _level_numbers(features, draft))
    structured = any(f.layer.lower() in UNIT_LAYERS and f.text(*LEVEL_ID) for f in features)
    if any("level_id" in f.tags and f.layer == "unit" for f in features):
        draft.format = "IMDF"
    if is_map := any(f.tags.get("indoor") in ("room", "corridor", "area") for f in features):
        for feature in features:
            if feature.shape:
                add_tagged(draft, feature.id, feature.shape, feature.tags)
    else:
        venue.add(features, choices, structured)
    _to_metres(draft, choices.units, next((f.crs for f in features if f.crs), ""))
    if not structured and not is_map:
        for level in sorted(draft.walls):
            add_enclosed(draft, level, trace_level(draft, level))
    name_rooms(draft)
    coordinates.check_size(draft, coordinates.UNITS_FIX)


@dataclass
class Venue:
    """Features that may refer to one another: to their level, category or anchor."""

    draft: Draft
    by_id: dict[str, Feature]
    level_numbers: dict[str, float]

    def add(self, features: list[Feature], choices: Choices, structured: bool) -> None:
        layers = choices.parts({f.text("layer") or f.layer for f in features})
        one_file = len({feature.layer for feature in features}) == 1
        spaces: dict[str, Space] = {}
        unused: Counter[str] = Counter()
        doors = []
        for feature in features:
            layer = feature.text("layer") or feature.layer
            # The name of a lone file, such as "site.geojson", says nothing about its parts.
            named = not one_file or feature.text("layer") or choices.layers
            part = self._part(feature, layers[layer] if named else "", structured)
            shape = _outline(feature.shape) if part in ("rooms", "floor") else feature.shape
            if not shape or feature.layer.lower() == SHAFTS:
                continue
            if part == "rooms" and polygons(shape):
                spaces[feature.id] = self.draft.add_space(self._space(feature, shape))
            elif part == "door":
                doors.append(feature)
            elif part in ("wall", "window") or (part == "floor" and polygons(shape)):
                layer_shapes = self.draft.floors if part == "floor" else self.draft.walls
                put(layer_shapes, self._levels(feature), shape)
            elif part in ("rooms", "text") and isinstance(shape, Point):
                text = feature.text(*LABEL, "text")
                self.draft.labels += [Label(shape, level, text) for level in self._levels(feature)]
            else:
                unused[layer] += 1
        if unused:
            self.draft.note("dropped", f"features that are not rooms or doors, in {listed(unused)}")
        self._add_openings(doors)
        self._follow_references(features, spaces)
        self._restrict_by_area(features)

    def _part(self, feature: Feature, by_layer: str, structured: bool) -> str:
        category = self._category(feature)
        if feature.layer.lower() in UNIT_LAYERS and by_layer != "other":
            return "wall" if _named_part(category.split(".")[0]) in BARRIERS else "rooms"
        if structured:
            return by_layer if _is_level(feature) or by_layer in ("door", *BARRIERS) else "other"
        if by_layer not in ("", "rooms"):
            return by_layer
        is_area = feature.shape is not None and bool(polygons(feature.shape))
        words = plain_words(f"{category} {feature.layer} {feature.text(*LABEL)}")
        if not is_area and re.search(r"\b(doors?|entrances?|exits?)\b", words):
            return "door"
        if not is_area and {"door", "entrance"} & feature.tags.keys():
            return "door"
        # A plain plan may well call its rooms zones.
        if room_kind(category) or no_room(category) or plain_words(category) in ZONES:
            return "rooms"
        by_category = _named_part(category) if is_area else part_of(category)
        return by_category if by_category in ("door", "floor", "other", *BARRIERS) else "rooms"

    def _category(self, feature: Feature) -> str:
        listed_category = self.by_id.get(feature.text("categoryid"))
        return listed_category.text("name") if listed_category else feature.text(*CATEGORY)

    def _levels(self, feature: Feature) -> tuple[float, ...]:
        for key in (feature.text(*LEVEL_ID), feature.id if _is_level(feature) else ""):
            if key in self.level_numbers:
                return (self.level_numbers[key],)
        value = next((v for key in LEVEL if (v := feature.properties.get(key)) is not None), None)
        text = ";".join(map(str, value)) if isinstance(value, list) else feature.text(*LEVEL)
        if text in self.level_numbers:
            return (self.level_numbers[text],)
        if levels := parse_levels(text) or parse_levels(feature.text(*LEVEL_ID)):
            return tuple(levels)
        if name := text or feature.text(*LEVEL_ID):
            return (self._new_level(name),)
        return (level_named(feature.layer) or 0,)

    def _new_level(self, name: str) -> float:
        if name not in self.level_numbers:
            taken = [*self.level_numbers.values(), *self.draft.levels]
            self.level_numbers[name] = max(taken, default=-1) + 1
            self.draft.level_names[self.level_numbers[name]] = name
            self.draft.note("guessed", "the order of levels that have no number", name)
        return self.level_numbers[name]

    def _space(self, feature: Feature, shape: Geometry) -> Space:
        category = self._category(feature).removeprefix("room.")
        label = feature.text(*LABEL)
        vague = category.lower() in VAGUE
        level = self.by_id.get(feature.text(*LEVEL_ID))
        kind = category_kind(category) or (room_kind(label, feature.layer) if vague else "")
        if level and level.properties.get("outdoor") is True:
            kind = "outdoor"
        private = category == "nonpublic" or feature.text("restriction")
        tags = [] if vague else [slug(category)]
        return Space(
            shape,
            self._levels(feature),
            label=label,
            number=feature.text(*NUMBER),
            kind=kind,
            tags=(*tags, "private") if private else tuple(tags),
            height=feature.length("height", "ceilingheight"),
            open=kind in CIRCULATION
            or category == "unenclosedarea"
            or feature.properties.get("isopenarea") is True,
        )

    def _add_openings(self, features: list[Feature]) -> None:
        vehicles = {f.id for f in features if self._category(f) in VEHICLES}
        if 2 * len(vehicles) > len(features):
            self.draft.doubt(
                f"{len(vehicles):,} of the {len(features):,} openings are marked as for vehicles. "
                "That cannot be, so they were taken for doors: delete any that people do not use."
            )
            vehicles = set()
        for feature in features:
            if feature.id in vehicles and self._category(feature) in VEHICLES:
                self.draft.note("dropped", "openings for vehicles", feature.id)
            else:
                self._add_opening(feature)

    def _add_opening(self, feature: Feature) -> None:
        category, label = self._category(feature), feature.text(*LABEL)
        words = plain_words(f"{category} {label} {feature.layer} {feature.text('entrance')}")
        marked = re.search(r"entrance|principal|\bexit|emergency|\bmain", words)
        role: Role = "entrance" if marked or "entrance" in feature.tags else "door"
        restriction = restriction_of(feature.tags) or restriction_in(category, label)
        # IMDF lists what must be passed to get through, such as a badge reader.
        if re.search("badge|fingerprint|keyaccess|password|retina|voice", _control(feature)):
            restriction = restriction or PRIVATE
        floating = not feature.text(*LEVEL_ID, *LEVEL) and level_named(feature.layer) is None
        floating &= not any(feature.properties.get(key) for key in LEVEL)
        for level in self._levels(feature):
            for part in shapely.get_parts(feature.shape):
                opening = Opening(part, level, role, feature.length("width"), label)
                opening.restriction, opening.floating = restriction, floating
                self.draft.add_opening(opening)

    def _follow_references(self, features: list[Feature], spaces: dict[str, Space]) -> None:
        shafts: dict[str, list[Feature]] = {}
        for feature in features:
            layer = feature.layer.lower()
            anchor = self.by_id.get(feature.text("anchorid"))
            if layer == "occupant" and anchor and (space := spaces.get(anchor.text("unitid"))):
                space.label = space.label or feature.text("name")
            elif layer == "relationship":
                self._add_relationship(feature)
            elif layer == SHAFTS:
                shafts.setdefault(feature.text("setid", "name"), []).append(feature)
            elif layer in ("venue", "facility"):
                self.draft.name = feature.text("name")
        for stops in shafts.values():
            self._add_flight(room_kind(self._category(stops[0])) or "stairs", stops)

    def _restrict_by_area(self, features: list[Feature]) -> None:
        for area in features:
            is_checked = area.text("category") in CHECKED
            is_closed = is_checked or area.text("restriction")
            if not (area.layer in ("geofence", "section") and area.shape and is_closed):
                continue
            named = area.properties.get("levelids")
            named = named if isinstance(named, list) else [area.text(*LEVEL_ID)]
            levels = {number for key, number in self.level_numbers.items() if key in named}
            shape = solid(area.shape)
            for door in self.draft.openings:
                is_on_level = door.level in levels or not levels
                # Coordinates may be degrees yet, so the door's own width is the measure.
                if is_on_level and shape.dwithin(door.shape, door.shape.length / 2):
                    door.gate |= is_checked and not door.restriction
                    door.restriction = door.restriction or (EXIT_ONLY if is_checked else PRIVATE)

    def _add_relationship(self, feature: Feature) -> None:
        def named(*keys: str) -> list[Feature]:
            values = [feature.properties.get(key) for key in keys]
            entries = [e for v in values for e in (v if isinstance(v, list) else [v])]
            identities = [str(entry.get("id")) for entry in entries if isinstance(entry, dict)]
            return [self.by_id[identity] for identity in identities if identity in self.by_id]

        kind = room_kind(feature.text("category"))
        if kind in VERTICAL:
            # A unit tells its room better than an opening, which lies between two.
            stops = sorted(named("origin", "intermediary", "destination"), key=_is_opening)
            start, end = named("origin"), named("destination")
            directed = feature.text("direction") == "directed" and start and end
            rise = self._levels(end[0])[0] - self._levels(start[0])[0] if directed else 0
            self._add_flight(kind, stops, int(np.sign(rise)))
        elif feature.text("direction") == "directed":
            self.draft.note(
                "dropped", "the direction of one-way links: protocols set it", feature.id
            )

    def _add_flight(self, kind: str, features: list[Feature], direction: int = 0) -> None:
        stops = {self._levels(f)[0]: f.shape for f in reversed(features) if f.shape}
        if len(stops) > 1:
            ordered = [(at, stops[at]) for at in sorted(stops)]
            self.draft.flights.append(Flight(kind, ordered, direction=direction))


def _named_part(category: str) -> str:
    """The last word says what an outline is: a "glass wall" is a wall, and a "wood shed" is not."""
    last = re.sub(r"( \d+| [a-z])+$", "", plain_words(category)).rpartition(" ")[2]
    is_code = category.isupper() and "-" in category
    return part_of(category) if is_code or part_of(last) else ""


def _control(feature: Feature) -> str:
    return str(feature.properties.get("accesscontrol") or "")


def _is_level(feature: Feature) -> bool:
    return feature.layer.lower() in ("level", "levels")


def _is_opening(feature: Feature) -> bool:
    return feature.layer == "opening"


def _outline(shape: Geometry | None) -> Geometry | None:
    """Converted drawings often give a room as a line that ends where it began."""
    is_ring = isinstance(shape, LineString) and shape.is_closed and len(shape.coords) > 3
    return Polygon(shape) if is_ring else shape


def _level_numbers(features: list[Feature], draft: Draft) -> dict[str, float]:
    written = {feature.text(*LEVEL) for feature in features}
    worded = levels_named((text for text in written if text[:1].isalpha()), level_number)
    numbers = {text: n for text, n in worded.items() if n is not None and ";" not in text}
    for text, own in numbers.items():
        draft.level_names.setdefault(own, text)
    for feature in filter(_is_level, features):
        number = level_number(feature.text("ordinal", "verticalorder", *LEVEL, "name"))
        if number is not None:
            numbers[feature.id] = numbers[feature.text(*LEVEL_ID) or feature.id] = number
            draft.level_names.setdefault(number, feature.text("name", "shortname"))
    return numbers


def _to_metres(draft: Draft, units: str | None, system: str) -> None:
    if not units and system and not re.search(r"CRS:?84|\b4326\b", system):
        coordinates.from_system(draft, system)
        units = coordinates.DEGREES
    if units == coordinates.DEGREES or (not units and _are_degrees(draft)):
        coordinates.project(draft)
    elif units:
        coordinates.rescale(draft, coordinates.METRES[units])
    else:
        widths = [o.width or length(axes(o.shape)[1]) for o in draft.openings]
        span = np.ptp(coordinates.room_points(draft), axis=0).max()
        evidence = Evidence(list(filter(None, widths)), [s.size for s in draft.spaces], span)
        if (metres := metres_per_unit(evidence, 1.0, draft)) == 1:
            guess = "coordinates are metres, as they cannot be degrees; --units changes it"
            draft.note("guessed", guess)
        coordinates.rescale(draft, metres)


def _are_degrees(draft: Draft) -> bool:
    points = coordinates.room_points(draft)
    if draft.format == "IMDF" or not len(points):
        return True
    middle = np.quantile(points, 0.5, axis=0, method="lower")
    # Most corners, and not all: a stray object may lie anywhere.
    offsets = np.abs((points - middle + 180) % 360 - 180).max(axis=1)
    return np.abs(points).max() <= 360 and np.quantile(offsets, 0.6) < MAX_DEGREES
