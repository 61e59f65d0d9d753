"""Looks after a ledger between sweeps: resets it, and makes room in it."""

import numpy as np

from occupancy.chain.chain import Chain
from occupancy.engines.rules.records.trace import is_trace_full
from occupancy.engines.state import DAILY
from occupancy.engines.state.health import FORCED_FAINT
from occupancy.engines.state.ledger import pack_ledger
from occupancy.engines.state.time import TICKS_PER_DAY
from occupancy.engines.state.world import World
from occupancy.engines.sweep.loop import draw_cases, lean_sweep, sweep
from occupancy.errors import InputError
from occupancy.jit.calls import Call
from occupancy.jit.records import Snapshot, has_features
from occupancy.model.contagion import Disease

MAX_TRACE = 2**24


class Account:
    """What a walk comes to under one chain's air, masks and contagion, and one draw of cases."""

    def __init__(
        self, world: World, chain: Chain, how: int, trace: bool, disease: Disease | None
    ) -> None:
        self.chain, self.how, self._log = chain, how, world.log
        self.ledger = ledger = pack_ledger(chain, how, disease)
        self.contagion, self.records = ledger.contagion, ledger.records
        self.contagion.roster.allocate(world.arrivals.groups.array["roster_size"].sum())
        self.contagion.bodies.allocate(world.agenda.people.size)
        self.records.tracing = trace
        if how >= FORCED_FAINT:
            self._make_doses_add_up()
        self.keep_as_start()
        self._draw_cases = Call(draw_cases, ledger, world.arrivals)

    @property
    def calls(self) -> list[Call]:
        return [self._draw_cases, self._sweep]

    def keep_as_start(self) -> None:
        """Start every day from the ledger as it is now."""
        self._start = Snapshot(self.ledger, DAILY)
        self._sweep = Call(
            sweep if has_features(self.ledger) else lean_sweep, self.ledger, self._log
        )

    def begin_run(self, seed: int, replication: int) -> None:
        self._draw_cases.run(seed, replication, self.how)

    def begin_day(self, day: int) -> None:
        self._start.restore()
        self.contagion.outbreak.opening = day * TICKS_PER_DAY

    def sweep(self) -> None:
        ledger = self.ledger
        ledger.swept = 0
        self._sweep.run()
        while ledger.paused:
            ledger.paused = False
            self.make_room()
            self._sweep.run()

    def make_room(self) -> None:
        doorways, records = self.contagion.doorways, self.records
        if doorways.next_pass - doorways.first_pass == doorways.passes.size:
            # In a ring of twice the size, each pass belongs in one of two copies of the old one.
            for ring in (doorways.passes, doorways.passers):
                ring.hold(np.tile(ring.array, 2))
        if is_trace_full(records, self.ledger.largest_party):
            if records.traced > MAX_TRACE:
                cause = f'protocol "{self.chain.protocol}" makes more than {MAX_TRACE:,} moves'
                raise InputError(f"{cause} to trace.", "Shorten the run.", self.chain.place)
            records.trace.enlarge(2 * records.trace.size)

    def _make_doses_add_up(self) -> None:
        """With faint doses, each case must give the same hazard whoever else is one."""
        contagion = self.contagion
        if contagion.mixing_step:
            contagion.mixing, contagion.mixing_step = contagion.mixing / contagion.mixing_step, 0
        if self.chain.screening:
            contagion.unseen_below = self.chain.screening.sensitivity
