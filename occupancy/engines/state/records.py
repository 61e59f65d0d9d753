"""What is kept of a run: tallies, the time series, histograms and the trace."""

import math

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import UNLIMITED, Chain
from occupancy.engines.state import Daily
from occupancy.engines.state.time import TICKS_PER_MINUTE, ticks
from occupancy.jit.records import Table, f8, feature, flag, i4, i8, record, u1
from occupancy.model.metrics import ROUTES

HEALTH = ("healthy", "contagious", "exposed", "immune")
HEALTHY, CONTAGIOUS, EXPOSED, IMMUNE = range(len(HEALTH))
# What changes the number of people inside by their health, and who leaves at all.
CONTAGIOUS_IN, CONTAGIOUS_OUT, EXPOSED_IN, EXPOSED_OUT, ANYONE_OUT = CHANGES = range(5)
# In the trace, in place of a lane: they reach the building, change their mask, or end their visit.
NO_MOVE = -2
# Likewise: the hazard hook gave a `room` a new hazard per tick, which is kept in `quanta`.
OWN_HAZARD = -3
# An entry of the log adds a row to the trace for each of a party, and a hook adds one.
ROWS_AT_ONCE = 2

# The time series has at most this many intervals, and fewer in a building of many rooms.
MOST_INTERVALS, FEWEST_INTERVALS, SERIES_CELLS = 240, 48, 50_000
ROUND_MINUTES = (1 / 60, 1 / 12, 1 / 4, 1 / 2, 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)

