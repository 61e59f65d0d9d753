"""Chooses the number of replications that makes differences as sure as was asked.

Stopping as soon as an interval looks narrow favours runs that happen to agree, and such intervals
miss too often. So the number is set by a pilot, whose runs are then thrown away.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from occupancy.engines.estimates import Estimate
from occupancy.engines.measures import Measures
from occupancy.engines.memory import check_memory
from occupancy.engines.runs import Job, Runs
from occupancy.experiments.shared.executor import Executor
from occupancy.experiments.shared.headline import can_infect
from occupancy.model.node import Node
from occupancy.model.scenario import MAX_REPLICATIONS, Scenario, setting_of
from occupancy.model.units import share
from occupancy.simulation import replications_for
from occupancy.workers import Progress

WATCHED = ("infections", "risk_per_visit", "mean_stay_minutes")
USUAL_CAP = 10_000
FEWEST_RUNS = 100
FIRST_PILOT = 50
# The pilot grows until it is this share of the runs that it calls for.
PILOT_SHARE = 0.1
# More runs than the pilot calls for, so that they seldom need topping up.
SPARE = 1.25


@dataclass(frozen=True)
class Precision:
    """`achieved` is the widest half-interval of the `metrics`, as a share of the baseline's."""

    target: float
    achieved: float
    cap: int
    metrics: tuple[str, ...]

    @property
    def reached(self) -> bool:
        return self.achieved <= self.target

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.reached:
            return ()
        missed = f"The cap of {self.cap:,} replications came before a precision of "
        missed += f"{100 * self.target:g}%."
        if math.isinf(self.achieved):
            return (f"{missed} They showed too little to say how many would reach it.",)
        needed = float(f"{self.cap * (self.achieved / self.target) ** 2:.2g}")
        return (
            f"{missed} They reached {100 * self.achieved:.3g}%. About {needed:,.0f} would do; "
            "--replications sets the cap.",
        )

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "reached": self.reached}


@dataclass(frozen=True)
class Plan:
    """So many replications or, with a `target` precision, at most so many."""

    replications: int
    target: float | None = None
    metrics: tuple[str, ...] = WATCHED
    # If so, runs without any infection are too few, not exact.
    expects_infections: bool = False

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        replications: int | None,
        precision: float | str | None,
        metrics: tuple[str, ...] = WATCHED,
    ) -> "Plan":
        if precision is None:
            return cls(replications_for(scenario, replications))
        node = Node.of_flag("precision", precision)
        if not 1e-6 <= share(node) < 1:
            node.fail(f"cannot be {node.shown}.", 'Give a share such as "2%".')
        cap = replications_for(scenario, USUAL_CAP if replications is None else replications)
        infects = any(can_infect(setting_of(scenario, name)) for name in scenario.protocols)
        return cls(cap, share(node), metrics, infects)

    def to_dict(self) -> dict[str, Any]:
        return {"replications": self.replications, "precision": self.target}


def replicate(
    jobs: Sequence[Job], plan: Plan, executor: Executor, progress: Progress | None = None
) -> tuple[list[Runs], Precision | None]:
    """The runs of each job. The first job is the baseline."""
    if plan.target is None:
        return executor.run(jobs, range(plan.replications), progress), None
    cap, target = plan.replications, plan.target

    def needed(tally: Tally) -> int:
        ratio = _widest(jobs, tally.runs, plan) / target
        return math.ceil(min(SPARE * tally.count * ratio**2, cap))

    size = min(FEWEST_RUNS, cap)
    if cap > size:
        # No reported run has a number this high.
        pilot = Tally(jobs, executor, MAX_REPLICATIONS)
        pilot.extend(FIRST_PILOT, progress)
        while pilot.count < (wanted := math.ceil(PILOT_SHARE * needed(pilot))):
            pilot.extend(max(min(wanted, 4 * pilot.count), 3 * pilot.count // 2), progress)
        size = max(needed(pilot), size)
    tally = Tally(jobs, executor)
    tally.extend(size, progress)
    while (achieved := _widest(jobs, tally.runs, plan)) > target and tally.count < cap:
        tally.extend(needed(tally), progress)
    return tally.runs, Precision(target, achieved, cap, plan.metrics)


class Tally:
    """Runs of some jobs on the same people, to which more can be added."""

    def __init__(self, jobs: Sequence[Job], executor: Executor, first: int = 0) -> None:
        self.jobs, self.executor, self.first = jobs, executor, first
        self.count = 0
        self.runs: list[Runs] = []

    def extend(self, count: int, progress: Progress | None) -> None:
        check_memory(self.jobs, count)
        numbers = range(self.first + self.count, self.first + count)
        more = self.executor.run(self.jobs, numbers, progress)
        self.runs = list(map(Runs.joined, zip(self.runs, more, strict=True))) if self.runs else more
        self.count = count


def _widest(jobs: Sequence[Job], runs: Sequence[Runs], plan: Plan) -> float:
    baseline, *others = (Measures(j.chain, r).building() for j, r in zip(jobs, runs, strict=True))
    nobody_infected = not any(found["infections"].value for found in (baseline, *others))
    if nobody_infected and plan.expects_infections:
        return math.inf
    widths = (_widths(baseline[key], [other[key] for other in others]) for key in plan.metrics)
    return max(chain.from_iterable(widths), default=0.0)


def _widths(baseline: Estimate, others: Sequence[Estimate]) -> Iterator[float]:
    """Of each difference from the baseline or, if there is no other protocol, of its own figure."""
    for other in others or [baseline]:
        figure = (other - baseline if others else baseline).figures()[0]
        scale = abs(float(baseline.value or other.value))
        if figure and scale:
            yield math.inf if figure.high is None else (figure.high - figure.mean) / scale
