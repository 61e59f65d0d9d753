"""What the walk tells the sweep: who went where, and when."""

from occupancy.engines.state.person import Identity
from occupancy.jit.records import Table, i4, i8, record

# What an entry says has happened, and what its detail then is.
MOVED = 0  # a party, from room to room: the lane
CAME_IN = 1  # likewise
WENT_OUT = 2  # likewise
APPEARED = 3  # one person, outside or in a room: their row of `newcomers`
CHANGED_MASK = 4  # a party: the number of its stop, or 0 between stops
ENDED_VISIT = 5  # a party, which has left or been kept out
NEW_PERIOD = 6  # its number
NEW_HAZARD = 7  # a hook is about to change a room's own: the room
TIME_PASSED = 8  # and nothing else
END_OF_DAY = 9  # the last entry; its tick is the end of the window, which may have passed
HAPPENING_BITS = 4
HAPPENING_MASK = 2**HAPPENING_BITS - 1

# The log is swept at about this length, which keeps it in the processor's cache.
USUAL_ENTRIES = 8192
USUAL_NEWCOMERS = 1024
# No act makes more entries than this, besides one for each member of a party.
ENTRIES_AT_ONCE = 8
# So many are read while one body comes from memory. The sweep looks this far past the last.
FETCH_AHEAD = 8


@record
class Entry:
    tick: i8
    slot: i4  # of the person, or of the party's leader
    code: i4  # the detail, and then HAPPENING_BITS for what happened


@record
class Log:
    size: i8  # entries made
    most: i8  # with more than this, the next act might not fit
    new: i8  # newcomers listed
    entries: Table[Entry]
    newcomers: Table[Identity]


def pack_log(log: Log, largest_party: int) -> None:
    log.entries.allocate(USUAL_ENTRIES + 2 * largest_party)
    log.newcomers.allocate(USUAL_NEWCOMERS + largest_party)
