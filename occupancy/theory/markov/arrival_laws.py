"""The law of one step's arrivals in an open chain."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from occupancy.errors import InputError, suggest
from occupancy.theory.markov.matrices import ROW_TOLERANCE, States

MOST_OUTCOMES, TAIL, NEGLIGIBLE = 1_000_000, 1e-15, 1e-12
FORMS = "Give a Poisson mean, the chances of 0, 1, 2, … people, or a scipy.stats distribution."


class Poisson(NamedTuple):
    """Independent Poisson arrivals into some states."""

    states: np.ndarray
    means: np.ndarray

    def mean(self) -> np.ndarray:
        return self.means

    def draw(self, random: np.random.Generator, runs: int) -> np.ndarray:
        return random.poisson(self.means, (runs, self.means.size))

    def log_generating(self, excess: np.ndarray) -> float:
        return float(self.means @ excess)


class Slots(NamedTuple):
    """Each of so many `trials` brings one person to one of the states, or nobody."""

    states: np.ndarray
    chances: np.ndarray
    trials: int

    def mean(self) -> np.ndarray:
        return self.trials * self.chances

    def draw(self, random: np.random.Generator, runs: int) -> np.ndarray:
        return random.multinomial(self.trials, [*self.chances, 0.0], runs)[:, :-1]

    def beyond_poisson(self) -> np.ndarray:
        return -self.trials * np.outer(self.chances, self.chances)

    def factorial_cumulants(self, chances: np.ndarray, order: int) -> np.ndarray:
        there = self.chances @ chances
        terms = [-math.factorial(k) * (-there) ** (k + 1) for k in range(order)]
        return self.trials * np.array(terms)

    def log_generating(self, excess: np.ndarray) -> float:
        return float(special.xlog1py(self.trials, max(self.chances @ excess, -1.0)))


class Outcomes(NamedTuple):
    """Each row of `counts` is one possible vector of arrivals."""

    states: np.ndarray
    counts: np.ndarray
    chances: np.ndarray
    is_cut: bool = False  # the law goes on beyond the last row, with next to no chance

    def mean(self) -> np.ndarray:
        return self.chances @ self.counts

    def draw(self, random: np.random.Generator, runs: int) -> np.ndarray:
        return self.counts[random.choice(self.chances.size, runs, p=self.chances)]

    def beyond_poisson(self) -> np.ndarray:
        """The covariance, less that of Poisson counts with the same means."""
        apart = self.counts - self.mean()
        return apart.T @ (self.chances[:, None] * apart) - np.diag(self.mean())

    def factorial_cumulants(self, chances: np.ndarray, order: int) -> np.ndarray:
        """[order, room] of how many are in a room, from each one's `chances` [state, room]."""
        # As a series in u, an outcome's generating function is the exponential of
        # the sum of count × log(1 + chance × u).
        logs = [-(self.counts @ (-chances) ** k) / k for k in range(1, order + 1)]
        moments = [self.chances @ term for term in _exponential(logs)]
        factorials = np.cumprod(np.arange(1.0, order + 1))[:, None]
        return factorials * _logarithm(moments)

    def log_generating(self, excess: np.ndarray) -> float:
        """log E[Π (1 + excess)^count], with an `excess` for each of its states."""
        logs = special.xlog1py(self.counts, excess.clip(-1)).sum(axis=1) + np.log(self.chances)
        total = float(np.logaddexp.reduce(logs))
        if self.is_cut and logs[-1] > total + math.log(NEGLIGIBLE):
            raise InputError(
                "the generating function rests on the far tail of the arrivals, "
                "and may be infinite.",
                "Use smaller exponents.",
            )
        return total


Stream = Poisson | Slots | Outcomes


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """One step's arrivals, as independent streams. Any chain with these states takes them."""

    _states: States
    _streams: tuple[Stream, ...]

    @property
    def mean(self) -> pd.Series:
        index = pd.Index(self._states, tupleize_cols=False)
        return pd.Series(mean_of(self._streams, len(index)), index)

    @property
    def variance(self) -> pd.Series:
        found = np.zeros(len(self._states))
        for stream in self._streams:
            if not isinstance(stream, Poisson):
                found[stream.states] += stream.beyond_poisson().diagonal()
        return (self.mean + found).clip(lower=0)

    def __repr__(self) -> str:
        return repr(pd.DataFrame({"mean": self.mean, "variance": self.variance}))


