"""The source, room and route of each infection in one day's trace.

The engines know when someone was infected. The source and the route are drawn here, in proportion
to the hazard that each gave them at that moment.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import NONE, Chain
from occupancy.engines.estimates import Floats
from occupancy.engines.state.contagion import AIR, CONTACT, DOORWAY, MIXING, NEAR
from occupancy.engines.state.ledger import with_stop_masks
from occupancy.engines.state.records import CONTAGIOUS, OWN_HAZARD
from occupancy.engines.state.time import NEVER, TICKS_PER_DAY, TICKS_PER_MINUTE, ticks
from occupancy.engines.tracing.stays import Stays

if TYPE_CHECKING:
    from occupancy.engines.tracing.plumes import Plumes

Rows = NDArray[np.void]
WHO = [("serial", "i8"), ("group", "i4"), ("roster", "i4")]
NOBODY = (NONE, NONE, NONE)
INFECTION = np.dtype(
    [("time", "i8"), ("room", "i4"), ("door", "i4"), ("route", "i4"), ("who", WHO), ("by", WHO)]
)


class Threat(NamedTuple):
    """Hazards by one route, each from the person in a row of the trace, or from NONE."""

    route: int
    rows: NDArray[np.intp]
    hazards: Floats
    room: int
    door: int = NONE


def infections_in(
    chain: Chain, trace: Rows, seed: Sequence[int], spells: NDArray[np.int64] | None = None
) -> NDArray[np.void]:
    """In order of time. In an outbreak, `spells` has each of the roster's onset and recovery."""
    day, draws = _Day(chain, trace, spells), np.random.default_rng(seed)
    found = np.array([day.explain(row, draws) for row in day.infected()], INFECTION)
    return found[np.argsort(found["time"], kind="stable")]


