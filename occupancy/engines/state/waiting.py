"""What people wait for: the limit, screening, doors, places in rooms, and servers."""

from collections.abc import Callable

import numpy as np

from occupancy.chain.chain import FIRST_FREE, NONE, UNLIMITED, Chain
from occupancy.engines.state import Daily, PerPerson
from occupancy.engines.state.laws import LawList
from occupancy.engines.state.time import TICKS_PER_MINUTE, ticks
from occupancy.jit.records import Table, f8, flag, i4, i8, record

# The building's own lines. Gates, servers and sets of first-free rooms have theirs too.
LIMIT_LINE = 0  # for a place under the limit
SCREENING_LINE = 1  # for a test
DOORS_LINE = 2  # for the doors to change
# What a line is for.
FOR_ENTRY, FOR_PLACE, FOR_TURN, FOR_SERVER, FOR_FIRST_FREE = range(5)
NewLines = Callable[[int, int], range]


@record
class Standing:
    """How a kind of person is treated."""

    rank: i4  # of their priority; 0 goes first
    under_limit: flag  # waits for the building's limit, and counts toward it
    screened: flag


@record
class Line:
    purpose: i4
    first: i4 = NONE  # slot
    people: i4
    waited: f8  # people × ticks, of those who have left it


@record
class Gate:
    """A lane, as something to wait at."""

    busy_until: i8  # tick; for a lift, its latest departure with anyone in it
    headway: f8  # ticks for which one person leaves the whole door busy
    end: i4  # the room beyond
    line: i4  # of those who wait here for a place in it
    turn_line: i4  # of those who wait for their turn
    coming: i4  # people who avoid queues and are on their way to it
    paced: flag  # it has a flow, or is a lift
    split: flag  # each way has half of the door to itself
    carries: i4  # people, if it is a lift
    load: i4  # people in that latest departure
    every: i8  # ticks between departures


@record
class Places:
    capacity: i4  # people, now; or UNLIMITED
    claimed: i4  # by those in the room, or about to enter it
    first_exit: i4  # its lanes out run from here in `exits`
    end_of_exits: i4  # to just before here
    # Scratch for the search for a cycle of waiting people.
    change: i4  # in people, if those picked move
    reached_by: i4  # slot
    searched: i8  # the last search that came here


@record
class Servers:
    count: i4  # open now; or UNLIMITED
    busy: i4
    line: i4
    since: i8  # tick up to which the next two have been summed
    busy_time: f8  # servers × ticks
    open_time: f8  # the same, of those that are open or still busy


@record
class Queue:
    """All who wait to stay in a room."""

    length: i4  # people in its servers' line, or in a first-free line on its account
    at_door: i4  # people who wait for a place in it
    max: i4  # of the two together
    patience: i4  # law, or NONE
    since: i8  # tick up to which the next has been summed
    queue_time: f8  # `length` × ticks
    present: i4  # people in the room; counted only if some choose by the queues
    coming: i4  # people who have chosen it and are on their way
    coming_parties: i4
    first_offer: i4  # the first-free lines that it serves run from here in `offers`
    end_of_offers: i4  # to just before here


@record
class Screening:
    on: flag
    testers: i8  # parties that can be tested at once
    testing: i8  # parties
    takes: i8  # law
    sensitivity: f8
    specificity: f8


@record
class Waiting:
    lines: Daily[Table[Line]]
    lasts: Daily[Table[i4]]  # [line, rank]: slot of the last of that rank in it, or NONE
    standings: Table[Standing]  # [kind]
    turns: i8  # numbers given out so far
    gates: Daily[Table[Gate]]  # [lane]
    places: Daily[Table[Places]]  # [room]
    servers: Daily[Table[Servers]]  # [room]
    queues: Daily[Table[Queue]]  # [room]
    exits: Table[i4]  # lanes, by the room that they leave

    first_free_lines: Table[i4]  # [stop]: its line, or NONE
    offers: Table[i4]  # those lines, by the rooms that serve them
    first_free_rooms: Table[i4]  # all such rooms

    timed_rooms: Table[i4]  # those whose capacity or servers change by the clock
    capacities: Table[i4]  # [period, timed room]
    staffing: Table[i4]  # [period, timed room]: servers
    moves_at_opening: i8 = NONE  # the run's count, when the last day began
    stalled: flag  # nobody moved in the day before that

    limits: Table[i8]  # [period]: people
    limit: i8  # the one in force
    admitted: i8  # people who hold a place under it
    inside: i8  # those of them who have come in

    queued: i8  # people waiting outside
    queue_max: i8  # people
    patience: i8  # law of how long they wait outside, or NONE
    screening: Screening

    splits: Table[flag]  # [period, door]
    mixed_parties: flag  # parties differ in size
    searches: i8  # for cycles, so far
    picks: PerPerson[Table[i4]]  # slots of those picked by a search
    frontier: Table[i4]  # rooms that it has reached


