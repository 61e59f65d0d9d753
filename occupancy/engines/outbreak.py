"""Runs a building day after day, with the same people in its head counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import NONE
from occupancy.engines.blocks import CheckIn, Sharing
from occupancy.engines.runner import make_engine
from occupancy.engines.runs import Job
from occupancy.engines.simulation import Simulation
from occupancy.engines.state.time import NEVER, TICKS_PER_DAY, TICKS_PER_MINUTE
from occupancy.engines.tracing.cases import CASE, cases_of
from occupancy.engines.tracing.sources import infections_in
from occupancy.model.contagion import Disease

WEEK = 7
MAX_DAYS = 3660
FIRST_INTERVAL = 30 * TICKS_PER_MINUTE


def course_record(days: int, groups: int) -> np.dtype:
    """What is kept of one run. The curves are read at each opening, the next after the last too."""
    counts = ("first_cases", "immune", "peak_infected", "infected_at_end")
    figures = ("duration_days", "visitor_infections", "r0", "imported", "days_at_risk")
    return np.dtype(
        [
            *((name, "i4") for name in counts),
            *((name, "f8") for name in figures),
            ("overran", "?"),
            ("group_cases", "i4", (groups,)),
            ("infectious", "i4", (days + 1,)),
            ("cases", "i4", (days + 1,)),
        ]
    )


class Days:
    """A building and its roster. Day 0 is a Monday."""

    def __init__(self, job: Job, disease: Disease, check_in: Callable[[], None]) -> None:
        self.job, self.simulation = job, Simulation(job.chain, disease)
        self.account = self.simulation.open_account(job.chain, trace=job.trace)
        self.engine = make_engine(job, self.simulation, check_in)
        self.contagion = contagion = self.account.contagion
        self.roster, self.health = contagion.roster.array, contagion.groups.array
        self.groups = groups = self.simulation.world.arrivals.groups.array
        self.group_of = np.repeat(np.arange(groups.size), groups["roster_size"])
        self.visiting = groups["roster_size"] == 0
        weeks = [range(WEEK) if crowd.days is None else crowd.days for crowd in job.chain.groups]
        self.attends = np.array([[day in week for week in weeks] for day in range(WEEK)])
        self.comes_in = self.attends[:, self.group_of]
        self.has_own_hazard = bool(job.hooks and job.hooks.hazard)

    def begin(self, replication: int) -> None:
        self.simulation.begin_run(self.job.seed, replication)
        self.replication, self.visitor_infections, self.overran = replication, 0.0, False
        self.infections: list[NDArray[np.void]] = []

    def stop_spread(self) -> None:
        """From now on, those who are infected never turn infectious."""
        self.contagion.outbreak.spreading = False
        self.account.keep_as_start()

    def run(self, days: int, from_outside: bool = True) -> None:
        """Only days on which someone can be infected are simulated."""
        onset, recovery = self.roster["onset"], self.roster["recovery"]
        brought_in = self.brought_in() & from_outside
        for day in range(days):
            opening, weekday = day * TICKS_PER_DAY, day % WEEK
            carriers = (onset < NEVER) & (recovery > opening)
            if not (brought_in.any() or carriers.any()):
                return
            sources = carriers & (onset < opening + TICKS_PER_DAY) & self.comes_in[weekday]
            if brought_in[weekday] or sources.any():
                self._run_day(day)

    def brought_in(self) -> NDArray[np.bool_]:
        """The weekdays on which visitors can be infectious, or a hook may infect."""
        visitors = self.attends @ (self.visiting & (self.health["infectious"] > 0))
        return visitors | self.has_own_hazard

    def _run_day(self, day: int) -> None:
        """The clock must learn of each infection before its latent period ends.

        Looking often enough for the shortest period of anyone is slow in a large crowd. So it
        looks seldom, and the day is run again, on the same draws, if that proves too seldom.
        Hooks must see each day once.
        """
        records, roster, outbreak = self.account.records, self.roster, self.contagion.outbreak
        self.groups["away"] = ~self.attends[day % WEEK]
        before = roster.copy()
        at_risk = (before["infected_at"] == NEVER) & outbreak.spreading
        enough = max(before["latent"][at_risk].min(initial=TICKS_PER_DAY), TICKS_PER_MINUTE)
        interval = 0 if self.job.hooks else FIRST_INTERVAL
        while True:
            self.simulation.begin_day(day)
            outbreak.check_every = max(enough, interval)
            self.engine.run_day()
            self.simulation.close_day()
            if interval <= enough:
                break
            infected = roster["infected_at"] != before["infected_at"]
            shortest = roster["latent"][infected].min(initial=interval)
            if shortest == interval:
                break
            roster[:], interval = before, shortest
        self.visitor_infections += records.groups.array["infections"] @ self.visiting
        self.overran |= records.inside_since > TICKS_PER_DAY
        if self.job.trace and (roster["infected_at"] != before["infected_at"]).any():
            self._trace(day)

    def _trace(self, day: int) -> None:
        records, opening = self.account.records, day * TICKS_PER_DAY
        spells = np.column_stack([self.roster["onset"], self.roster["recovery"]]) - opening
        seed = self.job.seed, self.replication, day
        found = infections_in(self.job.chain, records.trace.array[: records.traced], seed, spells)
        found["time"] += opening
        self.infections.append(found[found["who"]["roster"] != NONE])


class Outbreaks(NamedTuple):
    courses: NDArray[np.void]  # by run
    cases: NDArray[np.void]  # of all the runs, if they were traced


@dataclass(frozen=True, eq=False)
class OutbreakJob:
    job: Job
    disease: Disease
    days: int

    @property
    def sharing(self) -> Sharing:
        """Python tends each day, so threads would wait on each other."""
        return "none" if self.job.hooks else "processes"

    def runner(self, check_in: CheckIn = lambda: None) -> Callable[[range], Outbreaks]:
        return OutbreakRunner(self.job, self.disease, self.days, check_in).run


class OutbreakRunner:
    """Each replication is an outbreak, and two trials without spread that measure its rates."""

    def __init__(self, job: Job, disease: Disease, days: int, check_in: Callable[[], None]) -> None:
        self.days = days
        unobserved = replace(
            job, trace=False, hooks=job.hooks and replace(job.hooks, observer=None)
        )
        self.building, self.trial = (Days(each, disease, check_in) for each in (job, unobserved))
        self.trial.stop_spread()
        self.record = course_record(days, len(job.chain.groups))

    def run(self, replications: range) -> Outbreaks:
        courses, cases = np.zeros(len(replications), self.record), [np.empty(0, CASE)]
        building, end = self.building, self.days * TICKS_PER_DAY
        for course, replication in zip(courses, replications, strict=True):
            self._follow(course, replication)
            if building.job.trace:
                traced = building.roster, building.group_of, building.infections
                cases.append(cases_of(replication, *traced, end))
            course["r0"] = self._infected_by_one_case(replication)
            course["imported"], course["days_at_risk"] = self._infected_by_visitors(replication)
        return Outbreaks(courses, np.concatenate(cases))

    def _follow(self, course: np.void, replication: int) -> None:
        building, roster = self.building, self.building.roster
        building.begin(replication)
        course["first_cases"] = np.count_nonzero(roster["onset"] == 0)
        course["immune"] = np.count_nonzero(roster["immune"])
        building.run(self.days)
        course["visitor_infections"] = building.visitor_infections
        course["overran"] = building.overran

        openings = np.arange(self.days + 1) * TICKS_PER_DAY
        end = openings[-1]
        ill = roster["infected_at"] <= end
        infections, onsets, recoveries = (
            np.sort(roster[name][ill]) for name in ("infected_at", "onset", "recovery")
        )

        def infectious_at(ticks: NDArray[np.int64]) -> NDArray[np.int64]:
            return onsets.searchsorted(ticks, "right") - recoveries.searchsorted(ticks, "right")

        course["cases"] = infections.searchsorted(openings, "right")
        course["infectious"] = infectious_at(openings)
        course["peak_infected"] = infectious_at(onsets[onsets <= end]).max(initial=0)
        course["infected_at_end"] = np.count_nonzero(recoveries > end)
        course["duration_days"] = min(recoveries.max(initial=0), end) / TICKS_PER_DAY
        course["group_cases"] = np.bincount(
            building.group_of[ill], minlength=building.visiting.size
        )

    def _infected_by_one_case(self, replication: int) -> float:
        """A typical case is anyone, and turns infectious at any moment of the week."""
        trial, roster = self.trial, self.trial.roster
        self._begin_trial(replication)
        trial.health["infectious"] = 0
        who, when = np.random.default_rng([trial.job.seed, replication]).random(2)
        case = roster[int(who * roster.size)]
        case["infected_at"] = case["onset"] = int(when * WEEK * TICKS_PER_DAY)
        case["recovery"] = case["onset"] + case["illness"]
        trial.run(MAX_DAYS, from_outside=False)
        return float(roster["risk"].sum())

    def _infected_by_visitors(self, replication: int) -> tuple[float, float]:
        """Infections in one week, and the days at risk that it took: their ratio is a hazard."""
        trial, roster = self.trial, self.trial.roster
        if not (trial.visiting.any() or trial.has_own_hazard):
            return 0.0, WEEK * roster.size
        self._begin_trial(replication)
        trial.run(WEEK)
        return roster["risk"].sum(), np.minimum(roster["infected_at"] / TICKS_PER_DAY, WEEK).sum()

    def _begin_trial(self, replication: int) -> None:
        self.trial.begin(replication)
        self.trial.roster["immune"] = False
        for name in ("infected_at", "onset", "recovery"):
            self.trial.roster[name] = NEVER
