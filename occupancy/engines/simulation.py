"""Looks after a world between acts: resets it, makes room in it, and reports what went wrong."""

from typing import NoReturn

import numpy as np

from occupancy.chain.chain import NONE, Chain, Kind
from occupancy.engines.state import DAILY, PER_PERSON
from occupancy.engines.state.contagion import REAL
from occupancy.engines.state.person import Person
from occupancy.engines.state.records import ROWS_AT_ONCE
from occupancy.engines.state.stages import GONE
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.engines.state.waiting import DOORS_LINE
from occupancy.engines.state.world import pack
from occupancy.engines.steps import days
from occupancy.errors import InputError, listed
from occupancy.jit import bound
from occupancy.jit.records import Snapshot, tables
from occupancy.model.contagion import Disease
from occupancy.model.layout import OUTSIDE
from occupancy.model.units import clock_text

MAX_PRESENT = 2**22
MAX_TRACE = 2**24
# After the last arrival, this many acts per person without one exit mean that nobody will leave.
PATIENT_ACTS, SPARE_ACTS = 100_000, 2_000_000


class Simulation:
    def __init__(self, chain: Chain, trace: bool = False, disease: Disease | None = None) -> None:
        self.chain = chain
        self.world = world = pack(chain, disease)
        self.agenda = world.agenda
        world.records.tracing = trace
        self.keep_as_start()
        self._begin_run, self._begin_day, self._close_day = (
            bound(entry, world) for entry in (days.begin_run, days.begin_day, days.close_day)
        )

    def keep_as_start(self) -> None:
        """Start every day from the world as it is now."""
        self._start = Snapshot(self.world, DAILY)

    def begin_run(self, seed: int, replication: int, how: int = REAL) -> None:
        self._run = seed, replication, how
        self._begin_run(*self._run)

    def begin_day(self, day: int = 0) -> None:
        self._start.restore()
        self._last_exit = (NONE, 0)
        self._begin_day(*self._run, day)

    def attend(self) -> None:
        """Do what the rules paused for. Engines also call this now and then in a long run."""
        if self.agenda.paused:
            self.agenda.paused = False
            if (slot := self.world.movement.shut_in) != NONE:
                self._refuse_shut_in(self.agenda.people[slot])
            self._make_room()
        self._check_that_people_leave()

    def close_day(self) -> tuple[float, float]:
        """Returns the likelihoods of a day with a forced case."""
        if self.agenda.present:
            self._refuse_stuck()
        return self._close_day(self._run[-1])

    def refuse(self, cause: str, fix: str) -> NoReturn:
        raise InputError(f'protocol "{self.chain.protocol}" {cause}', fix, self.chain.place)

    def kind_of(self, person: Person) -> Kind:
        return self.chain.kinds[self.world.movement.kinds[person.kind].own]

    def place_name(self, place: int) -> str:
        return OUTSIDE if place == self.chain.outside else self.chain.room_names[place]

    def make_room_in_trace(self) -> None:
        records = self.world.records
        if records.traced + ROWS_AT_ONCE * self.agenda.largest_party > records.trace.size:
            if records.traced > MAX_TRACE:
                self.refuse(f"makes more than {MAX_TRACE:,} moves to trace.", "Shorten the run.")
            records.trace.enlarge(2 * records.trace.size)

    def _make_room(self) -> None:
        agenda, doorways = self.agenda, self.world.contagion.doorways
        if agenda.vacancies < agenda.largest_party:
            self._double_people()
        if 2 * (doorways.next_pass - doorways.first_pass) > doorways.passes.size:
            # In a ring of twice the size, each pass belongs in one of two copies of the old one.
            doorways.passes.hold(np.tile(doorways.passes.array, 2))
        self.make_room_in_trace()

    def _double_people(self) -> None:
        people = self.agenda.people
        if people.size >= MAX_PRESENT:
            self.refuse(
                f"has more than {MAX_PRESENT:,} people present at once, which is the limit.",
                "Lower the arrivals, or shorten the stays.",
            )
        size = min(2 * people.size, MAX_PRESENT)
        self.agenda.vacancies += size - people.size
        for table in tables(self.world, PER_PERSON):
            table.enlarge(size)

    def _check_that_people_leave(self) -> None:
        agenda = self.agenda
        if agenda.now < agenda.window_end or agenda.present != self._last_exit[0]:
            self._last_exit = (agenda.present, agenda.acts)
        elif agenda.acts - self._last_exit[1] > PATIENT_ACTS * agenda.present + SPARE_ACTS:
            self.refuse(
                "has a way out, but people almost never find it.",
                "Raise the weights or chances of the moves that lead out.",
            )

    def _refuse_shut_in(self, person: Person) -> NoReturn:
        group = self.chain.groups[self.kind_of(person).group].name
        since = clock_text(self.chain.clock.opens + person.wait.since / TICKS_PER_MINUTE)
        target = self.place_name(person.target)
        way = "no way out" if target == OUTSIDE else f'no way to their stop in "{target}"'
        self.refuse(
            f'shuts "{group}" in overnight: at {since}, someone in '
            f'"{self.place_name(person.room)}" has {way} before the next opening.',
            'Leave a door "out" or "open" until the last person has gone.',
        )

    def _refuse_stuck(self) -> NoReturn:
        people = self.agenda.people.array[self.agenda.first_person : self.agenda.unused]
        people = people[people["stage"] != GONE]
        at_doors = people[people["wait"]["line"] == DOORS_LINE]
        stuck = at_doors if at_doors.size else people[people["inside"]]
        rooms = listed(map(self.place_name, np.unique(stuck["room"])))
        if at_doors.size:
            self.refuse(
                f"leaves people waiting for good in {rooms}, where the hooks give them no way on.",
                "Let a door open again, or choose another route.",
            )
        self.refuse(
            f"ends in gridlock: parties of different sizes in {rooms} cannot change places "
            "without passing a capacity.",
            "Raise those capacities, or make each a multiple of every party's size.",
        )
