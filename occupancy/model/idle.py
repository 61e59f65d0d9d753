"""Finds the keys that were written and can have no effect."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from occupancy.errors import listed
from occupancy.model import operations
from occupancy.model.laws import is_law
from occupancy.model.layout import EVERY_ROOM, OUTSIDE, find_rooms
from occupancy.model.merging import REPLACED_WHOLE
from occupancy.model.movement import RANDOM
from occupancy.model.node import Node
from occupancy.model.people import Group
from occupancy.model.setting import Setting
from occupancy.model.timetable import is_timetable
from occupancy.model.units import DAY, clock_time, rate

# A key, whether it has an effect under one protocol, and what to say if it has none under any.
Finding = tuple[Node | None, object, str]
SIGNS = (operations.IN, operations.OUT, operations.ONE_WAY)
NO_AIR = 'the contagion has no "air". Add, say, air: {quanta: 25/h}'
OWN = "every group is given its own. Change theirs"
NO_NEAR = "close range is off. Add near: {} to the contagion"
NO_USE_FOR_AIR = (
    'the contagion has no "air", and no room has the area and air_changes that CO₂ needs. Add these'
)


def idle_warnings(findings: Iterable[Finding]) -> list[str]:
    """One sentence for the keys that are idle for one reason, under every protocol."""
    # A key may be idle for any one of several reasons, so each is followed on its own.
    holds: dict[tuple[tuple[str, ...], str], bool] = {}
    for node, matters, reason in findings:
        if node is not None:
            holds[node.path, reason] = holds.get((node.path, reason), True) and not matters
    reasons = {path: reason for (path, reason), idle in reversed(holds.items()) if idle}
    paths: dict[str, list[str]] = {}
    for path, reason in reversed(reasons.items()):
        paths.setdefault(reason, []).append(".".join(path))
    return [
        f"{listed(keys)} {'has' if len(keys) == 1 else 'have'} no effect, as {reason}, or remove "
        f"{'it' if len(keys) == 1 else 'them'}."
        for reason, keys in paths.items()
    ]


def written(node: Node | None, *keys: str) -> Node | None:
    """The value under these keys, if there is one."""
    for key in keys:
        entries, node = node.value if node is not None and node.is_mapping else {}, None
        for name, item in entries.items():
            if name.lower() == key and item.value is not None:
                node = item
                break
    return node


class Keys:
    """Whether each key of one setting has an effect, as far as that shows without its routes."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.contagion, self.layout = setting, setting.contagion, setting.layout
        self.groups = setting.groups.values()

    def findings(self) -> Iterator[Finding]:
        yield from self._rules()
        yield from self._routes_of_infection()
        yield from self._air()
        yield from self._for_everyone()
        for name, group in self.setting.groups.items():
            yield from self._health(group)
            yield from self._times(group)
            yield from self._entrances(name, group)
            yield from self._movement(group)

    def given(self, *keys: str) -> Node | None:
        """What the protocol says, or else the scenario."""
        top, own = (written(layer.get(keys[0]), *keys[1:]) for layer in self.setting.layers)
        node = own or top
        return None if node is None or node.value is None else node

    @cached_property
    def spreads(self) -> bool:
        routes = self.contagion
        doses = routes.doorway and routes.doorway.dose
        return bool(routes.mixing.value or routes.contact or routes.air or doses)

    @cached_property
    def has_co2(self) -> bool:
        rooms = self.layout.rooms.values()
        aired = any(room.air_changes is not None or room.supply for room in rooms) or any(
            door.air and door.is_outer for door in self.layout.doors.values()
        )
        return aired and any(room.area for room in rooms)

    def _can_wait_outside(self) -> bool:
        setting = self.setting
        outer = {name: door for name, door in self.layout.doors.items() if door.is_outer}
        first_rooms = {room for door in outer.values() for room in door.between} - {OUTSIDE}
        return bool(
            any(limit is not None for limit in setting.limit.values)
            or (setting.screening and setting.screening.takes.mean)
            or any(door.people_per_minute or door.lift for door in outer.values())
            or any(self.layout.rooms[room].capacity for room in first_rooms)
            or any(len(table.entries) > 1 for table in setting.door_states.values())
        )

    def _is_asked_to_mask(self, name: str) -> bool:
        setting, group = self.setting, self.setting.groups[name]
        at_stops = tuple(stop.mask for stop in group.visit or ())
        own = setting.own_stop_masks[name]
        return group.mask != setting.own_masks[name] or (any((*at_stops, *own)) and at_stops != own)

    def _rules(self) -> Iterator[Finding]:
        setting, waits = self.setting, self._can_wait_outside()
        no_queue = (
            "nobody ever waits outside, and the queue for a room's servers is another. "
            'Add a "limit", or a "width" to the entrance'
        )
        for key in ("max", "patience", "spacing"):
            yield self.given("queue", key), waits, no_queue
        yield self.given("queue", "spacing"), self.contagion.near, NO_NEAR
        yield (
            self.given("screening", "servers"),
            setting.screening and setting.screening.takes.mean,
            'a test takes no time. Give the screening a "takes"',
        )
        states = (state for table in setting.door_states.values() for state in table.values)
        yield (
            self.given("compliance"),
            any(state.use in SIGNS for state in states)
            or any(map(self._is_asked_to_mask, setting.groups)),
            "there is no sign (in, out, from) to obey, and no mask that a protocol asks for. "
            "A mask outside the protocols is always worn: move it into one",
        )
        if setting.clock.duration <= DAY and all(group.head_counts for group in self.groups):
            people = sum(
                g.largest_party * batch.count for g in self.groups for batch in g.head_counts
            )
            reached = any(limit is None or limit < people for limit in setting.limit.values)
        else:
            reached = True
        yield self.given("limit"), reached, "no more people than that ever come. Lower the limit"

    def _routes_of_infection(self) -> Iterator[Finding]:
        yield (
            self.given("contagion"),
            not self.spreads or any(map(_has_cases, self.groups)),
            'nobody is "infectious". Give a group, say, infectious: 1%',
        )
        for key in ("quanta", "breathing"):
            yield (
                self.given("contagion", "air", key),
                any(getattr(group, key) is None for group in self.groups),
                OWN,
            )
        if doorway := self.contagion.doorway:
            yield (
                written(doorway.node, "dose"),
                doorway.window or not doorway.dose,
                'nobody meets within a "window" of 0. Widen that',
            )

    def _air(self) -> Iterator[Finding]:
        air, rooms = self.contagion.air, self.layout.rooms.values()
        zones = Counter(room.space for room in rooms)
        for room in rooms:
            yield written(room.node, "filtration"), air or not room.filtration, NO_AIR
            yield written(room.node, "talk"), self.contagion.near, NO_NEAR
            yield (
                written(room.node, "space"),
                zones[room.space] > 1,
                "no other room names that space. Give its name to the zones that share the air",
            )
            for key in ("air_changes", "supply", "height"):
                node = written(room.node, key)
                changed = node and node.path[0] == "protocols"
                if changed or key != "height":
                    yield node, air or self.has_co2, NO_USE_FOR_AIR
                if changed and self.spreads:
                    yield node, air, f"far as infections go: {NO_AIR}"
        for door in self.layout.doors.values():
            yield written(door.node, "air"), air or self.has_co2, NO_USE_FOR_AIR
        for system in self.layout.systems.values():
            node = written(system.node, "filter") if system.filter else None
            yield node, air, NO_AIR
            yield node, system.outdoor < 1, 'no air is recirculated. Lower "outdoor"'
        yield (
            self.given("co2"),
            self.has_co2,
            'no room has a CO₂ figure. Give the rooms an "area" and "air_changes"',
        )
        filled = {key for keys in self.setting.assumed.values() for key in keys}
        assumed = self.given("assume")
        for key, node in assumed.entries() if assumed else ():
            yield node, key.lower() in filled, "every room has its own. Change that under rooms"

    def _for_everyone(self) -> Iterator[Finding]:
        for layer in self.setting.layers:
            for key, node in layer["everyone"].entries() if "everyone" in layer else ():
                kept = (written(group.node, key.lower()) for group in self.groups)
                # A mapping is merged, so part of it may be kept.
                merges = not is_law(node) and key.lower() not in REPLACED_WHOLE
                yield node, merges or any(item and item.path == node.path for item in kept), OWN

    def _health(self, group: Group) -> Iterator[Finding]:
        air, node = self.contagion.air, group.node
        can_catch_it = self.given("disease") and group.head_counts
        for wearer in (node, *(stop.node for stop in group.visit or ())):
            yield (
                written(wearer, "mask"),
                self.spreads,
                'there is no "contagion" for a mask to stop. Add a route of infection',
            )
        yield written(node, "quanta"), air, NO_AIR
        yield (
            written(node, "quanta"),
            _has_cases(group) or can_catch_it,
            'none of them is "infectious". Give them a share',
        )
        yield written(node, "breathing"), air or self.has_co2, NO_USE_FOR_AIR

    def _times(self, group: Group) -> Iterator[Finding]:
        clock, arrivals = self.setting.clock, group.node.value["arrivals"]
        yield (
            written(group.node, "days"),
            clock.duration > DAY or self.given("disease"),
            'everyone comes in a run of one day. Lengthen the "duration", add a "disease" for '
            "an outbreak",
        )
        if not is_timetable(arrivals):
            return
        rates = {clock_time(item.holding(time)): item for time, item in arrivals.entries()}
        at_opening = max((time for time in rates if time <= clock.opens), default=None)
        # A table from midnight, as door counts give, is of a whole day, and part may be wanted.
        for time, item in rates.items() if 0 not in rates else ():
            yield (
                item,
                time == at_opening or clock.since_opening(time) < clock.duration or not rate(item),
                'nobody arrives at that time. Change "opens" or "duration"',
            )

    def _entrances(self, name: str, group: Group) -> Iterator[Finding]:
        for door, weight in (group.entrances or {}).items():
            if not weight or door not in self.layout.doors:
                continue
            table = self.setting.door_states.get(door)
            shut = {operations.CLOSED, *[operations.OUT] * (self.setting.compliance == 1)}
            yield (
                group.node.value["entrances"].value[door],
                name in (self.layout.doors[door].only or [name])
                and (table is None or any(state.use not in shut for state in table.values)),
                "that door never lets them in. Open it to them",
            )

    def _movement(self, group: Group) -> Iterator[Finding]:
        yield (
            written(group.node, "crossing"),
            group.visit or group.paths,
            'those who "walk" or "hop" cross no room: they stay in each. Give them a "visit"',
        )
        without_time = set()
        for stop in group.visit or ():
            rooms = {
                room for name in stop.room for room in find_rooms(self.layout, name, stop.node)
            }
            if stop.stay is None and stop.until is None:
                without_time |= rooms
            yield (
                written(stop.node, "choose"),
                len(rooms) > 1 or stop.choose == RANDOM,
                "the stop has only one room. List more",
            )
            yield (
                written(stop.node, "again"),
                stop.until is None,
                'a stop with "until" ends at that time. Give it a "stay"',
            )
        stay = written(group.node, "stay")
        for name, node in () if stay is None else _by_room(stay):
            rooms = set(
                self.layout.rooms if name == EVERY_ROOM else find_rooms(self.layout, name, node)
            )
            yield (
                node,
                not group.visit or rooms & without_time,
                'it holds only at stops with no "stay" or "until" of their own. Change the stops',
            )


def _by_room(laws: Node) -> Iterable[tuple[str, Node]]:
    return [(EVERY_ROOM, laws)] if is_law(laws) else laws.entries()


def _has_cases(group: Group) -> bool:
    return bool(group.infectious.count or any(group.infectious.shares))
