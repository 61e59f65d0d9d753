"""What a layout shows of its use: what each room is for, and where the public may go."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import networkx as nx

from occupancy.files.flow_text import flow
from occupancy.files.room_kinds import BACK_OF_HOUSE, CIRCULATION, ONE_WAY, VERTICAL
from occupancy.model.layout import OUTSIDE, Door, Layout, Room

UNKNOWN_AREA = 20.0
MAX_WINGS = 8
# A part with less than this share of the largest one's floor is a kiosk or a slip of the plan.
SMALLEST_WING = 0.05
BACK, STAIRS, PASSAGE, TOILET, COUNTER, GENERAL = (
    "back", "stairs", "passage", "toilet", "counter", "general",
)  # fmt: skip
SHOP, DINING, OFFICE, MEETING, CLASSROOM = "shop", "dining", "office", "meeting", "classroom"
# Each use with its tags, and the words that show it in the name of a room that has none of any.
USES = {
    BACK: (
        BACK_OF_HOUSE,
        r"store(room|s)?|storage|stock(room)?|plant|boiler|cupboard|closet|magazin",
    ),
    STAIRS: (VERTICAL, r"stair(s|case|well)?|lift|elevator"),
    PASSAGE: (CIRCULATION, r"corridor|hallway|lobby|foyer|vestibule|entrance"),
    TOILET: ({"toilet"}, r"toilets?|wc|restrooms?"),
    SHOP: ({"shop", "aisle"}, r"shop|aisle"),
    DINING: ({"dining", "kitchen"}, r"caf[eé]|canteen|kitchen|dining|restaurant"),
    CLASSROOM: ({"classroom"}, r"class(room)?"),
    MEETING: ({"meeting"}, r"meeting"),
    OFFICE: ({"office"}, r"office|staff"),
}
ENTRY_ROOM = r"entrance|entry|lobby|foyer|vestibule"
NOT_PUBLIC = r"emergency|fire|service|staff|private|delivery|goods|loading"


def says(words: str, *names: str | None) -> bool:
    """Whether one of the words, a pattern, stands whole in one of the names."""
    pattern = rf"(?<![^\W\d_])({words})(?![^\W\d_])"
    return any(re.search(pattern, name, re.IGNORECASE) for name in names if name)


def use_of(name: str, room: Room) -> str:
    tagged = (use for use, (tags, _) in USES.items() if not tags.isdisjoint(room.tags))
    named = (use for use, (_, words) in USES.items() if says(words, name, room.label))
    use = next(tagged, None) or next(named, GENERAL)
    return COUNTER if room.servers and use != BACK else use


@dataclass(frozen=True)
class Wing:
    """Rooms that the public can reach from each other indoors, and their outer doors."""

    rooms: list[str]
    entrances: list[str]
    exits: list[str]


class Site:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.uses = {name: use_of(name, room) for name, room in layout.rooms.items()}
        public = {name for name, use in self.uses.items() if use != BACK}
        wings = self._wings(public, strict=True) or self._wings(layout.rooms, strict=False)
        if not wings:
            first = flow(next(iter(layout.rooms)))
            layout.node.fail(
                "has no outer door that everyone may use.",
                f'Add one under "doors", as in front: [{OUTSIDE}, {first}].',
            )
        wings.sort(key=lambda wing: -self.area(wing.rooms))
        least = SMALLEST_WING * self.area(wings[0].rooms)
        self.wings = [wing for wing in wings[:MAX_WINGS] if self.area(wing.rooms) >= least]
        self.reached = {room for wing in self.wings for room in wing.rooms}
        self.unreached = [name for name in layout.rooms if name in public - self.reached]

    def area(self, rooms: Iterable[str]) -> float:
        return sum(self.layout.rooms[room].area or UNKNOWN_AREA for room in rooms)

    def having(self, rooms: Iterable[str], *uses: str) -> list[str]:
        return [room for room in rooms if self.uses[room] in uses]

    def closed_doors(self) -> list[str]:
        """Those by which a route could leave the public rooms, or the building."""
        kept = {door for wing in self.wings for door in (*wing.entrances, *wing.exits)}
        return [
            name
            for name, door in self.layout.doors.items()
            if name not in kept and door.only is None
            if len(self.reached.intersection(door.between)) == 1
        ]

    def one_way_doors(self) -> dict[str, str]:
        """Doors named so, with the room that each leads from, if there is another way back."""
        doors = {
            name: door.between
            for name, door in self.layout.doors.items()
            if door.only is None and self.reached.issuperset(door.between)
        }
        ways = nx.MultiDiGraph([way for ends in doors.values() for way in (ends, ends[::-1])])
        starts = {}
        for name, (start, end) in doors.items():
            if name.startswith(ONE_WAY):
                ways.remove_edge(end, start)
                if nx.has_path(ways, end, start):
                    starts[name] = start
                else:
                    ways.add_edge(end, start)
        return starts

    def _wings(self, rooms: Collection[str], strict: bool) -> list[Wing]:
        doors = {name: door for name, door in self.layout.doors.items() if door.only is None}
        indoors = nx.Graph(door.between for door in doors.values() if not door.is_outer)
        indoors.add_nodes_from(self.layout.rooms)
        parts = nx.connected_components(indoors.subgraph(rooms))
        part_of = {room: number for number, part in enumerate(parts) for room in part}
        members: dict[int, list[str]] = {}
        for room in filter(part_of.__contains__, self.layout.rooms):
            members.setdefault(part_of[room], []).append(room)
        outer: dict[int, list[str]] = {}
        for name, door in doors.items():
            private = strict and says(NOT_PUBLIC, name)
            if door.is_outer and _inside(door) in part_of and not private:
                outer.setdefault(part_of[_inside(door)], []).append(name)
        wings = []
        for number, names in outer.items():
            exits = [name for name in names if strict and says("exit", name)]
            if ways_in := [name for name in names if name not in exits]:
                wings.append(Wing(members[number], self._main_doors(ways_in), exits))
        return wings

    def _main_doors(self, doors: list[str]) -> list[str]:
        """The likeliest public ones: two if there can be, and those of one room side by side."""
        ranks = {door: self._rank(door) for door in doors}
        main = [door for door in doors if ranks[door] == min(ranks.values())]
        if len(main) == 1:
            main += [door for door in doors if ranks[main[0]] < ranks[door] <= (False, 2)][:3]
        rooms = {door: _inside(self.layout.doors[door]) for door in main}
        order = list(dict.fromkeys(rooms.values()))
        return sorted(main, key=lambda door: order.index(rooms[door]))

    def _rank(self, name: str) -> tuple[bool, int]:
        door = self.layout.doors[name]
        room = _inside(door)
        if self.uses[room] == PASSAGE:
            return door.inferred, int(not says(ENTRY_ROOM, room, *self.layout.rooms[room].tags))
        # A shop's or a staircase's own street door does not serve the whole building.
        return door.inferred, {GENERAL: 2, COUNTER: 2, STAIRS: 4}.get(self.uses[room], 3)


def _inside(door: Door) -> str:
    return door.between[door.between[0] == OUTSIDE]
