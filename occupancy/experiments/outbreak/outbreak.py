"""Follows an illness through a building's people, under every protocol."""

from collections.abc import Sequence

import numpy as np

from occupancy.engines.events.hooks import Hooks
from occupancy.engines.memory import MAX_TALLY_BYTES
from occupancy.engines.outbreak import MAX_DAYS, OutbreakJob, course_record
from occupancy.engines.runs import Job
from occupancy.engines.tracing.cases import CASE
from occupancy.epidemic.checks import count
from occupancy.errors import InputError
from occupancy.experiments.outbreak.result import Outbreak, OutbreakResult
from occupancy.experiments.shared.execution import executor_for
from occupancy.experiments.shared.executor import Scheduler
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.model.contagion import Disease
from occupancy.model.scenario import Scenario
from occupancy.model.units import DAY
from occupancy.simulation import job_for, replications_for
from occupancy.workers import Progress

DAYS = 90
EXAMPLE = "disease: {latent: {exponential: 3 d}, infectious: {exponential: 5 d}}"


def outbreak(
    scenario: ScenarioSource,
    days: int = DAYS,
    *,
    engine: str | None = None,
    replications: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    trace: bool = False,
    hooks: Hooks | None = None,
    progress: Progress | None = None,
) -> Outbreak:
    """Bring the same people back for some `days`, and let them fall ill by the `disease`."""
    loaded = load(scenario)
    days = count("--days", days, 1, MAX_DAYS)
    disease = _disease(loaded)
    jobs = [job_for(loaded, name, engine, seed, trace, hooks) for name in loaded.protocols]
    _check_people(loaded, jobs)
    runs = range(replications_for(loaded, replications))
    _check_memory(jobs, days, len(runs))
    works = [OutbreakJob(job, disease, days) for job in jobs]
    with executor_for(workers, scheduler) as executor:
        found = [
            [np.concatenate(each) for each in zip(*parts, strict=True)]
            for parts in executor.in_blocks(works, runs, progress)
        ]
    results = (OutbreakResult(job, disease, *each) for job, each in zip(jobs, found, strict=True))
    return Outbreak(loaded, days, {result.protocol: result for result in results})


def _disease(scenario: Scenario) -> Disease:
    disease, top = scenario._disease, scenario._whole.mapping()
    if disease is None:
        return scenario._whole.fail(
            'has no "disease", which an outbreak needs.', f"Add, say, {EXAMPLE}"
        )
    if disease.infectious.mean == 0:
        top["disease"].fail("is infectious for no time at all.", f"Write, say, {EXAMPLE}")
    if next(iter(scenario._settings.values())).clock.duration > DAY:
        top["duration"].fail(
            "is longer than a day, and an outbreak repeats it daily.",
            'Give the opening hours of one day, at most "24 h", and the length with --days.',
        )
    return disease


def _check_people(scenario: Scenario, jobs: Sequence[Job]) -> None:
    for job in jobs:
        if not any(group.head_count for group in job.chain.groups):
            raise InputError(
                f'under "{job.chain.protocol}" no group comes back from day to day.',
                'Give a group a head count, such as arrivals: {count: 30, at: "09:00"}.',
                job.chain.place,
            )
    sources = [crowd.infectious for job in jobs for crowd in job.chain.groups]
    has_own_hazard = jobs[0].hooks and jobs[0].hooks.hazard
    if not has_own_hazard and not any(source.count or any(source.shares) for source in sources):
        scenario._whole.fail(
            "has nobody infectious to start an outbreak.",
            "Add infectious: {count: 1} to a head count, or infectious: 1% to visitors.",
        )


def _check_memory(jobs: Sequence[Job], days: int, replications: int) -> None:
    per_run = sum(course_record(days, len(job.chain.groups)).itemsize for job in jobs)
    per_run += sum(CASE.itemsize * g.head_count for j in jobs if j.trace for g in j.chain.groups)
    if per_run * replications > MAX_TALLY_BYTES // 2:
        raise InputError(
            f"the curves of {replications:,} replications of {days:,} days are too many to keep.",
            f"Ask for at most {MAX_TALLY_BYTES // 2 // per_run:,} replications, or fewer days.",
        )
