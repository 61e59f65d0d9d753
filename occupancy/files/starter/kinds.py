"""The kinds of building, with an illustrative day for each."""

from dataclasses import dataclass

from occupancy.files.starter.site import (
    CLASSROOM,
    DINING,
    GENERAL,
    MEETING,
    OFFICE,
    SHOP,
    Site,
    says,
)


@dataclass(frozen=True)
class Kind:
    """Times are in minutes. A kind with no `pace` has the same people all day."""

    words: str  # that show it in the name of the building, or of several rooms
    people: str
    opens: int
    hours: int
    uses: tuple[str, ...]  # of the rooms in which they spend most of their time
    area_each: float  # m² of those for each person in them
    stays: tuple[int, ...] = ()  # at one such room after another
    pace: tuple[float, ...] = ()  # of arrivals, in equal parts of the day


KINDS = {
    "terminal": Kind(
        "airport|a[eé]ro(port|puerto)|flughafen|terminal|station|(haupt)?bahnhof|gare|platform|"
        "departures?|concourse",
        "passengers", 6 * 60, 15, (GENERAL,), 10, (30,), (1.3, 0.9, 0.9, 1.3, 0.6),
    ),
    "clinic": Kind(
        "clinic|hospital|surgery|ward|consult(ing|ation)?|treatment|triage|laboratory",
        "patients", 8 * 60, 10, (GENERAL, OFFICE), 15, (15,), (1.3, 1.2, 0.8, 1.1, 0.6),
    ),
    "school": Kind(
        "school|[eé]cole|schule|colegio|class(room)?|lecture",
        "pupils", 8 * 60, 8, (CLASSROOM,), 2.5
    ),
    "shop": Kind(
        "shop|(super)?market|mall|aisle|tills?|checkout",
        "shoppers", 9 * 60, 10, (SHOP, GENERAL), 20, (10, 8, 6), (0.6, 1.2, 1.1, 1.3, 0.8),
    ),
    "office": Kind("offices?", "workers", 8 * 60, 10, (OFFICE,), 10),
    "venue": Kind(
        "museum|library|gallery|theatre|theater",
        "visitors", 10 * 60, 8, (GENERAL, MEETING, CLASSROOM), 20, (45, 30), (0.9, 1.3, 1.3, 0.5),
    ),
}  # fmt: skip
# A kind is taken from the floor if its uses have this share of the rooms that people stay in.
TYPICAL = 0.35


def guess_kind(site: Site) -> str:
    """By the building's name, the names of its rooms, and then the floor that each use takes."""
    layout = site.layout
    for name, kind in KINDS.items():
        if says(kind.words, layout.name):
            return name
    rooms = [name for name in layout.rooms if name in site.reached]
    for name in ("terminal", "clinic"):
        if sum(says(KINDS[name].words, room, layout.rooms[room].label) for room in rooms) > 1:
            return name
    floor = site.area(site.having(rooms, GENERAL, SHOP, DINING, OFFICE, MEETING, CLASSROOM))
    area = {use: site.area(site.having(rooms, use)) for use in (CLASSROOM, SHOP, OFFICE, MEETING)}
    # Meeting rooms serve the desks. With few desks they are halls, to which visitors come.
    at_work = area[OFFICE] + min(area[MEETING], area[OFFICE])
    for name, taken in ("school", area[CLASSROOM]), ("shop", area[SHOP]), ("office", at_work):
        if taken > TYPICAL * floor:
            return name
    return "venue"
