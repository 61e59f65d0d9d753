"""A closed Markov chain, which moves in steps."""

from collections.abc import Hashable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from occupancy.theory.markov import matrices, structure
from occupancy.theory.markov.closed import Closed, Start, checked_count, seeded
from occupancy.theory.markov.kernels import sampling
from occupancy.theory.markov.paths import MAX_JUMPS, as_moves

# Beyond this many steps, squaring a dense matrix beats stepping a vector.
MOST_SPARSE_STEPS = 100_000


class MarkovChain(Closed):
    """From chances per step: a matrix, a frame, a mapping of mappings or a weighted graph."""

    def __init__(self, chances: Any, states: Sequence[Hashable] | None = None) -> None:
        matrix, names = matrices.read_matrix(chances, states)
        self._matrix = matrices.checked_chances(matrix, names)
        super().__init__(self._matrix, names)

    @classmethod
    def from_weights(cls, weights: Any, states: Sequence[Hashable] | None = None) -> Self:
        """The random walk that takes each edge in proportion to its weight, by default 1."""
        matrix, names = matrices.read_matrix(weights, states)
        matrices.check_not_negative(matrix, names)
        return cls(matrices.scaled_rows(matrix), names)

    def classes(self) -> pd.DataFrame:
        """The communicating classes: `states`, `recurrent`, and `period` (0 with no return)."""
        return super().classes().assign(period=structure.periods(self._matrix, self._classes))

    def transitions(self, steps: int = 1) -> pd.DataFrame:
        """The chance of being in each column's state, so many steps after each row's."""
        steps = checked_count(steps, "the number of steps")
        self._check_dense(len(self.states), "Ask for one row, with law(start, steps).")
        power, square = np.eye(len(self.states)), self._matrix.toarray()
        while steps:
            if steps % 2:
                power = power @ square
            if steps := steps // 2:
                square = square @ square
                # Rounding in the row sums would double with each squaring.
                square /= square.sum(axis=1, keepdims=True)
        return self._square(power)

    def law(self, start: Start, steps: int) -> pd.Series:
        """The chance of each state after so many steps from a state, or from chances by state."""
        law, steps = self._law(start), checked_count(steps, "the number of steps")
        if steps > MOST_SPARSE_STEPS:
            self._check_dense(len(self.states), "Ask for fewer steps, or use stationary().")
            return pd.Series(law @ self.transitions(steps).to_numpy(), self._index)
        forward = self._matrix.T
        for _ in range(steps):
            law = forward @ law
        return pd.Series(law, self._index)

    def path(self, start: Start, steps: int, seed: int = 1) -> pd.DataFrame:
        """One run: the `state` at each `step` from 0. It starts in a state, or by chances."""
        random = seeded(seed)
        [first] = self._starts(start, 1, random)
        uniforms = random.random(checked_count(steps, "the number of steps", MAX_JUMPS))
        states = sampling.steps(as_moves(self._matrix), int(first), uniforms)
        return pd.DataFrame({"step": np.arange(len(states)), "state": self._index[states]})

    def _variance(self, mean: np.ndarray, square: np.ndarray) -> np.ndarray:
        # The generator P − I gives each step an exponential length, which adds 1 to the variance.
        return super()._variance(mean, square) - mean
