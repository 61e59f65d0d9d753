"""A child process that does tasks, so that one can be stopped, or crash, and do no harm."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from occupancy.errors import InputError

# A task's first argument is `tell(what, value)`, by which it reports on the way.
Tell = Callable[[str, Any], None]


class Stopped(Exception):
    """The task was cancelled."""


class Worker:
    """Does one task at a time, in `folder`. It starts again by itself."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._turn, self._stopped = folder, threading.Lock(), False
        self._start()

    def call(self, task: Callable[..., Any], *arguments: Any, hear: Tell | None = None) -> Any:
        with self._turn:
            if self._stopped or not self._process.is_alive():
                self._end()
                self._start()
            try:
                self._pipe.send((task, arguments))
                while (message := self._pipe.recv())[0] not in ("result", "error"):
                    if hear:
                        hear(*message)
            except (EOFError, OSError):
                self._end()
                if self._stopped:
                    raise Stopped from None
                raise InputError(
                    "the work stopped without a result, perhaps for want of memory.",
                    "Try again, with a smaller plan or fewer people.",
                ) from None
        if message[0] == "error":
            raise message[1]
        return message[1]

    def stop(self) -> None:
        """Ends the task in hand."""
        self._stopped = True
        self._process.kill()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, self._folder), daemon=True)
        self._process.start()
        self._stopped = False
        theirs.close()

    def _end(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _serve(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.chdir(folder)
    sending = threading.Lock()

    def tell(what: str, value: Any) -> None:
        with sending:
            pipe.send((what, value))

    while True:
        try:
            task, arguments = pipe.recv()
        except (EOFError, OSError):
            return
        try:
            tell("result", task(tell, *arguments))
        except InputError as error:
            tell("error", error)
        except MemoryError:
            fix = "Ask for fewer people or runs."
            tell("error", InputError("this job needs more memory than there is.", fix))
        except Exception as error:
            traceback.print_exc()
            fix = "This is a fault of Occupancy's. The terminal has the details."
            tell("error", InputError(f"it failed with {type(error).__name__}: {error}.", fix))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
