"""What chains in steps and jump processes have in common."""

import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from occupancy.errors import InputError, listed, suggest
from occupancy.theory.markov import structure
from occupancy.theory.markov.matrices import ROW_TOLERANCE, States, generator_of

MAX_DENSE = 25_000_000
Start: TypeAlias = Hashable | Mapping[Hashable, float] | pd.Series


class Closed:
    """A process that never leaves its states."""

    def __init__(self, matrix: sparse.csr_array, states: States) -> None:
        self.states = states
        self._generator = generator_of(matrix)
        self._numbers = {state: number for number, state in enumerate(states)}
        self._index = pd.Index(states, tupleize_cols=False)
        self._classes = structure.communicating_classes(self._generator)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {listed(self.states)}>"

    def classes(self) -> pd.DataFrame:
        """The communicating classes: their `states`, and whether each is `recurrent`."""
        states = [tuple(self.states[i] for i in members) for members in self._classes.members]
        return pd.DataFrame({"states": states, "recurrent": self._classes.closed})

    def stationary(self, start: Start | None = None) -> pd.Series:
        """The long-run share of time in each state.

        With several recurrent classes it depends on `start`: a state, or chances by state.
        """
        groups = self._closed_groups()
        if start is None and len(groups) > 1:
            raise InputError(
                "there is no single stationary distribution: "
                f"{listed(self.states[g[0]] for g in groups)} "
                "are in different recurrent classes.",
                "Say where the process begins, with start=.",
            )
        weights = np.ones(1) if start is None else self._law(start) @ self._chances(groups)
        law = np.zeros(len(self.states))
        for weight, members in zip(weights, groups, strict=True):
            law[members] = weight * structure.stationary_law(self._generator[members][:, members])
        return pd.Series(law, self._index)

    def absorption_chances(self, targets: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """From each state, the chance of ending in each recurrent class, named by its first state.

        With `targets`, the chance that each of those states is the first of them to be reached.
        """
        groups = self._closed_groups() if targets is None else list(self._targets(targets)[:, None])
        names = self._index[[members[0] for members in groups]]
        return pd.DataFrame(self._chances(groups), self._index, names)

    def absorption_times(self, targets: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """From each state, the `mean` and `sd` of the time to a recurrent class, or to `targets`.

        Both are infinite where the targets may never be reached.
        """
        reached = self._classes.recurrent
        if targets is not None:
            reached = np.isin(np.arange(len(self.states)), self._targets(targets))
        mean, square = structure.hitting_moments(self._generator, reached)
        sure = np.isfinite(mean)
        sd = np.full(len(mean), np.inf)
        sd[sure] = np.sqrt(self._variance(mean[sure], square[sure]).clip(0))
        return pd.DataFrame({"mean": mean, "sd": sd}, self._index)

    def _variance(self, mean: np.ndarray, square: np.ndarray) -> np.ndarray:
        return square - mean**2

    def _closed_groups(self) -> list[np.ndarray]:
        pairs = zip(self._classes.members, self._classes.closed, strict=True)
        return [members for members, closed in pairs if closed]

    def _chances(self, groups: list[np.ndarray]) -> np.ndarray:
        self._check_dense(len(groups), "Name fewer states in targets=.")
        return structure.hitting_chances(self._generator, groups)

    def _targets(self, targets: Any) -> np.ndarray:
        one = not isinstance(targets, Iterable) or isinstance(targets, str) or self._has(targets)
        numbers = dict.fromkeys(map(self._number, [targets] if one else targets))
        if not numbers:
            raise InputError("there are no targets.", "Name at least one state.")
        return np.array(list(numbers))

    def _has(self, state: Any) -> bool:
        return isinstance(state, Hashable) and state in self._numbers

    def _number(self, state: Any) -> int:
        if not self._has(state):
            fix = suggest(str(state), map(str, self.states))
            raise InputError(f"there is no state {state!r}.", fix)
        return self._numbers[state]

    def _law(self, start: Start) -> np.ndarray:
        law = np.zeros(len(self.states))
        given = start if isinstance(start, Mapping | pd.Series) else None
        for state, chance in [(start, 1.0)] if given is None else given.items():
            law[self._number(state)] = checked_amount(chance, f'the chance of "{state}"')
        if abs(law.sum() - 1) > ROW_TOLERANCE:
            raise InputError(f"the starting chances sum to {law.sum():g}.", "Make them sum to 1.")
        return law / law.sum()

    def _starts(self, start: Start, count: int, random: np.random.Generator) -> np.ndarray:
        if isinstance(start, Mapping | pd.Series):
            return random.choice(len(self.states), count, p=self._law(start))
        return np.full(count, self._number(start))

    def _square(self, matrix: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(matrix, self._index, self._index)

    def _check_dense(self, columns: int, fix: str) -> None:
        if len(self.states) * columns > MAX_DENSE:
            raise InputError(f"the answer would hold more than {MAX_DENSE:,} numbers.", fix)


def checked_amount(value: Any, what: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{what} is {value!r}.", "Give a finite number that is 0 or more.")
    return float(value)


def checked_count(value: Any, what: str, most: float = math.inf) -> int:
    if checked_amount(value, what) % 1 or value > most:
        limit = f" up to {most:,}" if most < math.inf else ""
        raise InputError(f"{what} is {value!r}.", f"Give a whole number{limit}.")
    return int(value)


def seeded(seed: int) -> np.random.Generator:
    return np.random.default_rng(checked_count(seed, "the seed"))
