"""The one shape in which both theory and the agents give time series and laws."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from occupancy.errors import InputError
from occupancy.model.metrics import STATES
from occupancy.model.timetable import Clock
from occupancy.model.units import DAY

if TYPE_CHECKING:
    import pandas

Floats = NDArray[np.float64]
LAWS = ("stay", "infection_time")
SERIES = {
    "inside": "People inside",
    **{state: f"{state.title()} people inside" for state in STATES},
    "outflow_per_hour": "Outflow per hour",
    **{f"{state}_outflow_per_hour": f"{state.title()} outflow per hour" for state in STATES},
}
USUAL_POINTS, SHORTEST = 400, 1 / 60


def health_series(everybody: Floats, contagious: Floats, exposed: Floats) -> dict[str, Floats]:
    """Each has a row for each interval, with the people inside and then their outflow."""
    healthy = np.maximum(everybody - contagious - exposed, 0.0)
    columns = np.stack([everybody, healthy, contagious, exposed]).transpose(2, 0, 1)
    return dict(zip(SERIES, columns.reshape(len(SERIES), -1), strict=True))


def series_frame(edges: Floats, columns: Mapping[str, Floats]) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame(columns, pandas.Index(edges[:-1], name="minute"))


class Cumulative(NamedTuple):
    """The share of people within each time, in straight lines from point to point.

    On the step clock, a step's share is spread over the step that ends then.
    """

    minutes: Floats
    shares: Floats

    @classmethod
    def of_bins(cls, low: Floats, high: Floats, weights: Floats) -> Self:
        upto = np.append(0.0, np.cumsum(weights)) / weights.sum()
        minutes = np.maximum.accumulate(np.column_stack([low, high]).ravel().clip(0))
        return cls(minutes, np.column_stack([upto[:-1], upto[1:]]).ravel())

    def within(self, minutes: ArrayLike) -> Floats:
        return np.interp(np.asarray(minutes, float), self.minutes, self.shares)

    def quantile(self, shares: ArrayLike) -> Floats:
        return np.interp(np.asarray(shares, float), self.shares, self.minutes)


def laws_frame(
    clock: Clock, laws: Mapping[str, Cumulative | None], minutes: ArrayLike | None
) -> "pandas.DataFrame":
    """A law that is None has an empty column."""
    import pandas

    points = _usual_minutes(clock) if minutes is None else _checked(minutes)
    read = np.floor(points / clock.step + 1e-9) * clock.step if clock.step else points
    columns = {name: np.nan if law is None else law.within(read) for name, law in laws.items()}
    return pandas.DataFrame(columns, pandas.Index(points, name="minutes"))


def _usual_minutes(clock: Clock) -> Floats:
    """They depend on the clock alone, so that the two sides have the same."""
    unit = clock.step or SHORTEST
    units = np.geomspace(1, max(clock.duration, DAY) / unit, USUAL_POINTS)
    return unit * np.unique(units.round())


def _checked(minutes: ArrayLike) -> Floats:
    try:
        points = np.atleast_1d(np.asarray(minutes, float))
    except (TypeError, ValueError):
        points = np.array([np.nan])
    if points.ndim > 1 or not (points >= 0).all():
        raise InputError(f"the minutes are {minutes!r}.", "Give a list of numbers, each 0 or more.")
    return points
