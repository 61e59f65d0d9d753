"""A child process that does tasks, so that one can be stopped, or crash, and do no harm."""

import _thread
import contextlib
import gc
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


class Stopped(BaseException):
    """The task was cancelled, or gave way. No library that catches every Exception may hide it."""


class Worker:
    """Does one task at a time, in `folder`. It starts again by itself."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._turn, self._stopped = folder, threading.Lock(), False
        self._asking, self._calls = threading.Lock(), 0
        self._start()

    def call(
        self,
        task: Callable[..., Any],
        *arguments: Any,
        hear: Tell | None = None,
        gives_way: bool = False,
    ) -> Any:
        """A task that `gives_way` is abandoned as soon as another is called for."""
        with self._asking, contextlib.suppress(OSError):
            self._calls = number = self._calls + 1
            self._bell.send(number)
        with self._turn:
            if self._stopped or not self._process.is_alive():
                self._end()
                self._start()
            try:
                self._pipe.send((task, arguments, number if gives_way else None))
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
        bell, self._bell = context.Pipe(duplex=False)
        arguments = theirs, bell, self._folder
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        self._process.start()
        self._stopped = False
        theirs.close()
        bell.close()

    def _end(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


class _Child:
    def __init__(self, pipe: Connection, bell: Connection) -> None:
        self.pipe, self.bell, self.sending = pipe, bell, threading.Lock()
        self.latest = 0  # the number of the last call made
        self.yielding: int | None = None  # that of the task in hand, if it gives way

    def serve(self) -> None:
        signal.signal(signal.SIGINT, self._give_way)
        threading.Thread(target=self._listen, daemon=True).start()
        with contextlib.suppress(EOFError, OSError):
            while True:
                self._tell(*self._outcome(*self.pipe.recv()))

    def _outcome(
        self, task: Callable[..., Any], arguments: tuple, number: int | None
    ) -> tuple[str, Any]:
        try:
            try:
                self.yielding = number
                self._give_way()
                return "result", task(self._tell, *arguments)
            finally:
                self.yielding = None
        except (InputError, Stopped) as error:
            return "error", error
        except MemoryError:
            fix = "Ask for fewer people or runs."
            return "error", InputError("this job needs more memory than there is.", fix)
        except Exception as error:
            traceback.print_exc()
            fix = "This is a fault of Occupancy's. The terminal has the details."
            return "error", InputError(f"it failed with {type(error).__name__}: {error}.", fix)

    def _tell(self, what: str, value: Any) -> None:
        with self.sending:
            self.pipe.send((what, value))

    def _give_way(self, *_: object) -> None:
        if self.yielding is not None and self.yielding < self.latest:
            self.yielding = None
            raise Stopped

    def _listen(self) -> None:
        """The bell rings at each call, and closes when the server ends, however it ends."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                self.latest = self.bell.recv()
                _thread.interrupt_main()
        os._exit(0)


def _serve(pipe: Connection, bell: Connection, folder: Path) -> None:
    os.chdir(folder)
    # Importing numba and matplotlib makes many objects that are never garbage.
    gc.set_threshold(50_000)
    _Child(pipe, bell).serve()
