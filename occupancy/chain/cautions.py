"""Warnings about a scenario that show only once its protocols are compiled."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from occupancy.chain.arrivals import TINY, days_of, expected_people
from occupancy.chain.chain import Chain, Crowd, Rates
from occupancy.chain.compiler import compile_chain
from occupancy.chain.stops import until_times
from occupancy.chain.traffic import used_lanes
from occupancy.errors import InputError, listed
from occupancy.model import operations
from occupancy.model.idle import Finding, idle_warnings, written
from occupancy.model.laws import is_law
from occupancy.model.layout import EVERY_ROOM, find_rooms
from occupancy.model.node import Node
from occupancy.model.scenario import Scenario, setting_of
from occupancy.model.setting import Setting
from occupancy.model.timetable import Clock
from occupancy.model.units import DAY

# Times that a protocol is compiled again, to see where people would go without some door rules.
MOST_TRIALS = 3


def warnings_of(
    scenario: Scenario, chains: Iterable[Chain], outbreak: bool = False
) -> tuple[str, ...]:
    """The scenario's own, and those of the routes under the protocols that were compiled."""
    known = (chain for chain in chains if chain.protocol in scenario.protocols)
    routes = [_Routes(setting_of(scenario, chain.protocol), chain) for chain in known]
    findings = [found for each in routes for found in each.findings(routes[0])]
    if len(routes) < len(scenario.protocols):
        # What stands outside the protocols may matter under one of the others.
        findings = [found for found in findings if found[0] and found[0].path[0] == "protocols"]
    # An outbreak counts the cases of a head count whenever they arrive.
    lost = () if outbreak else _lost_in_warmup(routes)
    return (*scenario.warnings, *lost, *idle_warnings(findings))


def _lost_in_warmup(routes: list["_Routes"]) -> Iterator[str]:
    lost = (c.name for r in routes for c in r.chain.groups if _is_lost(c, r.chain.clock))
    if names := dict.fromkeys(lost):
        yield (
            f"The warmup leaves out {listed(names)}: those who arrive during it count toward "
            'neither infections nor visitors, however long they stay. Remove "warmup", or let them '
            "arrive after it."
        )


def _is_lost(crowd: Crowd, clock: Clock) -> bool:
    """A steady stream may be cut, and so may whole days. A head count or a rush may not."""
    if not clock.warmup:
        return False
    if isinstance(crowd.arrivals, tuple):
        days = days_of(clock)
        last = days[-1]
        return any(
            batch.start < clock.warmup % DAY - TINY or last + batch.start < clock.warmup - TINY
            for batch in crowd.arrivals
            if batch.count
        )
    early = expected_people(crowd, replace(clock, duration=clock.warmup))
    share = early / (expected_people(crowd, clock) or 1.0)
    return share > max(0.5, clock.warmup / clock.duration + 0.01)


