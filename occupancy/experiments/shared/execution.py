"""Where replications run: on this machine's cores, or on a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from occupancy.engines.blocks import Crew
from occupancy.errors import InputError, Place
from occupancy.experiments.shared.executor import Executor, Scheduler


class ThisMachine(Crew, Executor):
    pass


@contextmanager
def executor_for(workers: int | None, scheduler: Scheduler) -> Iterator[Executor]:
    if scheduler is None:
        with ThisMachine(workers) as machine:
            yield machine
        return
    if workers is not None:
        raise InputError(
            "does not go with --scheduler, which uses all of its workers.",
            "Leave one of them out.",
            Place("--workers"),
        )
    from occupancy.experiments.shared.cluster import connected

    with connected(scheduler) as cluster:
        yield cluster
