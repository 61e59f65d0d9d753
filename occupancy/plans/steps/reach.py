"""Guesses the fewest further doors that let people reach every room.

A tree is grown from the rooms that can be reached, always by the likeliest door: from a
corridor before from a room, and through the longest shared wall. When it can grow no more,
an entrance is guessed, and only then a stair that the plan does not show.
"""

import heapq
from itertools import count, pairwise
from typing import NamedTuple

from occupancy.plans.draft import Draft, Link, Space
from occupancy.plans.shapes import midpoint
from occupancy.plans.steps.level import THICKEST_WALL, Level, contact, longest_side

MIN_WALL = 0.6
# People do not walk through these on their way elsewhere.
DEAD_ENDS = ("toilet", "storage", "service", "lift")
DOOR = "doors in a shared wall, for rooms that had no way in"
ENTRANCE = "entrances, for parts of the building that had none"
STAIRS = "stairs, for levels that had no way up or down"
LOST = "rooms with no way in, which nobody will visit"
LISTED = "doors, for rooms that have neither an outline nor a door"


class Guess(NamedTuple):
    """Lower ranks are tried first."""

    rank: tuple[float, ...]
    order: int
    link: Link


def reach_every_room(draft: Draft, levels: dict[float, Level]) -> None:
    if not draft.links:
        _join_listed_rooms(draft)
    _open_entrance_halls(draft, levels)
    Growth(draft, levels).complete()