class _Routes:
    def __init__(self, setting: Setting, chain: Chain) -> None:
        self.setting, self.chain, self.layout = setting, chain, setting.layout

    @cached_property
    def lanes(self) -> np.ndarray:
        return np.any([used_lanes(self.chain, kind) for kind in self.chain.kinds], axis=0)

    @cached_property
    def doors(self) -> set[str]:
        return {self.chain.door_names[lane // 2] for lane in np.flatnonzero(self.lanes)}

    @cached_property
    def rooms(self) -> set[str]:
        lanes = self.chain.lanes[self.lanes]
        entered = {*lanes["start"].tolist(), *lanes["end"].tolist()} - {self.chain.outside}
        return {self.chain.room_names[room] for room in entered}

    def findings(self, baseline: "_Routes") -> Iterator[Finding]:
        yield from self._door_rules(baseline)
        yield from self._room_changes()
        yield from self._servers()
        yield from self._times_in_rooms()
        yield from self._stops_that_are_over()

    def _door_rules(self, baseline: "_Routes") -> Iterator[Finding]:
        rules: dict[str, Node] = {}
        for layer in self.setting.layers:
            given = layer["doors"].entries() if "doors" in layer else ()
            rules |= {name: node for name, node in given if self._is_rule(name, node)}
        unused = {name for name in rules if name not in self.doors and name not in baseline.doors}
        idle = self._unused_if_open(unused)
        for name, node in rules.items():
            yield node, name not in idle, "nobody's route passes there. Add a stop beyond the door"

    def _is_rule(self, door: str, node: Node) -> bool:
        """Outside the protocols, a door's size or a shut door only describes the building."""
        if self.layout.doors[door].air or written(node, "air"):
            return False
        if node.path[0] == "protocols":
            return True
        table = self.setting.door_states.get(door)
        shut = (operations.CLOSED, operations.OUT)
        return any(state.use not in shut for state in (table.values if table else ()))

    def _unused_if_open(self, doors: set[str]) -> set[str]:
        """Of doors that nobody passes, those that are not avoided because of their rule."""
        setting = self.setting
        for _ in range(MOST_TRIALS):
            if not doors:
                break
            states = {name: t for name, t in setting.door_states.items() if name not in doors}
            plain = {
                name: replace(self.layout.doors[name], only=None, takes=None, lift=None)
                for name in doors
            }
            layout = replace(self.layout, doors={**self.layout.doors, **plain})
            opened = replace(setting, door_states=states, layout=layout)
            try:
                passed = _Routes(opened, compile_chain(opened)).doors & doors
            except InputError:
                break
            if not passed:
                return doors
            doors = doors - passed
        return set()

    def _room_changes(self) -> Iterator[Finding]:
        changes, air = self.setting.layers[1].get("rooms"), self.chain.air
        # Beside a default, a room may be named only to keep it as it is.
        if changes is None or written(changes, EVERY_ROOM):
            return
        # Air may carry a change to where people are.
        linked = {*air.doors["one"].tolist(), *air.doors["other"].tolist(), *air.ducts["space"]}
        space = dict(zip(self.chain.room_names, self.chain.rooms["space"].tolist(), strict=True))
        breathed = linked | {space[room] for room in self.rooms}
        idle = {
            name: node
            for name, node in changes.entries()
            if not any(space[room] in breathed for room in find_rooms(self.layout, name, node))
        }
        for node in idle.values():
            yield node, False, "nobody goes there. Add a stop in it"

    def _servers(self) -> Iterator[Finding]:
        stopped_at = set(self.chain.options["room"].tolist())
        wander = any(crowd.walks for crowd in self.chain.groups)
        for number, (name, room) in enumerate(self.layout.rooms.items()):
            needs = {"servers": "need no server", "queue": "never give up"}
            # A queue is idle for another reason in a room that has no size.
            for key, need in needs.items() if room.servers or room.capacity else ():
                if (node := written(room.node, key)) is None:
                    continue
                in_layout = node.path[:1] != ("protocols",) and name not in self.rooms
                yield (
                    node,
                    wander or number in stopped_at or in_layout,
                    f"nobody stops there, and those who only cross {need}. Add a stop in it",
                )

    def _times_in_rooms(self) -> Iterator[Finding]:
        for group in self.setting.groups.values():
            for key in ("stay", "crossing"):
                laws = written(group.node, key)
                for name, node in laws.entries() if laws and not is_law(laws) else ():
                    if name in self.layout.rooms and not (key == "stay" and group.visit):
                        yield node, name in self.rooms, "nobody goes there. Add a stop in it"

    def _stops_that_are_over(self) -> Iterator[Finding]:
        for crowd in self.chain.groups:
            visit, arrivals = self.setting.groups[crowd.name].visit or (), crowd.arrivals
            if isinstance(arrivals, Rates):
                starts = [
                    t for t, rate in zip(arrivals.starts, arrivals.rates, strict=True) if rate
                ]
            elif isinstance(arrivals, tuple):
                starts = [batch.start - DAY * batch.overnight for batch in arrivals]
            else:
                starts = [0.0]
            for stop, until in zip(visit, until_times(visit, self.chain.clock), strict=True):
                yield (
                    written(stop.node, "until"),
                    not starts or until > min(starts),
                    "that time has passed before anyone arrives. Make it later",
                )
