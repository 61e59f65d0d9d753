"""Runs a population model by one of the three methods."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from occupancy.epidemic import deterministic, exact, reed_frost, simulation
from occupancy.epidemic.answer import Answer
from occupancy.epidemic.checks import amount, count
from occupancy.epidemic.declaration import PopulationModel
from occupancy.epidemic.known import known_answers, quasi_stationary_law
from occupancy.epidemic.labels import METHODS, METRICS
from occupancy.epidemic.reed_frost import REED_FROST
from occupancy.epidemic.result import Epidemic
from occupancy.epidemic.settings import build_system, find_model
from occupancy.epidemic.system import System
from occupancy.epidemic.tally import Runs
from occupancy.errors import InputError, suggest
from occupancy.workers import Progress, worker_count

REPLICATIONS, MAX_REPLICATIONS = 1000, 10_000_000
MOST_POINTS = 2000
# Above this chance of an epidemic that goes on, the result says that it was cut off.
NOTABLE = 1e-3
NOTHING_DRAWN = "--replications and --seed apply only with --method gillespie, and were not used."


def run_epidemic(
    model: str | PopulationModel,
    *,
    population: int | None = None,
    infected: int = 1,
    days: float | None = None,
    method: str = "ode",
    replications: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    **parameters: Any,
) -> Epidemic:
    """Follow an epidemic for some `days`, or to its end, by "ode", "gillespie" or "exact".

    `parameters` are the model's own, with rates per day. β changes if `beta` or `modifier` lists
    a value for each period between the days in `change`; see also `ramp` and `decay`.
    """
    if method not in METHODS:
        raise InputError(f'there is no method "{method}".', suggest(str(method), METHODS))
    parameters = {name: value for name, value in parameters.items() if value is not None}
    system = build_system(find_model(model), population, infected, parameters)
    runs = _runs(replications, seed, workers, progress)
    grid = _grid(system, days)
    fine = deterministic.solve(system, grid)
    curve = fine.on(grid)
    by_generation = system.model is REED_FROST
    if method == "ode":
        answer = deterministic.figures(system, fine, grid)
    elif method == "exact":
        law = reed_frost.exact_law if by_generation else exact.exact_law
        answer = law(system, curve, days is None, progress)
    elif by_generation:
        answer = reed_frost.simulate(system, grid, runs)
    else:
        answer = simulation.simulate(system, grid, runs, curve.events)
    if lasting := quasi_stationary_law(system):
        answer = replace(answer, laws=answer.laws | {"quasi_stationary": lasting})
    settings = {"population": population, "infected": infected, "days": days}
    settings |= {**system.model.defaults, **parameters}
    if method == "gillespie":
        settings |= {"replications": runs.replications, "seed": runs.seed}
    elif replications is not None or seed is not None:
        answer = replace(answer, warnings=(*answer.warnings, NOTHING_DRAWN))
    return Epidemic(
        method,
        {name: np.asarray(value).tolist() for name, value in settings.items() if value is not None},
        _metrics(answer),
        known_answers(system, grid[-1]),
        _warnings(system, answer, grid[-1]),
        system,
        curve,
        answer,
        partial(reed_frost.trace if by_generation else simulation.trace, system, grid, runs.seed),
    )


def _runs(
    replications: int | None, seed: int | None, workers: int | None, progress: Progress | None
) -> Runs:
    if replications is None:
        replications = REPLICATIONS
    return Runs(
        count("--replications", replications, 1, MAX_REPLICATIONS),
        1 if seed is None else count("--seed", seed, most=2**53),
        worker_count(workers),
        progress,
    )


def _grid(system: System, days: float | None) -> np.ndarray:
    """The days on which curves are kept. Up to MOST_POINTS days, every whole day is one."""
    if days is None:
        days = deterministic.days_to_end(system)
    if system.model is REED_FROST:
        return np.arange(count("--days", days, 1, deterministic.MAX_GENERATIONS) + 1.0)
    if amount("--days", days, deterministic.MAX_DAYS) < 1e-3:
        raise InputError(f"--days is {days:g}.", "Give at least 0.001.")
    step = 2.0 ** math.floor(math.log2(days / 100)) if days < 100 else math.ceil(days / MOST_POINTS)
    return np.append(np.arange(0.0, days, step), days)


def _metrics(answer: Answer) -> dict[str, Any]:
    metrics = {key: answer.metrics[key] for key in METRICS if key in answer.metrics}
    if answer.unfinished > 1 - 1e-9:
        metrics.pop("duration_days", None)
    return metrics


def _warnings(system: System, answer: Answer, last_day: float) -> tuple[str, ...]:
    warnings = list(answer.warnings)
    if answer.unfinished > NOTABLE and not system.imports:
        chance = f" with a chance of {answer.unfinished:.1%}" if answer.unfinished < 0.9995 else ""
        warnings.append(
            f"The epidemic is still going on day {last_day:g}{chance}. "
            "Cases and duration count only up to that day."
        )
    if late := [day for day in system.schedule.changes if day >= last_day]:
        warnings.append(f"The change on day {late[0]:g} comes too late to have any effect.")
    return tuple(warnings)
