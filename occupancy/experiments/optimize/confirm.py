"""Runs the winner again on people whom the search never met.

The least of many noisy figures is too low, so none of the search's own is reported.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from occupancy.chain.compiler import compile_chain
from occupancy.engines.estimates import figures_of
from occupancy.engines.result import Result
from occupancy.errors import InputError
from occupancy.experiments.optimize.front import front_of
from occupancy.experiments.optimize.goal import Goal
from occupancy.experiments.optimize.result import Choice
from occupancy.experiments.optimize.space import Candidate
from occupancy.experiments.optimize.trials import Trials
from occupancy.experiments.run.result import Comparison
from occupancy.experiments.shared.executor import ExecutionError
from occupancy.experiments.shared.precision import Plan, replicate
from occupancy.experiments.shared.verdict import BETTER, verdict
from occupancy.model.figure import Figure
from occupancy.model.scenario import setting_of

SEEDS = 2**63


class Confirmation:
    """`best` is the search's winner or, if the verdict would not advise that, the baseline."""

    def __init__(
        self, search: Trials, goal: Goal, winner: Candidate, plan: Plan, engine: str
    ) -> None:
        space = search.space
        self.space, self.goal = space, goal
        self.warnings: list[str] = []
        baseline = replace(search.baseline, seed=(search.baseline.seed + 1) % SEEDS)
        self.trials = Trials(space, goal, baseline, search.executor)
        names = ("best" if number == 1 else f"best-{number}" for number in count(1))
        self.name = name = next(name for name in names if name not in space.scenario.protocols)
        chains = baseline.chain, compile_chain(space.setting(winner, name))
        jobs = [replace(baseline, chain=chain, engine=engine) for chain in chains]
        all_runs, self.precision = replicate(jobs, plan, search.executor)
        before, after = map(Result, jobs, all_runs)
        self.replications = before.replications
        self.metrics = {space.baseline: before.metrics, winner: after.metrics}
        self.found = {"changes": space.differences(winner), **self._judged(before, after)}
        is_gain = self.found["finding"] == BETTER and not self.found["costs"]
        if not is_gain and self._keeps_to_bounds(before):
            winner = space.baseline
            after = Result(
                replace(jobs[0], chain=replace(baseline.chain, protocol=name)), all_runs[0]
            )
        self.best, self.comparison = winner, self._compared(before, after)

    def verdict(self) -> dict[str, Any]:
        """What the search `found`, and the scenario's own protocols that beat the best."""
        baseline, best = self.comparison.protocols.values()
        beaten_by = {}
        for own in self._own_protocols():
            judged = self._judged(best, own)
            is_fit = self._keeps_to_bounds(own) and not self._judged(baseline, own)["costs"]
            if judged["finding"] == BETTER and is_fit:
                beaten_by[own.protocol] = (own.metrics[self.goal.metric].mean, judged)
        order = sorted(beaten_by, key=lambda name: beaten_by[name][0])
        offered = baseline.protocol if self.best == self.space.baseline else self.name
        return {
            "recommended": order[0] if order else offered,
            "found": self.found,
            "beaten_by": {name: beaten_by[name][1]["relative_difference"] for name in order},
        }

    def _own_protocols(self) -> Iterator[Result]:
        scenario, trials = self.space.scenario, self.trials
        for name in scenario.protocols[1:]:
            try:
                job = replace(trials.baseline, chain=compile_chain(setting_of(scenario, name)))
                yield Result(job, *trials.executor.run([job], range(self.replications)))
            except ExecutionError:
                raise
            except InputError as error:
                self.warnings.append(f'"{name}" was not set against the search, as {error.cause}')

    def _compared(self, *results: Result) -> Comparison:
        protocols = {result.protocol: result for result in results}
        return Comparison(self.space.scenario, protocols, self.precision, self.goal.metric)

    def _judged(self, before: Result, after: Result) -> dict[str, Any]:
        figures, metric = self._compared(before, after)._figures, self.goal.metric
        judged = verdict(figures, self.goal.unbounded(self.space.scenario._accept), metric)
        change = figures["relative_differences"][after.protocol].get(metric)
        return judged["protocols"][after.protocol] | {"relative_difference": change}

    def _keeps_to_bounds(self, result: Result) -> bool:
        met = (each.met_by(result.metrics.get(each.metric)) for each in self.goal.constraints)
        return all(answer in ("yes", "probably") for answer in met)

    def choice(self, candidate: Candidate) -> Choice:
        metrics = self.metrics[candidate]
        meets = {str(c): c.met_by(metrics.get(c.metric)) for c in self.goal.constraints}
        protocol, changes = self.space.protocol(candidate), self.space.differences(candidate)
        return Choice(protocol, changes, metrics, meets)

    def front(self, candidates: Sequence[Candidate]) -> list[Choice]:
        """Those that are still unbeaten, on as many runs as the winner had."""
        for candidate in candidates:
            if candidate not in self.metrics:
                for runs in self.trials.run([candidate], range(self.replications)).values():
                    self.metrics[candidate] = figures_of(self.trials.measures(runs).building())
        scores = {one: self._traded(metrics) for one, metrics in self.metrics.items()}
        return [self.choice(candidate) for candidate in front_of(scores, self.goal.traded)]

    def _traded(self, metrics: Mapping[str, Figure]) -> dict[str, float]:
        return {key: metrics[key].mean if key in metrics else math.nan for key in self.goal.traded}
