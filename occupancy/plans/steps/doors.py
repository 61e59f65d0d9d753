"""Joins rooms by the doors that are drawn, and tells which of these lead outside."""

from shapely import Point, STRtree

from occupancy.plans.draft import EMERGENCY, PRIVATE, Draft, Link, Opening, Space, where
from occupancy.plans.shapes import near
from occupancy.plans.steps.level import Level
from occupancy.plans.steps.sides import REACH, Sides, sides_of

# An entrance is often marked on the building's outline, this far from the room behind it.
ENTRANCE_REACH = 3.0
# Marks of one door, such as its two leaves, lie within this distance of each other.
SAME_DOOR = 0.35
FEW_GAPS = 3
# An outer door narrower than this is a hatch, a cubicle's door or a window, unless it is marked.
NARROWEST_ENTRANCE = 0.65
NO_ROOM_BEHIND = "doors to a part of the building that has no room drawn"
TOUCH_NOTHING = "doors that touch no room"
INNER = "inner doors with a room on one side only"


def settle_levels(draft: Draft) -> None:
    """A door without a level is on that of the room beside it; of several, the street's."""
    tree = STRtree([space.shape for space in draft.spaces])
    for opening in draft.openings:
        if opening.floating:
            beside = near(tree, opening.shape, REACH) or near(tree, opening.shape, ENTRANCE_REACH)
            levels = [level for index in beside for level in draft.spaces[index].levels]
            opening.level = min(levels, key=lambda level: (abs(level), -level), default=0)


def attach_doors(draft: Draft, levels: dict[float, Level]) -> None:
    found: list[tuple[Opening, Sides]] = []
    for opening in draft.openings:
        level = levels.get(opening.level)
        seen = _seen(opening, level) if level else []
        found += [(opening, sides) for sides in seen]
        if not seen and opening.role not in ("window", "gap"):
            inside = level and level.near(opening.shape.centroid, 0)
            reason = "doors within one room" if inside else TOUCH_NOTHING
            draft.note("dropped", reason, opening.title)
    one_sided = [opening for opening, sides in found if sides.second is None]
    _doubt_inner_marks(draft, one_sided)
    _settle_gaps(draft, one_sided)
    street = _street_levels(draft, found)
    doors: dict[tuple[frozenset[Space | None], float], list[tuple[Opening, Link]]] = {}
    # Marked entrances go first, so that a door drawn on the same spot joins them.
    for opening, sides in sorted(found, key=lambda entry: entry[0].role != "entrance"):
        link = _link(opening, sides)
        others = doors.setdefault((frozenset(sides[:2]), opening.level), [])
        twin = next((o for o in others if o[0].shape.distance(opening.shape) < SAME_DOOR), None)
        # A window beside an entrance does not widen it.
        if twin and (sides.second or opening.role != "window"):
            _merge(twin[1], link)
            others.append((opening, twin[1]))
        elif reason := _leads_nowhere(opening, sides, levels[opening.level], street):
            draft.note("dropped", reason, opening.title)
        else:
            others.append((opening, link))
            draft.add_link(link)
    _drop_hatches(draft)


def _drop_hatches(draft: Draft) -> None:
    """Once the leaves of double doors are together."""
    narrow = {
        link: f"door{where(link.at, link.level)}"
        for link in draft.links
        if not (link.second or link.is_marked) and 0 < (link.width or 0) < NARROWEST_ENTRANCE
    }
    if narrow:
        draft.links = [link for link in draft.links if link not in narrow]
        draft.note("dropped", f"outer doors under {NARROWEST_ENTRANCE} m wide", *narrow.values())


def _seen(opening: Opening, level: Level) -> list[Sides]:
    seen = sides_of(opening, level) or _nearby(opening, level)
    if opening.role == "entrance" and isinstance(opening.shape, Point) and seen and seen[0].second:
        # Marked where an inner wall meets the outer one, it is still a way in.
        around = opening.shape.buffer(ENTRANCE_REACH)
        rooms = level.near(around, 0)
        if sum(room.shape.intersection(around).area for room in rooms) < 0.75 * around.area:
            room = max(seen[0].first, seen[0].second, key=lambda end: (end.circulation, end.size))
            return [Sides(room, None, opening.shape, None)]
    return seen


