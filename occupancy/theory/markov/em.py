"""Estimates a generator from states seen at intervals, by expectation and maximisation.

With whole paths the estimate is jumps over time spent. EM puts in their place what is expected
of them, given the ends of each interval and the rates so far.
"""

from collections.abc import Hashable, Iterable
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from occupancy.errors import InputError, listed, suggest
from occupancy.theory.markov import paths
from occupancy.theory.markov.uniformisation import log_poisson, ticks_needed, uniformised
from occupancy.workers import Progress

METHODS = ("em", "stochastic-em")
MAX_STATES, MAX_KINDS, MAX_ROUNDS = 200, 5000, 300
TOLERANCE = 1e-7
STOCHASTIC_ROUNDS = 300
# Intervals whose lengths differ by less than this share are treated as one length, their mean.
LENGTH_STEP = 0.02
# Where snapshots are too far apart, the likelihood grows for ever with the rates.
MOST_JUMPS_PER_INTERVAL = 10
# A kind of jump that is expected this seldom in all the data has a rate of 0.
FEWEST_JUMPS = 0.05
# Beyond this many jumps from one snapshot to the next, little is left to tell rates by.
BLURRED = 3
TINY = 1e-300


class Totals(NamedTuple):
    """Jumps of each kind, and time in each state."""

    jumps: np.ndarray
    time: np.ndarray