class Growth:
    def __init__(self, draft: Draft, levels: dict[float, Level]) -> None:
        self.draft, self.levels = draft, levels
        self.reached: set[Space] = set()
        self.guesses: list[Guess] = []
        self.order = count()
        self.linked: dict[Space, list[Space]] = {space: [] for space in draft.spaces}
        self.beside: dict[Space, list[tuple[Space, float]]] = {space: [] for space in draft.spaces}
        for link in draft.links:
            if link.second:
                self.linked[link.first].append(link.second)
                self.linked[link.second].append(link.first)
        for level in levels.values():
            for first, second in level.neighbours(THICKEST_WALL):
                self.beside[first].append((second, level.number))
                self.beside[second].append((first, level.number))

    def complete(self) -> None:
        self._spread([link.first for link in self.draft.links if link.second is None])
        self._grow()
        for space in self._likely_entrances():
            if space not in self.reached and (link := self._entrance(space)):
                self.draft.add_link(link, ENTRANCE)
                self._spread([space])
                self._grow()
        if not self.reached:
            first = self._likely_entrances()[0]
            self.draft.add_link(Link(first, None, "entrance", level=self.draft.ground), ENTRANCE)
            self._spread([first])
            self._grow()
        while candidates := self._stairs():
            for link in candidates:
                ends = [link.first, link.second or link.first]
                if not self.reached.issuperset(ends):
                    self.draft.add_link(link, STAIRS)
                    self._spread(ends)
                    self._grow()
        if lost := [space for space in self.draft.spaces if space not in self.reached]:
            self.draft.note("unreachable", LOST, *lost)

    def _spread(self, start: list[Space]) -> None:
        """Reach all that doors lead to from these rooms, and weigh the walls around them."""
        new = [space for space in dict.fromkeys(start) if space not in self.reached]
        self.reached.update(new)
        for space in new:
            fresh = [
                other for other in dict.fromkeys(self.linked[space]) if other not in self.reached
            ]
            self.reached.update(fresh)
            new += fresh
        for space in new:
            for other, level in self.beside[space]:
                if other not in self.reached:
                    self._weigh(space, other, level)

    def _weigh(self, space: Space, other: Space, level: float) -> None:
        wall = longest_side(contact(space, other, THICKEST_WALL))
        if wall.length >= MIN_WALL:
            # Where no room is called a corridor, the one with most neighbours serves as one.
            hub = 0 if space.circulation else -len(self.beside[space])
            rank = (space.kind in DEAD_ENDS, not space.circulation, not other.circulation, hub)
            link = Link(space, other, "door", midpoint(wall), level=level)
            heapq.heappush(self.guesses, Guess((*rank, -wall.length), next(self.order), link))

    def _grow(self) -> None:
        while self.guesses:
            guess = heapq.heappop(self.guesses)
            if guess.link.second and guess.link.second not in self.reached:
                self.draft.add_link(guess.link, DOOR)
                self._spread([guess.link.second])

    def _likely_entrances(self) -> list[Space]:
        # A lone floor whose doors are drawn, and all inner ones, is reached by its stairs.
        is_upstairs = len(self.draft.levels) == 1 and bool(self.draft.openings)
        kinds = ("entrance", "lobby", *["stairs"] * is_upstairs, "corridor")

        def rank(space: Space) -> tuple[float, ...]:
            kind = kinds.index(space.kind) if space.kind in kinds else len(kinds)
            neighbours = len(self.beside[space]) + len(self.linked[space])
            return kind, space.kind in DEAD_ENDS, 0 if space.vertical else -neighbours, -space.size

        ground = self.draft.ground
        return sorted((space for space in self.draft.spaces if ground in space.levels), key=rank)

    def _entrance(self, space: Space) -> Link | None:
        ground = self.draft.ground
        if space.shape.is_empty:
            return None
        wall = self.levels[ground].outer_wall(space)
        if wall.length < MIN_WALL:
            return None
        return Link(space, None, "entrance", midpoint(wall), level=ground)

    def _stairs(self) -> list[Link]:
        """Places to climb from a reached room to one that is not, the likeliest first."""
        ranked = []
        numbers = [number for number, level in self.levels.items() if level.spaces]
        for low, high in pairwise(numbers):
            for below, above in self._stacked(low, high):
                shared = below.shape.intersection(above.shape)
                kinds = [end.kind for end in (below, above) if end.vertical]
                if shared.area > MIN_WALL:
                    rank = (len(kinds), below.circulation + above.circulation, shared.area)
                    kind, at = [*kinds, "stairs"][0], shared.representative_point()
                    ranked.append((rank, Link(below, above, kind, at, None, low, high - low)))
        return [link for _, link in sorted(ranked, key=lambda entry: entry[0], reverse=True)]

    def _stacked(self, low: float, high: float) -> list[tuple[Space, Space]]:
        return [
            (space, other) if own == low else (other, space)
            for own, facing in ((low, high), (high, low))
            for space in self.levels[own].spaces
            if space not in self.reached
            for other in self.levels[facing].near(space.shape, 0)
            if other in self.reached
        ]


def _open_entrance_halls(draft: Draft, levels: dict[float, Level]) -> None:
    """Where no entrance is drawn, each room that is called one gets a door in its outer wall."""
    if any(link.second is None and link.kind == "entrance" for link in draft.links):
        return
    ground = levels[draft.ground]
    for space in ground.spaces:
        if space.kind == "entrance":
            wall = ground.outer_wall(space)
            if wall.length >= MIN_WALL:
                link = Link(space, None, "entrance", midpoint(wall), level=ground.number)
                draft.add_link(link, ENTRANCE)


def _join_listed_rooms(draft: Draft) -> None:
    """A bare list of rooms: each opens onto its level's corridor, or else its largest room."""
    by_level: dict[float, list[Space]] = {}
    for space in draft.spaces:
        if space.shape.is_empty:
            by_level.setdefault(space.level, []).append(space)
    below = None
    for level, spaces in sorted(by_level.items()):
        hub = max(spaces, key=lambda space: (space.circulation, space.size))
        for space in spaces:
            if space is not hub:
                draft.add_link(Link(hub, space, level=level), LISTED)
        if below:
            climb = level - below.level
            draft.add_link(Link(below, hub, "stairs", level=below.level, storeys=climb), STAIRS)
        below = hub
