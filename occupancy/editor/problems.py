"""Finds the field, the rooms and the doors that an error or a warning is about."""

import re

from occupancy.editor.edits.day import follows_plan
from occupancy.editor.work import Data, KeyPath, Work
from occupancy.errors import InputError, listed


def problem_of(error: InputError, work: Work | None) -> Data:
    path: KeyPath | None = getattr(error.place, "path", None)
    message = (
        error.cause if path is not None or not error.place else f"{error.place}: {error.cause}"
    )
    return about(message, work, path or []) | {"fix": error.fix, "is_error": True}


def about(message: str, work: Work | None, path: KeyPath) -> Data:
    """Messages quote the names that they are about."""
    names = dict.fromkeys(re.findall(r'"([^"]*)"', message))
    parts = {"rooms": work.rooms, "doors": work.doors} if work else {"rooms": {}, "doors": {}}
    found = {
        kind: [name for name in (*_after(kind, path), *names) if name in known]
        for kind, known in parts.items()
    }
    return {"message": message, "fix": "", "is_error": False, "path": path, **found}


def left_out(work: Work) -> list[Data]:
    """A first scenario says this only in a comment, which the page does not show."""
    rooms = work.day.get("unreached") if work.day and follows_plan(work) else None
    message = (
        f"Nobody in the made-up day visits {listed(rooms or ())}, for want of a public way in. "
        "Add the doors that are missing, or delete what is no room."
    )
    return [about(message, work, []) | {"rooms": rooms}] if rooms else []


def _after(key: str, path: KeyPath) -> list[str]:
    return [str(path[place + 1]) for place, step in enumerate(path[:-1]) if step == key]
