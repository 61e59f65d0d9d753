"""What each SimPy process does. `Party.visit` is the story of one visit."""

from collections.abc import Callable, Generator, Iterable
from typing import NamedTuple

import simpy

from occupancy.engines.events.entries import AFTER_NEWS, AT_ONCE
from occupancy.engines.events.hooks import HookCaller
from occupancy.engines.state.stages import (
    APPROACH_DOOR,
    ARRIVE,
    CHOOSE_DOOR,
    CHOOSE_ENTRANCE,
    CHOOSE_ROOM,
    CLAIM_PLACE,
    END_STOP,
    GIVE_UP,
    GONE,
    HEAR_RESULT,
    LEAVE,
    PASS_DOOR,
    SKIP_STOP,
    STAY,
    TAKE_TURN,
    WAIT_FOR_DOOR,
)
from occupancy.engines.state.time import NEVER

Process = Generator[simpy.Event, None, None]
DEPARTING = (GIVE_UP, LEAVE, GONE)


class Scene(NamedTuple):
    """What the actors share."""

    environment: simpy.Environment
    step: Callable[[int, int, int], tuple[int, int]]
    # Tells others what an actor's step has meant for them. Returns when that actor is next due.
    spread_news: Callable[[int], int]
    hooks: HookCaller | None


class Actor:
    """`next` is the stage that comes next. Waking an actor early may change it."""

    def __init__(self, scene: Scene, slot: int, stage: int, due: int) -> None:
        self.environment, self.step, self.spread_news, self.hooks = scene
        self.slot, self.next, self.due = slot, stage, due

    def do(self, stage: int) -> Iterable[simpy.Event]:
        """Take a step, and then wait until the next is due."""
        self.next, due = self.step(self.slot, stage, self.due)
        if due == AT_ONCE:
            return ()
        self.due = self.spread_news(self.slot) if due == AFTER_NEWS else due
        return () if self.next == GONE else self.wait()

    def wait(self) -> Process:
        environment = self.environment
        while True:
            try:
                if self.due == NEVER:
                    yield environment.event()
                else:
                    yield environment.timeout(self.due - environment.now)
                return
            except simpy.Interrupt as woken:
                self.next, self.due = woken.args[0]

    def repeat(self) -> Process:
        """The life of the clock, or of a source of arrivals."""
        yield from self.wait()
        while True:
            yield from self.do(self.next)


class Party(Actor):
    """One person, or a few who keep together."""

    def visit(self) -> Process:
        yield from self.arrive()
        yield from self.get_in()
        while self.next not in DEPARTING:
            if self.next == STAY:
                yield from self.do(STAY)
            if self.next != CHOOSE_DOOR:
                yield from self.think_of_next_stop()
            if self.next == CHOOSE_DOOR:
                yield from self.do(CHOOSE_DOOR)
                yield from self.pass_door()
        yield from self.leave()

    def arrive(self) -> Process:
        yield from self.wait()
        yield from self.do(ARRIVE)
        if self.next == HEAR_RESULT:
            yield from self.do(HEAR_RESULT)

    def get_in(self) -> Process:
        """They choose again when the limit lets them in, and when the doors change."""
        while self.next == CHOOSE_ENTRANCE:
            yield from self.do(CHOOSE_ENTRANCE)
            yield from self.pass_door()

    def think_of_next_stop(self) -> Process:
        if self.next == END_STOP:
            yield from self.do(END_STOP)
        elif self.next == SKIP_STOP:
            yield from self.do(SKIP_STOP)
        elif self.next == CHOOSE_ROOM:
            yield from self.do(CHOOSE_ROOM)

    def pass_door(self) -> Process:
        """If the door shuts meanwhile, or their patience ends, the rest is left out."""
        if self.next == APPROACH_DOOR:
            refused = self.hooks and not self.hooks.confirm_door(self.slot)
            yield from self.do(WAIT_FOR_DOOR if refused else APPROACH_DOOR)
        if self.next == CLAIM_PLACE:
            yield from self.do(CLAIM_PLACE)
        while self.next == TAKE_TURN:
            yield from self.do(TAKE_TURN)
        if self.next == PASS_DOOR:
            yield from self.do(PASS_DOOR)

    def leave(self) -> Process:
        if self.next == GIVE_UP:
            yield from self.do(GIVE_UP)
        elif self.next == LEAVE:
            yield from self.do(LEAVE)