def _nearby(opening: Opening, level: Level) -> list[Sides]:
    """For a door that cannot be looked through: the rooms it is said to bound, or the nearest."""
    at = opening.shape.centroid
    stated = sorted(level.near(at, 2 * REACH), key=lambda space: space.shape.distance(at))
    stated = [space for space in stated if space in opening.bounds]
    if len(stated) >= 2:
        return [Sides(stated[0], stated[1], at, None)]
    rooms = level.near(at, ENTRANCE_REACH) if opening.role == "entrance" else []
    nearest = min(rooms, key=lambda space: space.shape.distance(at), default=None)
    if nearest and nearest.shape.boundary.distance(at) <= ENTRANCE_REACH:
        return [Sides(nearest, None, at, None)]
    return []


def _street_levels(draft: Draft, found: list[tuple[Opening, Sides]]) -> set[float]:
    """The levels on which a door to the open air is a way in, and not onto a balcony."""
    outer = [opening for opening, sides in found if sides.second is None]
    outer = [opening for opening in outer if opening.role != "window" and not opening.inner]
    marked = {o.level for o in outer if o.role == "entrance" and o.restriction != EMERGENCY}
    low = {opening.level for opening in outer if draft.ground - 1 <= opening.level <= draft.ground}
    return (marked | low) or {min((opening.level for opening in outer), default=0, key=abs)}


def _doubt_inner_marks(draft: Draft, one_sided: list[Opening]) -> None:
    """Some programs mark every door as an inner one, unless they are told otherwise."""
    if one_sided and all(opening.inner for opening in draft.openings if opening.role == "door"):
        outer = [opening for opening in one_sided if opening.inner]
        if outer and not any(opening.role == "entrance" for opening in one_sided):
            for opening in outer:
                opening.inner = False
            draft.doubt(
                "The plan marks every door as an inner one. Those in outer walls were still taken "
                "for entrances: delete any that are not."
            )


def _settle_gaps(draft: Draft, one_sided: list[Opening]) -> None:
    """Gaps in outer walls are ways in only if they are few, and no outer door is drawn."""
    gaps = [opening for opening in one_sided if opening.role == "gap"]
    drawn = any(opening.role in ("door", "entrance") for opening in one_sided)
    if drawn or sum(gap.level == draft.ground for gap in gaps) > FEW_GAPS:
        for gap in gaps:
            gap.role = "window"


def _leads_nowhere(opening: Opening, sides: Sides, level: Level, street: set[float]) -> str:
    if sides.second or opening.role == "entrance":
        return ""
    if opening.role == "window":
        return "openings in outer walls that look like windows"
    if opening.inner:
        return INNER
    if level.is_indoors(sides.beyond):
        return NO_ROOM_BEHIND
    return "" if opening.level in street else "outer doors above or below the street"


def _link(opening: Opening, sides: Sides) -> Link:
    if sides.second:
        kind = "passage" if opening.role in ("passage", "gap") else "door"
    else:
        kind = opening.restriction or (PRIVATE if "private" in sides.first.tags else "entrance")
    width = opening.width or sides.width
    link = Link(
        sides.first, sides.second, kind, sides.at, width, opening.level, label=opening.label
    )
    link.drawn = opening
    # A stairwell drawn once for two levels is one room, so its upper doors carry the climb.
    for end in (sides.first, sides.second):
        if end and end.vertical and opening.level != end.level:
            link.storeys = abs(opening.level - end.level)
            link.kind = end.kind if sides.second else kind
    return link


def _merge(link: Link, twin: Link) -> None:
    """Two marks become one door, as wide as they are together."""
    if link.kind == "entrance":
        link.kind = twin.kind
    if link.width and twin.width and link.at and twin.at:
        apart = link.at.distance(twin.at)
        span = min(apart + (link.width + twin.width) / 2, link.width + twin.width)
        if apart > SAME_DOOR:
            link.at = Point((link.at.x + twin.at.x) / 2, (link.at.y + twin.at.y) / 2)
        link.width = max(link.width, twin.width, span if apart > SAME_DOOR else 0)
    else:
        link.width = link.width or twin.width
