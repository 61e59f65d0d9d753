"""The bulk engine's calendar: a wheel of short buckets, with a heap for what does not fit.

Most entries land in a bucket at constant cost. A bucket is sorted only when its turn comes, and
the records of its people are fetched ahead. The buckets' width follows the pace of events.
"""

from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.person import Person
from occupancy.engines.state.time import NEVER
from occupancy.jit import rare, rule
from occupancy.jit.processor import BLOCK, count_below, prefetch
from occupancy.jit.records import Table, i8, record, u1

# A ticket is the entry's serial number, then the slot of its actor.
SLOT_BITS = 26
SLOT_MASK = 2**SLOT_BITS - 1
# Not a power of two, so that the buckets do not compete for the same lines of the cache.
BUCKET_SIZE = 60
RANK_BITS = 6
USUAL_FILL = 20
SMALLEST_WHEEL = 16
# The wheel reaches this many mean waits ahead.
HORIZON = 4
# With this many buckets, what lies beyond the wheel is put by unsorted, as a heap would be deep.
LARGE_WHEEL = 1024
# They are put by again if a turn of the wheel has reached one in this many.
WORTH_PUTTING_BY = 32
# The ticket of the entry that calls for those put by. It comes first at its instant.
RECALL = 0


@record
class Entry:
    due: i8 = NEVER  # as `Person.due`
    ticket: i8


@record
class Calendar:
    serial: i8  # entries made
    size: i8  # entries waiting, stale ones included
    in_wheel: i8  # of those
    in_heap: i8  # of those
    posted: i8  # of those, in the outbox
    bucket: i8  # the present one, counted from time 0
    buckets: i8  # in use: a power of two, or 0 if the heap does it all
    shift: i8  # a bucket is 2**shift wide
    head: i8  # `ready[head:tail]` is what is left of the present bucket
    tail: i8
    until_tuning: i8  # entries to take before the width is looked at again
    tuning_span: i8  # what that started from
    tuned_at: i8  # as `Person.due`
    cells: Table[Entry]  # BUCKET_SIZE for each bucket
    fills: Table[u1]  # [bucket]: entries in it
    outbox: Table[Entry]  # not yet filed in their buckets
    ready: Table[Entry]  # the present bucket, in order
    order: Table[i8]  # scratch for sorting it
    heap: Table[Entry]
    put_by: i8  # entries in `later`
    recall_at: i8  # as `Person.due`; none of them is sooner
    later: Table[Entry]
    lines: i8  # how many cache lines of a person to fetch ahead


@rule
def push(calendar: Calendar, person: Person) -> None:
    """An earlier entry of the same actor goes stale, as its ticket no longer matches."""
    calendar.serial += 1
    person.ticket = ticket = calendar.serial << SLOT_BITS | person.slot
    if person.due == NEVER:
        return
    calendar.size += 1
    if not 0 < (person.due >> calendar.shift) - calendar.bucket < calendar.buckets:
        _push_off_wheel(calendar, person.due, ticket)
        return
    # Filing waits until the wheel turns, so that the next act need not wait for this one's draw.
    _post(calendar, person.due, ticket)


@rare
def schedule_woken(agenda: Agenda, calendar: Calendar) -> None:
    for index in range(agenda.awake):
        push(calendar, agenda.people[agenda.woken[index]])
    agenda.awake = 0


@rule
def _post(calendar: Calendar, due: int, ticket: int) -> None:
    letter = calendar.outbox[calendar.posted]
    letter.due, letter.ticket = due, ticket
    calendar.posted += 1
    if calendar.posted == calendar.outbox.size:
        _file_outbox(calendar)


@rule
def _push_off_wheel(calendar: Calendar, due: int, ticket: int) -> None:
    if calendar.buckets >= LARGE_WHEEL and due >> calendar.shift > calendar.bucket:
        _put_by(calendar, due, ticket)
    else:
        _heap_push(calendar, due, ticket)


@rare
def _put_by(calendar: Calendar, due: int, ticket: int) -> None:
    if calendar.put_by == 0:
        calendar.recall_at = (calendar.bucket + calendar.buckets) << calendar.shift
        calendar.size += 1
        _heap_push(calendar, calendar.recall_at, RECALL)
    if due < calendar.recall_at:
        _heap_push(calendar, due, ticket)
        return
    calendar.later[calendar.put_by].due, calendar.later[calendar.put_by].ticket = due, ticket
    calendar.put_by += 1


@rare
def recall(calendar: Calendar) -> None:
    """Once in a turn of the wheel, file what it now reaches. If that is little, use the heap."""
    entries, reached = calendar.put_by, 0
    for number in range(entries):
        reached += (
            calendar.later[number].due >> calendar.shift
        ) - calendar.bucket < calendar.buckets
    calendar.put_by = 0
    for number in range(entries):
        due, ticket = calendar.later[number].due, calendar.later[number].ticket
        if 0 < (due >> calendar.shift) - calendar.bucket < calendar.buckets:
            _post(calendar, due, ticket)
        elif reached * WORTH_PUTTING_BY > entries:
            _push_off_wheel(calendar, due, ticket)
        else:
            _heap_push(calendar, due, ticket)


@rare
def _file_outbox(calendar: Calendar) -> None:
    outbox, fills, cells = calendar.outbox, calendar.fills, calendar.cells
    shift, mask = calendar.shift, calendar.buckets - 1
    calendar.in_wheel += calendar.posted
    for number in range(calendar.posted):
        letter = outbox[number]
        index = (letter.due >> shift) & mask
        fill = fills[index]
        if fill < BUCKET_SIZE:
            fills[index] = fill + 1
            cells[index * BUCKET_SIZE + fill] = letter
        else:
            calendar.in_wheel -= 1
            _heap_push(calendar, letter.due, letter.ticket)
    calendar.posted = 0


