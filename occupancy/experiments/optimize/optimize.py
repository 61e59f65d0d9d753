"""`optimize`: explore, race, and confirm the winner."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NoReturn

from occupancy.engines.memory import check_memory
from occupancy.engines.result import Result
from occupancy.errors import InputError, listed
from occupancy.experiments.optimize.confirm import Confirmation
from occupancy.experiments.optimize.descent import Step
from occupancy.experiments.optimize.explore import Field, enumerated, searched
from occupancy.experiments.optimize.forecast import forecast
from occupancy.experiments.optimize.goal import MINIMIZE, SUBJECT_TO, Goal
from occupancy.experiments.optimize.race import FINALISTS, Standings, race
from occupancy.experiments.optimize.result import Choice, Optimization
from occupancy.experiments.optimize.space import ALL, Candidate, Limits, Names, Space
from occupancy.experiments.optimize.trials import Trials
from occupancy.experiments.shared.execution import executor_for
from occupancy.experiments.shared.executor import Scheduler
from occupancy.experiments.shared.headline import can_infect
from occupancy.experiments.shared.precision import Plan
from occupancy.files.flow_text import flow
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.model.node import Node
from occupancy.model.readers import whole
from occupancy.simulation import job_for
from occupancy.workers import Progress

USUAL_BUDGET, MAX_BUDGET = 1024, 100_000
# Finalists get up to this many times the scenario's replications, and no fewer than so many runs.
RACE_LENGTH, SHORTEST_RACE = 4, 128


def optimize(
    scenario: ScenarioSource,
    minimize: str | None = None,
    subject_to: str | Iterable[str] = (),
    *,
    doors: Names | None = None,
    limit: Limits | None = None,
    states: Names | None = None,
    budget: int | None = None,
    engine: str | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: Progress | None = None,
) -> Optimization:
    """The baseline's door states and limit with the least of a figure, within bounds on others.

    Without `doors` and `limit`, every door is searched. If there are no more candidates than
    `budget`, all are tried.
    """
    loaded = load(scenario)
    space = Space(loaded, doors, limit, states)
    goal = Goal.of(minimize, subject_to, can_infect(space.base))
    asked = Node.of_flag("budget", USUAL_BUDGET if budget is None else budget)
    budget = whole(1, MAX_BUDGET)(asked)
    plan = Plan.of(loaded, replications, precision, (goal.metric,))
    usual_runs = min(loaded.replications, plan.replications) if plan.target else plan.replications
    most_runs = max(RACE_LENGTH * usual_runs, SHORTEST_RACE)
    asked_job = job_for(loaded, None, engine, seed)
    # The engines give the same numbers, so the search's many runs are left to the quick one.
    baseline = replace(asked_job, engine="bulk")
    check_memory([baseline], FINALISTS * most_runs)
    with executor_for(workers, scheduler) as executor:
        [runs] = executor.run([baseline], range(usual_runs))
        usual = {key: float(e.value) for key, e in Result(baseline, runs)._estimates.items()}
        # If the baseline breaks the user's bounds, some change is needed, whatever it costs.
        can_stay = not goal.shortfall(usual)
        searched_for = goal.within(loaded._accept, usual) if can_stay else goal
        trials, exploring = Trials(space, searched_for, baseline, executor), _stage(progress, 0, 60)
        moves_on_events = usual["moves"] * (asked_job.engine == "events")
        forecast(trials, budget, most_runs, usual_runs, moves_on_events)
        is_small = space.size <= budget
        field = enumerated(trials, exploring) if is_small else searched(trials, budget, exploring)
        standings = race(trials, field, most_runs, _stage(progress, 60, 90))
        winner = _winner(trials, goal, standings)
        confirmation = Confirmation(trials, goal, winner, plan, asked_job.engine)
        front, verdict = confirmation.front(field.front), confirmation.verdict()
    _stage(progress, 90, 100)(1)
    best, before = confirmation.choice(confirmation.best), confirmation.choice(space.baseline)
    settings = {"seed": baseline.seed, "engine": asked_job.engine} | plan.to_dict()
    return Optimization(
        best,
        before,
        front,
        confirmation.comparison,
        (
            *confirmation.comparison.warnings,
            *confirmation.warnings,
            *_cautions(best, field, verdict),
        ),
        verdict,
        goal,
        settings,
        _effort(trials, is_small, budget),
    )


def _stage(progress: Progress | None, start: int, end: int) -> Step:
    """Progress in percent, which never goes back, as the work ahead is not known."""
    reached = start

    def step(share: float) -> None:
        nonlocal reached
        reached = max(reached, start + int((end - start) * min(share, 1)))
        if progress:
            progress(reached, 100)

    return step


def _winner(trials: Trials, goal: Goal, standings: Standings | None) -> Candidate:
    if standings is None:
        candidate, error = next(iter(trials.skipped.items()))
        raise InputError(
            f"no candidate can be run. With {flow(trials.space.differences(candidate))}: "
            f"{error.cause}",
            error.fix,
        )
    winner = standings.winner()
    if goal.shortfall(standings.means[winner]):
        _refuse_constraints(trials, goal, standings, winner)
    if math.isnan(standings.means[winner][trials.goal.metric]):
        raise InputError(
            f"{trials.goal.metric} has no value here, as there is nobody to count it over.",
            "Minimise another figure.",
            MINIMIZE,
        )
    return winner


def _refuse_constraints(
    trials: Trials, goal: Goal, standings: Standings, nearest: Candidate
) -> NoReturn:
    means, constraints = standings.means[nearest], goal.constraints
    missed = [limit for limit in constraints if limit.excess(means[limit.metric]) > 0]
    kept = " and ".join(str(limit) for limit in constraints if limit not in missed)
    values = " and ".join(
        f"no {limit.metric}" if math.isnan(value := means[limit.metric])
        else f"{limit.metric} of {value:.4g}"
        for limit in missed
    )  # fmt: skip
    changes = trials.space.differences(nearest)
    raise InputError(
        f"no protocol that was tried meets {' and '.join(map(str, missed))}"
        f"{f' together with {kept}' if kept else ''}. The nearest is "
        f"{flow(changes) if changes else 'the baseline'}, with {values}.",
        "Loosen the bound, or search other doors or limits.",
        SUBJECT_TO,
    )


def _cautions(best: Choice, field: Field, verdict: dict[str, Any]) -> list[str]:
    found = [
        f"The best protocol met {constraint} in the search, but "
        f"{'does not' if met == 'no' else 'narrowly fails to'} on the fresh seed. "
        "Use more replications, or a tighter bound."
        for constraint, met in best.meets.items()
        if met in ("no", "probably not")
    ]
    if verdict["beaten_by"]:
        found.append(
            f"The scenario's own {listed(verdict['beaten_by'])} beats what the search found, as "
            "that changes only the baseline's doors and limit. To search from a protocol, put it "
            "first."
        )
    if field.cut_short:
        found.append("The search was still improving when it ended. Raise --budget.")
    return found


def _effort(trials: Trials, is_small: bool, budget: int) -> dict[str, Any]:
    space = trials.space
    looked_at = {*trials.predicted, *trials.beyond_theory, *trials.sampled, *trials.skipped}
    return {
        "method": "enumeration" if is_small else "search",
        "doors": ALL if space.doors and not space.spells_out else space.doors,
        "states": space.allowed,
        "limits": space.limits,
        "budget": budget,
        "log10_candidates": math.log10(space.size),
        "tried": len(looked_at),
        "skipped": len(trials.skipped),
        "predicted": len(trials.predicted),
        "simulated": len(trials.sampled),
        "runs": trials.runs,
    }
