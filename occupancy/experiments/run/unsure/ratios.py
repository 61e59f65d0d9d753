"""Each protocol's infections over the baseline's, anywhere in the ranges.

A point of the design repeats a few of the main run's days with other inputs. Set against the same
days as stated, it shows what the inputs change with little noise; the main run gives the level.
Points take different days, so that the surface through them averages over all the days.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from occupancy.chain.compiler import compile_chain
from occupancy.engines.estimates import Floats
from occupancy.engines.runs import Job, Runs
from occupancy.errors import InputError
from occupancy.experiments.run.unsure.inputs import Input, scenario_at
from occupancy.experiments.run.unsure.surface import Surface, design
from occupancy.experiments.shared.executor import ExecutionError, Executor
from occupancy.model.scenario import Scenario, setting_of

POINTS_PER_INPUT, SPARE_POINTS = 4, 4
# Added to each ratio, so that a protocol without infections has a logarithm.
FLOOR = 1e-6
# Days with less than this share of the usual infections say nothing of the others, as when a test
# keeps the one infectious person out.
LEAST_WEIGHT = 0.1
# Where real days stray by less than this share, the design does without the three further sweeps
# of each day that rare cases need.
STEADY = 0.3
# Gives the logarithms of the ratios, by point and protocol.
LogRatios = Callable[[Floats], Floats]


def log_ratios(
    scenario: Scenario,
    inputs: Sequence[Input],
    jobs: Sequence[Job],
    all_runs: Sequence[Runs],
    executor: Executor,
) -> LogRatios | None:
    """None if infections are too few to compare."""
    stated = _infections(all_runs)
    points = design(POINTS_PER_INPUT * len(inputs) + SPARE_POINTS, len(inputs))
    size = max(len(stated) // len(points), 1)
    starts = np.linspace(0, len(stated) - size, len(points)).round().astype(int)
    level = _logs(stated)
    if np.isnan(level).any():
        return None
    real = _infections([replace(runs, probes=None) for runs in all_runs])
    usual = stated.mean(axis=0)
    if len(real) > 1 and (((real - usual) ** 2).mean(axis=0) <= (STEADY * usual) ** 2).all():
        stated, jobs = real, [replace(job, probes=False) for job in jobs]

    def at(index: int) -> Floats:
        days = range(starts[index], starts[index] + size)
        runs = _run(scenario, inputs, points[index].tolist(), jobs, days, executor)
        return level + _logs(_infections(runs)) - _logs(stated[days.start : days.stop])

    values = np.array(list(executor.each(at, range(len(points)))))
    weights = np.array([_weights(stated, slice(start, start + size)) for start in starts])
    values[weights < LEAST_WEIGHT] = np.nan
    if (np.isnan(values).mean(axis=0) > 1 / 2).any():
        return None
    home = np.array([each.home for each in inputs])
    # The nearer a point is to the stated values, the more of its noise cancels.
    distances = 0.1 + ((points - home) ** 2).sum(axis=1, keepdims=True)
    noisiness = distances / np.maximum(weights, LEAST_WEIGHT)
    if all(e.stated is not None and e.range.low <= e.stated <= e.range.high for e in inputs):
        points, values = np.vstack([points, home]), np.vstack([values, level])
        noisiness = np.vstack([noisiness, np.zeros_like(level)])
    surfaces = [
        Surface(points[known], values[known, protocol], noisiness[known, protocol])
        for protocol, known in enumerate(~np.isnan(values.T))
        if protocol
    ]
    return lambda where: np.column_stack([np.zeros(len(where)), *(f(where) for f in surfaces)])


def _run(
    scenario: Scenario,
    inputs: Sequence[Input],
    point: list[float],
    jobs: Sequence[Job],
    days: range,
    executor: Executor,
) -> list[Runs]:
    try:
        changed = scenario_at(scenario, inputs, point)
        chains = (compile_chain(setting_of(changed, job.chain.protocol)) for job in jobs)
        moved = [replace(job, chain=c, trace=False) for job, c in zip(jobs, chains, strict=True)]
        return executor.run(moved, days)
    except ExecutionError:
        raise
    except InputError as error:
        values = ", ".join(f"{e.path} = {e.written(x)}" for e, x in zip(inputs, point, strict=True))
        raise InputError(
            f"unsure reaches {values}, where {error.cause}",
            f"Narrow the ranges. {error.fix}",
            inputs[0].range.node.place,
        ) from None


def _infections(all_runs: Sequence[Runs]) -> Floats:
    """By day and protocol. A lone day is estimated like any other, so that its noise cancels."""
    days = (runs.probes.sure(runs.plain) if runs.probes else runs.plain for runs in all_runs)
    return np.column_stack([each.groups["infections"].sum(axis=1) for each in days])


def _weights(infections: Floats, days: slice) -> Floats:
    """How the days compare with the usual, in each protocol or the baseline, whichever is less."""
    usual = infections.mean(axis=0)
    shares = np.divide(infections[days].mean(axis=0), usual, np.ones_like(usual), where=usual > 0)
    return np.minimum(shares, shares[0])


def _logs(infections: Floats) -> Floats:
    """NaN where the days tell nothing. An estimate from few days can be below 0."""
    totals = infections.sum(axis=0)
    ratios = totals / totals[0] if totals[0] > 0 else np.full(totals.size, np.nan)
    return np.log(np.where(ratios >= 0, ratios + FLOOR, np.nan) / (1 + FLOOR))
