"""The protocols that a search may choose from: the baseline, with other doors and limits."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from occupancy.errors import InputError, Place, suggest
from occupancy.files.value_lists import MAX_VALUES, parse_values
from occupancy.model.cautions import scenario_warnings
from occupancy.model.layout import OUTSIDE, Door
from occupancy.model.node import Node
from occupancy.model.operations import CLOSED, IN, ONE_WAY, OPEN, OUT, SPLIT, DoorState
from occupancy.model.readers import one_of, whole
from occupancy.model.scenario import Scenario, setting_of
from occupancy.model.setting import DOOR_CHANGES, USE, Setting
from occupancy.model.timetable import Timetable

DOORS, LIMIT, STATES = Place("--doors"), Place("--limit"), Place("--states")
ALL, NO_LIMIT, EITHER_WAY = "all", "none", "one-way"
USUAL_STATES = (OPEN, EITHER_WAY, CLOSED)
# In place of a choice: as in the baseline.
KEPT = -1
Names = str | Iterable[str]
Limits = str | Iterable[int | None]


class Candidate(NamedTuple):
    """For each searched door, and for the limit, the number of its choice."""

    doors: tuple[int, ...]
    limit: int

    @property
    def changes(self) -> int:
        return sum(choice != KEPT for choice in self.doors)

    def with_door(self, door: int, choice: int) -> "Candidate":
        return self._replace(doors=(*self.doors[:door], choice, *self.doors[door + 1 :]))


class Space:
    def __init__(
        self, scenario: Scenario, doors: Names | None, limit: Limits | None, states: Names | None
    ) -> None:
        self.scenario, self.base = scenario, setting_of(scenario)
        known = self.base.layout.doors
        named = [] if doors is None else _names(doors, known)
        self.spells_out = bool(named) and (named != [ALL] or ALL in known)
        if self.spells_out:
            self.doors = _known_doors(named, known)
        else:
            self.doors = tuple(known) if named or limit is None else ()
        self.allowed = USUAL_STATES if states is None else _states(states)
        self.states = [self._states_to_try(name) for name in self.doors]
        # From the loosest.
        self.limits = [] if limit is None else _limits(limit)
        self.baseline = Candidate((KEPT,) * len(self.doors), KEPT)
        self.limit_choices = range(len(self.limits)) if self.limits else range(KEPT, 0)
        self.size = math.prod(len(own) + 1 for own in self.states) * len(self.limit_choices)
        self.scenario = replace(scenario, _waived=self._waived())

    def _waived(self) -> frozenset[str]:
        """A key such as `patience` is not idle if a limit or a sign that is searched needs it."""
        scenario, tightest = self.scenario, self.limit_choices[-1]
        turns = range(max(map(len, self.states), default=1))
        tried = (
            Candidate(tuple(min(n, len(own) - 1) for own in self.states), tightest) for n in turns
        )
        settings = [*scenario._settings.values(), *(self.setting(each, "") for each in tried)]
        standing = {*scenario._file_warnings, *scenario_warnings(scenario.layout, settings)}
        return frozenset(scenario.warnings) - standing

    def __iter__(self) -> Iterator[Candidate]:
        for doors in product(*(range(KEPT, len(own)) for own in self.states)):
            yield from (Candidate(doors, limit) for limit in self.limit_choices)

    def other_states(self, start: Candidate, door: int) -> list[Candidate]:
        choices = range(KEPT, len(self.states[door]))
        return [start.with_door(door, choice) for choice in choices if choice != start.doors[door]]

    def other_limits(self, start: Candidate) -> list[Candidate]:
        """At steps of 1, 2, 4 and so on, either way, as far as both ends."""
        if start.limit == KEPT:
            return []
        last = len(self.limits) - 1
        steps = (sign * 2**power for power in range(last.bit_length() + 1) for sign in (-1, 1))
        return [start._replace(limit=min(max(start.limit + step, 0), last)) for step in steps]

    def with_first_limits(self, start: Candidate) -> list[Candidate]:
        """Closest together at the tight end, as all limits that never bind look alike."""
        tightest = start._replace(limit=self.limit_choices[-1])
        return [tightest, *self.other_limits(tightest)]

    def starts(self) -> list[Candidate]:
        """The baseline's doors, and those of the scenario's other protocols as far as they fit."""
        found = []
        for protocol in self.scenario.protocols:
            setting = setting_of(self.scenario, protocol)
            states = (_fixed_state(setting, name) for name in self.doors)
            pairs = zip(states, self.states, strict=True)
            choices = tuple(own.index(state) if state in own else KEPT for state, own in pairs)
            found.append(Candidate(choices, KEPT))
        return list(dict.fromkeys(found))

    def setting(self, candidate: Candidate, name: str) -> Setting:
        changed = {door: Timetable.always(state) for door, state in self._changed(candidate)}
        setting = replace(self.base, name=name, door_states={**self.base.door_states, **changed})
        if candidate.limit == KEPT:
            return setting
        return replace(setting, limit=Timetable.always(self.limits[candidate.limit]))

    def protocol(self, candidate: Candidate) -> dict[str, Any]:
        """As in a scenario file. Protocols merge over the scenario, so it repeats the baseline."""
        protocols = self.scenario._written.value.get("protocols")
        own = protocols and protocols.mapping().get(self.base.name)
        keys = {key.lower(): node for key, node in own.mapping().items()} if own else {}
        written = keys["doors"].mapping() if "doors" in keys else {}
        states = {name: _fixed_state(self.base, name) for name in self.doors if self.spells_out}
        doors = {name: node.plain() for name, node in written.items()}
        for name, state in (states | dict(self._changed(candidate))).items():
            if state is not None:
                doors[name] = _door_entry(state, written.get(name))
        protocol = {key: node.plain() for key, node in keys.items()}
        if doors:
            protocol["doors"] = doors
        if candidate.limit != KEPT:
            protocol["limit"] = self.limits[candidate.limit] or NO_LIMIT
        return protocol

    def differences(self, candidate: Candidate) -> dict[str, Any]:
        """Only what the search set: `doors` that differ from the baseline's, and the `limit`."""
        doors = {name: _door_entry(state, None) for name, state in self._changed(candidate)}
        found: dict[str, Any] = {"doors": doors} if doors else {}
        if candidate.limit != KEPT:
            found["limit"] = self.limits[candidate.limit] or NO_LIMIT
        return found

    def _changed(self, candidate: Candidate) -> Iterator[tuple[str, DoorState]]:
        for name, own, choice in zip(self.doors, self.states, candidate.doors, strict=True):
            if choice != KEPT:
                yield name, own[choice]

    def _states_to_try(self, name: str) -> list[DoorState]:
        door, states = self.base.layout.doors[name], []
        for word in self.allowed:
            ways = [_one_way(door, start) for start in door.between]
            states += ways if word == EITHER_WAY else [DoorState(word)]
        return [state for state in states if state != _fixed_state(self.base, name)]


