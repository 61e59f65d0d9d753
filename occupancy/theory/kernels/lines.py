"""The chances of each length of one line, as arrivals and servers change."""

import math
from typing import NamedTuple

import numpy as np

from occupancy.jit import bare_kernel, rule

LONGEST = 20_000
TINY = 1e-12


class Rules(NamedTuple):
    """Time is in mean services. A line grows and shrinks by `unit` parties, up to `places` units.

    Unless the servers `idle`, they are all taken as busy.
    """

    unit: float
    places: int
    impatience: float
    idle: bool


def follow_line(
    arriving: np.ndarray, servers: np.ndarray, width: float, per_step: float, rules: Rules
) -> np.ndarray:
    """By cell: the mean line, the chance that no server is free, and those who leave unserved.

    At most `per_step` parties come in one step of the solution.
    """
    found = np.zeros((3, arriving.size))
    chances, scratch = np.zeros((2, servers.max() + LONGEST))
    given = np.ascontiguousarray(arriving, float), np.ascontiguousarray(servers, np.int64)
    _follow(*given, float(width), float(per_step), rules, chances, scratch, found)
    return found


@bare_kernel
def _follow(
    arriving: np.ndarray,
    servers: np.ndarray,
    width: float,
    per_step: float,
    rules: Rules,
    chances: np.ndarray,
    scratch: np.ndarray,
    found: np.ndarray,
) -> None:
    chances[0], top, free = 1.0, 0, 0
    for cell in range(arriving.size):
        if rules.idle and servers[cell] != free:
            top = _change_servers(chances, scratch, top, free, servers[cell], rules.unit)
            free = servers[cell]
        steps = max(math.ceil(arriving[cell] / per_step), 1)
        coming, span = arriving[cell] / steps, width / steps
        last = min(free + rules.places, chances.size - 1)
        for _ in range(steps):
            top = min(top + 8 + int(30 * coming / min(rules.unit, 1.0)), last)
            _step(chances, scratch, top, free, coming, span, servers[cell], rules)
            line = full = 0.0
            for state in range(free, top + 1):
                line += rules.unit * (state - free) * chances[state]
                full += chances[state]
            found[0, cell], found[1, cell] = line, full
            found[2, cell] += line * rules.impatience * span + coming * chances[last]
            while top and chances[top] < TINY:
                chances[top - 1] += chances[top]
                chances[top], top = 0.0, top - 1


@rule
def _step(
    chances: np.ndarray,
    scratch: np.ndarray,
    top: int,
    free: int,
    coming: float,
    span: float,
    servers: int,
    rules: Rules,
) -> None:
    """One implicit step of Kolmogorov's equations, which is stable however long it is."""
    from_below = down = 0.0
    for state in range(top + 1):
        up = 0.0 if state == top else coming if state < free else coming / rules.unit
        pivot = 1 + up + down
        if state:
            pivot -= from_below * scratch[state - 1]
            chances[state] += from_below * chances[state - 1]
        in_line = servers / rules.unit + rules.impatience * (state + 1 - free)
        down = span * (state + 1 if state < free else in_line)
        chances[state] /= pivot
        scratch[state], from_below = down / pivot, up
    for state in range(top - 1, -1, -1):
        chances[state] += scratch[state] * chances[state + 1]


@rule
def _change_servers(
    chances: np.ndarray, scratch: np.ndarray, top: int, before: int, after: int, unit: float
) -> int:
    """New servers take people from the line, and those that close finish on their own."""
    for state in range(scratch.size):
        scratch[state] = 0.0
    opened = max(after - before, 0)
    for state in range(top + 1):
        line = unit * (state - before)
        if state <= before:
            place = float(min(state, after))
        else:
            place = before + line if line < opened else after + (line - opened) / unit
        whole = min(int(place), chances.size - 2)
        scratch[whole] += chances[state] * (1 - (place - whole))
        scratch[whole + 1] += chances[state] * (place - whole)
    longest = 0
    for state in range(scratch.size):
        chances[state] = scratch[state]
        longest = state if scratch[state] else longest
    return longest
