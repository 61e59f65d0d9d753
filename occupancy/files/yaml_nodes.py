"""Reads YAML into nodes that know their lines.

Only the structure is YAML's. A plain value stays as it was written unless it is a number or a
boolean that prints back the same, so the room 1.10, the word no and the time 08:00 are safe.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from occupancy.errors import InputError, Place
from occupancy.files.text import MEGABYTE, as_typed, read_text, without_fences
from occupancy.model.node import MAX_DEPTH, Node

MAX_YAML_BYTES = 50 * MEGABYTE
MAX_VALUES = 3_000_000
MERGE_KEY = "<<"
CONSTANTS = dict.fromkeys(("", "~", "null", "Null", "NULL")) | {"true": True, "false": False}
PLAIN_NUMBER = re.compile(r"-?\d{1,19}(\.\d+)?")
# Web pages turn spaces into no-break spaces, which YAML takes for letters.
PASTED_SPACES = re.compile(r"^[ \xa0-]+|:\xa0+", re.MULTILINE)
CURLY_QUOTED = re.compile(r"[“”„«]([^“”„«»]*)[“”»]|[‘’‚]([^‘’‚]*)[‘’]")
DECIMALS = re.compile(r"\d[^:]*")
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(path: Path) -> tuple[Node, list[str]]:
    text, warnings = read_yaml_text(path)
    return parse_yaml(text, Place(str(path), 1)), warnings


def read_yaml_text(path: Path) -> tuple[str, list[str]]:
    """The file's text, without what pasting it may have added."""
    text, warnings = read_text(path, MAX_YAML_BYTES)
    if "\xa0" in text:
        text = PASTED_SPACES.sub(lambda found: found[0].replace("\xa0", " "), text)
    return without_fences(text), warnings


def parse_yaml(text: str, place: Place, path: tuple[str, ...] = ()) -> Node:
    """Nodes get line numbers if `place` has one."""
    text = as_typed(text)
    builder = _Builder(place, _as_meant(yaml.parse(text, Loader=LOADER)))
    try:
        if len(text) > MAX_VALUES:
            _count_values(text, place)
        return builder.document(path)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        start = getattr(error, "context_mark", None)
        context = f", in what starts on line {start.line + 1}" if start and place.line else ""
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable text")
        curly = " Make curly quotes straight." * any(quote in text for quote in "“”‘„")
        raise InputError(
            f"this is not valid YAML: {problem}{context}.",
            "Indent with spaces, close every bracket and quote, and put a space after each colon."
            + curly,
            builder.place_of(mark) if mark else place,
        ) from None


def _as_meant(events: Iterator[Any]) -> Iterator[Any]:
    """Curly quotes are quotes, and {area: 20,5} has one number and no key called 5."""
    held: list[Any] = []
    # For each open collection, how many items it has had, or None if it is no {mapping}.
    items: list[int | None] = [None]
    for event in events:
        plain = isinstance(event, yaml.ScalarEvent) and not event.style
        if plain and (quoted := CURLY_QUOTED.fullmatch(event.value)):
            event.value, event.style, plain = quoted[1] or quoted[2] or "", '"', False
        if plain and len(held) == 2 and not event.value:
            number, decimals = held
            number.value += f",{decimals.value}"
            number.end_mark, held = decimals.end_mark, [number]
        elif plain and len(held) == 1 and _follows_comma(held[0], event):
            held.append(event)
        else:
            yield from held
            is_value = plain and (items[-1] or 0) % 2 == 1
            held = [event] if is_value and event.value[-1:].isdigit() else []
            if not held:
                yield event
        if isinstance(event, yaml.NodeEvent) and items[-1] is not None:
            items[-1] += 1
        if isinstance(event, yaml.CollectionStartEvent):
            in_braces = isinstance(event, yaml.MappingStartEvent) and event.flow_style
            items.append(0 if in_braces else None)
        elif isinstance(event, yaml.CollectionEndEvent):
            items.pop()