class Intervals:
    """The data, tallied by the states at both ends and by length.

    Rates are a vector over the kinds of jump: the pairs of states seen one after the other.
    """

    def __init__(
        self, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray, size: int
    ) -> None:
        self.size, self.usual_length = size, float(np.median(lengths))
        sort = np.unique((np.log(lengths) / LENGTH_STEP).round(), return_inverse=True)[1]
        self.lengths = np.bincount(sort, lengths) / np.bincount(sort)
        tally = sparse.coo_array((np.ones(len(starts)), (starts * size + ends, sort)))
        self.pair, self.sort, self.count = sparse.find(tally)
        self.pair = self.pair.astype(np.int64)
        moved = starts != ends
        self.kinds, seen = np.unique((starts * size + ends)[moved], return_counts=True)
        self.origin, self.target = np.divmod(self.kinds, size)
        self.seen = Totals(seen, np.bincount(starts, lengths, size))

    def generator(self, rates: np.ndarray) -> np.ndarray:
        matrix = np.zeros((self.size, self.size))
        matrix[self.origin, self.target] = rates
        return matrix - np.diag(matrix.sum(axis=1))

    def best_rates(self, totals: Totals) -> np.ndarray:
        return self.bounded(totals.jumps / totals.time[self.origin].clip(TINY))

    def bounded(self, rates: np.ndarray) -> np.ndarray:
        jumps = np.bincount(self.origin, rates * self.usual_length)[self.origin]
        scaled = rates / np.maximum(1, jumps / MOST_JUMPS_PER_INTERVAL)
        return scaled.clip(1e-12 / self.seen.time.sum())

    def expected(self, rates: np.ndarray) -> tuple[Totals, float]:
        """The expected totals, exactly, and the log-likelihood of the rates."""
        chances, clock = uniformised(sparse.csr_array(self.generator(rates)))
        step = chances.toarray()
        ticks = ticks_needed(clock * self.lengths[-1], max(self.size**2, len(self.pair) // 4))
        poisson = np.exp(log_poisson(clock * self.lengths, ticks + 1))
        power, likelihood = np.eye(self.size), np.full(len(self.pair), TINY)
        for tick in range(ticks):
            likelihood += poisson[self.sort, tick] * power.ravel()[self.pair]
            power = power @ step
        # The sum over all intervals of ∫ P(s)ᵀ·weights·P(t − s)ᵀ ds, by Horner's rule twice over.
        shape = (self.size**2, len(self.lengths))
        weights = sparse.csr_array((self.count / likelihood, (self.pair, self.sort)), shape=shape)
        later, integral = np.zeros_like(step), np.zeros_like(step)
        for tick in range(ticks, 0, -1):
            later = later @ step.T + (weights @ poisson[:, tick]).reshape(step.shape) / clock
            integral = step.T @ integral + later
        totals = Totals(rates * integral[self.origin, self.target], integral.diagonal())
        return totals, float(self.count @ np.log(likelihood))

    def score(self, rates: np.ndarray, part: "Intervals | None" = None) -> np.ndarray:
        """The slope of the log-likelihood in each rate: of all the data, or of a part of them."""
        data = copy(part or self)
        data.origin, data.target = self.origin, self.target
        totals = data.expected(rates)[0]
        return totals.jumps / rates - totals.time[self.origin]

    def drawn(self, rates: np.ndarray, method: str, random: np.random.Generator) -> Totals:
        """The totals of one bridge across each interval."""
        times = self.count.astype(int)
        starts, ends = np.divmod(np.repeat(self.pair, times), self.size)
        lengths = np.repeat(self.lengths[self.sort], times)
        generator = sparse.csr_array(self.generator(rates))
        drawn = paths.bridges(generator, starts, ends, lengths, method, random)
        until = np.where(drawn.jumps, np.roll(drawn.time, -1), lengths[drawn.path])
        pairs = (drawn.state * self.size + np.roll(drawn.state, -1))[drawn.jumps]
        return Totals(
            np.bincount(pairs, minlength=self.size**2)[self.kinds],
            np.bincount(drawn.state, until - drawn.time, self.size),
        )


def way_to_draw(method: str | None, bridges: str | None) -> str | None:
    """How stochastic EM draws its bridges, or None for exact EM."""
    if method is not None and method not in METHODS:
        raise InputError(f'there is no method "{method}".', suggest(str(method), METHODS))
    if method == "em" and bridges:
        raise InputError("exact EM draws no bridges.", "Use the method stochastic-em.")
    if bridges or method == "stochastic-em":
        return paths.bridge_method(bridges or "uniformisation")
    return None


def best_rates(
    data: Intervals, bridges: str | None, seed: int, progress: Progress | None, warnings: list[str]
) -> np.ndarray:
    progress = progress or (lambda *_: None)
    if bridges:
        return stochastic_em(data, bridges, np.random.default_rng(seed), progress)
    rates, settled = exact_em(data, progress)
    if not settled:
        warnings.append(f"The rates were still changing after {MAX_ROUNDS} rounds of EM.")
    return rates


def doubts(states: Iterable[Hashable], jumps: np.ndarray, errors: np.ndarray) -> list[str]:
    """`jumps` is each state's rate of leaving, times the usual interval."""
    found = []
    if quick := [state for state, own in zip(states, jumps, strict=True) if own > BLURRED]:
        found.append(
            f"Stays in {listed(quick)} may be much shorter than the time between "
            "snapshots, so their rates are poorly known. Take snapshots more often."
        )
    if np.isnan(errors).any():
        found.append("The snapshots cannot tell some rates apart, so no errors are given.")
    return found


def exact_em(data: Intervals, progress: Progress) -> tuple[np.ndarray, bool]:
    """The rates, and whether they settled. Each round leaps along two steps of EM (SQUAREM)."""

    def step(logs: np.ndarray) -> tuple[np.ndarray, float]:
        totals, log_likelihood = data.expected(data.bounded(np.exp(logs.clip(max=100))))
        return np.log(data.best_rates(totals)), log_likelihood

    logs, before = np.log(data.best_rates(data.seen)), -np.inf
    for done in range(MAX_ROUNDS):
        progress(done, MAX_ROUNDS)
        once, log_likelihood = step(logs)
        if log_likelihood - before < TOLERANCE:
            return np.exp(once), True
        twice, before = step(once)[0], log_likelihood
        change, bend = once - logs, twice - 2 * once + logs
        # Weighting by the rates keeps those that are dying out from setting the stride.
        stride = np.sqrt(np.exp(twice) @ change**2 / max(np.exp(twice) @ bend**2, TINY))
        stride = np.clip(stride, 1, 2 + done)
        leapt, after_leap = step(logs + 2 * stride * change + stride**2 * bend)
        logs = leapt if after_leap > log_likelihood + TOLERANCE else twice
    return np.exp(logs), False


def stochastic_em(
    data: Intervals, method: str, random: np.random.Generator, progress: Progress
) -> np.ndarray:
    """Each round draws the unseen paths. The estimate is the mean of the later rounds."""
    totals, rounds = data.seen, []
    for done in range(STOCHASTIC_ROUNDS):
        progress(done, STOCHASTIC_ROUNDS)
        drawn = data.drawn(data.best_rates(totals), method, random)
        # Some memory keeps a rare kind of jump from dying out in the first round that lacks it.
        totals = Totals(*(0.2 * old + 0.8 * new for old, new in zip(totals, drawn, strict=True)))
        rounds.append(data.best_rates(totals))
    return np.mean(rounds[STOCHASTIC_ROUNDS // 3 :], axis=0)


def covariance(data: Intervals, rates: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Of the free rates: the inverse of the observed information, or NaN if there is none."""
    base, rows = data.score(rates)[free], []
    for kind in np.flatnonzero(free):
        nudged = rates.copy()
        nudged[kind] *= 1 + 1e-6
        rows.append((base - data.score(nudged)[free]) / (nudged[kind] - rates[kind]))
    information = np.array(rows).reshape(len(base), len(base))
    try:
        factor = linalg.cho_factor((information + information.T) / 2)
    except linalg.LinAlgError:
        return np.full(information.shape, np.nan)
    return linalg.cho_solve(factor, np.eye(len(base)))
