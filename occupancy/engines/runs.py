"""Runs replications, in blocks, and holds what they leave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import Chain
from occupancy.engines.blocks import CheckIn, Crew, Sharing
from occupancy.engines.bulk.engine import Bulk
from occupancy.engines.events.hooks import Hooks
from occupancy.engines.rare_cases import Probes, has_rare_cases, probe
from occupancy.engines.simulation import MAX_TRACE, Simulation
from occupancy.engines.state.records import DoorTally, GroupTally, RoomTally
from occupancy.engines.tallies import Tallies
from occupancy.errors import InputError, suggest
from occupancy.workers import Progress

ENGINES = ("bulk", "events")
MAX_TALLY_BYTES = 10**9
# The head counts at each census are kept for as many runs as give so many numbers.
MOST_HEADCOUNTS = 2 * 10**6


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs."""

    chain: Chain
    seed: int
    engine: str = "bulk"
    trace: bool = False
    hooks: Hooks | None = None
    probes: bool = True  # where cases are rare

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f'there is no engine "{self.engine}".', suggest(self.engine, ENGINES))
        if not isinstance(self.hooks, Hooks | None):
            raise InputError(
                f"hooks is a {type(self.hooks).__name__}.",
                "Give an occupancy.Hooks, such as Hooks(observer=print).",
            )

    @property
    def sharing(self) -> Sharing:
        return "none" if self.hooks else "threads" if self.engine == "bulk" else "processes"

    def runner(self, check_in: CheckIn = lambda: None) -> Callable[[range], "Runs"]:
        return Runner(self, check_in).run


@dataclass(frozen=True, eq=False)
class Runs:
    """Tallies have a row for each run. The time series and histograms are sums over the runs."""

    plain: Tallies  # of real days
    probes: Probes | None  # if cases are rare
    census_ticks: NDArray[np.int64]
    censuses: NDArray[np.void]
    changes: NDArray[np.void]
    headcounts: NDArray[np.int32]  # [run, census, room], of the first runs
    histograms: NDArray[np.int64]
    traces: tuple[NDArray[np.void], ...]

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> "Runs":
        censuses = sum(part.censuses.view(float) for part in parts)
        changes = sum(part.changes.view(float) for part in parts)
        probes = [part.probes for part in parts if part.probes]
        return cls(
            plain=Tallies(*map(np.concatenate, zip(*(part.plain for part in parts), strict=True))),
            probes=Probes.joined(probes) if probes else None,
            census_ticks=parts[0].census_ticks,
            censuses=np.asarray(censuses).view(parts[0].censuses.dtype),
            changes=np.asarray(changes).view(parts[0].changes.dtype),
            headcounts=np.concatenate([part.headcounts for part in parts]),
            histograms=np.sum([part.histograms for part in parts], axis=0),
            traces=tuple(trace for part in parts for trace in part.traces),
        )

    @cached_property
    def sure(self) -> Tallies:
        """With the best estimates of infection, which in one run may be below 0.

        A single run is left as the real day that it is.
        """
        return self.probes.sure(self.plain) if self.probes and self.totals.size > 1 else self.plain

    totals = property(lambda self: self.plain.totals)
    doors = property(lambda self: self.plain.doors)
    routes = property(lambda self: self.sure.routes)
    groups = property(lambda self: self.sure.groups)
    rooms = property(lambda self: self.sure.rooms)


class Engine(Protocol):
    def run_day(self) -> None: ...


def make_engine(
    job: Job, simulation: Simulation, check_in: Callable[[], None] = lambda: None
) -> Engine:
    """`check_in` is called now and then, and may raise to end the run."""
    if job.engine == "bulk":
        return Bulk(simulation, check_in)
    from occupancy.engines.events.engine import Events

    return Events(simulation, check_in, job.hooks)


class Runner:
    """Runs blocks of one job, reusing its tables."""

    def __init__(self, job: Job, check_in: Callable[[], None] = lambda: None) -> None:
        self.job, self.simulation = job, Simulation(job.chain, job.trace)
        self.engine = make_engine(job, self.simulation, check_in)
        self.traced = 0
        # Hooks see people's health, so they are shown real days alone.
        is_probed = job.probes and has_rare_cases(job.chain) and not job.hooks
        self.probing = Simulation(job.chain) if is_probed else None
        self.probing_engine = self.probing and make_engine(job, self.probing, check_in)

    def run(self, replications: range) -> Runs:
        simulation, records = self.simulation, self.simulation.world.records
        records.censuses.array.view(float)[:] = records.histograms.array[:] = 0
        records.changes.array.view(float)[:] = 0
        kept = range(replications.start, MOST_HEADCOUNTS // records.headcounts.size)
        headcounts = np.empty((len(kept[: len(replications)]), *records.censuses.array.shape), "i4")
        sources, drawn = Tallies.of(records), simulation.world.contagion.groups.array["drawn"]
        tallies: list[Any] = [
            np.empty((len(replications), table.size), table.dtype) for table in sources
        ]
        copies = [
            (all_runs.view(float), one.view(float))
            for all_runs, one in zip(tallies, sources, strict=True)
        ]
        traces, people = [], np.empty((len(replications), drawn.size), int)
        for row, replication in enumerate(replications):
            simulation.begin_run(self.job.seed, replication)
            simulation.begin_day()
            self.engine.run_day()
            simulation.close_day()
            for all_runs, one in copies:
                all_runs[row] = one
            people[row] = drawn
            if replication in kept:
                headcounts[row] = records.headcounts.array
            if self.job.trace:
                traces.append(records.trace.array[: records.traced].copy())
                self.traced += records.traced
                if self.traced > MAX_TRACE:
                    simulation.refuse("makes too many moves to trace.", "Trace fewer replications.")
        probes = None
        if self.probing and self.probing_engine:
            run_day = self.probing_engine.run_day
            probes = probe(self.probing, run_day, self.job.seed, replications, people)
        return Runs(
            plain=Tallies(*tallies),
            probes=probes,
            census_ticks=records.census_ticks.array,
            censuses=records.censuses.array.copy(),
            changes=records.changes.array.copy(),
            headcounts=headcounts,
            histograms=records.histograms.array.copy(),
            traces=tuple(traces),
        )


def check_memory(jobs: Sequence[Job], replications: int) -> None:
    per_run = sum(
        (job.chain.outside + 2) * np.dtype(RoomTally).itemsize * (1 + 2 * has_rare_cases(job.chain))
        + len(job.chain.door_names) * np.dtype(DoorTally).itemsize
        + len(job.chain.groups) * np.dtype(GroupTally).itemsize
        for job in jobs
    )
    if per_run * replications > MAX_TALLY_BYTES:
        raise InputError(
            f"the figures of {replications:,} replications would take "
            f"{per_run * replications / 1e9:.1f} GB; the limit is {MAX_TALLY_BYTES / 1e9:g} GB.",
            f"Ask for at most {MAX_TALLY_BYTES // per_run:,} replications.",
        )


def run_jobs(
    jobs: Sequence[Job],
    replications: range,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[Runs]:
    check_memory(jobs, len(replications))
    with Crew(workers) as crew:
        return [Runs.joined(parts) for parts in crew.in_blocks(jobs, replications, progress)]
