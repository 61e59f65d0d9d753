"""Looks after a world between acts: resets it, makes room in it, has its log swept, and reports
what went wrong."""

from typing import NoReturn

import numpy as np

from occupancy.chain.chain import NONE, Chain, Kind
from occupancy.engines.state import DAILY, PER_PERSON
from occupancy.engines.state.health import FORCED_FAINT, REAL
from occupancy.engines.state.log import ENTRIES_AT_ONCE, FETCH_AHEAD
from occupancy.engines.state.movement import as_walked
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import GONE
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.engines.state.waiting import DOORS_LINE
from occupancy.engines.state.world import pack_world
from occupancy.engines.steps import days
from occupancy.engines.sweep.account import Account
from occupancy.errors import InputError, listed
from occupancy.jit.calls import Call
from occupancy.jit.records import Snapshot, tables
from occupancy.model.contagion import Disease
from occupancy.model.layout import OUTSIDE
from occupancy.model.units import clock_text

MAX_PRESENT = 2**22
MAX_ENTRIES = 2**27
# After the last arrival, this many acts per person without one exit mean that nobody will leave.
PATIENT_ACTS, SPARE_ACTS = 100_000, 2_000_000


def too_many_present(chain: Chain) -> InputError:
    crowd = f"more than {MAX_PRESENT:,} people present at once"
    return InputError(
        f'protocol "{chain.protocol}" has {crowd}, which is the limit.',
        "Lower the arrivals, or shorten the stays.",
        chain.place,
    )


class Simulation:
    """One walk, and the accounts that are kept of it."""

    def __init__(self, chain: Chain, disease: Disease | None = None) -> None:
        self.chain, self.disease = as_walked(chain), disease
        self.world = world = pack_world(chain, outbreak=disease is not None)
        self.agenda, self.log = world.agenda, world.log
        self.accounts: list[Account] = []
        self.keep_as_start()
        self._begin_day, self._close_day = Call(days.begin_day, world), Call(days.close_day, world)
        self._count_arrivals: Call | None = None

    def open_account(self, chain: Chain, how: int = REAL, trace: bool = False) -> Account:
        """The chain must walk alike. With screening or an outbreak, health decides who comes in,
        so there can be only one account."""
        world, account = self.world, Account(self.world, chain, how, trace, self.disease)
        self.accounts.append(account)
        world.arrivals.roster.hold(account.contagion.roster.array)
        world.arrivals.healths.hold(account.contagion.groups.array)
        if how != REAL:
            self._count_arrivals = Call(days.count_arrivals, world)
        if how >= FORCED_FAINT and chain.screening:
            # The account leaves out the cases whom a test would find.
            world.waiting.screening.sensitivity = 1 - chain.screening.specificity
            self.keep_as_start()
        return account

    @property
    def calls(self) -> list[Call]:
        own = filter(None, [self._begin_day, self._count_arrivals, self._close_day])
        return [*own, *(call for account in self.accounts for call in account.calls)]

    @property
    def is_traced(self) -> bool:
        return any(account.records.tracing for account in self.accounts)

    def keep_as_start(self) -> None:
        """Start every day from the world as it is now."""
        self._start = Snapshot(self.world, DAILY)

    def begin_run(self, seed: int, replication: int) -> None:
        """Draw what holds over all the days of an outbreak, and begin the first."""
        self._run = seed, replication
        self._begin_walk(0)
        if self._count_arrivals:
            self._count_arrivals.run()
        for account in self.accounts:
            account.begin_run(seed, replication)
            account.begin_day(0)
        if self._count_arrivals:
            self._begin_walk(0)

    def begin_day(self, day: int) -> None:
        self._begin_walk(day)
        for account in self.accounts:
            account.begin_day(day)

    def attend(self, in_order: bool = True) -> None:
        """Do what the rules paused for. Engines also call this now and then in a long run.

        The log can be swept only if it is in order of time. Otherwise it must grow.
        """
        agenda = self.agenda
        if agenda.paused:
            agenda.paused = False
            if (slot := self.world.movement.shut_in) != NONE:
                self._refuse_shut_in(agenda.people[slot])
            if agenda.vacancies < agenda.largest_party:
                self._double_people()
        if in_order:
            self.sweep()
        else:
            self._enlarge_log()
        self._check_that_people_leave()

    def sweep(self) -> None:
        for account in self.accounts:
            account.sweep()
        self.log.size = self.log.new = 0

    def close_day(self) -> None:
        if self.agenda.present:
            self._refuse_stuck()
        self._close_day.run()
        self.sweep()

    def refuse(self, cause: str, fix: str) -> NoReturn:
        raise InputError(f'protocol "{self.chain.protocol}" {cause}', fix, self.chain.place)

    def kind_of(self, person: Person) -> Kind:
        return self.chain.kinds[person.kind]

    def place_name(self, place: int) -> str:
        return OUTSIDE if place == self.chain.outside else self.chain.room_names[place]

    def _begin_walk(self, day: int) -> None:
        self._start.restore()
        self._last_exit = (NONE, 0)
        self._measure_log()
        self._begin_day.run(*self._run, day)

    def _measure_log(self) -> None:
        spare = ENTRIES_AT_ONCE + self.agenda.largest_party + FETCH_AHEAD
        self.log.most = self.log.entries.size - spare

    def _enlarge_log(self) -> None:
        log = self.log
        if log.size > MAX_ENTRIES:
            self._refuse_endless()
        if log.size > log.most:
            log.entries.enlarge(2 * log.entries.size)
            self._measure_log()
        if log.new + self.agenda.largest_party > log.newcomers.size:
            log.newcomers.enlarge(2 * log.newcomers.size)

    def _double_people(self) -> None:
        people = self.agenda.people
        if people.size >= MAX_PRESENT:
            raise too_many_present(self.chain)
        size = min(2 * people.size, MAX_PRESENT)
        self.agenda.vacancies += size - people.size
        for table in tables(self.world, PER_PERSON):
            table.enlarge(size)
        for account in self.accounts:
            account.contagion.bodies.enlarge(size)

    def _check_that_people_leave(self) -> None:
        agenda = self.agenda
        if agenda.now < agenda.window_end or agenda.present != self._last_exit[0]:
            self._last_exit = (agenda.present, agenda.acts)
        elif agenda.acts - self._last_exit[1] > PATIENT_ACTS * agenda.present + SPARE_ACTS:
            self._refuse_endless()

    def _refuse_endless(self) -> NoReturn:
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
