"""Lifts the blank lines and whole lines of comment out of a YAML text, and puts them back.

ruamel.yaml hangs such lines on the value above them, so they would move or vanish with it. They are
about the key below.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import yaml

from occupancy.files.yaml_nodes import LOADER

ASIDE = re.compile(r"[ \t]*(#.*)?")
Keys = tuple[str | int, ...]


def without_comment_lines(text: str) -> str:
    return "".join(f"{line}\n" for line in text.split("\n") if not ASIDE.fullmatch(line))


def with_comment_lines(old: str, new: str) -> str:
    """Each goes before the line that it headed, or else before the next that is left."""
    before, after = (text.rstrip("\n").split("\n") for text in (old, new))
    heirs, place = _heirs(old, new), len(after)
    asides: dict[int, list[str]] = defaultdict(list)
    for number, line in reversed(list(enumerate(before))):
        if ASIDE.fullmatch(line):
            asides[place].insert(0, line)
        else:
            place = heirs.get(number, place)
    start = next((number for number, line in enumerate(before) if not ASIDE.fullmatch(line)), 0)
    if start and heirs.get(start) != 0:  # The heading stays at the top.
        holder = next(lines for lines in asides.values() if lines[:start] == before[:start])
        del holder[:start]
        asides[0][:0] = before[:start]
    lines = (each for place, line in enumerate([*after, ""]) for each in (*asides[place], line))
    return "\n".join(lines)


def _heirs(old: str, new: str) -> dict[int, int]:
    """By line of the old text, its line in the new: by its text, its keys, or its place."""
    before, after = old.split("\n"), new.split("\n")
    counts, numbers = Counter(before) + Counter(after), {line: n for n, line in enumerate(after)}
    lines = {path: line for *paths, line in _entries(new) for path in paths}
    heirs = {}
    for by_keys, by_place, line in reversed(list(_entries(old))):
        if (heir := lines.get(by_keys, lines.get(by_place))) is not None:
            heirs[line] = heir
    same = {
        n: numbers[line] for n, line in enumerate(before) if counts[line] == 2 and line in numbers
    }
    return heirs | same


def _entries(text: str) -> Iterator[tuple[Keys, Keys, int]]:
    """Each entry's keys; the same with its place among its fellows last; and its line."""
    seen = set()

    def walk(node: Any, keys: Keys) -> Iterator[tuple[Keys, Keys, int]]:
        if isinstance(node, yaml.CollectionNode) and id(node) not in seen:
            seen.add(id(node))
            for place, item in enumerate(node.value):
                start, value = item if isinstance(item, tuple) else (item, item)
                own = (*keys, str(start.value) if isinstance(item, tuple) else place)
                yield own, (*keys, place), start.start_mark.line
                yield from walk(value, own)

    return walk(yaml.compose(text, Loader=LOADER), ())
