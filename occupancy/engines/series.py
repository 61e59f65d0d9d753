"""Time series, and the laws of the stay and of the time to infection, over all runs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import UNLIMITED, Chain
from occupancy.engines.estimates import Floats
from occupancy.engines.runs import Runs
from occupancy.engines.state.records import (
    ANYONE_OUT,
    BIN_ENDS,
    CONTAGIOUS_IN,
    CONTAGIOUS_OUT,
    EXPOSED_IN,
    EXPOSED_OUT,
    census_ticks,
    histogram_unit,
)
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.model.shapes import Cumulative, health_series
from occupancy.model.units import HOUR

CURVE_POINTS = 120


def edges_of(chain: Chain) -> Floats:
    """The minutes between the intervals of a run's time series."""
    return census_ticks(chain) / TICKS_PER_MINUTE


@dataclass(frozen=True, eq=False)
class Series:
    """Means over each interval from `edges[i]` to `edges[i + 1]`; CO₂ is that at its end."""

    edges: Floats
    rooms: dict[str, Floats]
    queue: Floats
    utilisation: dict[str, Floats]
    server_queues: dict[str, Floats]
    co2: dict[str, Floats]
    health: dict[str, Floats]

    @classmethod
    def of(cls, chain: Chain, runs: Runs) -> "Series":
        count, spans = runs.totals.size, np.diff(runs.census_ticks)[:, None]

        def means(field: str) -> Floats:
            return np.diff(runs.censuses[field], axis=0) / spans / count

        def by_room(table: Floats, applies: NDArray[np.bool_]) -> dict[str, Floats]:
            return {chain.room_names[room]: table[:, room] for room in np.flatnonzero(applies)}

        people, servers = means("person_time"), chain.rooms["servers"]
        return cls(
            edges=runs.census_ticks / TICKS_PER_MINUTE,
            rooms=by_room(people, np.ones(chain.outside, bool)),
            queue=people[:, -1],
            utilisation=by_room(
                means("busy_time") / np.maximum(means("open_time"), 1e-300), servers < UNLIMITED
            ),
            server_queues=by_room(means("queue_time"), servers < UNLIMITED),
            co2=by_room(runs.censuses["co2"][1:] / count, chain.has_co2),
            health=_by_health(runs, people[:, :-1].sum(axis=1)),
        )

    @property
    def inside(self) -> Floats:
        return self.health["inside"]

    def to_dict(self) -> dict[str, object]:
        def brief(table: dict[str, Floats]) -> dict[str, list[float]]:
            return {name: rounded(values) for name, values in table.items()}

        return {
            "minutes": self.edges,
            **brief(self.health),
            "queue": rounded(self.queue),
            "rooms": brief(self.rooms),
            "utilisation": brief(self.utilisation),
            "server_queues": brief(self.server_queues),
            "co2_ppm": brief(self.co2),
        }


def _by_health(runs: Runs, inside: Floats) -> dict[str, Floats]:
    spans, changes = np.diff(runs.census_ticks), runs.changes.T
    people, time_left = (changes[field] / runs.totals.size for field in ("people", "time_left"))
    # Of each change, the people who have made it so far, as a mean over each interval.
    so_far = people.cumsum(axis=1) - people + time_left / spans
    per_hour = people * (HOUR * TICKS_PER_MINUTE / spans)

    def state(comes: int, goes: int) -> Floats:
        # Differences of large sums leave rounding errors.
        return np.column_stack([(so_far[comes] - so_far[goes]).round(9).clip(0), per_hour[goes]])

    return health_series(
        np.column_stack([inside, per_hour[ANYONE_OUT]]),
        state(CONTAGIOUS_IN, CONTAGIOUS_OUT),
        state(EXPOSED_IN, EXPOSED_OUT),
    )


@dataclass(frozen=True, eq=False)
class Histogram:
    """The `share` of people whose time in minutes is above `low` and at most `high`."""

    low: Floats
    high: Floats
    share: Floats

    @classmethod
    def of(cls, chain: Chain, counts: NDArray[np.int64]) -> "Histogram":
        numbers = np.flatnonzero(counts)
        edges = np.append(0, BIN_ENDS) * (histogram_unit(chain) / TICKS_PER_MINUTE)
        return cls(edges[numbers], edges[numbers + 1], counts[numbers] / max(counts.sum(), 1))

    @property
    def cumulative(self) -> Cumulative | None:
        return Cumulative.of_bins(self.low, self.high, self.share) if self.share.size else None

    def to_dict(self) -> dict[str, list[float]]:
        """Points of the cumulative law, about evenly spaced in share."""
        cumulative = np.cumsum(self.share)
        kept = np.flatnonzero(np.diff(np.floor(cumulative * CURVE_POINTS + 1e-9), prepend=-1))
        return {"minutes": rounded(self.high[kept], 6), "share_within": rounded(cumulative[kept])}


def rounded(values: Floats, digits: int = 4) -> list[float]:
    """To a few significant digits, which keeps stored series small."""
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.maximum(np.abs(values), 1e-9))))
    return np.where(scale >= 1, np.round(values * scale) / scale, np.round(values)).tolist()
