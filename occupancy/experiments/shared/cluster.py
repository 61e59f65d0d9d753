"""Runs replications on dask.distributed.

A task holds a compiled chain and the numbers of its replications. So workers need no files, and
a task that is lost with its worker gives the same runs when it is done again.
"""

import asyncio
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any

from occupancy.engines.blocks import Part, Work, blocks_of
from occupancy.errors import InputError, Place, import_extra
from occupancy.experiments.shared.executor import ExecutionError, Executor, Item, Scheduler
from occupancy.version import VERSION
from occupancy.workers import Outcome, Progress

FLAG = Place("--scheduler")
# In seconds: for the first answer, for later ones, with no worker, and between looks.
GREETING, SILENCE, NO_WORKERS, LOOK_EVERY = 4, 60, 20, 1
TASKS_PER_THREAD = 4
MOST_STUDIES_AT_ONCE = 16
SAME_VERSION = f"Install Occupancy {VERSION} and the same Dask on the scheduler and every worker."


@contextmanager
def connected(scheduler: Scheduler) -> Iterator["Cluster"]:
    """A client that was given is left open."""
    distributed = import_extra("distributed", "dask", "running on a cluster")
    if isinstance(scheduler, distributed.Client):
        yield Cluster(scheduler)
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise ExecutionError(
            "is neither an address nor a Dask client.", "Write it as tcp://HOST:8786.", FLAG
        )
    try:
        # On a thread of its own, as a notebook's thread already has an event loop.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(lambda: asyncio.run(_greet(scheduler))).result()
        client = distributed.Client(scheduler, timeout=GREETING, set_as_default=False)
    except Exception as error:
        detail = f" within {GREETING} s" if isinstance(error, OSError) else f" ({error})"
        raise ExecutionError(
            f'no Dask scheduler answers at "{scheduler}"{detail}.',
            'Give the address that "dask scheduler" prints, such as tcp://HOST:8786.',
            FLAG,
        ) from error
    # Dask logs tracebacks when its scheduler is lost, which one message here says better.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        yield Cluster(client)
    finally:
        with suppress(OSError):
            client.close(timeout=GREETING)
        log.disabled = was_disabled


async def _greet(address: str) -> None:
    """Dask's own timeout ends once a socket accepts; it then waits for a greeting for ever."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as other:
        identity = await asyncio.wait_for(other.identity(), GREETING)
    if identity["type"] != "Scheduler":
        raise ValueError(f"it is a {identity['type']}")


class Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self.client = client
        self.abandoned = threading.Event()

    def in_blocks(
        self, works: Sequence[Work[Part]], replications: range, progress: Progress | None = None
    ) -> Iterator[list[Part]]:
        if any(work.sharing == "none" for work in works):
            raise ExecutionError("hooks run on this machine only.", "Leave out the scheduler.")
        tasks: list[list[Any]] = []
        try:
            pieces = self._pieces(replications, len(works))
            tasks += (self._submit(work, pieces) for work in works)
            done = 0
            for own in tasks:
                parts: list[Part] = []
                for task, piece in zip(own, pieces, strict=True):
                    parts += self._wait_for(task)
                    task.release()
                    done += sum(map(len, piece))
                    if progress:
                        progress(done, len(works) * len(replications))
                yield parts
        finally:
            for task in (task for own in tasks for task in own):
                task.release()

    def each(self, study: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        at_once = min(2 + self._threads() // TASKS_PER_THREAD, MOST_STUDIES_AT_ONCE)
        under_way: deque[Future[Outcome]] = deque()
        with ThreadPoolExecutor(at_once) as pool:
            try:
                for item in items:
                    under_way.append(pool.submit(study, item))
                    if len(under_way) == at_once:
                        yield under_way.popleft().result()
                while under_way:
                    yield under_way.popleft().result()
            except BaseException:
                self.abandoned.set()
                raise

    def _pieces(self, replications: range, jobs: int) -> list[list[range]]:
        """The blocks of a local run, whose sums then round alike, shared among a job's tasks."""
        blocks = blocks_of(replications)
        size = max(len(blocks) * jobs // (TASKS_PER_THREAD * max(self._threads(), 2)), 1)
        return [blocks[start : start + size] for start in range(0, len(blocks), size)]

    def _submit(self, work: Work[Any], pieces: list[list[range]]) -> list[Any]:
        with _explained():
            # Sent once, as a task: scattered data would be lost with the worker that held it.
            shared = self.client.submit(_itself, work, pure=False)
            works = [shared] * len(pieces)
            return self.client.map(_run_blocks, works, pieces, version=VERSION, pure=False)

    def _wait_for(self, task: Any) -> list[Any]:
        last_worker_seen = time.monotonic()
        fetched = _fetching(task)
        while not self.abandoned.is_set():
            if wait([fetched], LOOK_EVERY).done:
                with _explained():
                    return fetched.result()
            # A cluster that the client manages may still be starting its workers.
            if self._threads() or self.client.cluster is not None:
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > NO_WORKERS:
                raise ExecutionError(
                    f"the scheduler has had no worker for {NO_WORKERS} s.",
                    f"Start one with: dask worker {self.client.scheduler.address}",
                    FLAG,
                )
        raise ExecutionError("the work was abandoned.")

    def _threads(self) -> int:
        with _explained():
            return sum(self.client.nthreads(callback_timeout=SILENCE).values())


def _fetching(task: Any) -> Future[list[Any]]:
    """A timeout of Dask's own covers the download too, and would start a slow one over for ever."""
    fetched: Future[list[Any]] = Future()

    def fetch() -> None:
        try:
            fetched.set_result(task.result())
        except BaseException as error:
            fetched.set_exception(error)

    threading.Thread(target=fetch, daemon=True).start()
    return fetched


@contextmanager
def _explained() -> Iterator[None]:
    """What a worker says of the scenario passes; any other failure is the cluster's."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise ExecutionError(
            f"the cluster failed ({cause}).",
            f"See that the scheduler is running, and read its log. {SAME_VERSION}",
            FLAG,
        ) from error


def _itself(work: Work[Part]) -> Work[Part]:
    return work


def _run_blocks(work: Work[Part], blocks: list[range], version: str) -> list[Part]:
    if version != VERSION:
        raise ExecutionError(
            f"a worker has Occupancy {VERSION}, and this machine has {version}.",
            "Install the same version everywhere.",
            FLAG,
        )
    return list(map(work.runner(), blocks))
