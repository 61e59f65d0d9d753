"""numba's cache of compiled code, made quick to load and safe against damage."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any

from numba.core import event, serialize
from numba.core.runtime import rtsys

from occupancy.jit.numba_internals.linking import takes_records


def load_lightly(compiled: Any) -> None:
    """numba would first import all that it can compile, which takes longer than a small run."""
    store: Any = getattr(compiled, "_cache", None)

    def load(call: Any, context: Any) -> Any:
        # Arrays come with a count of references, and records without.
        if not takes_records(call):
            rtsys.initialize(context)
        return store._load_overload(call, context)

    if hasattr(store, "_load_overload"):
        store.load_overload = load


def has_code(compiled: Any) -> bool:
    return bool(compiled.overloads or compiled._cache._cache_file._load_index())


def survive_full_disk(compiled: Any) -> None:
    """A full disk costs the next run a compilation, and must not end this one."""
    save = compiled._cache.save_overload

    def save_if_possible(*what: Any) -> None:
        with suppress(OSError):
            save(*what)

    compiled._cache.save_overload = save_if_possible


def survive_damage(compiled: Any) -> None:
    """A damaged cache counts as empty. Damaged machine code would crash, so it has a checksum."""
    files = compiled._cache._cache_file
    load_index, load, save = files._load_index, files.load, files.save

    def index_if_whole() -> Any:
        with suppress(Exception):  # Unpickling damaged bytes can raise anything.
            return dict(load_index())
        return {}

    def load_if_whole(key: Any) -> Any:
        with suppress(Exception):
            checksum, content = load(key)
            if checksum == hashlib.sha256(content).digest():
                return pickle.loads(content)
        return None

    def save_with_checksum(key: Any, data: Any) -> None:
        content = serialize.dumps(data)
        save(key, (hashlib.sha256(content).digest(), content))

    files._load_index, files.load, files.save = index_if_whole, load_if_whole, save_with_checksum


def on_first_compilation(tell: Callable[[], None]) -> AbstractContextManager[object]:
    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:compile", Listener())
