"""Changes to single values, as forms make them."""

import itertools
from typing import Any

from occupancy.editor.shapes import in_full
from occupancy.editor.work import Data, KeyPath, Work
from occupancy.errors import InputError, Place
from occupancy.files.yaml_nodes import parse_yaml, typed


def set_values(work: Work, changes: list[Data]) -> None:
    """Each has a `path`, and a `value` or the `text` that was typed. With neither, it deletes."""
    for change in changes:
        path = change["path"]
        if path[0] == "layout" and len(path) < 2:
            raise InputError("the layout cannot be replaced whole.", "Open another plan instead.")
        if path[:2] == ["layout", "doors"] and len(path) > 3:
            work.doors[path[2]] = in_full(work.doors[path[2]])
        value = _as_typed(change["text"]) if "text" in change else change.get("value")
        if value is None:
            remove(work.data, path)
        else:
            put(work.data, path, value)


def move_item(work: Work, path: KeyPath, to: int) -> None:
    items = _holder(work.data, path)
    items.insert(to, items.pop(path[-1]))


def check_doubt(work: Work, number: int, checked: bool) -> None:
    work.doubts[number]["checked"] = checked


def put(data: Data, path: KeyPath, value: Any) -> None:
    holder = _holder(data, path)
    if isinstance(holder, list) and path[-1] == len(holder):
        holder.append(value)
    else:
        holder[path[-1]] = value


def remove(data: Data, path: KeyPath) -> None:
    holder = value_at(data, path[:-1])
    if path[-1] == 0 and not isinstance(holder, list):
        put(data, path[:-1], [])
    elif isinstance(holder, dict):
        holder.pop(path[-1], None)
        # An empty protocol, group or room still means something, and so does `near: {}`.
        is_named = path[-3:-2] in (["protocols"], ["people"]) or (
            path[0] == "layout" and len(path) < 5
        )
        if not holder and len(path) > 1 and not is_named and path[-2] != "near":
            remove(data, path[:-1])
    elif isinstance(holder, list):
        del holder[int(path[-1])]


def value_at(data: Any, path: KeyPath) -> Any:
    for step in path:
        if isinstance(data, list) and isinstance(step, int) and step < len(data):
            data = data[step]
        elif isinstance(data, dict) and step != 0:
            data = data.get(step)
        elif step != 0:  # One item may stand in place of a list.
            return None
    return data


def _holder(data: Any, path: KeyPath) -> Any:
    """The mapping or list of the path's last step, which is made if need be."""
    for step, following in itertools.pairwise(path):
        item = data[int(step)] if isinstance(data, list) else data.get(step)
        if isinstance(following, int) and not isinstance(item, list):
            item = data[step] = [] if item is None else [item]
        elif isinstance(following, str) and not isinstance(item, dict):
            item = data[step] = {}
        data = item
    return data


def _as_typed(text: str) -> Any:
    text = text.strip()
    return parse_yaml(text, Place("The value")).plain() if text[:1] in ("{", "[") else typed(text)
