"""Kernels that are bound when first called. Another core can compile them meanwhile."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import Any

from occupancy.jit import PLAIN_PYTHON, bound
from occupancy.jit.caching import cache_root
from occupancy.jit.numba_internals import cache, layouts
from occupancy.workers import worker_count

HELPER = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from occupancy.jit.calls import compile_for_parent; compile_for_parent()"
)
_helpers: dict[Callable[..., Any], subprocess.Popen[bytes]] = {}
_starting = threading.Lock()


class Call:
    """A bare kernel, and the records that are its first arguments."""

    def __init__(self, kernel: Callable[..., Any], *records: object) -> None:
        self.kernel, self.records = kernel, records

    @cached_property
    def run(self) -> Callable[..., Any]:
        if helper := _helpers.get(self.kernel):
            helper.wait()
        return bound(self.kernel, *self.records)


def compile_elsewhere(calls: Iterable[Call]) -> None:
    """Have another process fill the cache. Whatever it fails at is compiled here when needed."""
    if PLAIN_PYTHON or worker_count(None) == 1 or getattr(sys, "frozen", False):
        return
    with _starting, suppress(OSError):
        missing = {
            call.kernel: [type(each) for each in call.records]
            for call in calls
            if call.kernel not in _helpers and not cache.has_code(call.kernel)
        }
        if not missing:
            return
        wanted = [(kernel.__module__, kernel.__name__, kinds) for kernel, kinds in missing.items()]
        helper = subprocess.Popen(
            # With -P nothing is imported from the working folder, unless this process does so too.
            [sys.executable, "-P", "-c", HELPER],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OCCUPANCY_CACHE": str(cache_root())},
        )
        _helpers.update(dict.fromkeys(missing, helper))
        assert helper.stdin
        with helper.stdin:
            helper.stdin.write(pickle.dumps(sys.path) + pickle.dumps(wanted))


def compile_for_parent() -> None:
    for module, name, kinds in pickle.load(sys.stdin.buffer):
        layouts.compiled_for(getattr(import_module(module), name), kinds)
    # Tidying up the compiler's objects would keep the parent waiting.
    os._exit(0)
