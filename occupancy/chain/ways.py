"""How far it is across each room, from every door to every other.

No way is longer than a detour by a third door, so stepping out and back in never saves time.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from occupancy.errors import InputError, listed
from occupancy.model.layout import OUTSIDE, Layout, Point

# In metres. The foot and the head of a stair lie apart, and a lift stands in its shaft.
FAR_FROM_THE_WALL, FAR_FOR_STAIRS = 1.0, 10.0
MAX_WAYS = 25_000_000


class Floor(NamedTuple):
    name: str
    area: float | None
    polygon: tuple[Point, ...] | None
    level: float


class Opening(NamedTuple):
    name: str
    between: tuple[str, str]
    at: Point | None
    takes_time: bool


@dataclass(frozen=True)
class Ways:
    metres: NDArray[np.float64]
    first: NDArray[np.int32]  # by lane; see LANE
    exit: NDArray[np.int32]
    known: NDArray[np.bool_]  # by room: it has an area, or positions for all its doors
    by_doors: NDArray[np.bool_]  # by room: its ways are not all the same
    stray: tuple[tuple[str, str], ...]  # the doors that are far from a wall, and that in words
    unplaced: tuple[tuple[int, str], ...]  # (room, door) where the room's area is a poor guide
    unclimbed: tuple[tuple[int, str], ...]  # (room, door) where a change of level takes no time

    def warnings(self, walked: NDArray[np.bool_], closed: set[str]) -> list[str]:
        found = []
        if stray := [words for door, words in self.stray if door not in closed]:
            more = f"; and {len(stray) - 5} more" if len(stray) > 5 else ""
            found.append(
                f"The door {'; '.join(stray[:5])}{more}. People walk to the nearest point of "
                'the room. Correct "at", or the polygon.'
            )
        if doors := dict.fromkeys(door for room, door in self.unclimbed if walked[room]):
            found.append(
                f"The climb between levels at {listed(doors)} takes no time, as only the walk "
                'along the floor is counted. Add "takes", such as takes: 20 s.'
            )
        if doors := dict.fromkeys(door for room, door in self.unplaced if walked[room]):
            found.append(
                f"No position is known for {listed(doors)}, in a long room, so the walk there is "
                'taken as half the longest between its other doors. Add "at".'
            )
        return found


def ways_of(layout: Layout) -> Ways:
    floors = [Floor(name, r.area, r.polygon, r.level) for name, r in layout.rooms.items()]
    doors = [
        Opening(name, d.between, d.at, bool(d.takes or d.lift)) for name, d in layout.doors.items()
    ]
    try:
        return _ways(tuple(floors), tuple(doors))
    except InputError as error:
        layout.node.fail(error.cause, error.fix)


# Protocols seldom move a wall or a door, so they share one answer.
@lru_cache(maxsize=2)
def _ways(floors: tuple[Floor, ...], doors: tuple[Opening, ...]) -> Ways:
    by_name = {floor.name: floor for floor in floors}
    positions = [door.at or _on_shared_wall(door, by_name) for door in doors]
    exits: dict[str, list[int]] = {name: [] for name in (*by_name, OUTSIDE)}
    for lane, start in enumerate(start for door in doors for start in door.between):
        exits[start].append(lane)
    first, rank = np.zeros((2, 2 * len(doors)), np.int32)
    known, by_doors = np.zeros((2, len(floors) + 1), bool)
    tables, size, unplaced, unclimbed = [], 0, [], []
    off_walls: dict[Opening, dict[str, float]] = {}
    for room, floor in enumerate((*floors, Floor(OUTSIDE, None, None, 0.0))):
        lanes = exits[floor.name]
        spots = [None if floor.name == OUTSIDE else positions[lane // 2] for lane in lanes]
        known[room] = floor.area is not None or None not in spots
        usual = math.sqrt(floor.area or 0.0)
        table = np.full((1, len(lanes)), usual)
        if known[room] and any(spots):
            if size + len(lanes) ** 2 > MAX_WAYS:
                raise InputError(
                    f'passes the limit of {MAX_WAYS:,} ways from door to door, in "{floor.name}".',
                    "Cut rooms with very many doors into zones.",
                )
            full, off_wall = _across(floor, spots)
            by_doors[room] = np.ptp(full) > 0
            table = full if by_doors[room] else full[:1]
            for lane, spot, off, way in zip(lanes, spots, off_wall, full.diagonal(), strict=True):
                door = doors[lane // 2]
                if spot is None and way > usual:
                    unplaced.append((room, door.name))
                if spot and _changes_level(door, by_name) and not door.takes_time:
                    unclimbed.append((room, door.name))
                if spot and floor.polygon:
                    off_walls.setdefault(door, {})[floor.name] = off
        for number, lane in enumerate(lanes):
            rank[lane], first[lane ^ 1] = number, size + by_doors[room] * number * len(lanes)
        tables.append(table.ravel())
        size += table.size
    stray = [
        (door.name, words)
        for door, offs in off_walls.items()
        for words in _stray(door, offs, by_name)
    ]
    metres = np.concatenate(tables)
    return Ways(
        metres,
        first,
        rank,
        known[:-1],
        by_doors[:-1],
        tuple(stray),
        tuple(unplaced),
        tuple(unclimbed),
    )


def _changes_level(door: Opening, floors: dict[str, Floor]) -> bool:
    return len({floors[name].level for name in door.between if name != OUTSIDE}) > 1


def _stray(door: Opening, off_wall: dict[str, float], floors: dict[str, Floor]) -> list[str]:
    """A door may stand within a room if it is a stair or a lift, or in the wall of a room there."""
    climbs = door.takes_time or _changes_level(door, floors)
    far = FAR_FOR_STAIRS if climbs else FAR_FROM_THE_WALL
    may_be_within = climbs or min(map(abs, off_wall.values())) <= FAR_FROM_THE_WALL
    return [
        f'"{door.name}" is {abs(off):.1f} m from the wall of "{room}"'
        for room, off in off_wall.items()
        if (off if may_be_within else abs(off)) > far
    ]


def _on_shared_wall(door: Opening, floors: dict[str, Floor]) -> Point | None:
    one, other = (floors.get(name) for name in door.between)
    if not (one and other and one.polygon and other.polygon and one.level == other.level):
        return None
    from occupancy.chain.geometry import middle_of_shared_wall

    return middle_of_shared_wall(one.polygon, other.polygon)


def _across(
    floor: Floor, spots: list[Point | None]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The ways between a room's doors, and how far each door lies outside its wall."""
    placed = [number for number, spot in enumerate(spots) if spot]
    points, off_wall = np.array([spot for spot in spots if spot]), np.zeros(len(spots))
    if floor.polygon:
        from occupancy.chain.geometry import moved_inside, shortest_ways

        points, off_wall[placed] = moved_inside(floor.polygon, points)
        between = shortest_ways(floor.polygon, points)
    else:
        between = np.abs((points @ [1, 1j])[:, None] - points @ [1, 1j])
    # Any less, and a door with no position would be a short cut from one end to the other.
    ways = np.full((len(spots), len(spots)), max(math.sqrt(floor.area or 0.0), between.max() / 2))
    ways[np.ix_(placed, placed)] = between
    return ways, off_wall
