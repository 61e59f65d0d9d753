"""Runs a block of replications for jobs that share a walk."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from occupancy.engines.blocks import CheckIn
from occupancy.engines.bulk.engine import Bulk
from occupancy.engines.rare_cases import DRAWS, Prober, has_rare_cases
from occupancy.engines.runs import Job, Runs
from occupancy.engines.simulation import Simulation
from occupancy.engines.state.records import Records
from occupancy.engines.sweep.account import MAX_TRACE, Account
from occupancy.engines.tallies import Summer
from occupancy.jit.calls import compile_elsewhere

# The head counts at each census are kept for as many runs as give so many numbers.
MOST_HEADCOUNTS = 2 * 10**6


class Engine(Protocol):
    def run_day(self) -> None: ...


def make_engine(job: Job, simulation: Simulation, check_in: CheckIn = lambda: None) -> Engine:
    """`check_in` is called now and then, and may raise to end the run."""
    compile_elsewhere(simulation.calls)
    if job.engine == "bulk":
        return Bulk(simulation, check_in)
    from occupancy.engines.events.engine import Events

    return Events(simulation, check_in, job.hooks)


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
