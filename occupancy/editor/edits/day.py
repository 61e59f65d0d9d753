"""The made-up day of `occupancy init`, which follows the plan until its people are edited."""

import contextlib
import copy
import re
from typing import Any

from occupancy.editor.edits.references import replace
from occupancy.editor.work import Data, Work, data_of, mapping_at, same
from occupancy.errors import InputError
from occupancy.files.copies import MAX_PEOPLE
from occupancy.files.starter.kinds import KINDS
from occupancy.files.starter.scenario import starter_scenario
from occupancy.model.node import Node
from occupancy.model.readers import one_of, whole

# Asking for a day replaces these. Of the rest, what the user has changed stays.
THE_DAY = ("illustrative", "opens", "duration", "people")
ENTRY_BY_ENTRY = ("assume", "doors", "protocols", "unsure")


def make_day(work: Work, kind: str | None, people: str | None) -> None:
    kind = one_of(*KINDS)(Node.of_flag("kind", kind)) if kind else None
    count = whole(1, MAX_PEOPLE)(Node.of_flag("people", people)) if people else None
    was_made = work.day is not None
    work.day = (work.day or {"text": None}) | {"kind": kind, "people": count}
    text, made = _starter(work)
    work.day.setdefault("made", made)
    for name in [name for name in mapping_at(work.data, "people") if name not in made["people"]]:
        if not any(name in mapping_at(door).get("only", ()) for door in work.doors.values()):
            replace(work, "people", name, [])
    work.data |= {key: made[key] for key in (*THE_DAY, *["everyone"] * (not was_made))}
    _take(work, text, made)


def follows_plan(work: Work) -> bool:
    return bool(work.day) and same(
        work.data.get("people"), mapping_at(work.day, "made").get("people")
    )


def follow_plan(work: Work) -> None:
    if follows_plan(work):
        # A plan that is half drawn has no day. The check says why.
        with contextlib.suppress(InputError):
            _take(work, *_starter(work))


def why_no_day(work: Work) -> None:
    if work.day:
        _starter(work)


def _starter(work: Work) -> tuple[str, Data]:
    assert work.day
    layout = work.read_layout()
    text = starter_scenario(layout, work.layout_name, work.day["kind"], work.day["people"])
    made = data_of(text, work.file)
    del made["layout"]
    return text, made


def _take(work: Work, text: str, made: Data) -> None:
    assert work.day
    work.data = _merged(work.day["made"], made, work.data, ENTRY_BY_ENTRY)
    if work.text == work.day["text"]:
        work.text = text
    said = re.search(r"building: (\w+).*? Its ([\d,]+) people", text.replace("\n# ", " "))
    taken_for, total = said.groups() if said else (None, None)
    work.day |= {"text": text, "made": copy.deepcopy(made), "taken_for": taken_for, "total": total}


def _merged(old: Data, new: Data, mine: Data, deeper: tuple[str, ...] = ()) -> Data:
    """`mine` with the changes from `old` to `new`, wherever it does not differ from `old`."""
    merged: dict[str, Any] = {}
    for key in {**mine, **new}:
        if same(mine.get(key), old.get(key)):
            if key in new:
                merged[key] = new[key]
        elif key in deeper and isinstance(mine.get(key), dict):
            merged[key] = _merged(mapping_at(old, key), mapping_at(new, key), mine[key])
        elif key in mine:
            merged[key] = mine[key]
    return merged