class _Day:
    def __init__(self, chain: Chain, trace: Rows, spells: NDArray[np.int64] | None) -> None:
        self.chain, self.own = chain, trace[trace["lane"] == OWN_HAZARD]
        rows = trace[trace["lane"] != OWN_HAZARD]
        self.rows = rows = rows[np.argsort(rows["serial"], kind="stable")]
        # Each row lasts until the same person's next. Their last has no room.
        self.starts, self.ends = rows["time"], np.roll(rows["time"], -1)
        self.serials = np.ascontiguousarray(rows["serial"])
        self.onsets = np.where(rows["state"] == CONTAGIOUS, 0, NEVER)
        self.recoveries = np.full(rows.size, NEVER)
        if spells is not None:
            back = rows["roster"] != NONE
            self.onsets[back], self.recoveries[back] = spells[rows["roster"][back]].T
        kinds = with_stop_masks(chain)[0].kinds
        self.shedding = np.array([1 - kind.mask.outward for kind in kinds])[rows["kind"]]
        self.emitted = self.shedding * rows["quanta"] * TICKS_PER_MINUTE
        self.infectious = Stays(
            rows["room"],
            np.maximum(self.starts, self.onsets),
            np.minimum(self.ends, self.recoveries),
        )

    def infected(self) -> list[int]:
        """The last row of each who was."""
        rows = self.rows
        last = rows["serial"] != np.append(rows["serial"][1:], NONE)
        return np.flatnonzero(last & (rows["infected_at"] != NEVER)).tolist()

    def explain(self, last: int, draws: np.random.Generator) -> tuple[object, ...]:
        tick, own = self.rows["infected_at"][last], self._rows_of(last)
        if self.rows["in_doorway"][last]:
            threats = list(self._in_doorways(own, tick))
        else:
            threats = self._in_stay(own[self.rows["infected_at"][own] == NEVER][-1], tick)
        totals = np.array([threat.hazards.sum() for threat in threats])
        threat = threats[_drawn(totals, draws)]
        source = threat.rows[_drawn(threat.hazards, draws)]
        by = NOBODY if source == NONE else self._who(source)
        return tick, threat.room, threat.door, threat.route, self._who(last), by

    def _rows_of(self, row: int) -> NDArray[np.intp]:
        """All of the same person's."""
        return np.arange(*self.serials.searchsorted(self.serials[row] + np.arange(2)))

    def _are_one_party(self, one: int, other: int) -> bool:
        """Its members are numbered in a row, and make every move together."""
        party = self.chain.groups[self.rows["group"][one]].party
        return abs(self.serials[one] - self.serials[other]) < party and np.array_equal(
            *(self.rows[["time", "lane", "group"]][self._rows_of(row)] for row in (one, other))
        )

    def _who(self, row: int) -> tuple[int, ...]:
        return tuple(self.rows[name][row] for name, _ in WHO)

    def _in_stay(self, stay: int, tick: int) -> list[Threat]:
        """In a long stay the engines interpolate the moment, so it may just miss every hazard."""
        threats = list(self._in_room(stay, tick))
        if any(threat.hazards.any() for threat in threats):
            return threats
        start, end, room = self.starts[stay], self.ends[stay], self.rows["room"][stay]
        others = self.infectious.during(room, start, end)
        edges = (self.infectious.starts[others], self.infectious.ends[others] - 1)
        moments = np.concatenate([*edges, self.own["time"], [start, end - 1]])
        moments = np.unique(moments.clip(start, end - 1))
        for moment in moments[np.argsort(abs(moments - tick))]:
            threats = list(self._in_room(stay, moment))
            if any(threat.hazards.any() for threat in threats):
                return threats
        raise AssertionError("someone was infected in a stay without a hazard")

    def _in_room(self, stay: int, tick: int) -> Iterator[Threat]:
        """Hazards per minute. The victim's own mask weakens all alike."""
        chain, hazards, room = self.chain, self.chain.hazards, self.rows["room"][stay]
        here = self.infectious.during(room, tick, tick + 1)
        shedding, breathing = self.shedding[here], chain.groups[self.rows["group"][stay]].breathing
        yield Threat(CONTACT, here, hazards.contact * shedding, room)
        given = self.own["quanta"][(self.own["room"] == room) & (self.own["time"] <= tick)][-1:]
        given = given * TICKS_PER_MINUTE
        if given.any() and shedding.any():
            yield Threat(CONTACT, here, given * shedding / shedding.sum(), room)
        elif given.any():
            yield Threat(CONTACT, np.array([NONE]), given, room)
        if hazards.mixing.value and shedding.any():
            rate = hazards.mixing.value * shedding.sum() / self._present(room, tick)
            if hazards.mixing.per_step and chain.clock.step:
                rate = -np.log(max(1 - rate, 1e-16)) / chain.clock.step
            yield Threat(MIXING, here, rate * shedding / shedding.sum(), room)
        if hazards.near and here.size:
            sharing = max(self._present(room, tick) - (room != chain.outside), 1)
            place = self.rows["group"][here], room
            reach = hazards.near.zone[place] + hazards.near.shared[place] / sharing
            yield Threat(NEAR, here, breathing * self.emitted[here] * reach, room)
        if hazards.air and room != chain.outside:
            stays, levels = self._plumes.levels(room, tick)
            yield Threat(AIR, stays, breathing * self.emitted[stays] * levels, room)

    def _in_doorways(self, own: NDArray[np.intp], tick: int) -> Iterator[Threat]:
        """Doses from all who came the other way, just before or just after."""
        chain, hazards, lanes = self.chain, self.chain.hazards, self.rows["lane"]
        window = ticks(hazards.meeting_window)
        for lane in lanes[own[(self.starts[own] == tick) & (lanes[own] >= 0)]]:
            met = self._passes.during(lane ^ 1, tick - window + 1, tick + window)
            met = met[[not self._are_one_party(own[0], other) for other in met]]
            period = ticks(chain.periods.starts).searchsorted(
                self.starts[met] % TICKS_PER_DAY, "right"
            )
            met = met[~chain.periods.split[period - 1, lane // 2]]
            doses = self.shedding[met]
            if hazards.near and hazards.near.passing.any():
                passing = hazards.near.passing[self.rows["group"][met]]
                doses = self.emitted[met] * passing * chain.lanes["per_width"][lane]
            start, end = chain.lanes[["start", "end"]][lane]
            room = start if end == chain.outside else end
            yield Threat(DOORWAY, met, doses * chain.lanes["doorway"][lane], room, lane // 2)

    def _present(self, room: int, tick: int) -> int:
        return self._everyone.during(room, tick, tick + 1).size

    @cached_property
    def _everyone(self) -> Stays:
        return Stays(self.rows["room"], self.starts, self.ends)

    @cached_property
    def _passes(self) -> Stays:
        """Of the infectious, by lane."""
        infectious = (self.onsets <= self.starts) & (self.starts < self.recoveries)
        return Stays(self.rows["lane"], self.starts, self.starts + infectious)

    @cached_property
    def _plumes(self) -> "Plumes":
        from occupancy.engines.tracing.plumes import Plumes

        return Plumes(self.chain, self.infectious)


def _drawn(weights: Floats, draws: np.random.Generator) -> int:
    return int(draws.choice(weights.size, p=weights / weights.sum()))
