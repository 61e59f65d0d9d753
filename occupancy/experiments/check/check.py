"""Simulates what theory covers, and tests figure by figure."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import stdtrit

from occupancy.chain.cautions import warnings_of
from occupancy.chain.chain import Chain
from occupancy.chain.compiler import compile_chain
from occupancy.engines.blocks import Crew
from occupancy.engines.memory import check_memory
from occupancy.engines.result import Result
from occupancy.engines.runs import Runs
from occupancy.engines.walks import SharedWalk
from occupancy.errors import InputError
from occupancy.experiments.check.figure import RARE, ROUNDING, CheckedFigure
from occupancy.experiments.check.shapes import Shapes
from occupancy.experiments.theory.predict import ProtocolPrediction, predict_chain
from occupancy.files.results import Document, document
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.model.figure import Figure
from occupancy.model.scenario import Scenario, setting_of
from occupancy.model.units import HOUR
from occupancy.simulation import job_for
from occupancy.theory.movement.time_grid import FULL
from occupancy.theory.shared.figures import DOORS, GROUPS, METRICS, ROOMS, SCOPES
from occupancy.workers import Progress

if TYPE_CHECKING:
    import pandas as pd

# The chance that a correct simulation fails, over all the figures together.
LEVEL = 0.001
FEWEST_RUNS, USUAL_RUNS = 5, 20
# The same theory on a grid a few times coarser shows how much the grid matters.
COARSE = replace(FULL, work=FULL.work / 5, fewest_cells=100, most_cells=FULL.most_cells // 3)


@dataclass(frozen=True, eq=False)
class Check:
    """What `check` gives. `not_covered` has the reason for each protocol that was not checked."""

    scenario: Scenario
    engine: str
    figures: tuple[CheckedFigure, ...]
    not_covered: Mapping[str, str]
    left_out: Mapping[str, Mapping[str, str]]
    warnings: tuple[str, ...] = ()

    @property
    def threshold(self) -> float:
        """The z beyond which a figure disagrees: Student's, with Bonferroni's correction."""
        return float(-stdtrit(self.scenario.replications - 1, LEVEL / 2 / self.compared))

    @property
    def compared(self) -> int:
        return len(self.figures)

    @property
    def disagreements(self) -> int:
        threshold = self.threshold
        return sum(not figure.agrees(threshold) for figure in self.figures)

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        means = ("theory", "agents")
        return pd.DataFrame(row | {side: row[side].mean for side in means} for row in self._rows())

    def to_dict(self) -> Document:
        return document(
            "check",
            scenario=self.scenario.name,
            seed=self.scenario.seed,
            engine=self.engine,
            replications=self.scenario.replications,
            level=LEVEL,
            threshold=self.threshold,
            compared=self.compared,
            disagreements=self.disagreements,
            figures=self._rows(),
            not_covered=self.not_covered,
            left_out=self.left_out,
            warnings=self.warnings,
            input=self.scenario.to_dict(),
        )

    def _rows(self) -> list[dict[str, Any]]:
        threshold = self.threshold
        return [
            vars(figure)
            | {"exact": figure.theory.is_exact, "z": figure.z, "agrees": figure.agrees(threshold)}
            for figure in self.figures
        ]

    def _repr_html_(self) -> str:
        return self.table.to_html()


def check(
    scenario: ScenarioSource,
    *,
    engine: str | None = None,
    replications: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Check:
    """Simulate every protocol that theory covers, and test each figure that both give."""
    loaded = _with_runs(load(scenario), replications, seed)
    chains = [compile_chain(setting_of(loaded, name)) for name in loaded.protocols]
    found = [(chain, predict_chain(chain, FULL)) for chain in chains]
    not_covered = {theory.protocol: theory.not_covered for _, theory in found if theory.not_covered}
    covered = [(chain, theory) for chain, theory in found if not theory.not_covered]
    figures: list[CheckedFigure] = []
    left_out = {}
    jobs = [job_for(loaded, theory.protocol, engine) for _, theory in covered]
    check_memory(jobs, loaded.replications)
    with Crew(workers) as crew:
        walks = [SharedWalk((job,)) for job in jobs]
        walked = crew.in_blocks(walks, range(loaded.replications), progress)
        for parts, job, (chain, theory) in zip(walked, jobs, covered, strict=True):
            blocks = [runs for [runs] in parts]
            agents, coarse = Result(job, Runs.joined(blocks)), predict_chain(chain, COARSE)
            shapes = Shapes(theory, coarse, agents, blocks)
            figures += (*_side_by_side(theory, coarse, agents), *shapes.figures())
            left_out[theory.protocol] = shapes.left_out
    if not figures:
        reasons = " ".join(f'Protocol "{name}": {why}' for name, why in not_covered.items())
        raise InputError(
            f"theory does not cover this scenario, so nothing was checked. {reasons}".strip(),
            "Check it without what theory lacks a formula for, or compare the two engines.",
            chains[0].place,
        )
    return Check(
        loaded, agents.engine, tuple(figures), not_covered, left_out, warnings_of(loaded, chains)
    )


def _with_runs(scenario: Scenario, replications: int | None, seed: int | None) -> Scenario:
    runs = max(scenario.replications, USUAL_RUNS) if replications is None else replications
    if runs < FEWEST_RUNS:
        raise InputError(
            f"{runs} replications are too few to tell an error from chance.",
            f"Use at least {FEWEST_RUNS}.",
        )
    return load(scenario, {"replications": runs, "seed": scenario.seed if seed is None else seed})


def _side_by_side(
    theory: ProtocolPrediction, coarse: ProtocolPrediction, agents: Result
) -> Iterator[CheckedFigure]:
    events = _Events(theory._chain, theory, agents.replications)
    for scope in SCOPES:
        predicted, rough, simulated = (_by_name(side, scope) for side in (theory, coarse, agents))
        for name, figures in predicted.items():
            for key, figure in figures.items():
                seen = simulated.get(name, {}).get(key)
                if figure.error is None or seen is None or seen.se is None:
                    continue
                if max(figure.mean, seen.mean) < 1e-12:
                    # Nothing on both sides would swell the count of figures compared.
                    continue
                grid_error = 1.5 * abs(figure.mean - rough[name].get(key, figure).mean)
                allowed = grid_error + (figure.error + ROUNDING) * figure.mean
                se = _standard_error(figure.mean, seen, events.behind(scope, name, key))
                yield CheckedFigure(theory.protocol, scope, name, key, figure, seen, se, allowed)


def _by_name(result: Any, scope: str) -> Mapping[str | None, Mapping[str, Any]]:
    return {None: result.metrics} if scope == METRICS else getattr(result, scope)


def _standard_error(expected: float, seen: Figure, events: float) -> float:
    """Runs that miss a skewed figure's rare large values understate its error with its mean."""
    se = seen.se or 0.0
    if 0 < seen.mean < expected:
        se *= min(math.sqrt(expected / seen.mean), 2.0)
    if events <= 0:
        return se
    # Runs that are all alike cannot show what changes fewer than one of their events.
    return max(se, expected / (math.sqrt(events) if events < RARE else events))