STAYS, INFECTION_TIMES = HISTOGRAMS = range(2)
# Waits are counted for each run: these two, then each group's total, then those for each room.
OUTSIDE_WAITS, TOTAL_WAITS, FIRST_GROUP_WAITS = range(3)
FINEST_HISTOGRAM = TICKS_PER_MINUTE // 60_000
# Histograms have one bin per unit up to twice this many, then this many for each doubling.
BINS_PER_DOUBLING = 128
BINS = 40 * BINS_PER_DOUBLING
# The largest value of each bin, in units.
BIN_ENDS = np.cumsum(1 << np.maximum(np.arange(BINS) // BINS_PER_DOUBLING - 1, 0)) - 1


@record
class GroupTally:
    """Sums over those who arrived after the warm-up."""

    visitors: f8  # people who came in
    susceptible: f8  # of them
    infectious: f8  # of them
    infections: f8  # expected, also among those kept out
    admitted_infections: f8  # among the visitors alone
    if_tenth: f8  # `infections`, had every dose been a tenth as large
    if_tenfold: f8  # or ten times
    stay: f8  # ticks
    wait: f8  # ticks outside
    wait_inside: f8  # ticks
    last_exit: f8  # tick
    queue_full: f8  # people turned away, by cause
    gave_up: f8
    screened_out: f8
    closed: f8


@record
class RoomTally:
    """Over the window, from the end of the warm-up to the last arrival."""

    person_time: f8  # people × ticks
    square_time: f8  # people² × ticks
    pair_time: f8  # susceptible × infectious × ticks
    contagious_time: f8  # people × ticks
    exposed_time: f8  # people × ticks, expected
    peak: f8  # people
    peak_co2: f8  # ppm
    time_above: f8  # ticks above the CO₂ threshold
    busy_time: f8  # servers × ticks
    open_time: f8  # servers × ticks
    queue_time: f8  # people waiting for a server × ticks
    served: f8  # people, of those who arrived in the window; only where they may have to wait
    wait: f8  # their ticks
    gave_up: f8  # people, of those who arrived in the window
    window_infections: f8  # expected, of anyone
    infections: f8  # expected, of those who arrived in the window, whenever they happened


@record
class DoorTally:
    crossings: f8  # people, in the window
    meetings: f8  # pairs, in the window
    wait: f8  # people × ticks, for a turn or a place beyond, in the window


@record
class RunTally:
    peak: f8  # people inside
    moves: f8  # people through doors, entries aside
    outflow: f8  # people who left in the window
    contagious_outflow: f8  # of them
    exposed_outflow: f8  # of them, expected
    longest_hold: f8  # ticks for which someone inside had no way on
    overfull: f8  # people who appeared in a room that was already full
    overnight: f8  # people in the queue of a room at the next opening


@record
class Census:
    """A room's sums from the opening, added up over the runs."""

    person_time: f8  # people × ticks
    busy_time: f8  # servers × ticks
    open_time: f8  # servers × ticks
    queue_time: f8  # people × ticks
    co2: f8  # ppm, at the moment


@record
class Change:
    """Of one kind, from one census to the next, added up over the runs."""

    people: f8
    time_left: f8  # people × ticks, from each one's change to the next census


@record
class Move:
    """A row of the trace: someone as they are after a change."""

    time: i8  # tick
    serial: i8  # the person's
    infected_at: i8  # tick, or NEVER
    quanta: f8  # per tick, while they are infectious
    group: i4
    kind: i4
    roster: i4  # their place in it, or NONE
    room: i4  # NONE once they have left
    lane: i4  # NONE if they appear in a room; or NO_MOVE
    state: u1  # of HEALTH
    in_doorway: flag  # where they were infected


@record
class Records:
    """The walk and the sweep each fill their own. Tallies and sums are those of both, added."""

    totals: Daily[Table[RunTally]]  # one
    routes: Daily[Table[f8]]  # [route]: expected infections of those who are counted
    groups: Daily[Table[GroupTally]]
    rooms: Daily[Table[RoomTally]]
    doors: Daily[Table[DoorTally]]
    census_ticks: Table[i8]
    census: i8  # the next to be taken
    censuses: Table[Census]  # [census, room]
    histogram_unit: i8  # ticks
    histograms: Table[i8]  # [STAYS or INFECTION_TIMES, bin]: people

    # The walk's alone.
    moves: i8  # so far
    bin_ends: Table[i8]  # BIN_ENDS
    waits: Table[i4]  # [row, bin]: people, in this run
    longest_waits: Table[i4]  # [row]: the last bin that holds anyone
    p95_waits: Table[f8]  # [row]: ticks, or NaN
    room_waits: Table[i4]  # [room]: its row, if it has servers or a capacity

    # The sweep's alone.
    inside: i8  # people
    inside_since: i8  # tick at which that last changed
    peak: i8  # people, since the window opened
    headcounts: Table[i4]  # [census, room]: people, in this run
    changes: Table[Change]  # [census before it, which of CHANGES]
    tracing: feature
    trace: Table[Move]
    traced: i8  # rows in it


def pack_walk_records(records: Records, chain: Chain, series: bool) -> None:
    _pack_sums(records, chain, series)
    if (chain.rooms["servers"] == UNLIMITED).all():
        records.census = records.census_ticks.size - 1
    records.bin_ends.hold(BIN_ENDS)
    records.room_waits.hold(room_wait_rows(chain))
    rows = records.room_waits.array[-1] + 1
    records.waits.allocate(rows, BINS)
    records.longest_waits.allocate(rows)
    records.p95_waits.allocate(rows)


def pack_sweep_records(records: Records, chain: Chain, series: bool) -> None:
    _pack_sums(records, chain, series)
    records.headcounts.allocate(*records.censuses.array.shape)
    records.changes.allocate(records.census_ticks.size - 1, len(CHANGES))
    records.trace.allocate(1024 + ROWS_AT_ONCE * max(group.party for group in chain.groups))


def _pack_sums(records: Records, chain: Chain, series: bool) -> None:
    places = chain.outside + 1
    records.totals.allocate(1)
    records.routes.allocate(len(ROUTES))
    records.groups.allocate(len(chain.groups))
    records.rooms.allocate(places)
    records.doors.allocate(len(chain.door_names))
    censuses = census_ticks(chain)
    records.census_ticks.hold(censuses if series else censuses[[0, -1]])
    records.censuses.allocate(records.census_ticks.size, places)
    records.histogram_unit = histogram_unit(chain)
    records.histograms.allocate(len(HISTOGRAMS), BINS)


def room_wait_rows(chain: Chain) -> NDArray[np.int64]:
    """A room without servers or a capacity has no row of its own."""
    return FIRST_GROUP_WAITS + len(chain.groups) + chain.has_waits.cumsum() - 1


def histogram_unit(chain: Chain) -> int:
    return int(ticks(chain.clock.step)) if chain.clock.step else FINEST_HISTOGRAM


def census_ticks(chain: Chain) -> NDArray[np.int64]:
    clock = chain.clock
    intervals = min(max(SERIES_CELLS // chain.outside, FEWEST_INTERVALS), MOST_INTERVALS)
    least = clock.duration / intervals
    whole_days = 1440 * math.ceil(least / 1440)
    usual = next((size for size in ROUND_MINUTES if size >= least), whole_days)
    interval = ticks(clock.interval or usual)
    interval += -interval % ticks(clock.step) if clock.step else 0
    return np.append(np.arange(0, ticks(clock.duration), interval), ticks(clock.duration))
