"""Runs the compiled loop, and makes room in its calendar."""

from collections.abc import Callable

from occupancy.engines.bulk.ahead import TURN_MASK, Stretch, walk_ahead
from occupancy.engines.bulk.calendar import BUCKET_SIZE, Calendar
from occupancy.engines.bulk.loop import walk_in_order
from occupancy.engines.bulk.sorting import MOST_BITS
from occupancy.engines.simulation import Simulation
from occupancy.engines.state.person import PERSON_LINES
from occupancy.engines.state.time import NEVER, PHASES
from occupancy.jit import bound
from occupancy.jit.processor import BLOCK
from occupancy.jit.records import Snapshot, has_features


class Bulk:
    def __init__(self, simulation: Simulation, check_in: Callable[[], None]) -> None:
        self.simulation, self.check_in = simulation, check_in
        self.calendar = calendar = Calendar()
        for table in (
            calendar.ready,
            calendar.outbox,
            calendar.heap,
            calendar.cells,
            calendar.later,
        ):
            table.allocate(BUCKET_SIZE)
        calendar.order.allocate(2 * BLOCK)
        calendar.fills.allocate(1)
        chain = simulation.chain
        only_wanders = all(group.walks for group in chain.groups) and not chain.has_queues
        calendar.lines = 1 if only_wanders else PERSON_LINES
        # A trace lists the moves of one instant as the events engine makes them.
        self.ahead = not (has_features(simulation.world) or simulation.is_traced)
        self.stretch = stretch = Stretch()
        stretch.turns.allocate(TURN_MASK + 1)
        stretch.sorter.places.allocate(2 << MOST_BITS)
        stretch.sorter.spare.allocate(0)
        self._empty = Snapshot(calendar), Snapshot(stretch)
        self._people, self._heap, self._fills = (
            simulation.agenda.people,
            calendar.heap,
            calendar.fills,
        )
        if self.ahead:
            self._walk = bound(walk_ahead, simulation.world, calendar, stretch)
        else:
            self._walk = bound(walk_in_order, simulation.world, calendar)

    def run_day(self) -> None:
        for empty in self._empty:
            empty.restore()
        if self.ahead:
            self._walk_ahead()
        else:
            self._walk_in_order()

    def _walk_in_order(self) -> None:
        while True:
            self._make_room()
            self._walk()
            self.simulation.attend()
            self.check_in()
            if not self.calendar.size:
                return

    def _walk_ahead(self) -> None:
        simulation, stretch = self.simulation, self.stretch
        entries, spare = simulation.log.entries, stretch.sorter.spare
        self._make_room()
        while stretch.start < NEVER // PHASES:
            if spare.size < entries.size:
                spare.allocate(entries.size)
            self._walk()
            simulation.attend(in_order=not stretch.under_way)
            self.check_in()

    def _make_room(self) -> None:
        calendar, people = self.calendar, self._people.size
        if calendar.size + 2 * people + 8 > self._heap.size:
            for table in (self._heap, calendar.later):
                table.enlarge(2 * calendar.size + 3 * people)
        buckets = 1 << (max(people // 5, 256) - 1).bit_length()
        if buckets > self._fills.size:
            self._fills.enlarge(buckets)
            calendar.cells.enlarge(buckets * BUCKET_SIZE)
