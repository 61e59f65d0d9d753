"""The user's own Python in a run: route choice, doors, observers and a hazard."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np

from occupancy.chain.chain import NONE
from occupancy.engines.events import entries
from occupancy.engines.rules.records.trace import health_of
from occupancy.engines.simulation import Simulation
from occupancy.engines.state.log import HAPPENING_BITS, NEW_HAZARD
from occupancy.engines.state.person import Person
from occupancy.engines.state.records import HEALTH, OWN_HAZARD
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.engines.sweep.account import Account
from occupancy.errors import InputError, listed
from occupancy.jit import bound


class Moment(NamedTuple):
    """Someone at a door, as a hook sees them. A party is asked once, through its first member."""

    minute: float
    person: int
    group: str
    health: str
    door: str
    room: str
    next_room: str
    occupancy: Mapping[str, int]


class Company(NamedTuple):
    """Who is in a room, as the hazard hook sees it."""

    minute: float
    room: str
    present: int
    infectious: int
    shedding: float  # the infectious, each by the share that their mask lets out


@dataclass(frozen=True)
class Hooks:
    """Functions that the events engine calls.

    `route(moment, doors)` may name another door from `doors`, which maps each door that the
    person may use to the room beyond; None keeps their choice. `door(moment)` says whether the
    door lets them through; if not, they try the other doors of their route, or else wait and try
    again whenever someone moves. `observer(moment)` is told of each move after it is made.
    `hazard(company)` gives a room's own hazard per minute, which holds until its company changes.
    """

    route: Callable[[Moment, Mapping[str, str]], str | None] | None = None
    door: Callable[[Moment], bool] | None = None
    observer: Callable[[Moment], object] | None = None
    hazard: Callable[[Company], float] | None = None

    def __post_init__(self) -> None:
        for name, hook in vars(self).items():
            if hook is not None and not callable(hook):
                raise InputError(f"the {name} hook is {hook!r}.", "Give a function, or None.")


class HookCaller:
    def __init__(self, simulation: Simulation, hooks: Hooks) -> None:
        self.simulation, self.chain, self.hooks = simulation, simulation.chain, hooks
        [self.account] = simulation.accounts
        self.world, self.records = simulation.world, self.account.records
        self.contagion = self.account.contagion
        self.keeps_trace, self.asking = self.records.tracing, bool(hooks.route or hooks.door)
        self.records.tracing, self.world.movement.asking = True, self.asking
        self.world.agenda.watched, self.contagion.by_hook = True, hooks.hazard is not None
        simulation.keep_as_start()
        self.account.keep_as_start()
        self.occupancy = _Occupancy(self.account)

    def begin_day(self) -> None:
        self.reported = 0
        self.companies = np.full((3, self.chain.outside), -1.0)

    def confirm_door(self, slot: int) -> bool:
        """Let the hooks change the person's door. False if they leave none open."""
        if not self.asking:
            return True
        person = self.world.agenda.people[slot]
        # The steps of this very act may not have been swept yet.
        self.simulation.sweep()
        row, health = self._row_of_choices(slot), health_of(self.contagion.bodies[slot])
        group = self.simulation.kind_of(person).group
        number = self._number(person.identity.serial, person.identity.roster)

        def moment(lane: int) -> Moment:
            return self._moment(number, group, health, lane)

        if self.hooks.route:
            lanes = self._usable_lanes(person)
            doors = {name: moment(lane).next_room for name, lane in lanes.items()}
            chosen = self.hooks.route(moment(person.lane), doors)
            if chosen is not None:
                self._redirect(person, chosen, lanes)
        if not self.hooks.door or self.hooks.door(moment(person.lane)):
            return True
        others = {
            int(lane): chance
            for lane, chance in zip(*self.chain.choices.row(row), strict=True)
            if lane >= 0 and lane != person.lane and self.hooks.door(moment(lane))
        }
        if others:
            draws = random.Random(int(person.key) + person.repeat)
            person.lane = draws.choices(list(others), list(others.values()))[0]
        return bool(others)

    def report_moves(self) -> None:
        self.world.agenda.next_look = self.account.ledger.clock_due
        if self.hooks.observer:
            for number in range(self.reported, self.records.traced):
                move = self.records.trace[number]
                if move.lane >= NONE:
                    person = self._number(move.serial, move.roster)
                    self.hooks.observer(self._moment(person, move.group, move.state, move.lane))
        if not self.keeps_trace:
            self.records.traced = 0
        self.reported = self.records.traced

    def ask_for_hazards(self) -> None:
        """Ask about each room whose company has changed."""
        if not self.hooks.hazard:
            return
        rooms, hazards = self.account.ledger.rooms.array, self.contagion.hazards.array
        companies = np.array([rooms["present"], hazards["infectious"], hazards["shedding"]])[:, :-1]
        for room in np.flatnonzero((companies != self.companies).any(axis=0)).tolist():
            present, infectious, shedding = companies[:, room].tolist()
            minute, name = self._minute, self.chain.room_names[room]
            rate = self.hooks.hazard(Company(minute, name, int(present), int(infectious), shedding))
            if not isinstance(rate, Real) or not 0 <= float(rate) < math.inf:
                self.simulation.refuse(
                    f'has a hazard hook that gave {rate!r} for "{name}".',
                    "Return a hazard per minute: a finite number, 0 or more.",
                )
            self._change_hazard(room, float(rate) / TICKS_PER_MINUTE)
        self.companies = companies

    def _change_hazard(self, room: int, per_tick: float) -> None:
        if per_tick == self.contagion.own_hazards.array[room]:
            return
        log = self.simulation.log
        log.entries.array[0] = self.world.agenda.now, 0, room << HAPPENING_BITS | NEW_HAZARD
        log.size = 1
        self.simulation.sweep()
        self.contagion.own_hazards.array[room] = per_tick
        if self.keeps_trace:
            records = self.records
            row = records.trace.array[records.traced]
            row["time"], row["room"] = self.world.agenda.now, room
            row["lane"], row["quanta"] = OWN_HAZARD, per_tick
            records.traced += 1
            self.account.make_room()

    @cached_property
    def _row_of_choices(self) -> Callable[[int], int]:
        return bound(entries.row_of_choices, self.world)

    @property
    def _minute(self) -> float:
        return (self.contagion.outbreak.opening + self.world.agenda.now) / TICKS_PER_MINUTE

    def _number(self, serial: int, roster: int) -> int:
        """In an outbreak, those who come back keep theirs from day to day."""
        contagion = self.contagion
        if not contagion.outbreak.on:
            return serial
        return contagion.roster.size + serial if roster == NONE else roster

    def _moment(self, person: int, group: int, health: int, lane: int) -> Moment:
        appears = lane == NONE
        start, end = self.chain.lanes[["start", "end"]][lane]
        if appears:
            start, end = self.chain.outside, self.chain.groups[group].start
        return Moment(
            minute=self._minute,
            person=person,
            group=self.chain.groups[group].name,
            health=HEALTH[health],
            door="" if appears else self.chain.door_names[lane // 2],
            room=self.simulation.place_name(start),
            next_room=self.simulation.place_name(end),
            occupancy=self.occupancy,
        )

    def _usable_lanes(self, person: Person) -> dict[str, int]:
        places = self.world.waiting.places[person.room]
        lanes = self.world.waiting.exits.array[places.first_exit : places.end_of_exits].tolist()
        allowed = self.simulation.kind_of(person).allowed[self.world.movement.period]
        return {self.chain.door_names[lane // 2]: lane for lane in lanes if allowed[lane]}

    def _redirect(self, person: Person, door: str, lanes: dict[str, int]) -> None:
        if door not in lanes:
            self.simulation.refuse(
                f'has a route hook that chose "{door}", which is not open to this person here.',
                f"Return one of {listed(lanes)}, or None.",
            )
        crowd = self.chain.groups[self.simulation.kind_of(person).group]
        end = self.chain.lanes["end"][lanes[door]]
        if end not in (self.chain.outside, person.target) and crowd.dwell[end] == NONE:
            self.simulation.refuse(
                f'has a route hook that sends "{crowd.name}" into "{self.chain.room_names[end]}", '
                "where nothing says how long they are.",
                'Give them a "stay" or a "crossing" there.',
            )
        person.lane = lanes[door]


class _Occupancy(Mapping[str, int]):
    """People in each room, read from the running world."""

    def __init__(self, account: Account) -> None:
        self._present = account.ledger.rooms.array["present"]
        self._rooms = {name: number for number, name in enumerate(account.chain.room_names)}

    def __getitem__(self, room: str) -> int:
        return int(self._present[self._rooms[room]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._rooms)

    def __len__(self) -> int:
        return len(self._rooms)
