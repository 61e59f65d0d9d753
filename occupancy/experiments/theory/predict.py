"""`predict`: the figures of a scenario from its chain, without simulating."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from occupancy.chain.cautions import warnings_of
from occupancy.chain.chain import Chain
from occupancy.chain.compiler import compile_chain
from occupancy.errors import InputError
from occupancy.experiments.theory.figure import PredictedFigure, difference
from occupancy.files.results import Document, document
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.model.frames import figure_table
from occupancy.model.scenario import Scenario, setting_of
from occupancy.model.shapes import LAWS, Cumulative, health_series, laws_frame, series_frame
from occupancy.theory.movement import fluctuations
from occupancy.theory.movement.time_grid import FULL, Effort
from occupancy.theory.shared.figures import DOORS, GROUPS, METRICS, ROOMS, SCOPES, Law, NotCovered
from occupancy.theory.shared.metrics import BY_SCOPE
from occupancy.theory.solve import Curve, Solution, solve
from occupancy.workers import Progress

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
BINS, LAW_POINTS, ROOMS_CHARTED, HIGHEST_ORDER = 240, 200, 200, 12


Figures = dict[str, PredictedFigure]


@dataclass(frozen=True, eq=False)
class ProtocolPrediction:
    """Theory's figures for one protocol. If it has none, `not_covered` says why."""

    protocol: str
    not_covered: str | None
    _chain: Chain = field(repr=False)
    _solution: Solution | None = field(repr=False)
    _stationary: bool = field(repr=False)

    @cached_property
    def metrics(self) -> Figures:
        return self._figures(METRICS, ("",))[""]

    @cached_property
    def rooms(self) -> dict[str, Figures]:
        return self._figures(ROOMS, self._chain.room_names)

    @cached_property
    def doors(self) -> dict[str, Figures]:
        return self._figures(DOORS, self._chain.door_names)

    @cached_property
    def groups(self) -> dict[str, Figures]:
        return self._figures(GROUPS, tuple(crowd.name for crowd in self._chain.groups))

    @property
    def table(self) -> "pd.DataFrame":
        """The metrics, one to a row."""
        return figure_table(self.metrics)

    @property
    def left_out(self) -> dict[str, str]:
        """The reason for each figure or law that theory cannot give."""
        return dict(self._solution.figures.left_out) if self._solution else {}

    @property
    def occupancy(self) -> "pd.DataFrame":
        """The mean count in each room, in bins of time that start at the index's minutes."""
        import pandas as pd

        curve = self._or_refuse("the occupancy over time", self._curve)
        minutes = pd.Index(curve.edges[:-1], name="minute")
        return pd.DataFrame(curve.rooms, minutes, self._chain.room_names)

    @property
    def series(self) -> "pd.DataFrame":
        """People inside and leaving, by their health, over the agents' own intervals."""
        return series_frame(self._edges, self._health(self._edges))

    @property
    def room_series(self) -> "pd.DataFrame":
        """The mean count in each room, over the same intervals."""
        curve = self._or_refuse("time series", lambda found: self._timed(found).curve(self._edges))
        return series_frame(
            self._edges, dict(zip(self._chain.room_names, curve.rooms.T, strict=True))
        )

    def laws(self, minutes: ArrayLike | None = None) -> "pd.DataFrame":
        """The share whose `stay`, and whose `infection_time`, is at most so many minutes."""
        self._or_refuse("laws", lambda found: found)
        found = {name: self._cumulative(name) for name in LAWS}
        return laws_frame(self._chain.clock, found, minutes)

    @property
    def stay_law(self) -> "pd.Series":
        """The chance of each stay, by minutes."""
        return self._law("stay_law")

    @property
    def infection_time_law(self) -> "pd.Series":
        """In the mean field, the chance of each time from entry to infection, by minutes."""
        return self._law("infection_time_law")

    def covariance(self, minute: float | None = None, lag: float = 0.0) -> "pd.DataFrame":
        """Between each row's room at a minute (default: the last) and each column's `lag` later."""
        import pandas as pd

        time, names = self._time(minute, lag), self._chain.room_names
        values = self._or_refuse(
            "a covariance", lambda found: fluctuations.covariance(found.presence, time, lag)
        )
        return pd.DataFrame(values, names, names)

    def cumulants(self, order: int = 4, minute: float | None = None) -> "pd.DataFrame":
        """Of each room's count at a minute (default: the last), from the mean up to `order`."""
        import pandas as pd

        if order not in range(1, HIGHEST_ORDER + 1):
            raise InputError(f"the order is {order}.", f"Give one from 1 to {HIGHEST_ORDER}.")
        time = self._time(minute, 0.0)
        values = self._or_refuse(
            "cumulants", lambda found: fluctuations.cumulants(found.presence, time, int(order))
        )
        return pd.DataFrame(
            values, pd.RangeIndex(1, order + 1, name="order"), self._chain.room_names
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            **{scope: getattr(self, scope) for scope in SCOPES},
            "occupancy": self._stored_curve(),
            **{key: _stored_law(law) for key, law in self._laws.items()},
            "left_out": self.left_out,
            "not_covered": self.not_covered,
        }

    def _figures(self, scope: str, names: tuple[str, ...]) -> dict[str, Figures]:
        found: dict[str, Figures] = {name: {} for name in names}
        for key in BY_SCOPE[scope]:
            if self._solution and (entry := self._solution.figures.entries.get((scope, key))):
                values, errors = entry.values.ravel().tolist(), entry.error.ravel().tolist()
                for name, value, error in zip(names, values, errors, strict=True):
                    if math.isfinite(value):
                        found[name][key] = PredictedFigure.within(value, error)
        return found

    @property
    def _laws(self) -> dict[str, Law]:
        return self._solution.figures.laws if self._solution else {}

    def _cumulative(self, name: str) -> Cumulative | None:
        if not (law := self._laws.get(f"{name}_law")):
            return None
        low = law.minutes - (law.width + (self._chain.clock.step or 0.0)) / 2
        return Cumulative.of_bins(low, low + law.width, law.chances.clip(0))

    @cached_property
    def _edges(self) -> np.ndarray:
        from occupancy.engines.series import edges_of

        return edges_of(self._chain)

    def _health(self, edges: np.ndarray) -> dict[str, np.ndarray]:
        return self._or_refuse(
            "time series", lambda found: health_series(*self._timed(found).health_between(edges))
        )

    def _timed(self, solution: Solution) -> Solution:
        if self._stationary:
            raise NotCovered("The stationary state does not change with time.")
        return solution

    def _curve(self, solution: Solution) -> Curve:
        clock = self._chain.clock
        width = clock.duration / BINS
        if clock.step:
            width = clock.step * math.ceil(width / clock.step)
        starts = np.arange(0, clock.duration * (1 - 1e-9), width)
        return self._timed(solution).curve(np.append(starts, clock.duration))

    def _stored_curve(self) -> dict[str, Any] | None:
        if self._solution is None or self._solution.counts is None or self._stationary:
            return None
        curve = self._curve(self._solution)
        fullest = np.sort(np.argsort(-curve.rooms.sum(axis=0), kind="stable")[:ROOMS_CHARTED])
        rooms = {self._chain.room_names[room]: curve.rooms[:, room].round(6) for room in fullest}
        return {"edges": curve.edges, "total": curve.total, "rooms": rooms}

    def _law(self, key: str) -> "pd.Series":
        import pandas as pd

        def find(solution: Solution) -> Law:
            if key not in solution.figures.laws:
                raise NotCovered(self.left_out.get(key, "Nobody comes, or nobody is infected."))
            return solution.figures.laws[key]

        law = self._or_refuse(key, find)
        return pd.Series(law.chances, pd.Index(law.minutes, name="minutes"), name="chance")

    def _time(self, minute: float | None, lag: float) -> float:
        clock = self._chain.clock
        if self._stationary and self._solution and lag >= 0:
            return self._solution.presence.chain.clock.warmup
        time = clock.duration * (1 - 1e-6) - lag if minute is None else minute
        if not 0 <= time <= time + lag < clock.duration:
            raise InputError(
                f"minute {time:g} with a lag of {lag:g} is not within the run.",
                f"Keep both from 0, and their sum below {clock.duration:g}.",
            )
        return time

    def _or_refuse(self, what: str, find: Callable[[Solution], T]) -> T:
        try:
            if self._solution is None:
                raise NotCovered(self.not_covered)
            return find(self._solution)
        except NotCovered as reason:
            raise InputError(
                f'theory cannot give {what} under protocol "{self.protocol}". {reason}',
                "Simulate it instead.",
            ) from None


