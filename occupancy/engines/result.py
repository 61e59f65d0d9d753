"""The result of simulating one protocol."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from occupancy.chain.chain import NONE
from occupancy.engines.cautions import cautions
from occupancy.engines.covariance import covariance
from occupancy.engines.estimates import Estimate, figures_by_name, figures_of
from occupancy.engines.measures import Measures
from occupancy.engines.runs import Job, Runs
from occupancy.engines.series import Histogram, Series
from occupancy.engines.state.records import HEALTH, INFECTION_TIMES, STAYS
from occupancy.engines.state.time import NEVER, TICKS_PER_MINUTE
from occupancy.errors import InputError
from occupancy.json_values import plain
from occupancy.model.figure import Figure
from occupancy.model.frames import figure_table
from occupancy.model.layout import OUTSIDE
from occupancy.model.shapes import LAWS, Cumulative, laws_frame, series_frame

if TYPE_CHECKING:
    import pandas


class Result:
    """Figures by key in `metrics`, and by name and key in `rooms`, `doors` and `groups`."""

    def __init__(self, job: Job, runs: Runs) -> None:
        self._chain, self._runs, self._measures = job.chain, runs, Measures(job.chain, runs)
        self.protocol, self.engine, self.seed = job.chain.protocol, job.engine, job.seed
        self.replications: int = runs.totals.size

    @cached_property
    def metrics(self) -> dict[str, Figure]:
        return figures_of(self._estimates)

    @cached_property
    def rooms(self) -> dict[str, dict[str, Figure]]:
        return figures_by_name(self._chain.room_names, self._measures.rooms())

    @cached_property
    def doors(self) -> dict[str, dict[str, Figure]]:
        return figures_by_name(self._chain.door_names, self._measures.doors())

    @cached_property
    def groups(self) -> dict[str, dict[str, Figure]]:
        names = tuple(crowd.name for crowd in self._chain.groups)
        return figures_by_name(names, self._measures.groups())

    @property
    def warnings(self) -> tuple[str, ...]:
        return (
            *self._chain.warnings,
            *cautions(self._chain, self._runs, self._series, self.metrics),
        )

    @property
    def table(self) -> "pandas.DataFrame":
        """The metrics, one to a row."""
        return figure_table(self.metrics)

    @property
    def occupancy(self) -> "pandas.DataFrame":
        """Mean people in each room, over the interval that starts at each minute."""
        return series_frame(self._series.edges, self._series.rooms)

    room_series = occupancy

    @property
    def series(self) -> "pandas.DataFrame":
        """People inside and leaving, by their health, over the same intervals."""
        return series_frame(self._series.edges, self._series.health)

    def laws(self, minutes: ArrayLike | None = None) -> "pandas.DataFrame":
        """The share whose `stay`, and whose `infection_time`, is at most so many minutes."""
        found = {name: self._cumulative(name) for name in LAWS}
        return laws_frame(self._chain.clock, found, minutes)

    def covariance(
        self, minute: float | None = None, lag: float = 0.0, *, pooled: bool = False
    ) -> "pandas.DataFrame":
        """Between each row's room at a minute (default: the last) and each column's `lag` later.

        If `pooled`, the mean of those at all the minutes of the window.
        """
        import pandas

        values = covariance(self._chain, self._runs, minute, lag, pooled)
        return pandas.DataFrame(values, self._chain.room_names, self._chain.room_names)

    @property
    def stay_law(self) -> "pandas.DataFrame":
        """The `share` of visitors whose stay, in minutes, is above `low` and at most `high`."""
        return _frame(self._histogram(STAYS))

    @property
    def infection_time_law(self) -> "pandas.DataFrame":
        """The same for the time from arrival to infection, among those infected."""
        return _frame(self._histogram(INFECTION_TIMES))

    @cached_property
    def trace(self) -> "pandas.DataFrame":
        """Every entry, move and exit. Those who start in a room enter by no door."""
        import pandas

        chain, traces = self._chain, [rows[rows["lane"] >= NONE] for rows in self._traces]
        moves = np.concatenate(traces)
        lanes, places = chain.lanes[moves["lane"]], [*chain.room_names, OUTSIDE]
        appears, starts = moves["lane"] == NONE, np.array([group.start for group in chain.groups])
        lanes["start"][appears], lanes["end"][appears] = (
            chain.outside,
            starts[moves["group"][appears]],
        )
        named = pandas.Categorical.from_codes
        infected_at = np.where(moves["infected_at"] == NEVER, np.nan, moves["infected_at"])
        return pandas.DataFrame(
            {
                "replication": np.repeat(np.arange(len(traces)), [part.size for part in traces]),
                "minute": moves["time"] / TICKS_PER_MINUTE,
                "person": moves["serial"],
                "group": named(moves["group"], [crowd.name for crowd in chain.groups]),
                "health": named(moves["state"], HEALTH),
                "door": named(moves["lane"] // 2, chain.door_names),
                "room": named(lanes["start"], places),
                "next_room": named(lanes["end"], places),
                "infected_minute": infected_at / TICKS_PER_MINUTE,
            }
        )

    @cached_property
    def infections(self) -> "pandas.DataFrame":
        """Each infection in the trace, with a source and a route drawn by their hazards."""
        import pandas

        from occupancy.engines.tracing.frames import named_columns
        from occupancy.engines.tracing.sources import infections_in

        by_run = [
            infections_in(self._chain, rows, (self.seed, replication))
            for replication, rows in enumerate(self._traces)
        ]
        found = np.concatenate(by_run)
        return pandas.DataFrame(
            {
                "replication": np.repeat(np.arange(len(by_run)), [part.size for part in by_run]),
                "minute": found["time"] / TICKS_PER_MINUTE,
                **named_columns(self._chain, found, "serial"),
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """This protocol's part of the JSON of `occupancy run`."""
        figures = {name: getattr(self, name) for name in ("metrics", "rooms", "doors", "groups")}
        laws = {name: self._histogram(number) for number, name in enumerate(LAWS)}
        return plain(figures | {"series": self._series, "laws": laws})

    def __repr__(self) -> str:
        return f"<Result of {self.protocol!r}: {self.replications} replications>"

    def _repr_html_(self) -> str:
        return self.table.to_html()

    @property
    def _traces(self) -> tuple[NDArray[np.void], ...]:
        if not self._runs.traces:
            raise InputError("this result has no trace.", "Simulate with trace=True.")
        return self._runs.traces

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        return self._measures.building()

    @cached_property
    def _series(self) -> Series:
        return Series.of(self._chain, self._runs)

    def _cumulative(self, name: str) -> Cumulative | None:
        return self._histogram(LAWS.index(name)).cumulative

    def _histogram(self, which: int) -> Histogram:
        return Histogram.of(self._chain, self._runs.histograms[which])


def _frame(histogram: Histogram) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame(vars(histogram))
