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
    reached = [module]
    for name in reached:
        own, imported = _contents(name, len(vars(sys.modules[name])))
        digest.update(own)
        reached += [each for each in imported if each not in reached]
    return cache_root() / f"{module.partition('.')[2]}-{digest.hexdigest()[:16]}"


@cache
def _contents(module: str, _names_so_far: int) -> tuple[bytes, list[str]]:
    """A digest of a module's source and constants, and our modules whose code it names."""
    digest = hashlib.sha256(Path(sys.modules[module].__file__ or "").read_bytes())
    imported: dict[str, None] = {}
    for name, member in list(vars(sys.modules[module]).items()):
        # A package gains its modules as they are imported, in no fixed order.
        if name.startswith("__") or getattr(member, "__name__", "") == f"{module}.{name}":
            continue
        for part in _frozen(member):
            if isinstance(part, bytes):
                digest.update(part)
            elif part.startswith("occupancy."):
                imported[part] = None
    return digest.digest(), list(imported)


def _frozen(value: object) -> Iterator[bytes | str]:
    """What compiled code could hold of a value: a constant's bytes, or a module's code."""
    if isinstance(value, int | float | str | np.generic | np.dtype):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, tuple | EnumType):
        for item in value:
            yield from _frozen(item) if isinstance(value, tuple) else [repr(item).encode()]
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif callable(value) and not is_dataclass(value):
        yield getattr(value, "__module__", None) or ""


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