@dataclass(frozen=True, eq=False)
class Prediction:
    """What `predict` gives: each protocol's figures, by name. The first is the baseline."""

    scenario: Scenario
    stationary: bool
    protocols: Mapping[str, ProtocolPrediction]

    def __getitem__(self, protocol: str) -> ProtocolPrediction:
        return self.protocols[setting_of(self.scenario, protocol).name]

    @property
    def differences(self) -> dict[str, Figures]:
        """Each later protocol's metrics less the baseline's. Their bounds add up."""
        baseline, *others = self.protocols.values()
        return {
            other.protocol: {
                key: difference(figure, baseline.metrics[key])
                for key, figure in other.metrics.items()
                if key in baseline.metrics
            }
            for other in others
        }

    @property
    def table(self) -> "pd.DataFrame":
        """One row for each metric, and one column for each protocol."""
        import pandas as pd

        found = self.protocols.items()
        return pd.DataFrame({name: {k: f.mean for k, f in p.metrics.items()} for name, p in found})

    @property
    def warnings(self) -> tuple[str, ...]:
        chains = [protocol._chain for protocol in self.protocols.values()]
        found = (text for chain in chains for text in chain.warnings)
        return tuple(dict.fromkeys((*warnings_of(self.scenario, chains), *found)))

    def to_dict(self) -> Document:
        """The JSON of `occupancy theory`."""
        baseline = next(iter(self.protocols.values()))
        return document(
            "theory",
            scenario=self.scenario.name,
            stationary=self.stationary,
            clock=vars(baseline._chain.clock),
            protocols=self.protocols,
            differences=self.differences,
            warnings=self.warnings,
            input=self.scenario.to_dict(),
        )

    def _repr_html_(self) -> str:
        return self.table.to_html()


