"""Finds, before the run, every place that a group can reach and not leave."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import FIRST_FREE, NONE, UNLIMITED, Chain, Kind
from occupancy.chain.refusals import Refusals

Rooms = NDArray[np.int32]


def check_journeys(chain: Chain, kind: Kind, refuse: Refusals) -> None:
    _Journeys(chain, kind).check(refuse)


def legs_of(chain: Chain, kind: Kind) -> Iterable[tuple[Rooms, Rooms]]:
    """Approaches and targets, which broadcast to every pair that someone may have to join."""
    journeys = _Journeys(chain, kind)
    if journeys.crowd.walks:
        return [(journeys.first_approaches, np.array([chain.outside], np.int32))]
    return journeys.legs()


class _Journeys:
    """Where one kind of person can go. A door counts if it is open in any period.

    People start from approaches, which for those who walk or hop are the places themselves.
    """

    def __init__(self, chain: Chain, kind: Kind) -> None:
        self.chain, self.kind = chain, kind
        self.crowd = chain.groups[kind.group]
        self.outside = chain.outside
        self.ends = chain.lanes["end" if self.crowd.walks else "approach"].tolist()
        self.room_of = chain.approach_room

    def check(self, refuse: Refusals) -> None:
        chain, crowd = self.chain, self.crowd
        waits_for_limit = crowd.start == NONE and not crowd.exempt_limit
        if waits_for_limit and crowd.party > chain.periods.limit.max():
            refuse.party_above_limit(int(chain.periods.limit.max()))
        if not self.first_approaches.size:
            refuse.no_way_in()
        if crowd.walks:
            self._check_walk(refuse)
        else:
            self._check_stops(refuse)
        small = chain.rooms["capacity"] < crowd.party
        if small.any() or (crowd.dwell == NONE).any():
            dwelt_in, stopped_at = self._rooms_used()
            if missing := [room for room in dwelt_in if crowd.dwell[room] == NONE]:
                refuse.no_dwell(missing)
            if tight := [room for room in sorted({*dwelt_in, *stopped_at}) if small[room]]:
                refuse.party_above_capacity(tight[0])

    @cached_property
    def first_approaches(self) -> Rooms:
        """The approaches that people come in by; or outside, if their routes choose the door."""
        if self.crowd.start != NONE:
            return np.array([self.crowd.start], np.int32)
        if self.kind.entrances[0] == NONE:
            first = self.chain.options["room"][
                self.chain.stops["first_option"][self.crowd.first_stops]
            ]
            admitted = self._has_route(np.array([self.outside]), first).any()
            return np.full(int(admitted), self.outside, np.int32)
        return np.array(sorted(self._next_places(self.kind.entrances.tolist())), np.int32)

    def _check_walk(self, refuse: Refusals) -> None:
        onward = self._spread(self.first_approaches.tolist(), self.outside)
        back: dict[int, list[int]] = {}
        for room, places in onward.items():
            for place in places:
                back.setdefault(place, []).append(room)
        escapes, frontier = {self.outside}, [self.outside]
        while frontier:
            fresh = set(back.get(frontier.pop(), ())) - escapes
            escapes |= fresh
            frontier += fresh
        if trapped := sorted(onward.keys() - escapes):
            refuse.no_way_out(trapped)

    def _check_stops(self, refuse: Refusals) -> None:
        trapped: set[int] = set()
        for starts, targets in self.legs():
            stuck = ~self._has_route(starts, targets)
            starts, targets = (array[stuck] for array in np.broadcast_arrays(starts, targets))
            starts = self.room_of[starts]
            if (to_stop := np.flatnonzero(targets != self.outside)).size:
                refuse.unreachable(int(starts[to_stop[0]]), int(targets[to_stop[0]]))
            trapped.update(starts.tolist())
        if trapped:
            refuse.no_way_out(sorted(trapped))

    def legs(self) -> Iterator[tuple[Rooms, Rooms]]:
        """Starts and targets, which broadcast to every pair that someone may have to join."""
        stops, rooms = self.chain.stops, self.chain.options["room"]
        if self.crowd.first_stops.size > 1:
            at, previous = self.crowd.first_stops, self.first_approaches
            while at.size:
                here = rooms[stops["first_option"][at]]
                yield previous, here
                goes_on = stops["next"][at] != NONE
                yield here[~goes_on], np.array([self.outside])
                at, previous = stops["next"][at][goes_on], here[goes_on]
            return
        index, previous = self.crowd.first_stops[0], self.first_approaches
        while index != NONE:
            stop = stops[index]
            here = rooms[stop["first_option"] : stop["first_option"] + stop["options"]]
            if stop["chance"] > 0:
                yield previous[:, None], here
                if gives_up := self._given_up_from(previous, here, stop["choose"] == FIRST_FREE):
                    here = np.union1d(here, np.array(gives_up, np.int32))
                previous = here if stop["chance"] == 1 else np.union1d(previous, here)
            index = stop["next"]
        yield previous, np.array([self.outside])

    def _given_up_from(self, starts: Rooms, options: Rooms, one_line: bool) -> list[int]:
        """Where people may wait on the way to a stop, and then go on without making it."""
        rooms = self.chain.rooms[options]
        impatient = (rooms["queue_max"] < UNLIMITED) | (rooms["patience"] != NONE)
        return [
            place
            for room in options[impatient & (one_line | (rooms["capacity"] < UNLIMITED))].tolist()
            for place, onward in self._spread(starts.tolist(), room).items()
            if place != self.outside and (one_line or room in self.room_of[list(onward)])
        ]

    def _has_route(self, starts: Rooms, targets: Rooms) -> NDArray[np.bool_]:
        first = self.chain.choices.first
        found = self.room_of[starts] == targets
        for routes in self.kind.routes:
            rows = routes[targets] + starts
            found |= first[rows + 1] > first[rows]
        return found

    def _rooms_used(self) -> tuple[list[int], list[int]]:
        """The rooms in which the group's dwell applies, and the rooms of its stops."""
        if self.crowd.walks:
            return sorted(self._spread(self.first_approaches.tolist(), self.outside)), []
        starts_to = self._starts_by_target()
        crossed: set[int] = set()
        entered = set(self.room_of[self.first_approaches].tolist()) - {self.outside}
        for target in self._first_targets() if self.crowd.start == NONE else ():
            crossed |= entered - {target}
        for target, origins in starts_to.items():
            onward = set().union(*self._spread(origins, target).values())
            crossed |= set(self.room_of[list(onward)].tolist()) - {target}
        if self.crowd.avoids_queues:
            crossed |= self._thoroughfares() - starts_to.keys() - {self.crowd.start}
        return sorted(crossed), sorted(starts_to.keys() - {self.outside})

    def _thoroughfares(self) -> set[int]:
        """The rooms with a second door that the group may use, through which a detour may lead."""
        lanes = self.chain.lanes
        usable = self.kind.allowed.any(axis=0).reshape(-1, 2).any(axis=1).repeat(2)
        doors = np.bincount(lanes["start"][usable], minlength=self.outside)[: self.outside]
        return set(np.flatnonzero(doors > 1).tolist())

    def _starts_by_target(self) -> dict[int, set[int]]:
        if self.crowd.walks:
            return {self.outside: set(self.first_approaches.tolist())}
        starts_to: dict[int, set[int]] = {}
        for starts, targets in self.legs():
            pairs = (array.ravel().tolist() for array in np.broadcast_arrays(starts, targets))
            for start, target in zip(*pairs, strict=True):
                starts_to.setdefault(target, set()).add(start)
        return starts_to

    def _first_targets(self) -> set[int]:
        """Where someone who has just come in may be heading."""
        targets: set[int] = set()
        index = self.crowd.first_stops[0]
        while index != NONE:
            stop = self.chain.stops[index]
            if stop["chance"] > 0:
                span = slice(stop["first_option"], stop["first_option"] + stop["options"])
                targets.update(self.chain.options["room"][span].tolist())
            if stop["chance"] == 1:
                return targets
            index = stop["next"]
        return targets | {self.outside}

    def _spread(self, starts: Iterable[int], target: int) -> dict[int, set[int]]:
        """Every approach on the way from `starts` to the target, with those that follow it."""
        tables = set(self.kind.routes[:, target].tolist())
        onward: dict[int, set[int]] = {}
        frontier = list(starts)
        while frontier:
            place = frontier.pop()
            if self.room_of[place] != target and place not in onward:
                onward[place] = self._next_places(table + place for table in tables)
                frontier += onward[place]
        return onward

    def _next_places(self, rows: Iterable[int]) -> set[int]:
        return {self.ends[lane] for lane in self._lanes_in(rows)}

    def _lanes_in(self, rows: Iterable[int]) -> set[int]:
        first, lanes = self.chain.choices.first, self.chain.choices.lane
        return {
            lane
            for row in rows
            for lane in lanes[first[row] : first[row + 1]].tolist()
            if lane >= 0
        }
