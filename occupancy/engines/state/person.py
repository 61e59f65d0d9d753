"""One person, as the walk knows them.

The first of a party leads it, and only the leader's route and wait count.
"""

from occupancy.chain.chain import NONE
from occupancy.engines.state.time import NEVER
from occupancy.jit.records import CACHE_LINE, f8, flag, hot_record, i2, i4, i8, record, u1, u8


@record
class Identity:
    """What the sweep is told of someone as they appear."""

    key: u8  # of their draws
    traits: u8  # key of the draws that stay with them from day to day
    serial: i8  # their number in the trace
    ordinal: i8  # how many of their group were made before them today
    defiance: f8  # uniform; their party obeys a protocol whose compliance is higher
    group: i4
    roster: i4  # their place in the roster, if they belong to a fixed head count; or NONE
    next_member: i4  # slot of the next of their party, or NONE
    start: i4  # the room in which they appear, or NONE
    size: i2  # people in their party
    screened: flag


@record
class Wait:
    since: i8  # tick at which they joined their line
    turn: i8  # the lowest goes first
    inside: i8  # ticks waited inside so far
    for_room: i8  # of those, for a place or a server in the room that they are bound for
    for_stop: i8  # of those, for the first free room of their stop
    give_up: i8 = NEVER  # tick at which their patience outside ends
    skip_at: i8 = NONE  # the same in a room's queue; NONE until they have joined it
    line: i4 = NONE  # the one that they are in
    ahead: i4  # slots of their neighbours in it, or NONE
    behind: i4
    room: i4 = NONE  # in whose queue they count
    chosen_room: i4 = NONE  # at which they count as on their way
    chosen_lane: i4 = NONE  # likewise
    queued: flag  # counted among those who wait outside
    admitted: flag  # holds a place under the building's limit
    claiming: flag  # holds a place in the room beyond their door
    serving: flag  # holds one of their room's servers
    picked: flag  # by the search for a cycle of waiting people


@record
class Visit:
    arrived: i8  # tick
    entered: i8  # tick
    day: i4  # of the run: their `until` times count from its opening
    stop: i4  # the one that they head for or make; NONE on the way out
    stay: i4  # its law
    came_by: i4 = NONE  # while they walk a room: a lane into it, by the door they stand at or near
    first_lane: i4 = NONE  # the entrance that their source chose for them
    infectious: flag  # as they arrived; only if they are screened
    undecided: flag  # `target` is only one of the rooms among which they will choose


@hot_record
class Person:
    """A plain move reads one cache line: up to `counted`."""

    key: u8  # of their draws
    due: i8 = NEVER  # tick × PHASES + phase of their next step
    ticket: i8  # of their entry in the bulk engine's calendar
    slot: i4  # their place in `agenda.people`
    room: i4 = NONE  # where they are; the outside queue counts as a room
    target: i4  # the room of their stop, or outside
    route: i4  # its row of choices at approach 0, in the first period
    kind: i4  # their group, and whether they obey the protocol's doors
    stop_number: i4  # with `repeat`, keys their draws to this point of the visit
    repeat: i4  # rooms crossed on the way to the stop, or stays made at it
    lane: i4 = NONE  # the door that they have chosen, and which way through it
    size: i2  # people in their party
    stage: u1  # what they do when due
    inside: flag  # has come in
    at_stop: flag  # is making their stop, not crossing a room
    masked: flag  # their stop has a mask of its own
    counted: flag  # arrived after the warm-up
    next_member: i4  # slot of the next of their party, or of the next free record; or NONE
    visit: Visit
    wait: Wait
    identity: Identity


# The cache lines that a step may read.
PERSON_LINES = -(-vars(Person)["identity"].offset // CACHE_LINE)