def predict(
    scenario: ScenarioSource,
    *,
    stationary: bool = False,
    progress: Progress | None = None,
) -> Prediction:
    """Every protocol's figures for the window of a building that starts empty.

    With `stationary`, for a window as long in the state that the building tends to.
    """
    loaded = load(scenario)
    chains = [compile_chain(setting_of(loaded, name)) for name in loaded.protocols]
    protocols = {}
    for done, chain in enumerate(chains, 1):
        protocols[chain.protocol] = predict_chain(chain, FULL, stationary)
        if progress:
            progress(done, len(chains))
    return Prediction(loaded, stationary, protocols)


def predict_chain(chain: Chain, effort: Effort, stationary: bool = False) -> ProtocolPrediction:
    try:
        solution, reason = solve(chain, effort, stationary), None
    except NotCovered as why:
        solution, reason = None, str(why)
    return ProtocolPrediction(chain.protocol, reason, chain, solution, stationary)


def _stored_law(law: Law) -> dict[str, Any]:
    """In fewer and wider bins, without the far tail."""
    size = int(np.searchsorted(np.cumsum(law.chances), 0.9999 * law.chances.sum())) + 1
    joined = math.ceil(size / LAW_POINTS)
    starts = np.arange(0, size, joined)
    return {
        "minutes": law.minutes[starts] + law.width * (joined - 1) / 2,
        "chances": np.add.reduceat(law.chances[: starts[-1] + joined], starts),
        "width": law.width * joined,
        "exact": law.is_exact,
    }
