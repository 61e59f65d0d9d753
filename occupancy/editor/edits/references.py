"""Follows a name that changes through every key that can hold it."""

import itertools
import json
from collections.abc import Iterator
from typing import Any

from occupancy.editor.shapes import ends_of, in_full
from occupancy.editor.work import Data, Work, listing, mapping_at
from occupancy.errors import InputError
from occupancy.files.overrides import split_path
from occupancy.model.operations import CLOSED, ONE_WAY


def replace(work: Work, kind: str, old: str, new: list[str]) -> None:
    """In place of a room, door, group or protocol come none, one or several. The first is its
    heir where only one can stand. `kind` is the key under which such names are declared."""
    change = _Change(old, new)
    for scenario in (work.data, *([work.day["made"]] if work.day else [])):
        for layer in (scenario, *map(mapping_at, mapping_at(scenario, "protocols").values())):
            getattr(change, kind)(layer)
        change.unsure(mapping_at(scenario, "unsure"), kind)
    if kind == "people":
        for door in work.doors.values():
            change.in_list(mapping_at(door), "only")
    if kind == "rooms" and new:
        for name, door in work.doors.items():
            if old in ends_of(door):
                ends = [new[0] if end == old else end for end in ends_of(door)]
                work.doors[name] = (
                    in_full(door) | {"between": ends} if isinstance(door, dict) else ends
                )
    for doubt in work.doubts if kind in ("rooms", "doors") else ():
        doubt[kind] = change.listed(doubt[kind])


def rekey(mapping: Data, old: str, new: list[str]) -> None:
    """In its place. A new key that is there already keeps its own value."""
    if old not in mapping:
        return
    entries = [
        (name, json.loads(json.dumps(value)) if key == old else value)
        for key, value in mapping.items()
        for name in (new if key == old else [key])
        if name == key or name not in mapping
    ]
    mapping.clear()
    mapping.update(entries)


def groups_in(layer: Data) -> Iterator[Data]:
    yield mapping_at(layer, "everyone")
    yield from map(mapping_at, mapping_at(layer, "people").values())


class _Change:
    def __init__(self, old: str, new: list[str]) -> None:
        self.old, self.new = old, new

    def rooms(self, layer: Data) -> None:
        rekey(mapping_at(layer, "rooms"), self.old, self.new)
        self._one_way(mapping_at(layer, "doors"))
        for group in groups_in(layer):
            if str(group.get("start")) == self.old:
                group.update(start=self.new[0]) if self.new else group.pop("start")
            for key in ("stay", "crossing"):
                rekey(mapping_at(group, key), self.old, self.new)
            for rows in (mapping_at(group, "walk"), mapping_at(group, "hop")):
                for row in (rows, *rows.values()):
                    rekey(mapping_at(row), self.old, self.new[:1])
            if isinstance(group.get("paths"), list):
                heir = _Change(self.old, self.new[:1])
                group["paths"] = [heir.listed(listing(path), True) for path in group["paths"]]
            stops = listing(group.get("visit"))
            if any([self.in_list(mapping_at(stop), "room") for stop in stops]):  # noqa: C419
                group["visit"] = [stop for stop in stops if "room" in stop]

    def doors(self, layer: Data) -> None:
        rekey(mapping_at(layer, "doors"), self.old, self.new)
        for group in groups_in(layer):
            rekey(mapping_at(group, "entrances"), self.old, self.new)
            if group.get("entrances") == {}:
                del group["entrances"]
            self.in_list(group, "exits")

    def people(self, layer: Data) -> None:
        rekey(mapping_at(layer, "people"), self.old, self.new)
        for door in map(mapping_at, mapping_at(layer, "doors").values()):
            if self.in_list(door, "only") and "only" not in door:
                door["use"] = CLOSED  # It was for them alone.

    def protocols(self, layer: Data) -> None:
        rekey(mapping_at(layer, "protocols"), self.old, self.new)

    def unsure(self, ranges: Data, kind: str) -> None:
        for path in list(ranges):
            try:
                steps = list(split_path(path))
            except InputError:
                continue
            for place, pair in enumerate(itertools.pairwise(steps), 1):
                if pair == (kind, self.old):
                    paths = [[*steps[:place], name, *steps[place + 1 :]] for name in self.new[:1]]
                    rekey(ranges, path, [".".join(map(_step, each)) for each in paths])

    def listed(self, names: list[Any], repeats: bool = False) -> list[Any]:
        added = [name for name in self.new if repeats or name == self.old or name not in names]
        return [each for name in names for each in (added if str(name) == self.old else [name])]

    def in_list(self, holder: Data, key: str) -> bool:
        """Whether the list held the name. One that is left empty goes."""
        names = listing(holder.get(key))
        if self.old not in map(str, names):
            return False
        names = self.listed(names)
        holder[key] = names[0] if len(names) == 1 and not isinstance(holder[key], list) else names
        if not names:
            del holder[key]
        return True

    def _one_way(self, state: Any) -> None:
        for key, item in mapping_at(state).items():
            if key == ONE_WAY and str(item) == self.old and self.new:
                state[key] = self.new[0]
            self._one_way(item)


def _step(name: str) -> str:
    return f'"{name}"' if set(name) & set(".='") else name
