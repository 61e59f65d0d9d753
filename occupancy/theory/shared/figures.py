"""Where the theory writes its figures, how far each can be trusted, and what it cannot give."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

METRICS, ROOMS, DOORS, GROUPS = SCOPES = ("metrics", "rooms", "doors", "groups")
# In place of an error, for an approximation that claims no accuracy.
UNBOUNDED = math.inf


class NotCovered(Exception):
    """Theory has no answer. The message is the reason, as a sentence."""


@dataclass(frozen=True)
class Entry:
    """One figure for the building, or for each room, door or group; NaN where it does not apply.

    `error` is relative, and 0 for an exact figure.
    """

    values: np.ndarray
    error: np.ndarray


class Law(NamedTuple):
    """The chance of each time, in minutes. Each stands for the `width` around it.

    Times may be off by `blur` minutes, and the share within any time by `error`.
    """

    minutes: np.ndarray
    chances: np.ndarray
    width: float
    blur: float
    error: float

    @property
    def is_exact(self) -> bool:
        return self.error == 0


@dataclass
class Figures:
    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)
    laws: dict[str, Law] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    def put(self, scope: str, key: str, values: ArrayLike, error: ArrayLike = 0.0) -> None:
        array = np.asarray(values, float)
        self.entries[scope, key] = Entry(array, np.broadcast_to(error, array.shape).astype(float))

    def get(self, scope: str, key: str) -> np.ndarray:
        return self.entries[scope, key].values

    def leave_out(self, keys: Iterable[str], reason: str) -> None:
        for key in keys:
            self.left_out.setdefault(key, reason)

    def drop(self, keys: Iterable[str], reason: str) -> None:
        """Leave out those of these figures and laws that were given, in every scope."""
        given = self.names
        for key in filter(given.__contains__, keys):
            self.left_out[key] = reason
            self.laws.pop(key, None)
            for scope in SCOPES:
                self.entries.pop((scope, key), None)

    def scale(self, keys: Iterable[str], factor: float) -> None:
        for name, entry in self._having(keys):
            self.entries[name] = replace(entry, values=entry.values * factor)

    def widen(self, keys: Iterable[str], error: float) -> None:
        keys = set(keys)
        for name, entry in self._having(keys):
            self.entries[name] = replace(entry, error=entry.error + error)
        for key in keys & self.laws.keys() if error else ():
            self.laws[key] = self.laws[key]._replace(error=self.laws[key].error + error)

    @property
    def names(self) -> set[str]:
        return {key for _, key in self.entries} | self.laws.keys()

    def _having(self, keys: Iterable[str]) -> list[tuple[tuple[str, str], Entry]]:
        wanted = set(keys)
        return [(name, entry) for name, entry in self.entries.items() if name[1] in wanted]


def ratio(above: ArrayLike, below: ArrayLike, otherwise: float = 0.0) -> np.ndarray:
    """`otherwise` where there is nothing to divide by."""
    top, bottom = np.broadcast_arrays(np.asarray(above, float), np.asarray(below, float))
    return np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 1e-200)
