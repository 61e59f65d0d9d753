"""The open chain of one group, as frames, a sparse matrix, a graph and JSON."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from occupancy.errors import InputError
from occupancy.files.results import Document, document
from occupancy.model.graphs import chain_graph
from occupancy.model.layout import OUTSIDE
from occupancy.model.scenario import Scenario, setting_of
from occupancy.model.units import HOUR
from occupancy.theory.markov.arrival_laws import Arrivals, Stream, mean_of
from occupancy.theory.markov.matrices import factors_of
from occupancy.theory.markov.open_chain import OpenChain, check_dense

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False)
class GroupChain:
    """What `chain_of` gives. Chances are per step or, in continuous time, for the end of a stay."""

    scenario: Scenario
    protocol: str
    group: str
    at: str
    step_minutes: float | None
    states: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    _rooms: tuple[str, ...] = field(repr=False)
    _entry: np.ndarray = field(repr=False)
    _moves: sparse.csr_array = field(repr=False)  # the last column is outside
    _minutes: np.ndarray = field(repr=False)
    _streams: tuple[Stream, ...] | None = field(repr=False)  # of a step, or else of a minute

    @property
    def entry(self) -> pd.Series:
        """The chance of each first state."""
        return pd.Series(self._entry, self._index, name="entry", copy=True)

    @property
    def moves(self) -> pd.DataFrame:
        """The chance of going from each row to each column, of which the last is `outside`."""
        check_dense(len(self.states))
        return pd.DataFrame(self._moves.toarray(), self._index, [*self.states, OUTSIDE])

    @property
    def matrix(self) -> sparse.csr_array:
        """The chances between the `states`. What a row lacks of 1 is the chance of leaving."""
        return self._moves[:, :-1]

    @property
    def mean_minutes(self) -> pd.Series | None:
        """In continuous time, the mean stay in each state; NaN if it ends by the clock."""
        if self.step_minutes:
            return None
        return pd.Series(self._minutes, self._index, name="mean_minutes", copy=True)

    @property
    def arrivals_per_hour(self) -> float | None:
        """The parties admitted; None if they come at set times."""
        if self._streams is None:
            return None
        return (
            float(mean_of(self._streams, len(self.states)).sum()) * HOUR / (self.step_minutes or 1)
        )

    @property
    def table(self) -> pd.DataFrame:
        """By state. `visits` counts an arrival's stays there, or on the step clock their steps."""
        columns: dict[str, Any] = {"room": self._rooms, "entry": self._entry}
        columns["leave"] = self._moves[:, [-1]].toarray().ravel()
        if not self.step_minutes:
            columns["mean_minutes"] = self._minutes
        rate = np.nan if self.arrivals_per_hour is None else self.arrivals_per_hour / HOUR
        counts = rate * self._visits * (self.step_minutes or self._minutes)
        return pd.DataFrame(columns | {"visits": self._visits, "mean_count": counts}, self._index)

    def to_graph(self) -> "networkx.DiGraph":
        """The states and `outside`, with each chance as the `weight` of an edge."""
        return chain_graph(self._content(), OUTSIDE)

    def open_chain(self, arrivals: Any = None) -> OpenChain:
        """On the step clock, the `OpenChain` with the group's own arrivals, or with these."""
        if not self.step_minutes:
            raise InputError(
                "an OpenChain moves in steps, but this scenario's time is continuous.",
                'Give the scenario a "step", or use `moves` and `mean_minutes`.',
            )
        if arrivals is None:
            if self._streams is None:
                raise InputError(
                    f'"{self.group}" come at set times, or in parties that screening splits, '
                    "so their arrivals are not alike in every step.",
                    "Give arrivals of your own, such as open_chain(0.5 * chain.entry).",
                )
            arrivals = Arrivals(self.states, self._streams)
        return OpenChain(self.matrix, arrivals, self.states)

    def to_dict(self) -> Document:
        """The JSON of `occupancy chain`."""
        return document(
            "chain",
            **self._content(),
            groups=list(setting_of(self.scenario, self.protocol).groups),
            at=self.at,
            arrivals_per_hour=self.arrivals_per_hour,
            visits=dict(zip(self.states, self._visits.tolist(), strict=True)),
            warnings=self.warnings,
            input=self.scenario.to_dict(),
        )

    def _content(self) -> dict[str, Any]:
        places, moves = (*self.states, OUTSIDE), self._moves.tocoo()
        rows: dict[str, dict[str, float]] = {state: {} for state in self.states}
        for start, end, chance in zip(moves.row, moves.col, moves.data.tolist(), strict=True):
            rows[places[start]][places[end]] = chance
        content = {
            "scenario": self.scenario.name,
            "protocol": self.protocol,
            "group": self.group,
            "step_minutes": self.step_minutes,
            "rooms": dict(zip(self.states, self._rooms, strict=True)),
            "entry": self.entry.to_dict(),
            "moves": rows,
        }
        if (minutes := self.mean_minutes) is not None:
            content["mean_minutes"] = minutes.astype(object).where(minutes.notna(), None).to_dict()
        return content

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.states, name="state")

    @cached_property
    def _visits(self) -> np.ndarray:
        return np.asarray(factors_of(self.matrix).solve(self._entry, "T"))

    def _repr_html_(self) -> str:
        return self.table.to_html(max_rows=40, na_rep="–")
