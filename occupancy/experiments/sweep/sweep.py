"""`sweep`: every protocol at every point of a grid, on the same people."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from occupancy.engines.result import Result
from occupancy.engines.runs import Job
from occupancy.errors import InputError, Place
from occupancy.experiments.run.result import Comparison
from occupancy.experiments.shared.execution import executor_for
from occupancy.experiments.shared.executor import ExecutionError, Executor, Scheduler
from occupancy.experiments.shared.headline import can_infect, known_metric, usual_metric
from occupancy.experiments.shared.precision import Plan, replicate
from occupancy.experiments.sweep.crossovers import standing
from occupancy.experiments.sweep.grid import VARY, Grid, Values
from occupancy.experiments.sweep.journal import Journal, fingerprint
from occupancy.experiments.sweep.result import Sweep
from occupancy.files.results import Document
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.json_values import plain
from occupancy.model.metrics import DOOR_METRICS, GROUP_METRICS, METRICS, ROOM_METRICS
from occupancy.model.scenario import Scenario, setting_of
from occupancy.simulation import job_for
from occupancy.workers import Progress

MAX_RUNS = 10**8
MAX_FIGURES = 2_000_000
# The figures of rooms, doors and groups are kept while there are no more than this.
MAX_DETAILS = 200_000


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, str | Iterable[Any]],
    *,
    metric: str | None = None,
    theory: bool = False,
    engine: str | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of the values that `vary` gives for each dotted path.

    The best protocol is the one that the verdict on `metric` recommends. Finished points are kept
    in the folder `checkpoint`, and are not run again. With `theory`, each has its prediction too.
    """
    loaded = load(scenario)
    chosen = None if metric is None else known_metric(metric, Place("--metric"))
    grid = Grid(loaded, vary)
    for key, given in (("seed", seed), ("replications", replications)):
        if key in vary and given is not None:
            raise InputError(f"{key} is varied, and fixed by --{key}.", "Leave one out.", VARY)
    study = _Study(grid, chosen, theory, engine, replications, precision, seed)
    name = f"sweep-{fingerprint(loaded.name, list(vary))[:16]}.jsonl"
    journal = Journal(None if checkpoint is None else Path(checkpoint) / name)
    points, resumed = [], 0
    with executor_for(workers, scheduler) as executor:
        for key, point in executor.each(lambda at: study.point(at, executor, journal), grid):
            resumed += key in journal.points
            journal.keep(key, point)
            points.append(point)
            if progress:
                progress(len(points), grid.size)
    if study.refusal and not any(point["protocols"] for point in points):
        raise study.refusal
    return Sweep(
        loaded, study.metric, points, resumed, journal.path, grid.axes, study.settings, study.notes
    )


