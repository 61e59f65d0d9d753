"""Who comes, and when: the mean arrivals of each group, and the shares among those admitted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from occupancy.chain.arrivals import TINY
from occupancy.chain.chain import NONE, Appointments, Batch, Chain, Crowd, Rates
from occupancy.model.arrivals import Trials
from occupancy.model.units import DAY
from occupancy.theory.shared.figures import NotCovered, ratio

Arrivals = Rates | tuple[Batch, ...] | Trials | Appointments


@dataclass(frozen=True)
class Shares:
    """`admitted` is a share of the arrivals; the other shares are of those admitted.

    To a susceptible member, another member is infectious with `kinship` times the usual chance.
    """

    admitted: float
    infectious: float
    susceptible: float
    kinship: float


def shares_of(chain: Chain, crowd: Crowd) -> Shares:
    if crowd.infectious.count is None:
        shares = np.array(crowd.infectious.shares)
        share = float(shares.mean())
        kinship = float(ratio((shares * (1 - shares)).mean(), share * (1 - share), 1.0))
    else:
        people = crowd.head_count
        share, kinship = crowd.infectious.count / max(people, 1), people / max(people - 1, 1)
    sick, well = share, 1 - share
    if is_screened(chain, crowd):
        assert chain.screening is not None
        if crowd.party > 1:
            raise NotCovered("Screening splits parties by their results.")
        sick, well = sick * (1 - chain.screening.sensitivity), well * chain.screening.specificity
    infectious = float(ratio(sick, sick + well))
    return Shares(sick + well, infectious, (1 - infectious) * (1 - crowd.immune), kinship)


def is_screened(chain: Chain, crowd: Crowd) -> bool:
    return chain.screening is not None and not crowd.exempt_screening and crowd.start == NONE


def is_constant(arrivals: Arrivals) -> bool:
    return isinstance(arrivals, Trials) or (
        isinstance(arrivals, Rates) and len(set(arrivals.rates)) == 1
    )


def arrived(arrivals: Arrivals, before: ArrayLike, step: float | None) -> np.ndarray:
    """The mean number of parties that come before each time."""
    times = np.maximum(np.asarray(before, float), 0)
    if step:
        times = step * np.ceil(times / step - TINY)
    if isinstance(arrivals, Trials):
        return arrivals.chance * arrivals.trials * times / (step or 1.0)
    if isinstance(arrivals, Appointments):
        return arrivals.chance * _booked(arrivals, times)
    days, rest = np.divmod(times, DAY)
    if isinstance(arrivals, Rates):
        edges = np.append(arrivals.starts, DAY)
        totals = np.append(0.0, np.cumsum(np.diff(edges) * arrivals.rates))
        return days * totals[-1] + np.interp(rest, edges, totals)
    return sum((_of_batch(batch, times) for batch in arrivals), np.zeros(times.shape))


def _of_batch(batch: Batch, times: np.ndarray) -> np.ndarray:
    days, rest = np.divmod(times - batch.start, DAY)
    length = batch.end - batch.start
    today = np.minimum(rest / length, 1) if length else rest > TINY
    return batch.count * batch.chance * np.maximum(days + today, 0)


def _booked(booked: Appointments, times: np.ndarray) -> np.ndarray:
    def within(minutes: np.ndarray | float) -> np.ndarray:
        return np.ceil((np.asarray(minutes) - TINY) / booked.every).clip(0)

    if booked.end is None:
        return within(times - booked.start)
    days, rest = np.divmod((times - booked.start).clip(0), DAY)
    length = booked.end - booked.start
    return days * within(length) + within(np.minimum(rest, length))
