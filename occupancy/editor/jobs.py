"""Runs and searches: one at a time, in a worker that is kept warm."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from occupancy.editor import tasks
from occupancy.editor.problems import problem_of
from occupancy.editor.view import fingerprint
from occupancy.editor.work import Data, Work
from occupancy.editor.worker import Stopped, Worker
from occupancy.errors import InputError

WAITING, WORKING, REPORTING, DONE, FAILED, CANCELLED = (
    "waiting", "working", "reporting", "done", "failed", "cancelled",
)  # fmt: skip


@dataclass
class Job:
    number: int
    file: str
    fingerprint: str  # of the data that it was started on
    stage: str = WAITING
    progress: tuple[int, int] | None = None
    answer: Data | None = None
    problem: Data | None = None
    files: dict[str, str | bytes] = field(default_factory=dict)

    def status(self) -> Data:
        return vars(self) | {"files": list(self.files)}


class Jobs:
    def __init__(self, folder: Path) -> None:
        self.latest: dict[str, Job] = {}  # by kind: run or search
        self._worker, self._turn, self._count = Worker(folder), threading.Lock(), 0
        self._in_thread(self._warm)

    def start(self, kind: str, task: Callable[..., Any], work: Work, *arguments: Any) -> None:
        self.cancel()
        self._count += 1
        job = self.latest[kind] = Job(self._count, work.file, fingerprint(work))
        self._in_thread(lambda: self._do(job, task, work, arguments))

    def cancel(self) -> None:
        """A job that still waits is only dropped, so that compiling goes on."""
        for job in self.latest.values():
            stage = job.stage
            if stage in (WAITING, WORKING):
                job.stage = CANCELLED
            if stage == WORKING:
                self._worker.stop()

    def close(self) -> None:
        self._worker.stop()

    def _in_thread(self, action: Callable[[], None]) -> None:
        def in_turn() -> None:
            with self._turn:
                action()

        threading.Thread(target=in_turn, daemon=True).start()

    def _warm(self) -> None:
        # Whatever goes wrong here goes wrong again in the first run, which reports it.
        with contextlib.suppress(InputError, Stopped):
            self._worker.call(tasks.warm_engine)

    def _do(self, job: Job, task: Callable[..., Any], work: Work, arguments: tuple) -> None:
        def hear(what: str, value: Any) -> None:
            if job.stage == CANCELLED:
                self._worker.stop()
            elif what == "progress":
                job.progress = value
            else:
                job.answer, job.stage = value, REPORTING

        if job.stage == CANCELLED:
            return
        job.stage = WORKING
        try:
            job.files = self._worker.call(task, work, *arguments, hear=hear)
            job.stage = DONE if job.answer else CANCELLED
        except InputError as error:
            job.problem, job.stage = problem_of(error, work), FAILED
        except Stopped:
            job.stage = CANCELLED
            self._warm()