class _Study:
    """What all the points share."""

    def __init__(
        self,
        grid: Grid,
        metric: str | None,
        theory: bool,
        engine: str | None,
        replications: int | None,
        precision: float | str | None,
        seed: int | None,
    ) -> None:
        self.grid, self.engine, self.seed, self.theory = grid, engine, seed, theory
        self.replications, self.precision = replications, precision
        self.refusal: InputError | None = None
        first = grid.scenario_at(next(iter(grid)))
        plan = Plan.of(first, replications, precision)
        _check_size(grid.size, len(first.protocols), plan.replications)
        self.detailed = grid.size * _details(first) <= MAX_DETAILS
        self.scopes = ("metrics", "rooms", "doors", "groups") if self.detailed else ("metrics",)
        self.notes = [] if self.detailed else ["So large a sweep keeps no figures by room or door."]
        self.metric = metric or usual_metric(_anyone_infected(grid))
        self.settings = {
            "seed": first.seed if seed is None else seed,
            "engine": engine or "bulk",
            "theory": bool(theory),
            **plan.to_dict(),
        }

    def point(self, values: Values, executor: Executor, journal: Journal) -> tuple[str, Document]:
        """The point's key in the journal, and its summary. One that cannot run has no key."""
        try:
            scenario = self.grid.scenario_at(values)
            plan = Plan.of(scenario, self.replications, self.precision, (self.metric,))
            settings = self.seed, self.engine or "bulk", self.metric, self.detailed, asdict(plan)
            key = fingerprint(scenario.to_dict(), values, settings, *["theory"] * bool(self.theory))
            if key in journal.points:
                return key, journal.points[key]
            jobs = [job_for(scenario, name, self.engine, self.seed) for name in scenario.protocols]
            point = self._summary(values, _compared(scenario, jobs, plan, executor, self.metric))
            return key, self._with_theory(point, jobs) if self.theory else point
        except ExecutionError:
            raise
        except InputError as error:
            self.refusal = self.refusal or error
            return "", _refused(values, error)

    def _summary(self, values: Values, comparison: Comparison) -> Document:
        results = comparison.protocols
        estimates = {name: result._estimates[self.metric] for name, result in results.items()}
        return plain(
            {
                "values": values,
                "replications": next(iter(results.values())).replications,
                "precision": comparison.precision,
                "protocols": {
                    name: {scope: getattr(result, scope) for scope in self.scopes}
                    for name, result in results.items()
                },
                "differences": comparison.differences,
                "verdict": comparison.verdict,
                **standing(estimates, comparison.verdict["recommended"]),
                "warnings": comparison.warnings,
            }
        )

    def _with_theory(self, point: Document, jobs: Sequence[Job]) -> Document:
        from occupancy.experiments.theory.predict import predict_chain
        from occupancy.theory.movement.time_grid import FULL

        for job in jobs:
            found = predict_chain(job.chain, FULL)
            figures = {scope: getattr(found, scope) for scope in self.scopes}
            point["protocols"][found.protocol]["theory"] = plain(figures)
            if self.metric not in found.metrics:
                reason = found.not_covered or found.left_out.get(self.metric, "")
                words = f'Theory has no {self.metric} under "{found.protocol}". {reason}'
                point["warnings"].append(words.strip())
        return point


def _compared(
    scenario: Scenario, jobs: Sequence[Job], plan: Plan, executor: Executor, metric: str
) -> Comparison:
    all_runs, precision = replicate(jobs, plan, executor)
    results = map(Result, jobs, all_runs)
    return Comparison(scenario, {result.protocol: result for result in results}, precision, metric)


def _refused(values: Values, error: InputError) -> Document:
    return {
        "values": dict(values),
        "replications": 0,
        "precision": None,
        "protocols": {},
        "differences": {},
        "verdict": None,
        **standing({}, ""),
        "warnings": [f"Not run, as {error.cause} {error.fix}"],
    }


def _anyone_infected(grid: Grid) -> bool:
    """At either end of the grid, as a sweep often starts from 0."""
    ends = ({axis.path: axis.values[end] for axis in grid.axes} for end in (0, -1))
    for values in ends:
        try:
            scenario = grid.scenario_at(values)
        except InputError:
            continue
        if any(can_infect(setting_of(scenario, name)) for name in scenario.protocols):
            return True
    return False


def _details(scenario: Scenario) -> int:
    setting = setting_of(scenario)
    return len(scenario.protocols) * (
        len(setting.layout.rooms) * len(ROOM_METRICS)
        + len(setting.layout.doors) * len(DOOR_METRICS)
        + len(setting.groups) * len(GROUP_METRICS)
    )


def _check_size(points: int, protocols: int, replications: int) -> None:
    sizes = (
        (points * protocols * replications, MAX_RUNS, "runs", "points or replications"),
        (points * protocols * 2 * len(METRICS), MAX_FIGURES, "figures", "points or protocols"),
    )
    for size, most, what, fewer in sizes:
        if size > most:
            raise InputError(
                f"{points:,} points of {protocols:,} protocols come to {size:,} {what}; "
                f"the limit is {most:,}.",
                f"Ask for fewer {fewer}.",
                VARY,
            )