def _follows_comma(number: Any, event: Any) -> bool:
    end, start = number.end_mark, event.start_mark
    touches = (start.line, start.column) == (end.line, end.column + 1)
    return touches and bool(DECIMALS.fullmatch(event.value))


class _Builder:
    def __init__(self, place: Place, events: Iterator[Any]) -> None:
        self.place, self.events = place, events
        # Aliases count at their full size, so that a small file cannot unfold into a huge one.
        self.values = 0
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.deepest = 0

    def place_of(self, mark: Any) -> Place:
        return Place(self.place.source, mark.line + 1) if self.place.line else self.place

    def document(self, path: tuple[str, ...]) -> Node:
        root = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self.node(next(self.events), path)
                if root is not None and node.value is not None:
                    node.fail("holds a second YAML document.", 'Remove the "---" line.')
                root = root or node
        return root or Node(None, self.place, path)

    def node(self, event: Any, path: tuple[str, ...], place: Place | None = None) -> Node:
        here = Node(None, place or self.place_of(event.start_mark), path)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                here.fail(f"refers to *{event.anchor}, not defined above.", "Define it first.")
            node, size, height = self.anchors[event.anchor]
            self.count(here, size, height)
            return node
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            here.fail(f"has the YAML tag {event.tag}.", "Remove it: files hold plain data only.")
        values_before, deepest_before, self.deepest = self.values, self.deepest, 0
        self.count(here, 1, 0)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else typed(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = enumerate(self.until(yaml.SequenceEndEvent))
            value = [self.node(item, (*path, str(index))) for index, item in items]
        else:
            value = self.mapping(path)
        node = Node(value, here.place, path)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - values_before, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest_before)
        return node

    def mapping(self, path: tuple[str, ...]) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for key in self.until(yaml.MappingEndEvent):
            place = self.place_of(key.start_mark)
            if not isinstance(key, yaml.ScalarEvent):
                Node(None, place, path).fail(
                    "has a key that is not plain text.", "Put it in quotes."
                )
            item = self.node(next(self.events), (*path, key.value), place)
            if key.value in entries:
                first = entries[key.value].place
                Node(None, place, (*path, key.value)).fail(
                    f"is given twice (first at {first}).", "Keep one, or rename one."
                )
            entries[key.value] = item
        shared = entries.pop(MERGE_KEY, None)
        for source in shared.value if shared and shared.is_list else filter(None, [shared]):
            entries = source.mapping() | entries
        return entries

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def count(self, here: Node, values: int, height: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, len(here.path) + height)
        if self.deepest > MAX_DEPTH:
            raise InputError(f"it is nested more than {MAX_DEPTH} deep.", "Flatten it.", here.place)
        if self.values > MAX_VALUES:
            raise _too_many_values(here.place)


def _count_values(text: str, place: Place) -> None:
    """Refuses a long file early: counting is several times quicker than building."""
    values, weights = 0.0, [1.0]
    for event in yaml.parse(text, Loader=LOADER):
        if isinstance(event, yaml.CollectionEndEvent):
            weights.pop()
        elif isinstance(event, yaml.NodeEvent):
            values += weights[-1]
            if isinstance(event, yaml.CollectionStartEvent):
                # Half of what a mapping holds is keys.
                weights.append(0.5 if isinstance(event, yaml.MappingStartEvent) else 1.0)
        if values > MAX_VALUES:
            raise _too_many_values(place)
        if len(weights) > MAX_DEPTH:
            return


def _too_many_values(place: Place) -> InputError:
    return InputError(
        f"with its aliases unfolded, the file has more than {MAX_VALUES:,} values.",
        "Make it smaller; recorded paths and counts belong in files of their own.",
        place,
    )


def typed(written: str) -> Any:
    """What a value with no quotes stands for."""
    if written in CONSTANTS:
        return CONSTANTS[written]
    if found := PLAIN_NUMBER.fullmatch(written):
        value = float(written) if found[1] else int(written)
        if str(value) == written:
            return value
    return written