@rule
def pop(calendar: Calendar, agenda: Agenda) -> int:
    """The ticket of the earliest entry. There must be one."""
    calendar.size -= 1
    calendar.until_tuning -= 1
    if calendar.head == calendar.tail:
        _turn_wheel(calendar, agenda)
        if calendar.head == calendar.tail:
            return _heap_pop(calendar)
    entry, top = calendar.ready[calendar.head], calendar.heap[0]
    if _before(top.due, top.ticket, entry.due, entry.ticket):
        return _heap_pop(calendar)
    calendar.head += 1
    return entry.ticket


@rule
def _before(due: int, ticket: int, other_due: int, other_ticket: int) -> bool:
    return (due < other_due) | ((due == other_due) & (ticket < other_ticket))


@rare
def _turn_wheel(calendar: Calendar, agenda: Agenda) -> None:
    """Move on to the next bucket that has entries, unless the heap has an earlier one."""
    _file_outbox(calendar)
    if calendar.until_tuning < 0:
        _tune(calendar, agenda.due)
    soonest = calendar.heap[0].due >> calendar.shift
    if calendar.in_wheel == 0:
        calendar.bucket = soonest
    while calendar.bucket < soonest:
        calendar.bucket += 1
        index = calendar.bucket & (calendar.buckets - 1)
        if calendar.fills[index]:
            _sort_bucket(calendar, index)
            _fetch_ahead(calendar, agenda, index)
            return


@rule
def _sort_bucket(calendar: Calendar, index: int) -> None:
    """Count the entries before each one: more comparisons than a sort, but no branch to guess."""
    first, fill = index * BUCKET_SIZE, calendar.fills[index]
    order, start = calendar.order, calendar.bucket << calendar.shift
    for position in range(2 * BLOCK):
        order[position] = NEVER
    for position in range(fill):
        order[position] = (calendar.cells[first + position].due - start) << RANK_BITS | position
    for position in range(fill):
        rank = count_below(order, 0, order[position])
        if fill > BLOCK:
            rank += count_below(order, 1, order[position])
        calendar.ready[rank] = calendar.cells[first + position]
    calendar.head, calendar.tail, calendar.fills[index] = 0, fill, 0
    calendar.in_wheel -= fill


@rule
def _fetch_ahead(calendar: Calendar, agenda: Agenda, index: int) -> None:
    """The people of the next bucket, and the cells of the one after."""
    following = (index + 1) & (calendar.buckets - 1)
    for position in range(calendar.fills[following]):
        person = agenda.people[
            calendar.cells[following * BUCKET_SIZE + position].ticket & SLOT_MASK
        ]
        prefetch(person, 0)
        for line in range(1, calendar.lines):
            prefetch(person, line)
    cells = calendar.cells[((index + 2) & (calendar.buckets - 1)) * BUCKET_SIZE]
    for line in range(BLOCK // 4):
        prefetch(cells, line)


@rare
def _tune(calendar: Calendar, now: int) -> None:
    gap = (now - calendar.tuned_at) / (calendar.tuning_span - calendar.until_tuning)
    calendar.tuned_at = now
    calendar.tuning_span = calendar.until_tuning = max(256, calendar.size // 4)
    fill = min(USUAL_FILL, max(2, calendar.size // 16))
    buckets = 0
    if calendar.size >= SMALLEST_WHEEL:
        buckets = 1
        while buckets * fill < HORIZON * calendar.size and buckets < calendar.fills.size:
            buckets *= 2
    width = min(max(gap * fill, 1.0), 2.0**54)
    fits = 0.55 < 2.0**calendar.shift / width < 1.5
    if fits and buckets <= calendar.buckets <= 2 * buckets:
        return
    for index in range(calendar.buckets):
        for position in range(calendar.fills[index]):
            cell = calendar.cells[index * BUCKET_SIZE + position]
            _heap_push(calendar, cell.due, cell.ticket)
        calendar.fills[index] = 0
    calendar.in_wheel, calendar.buckets, calendar.shift = 0, buckets, 0
    while 2.0**calendar.shift < 0.65 * width:
        calendar.shift += 1


@rare
def _heap_push(calendar: Calendar, due: int, ticket: int) -> None:
    calendar.in_heap += 1
    _rise(calendar, calendar.in_heap - 1, due, ticket)


@rule
def _rise(calendar: Calendar, hole: int, due: int, ticket: int) -> None:
    heap = calendar.heap
    while hole > 0:
        parent = heap[(hole - 1) >> 1]
        if not _before(due, ticket, parent.due, parent.ticket):
            break
        heap[hole] = parent
        hole = (hole - 1) >> 1
    heap[hole].due, heap[hole].ticket = due, ticket


@rare
def _heap_pop(calendar: Calendar) -> int:
    """The hole sinks to the bottom, and the last entry rises from there."""
    heap, earliest = calendar.heap, calendar.heap[0].ticket
    calendar.in_heap -= 1
    last = heap[calendar.in_heap]
    due, ticket = last.due, last.ticket
    # An empty heap shows NEVER on top, and a last child has NEVER beside it.
    last.due = NEVER
    if calendar.in_heap:
        hole, child = 0, 1
        while child < calendar.in_heap:
            left, right = heap[child], heap[child + 1]
            child += _before(right.due, right.ticket, left.due, left.ticket)
            heap[hole] = heap[child]
            hole, child = child, 2 * child + 1
        _rise(calendar, hole, due, ticket)
    return earliest
