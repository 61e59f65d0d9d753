"""Finds the field, the rooms and the doors that an error or a warning is about."""

import re

from occupancy.editor.work import Data, KeyPath, Work
from occupancy.errors import InputError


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


def _after(key: str, path: KeyPath) -> list[str]:
    return [str(path[place + 1]) for place, step in enumerate(path[:-1]) if step == key]
