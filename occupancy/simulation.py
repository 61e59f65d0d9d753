"""Simulates one protocol."""

from dataclasses import replace

from occupancy.chain.cautions import warnings_of
from occupancy.chain.compiler import compile_chain
from occupancy.engines.events.hooks import Hooks
from occupancy.engines.result import Result
from occupancy.engines.runs import Job
from occupancy.engines.walks import run_jobs
from occupancy.errors import InputError
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.model.node import Node
from occupancy.model.scenario import Scenario, read_replications, read_seed, setting_of
from occupancy.workers import Progress


def simulate(
    scenario: ScenarioSource,
    protocol: str | None = None,
    *,
    engine: str | None = None,
    replications: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    trace: bool = False,
    hooks: Hooks | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run one protocol, by default the baseline. The engine is `bulk`, or `events` with hooks."""
    loaded = load(scenario)
    job = job_for(loaded, protocol, engine, seed, trace, hooks)
    [runs] = run_jobs([job], range(replications_for(loaded, replications)), workers, progress)
    warnings = (*warnings_of(loaded, [job.chain]), *job.chain.warnings)
    return Result(replace(job, chain=replace(job.chain, warnings=warnings)), runs)


def job_for(
    scenario: Scenario,
    protocol: str | None,
    engine: str | None = None,
    seed: int | None = None,
    trace: bool = False,
    hooks: Hooks | None = None,
) -> Job:
    if hooks and engine == "bulk":
        raise InputError(
            "the bulk engine cannot call hooks.", 'Use engine="events", or leave it out.'
        )
    chosen_seed = scenario.seed if seed is None else read_seed(Node.of_flag("seed", seed))
    chain = compile_chain(setting_of(scenario, protocol))
    return Job(chain, chosen_seed, engine or ("events" if hooks else "bulk"), trace, hooks)


def replications_for(scenario: Scenario, asked: int | None) -> int:
    return (
        scenario.replications
        if asked is None
        else read_replications(Node.of_flag("replications", asked))
    )
