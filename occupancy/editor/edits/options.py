"""Protocols, which the page calls options."""

from typing import Any

from occupancy.editor import shapes
from occupancy.editor.edits.names import free_name
from occupancy.editor.edits.values import put, remove
from occupancy.editor.work import Data, Work, data_of, mapping_at
from occupancy.errors import InputError
from occupancy.files.starter.scenario import starter_scenario
from occupancy.model.layout import OUTSIDE
from occupancy.model.node import Node
from occupancy.model.operations import CLOSED, IN, ONE_WAY, OUT
from occupancy.model.scenario import BASELINE
from occupancy.model.setting import USE
from occupancy.model.timetable import is_timetable

# Each starts as this protocol of a first scenario does.
STARTS = {
    "cap": "capped",
    "ventilation": "ventilated",
    "air-cleaners": "air-cleaners",
    "masks": "masks",
}


def add_option(work: Work, kind: str, protocol: Data | None = None) -> Data:
    if kind == "separate-doors":
        protocol = {"doors": _separate_doors(work)}
    elif kind in STARTS:
        day = work.day or {}
        text = starter_scenario(work.read_layout(), "", day.get("kind"), day.get("people"))
        protocol = data_of(text, work.file)["protocols"][STARTS[kind]]
    if not mapping_at(work.data, "protocols"):
        work.data["protocols"] = {BASELINE: {}}
    name = free_name(kind, work.data["protocols"])
    work.data["protocols"][name] = protocol or {}
    return {"select": {"kind": "protocols", "name": name}}


def make_baseline(work: Work, name: str) -> None:
    protocols = work.data["protocols"]
    work.data["protocols"] = {name: protocols[name]} | protocols


def set_door(work: Work, door: str, state: Any, protocol: str | None = None) -> None:
    """Under one protocol or all. No `state` leaves it as it is otherwise. Its width stays."""
    path: list[str | int] = [*(["protocols", protocol] if protocol else []), "doors", door]
    layer = mapping_at(work.data, "protocols", protocol) if protocol else work.data
    changes = mapping_at(layer, "doors", door)
    if _is_state(changes):
        changes = {}
    changes = {key: value for key, value in changes.items() if key not in (USE, ONE_WAY)}
    if state is not None:
        put(work.data, path, {USE: state, **changes} if changes else state)
    elif changes:
        put(work.data, path, changes)
    else:
        remove(work.data, path)


def state_of(layer: Data, door: str) -> Any:
    given = mapping_at(layer, "doors").get(door)
    return given.get(USE) if isinstance(given, dict) and not _is_state(given) else given


def _is_state(given: Data) -> bool:
    return list(given) == [ONE_WAY] or is_timetable(Node.of(given, shapes.NOWHERE))


def _separate_doors(work: Work) -> Data:
    """Of the outer doors that anyone may use today, every other one admits."""
    doors = [
        name
        for name, door in work.doors.items()
        if OUTSIDE in shapes.ends_of(door) and state_of(work.data, name) not in (CLOSED, IN, OUT)
        if "only" not in (*shapes.in_full(door), *mapping_at(work.data, "doors", name))
    ]
    if not doors:
        raise InputError("no outer door is open both ways to everyone.", "Add one under Plan.")
    if len(doors) == 1:
        return {doors[0]: "split"}
    return {name: OUT if place % 2 else IN for place, name in enumerate(doors)}
