"""Where compiled code is cached.

numba notices an edit to a kernel's own file, but none to the functions that it calls or to the
constants that it froze. So each state of all those gets a folder of its own.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import is_dataclass
from enum import EnumType
from functools import cache
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
from platformdirs import user_cache_path

from occupancy.version import VERSION


def cache_folder(module: str) -> Path:
    checks_bounds = getattr(numba.config, "BOUNDSCHECK", None)
    digest = hashlib.sha256(f"{VERSION} {sys.version} {numba.__version__} {checks_bounds}".encode())
    seen: set[str] = set()
    for part in _frozen(sys.modules[module], seen):
        digest.update(part)
    return cache_root() / f"{module.partition('.')[2]}-{digest.hexdigest()[:16]}"


def _frozen(value: object, seen: set[str]) -> Iterator[bytes]:
    """All of a value that compiled code could hold: a constant's bytes, or the code behind it."""
    if isinstance(value, int | float | str | np.generic | np.dtype):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, tuple | EnumType):
        for item in value:
            yield from _frozen(item, seen) if isinstance(value, tuple) else [repr(item).encode()]
    elif callable(value) and not is_dataclass(value):
        yield from _frozen(sys.modules.get(getattr(value, "__module__", "")), seen)
    elif isinstance(value, ModuleType) and _is_new(value.__name__, seen):
        yield _source(value.__name__)
        for name, member in list(vars(value).items()):
            # A package gains its modules as they are imported, in no fixed order.
            is_child = getattr(member, "__name__", "") == f"{value.__name__}.{name}"
            if not (name.startswith("__") or is_child):
                yield from _frozen(member, seen)


def _is_new(module: str, seen: set[str]) -> bool:
    new = module.startswith("occupancy.") and module not in seen
    seen.add(module)
    return new


@cache
def _source(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()


@cache
def cache_root() -> Path:
    """The user's cache folder or, if that cannot be written, a private temporary one."""
    root = Path(os.environ.get("OCCUPANCY_CACHE") or user_cache_path("occupancy"))
    with suppress(OSError):
        return _writable(root)
    with suppress(OSError, AttributeError):
        root = _writable(Path(tempfile.gettempdir()) / f"occupancy-{os.getuid()}")
        # Compiled code is executed, so a folder that another user could have filled will not do.
        status = root.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
            return root
    return Path(tempfile.mkdtemp(prefix="occupancy-"))


def _writable(folder: Path) -> Path:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder
