"""Refuses, before it starts, a run that would not fit in memory."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from occupancy.chain.arrivals import expected_people
from occupancy.chain.chain import Crowd, Rates
from occupancy.engines.rare_cases import has_rare_cases
from occupancy.engines.runner import Runner
from occupancy.engines.runs import Job
from occupancy.engines.simulation import MAX_PRESENT, too_many_present
from occupancy.engines.state.records import DoorTally, GroupTally, RoomTally
from occupancy.errors import InputError

MAX_TALLY_BYTES = 10**9
# A pilot run has one person in this many. Its peak strays by far less than the margin.
THINNING, MARGIN = 256, 1.05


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


def check_crowd(job: Job) -> None:
    """Where nobody holds anyone up, the crowd is in proportion to the arrivals."""
    chain = job.chain
    if sum(expected_people(group, chain.clock) for group in chain.groups) <= MAX_PRESENT:
        return
    for group in chain.groups:
        # The people of a batch are all made as it starts.
        for batch in group.arrivals if isinstance(group.arrivals, tuple) else ():
            if batch.count * batch.chance * group.mean_party > MARGIN * MAX_PRESENT:
                raise too_many_present(chain)
    if not chain.has_queues:
        pilot = replace(chain, groups=tuple(map(_thinned, chain.groups)))
        [runs] = Runner([Job(pilot, job.seed, probes=False)]).run(range(1))
        if runs.totals["peak"].max() * THINNING > MARGIN * MAX_PRESENT:
            raise too_many_present(chain)


def _thinned(group: Crowd) -> Crowd:
    arrivals = group.arrivals
    if isinstance(arrivals, Rates):
        arrivals = replace(arrivals, rates=tuple(rate / THINNING for rate in arrivals.rates))
    elif isinstance(arrivals, tuple):
        arrivals = tuple(replace(batch, count=batch.count // THINNING) for batch in arrivals)
    else:
        arrivals = replace(arrivals, chance=arrivals.chance / THINNING)
    return replace(group, arrivals=arrivals)
