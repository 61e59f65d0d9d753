"""Compiles functions with numba. Under NUMBA_DISABLE_JIT=1 they all stay plain Python."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np

from occupancy.jit.caching import cache_folder
from occupancy.jit.numba_internals import cache, layouts, linking

Function = TypeVar("Function", bound=Callable[..., Any])
CONFIG: Any = numba.config
PLAIN_PYTHON = bool(CONFIG.DISABLE_JIT)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, and it releases the GIL."""
    return _cached(function, nogil=True, error_model="numpy")


def bare_kernel(function: Function, nogil: bool = True, lean: bool = False) -> Function:
    """The same, for a function whose caller hands it every array. It cannot allocate."""
    compiler = linking.LeanCompiler if lean else linking.KernelCompiler
    compiled = _cached(function, nogil=nogil, pipeline_class=compiler, **linking.BARE)
    cache.load_lightly(compiled)
    return compiled


def lean_kernel(function: Function) -> Function:
    """A bare kernel for records whose every `feature` is off. It holds no code for any."""
    return bare_kernel(function, lean=True)


def brief_kernel(function: Function) -> Function:
    """A bare kernel that is over so soon that releasing the GIL would cost more."""
    return bare_kernel(function, nogil=False)


def inlined(function: Function) -> Function:
    """Compile a small function into the kernels that call it. Python may call it too."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))


def rule(function: Function) -> Function:
    """Compile a small or hot function into the bare kernels that call it."""
    return _part(function, inline=True)


def sums(function: Function) -> Function:
    """A rule that may multiply and add in one instruction. That changes the last bit, so it must
    not decide where anyone goes."""
    return _part(function, inline=True, fuse=True)


def rare(function: Function) -> Function:
    """A rule that is compiled once and called, as it is off the hot path."""
    return _part(function, inline=False)


def bound(entry: Callable[..., Any], *records: object) -> Callable[..., Any]:
    """A bare kernel with its first arguments fixed. Any others are whole numbers."""
    if PLAIN_PYTHON:
        # Hashes wrap around on purpose.
        return partial(np.errstate(over="ignore")(entry), *records)
    return layouts.bound(entry, records)


def _part(function: Function, inline: bool, fuse: bool = False) -> Function:
    # An option left unsaid would be inherited from the first caller.
    options = {"forceinline": inline, "fastmath": {"contract"} if fuse else False}
    return function if PLAIN_PYTHON else cast(Function, linking.Part(function, **options))


def _cached(function: Function, **options: Any) -> Function:
    if PLAIN_PYTHON:
        return function
    # numba reads this setting as it decorates; restoring it leaves users' own functions alone.
    users_setting, CONFIG.CACHE_DIR = CONFIG.CACHE_DIR, str(cache_folder(function.__module__))
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
    finally:
        CONFIG.CACHE_DIR = users_setting
    cache.survive_full_disk(compiled)
    cache.survive_damage(compiled)
    return compiled
