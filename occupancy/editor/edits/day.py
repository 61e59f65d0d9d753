"""The made-up day of `occupancy init`, which follows the plan until its people are edited."""

import contextlib
import copy
from typing import Any

from occupancy.editor.edits.references import replace
from occupancy.editor.work import Data, Work, data_of, mapping_at, same
from occupancy.errors import InputError
from occupancy.files.copies import MAX_PEOPLE
from occupancy.files.starter.day import groups_of
from occupancy.files.starter.kinds import KINDS, guess_kind
from occupancy.files.starter.scenario import starter_scenario
from occupancy.files.starter.site import Site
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
    day = _starter(work)
    made = copy.deepcopy(day["made"])
    work.day.setdefault("made", day["made"])
    for name in [name for name in mapping_at(work.data, "people") if name not in made["people"]]:
        if not any(name in mapping_at(door).get("only", ()) for door in work.doors.values()):
            replace(work, "people", name, [])
    work.data |= {key: made[key] for key in (*THE_DAY, *["everyone"] * (not was_made))}
    _take(work, day)


def follows_plan(work: Work) -> bool:
    return bool(work.day) and same(
        work.data.get("people"), mapping_at(work.day, "made").get("people")
    )


def follow_plan(work: Work) -> None:
    if work.day and follows_plan(work):
        work.day["is_behind"] = True
        # A plan that is half drawn has no day. The check says why.
        with contextlib.suppress(InputError):
            _take(work, _starter(work))


def why_no_day(work: Work) -> None:
    """Raises what keeps a plan from having the day that it should."""
    if work.day and follows_plan(work) and work.day.get("is_behind"):
        _starter(work)


def _starter(work: Work) -> Data:
    """The day for the plan as it stands."""
    assert work.day
    layout, kind = work.read_layout(), work.day["kind"]
    text = starter_scenario(layout, work.layout_name, kind, work.day["people"])
    made, site = data_of(text, work.file), Site(layout)
    del made["layout"]
    taken_for = kind or guess_kind(site)
    total = round(sum(group.people for group in groups_of(site, taken_for, work.day["people"])))
    found = {"taken_for": taken_for, "total": total, "unreached": site.unreached}
    return {"text": text, "made": made, "is_behind": False, **found}


def _take(work: Work, day: Data) -> None:
    assert work.day
    work.data = _merged(work.day["made"], copy.deepcopy(day["made"]), work.data, ENTRY_BY_ENTRY)
    if work.text == work.day["text"]:
        work.text = day["text"]
    work.day |= day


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
