"""Cuts replications into blocks, and shares those among this machine's cores."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Literal, Protocol, Self, TypeVar
from uuid import uuid4

from occupancy.errors import InputError, Place
from occupancy.workers import Progress, Threads, worker_count

# Blocks depend on the replications alone, so that sums round alike for any number of workers.
MOST_BLOCKS = 32
# In seconds: a job that is done sooner starts no process; an idle process ends; between looks.
ALONE_FOR, IDLE_FOR, LOOK_EVERY = 0.5, 60, 0.1
Part = TypeVar("Part", covariant=True)
CheckIn = Callable[[], None]
# Threads serve code that releases the GIL. A user's hooks must stay where they are.
Sharing = Literal["threads", "processes", "none"]


class Work(Protocol[Part]):
    """All that a worker needs. It can be pickled, unless it is not to be shared."""

    @property
    def sharing(self) -> Sharing: ...

    def runner(self, check_in: CheckIn = ...) -> Callable[[range], Part]:
        """`check_in` is called now and then, and may raise to end the run."""


def blocks_of(replications: range) -> list[range]:
    size = -(-len(replications) // MOST_BLOCKS)
    return [replications[start : start + size] for start in range(0, len(replications), size)]


class Crew:
    """This process, and others that join it once the work proves long. They last as it does."""

    def __init__(self, workers: int | None) -> None:
        self.count = worker_count(workers)
        self._processes: list[Any] = []
        self._hiring = threading.Timer(ALONE_FOR, self._hire)
        self._free: SimpleQueue[Callable[..., Any]] = SimpleQueue()

    def in_blocks(
        self, works: Sequence[Work[Part]], replications: range, progress: Progress | None = None
    ) -> Iterator[list[Part]]:
        """For each work in turn, what its blocks gave."""
        if not works:
            return
        blocks, sharing = blocks_of(replications), {work.sharing for work in works}
        count = 1 if "none" in sharing else min(self.count, len(works) * len(blocks))
        names = [uuid4().hex for _ in works]
        with Threads(count) as threads:
            run: Callable[..., Part] = partial(_Desk().run, threads.check_in)
            if count > 1 and "processes" in sharing:
                run = self._with_processes(works[0], threads.check_in)
            tasks = [(*each, block) for each in zip(names, works, strict=True) for block in blocks]
            finished = threads.map(run, *zip(*tasks, strict=True))
            for number in range(len(works)):
                parts = []
                for block in blocks:
                    parts.append(next(finished))
                    if progress:
                        done = number * len(replications) + block.stop - replications.start
                        progress(done, len(works) * len(replications))
                yield parts

    def _with_processes(self, first: Work[Part], check_in: CheckIn) -> Callable[..., Part]:
        """Each block goes to whichever process is free, this one included."""
        if self._hiring.ident is None:
            # This compiles what is not yet in the cache, so that the others need only read it.
            first.runner()
            self._hiring.args = [first]
            self._hiring.start()
        desk, mine = _Desk(shared=True), threading.Lock()

        def run(name: str, work: Work[Part], block: range) -> Part:
            while True:
                check_in()
                if mine.acquire(blocking=False):
                    try:
                        return desk.run(check_in, name, work, block)
                    finally:
                        mine.release()
                with suppress(Empty):
                    submit = self._free.get(timeout=LOOK_EVERY)
                    break
            try:
                return _awaited(submit(_run_there, name, work, block), check_in)
            except BrokenExecutor:
                fix = "It may have run out of memory. Try fewer."
                raise InputError("one of them was ended.", fix, Place("--workers")) from None
            finally:
                self._free.put(submit)

        return run

    def _hire(self, first: Work[Any]) -> None:
        """loky's processes do not import the user's script, which so needs no guard."""
        from loky import ProcessPoolExecutor

        def report(submit: Callable[..., Any], started: Future[None]) -> None:
            if not started.cancelled() and not started.exception():
                self._free.put(submit)

        # Where no process can be started, as from within a daemon, this one does it all.
        with suppress(OSError, AssertionError):
            for _ in range(self.count - 1):
                process = ProcessPoolExecutor(1, timeout=IDLE_FOR, initializer=_ignore_interrupts)
                self._processes.append(process)
                process.submit(_warm_up, first).add_done_callback(partial(report, process.submit))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hiring.cancel()
        if self._hiring.ident is not None:
            self._hiring.join()
        for process in self._processes:
            process.shutdown(kill_workers=True)


class _Desk:
    """Keeps the runner of the last work, for each thread or for all, to reuse its tables."""

    def __init__(self, shared: bool = False) -> None:
        self._kept: Any = self if shared else threading.local()

    def run(self, check_in: CheckIn, name: str, work: Work[Part], block: range) -> Part:
        if getattr(self._kept, "name", None) != name:
            self._kept.runner, self._kept.name = work.runner(check_in), name
        return self._kept.runner(block)


_THERE = _Desk()


def _run_there(name: str, work: Work[Part], block: range) -> Part:
    return _THERE.run(lambda: None, name, work, block)


def _warm_up(work: Work[Any]) -> None:
    work.runner()


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _awaited(future: Future[Part], check_in: CheckIn) -> Part:
    while True:
        with suppress(TimeoutError):
            return future.result(LOOK_EVERY)
        check_in()
