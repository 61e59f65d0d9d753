"""A building, its people, and the protocols to compare."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from occupancy.errors import InputError, suggest
from occupancy.model import operations, units
from occupancy.model.cautions import scenario_warnings
from occupancy.model.contagion import CarbonDioxide, Disease, read_contagion
from occupancy.model.decision import Accept, Range, read_accept, read_unsure
from occupancy.model.layout import (
    FORMAT,
    Door,
    Layout,
    check_format,
    known_format,
    read_layout,
    read_room,
)
from occupancy.model.node import Node
from occupancy.model.readers import (
    Reader,
    Schema,
    any_of,
    described,
    flag,
    key,
    keys_of,
    mapping_of,
    object_schema,
    record,
    text,
    whole,
)
from occupancy.model.setting import DOOR_CHANGES, USE, Setting, read_group, resolve
from occupancy.model.timetable import Clock
from occupancy.model.units import DAY, SHORTEST_STEP, clock_time, share
from occupancy.model.ventilation import read_system

BASELINE = "baseline"
MAX_REPLICATIONS = 1_000_000
MAX_PROTOCOLS = 1000
MAX_COMBINATIONS = 5_000_000
MAX_DURATION = 10 * 366 * DAY
MAX_SERIES_CELLS = 2_000_000
read_replications, read_seed = whole(1, MAX_REPLICATIONS), whole(0, 2**63 - 1)


def _later(form: Reader[Any] | Schema) -> Reader[Node]:
    """For a value that can be read only once its layers are merged."""
    return Reader(lambda node: node, any_of(form))


_door_change = object_schema(
    {USE: operations.door_timetable.schema, operations.ONE_WAY: text.schema}
    | {name: described(keys_of(Door)[name]) for name in DOOR_CHANGES}
)
_door_setting = _later(any_of(operations.door_timetable, _door_change))


@dataclass(frozen=True)
class ProtocolKeys:
    """What a protocol may set. At the top of a scenario, the same keys hold for all protocols."""

    doors: Node = key(_later(mapping_of(_door_setting)), "The state of each door.", None)
    limit: Node = key(_later(operations.limit_timetable), "The most people inside.", None)
    queue: Node = key(_later(operations.read_queue), "The queue outside.", None)
    screening: Node = key(_later(operations.read_screening), "A test at entry.", None)
    compliance: Node = key(_later(share), "The share who obey signs and a mask rule.", None)
    rooms: Node = key(_later(mapping_of(read_room)), "Changes by room, tag or default.", None)
    systems: Node = key(_later(mapping_of(read_system)), "Changes to air handlers.", None)
    everyone: Node = key(_later(read_group), "Values for all groups.", None)
    people: Node = key(_later(mapping_of(read_group)), "The groups, by name.", None)
    contagion: Node = key(_later(read_contagion), "The routes of infection.", None)


@dataclass(frozen=True, kw_only=True)
class ScenarioKeys(ProtocolKeys):
    format: int = key(known_format, "Always 1.", FORMAT)
    name: str = key(text, "The title of reports.", "Scenario")
    layout: Layout = key(
        Reader(read_layout, any_of(text, read_layout)), "A file, a bundled name, or inline."
    )
    opens: float = key(clock_time, "The clock time of minute 0.", 0.0)
    duration: float = key(units.duration, 'How long people arrive, such as "12 h".')
    warmup: float = key(units.duration, "Time at the start that the figures ignore.", 0.0)
    step: float | None = key(units.duration, "Selects the step clock.", None)
    interval: float | None = key(units.time_between, "The width of the series' intervals.", None)
    assume: Node = key(_later(read_room), "Room keys, for rooms that are given none.", None)
    illustrative: bool = key(flag, "Says that the people are made up.", False)
    co2: CarbonDioxide = key(record(CarbonDioxide), "Values for CO₂.", CarbonDioxide())
    disease: Disease | None = key(record(Disease), "The course of illness, for outbreaks.", None)
    protocols: Node = key(
        _later(mapping_of(record(ProtocolKeys))), "By name; the first is the baseline.", None
    )
    accept: Accept = key(read_accept, "What a recommended protocol may cost.", Accept())
    unsure: Mapping[str, Range] | None = key(read_unsure, "Ranges of inputs, by path.", None)
    replications: int = key(read_replications, "Runs of each protocol.", 100)
    seed: int = key(read_seed, "Seed of the random numbers.", 1)


scenario_keys = record(ScenarioKeys)


@dataclass(frozen=True, eq=False)
class Scenario:
    """What `load` gives. To change a value, call `load(scenario, set={PATH: VALUE})`."""

    name: str
    layout: Layout
    replications: int
    seed: int
    # `_written` still names its data files, in `_folder`; `_whole` has their content instead.
    _settings: Mapping[str, Setting]
    _disease: Disease | None
    _accept: Accept
    _unsure: Mapping[str, Range]
    _written: Node
    _whole: Node
    _folder: Path
    _file_warnings: tuple[str, ...]
    illustrative: bool = False
    # Warnings that do not hold for a search, whose candidates give an idle key its effect.
    _waived: frozenset[str] = frozenset()

    @property
    def protocols(self) -> tuple[str, ...]:
        """Their names. The first is the baseline."""
        return tuple(self._settings)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Found when first asked for: the points of a search or of `unsure` need none."""
        found = scenario_warnings(self.layout, [*self._settings.values()])
        every = dict.fromkeys([*self._file_warnings, *found])
        return tuple(warning for warning in every if warning not in self._waived)

    def to_dict(self) -> dict[str, Any]:
        """The scenario as a file would hold it, with the content of every file that it names."""
        return self._whole.plain()

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {', '.join(self.protocols)}>"