def _one_way(door: Door, start: str) -> DoorState:
    if door.is_outer:
        return DoorState(IN if start == OUTSIDE else OUT)
    return DoorState(ONE_WAY, start)


def _fixed_state(setting: Setting, name: str) -> DoorState | None:
    """None for a door that follows a timetable."""
    table = setting.door_states.get(name)
    state, *others = set(table.values) if table else {DoorState()}
    if others:
        return None
    return _one_way(setting.layout.doors[name], state.start) if state.start else state


def _door_entry(state: DoorState, written: Node | None) -> Any:
    """Keeps what the baseline changes in the door itself, such as its width."""
    use = {ONE_WAY: state.start} if state.use == ONE_WAY else state.use
    changes = written.value if written and written.is_mapping else {}
    rest = {key: node.plain() for key, node in changes.items() if key.lower() in DOOR_CHANGES}
    return {USE: use, **rest} if rest else use


def _names(given: Names, known: Iterable[str] = ()) -> list[str]:
    if not isinstance(given, str):
        return [str(name) for name in given]
    return [given] if given in known else [name.strip() for name in given.split(",")]


def _known_doors(names: list[str], known: Iterable[str]) -> tuple[str, ...]:
    for name in names:
        if name not in known:
            raise InputError(f'there is no door "{name}".', suggest(name, known), DOORS)
    return tuple(dict.fromkeys(names))


def _states(given: Names) -> list[str]:
    read = one_of(*USUAL_STATES, SPLIT)
    return list(dict.fromkeys(read(Node(name, STATES, ("a state",))) for name in _names(given)))


def _limits(given: Limits) -> list[int | None]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        items = parse_values(str(given), LIMIT)
    else:
        items = [item for item, _ in zip(given, range(MAX_VALUES + 1), strict=False)]
    if not 0 < len(items) <= MAX_VALUES:
        raise InputError("has too few or too many values.", f"Give 1 to {MAX_VALUES:,}.", LIMIT)
    nodes = (Node.of(item, LIMIT, ("a limit",)) for item in items)
    limits = {None if str(node.value).lower() == NO_LIMIT else whole(1)(node) for node in nodes}
    return sorted(limits, key=lambda limit: -(limit or math.inf))