def pack_waiting(waiting: Waiting, chain: Chain, laws: LawList) -> None:
    purposes = [FOR_ENTRY] * (DOORS_LINE + 1)

    def new_lines(purpose: int, count: int) -> range:
        purposes.extend([purpose] * count)
        return range(len(purposes) - count, len(purposes))

    _pack_gates(waiting, chain, new_lines)
    _pack_rooms(waiting, chain, new_lines)
    _pack_first_free(waiting, chain, new_lines)
    groups = [chain.groups[kind.group] for kind in chain.kinds]
    priorities, ranks = np.unique([-group.priority for group in groups], return_inverse=True)
    waiting.standings.allocate(
        len(groups),
        rank=ranks,
        under_limit=[not group.exempt_limit for group in groups],
        screened=[bool(chain.screening) and not group.exempt_screening for group in groups],
    )
    waiting.lines.allocate(len(purposes), purpose=purposes)
    waiting.lasts.hold(np.full((len(purposes), priorities.size), NONE))
    waiting.limits.hold(chain.periods.limit)
    waiting.splits.hold(chain.periods.split)
    waiting.queue_max = UNLIMITED if chain.queue.max is None else chain.queue.max
    waiting.patience = laws.add(chain.queue.patience)
    shrinks = any(g.party > 1 and (g.party_chances[-1] < 1 or g.stay_home) for g in groups)
    waiting.mixed_parties = shrinks or len({group.party for group in groups}) > 1
    if test := chain.screening:
        screening = waiting.screening
        screening.on, screening.testers = True, test.servers or UNLIMITED
        screening.sensitivity, screening.specificity = test.sensitivity, test.specificity
        screening.takes = laws.add(test.takes)


def _pack_gates(waiting: Waiting, chain: Chain, new_lines: NewLines) -> None:
    lanes = chain.lanes
    waiting.gates.allocate(
        lanes.size,
        headway=lanes["headway"] * TICKS_PER_MINUTE,
        end=lanes["end"],
        line=new_lines(FOR_PLACE, lanes.size),
        turn_line=new_lines(FOR_TURN, lanes.size),
        paced=(lanes["headway"] > 0) | (lanes["carries"] > 0),
        carries=lanes["carries"],
        every=ticks(lanes["every"]),
    )
    waiting.exits.hold(np.argsort(lanes["start"], kind="stable"))


def _pack_rooms(waiting: Waiting, chain: Chain, new_lines: NewLines) -> None:
    places, rooms, periods = chain.outside + 1, chain.rooms, chain.periods
    bounds = np.searchsorted(chain.lanes["start"][waiting.exits.array], np.arange(places + 1))
    capacity, servers = (
        np.append(sizes[0], UNLIMITED) for sizes in (periods.capacity, periods.servers)
    )
    waiting.places.allocate(
        places, capacity=capacity, first_exit=bounds[:-1], end_of_exits=bounds[1:]
    )
    waiting.servers.allocate(places, count=servers, line=new_lines(FOR_SERVER, places))
    waiting.queues.allocate(
        places,
        max=np.append(rooms["queue_max"], UNLIMITED),
        patience=np.append(rooms["patience"], NONE),
    )
    waiting.frontier.allocate(places)
    timed = np.flatnonzero(np.ptp(periods.capacity, axis=0) | np.ptp(periods.servers, axis=0))
    waiting.timed_rooms.hold(timed)
    waiting.capacities.hold(periods.capacity[:, timed])
    waiting.staffing.hold(periods.servers[:, timed])


def _pack_first_free(waiting: Waiting, chain: Chain, new_lines: NewLines) -> None:
    """Stops among the same rooms share one line."""
    lines: dict[frozenset[int], int] = {}
    waiting.first_free_lines.hold(np.full(chain.stops.size, NONE))
    for number in np.flatnonzero(chain.stops["choose"] == FIRST_FREE):
        first, count = chain.stops[["first_option", "options"]][number]
        rooms = frozenset(chain.options["room"][first : first + count].tolist())
        if rooms not in lines:
            [lines[rooms]] = new_lines(FOR_FIRST_FREE, 1)
        waiting.first_free_lines.array[number] = lines[rooms]
    pairs = sorted((room, line) for rooms, line in lines.items() for room in rooms)
    served, offers = np.reshape(pairs, (-1, 2)).T
    bounds = np.searchsorted(served, np.arange(chain.outside + 2))
    queues = waiting.queues.array
    queues["first_offer"], queues["end_of_offers"] = bounds[:-1], bounds[1:]
    waiting.offers.hold(offers)
    waiting.first_free_rooms.hold(np.flatnonzero(np.diff(bounds)))
