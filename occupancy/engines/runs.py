"""Runs replications, in blocks, and holds what they leave."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.arrivals import expected_people
from occupancy.chain.chain import Chain
from occupancy.engines.blocks import CheckIn, Crew, Sharing
from occupancy.engines.bulk.engine import Bulk
from occupancy.engines.events.hooks import Hooks
from occupancy.engines.rare_cases import DRAWS, Prober, Probes, has_rare_cases
from occupancy.engines.simulation import Simulation
from occupancy.engines.state.records import DoorTally, GroupTally, Records, RoomTally
from occupancy.engines.state.world import pack_world
from occupancy.engines.sweep.account import MAX_TRACE, Account
from occupancy.engines.tallies import Summer, Tallies
from occupancy.errors import InputError, suggest
from occupancy.jit.calls import compile_elsewhere
from occupancy.jit.records import fingerprint
from occupancy.workers import Progress

ENGINES = ("bulk", "events")
MAX_TALLY_BYTES = 10**9
# A walk serves at most so many jobs, and fewer if they would hold more people than this in all.
MOST_SHARING, MOST_BODIES = 8, 10**6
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
    compile_elsewhere(simulation.calls)
    if job.engine == "bulk":
        return Bulk(simulation, check_in)
    from occupancy.engines.events.engine import Events

    return Events(simulation, check_in, job.hooks)


@dataclass(frozen=True, eq=False)
class SharedWalk:
    """Jobs whose people walk alike, so that each run is walked once for them all."""

    jobs: tuple[Job, ...]

    @property
    def sharing(self) -> Sharing:
        job = self.jobs[0]
        return "none" if job.hooks else "threads" if job.engine == "bulk" else "processes"

    def runner(self, check_in: CheckIn = lambda: None) -> Callable[[range], list[Runs]]:
        return Runner(self.jobs, check_in).run


def shared_walks(jobs: Sequence[Job]) -> list[SharedWalk]:
    """Two chains walk alike if they pack into the same world, as the walk reads nothing else."""
    walks: list[list[Job]] = []
    latest: dict[object, list[Job]] = {}
    for job in jobs:
        chain = job.chain
        alone = len(jobs) == 1 or job.hooks or job.trace or chain.screening
        key = id(job) if alone else (job.seed, job.engine, fingerprint(pack_world(chain)))
        people = sum(expected_people(group, chain.clock) for group in chain.groups)
        if key not in latest or len(latest[key]) >= min(MOST_SHARING, MOST_BODIES / (people + 1)):
            latest[key] = []
            walks.append(latest[key])
        latest[key].append(job)
    return [SharedWalk(tuple(walk)) for walk in walks]


class Runner:
    """Runs blocks of jobs that share a walk, reusing their tables."""

    def __init__(self, jobs: Sequence[Job], check_in: CheckIn = lambda: None) -> None:
        self.jobs, self.simulations, self.traced = jobs, [Simulation(jobs[0].chain)], 0
        self.accounts = [self._open_accounts(job) for job in jobs]
        self.engines = [make_engine(jobs[0], each, check_in) for each in self.simulations]

    def _open_accounts(self, job: Job) -> list[Account]:
        """That of the real day, and those of any probes."""
        chain, simulations = job.chain, self.simulations
        accounts = [simulations[0].open_account(chain, trace=job.trace)]
        # Hooks see people's health, so they are shown real days alone.
        for draw in DRAWS if job.probes and has_rare_cases(chain) and not job.hooks else ():
            if chain.screening:
                simulations.append(Simulation(chain))
            accounts.append(simulations[-1].open_account(chain, draw))
        return accounts

    def run(self, replications: range) -> list[Runs]:
        walk = self.simulations[0].world.records
        blocks = [
            _Block(walk, accounts, replications, self.jobs[0].trace) for accounts in self.accounts
        ]
        for replication in replications:
            for simulation, engine in zip(self.simulations, self.engines, strict=True):
                simulation.begin_run(self.jobs[0].seed, replication)
                engine.run_day()
                simulation.close_day()
            for block in blocks:
                block.keep(replication)
                self.traced += block.records.traced
            if self.traced > MAX_TRACE:
                simulation.refuse("makes too many moves to trace.", "Trace fewer replications.")
        return [block.runs() for block in blocks]


class _Block:
    """What one job keeps of a block of runs."""

    def __init__(
        self, walk: Records, accounts: Sequence[Account], replications: range, keeps_trace: bool
    ) -> None:
        self.walk, self.records, self.first = walk, accounts[0].records, replications.start
        records, runs = self.records, len(replications)
        for sums in (walk.censuses, records.censuses, records.changes):
            sums.array.view(float)[:] = 0
        walk.histograms.array[:] = records.histograms.array[:] = 0
        self.summer = Summer(walk, records, runs)
        self.prober = Prober(accounts[1:], runs) if accounts[1:] else None
        kept = range(self.first, MOST_HEADCOUNTS // records.headcounts.size)[:runs]
        self.headcounts = np.empty((len(kept), *records.headcounts.array.shape), "i4")
        self.keeps_trace = keeps_trace
        self.traces: list[NDArray[np.void]] = []

    def keep(self, replication: int) -> None:
        records, row = self.records, replication - self.first
        self.summer.keep(row)
        if self.prober:
            self.prober.keep(row)
        if row < len(self.headcounts):
            self.headcounts[row] = records.headcounts.array
        if self.keeps_trace:
            self.traces.append(records.trace.array[: records.traced].copy())

    def runs(self) -> Runs:
        walk, records = self.walk, self.records
        censuses = walk.censuses.array.view(float) + records.censuses.array.view(float)
        return Runs(
            plain=self.summer.tallies,
            probes=self.prober.probes() if self.prober else None,
            census_ticks=records.census_ticks.array,
            censuses=censuses.view(walk.censuses.array.dtype),
            changes=records.changes.array.copy(),
            headcounts=self.headcounts,
            histograms=walk.histograms.array + records.histograms.array,
            traces=tuple(self.traces),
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
    with Crew(workers) as crew:
        return run_on(crew.in_blocks, jobs, replications, progress)


def run_on(
    in_blocks: Callable[[list[SharedWalk], range, Progress | None], Iterator[list[list[Runs]]]],
    jobs: Sequence[Job],
    replications: range,
    progress: Progress | None,
) -> list[Runs]:
    check_memory(jobs, len(replications))
    walks = shared_walks(jobs)
    runs: dict[Job, Runs] = {}

    def tell(walked: int, _: int) -> None:
        number, within = divmod(walked - 1, len(replications))
        before = sum(len(walk.jobs) for walk in walks[:number]) * len(replications)
        if progress:
            progress(before + (within + 1) * len(walks[number].jobs), len(jobs) * len(replications))

    for walk, blocks in zip(walks, in_blocks(walks, replications, tell), strict=True):
        runs |= dict(zip(walk.jobs, map(Runs.joined, zip(*blocks, strict=True)), strict=True))
    return [runs[job] for job in jobs]
