"""Where everybody is, on average, if nobody holds anybody up."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from occupancy.chain.chain import NONE, Appointments, Chain
from occupancy.model.arrivals import Trials
from occupancy.model.laws import Shape
from occupancy.model.units import DAY
from occupancy.theory.movement.arrivals import arrived, shares_of
from occupancy.theory.movement.coverage import check_movement
from occupancy.theory.movement.network import Network, excerpt_of, network_of
from occupancy.theory.movement.renewal import Flow, Renewal
from occupancy.theory.movement.time_grid import Effort, grid_for, longest_stay
from occupancy.theory.shared.figures import NotCovered, ratio

NEGLIGIBLE = 1e-6
# Those still inside are followed for at most this many durations after the arrivals stop.
LONGEST_TAIL = 10
SPREADS_FOR_DOSES = 6


class Slots(NamedTuple):
    """So many independent chances of an arrival, each of which gives `flow`.

    If they are `every_step`, the flow is by age, and every step so far has brought such slots.
    """

    number: int
    flow: Flow
    every_step: bool


class Pairs(NamedTuple):
    """What a product of means counts wrongly, as one slot cannot hold two parties.

    The sums over slots of the squared chance of being in each room, and of the product of the
    chances of passing each door one way and the other.
    """

    rooms: np.ndarray
    doors: np.ndarray


class Presence:
    """Flows count the parties admitted, by kind."""

    def __init__(self, chain: Chain, networks: list[Network], effort: Effort) -> None:
        self.chain, self.networks, self.effort = chain, networks, effort
        self.shares = [shares_of(chain, crowd) for crowd in chain.groups]
        self.grid = grid_for(chain, networks, effort, self._tail())
        self.renewals = [Renewal(chain, network, self.grid) for network in networks]
        self.inflows = [self.inflow(kind) for kind in range(len(networks))]
        self.flows = [m.run(inflow) for m, inflow in zip(self.renewals, self.inflows, strict=True)]
        self._check_nobody_waits_for_doors()

    def inflow(self, kind: int, since: float = 0.0) -> np.ndarray:
        crowd = self.chain.groups[self.chain.kinds[kind].group]
        return self.admitted(kind) * self.grid.inflow(crowd.arrivals, since)

    def admitted(self, kind: int) -> float:
        """The share of its group's arrivals that enter as this kind."""
        which = self.chain.kinds[kind]
        return which.share * self.shares[which.group].admitted

    def arrivals(self, group: int, since: float) -> float:
        """People who come from then to the end, admitted or not."""
        crowd, clock = self.chain.groups[group], self.chain.clock
        first, last = arrived(crowd.arrivals, [since, clock.duration], clock.step)
        return float(last - first) * crowd.mean_party

    def kinds_of(self, group: int) -> list[int]:
        return [number for number, kind in enumerate(self.chain.kinds) if kind.group == group]

    @cached_property
    def parties(self) -> list[Flow]:
        """By group."""
        groups = range(len(self.chain.groups))
        return [_total([self.flows[kind] for kind in self.kinds_of(group)]) for group in groups]

    @cached_property
    def people(self) -> Flow:
        return _total(self.parties, [crowd.mean_party for crowd in self.chain.groups])

    @cached_property
    def variance(self) -> np.ndarray:
        """Of the count in each cell and room."""
        groups = zip(self.chain.groups, self.parties, self.pairs, strict=True)
        parts = [crowd.party**2 * (flow.present - pairs.rooms) for crowd, flow, pairs in groups]
        return np.sum(parts, axis=0).clip(0)

    @cached_property
    def pairs(self) -> list[Pairs]:
        found = []
        for group in range(len(self.chain.groups)):
            rooms, doors = np.zeros((1, self.chain.outside)), np.zeros((1, 1))
            for slots in self.slots[group]:
                present, passing = slots.flow
                rooms = rooms + self.over_slots(slots, present**2)
                doors = doors + self.over_slots(slots, passing[:, ::2] * passing[:, 1::2])
            found.append(Pairs(rooms, doors))
        return found

    @cached_property
    def slots(self) -> list[list[Slots]]:
        """By group. None for Poisson arrivals, whose slots are infinitely many and small."""
        return [list(self._slots(group)) for group in range(len(self.chain.groups))]

    def _slots(self, group: int) -> Iterator[Slots]:
        crowd, kinds = self.chain.groups[group], self.kinds_of(group)
        batches = [batch for batch in crowd.batches if batch.count]
        if len(batches) == 1:
            yield Slots(
                batches[0].count, _total([self.parties[group]], [1 / batches[0].count]), False
            )
        elif batches:
            for batch in batches:
                inflow = self.grid.inflow((batch,)) / batch.count
                flows = [self.renewals[kind].run(inflow * self.admitted(kind)) for kind in kinds]
                yield Slots(batch.count, _total(flows), False)
        elif isinstance(crowd.arrivals, Trials):
            steps = round(self.grid.width / (self.chain.clock.step or 1.0))
            chances = [crowd.arrivals.chance * self.admitted(kind) for kind in kinds]
            for lane in self._entrances(kinds[0]):
                flows = [self.renewals[kind].pulse(by=lane) for kind in kinds]
                yield Slots(crowd.arrivals.trials * steps, _total(flows, chances), True)

    def over_slots(self, slots: Slots, values: np.ndarray) -> np.ndarray:
        """The sum over the slots of something known for one, in each cell."""
        if not slots.every_step:
            return slots.number * values
        sums, steps = np.cumsum(values, axis=0), self.grid.cell_of(self.grid.duration)
        sums[steps:] -= sums[:-steps].copy()
        return slots.number * sums

    @cached_property
    def knows_all_slots(self) -> bool:
        """Whether variances and pairs are exact."""
        return all(map(self._knows_slots, range(len(self.shares))))

    def _knows_slots(self, group: int) -> bool:
        crowd, kinds = self.chain.groups[group], self.kinds_of(group)
        if isinstance(crowd.arrivals, Appointments) or crowd.mean_party != crowd.party:
            return False
        if isinstance(crowd.arrivals, Trials):
            alike = all(self._entrances(kind) == self._entrances(kinds[0]) for kind in kinds)
            return alike and self.grid.is_stepwise and not self.networks[kinds[0]].is_timed
        inside = self.parties[group].present.sum(axis=1)
        # The slots of different days are taken as one, which is right if they never overlap.
        return all(
            inside[self.grid.cell_of(batch.start + DAY) - 1] < NEGLIGIBLE
            for batch in crowd.batches
            if batch.start + DAY < self.grid.duration
        )

    def strangers(self, group: int, other: int) -> np.ndarray | float:
        """The share of the other group's mean count that a member of the group finds in a room."""
        if group != other or not self.slots[group]:
            return 1.0
        return (1 - ratio(self.pairs[group].rooms, self.parties[group].present ** 2)).clip(0)

    @cached_property
    def in_order(self) -> list[Network]:
        """Networks that keep the order within each visit, for what depends on whole visits."""
        pairs = zip(self.chain.kinds, self.networks, strict=True)
        return [excerpt_of(self.chain, kind) if net.is_merged else net for kind, net in pairs]

    @cached_property
    def bursting(self) -> list[int]:
        """The kinds of which, in continuous time, many move at the same instant."""
        found = []
        for number, kind in enumerate(self.chain.kinds):
            batches = self.chain.groups[kind.group].batches
            at_once = any(batch.start == batch.end for batch in batches)
            if at_once or not np.isnan(self.networks[number].until).all():
                found.append(number)
        return [] if self.grid.is_stepwise else found

    @cached_property
    def blurs_bursts(self) -> bool:
        """Whether the grid spreads out people who in truth move together."""
        laws = (dwell.law for kind in self.bursting for dwell in self.networks[kind].dwells)
        exact = (law.values for law in laws if law.shape in (Shape.FIXED, Shape.SAMPLES))
        walks = (self.networks[kind].walk for kind in self.bursting)
        cells = np.concatenate([[], *exact, *walks]) / self.grid.width
        return not np.allclose(cells, cells.round(), rtol=0, atol=NEGLIGIBLE)

    @cached_property
    def blur(self) -> np.ndarray:
        """By room, a bound on the mean number of pairs that blurred bursts lose or gain.

        A whole crowd may be misplaced by up to a cell, each time that it enters a room.
        """
        chain, grid, entries, crowd = self.chain, self.grid, np.zeros(self.chain.lanes.size), 0.0
        days = math.ceil(chain.clock.duration / DAY)
        for kind in self.bursting if self.blurs_bursts else ():
            party = chain.groups[chain.kinds[kind].group].party
            entries += party * grid.average(self.flows[kind].passing)
            crowd += party * self.inflows[kind].sum() / days
        return crowd * np.bincount(chain.lanes["end"], entries, chain.outside + 1)[:-1] / 2

    @cached_property
    def left_inside(self) -> float:
        """The share of all arrivals that the grid ends too early for."""
        inside = sum(flow.present[-1].sum() for flow in self.flows)
        return float(ratio(inside, sum(inflow.sum() for inflow in self.inflows)))

    @cached_property
    def undivided(self) -> np.ndarray:
        """[cell, door]: whether both ways share the door."""
        periods = self.chain.periods
        times = (self.grid.edges[:-1] + NEGLIGIBLE) % DAY
        return ~periods.split[np.searchsorted(periods.starts, times) - 1]

    @cached_property
    def can_meet(self) -> np.ndarray:
        """[cell, door]"""
        return self.undivided & self.chain.lanes["doorway"][::2]

    @property
    def meeting_cells(self) -> float:
        """How many cells' worth of the opposite flow someone meets in passing a door."""
        window, step = self.chain.hazards.meeting_window, self.chain.clock.step
        if step and window:
            return (2 * math.ceil(window / step - NEGLIGIBLE) - 1) * step / self.grid.width
        return 2 * window / self.grid.width

    def _entrances(self, kind: int) -> list[int | None]:
        row = self.chain.kinds[kind].entrances[0]
        return [None] if row == NONE else self.chain.choices.row(row)[0].tolist()

    def _tail(self) -> float:
        duration = self.chain.clock.duration
        if any(network.is_timed for network in self.networks):
            last_day = DAY * math.floor(duration / DAY - NEGLIGIBLE)
            ends = last_day + max(np.nan_to_num(net.until).max() for net in self.networks)
            stay = min(longest_stay(self.networks), LONGEST_TAIL * duration)
            return max(ends - duration, 0.0) + stay
        if has_contagion(self.chain):
            return min(longest_stay(self.networks, SPREADS_FOR_DOSES), LONGEST_TAIL * duration)
        return 0.0

    def _check_nobody_waits_for_doors(self) -> None:
        # Whoever finds no way on has no edge to follow, and drops out of the count.
        exits = self.chain.lanes["end"] == self.chain.outside
        for inflow, (present, passing) in zip(self.inflows, self.flows, strict=True):
            found = passing[:, exits].sum() + present[-1].sum()
            if abs(found - inflow.sum()) > 10 * NEGLIGIBLE * inflow.sum():
                raise NotCovered("Some people have to wait for a door to open.")


def networks_of(chain: Chain, tilt: float = 0.0) -> list[Network]:
    check_movement(chain)
    return [network_of(chain, kind, tilt) for kind in chain.kinds]


def has_contagion(chain: Chain) -> bool:
    hazards = chain.hazards
    return bool(hazards.mixing.value or hazards.contact or hazards.air or hazards.doorway_dose)


def has_doorway_doses(chain: Chain) -> bool:
    near = chain.hazards.near
    return bool(chain.hazards.doorway_dose or (near and near.passing.any()))


def _total(flows: list[Flow], weights: list[float] | list[int] | None = None) -> Flow:
    if len(flows) == 1 and weights in (None, [1]):
        return flows[0]
    scaled = list(zip(flows, weights or [1] * len(flows), strict=True))
    return Flow(*(np.sum([flow[part] * by for flow, by in scaled], axis=0) for part in (0, 1)))
