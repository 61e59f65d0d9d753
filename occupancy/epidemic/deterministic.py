"""Reads an epidemic's figures from its equations."""

import numpy as np

from occupancy.epidemic import equations, reed_frost
from occupancy.epidemic.answer import Answer
from occupancy.epidemic.equations import Curve
from occupancy.epidemic.reed_frost import REED_FROST
from occupancy.epidemic.system import System
from occupancy.errors import InputError
from occupancy.model.figure import Figure

MAX_DAYS, MAX_GENERATIONS = 100_000, 10_000
TOLERANCE = 1e-6
# The equations never quite reach an end; this many people count as nobody.
NOBODY = 0.5
HALVINGS = 8
# So few people are a sign of the end. Delay equations never get there: they subtract large sums,
# and rounding leaves up to the second, as a share of the cases, infected for ever.
TRACE, ROUNDING = 1e-5, 1e-11


def solve(system: System, grid: np.ndarray) -> Curve:
    """The solution after every step. Steps are halved until that changes nothing."""
    if system.model is REED_FROST:
        return reed_frost.solve(system, grid)
    step = 2 * equations.default_step(system)
    curve = equations.solve_finely(system, grid, step)
    for _ in range(HALVINGS):
        step /= 2
        coarse, curve = curve.on(grid).states, equations.solve_finely(system, grid, step)
        if not np.isfinite(curve.cases[-1] + curve.states[-1].sum()) or curve.states.max() > 1e100:
            break
        if abs(curve.on(grid).states - coarse).max() <= TOLERANCE * curve.states.max():
            return curve
    raise InputError(
        f"the equations of {system.model.name} grow without bound within {grid[-1]:g} days.",
        "Give fewer days, or lower rates. Rates are per day.",
    )


def days_to_end(system: System) -> float:
    """A day by which the epidemic is long over."""
    model = system.model
    if not model.one_way:
        raise InputError(
            f"the model {model.name} needs --days, as its epidemic need not end.",
            "Give the number of days to follow it for.",
        )
    quiet = system.schedule.knots[-1] + sum(map(system.delay, model.delayed))
    most, unit = (MAX_GENERATIONS, "generations") if model is REED_FROST else (MAX_DAYS, "days")
    days = 10.0
    while days <= most:
        if days > 2 * quiet and _is_over(system, days // 2, days, TRACE):
            return days
        days *= 2
    # With R₀ near 1, the last fraction of a person can outlast the longest run.
    if 0.9 * most > quiet and _is_over(system, 0.9 * most, most, NOBODY):
        return most
    raise InputError(
        f"the epidemic may last for more than {most:,} {unit}.", "Give --days. Rates are per day."
    )


def figures(system: System, curve: Curve, grid: np.ndarray) -> Answer:
    infectious = curve.states[:, system.infectious]
    peak, peak_day = _peak(system, curve)
    values = {
        "peak_infected": peak,
        "peak_day": peak_day,
        "final_size": curve.cases[-1],
        "infected_at_end": infectious[-1],
    }
    if (end := _end(system, curve)) is not None:
        values["duration_days"] = end
    metrics = {key: Figure.exact(value) for key, value in values.items()}
    return Answer(metrics, curve.on(grid).states, unfinished=float(end is None))


def _is_over(system: System, since: float, days: float, nobody: float) -> bool:
    """Whether nobody is infected from the one day to the other, or nothing changes."""
    if system.model is REED_FROST:
        curve = reed_frost.solve(system, np.arange(days + 1))
    else:
        curve = equations.solve(system, [0.0, since, days])
    late = curve.on(np.array([since, days])).states
    unseen = nobody + ROUNDING * curve.cases[-1]
    if not system.imports and (late @ system.carriers).max() < unseen:
        return True
    # A slow transition may only seem to stand still.
    slowest = system.paces[system.paces > 0].min(initial=1.0)
    return bool(days * slowest > 20 and np.ptp(late, axis=0).max() < unseen)


def _peak(system: System, curve: Curve) -> tuple[float, float]:
    if system.model is not REED_FROST:
        top = curve.states[:, system.infectious].argmax()
        around = curve.days[max(top - 2, 0) : top + 3]
        closely = np.linspace(around[0], around[-1], 2001)
        curve = equations.solve(system, closely, curve.step)
    infectious = curve.states[:, system.infectious]
    # On a plateau, rounding must not pick the day.
    top = (infectious >= infectious.max() * (1 - 1e-12)).argmax()
    return infectious[top], curve.days[top]


def _end(system: System, curve: Curve) -> float | None:
    """When the infected fall below half a person for good; without recovery, the susceptible."""
    recovers = (system.changes(system.model.transitions) @ system.carriers < 0).any()
    left = curve.states[:, system.carriers if recovers else ~system.carriers].sum(axis=1)
    above = np.flatnonzero(left >= NOBODY)
    if not above.size:
        return 0.0
    if (last := above[-1]) == len(left) - 1:
        return None
    if system.model is REED_FROST:
        return curve.days[last + 1]
    return float(np.interp(NOBODY, left[[last + 1, last]], curve.days[[last + 1, last]]))