class _Events:
    """About how many independent events, in all the runs, a figure rests on."""

    def __init__(self, chain: Chain, theory: ProtocolPrediction, runs: int) -> None:
        self.theory, self.runs = theory, runs
        self.parties = runs / max(crowd.party for crowd in chain.groups)
        self.hours = (chain.clock.duration - chain.clock.warmup) / HOUR
        # When head counts are known, nothing is left to chance.
        self.is_known = "peak_occupancy" in theory.metrics
        crossings = [_mean(door, "crossings_per_hour") for door in theory.doors.values()]
        entries = np.bincount(chain.lanes["end"], np.repeat(crossings, 2) / 2, chain.outside + 1)
        self.headway = float(chain.lanes["headway"].max())
        self.headways = dict(zip(chain.door_names, chain.lanes["headway"][::2], strict=True))
        self.entries = dict(zip(chain.room_names, entries * self.hours, strict=False))

    def behind(self, scope: str, name: str | None, key: str) -> float:
        figures, metrics = _by_name(self.theory, scope)[name], self.theory.metrics
        if key in ("gave_up", "mean_queue_length") or "wait" in key:
            return self._who_wait(scope, name, key)
        if "encounters" in key or (scope == DOORS and not self.is_known):
            return self.parties * self.hours * _mean(figures, key)
        if key.startswith("turned_away") or key == "infectious_visitors":
            return self.runs * _mean(figures, key)
        people = _mean(figures if scope == GROUPS else metrics, "visitors")
        events = self.parties * (self.entries[str(name)] if scope == ROOMS else people)
        if not any(word in key for word in ("infections", "risk", "expos", "contagious")):
            return math.inf if self.is_known else events
        share = _mean(metrics, "infectious_visitors") / max(_mean(metrics, "visitors"), 1e-12)
        if "contagious" in key:
            return events * share
        company = _mean(figures if scope == ROOMS else metrics, "mean_occupancy")
        return events * share * min(2 * company, 1.0)

    def _who_wait(self, scope: str, name: str | None, key: str) -> float:
        """A short mean wait is made of the few who wait at all, each for about a service."""
        figures, metrics = _by_name(self.theory, scope)[name], self.theory.metrics
        if key == "gave_up":
            return self.parties * _mean(figures, key)
        if scope == DOORS:
            people = self.hours * _mean(figures, "crossings_per_hour")
        elif scope == ROOMS:
            people = self.entries[str(name)]
        else:
            people = _mean(figures if scope == GROUPS else metrics, "visitors")
        minutes = _mean(figures, key) * (HOUR * self.hours if "length" in key else people)
        each = self.headways.get(str(name), 0.0) if scope == DOORS else 0.0
        if scope == ROOMS:
            each = HOUR * self.hours * _mean(figures, "mean_occupancy") / max(people, 1e-12)
        # Waits come in runs, so about four of them count as one event.
        return self.parties * min(people, minutes / max(each or self.headway, 1e-12) / 4)


def _mean(figures: Mapping[str, Figure], key: str) -> float:
    return figures[key].mean if key in figures else 0.0