def mean_of(streams: tuple[Stream, ...], size: int) -> np.ndarray:
    means = np.zeros(size)
    for stream in streams:
        means[stream.states] += stream.mean()
    return means


def read_arrivals(given: Any, states: States) -> tuple[Stream, ...]:
    """From a law for each state, in a mapping or in order; joint outcomes; or another chain's."""
    index = {state: number for number, state in enumerate(states)}

    def number_of(state: Hashable) -> int:
        if state not in index:
            raise InputError(
                f'people arrive in "{state}", which is not a state.',
                suggest(str(state), map(str, states)),
            )
        return index[state]

    if isinstance(given, Arrivals):
        return tuple(
            own._replace(states=np.array([number_of(given._states[n]) for n in own.states], int))
            for own in given._streams
        )
    if isinstance(given, pd.DataFrame):
        return (_joint(given, np.array([number_of(state) for state in given.columns])),)
    if not isinstance(given, Mapping | pd.Series):
        if not hasattr(given, "__len__") or len(given) != len(states):
            raise InputError(
                f"the arrivals are not one distribution for each of the {len(states)} states.",
                "Give a mapping from the states where people enter to their distributions.",
            )
        given = dict(zip(states, given, strict=True))
    means, streams = np.zeros(len(states)), []
    for state, law in given.items():
        if isinstance(law, Real) and 0 <= float(law) < math.inf:
            means[number_of(state)] = law
        else:
            streams.append(_single(state, number_of(state), law))
    return (Poisson(np.flatnonzero(means), means[means > 0]), *streams)


def _single(state: Hashable, number: int, law: Any) -> Outcomes:
    refusal = InputError(f'the arrivals in "{state}" are not a distribution of head counts.', FORMS)
    try:
        chances = _of_distribution(law) if hasattr(law, "pmf") else np.array(law, float)
    except (TypeError, ValueError) as error:
        raise refusal from error
    if chances.ndim != 1 or not (chances >= 0).all() or abs(chances.sum() - 1) > ROW_TOLERANCE:
        raise refusal
    counts = np.flatnonzero(chances)
    is_cut = hasattr(law, "support") and law.support()[1] > counts[-1]
    return Outcomes(np.array([number]), counts[:, None], chances[counts] / chances.sum(), is_cut)


def _of_distribution(law: Any) -> np.ndarray:
    last = 64
    while law.sf(last) > TAIL and last < MOST_OUTCOMES:
        last *= 2
    return np.asarray(law.pmf(np.arange(last + 1)))


def _joint(frame: pd.DataFrame, states: np.ndarray) -> Outcomes:
    counts = frame.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    wrong = ~(np.isfinite(counts) & (counts >= 0) & (counts == counts.round())).all(axis=0)
    if wrong.any() or not counts.size or frame.columns.has_duplicates:
        where = f' in "{frame.columns[wrong.argmax()]}"' if wrong.any() else ""
        raise InputError(
            f"the table of arrivals does not hold head counts{where}.",
            "Give one column for each entry state, and one row for each equally likely step.",
        )
    rows, times = np.unique(counts.astype(np.int64), axis=0, return_counts=True)
    return Outcomes(states, rows, times / times.sum())


def _exponential(logs: list[np.ndarray]) -> list[np.ndarray]:
    """The terms of exp(series) from the first power on, for a series with no constant."""
    terms = [np.ones_like(logs[0])]
    for n in range(1, len(logs) + 1):
        terms.append(np.sum([k * logs[k - 1] * terms[n - k] for k in range(1, n + 1)], axis=0) / n)
    return terms[1:]


def _logarithm(terms: list[np.ndarray]) -> np.ndarray:
    """The inverse of `_exponential`."""
    logs: list[np.ndarray] = []
    for n in range(1, len(terms) + 1):
        earlier = sum(k * logs[k - 1] * terms[n - k - 1] for k in range(1, n))
        logs.append(np.asarray(terms[n - 1] - earlier / n))
    return np.array(logs)
