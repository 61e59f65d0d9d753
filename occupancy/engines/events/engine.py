"""Starts a SimPy process for each actor, and passes news between them."""

from collections.abc import Callable

import simpy

from occupancy.engines.events import entries
from occupancy.engines.events.actors import Actor, Party, Process, Scene
from occupancy.engines.events.hooks import HookCaller, Hooks
from occupancy.engines.simulation import Simulation
from occupancy.jit import bound


class Events:
    """SimPy's time is the agenda's `due`, so its order within an instant is the bulk engine's."""

    def __init__(
        self, simulation: Simulation, check_in: Callable[[], None], hooks: Hooks | None
    ) -> None:
        self.simulation, self.check_in = simulation, check_in
        self.agenda, self.people = simulation.agenda, simulation.agenda.people
        self.hooks = HookCaller(simulation, hooks) if hooks else None
        self._step = bound(entries.step, simulation.world)

    def run_day(self) -> None:
        self.check_in()
        self.scene = Scene(simpy.Environment(), self._step, self._spread_news, self.hooks)
        self.processes: dict[int, simpy.Process] = {}
        if self.hooks:
            self.hooks.begin_day()
        self._wake_others()
        try:
            self.scene.environment.run()
        except _Failed as failure:
            raise failure.args[0] from None

    def _spread_news(self, slot: int) -> int:
        if self.hooks or self.agenda.paused:
            self.simulation.attend()
            self.check_in()
        if self.hooks:
            self.hooks.report_moves()
            self.hooks.ask_for_hazards()
        self._wake_others()
        return self.people[slot].due

    def _wake_others(self) -> None:
        """Start a process for each new arrival, and interrupt those who have a new plan."""
        agenda = self.agenda
        for slot in agenda.woken.array[: agenda.awake].tolist():
            person = self.people[slot]
            if slot in self.processes:
                self.processes[slot].interrupt((person.stage, person.due))
            else:
                life = self._live(slot, person.stage, person.due)
                self.processes[slot] = self.scene.environment.process(life)
        agenda.awake = 0

    def _live(self, slot: int, stage: int, due: int) -> Process:
        try:
            if slot < self.agenda.first_person:
                yield from Actor(self.scene, slot, stage, due).repeat()
            else:
                yield from Party(self.scene, slot, stage, due).visit()
        except Exception as error:
            # SimPy would raise a copy, which loses the traceback of a user's hook.
            raise _Failed(error) from None
        del self.processes[slot]


class _Failed(Exception):
    pass
