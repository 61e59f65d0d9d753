"""Finds the candidates that deserve many runs: by trying all, or by a local search."""

import math
from dataclasses import dataclass

from occupancy.experiments.optimize.descent import Descent, Step
from occupancy.experiments.optimize.front import spread_front
from occupancy.experiments.optimize.space import KEPT, Candidate
from occupancy.experiments.optimize.trials import Trials

# Fewer candidates than this are all simulated.
WORTH_SCREENING = 32
# Theory is rough. It rules out only what passes the best by this factor, or a bound by the next.
CLEARLY_WORSE, CLEARLY_BEYOND = 1.25, 2.0
# On the shortlist are also those that pass a bound by up to this share.
NEAR_MISS = 0.03
# The share of the budget that short runs get, once theory has searched.
SAMPLED_SHARE = 1 / 4
SHORTLIST, FAVOURITES = 24, 3


@dataclass(frozen=True)
class Field:
    """Among the sampled: the front, and theory's `favourites`, whom bad luck must not put out."""

    favourites: list[Candidate]
    front: list[Candidate]
    cut_short: bool = False


def enumerated(trials: Trials, step: Step) -> Field:
    candidates = [candidate for candidate in trials.space if trials.chain(candidate)]
    if len(candidates) > WORTH_SCREENING:
        for done, candidate in enumerate(candidates):
            trials.predict([candidate])
            step(done / len(candidates))
    by_theory = trials.ranked(trials.predicted)
    # Where theory misses a figure, candidates that look alike to it may differ.
    close = _not_ruled_out(trials, by_theory if _theory_suffices(trials) else [*trials.predicted])
    unjudged = [one for one in candidates if one not in trials.predicted]
    front = spread_front(trials.predicted, trials.goal.traded)
    trials.sample([*_shortlist(trials), *close, *unjudged, *front])
    if not _theory_suffices(trials):
        front = spread_front(trials.sampled, trials.goal.traded)
    return Field(by_theory[:FAVOURITES], front)


def searched(trials: Trials, budget: int, step: Step) -> Field:
    """Theory searches the doors. Short runs go on from there where theory cannot judge."""
    space, traded = trials.space, trials.goal.traded
    starts = space.starts()
    trials.predict(starts)
    cut_short = Descent(trials, trials.predict, trials.predicted, budget, step).run()
    by_theory = trials.ranked(trials.predicted)
    front = spread_front(trials.predicted, traded)
    if _theory_suffices(trials) and not space.limits:
        trials.sample([*_shortlist(trials), *front, *starts])
        return Field(by_theory[:FAVOURITES], front, cut_short)
    trials.sample(one._replace(limit=space.limit_choices[0]) for one in front)
    promising = [*by_theory[:FAVOURITES], *starts]
    trials.sample(one for start in promising for one in space.with_first_limits(start))
    left = len(trials.sampled) + (int(budget * SAMPLED_SHARE) if by_theory else budget)
    cut_short = Descent(trials, trials.sample, trials.sampled, left, step).run()
    leaders = trials.ranked(trials.sampled)
    limit = leaders[0].limit if leaders else KEPT
    favourites = [one._replace(limit=limit) for one in by_theory[:FAVOURITES] if leaders]
    trials.sample(
        [*favourites, *(other for one in favourites for other in space.other_limits(one))]
    )
    front = spread_front(trials.sampled, traded)
    return Field(favourites, front, cut_short)


def _shortlist(trials: Trials) -> list[Candidate]:
    doubt = {
        one: {key: NEAR_MISS * means.get(key, 0) for key in trials.goal.keys}
        for one, means in trials.predicted.items()
    }
    return trials.contenders(trials.predicted, doubt)[:SHORTLIST]


def _theory_suffices(trials: Trials) -> bool:
    gives_all = (key in means for means in trials.predicted.values() for key in trials.goal.keys)
    return bool(trials.predicted) and not trials.beyond_theory and all(gives_all)


def _not_ruled_out(trials: Trials, candidates: list[Candidate]) -> list[Candidate]:
    goal, predicted = trials.goal, trials.predicted

    def meets(candidate: Candidate, factor: float) -> bool:
        """Whether it would keep to its bounds, were its figures so many times worse."""
        means = predicted[candidate]
        return all(
            limit.excess(means[limit.metric] * factor ** (1 if limit.is_upper else -1)) <= 0
            if limit.metric in means
            else factor < 1
            for limit in goal.constraints
        )

    safe = (predicted[one][goal.metric] for one in candidates if meets(one, CLEARLY_BEYOND))
    most = CLEARLY_WORSE * min(safe, default=math.inf)
    return [
        one
        for one in candidates
        if meets(one, 1 / CLEARLY_BEYOND) and predicted[one][goal.metric] <= most
    ]
