"""Says at the start how long a long search may take."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress

from occupancy.engines.rare_cases import has_rare_cases
from occupancy.experiments.optimize.explore import SAMPLED_SHARE, WORTH_SCREENING
from occupancy.experiments.optimize.race import FINALISTS, MOST_ENTRANTS
from occupancy.experiments.optimize.trials import SHORT_RUNS, Trials

WORTH_SAYING = 60  # seconds
# The front and the scenario's own protocols that are confirmed beside the winner.
OTHERS_CONFIRMED = 12
# Of the events engine on one core, roughly; and the walks of a screened run with rare cases.
MOVES_PER_SECOND, RARE_WALKS = 1e5, 4


def forecast(
    trials: Trials, budget: int, most_runs: int, confirming: int, moves_on_events: float
) -> None:
    """`confirming` is the runs of each protocol in the last stage."""
    candidates, chain = min(trials.space.size, budget), trials.baseline.chain
    each_run = _seconds(lambda: trials.executor.run([trials.baseline], range(SHORT_RUNS)))
    each_prediction = _prediction_seconds(trials) if candidates > WORTH_SCREENING else 0.0
    is_searched_by_theory = each_prediction and trials.space.size > budget
    runs = (
        SHORT_RUNS * candidates * (SAMPLED_SHARE if is_searched_by_theory else 1)
        + 4 * SHORT_RUNS * min(candidates, MOST_ENTRANTS)
        + most_runs * min(candidates, FINALISTS)
        + confirming * min(candidates, OTHERS_CONFIRMED)
    )
    walks = 2 * confirming * (RARE_WALKS if chain.screening and has_rare_cases(chain) else 1)
    on_events = walks * moves_on_events / MOVES_PER_SECOND
    seconds = runs * each_run / SHORT_RUNS + candidates * each_prediction + on_events
    if seconds > WORTH_SAYING:
        fix = "name fewer --doors or lower --budget"
        logging.getLogger("occupancy").warning(
            "This search may take up to about %s minutes. To shorten it, %s.",
            f"{math.ceil(seconds / 60):,}",
            "leave out --engine events" if on_events > seconds / 2 else fix,
        )


def _prediction_seconds(trials: Trials) -> float:
    """0 if theory does not cover the baseline."""
    from occupancy.theory.shared.figures import NotCovered
    from occupancy.theory.solve import headline

    with suppress(NotCovered):
        # The first call loads compiled code.
        if trials.goal.metric in headline(trials.baseline.chain):
            return _seconds(lambda: headline(trials.baseline.chain))
    return 0.0


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
