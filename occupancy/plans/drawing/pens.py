"""Chooses the walls of a drawing whose layers do not name them, by the weight of their lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from shapely import Geometry, Polygon, STRtree

from occupancy.plans.draft import Label
from occupancy.plans.drawing.doorways import Doorway, LooseSwings
from occupancy.plans.drawing.marks import Mark
from occupancy.plans.drawing.tracing import BLIND_AREA, FURNITURE, MARGIN, Tracing, trace
from occupancy.plans.shapes import grown, near, solid

# A filled shape is a solid wall if its mean thickness lies between these, in metres.
SOLID = (0.04, 0.8)
# Weights within this factor of each other are one pen, and no more pens than these are tried.
SAME_PEN, MAX_PENS = 1.3, 5
# A further pen is taken for walls if it gives this much more floor, or as many more rooms.
GAIN = 1.1
MAX_COLOURS = 6
# Rooms with a door.
FEWEST_SURE = 3


@dataclass
class Walls:
    marks: list[Mark]
    doors: list[Doorway]
    tracing: Tracing | None = None
    # Of the traced rooms: how many are shown to be rooms, and the floor of all, and of those with
    # a name or a door.
    proven: int = 0
    area: float = 0
    proven_area: float = 0
    # It takes doors to be sure, as large letters and dimension lines enclose floor too.
    is_sure: bool = False
    colours_left_out: int = 0

    def adds_to(self, other: "Walls") -> bool:
        if other.is_sure:
            encloses = self.proven_area > GAIN * other.proven_area
        else:
            encloses = not other.area or self.area > GAIN * other.area
        # Partitions divide the floor, and furniture takes it up.
        divides = self.proven > GAIN * other.proven and GAIN * self.area > other.area
        return encloses or divides or self.proven > 2 * other.proven

    def is_cleaner_than(self, other: "Walls") -> bool:
        """It keeps the doors, the rooms they lead to and their floor, with less besides."""
        keeps = len(self.doors) >= len(other.doors) and self.proven >= other.proven
        frees = self.proven_area > other.proven_area or self.area < other.area
        return keeps and frees and self.proven_area >= 0.99 * other.proven_area


def edge_of(mark: Mark) -> Geometry:
    """A wall's outline may run around a whole room, so only a thin one counts as solid."""
    shape = mark.shape
    if shape.area and _thickness(shape) < SOLID[1] and (mark.filled or isinstance(shape, Polygon)):
        return solid(shape) or shape.boundary
    line = shape.boundary if shape.area else shape
    return grown(line, mark.pen / 2) if 2 * SOLID[0] < mark.pen < SOLID[1] else line


def choose_walls(
    marks: Sequence[Mark], swings: LooseSwings, openings: list[Geometry], labels: Sequence[Label]
) -> Walls:
    """The pen that encloses most rooms, with each other that adds to them."""
    names = STRtree([label.shape for label in labels])

    def attempt(chosen: list[Mark]) -> Walls:
        doors, kept = swings.among(chosen)
        ways = openings + [door.shape for door in doors]
        tracing = trace([edge_of(mark) for mark in kept], ways, labels, sure=False)
        middles = STRtree([way.centroid for way in ways])
        named = sum(bool(near(names, room, 0)) for room in tracing.rooms)
        large = [room for room in tracing.rooms if room.area >= BLIND_AREA]
        served = sum(bool(near(middles, room, MARGIN)) for room in large)
        proven = max(named, served) or sum(room.area > FURNITURE for room in tracing.rooms)
        known = [r for r in tracing.rooms if near(names, r, 0) or near(middles, r, MARGIN)]
        return Walls(
            kept,
            doors,
            tracing,
            proven,
            tracing.area,
            sum(room.area for room in known),
            served >= FEWEST_SURE,
        )

    pens = _pens(marks)
    alone = [attempt(pen) for pen in pens]
    first = max(
        range(len(pens)),
        key=lambda index: (alone[index].is_sure, alone[index].proven, alone[index].area),
    )
    best, chosen = alone[first], pens[first]
    for pen in pens[:first] + pens[first + 1 :]:
        more = attempt(chosen + pen)
        if more.adds_to(best):
            best, chosen = more, chosen + pen
    # Dimensions and fittings may be drawn as heavily as walls, but in colours of their own.
    for colour in _colours(chosen) if best.is_sure else ():
        if rest := [mark for mark in chosen if mark.colour != colour]:
            fewer = attempt(rest)
            if fewer.is_cleaner_than(best):
                fewer.colours_left_out = best.colours_left_out + 1
                best, chosen = fewer, rest
    return best


def _colours(marks: Sequence[Mark]) -> list[str]:
    """Those that are used most."""
    lengths: dict[str, float] = {}
    for mark in marks:
        lengths[mark.colour] = lengths.get(mark.colour, 0) + mark.shape.length
    return sorted(lengths, key=lengths.__getitem__, reverse=True)[:MAX_COLOURS]


def _thickness(shape: Geometry) -> float:
    return 2 * shape.area / shape.length


def _pens(marks: Sequence[Mark]) -> list[list[Mark]]:
    """The heaviest first."""
    pens: list[list[Mark]] = []
    heaviest = math.nan
    for mark in sorted(marks, key=_weight, reverse=True):
        if not _weight(mark) * SAME_PEN >= heaviest and len(pens) < MAX_PENS:
            pens.append([])
            heaviest = _weight(mark)
        pens[-1].append(mark)
    return pens or [[]]


def _weight(mark: Mark) -> float:
    """Solid walls outweigh every line. Broad tints, and lines exported as fills, weigh nothing."""
    if mark.filled and mark.shape.area:
        return math.inf if SOLID[0] <= _thickness(mark.shape) <= SOLID[1] else 0
    return mark.pen
