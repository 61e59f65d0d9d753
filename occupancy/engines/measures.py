"""How each figure is made from the tallies of the runs."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from occupancy.chain.chain import UNLIMITED, Chain
from occupancy.engines.estimates import Estimate, Floats
from occupancy.engines.runs import Runs
from occupancy.engines.state.records import (
    FIRST_GROUP_WAITS,
    OUTSIDE_WAITS,
    TOTAL_WAITS,
    room_wait_rows,
)
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.engines.tallies import Tallies
from occupancy.model.metrics import CAUSES, GROUP_METRICS, METRICS, ROUTES, STATES
from occupancy.model.units import HOUR


def mean(runs: ArrayLike) -> Estimate:
    # No tally is negative, but a difference of sums can be so by rounding.
    return Estimate.mean(np.maximum(runs, 0.0))


def _not_below_zero(estimate: Estimate) -> Estimate:
    return replace(estimate, value=np.maximum(estimate.value, 0.0))


def _last_exit(ticks: Floats, anyone: ArrayLike) -> Estimate:
    return mean(ticks / TICKS_PER_MINUTE) / mean(anyone)


class Measures:
    def __init__(self, chain: Chain, runs: Runs) -> None:
        self.chain, self.runs = chain, runs
        self.inside, self.queue = runs.rooms[:, :-1], runs.rooms[:, -1]
        minutes = chain.clock.duration - chain.clock.warmup
        self.ticks, self.hours = minutes * TICKS_PER_MINUTE, minutes / HOUR

    def building(self) -> dict[str, Estimate]:
        runs, inside, queue, totals = self.runs, self.inside, self.queue, self.runs.totals[:, 0]
        visited = runs.groups["visitors"].sum(axis=1) > 0
        routes = self._of_cases(lambda day: day.routes)
        outflow = mean(totals["outflow"] / self.hours)
        found = self._per_person(lambda tally: tally.sum(axis=1)) | {
            **self._present_by_health(lambda rooms: rooms.sum(axis=1)),
            "outflow_per_hour": outflow,
            **self._by_health(
                "{}_outflow_per_hour",
                outflow,
                lambda day, state: day.totals[f"{state}_outflow"][:, 0] / self.hours,
            ),
            "infections_per_hour": self._of_cases(
                lambda day: day.rooms["window_infections"].sum(axis=1) / self.hours
            ),
            **{f"infections_by_{route}": routes[number] for number, route in enumerate(ROUTES)},
            "infections_in_queue": self._of_cases(lambda day: day.rooms["infections"][:, -1]),
            "mean_occupancy": mean(inside["person_time"].sum(axis=1) / self.ticks),
            "peak_occupancy": mean(totals["peak"]),
            "p95_wait_minutes": self._p95(OUTSIDE_WAITS),
            "p95_total_wait_minutes": self._p95(TOTAL_WAITS),
            "last_exit_minutes": _last_exit(runs.groups["last_exit"].max(axis=1), visited),
            "mean_queue_length": mean(queue["person_time"] / self.ticks),
            "peak_queue_length": mean(queue["peak"]),
            "exposure_minutes_per_hour": self._of_cases(
                lambda day: day.rooms["pair_time"][:, :-1].sum(axis=1) / self.ticks * HOUR
            ),
            "door_encounters_per_hour": mean(runs.doors["meetings"].sum(axis=1) / self.hours),
            "moves": mean(totals["moves"]),
        }
        return {key: found[key] for key in METRICS}

    def rooms(self) -> dict[str, Estimate]:
        rooms, has_co2, servers = self.inside, self.chain.has_co2, self.chain.rooms["servers"]
        has_waits = self.chain.has_waits
        occupancy, area = mean(rooms["person_time"] / self.ticks), self.chain.rooms["area"]
        return {
            "mean_occupancy": occupancy,
            **self._present_by_health(lambda rooms: rooms),
            "mean_density": mean(
                rooms["person_time"] / self.ticks / np.nan_to_num(area, nan=1)
            ).where(~np.isnan(area)),
            "peak_occupancy": mean(rooms["peak"]),
            "sd_occupancy": (
                mean(rooms["square_time"] / self.ticks) - occupancy * occupancy
            ).root(),
            "infections": self._of_cases(lambda day: day.rooms["infections"][:, :-1]),
            "infections_per_hour": self._of_cases(
                lambda day: day.rooms["window_infections"][:, :-1] / self.hours
            ),
            "peak_co2_ppm": mean(rooms["peak_co2"]).where(has_co2),
            "minutes_above_co2": mean(rooms["time_above"] / TICKS_PER_MINUTE).where(has_co2),
            "utilisation": (mean(rooms["busy_time"]) / mean(rooms["open_time"])).where(
                servers < UNLIMITED
            ),
            "mean_wait_minutes": mean(rooms["wait"] / TICKS_PER_MINUTE) / mean(rooms["served"]),
            "p95_wait_minutes": self._p95(room_wait_rows(self.chain)).where(has_waits),
            "gave_up": mean(rooms["gave_up"]).where(has_waits),
            "mean_queue_length": mean(rooms["queue_time"] / self.ticks).where(servers < UNLIMITED),
        }

    def doors(self) -> dict[str, Estimate]:
        return {
            "crossings_per_hour": mean(self.runs.doors["crossings"] / self.hours),
            "encounters_per_hour": mean(self.runs.doors["meetings"] / self.hours),
            "mean_wait_minutes": (
                mean(self.runs.doors["wait"] / TICKS_PER_MINUTE)
                / mean(self.runs.doors["crossings"])
            ).where(self.chain.holds_up),
        }

    def groups(self) -> dict[str, Estimate]:
        groups = self.runs.groups
        found = self._per_person(lambda tally: tally) | {
            "p95_total_wait_minutes": self._p95(FIRST_GROUP_WAITS + np.arange(groups.shape[1])),
            "last_exit_minutes": _last_exit(groups["last_exit"], groups["visitors"] > 0),
        }
        return {key: found[key] for key in GROUP_METRICS}

    def _per_person(self, total: Callable[[Floats], Floats]) -> dict[str, Estimate]:
        groups = self.runs.plain.groups
        tally = {name: total(groups[name]) for name in groups.dtype.names or ()}
        tally["total_wait"] = tally["wait"] + tally["wait_inside"]
        visitors, susceptible = mean(tally["visitors"]), mean(tally["susceptible"])
        infections, admitted, cases = (
            self._of_cases(lambda day: total(day.groups[name]))  # noqa: B023
            for name in ("infections", "admitted_infections", "infectious")
        )
        return {
            "infections": infections,
            "risk_per_visit": admitted / susceptible,
            "infections_per_infectious": infections / cases,
            "visitors": visitors,
            "susceptible_visitors": susceptible,
            "infectious_visitors": mean(tally["infectious"]),
            "turned_away": mean(sum(tally[cause] for cause in CAUSES)),
            **{f"turned_away_{cause}": mean(tally[cause]) for cause in CAUSES},
            **{
                f"mean_{time}_minutes": mean(tally[time] / TICKS_PER_MINUTE) / visitors
                for time in ("stay", "wait", "wait_inside", "total_wait")
            },
        }

    def _present_by_health(self, total: Callable[[Floats], Floats]) -> dict[str, Estimate]:
        return self._by_health(
            "mean_{}",
            mean(total(self.inside["person_time"]) / self.ticks),
            lambda day, state: total(day.rooms[f"{state}_time"][:, :-1]) / self.ticks,
        )

    def _by_health(
        self, key: str, everybody: Estimate, pick: Callable[[Tallies, str], Floats]
    ) -> dict[str, Estimate]:
        contagious = self._of_cases(lambda day: pick(day, "contagious"))
        exposed = self._of_cases(lambda day: pick(day, "exposed"))
        healthy = _not_below_zero(everybody - contagious - exposed)
        return dict(zip(map(key.format, STATES), (healthy, contagious, exposed), strict=True))

    def _p95(self, rows: ArrayLike) -> Estimate:
        """The mean over the runs in which anyone is counted."""
        ticks = self.runs.plain.p95_waits[:, np.asarray(rows)]
        return mean(np.nan_to_num(ticks) / TICKS_PER_MINUTE) / mean(~np.isnan(ticks))

    def _of_cases(self, pick: Callable[[Tallies], Floats]) -> Estimate:
        """The mean of something that is 0 on a day with no case."""
        runs = self.runs
        if not runs.probes or runs.sure is runs.plain:
            return _not_below_zero(Estimate.mean(pick(runs.plain)))
        found = Estimate.mean(pick(runs.sure)).spread_as(runs.probes.deviations(pick(self._forced)))
        return _not_below_zero(found)

    @cached_property
    def _forced(self) -> Tallies:
        return self.runs.probes.forced(self.runs.plain) if self.runs.probes else self.runs.plain
