"""An open Markov chain straight from a matrix: people arrive, move in steps, and leave."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stirling2

from occupancy.errors import InputError, listed, suggest
from occupancy.theory.markov import matrices
from occupancy.theory.markov.arrival_laws import (
    Arrivals,
    Outcomes,
    Poisson,
    Slots,
    Stream,
    mean_of,
    read_arrivals,
)
from occupancy.theory.markov.closed import checked_count, seeded
from occupancy.theory.markov.matrices import factors_of
from occupancy.theory.markov.structure import steps_from

MOST_STEPS, MOST_DENSE_STATES, MOST_COUNTS, HIGHEST_ORDER = 1_000_000, 5000, 50_000_000, 12
# Ages are followed until this share of the people is left.
FORGOTTEN = 1e-12
HIGHEST_EXPONENT = 500
HEALTH = ("healthy", "contagious", "exposed")


class OpenChain:
    """In each step everybody moves or leaves, then the arrivals enter, and the counts are taken.

    `chances[i, j]` is that of going from i to j; what a row lacks of 1 is the chance of leaving.
    Methods give the stationary state or, with `steps`, the state after so many from empty.
    """

    def __init__(
        self, chances: Any, arrivals: Any, states: Sequence[Hashable] | None = None
    ) -> None:
        matrix, self.states = matrices.read_matrix(chances, states)
        self._matrix, self._leaving = checked_open(matrix, self.states)
        self._forward = sparse.csr_array(self._matrix.T)
        self._index = pd.Index(self.states, tupleize_cols=False)
        self._streams = read_arrivals(arrivals, self.states)
        self._entering = mean_of(self._streams, len(self.states))

    def __repr__(self) -> str:
        return f"<OpenChain on {listed(self.states)}>"

    @property
    def matrix(self) -> sparse.csr_array:
        """The chances per step, in the order of `states`."""
        return self._matrix.copy()

    @property
    def chances(self) -> pd.DataFrame:
        """The same as a labelled frame."""
        check_dense(len(self.states))
        return pd.DataFrame(self._matrix.toarray(), self._index, self._index)

    @property
    def arrivals(self) -> Arrivals:
        """Those of one step, with their `mean` and `variance` by state."""
        return Arrivals(self.states, self._streams)

    def mean(self, steps: int | None = None) -> pd.Series:
        """The mean count in each state."""
        return pd.Series(self._mean(steps), self._index)

    def outflow(self, steps: int | None = None) -> pd.Series:
        """The mean number who leave from each state in the next step."""
        return self.mean(steps) * self._leaving

    def covariance(self, steps: int | None = None, lag: int = 0) -> pd.DataFrame:
        """Between each row's count, and each column's count `lag` steps later."""
        if len(self.states) > MOST_DENSE_STATES:
            raise InputError(
                f"a full covariance is limited to {MOST_DENSE_STATES:,} states.",
                "Use cumulants(2) for the variances.",
            )
        found = np.diag(self._mean(steps))
        for stream in self._uneven:
            excess = stream.beyond_poisson()
            for chances in self._by_age(stream, steps):
                found += chances.T @ (excess @ chances)
        for _ in range(checked_count(lag, "the lag", MOST_STEPS)):
            found = found @ self._matrix
        return pd.DataFrame(found, self._index, self._index)

    def cumulants(self, order: int = 4, steps: int | None = None) -> pd.DataFrame:
        """Of each state's count, from the mean up to `order`."""
        order = max(checked_count(order, "the order", HIGHEST_ORDER), 1)
        factorial = np.zeros((order, len(self.states)))
        for stream in self._uneven:
            for chances in self._by_age(stream, steps):
                factorial += stream.factorial_cumulants(chances, order)
        factorial[0] = self._mean(steps)
        orders = np.arange(1, order + 1)
        found = stirling2(orders[:, None], orders) @ factorial
        return pd.DataFrame(found, pd.Index(orders, name="order"), self._index)

    def mgf(self, exponents: Any, steps: int | None = None, log: bool = False) -> float:
        """The moment generating function E[exp(Σ exponent × count)], or with `log` its logarithm.

        `exponents` are one number for all states, one for each in order, or a mapping by state.
        """
        # Someone who is in each state now adds a factor of 1 + excess, so many steps later.
        excess = np.expm1(self._exponents(exponents))
        total = math.fsum(
            stream.log_generating(later[stream.states])
            for later in self._ages(excess, steps, self._matrix)
            for stream in self._streams
        )
        with np.errstate(over="ignore"):
            return total if log else float(np.exp(total))

    def stay_law(self) -> pd.Series:
        """The chance of staying each number of steps."""
        return _as_law([inside @ self._leaving for inside in self._ages(self._entering, None)])

    def mean_field(self, contagious: Any, mixing: float) -> pd.DataFrame:
        """Stationary counts and outflows by state, with the chain's own arrivals as the healthy.

        `contagious` gives further arrivals. A healthy person is exposed in each step with the
        chance `mixing` times the contagious share of their state.
        """
        sick, risk = self._contagion(contagious, mixing)
        spared = sparse.diags_array(1 - risk) @ self._forward
        healthy = factors_of(spared).solve(self._entering * (1 - risk))
        infections = (self._entering + self._forward @ healthy) * risk
        counts = dict(zip(HEALTH, (healthy, sick, self._solver.solve(infections)), strict=True))
        outflows = {f"{state}_outflow": values * self._leaving for state, values in counts.items()}
        return pd.DataFrame(counts | outflows | {"infections": infections}, self._index)

    def infection_time_law(self, contagious: Any, mixing: float) -> pd.Series:
        """In the mean field, the chance of each number of steps from arrival to infection."""
        _, risk = self._contagion(contagious, mixing)
        spared = self._forward @ sparse.diags_array(1 - risk)
        return _as_law([healthy @ risk for healthy in self._ages(self._entering, None, spared)])

    def simulate(
        self,
        steps: int,
        runs: int = 1,
        seed: int = 1,
        *,
        contagious: Any = None,
        mixing: float | None = None,
    ) -> pd.DataFrame:
        """The count in each state, by `run` and `step`, from empty.

        With `contagious` and `mixing`, each column of `mean_field` heads a column for each state.
        """
        steps = checked_count(steps, "the number of steps", MOST_STEPS)
        runs, size = checked_count(runs, "the number of runs", MOST_COUNTS), len(self.states)
        streams, columns = [self._streams], self._index
        if (contagious is None) != (mixing is None):
            raise InputError("contagion needs both `contagious` and `mixing`.", "Give both.")
        if mixing is not None:
            _check_mixing(mixing)
            streams += [read_arrivals(contagious, self.states), ()]
            heads = [*HEALTH, *(f"{health}_outflow" for health in HEALTH), "infections"]
            columns = pd.MultiIndex.from_product([heads, self._index])
        checked_count(steps * runs * len(columns), "steps × runs × columns", MOST_COUNTS)
        random, counts = seeded(seed), np.zeros((len(streams), runs, size), np.int64)
        rows = np.empty((runs, steps, len(columns)), np.int64)
        for step in range(steps):
            left = [self._step(*each, random) for each in zip(counts, streams, strict=True)]
            if mixing is None:
                rows[:, step] = counts[0]
                continue
            healthy, sick, exposed = counts
            infections = random.binomial(healthy, mixing * sick / counts.sum(axis=0).clip(1))
            healthy -= infections
            exposed += infections
            rows[:, step] = np.hstack([*counts, *left, infections])
        index = pd.MultiIndex.from_product(
            [range(runs), range(1, steps + 1)], names=["run", "step"]
        )
        return pd.DataFrame(rows.reshape(-1, len(columns)), index, columns)

    def _step(
        self, counts: np.ndarray, streams: tuple[Stream, ...], random: np.random.Generator
    ) -> np.ndarray:
        """Move `counts` [run, state] on, and add the arrivals. Returns those who left."""
        left = counts.copy()
        counts[:] = 0
        for starts, ends, chances in self._choices:
            moving = random.binomial(left[:, starts], chances)
            left[:, starts] -= moving
            np.add.at(counts.T, ends, moving.T)
        for stream in streams:
            counts[:, stream.states] += stream.draw(random, len(counts))
        return left

    def _exponents(self, given: Any) -> np.ndarray:
        if isinstance(given, Mapping | pd.Series):
            by_state = dict(given.items())
            for state in by_state.keys() - set(self.states):
                fix = suggest(str(state), map(str, self.states))
                raise InputError(f"there is no state {state!r}.", fix)
            given = [by_state.get(state, 0.0) for state in self.states]
        refusal = InputError(
            f"the exponents are not numbers up to {HIGHEST_EXPONENT}, one for each state.",
            "Give one number for all states, a list in their order, or a mapping by state.",
        )
        try:
            exponents = np.broadcast_to(np.asarray(given, float), len(self.states))
        except (TypeError, ValueError) as error:
            raise refusal from error
        if not (exponents <= HIGHEST_EXPONENT).all():
            raise refusal
        return exponents

    @cached_property
    def _solver(self) -> Any:
        return factors_of(self._forward)

    @property
    def _uneven(self) -> list[Slots | Outcomes]:
        """Poisson arrivals leave Poisson counts, so only the others need following."""
        return [stream for stream in self._streams if not isinstance(stream, Poisson)]

    @cached_property
    def _choices(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Every state's first move, then its second, …, each with its chance if none before."""
        matrix, found = self._matrix, []
        sizes, left = np.diff(matrix.indptr), np.ones(len(self.states))
        for rank in range(sizes.max()):
            starts = np.flatnonzero(sizes > rank)
            entries = matrix.indptr[starts] + rank
            chances = matrix.data[entries]
            found.append(
                (starts, matrix.indices[entries], chances / np.maximum(left[starts], chances))
            )
            left[starts] -= chances
        return found

    def _mean(self, steps: int | None, entering: np.ndarray | None = None) -> np.ndarray:
        entering = self._entering if entering is None else entering
        if steps is None:
            return np.asarray(self._solver.solve(entering))
        return sum(self._ages(entering, steps), np.zeros(len(self.states)))

    def _by_age(self, stream: Stream, steps: int | None) -> Iterator[np.ndarray]:
        start = np.zeros((len(self.states), stream.states.size))
        start[stream.states, np.arange(stream.states.size)] = 1
        return (chances.T for chances in self._ages(start, steps))

    def _ages(
        self, start: np.ndarray, steps: int | None, forward: Any = None
    ) -> Iterator[np.ndarray]:
        """Where those who entered as `start` are after 0, 1, 2, … further steps."""
        forward, inside = self._forward if forward is None else forward, start
        last = MOST_STEPS if steps is None else checked_count(steps, "the steps", MOST_STEPS)
        # Exponents can be huge, and are followed until they are small in themselves.
        forgotten = FORGOTTEN * min(abs(start).sum(), len(start))
        for _ in range(last):
            if abs(inside).sum() <= forgotten:
                return
            yield inside
            inside = forward @ inside
        if steps is None:
            raise InputError(
                f"some people stay for more than {MOST_STEPS:,} steps.", "Use a longer step."
            )

    def _contagion(self, contagious: Any, mixing: float) -> tuple[np.ndarray, np.ndarray]:
        _check_mixing(mixing)
        sick = self._mean(None, mean_of(read_arrivals(contagious, self.states), len(self.states)))
        return sick, mixing * sick / np.maximum(sick + self._mean(None), 1e-300)


def check_dense(states: int) -> None:
    if states > MOST_DENSE_STATES:
        raise InputError(
            f"the chain has {states:,} states, and a full frame is limited to "
            f"{MOST_DENSE_STATES:,}.",
            "Use its sparse `matrix`, whose rows and columns are in the order of `states`.",
        )


def _check_mixing(mixing: Any) -> None:
    if not isinstance(mixing, int | float) or not 0 <= mixing <= 1:
        raise InputError(f"mixing is {mixing!r}.", "Give a chance from 0 to 1.")


def checked_open(
    matrix: sparse.csr_array, states: matrices.States
) -> tuple[sparse.csr_array, np.ndarray]:
    """The matrix with its rows' rounding taken out, and the chances of leaving."""
    matrices.check_not_negative(matrix, states)
    sums = matrix.sum(axis=1)
    if (above := np.flatnonzero(sums > 1 + matrices.ROW_TOLERANCE)).size:
        raise InputError(
            f'the chances from state "{states[above[0]]}" sum to {sums[above[0]]:.7g}, above 1.',
            "Lower them: what a row lacks of 1 is the chance of leaving.",
        )
    leaving = np.where(sums < 1 - FORGOTTEN, 1 - sums, 0.0)
    exits = np.flatnonzero(leaving)
    trapped = np.isinf(steps_from(matrix.T, exits)) if exits.size else sums > 0
    if trapped.any():
        raise InputError(
            f'nobody in state "{states[trapped.argmax()]}" can ever leave.',
            "Let its row, or that of a state it leads to, sum to less than 1.",
        )
    return sparse.csr_array(sparse.diags_array(1 / np.maximum(sums, 1)) @ matrix), leaving


def _as_law(weights: list[float]) -> pd.Series:
    chances = np.array(weights) / (sum(weights) or 1.0)
    return pd.Series(chances, pd.RangeIndex(1, chances.size + 1, name="steps"), name="chance")
