"""The open chain: all that the engines and the theory know of a scenario under one protocol.

A person's state is (stop, room). Time is in minutes from the opening. Rooms are numbered, and
`outside` comes after the last. Door d has two lanes: 2d runs from the first place that it
joins to the second, and 2d + 1 runs back.

An approach is how someone came to be in a place. Approaches 0 to `outside` are the places
themselves: after a stop, outside, or where the door that one came by cannot matter. The others are
one for each lane into a room in which the way depends on the doors.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.airflow import Airflow
from occupancy.errors import Place
from occupancy.model.arrivals import Trials
from occupancy.model.contagion import CarbonDioxide, Mask, Mixing
from occupancy.model.laws import Law
from occupancy.model.operations import Queue, Screening
from occupancy.model.people import WEEK, Infectious
from occupancy.model.timetable import Clock
from occupancy.model.units import DAY

NONE = -1
UNLIMITED = 2**31 - 1
# In place of a lane: another stay in the same room.
STAY = -2
# In place of a law: the way from door to door, over the speed.
WALKED = -2
# How one of a stop's rooms is chosen. DRAWN: by the chances of its options.
DRAWN, NEAREST, SHORTEST_QUEUE, FIRST_FREE = range(4)

ROOM = np.dtype(
    [
        ("space", "i4"),  # the body of air that it is part of
        ("capacity", "i4"),  # people: the highest of the day, or UNLIMITED
        ("servers", "i4"),  # the highest of the day, or UNLIMITED
        ("area", "f8"),  # m²; NaN if it is not known
        # These two hold for the line for its servers, for those who wait at its doors for a place
        # to make a stop there, and for a FIRST_FREE line.
        ("queue_max", "i4"),  # people waiting, or UNLIMITED
        ("patience", "i4"),  # a law, or NONE
    ],
    align=True,
)
LANE = np.dtype(
    [
        ("start", "i4"),
        ("end", "i4"),
        ("takes", "i4"),  # a law, or NONE
        ("headway", "f8"),  # how long a person leaves the whole door busy
        ("approach", "i4"),  # of someone who has just passed it
        ("first_way", "i4"),  # where the ways on from it start, in Chain.ways
        ("exit", "i4"),  # its rank among the lanes that leave its start
        ("per_width", "f8"),  # 1/m; 0 if it is no doorway
        ("doorway", "?"),  # false between zones of one space with no width: nobody meets there
        # A lift has no headway. People wait for it first, and ride `takes` afterwards.
        ("carries", "i4"),  # people in one trip; 0 if it is no lift
        ("every", "f8"),  # between departures, counted from the opening; 0 if it is no lift
    ],
    align=True,
)
STOP = np.dtype(
    [
        ("chance", "f8"),
        ("again", "f8"),
        ("until", "f8"),  # from the opening on the day of arrival; NaN if it has a stay
        ("first_option", "i4"),
        ("options", "i4"),
        ("next", "i4"),  # NONE: the way out
        ("number", "i4"),  # its place in the visit, from 1
        ("choose", "i8"),  # DRAWN or another way; wide, as the engines allow no padding at the end
    ],
    align=True,
)
OPTION = np.dtype(
    [
        ("room", "i4"),
        ("stay", "i4"),
        ("upto", "f8"),  # cumulative chance within the stop
    ],
    align=True,
)


@dataclass(frozen=True)
class Rates:
    """Poisson arrivals per minute, from each of `starts` on. They repeat daily."""

    starts: tuple[float, ...]
    rates: tuple[float, ...]


@dataclass(frozen=True)
class Batch:
    """So many arrivals each day, uniform from `start` to `end`."""

    count: int
    start: float
    end: float
    overnight: bool = False  # every `until` has passed by `start`, so each is a day later
    chance: float = 1.0  # that each of them comes


@dataclass(frozen=True)
class Appointments:
    """One arrival at a time. They are visitors, and no fixed head count."""

    every: float
    start: float  # the first
    end: float | None  # each day's stop just before this; None: they go on to the end of the run
    chance: float  # that each is kept


@dataclass(frozen=True)
class Crowd:
    """One group. Every arrival takes one of `first_stops`, with equal chance.

    A group that walks or hops has no stops: it heads out from the start, by routes that wander,
    and its `dwell` counts as a stay. For the others, `dwell` is the time to cross a room.
    """

    name: str
    arrivals: Rates | tuple[Batch, ...] | Trials | Appointments
    infectious: Infectious
    immune: float
    party: int  # people in the largest party
    party_chances: tuple[float, ...]  # of a party of 1, 2, … `party` people
    breathing: float  # m³ per minute
    speed: float  # metres per minute
    quanta: Law | None  # per minute
    days: tuple[int, ...] | None  # weekdays, from Monday
    first_stops: NDArray[np.int32]
    dwell: NDArray[np.int32]  # by room: a law, WALKED, or NONE where the group never needs one
    priority: int  # higher goes first in every queue
    exempt_limit: bool  # they neither wait for the limit nor count toward it
    exempt_screening: bool
    # The room in which they appear, or NONE. They then use no entrance, are not screened, and count
    # toward the limit without waiting for it. Unless it is their first stop they leave it at once,
    # as after a stop; those who walk or hop stay in it as in any room.
    start: int
    avoids_queues: bool  # their routes add the present waits at doors
    stay_home: float  # the share who do not come on a day that they begin with symptoms

    @property
    def mean_party(self) -> float:
        return sum(size * chance for size, chance in enumerate(self.party_chances, 1))

    @property
    def walks(self) -> bool:
        return self.first_stops.size == 0

    @property
    def batches(self) -> tuple[Batch, ...]:
        return self.arrivals if isinstance(self.arrivals, tuple) else ()

    @property
    def daily_parties(self) -> int:
        """The most parties that a fixed head count can bring in a day; or else 0."""
        return sum(batch.count for batch in self.batches)

    @property
    def head_count(self) -> int:
        """The same in people."""
        return self.party * self.daily_parties

    def days_off(self, clock: Clock) -> tuple[int, ...]:
        """The weekdays of a run on which the group stays away. One day is any day, so has none."""
        if self.days is None or clock.duration <= DAY:
            return ()
        weekdays = range(min(math.ceil(clock.duration / DAY), WEEK))
        return tuple(day for day in weekdays if day not in self.days)


@dataclass(frozen=True)
class Kind:
    """The share of a group that obeys the protocol, or the share that does not."""

    group: int
    share: float
    mask: Mask
    # By a visit's stop number from 0, or empty if no stop has one. None: the mask above.
    stop_masks: tuple[Mask | None, ...]
    # [period, target]: the row of choices at approach 0, for someone on the way to a room or to
    # outside. The row at approach a comes a rows later. Groups that walk or hop have rows for
    # the places only.
    routes: NDArray[np.int32]
    # [period]: the row of entrances. NONE: by the route to the first stop, from outside; or
    # by no door, if the group has a start.
    entrances: NDArray[np.int32]
    # [period, lane]: the lanes that these people may use, whether or not a route does. While one
    # of the group's named exits is open, no other way out is allowed.
    allowed: NDArray[np.bool_]


@dataclass(frozen=True)
class Choices:
    """Rows of lanes with their chances. An empty row has no way on until the doors change."""

    first: NDArray[np.int32]  # row r runs from first[r] to first[r + 1]
    lane: NDArray[np.int32]
    upto: NDArray[np.float64]  # cumulative chance within the row

    def row(self, index: int) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        span = slice(self.first[index], self.first[index + 1])
        return self.lane[span], np.diff(self.upto[span], prepend=0.0)


@dataclass(frozen=True)
class Periods:
    """The parts of each day in which the doors, the limit, capacities and servers do not change."""

    starts: NDArray[np.float64]
    limit: NDArray[np.int32]
    split: NDArray[np.bool_]  # [period, door]
    capacity: NDArray[np.int32]  # [period, room]: people, which may be 0; or UNLIMITED
    servers: NDArray[np.int32]  # [period, room]: those open, which may be 0; or UNLIMITED


@dataclass(frozen=True)
class Near:
    """Close range, by the source's group: per quantum a minute that it emits, per m³ a minute that
    the receiver breathes, and before masks.

    The hazard per minute from one source is breathing × quanta × (zone + shared / m), where m is
    n − 1 in a room of n people, and n in an outside queue of n.
    """

    zone: NDArray[np.float64]  # [group, place], min/m³: from standing anywhere; 0 outside
    shared: NDArray[np.float64]  # [group, place], min/m³: from talk; outside, from neighbours
    # [group], min²/m²: a head-on dose is breathing × quanta × passing × the lane's per_width.
    # All 0 where `doorway.dose` is given.
    passing: NDArray[np.float64]
    factor: float  # already part of the three above


@dataclass(frozen=True)
class Hazards:
    mixing: Mixing
    contact: float
    air: bool
    doorway_dose: float
    meeting_window: float  # 0: nobody meets
    near: Near | None

    @property
    def doorways_by_breath(self) -> bool:
        """Whether the dose of a meeting follows from close range, and is not a given one."""
        return bool(self.near and self.near.passing.any())

    @property
    def in_doorways(self) -> bool:
        return self.doorways_by_breath or self.doorway_dose > 0


@dataclass(frozen=True, eq=False)
class Chain:
    """On the step clock every time drawn is rounded up to whole steps, a dwell to at least one."""

    protocol: str
    place: Place
    clock: Clock
    room_names: tuple[str, ...]
    door_names: tuple[str, ...]
    rooms: NDArray[np.void]
    lanes: NDArray[np.void]
    # Metres across a room from lane a to lane b, at lanes[a].first_way + lanes[b].exit.
    ways: NDArray[np.float64]
    approach_room: NDArray[np.int32]  # the place of each approach
    air: Airflow
    periods: Periods
    laws: tuple[Law, ...]
    stops: NDArray[np.void]
    options: NDArray[np.void]
    choices: Choices
    groups: tuple[Crowd, ...]
    kinds: tuple[Kind, ...]
    hazards: Hazards
    co2: CarbonDioxide
    queue: Queue
    screening: Screening | None
    warnings: tuple[str, ...]

    @property
    def outside(self) -> int:
        return len(self.room_names)

    @property
    def has_co2(self) -> NDArray[np.bool_]:
        return self.air.has_co2[self.rooms["space"]]

    @property
    def has_waits(self) -> NDArray[np.bool_]:
        """By room: whether it has a capacity or servers."""
        return (self.rooms["capacity"] < UNLIMITED) | (self.rooms["servers"] < UNLIMITED)

    @property
    def holds_up(self) -> NDArray[np.bool_]:
        """By door: whether people can have to wait at it."""
        lanes, capacity = self.lanes, np.append(self.rooms["capacity"], UNLIMITED)
        waits = (
            (lanes["headway"] > 0) | (lanes["carries"] > 0) | (capacity[lanes["end"]] < UNLIMITED)
        )
        return waits[::2] | waits[1::2]

    @property
    def has_queues(self) -> bool:
        """Whether people can hold each other up."""
        sizes = (self.periods.limit, self.rooms["capacity"], self.rooms["servers"])
        screeners = self.screening and self.screening.servers and self.screening.takes.mean
        return bool(
            any((size < UNLIMITED).any() for size in sizes)
            or self.lanes["headway"].any()
            or self.lanes["carries"].any()
            or screeners
        )