def setting_of(scenario: Scenario, protocol: str | None = None) -> Setting:
    """The scenario under a protocol; by default, the baseline."""
    name = scenario.protocols[0] if protocol is None else protocol
    if name not in scenario.protocols:
        raise InputError(f'there is no protocol "{name}".', suggest(name, scenario.protocols))
    return scenario._settings[name]


def read_scenario(written: Node, whole: Node, folder: Path, warnings: list[str]) -> Scenario:
    check_format(whole)
    keys = scenario_keys(whole)
    top = whole.keyed(keys_of(ScenarioKeys))
    clock = _clock(keys, top)
    protocols = (keys.protocols and keys.protocols.mapping()) or {BASELINE: whole.holding(None)}
    _check_size(keys, len(protocols), whole)
    settings = {
        name: resolve(
            name, node, (top, node.keyed(keys_of(ProtocolKeys))), keys.layout, clock, keys.co2
        )
        for name, node in protocols.items()
    }
    _check_groups_named_by_doors(list(settings.values()))
    return Scenario(
        keys.name,
        keys.layout,
        keys.replications,
        keys.seed,
        settings,
        keys.disease,
        keys.accept,
        keys.unsure or {},
        written,
        whole,
        folder,
        tuple(warnings),
        keys.illustrative,
    )


def _check_size(keys: ScenarioKeys, protocols: int, scenario: Node) -> None:
    if protocols > MAX_PROTOCOLS:
        keys.protocols.fail(f"has more than {MAX_PROTOCOLS:,} entries.", "Use a sweep instead.")
    parts = len(keys.layout.rooms) + len(keys.layout.doors)
    groups = (keys.people and len(keys.people.mapping())) or 1
    if parts * groups * protocols > MAX_COMBINATIONS:
        scenario.fail(
            f"has {parts:,} rooms and doors × {groups:,} groups × {protocols:,} protocols, which "
            f"passes the limit of {MAX_COMBINATIONS:,}.",
            "Compare fewer protocols at a time, or join groups that behave alike.",
        )


def _clock(keys: ScenarioKeys, top: Mapping[str, Node]) -> Clock:
    if not SHORTEST_STEP <= keys.duration <= MAX_DURATION:
        top["duration"].fail("must be above 0 and at most 10 years.", 'Write, say, "12 h".')
    if keys.warmup > keys.duration - SHORTEST_STEP:
        top["warmup"].fail("leaves no time to measure.", "Make it shorter than the duration.")
    if keys.step is not None and not SHORTEST_STEP <= keys.step <= keys.duration:
        top["step"].fail("must be from 0.01 s up to the duration.", 'Write, say, "1 min".')
    clock = Clock(keys.opens, keys.duration, keys.warmup, keys.step, keys.interval)
    if keys.interval is not None:
        if keys.interval < (keys.step or 0.0) / 2 or not clock.is_whole_steps(keys.interval):
            top["interval"].fail("is no whole number of steps.", 'Make it a multiple of "step".')
        intervals, places = keys.duration / keys.interval, len(keys.layout.rooms) + 1
        if intervals * places > MAX_SERIES_CELLS:
            top["interval"].fail(
                f"gives a series of {intervals:,.0f} intervals × {places:,} places, which passes "
                f"the limit of {MAX_SERIES_CELLS:,}.",
                "Make it longer, or remove it.",
            )
    return clock


def _check_groups_named_by_doors(settings: list[Setting]) -> None:
    groups = list({name: None for setting in settings for name in setting.groups})
    for setting in settings:
        for door in setting.layout.doors.values():
            for name in door.only or ():
                if name not in groups:
                    door.node.fail(
                        f'is only for "{name}", which is no group.', suggest(name, groups)
                    )
