"""Finds the jobs that can share a walk, and has them run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from occupancy.chain.arrivals import expected_people
from occupancy.engines.blocks import CheckIn, Crew, Sharing
from occupancy.engines.memory import check_crowd, check_memory
from occupancy.engines.runner import Runner
from occupancy.engines.runs import Job, Runs
from occupancy.engines.state.world import pack_world
from occupancy.jit.records import fingerprint
from occupancy.workers import Progress

# A walk serves at most so many jobs, and fewer if they would hold more people than this in all.
MOST_SHARING, MOST_BODIES = 8, 10**6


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
    for walk in walks:
        check_crowd(walk.jobs[0])
    runs: dict[Job, Runs] = {}

    def tell(walked: int, _: int) -> None:
        number, within = divmod(walked - 1, len(replications))
        before = sum(len(walk.jobs) for walk in walks[:number]) * len(replications)
        if progress:
            progress(before + (within + 1) * len(walks[number].jobs), len(jobs) * len(replications))

    for walk, blocks in zip(walks, in_blocks(walks, replications, tell), strict=True):
        runs |= dict(zip(walk.jobs, map(Runs.joined, zip(*blocks, strict=True)), strict=True))
    return [runs[job] for job in jobs]
