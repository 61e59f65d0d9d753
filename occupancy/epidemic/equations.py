"""Solves a model's differential equations, or its delay equations."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from occupancy.epidemic.kernels.runge_kutta import FIRST_PEOPLE, Echoes, Past, Work, integrate
from occupancy.epidemic.schedule import Schedule
from occupancy.epidemic.system import System
from occupancy.errors import InputError

# A step lasts this share of the quickest transition's time scale.
STEP_SHARE = 0.05
MAX_CELLS = 50_000_000
MAX_ECHOES = 1000


class Curve(NamedTuple):
    """The people in each compartment, and the cases so far (first ones included), by day."""

    days: np.ndarray
    states: np.ndarray
    cases: np.ndarray
    # Transitions with a rate, in all: the work that a simulation would take.
    events: float
    step: float | None = None  # that was asked for

    def on(self, days: np.ndarray) -> "Curve":
        rows = np.searchsorted(self.days, days)
        return self._replace(days=days, states=self.states[rows], cases=self.cases[rows])


def solve(system: System, days: ArrayLike, step: float | None = None) -> Curve:
    """The solution on the given days, with steps no longer than `step` while β is highest."""
    days = np.asarray(days, dtype=float)
    return solve_finely(system, days, step).on(days)


def solve_finely(system: System, days: np.ndarray, step: float | None = None) -> Curve:
    """The solution after every step, on a mesh that includes the given days."""
    change, echoes = _effects(system)
    # Two more columns ride along: the 1 that pads the rates' factors, and the cases.
    start = np.append(system.start, [1.0, system.infected])
    step = step or default_step(system)
    mesh = _mesh(system, echoes, days, step, len(start) + 3 * len(change))
    counts, first, last = np.zeros((3, len(mesh), len(change)))
    past = Past(mesh, counts, first, last, np.zeros(len(echoes.lag), dtype=int))
    states = np.empty((len(mesh) - 1, len(start)))
    echoed, trial = np.zeros((2, len(start)))
    flow, mean_flow = np.zeros((2, len(change)))
    work = Work(start, echoed, trial, flow, mean_flow)
    integrate(system.rates, change, echoes, system.schedule.pieces(), past, states, work)
    people = np.maximum(states[:, :-2], 0.0)
    return Curve(mesh[:-1], people, states[:, -1], counts[-1].sum(), step)


def default_step(system: System) -> float:
    return STEP_SHARE / max(system.paces.max(initial=0.0), system.schedule.decay, STEP_SHARE)


def _effects(system: System) -> tuple[np.ndarray, Echoes]:
    """What each transition with a rate changes at once, and what follows it later."""
    model = system.model
    every = (*model.rated, *model.delayed)
    change = np.column_stack(
        [system.changes(every), np.zeros(len(every)), system.moves(every).infects]
    )
    entries = [(cause, move.target, 1.0) for cause, move in enumerate(model.rated)]
    entries += [(FIRST_PEOPLE, *e) for e in zip(model.compartments, system.start, strict=True)]
    merged: dict[tuple[int, float], np.ndarray] = {}
    followed = 0
    for cause, compartment, people in entries:
        for row, lag, share in _onward(system, compartment, 0.0, people):
            effect = share * change[len(model.rated) + row]
            if lag == 0 and cause != FIRST_PEOPLE:
                change[cause] += effect
            else:
                merged[cause, lag] = merged.get((cause, lag), 0.0) + effect
            if (followed := followed + 1) > MAX_ECHOES:
                raise InputError(
                    f"the fixed times combine in more than {MAX_ECHOES} ways.",
                    "Give some of these moves rates.",
                )
    return change[: len(model.rated)], Echoes(
        np.array([cause for cause, _ in merged], dtype=int),
        np.array([lag for _, lag in merged], dtype=float),
        np.array(list(merged.values())).reshape(len(merged), change.shape[1]),
    )


def _onward(
    system: System, compartment: str | None, lag: float, people: float
) -> Iterator[tuple[int, float, float]]:
    """The delayed moves that follow entry to a compartment: which, how much later, how many."""
    for row, move in enumerate(system.model.delayed):
        if move.source == compartment and (share := people * system.chance(move)):
            yield row, lag + system.delay(move), share
            yield from _onward(system, move.target, lag + system.delay(move), share)


def _mesh(system: System, echoes: Echoes, days: np.ndarray, step: float, width: int) -> np.ndarray:
    last, schedule = days.max(), system.schedule
    # A short spell of high β must not set the steps of the long tail that follows its last change.
    settled = min(schedule.knots[-1], last)
    final = replace(system, schedule=Schedule(schedule.values[-1:], decay=schedule.decay))
    shortest_lag = echoes.lag[echoes.cause != FIRST_PEOPLE].min(initial=np.inf)
    late_step = min(step * default_step(final) / default_step(system), shortest_lag)
    step = min(step, shortest_lag)
    if (settled / step + (last - settled) / late_step) * width > MAX_CELLS:
        raise InputError(
            f"the equations change too quickly to be followed for {last:g} days.",
            "Give fewer days, or lower rates. Rates are per day.",
        )
    # The rates jump where β does and where the first people move on; each jump echoes as a bend.
    jumps = np.union1d(system.schedule.knots, echoes.lag[echoes.cause == FIRST_PEOPLE])
    corners = np.add.outer(jumps, np.append(echoes.lag, 0.0)).ravel()
    steps = np.arange(0.0, settled, step), np.arange(settled, last, late_step)
    mesh = np.unique(np.concatenate([*steps, corners[corners < last], days]))
    # A state is recorded as a step begins, so one more step records the last day's.
    return np.append(mesh, last + 1e-9 * max(step, last))
