"""The covariance of head counts between rooms, over the runs."""

from numbers import Real

import numpy as np

from occupancy.chain.chain import Chain
from occupancy.engines.estimates import Floats
from occupancy.engines.runs import Runs
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.errors import InputError

INTERVAL = 'or give the scenario another "interval".'
# In minutes: times closer than this are the same.
SAME = 1e-6


def covariance(chain: Chain, runs: Runs, minute: float | None, lag: float, pooled: bool) -> Floats:
    counts = runs.headcounts[:, :, :-1]
    if len(counts) < 2:
        raise InputError("one run has no covariance.", "Ask for more replications.")
    if not all(isinstance(each, Real) and each >= 0 for each in (minute or 0, lag)):
        raise InputError(f"the minute is {minute!r} and the lag {lag!r}.", "Give numbers from 0.")
    if pooled and minute is not None:
        raise InputError("a pooled covariance has no minute.", "Leave one of them out.")
    # People are counted before anyone moves, and so as they were during the step before.
    times = runs.census_ticks / TICKS_PER_MINUTE - (chain.clock.step or 0.0)
    later = times.searchsorted(times + lag - SAME).clip(max=times.size - 1)
    usable = np.flatnonzero((abs(times[later] - times - lag) < SAME) & (times >= 0))
    if pooled:
        usable = usable[times[usable] >= chain.clock.warmup]
    if not usable.size:
        raise InputError(
            f"no two counts are {lag:g} minutes apart.",
            f"Give a multiple of {times[1] - times[0]:g} within the run, {INTERVAL}",
        )
    if minute is not None:
        nearest = usable[abs(times[usable] - minute).argmin()]
        if abs(times[nearest] - minute) > SAME:
            raise InputError(
                f"there are no counts for minute {minute:g} with a lag of {lag:g}.",
                f"Give the nearest, {times[nearest]:g}, {INTERVAL}",
            )
        usable = nearest[None]
    firsts = usable if pooled else usable[-1:]
    deviations = counts - counts.mean(axis=0)
    products = np.tensordot(deviations[:, firsts], deviations[:, later[firsts]], ([0, 1], [0, 1]))
    return products / ((len(counts) - 1) * firsts.size)
