"""Starts work from a file, a bundled building, an imported plan or nothing."""

import posixpath
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from occupancy.editor.edits.day import follow_plan
from occupancy.editor.folder import Folder
from occupancy.editor.work import Data, Work, data_of
from occupancy.errors import InputError, Place, suggest
from occupancy.files.bundled import LAYOUTS, SCENARIOS, bundled
from occupancy.files.yaml_nodes import read_yaml_text
from occupancy.model.layout import FORMAT, check_format
from occupancy.model.node import Node

SCENARIO_END, LAYOUT_END = "-scenario.yaml", "-layout.yaml"
# Turns a name into a stem for which no scenario or layout exists.
FreeStem = Callable[[str], str]


def from_file(folder: Folder, name: str, free_stem: FreeStem) -> Work:
    """A scenario or a layout in the folder. Saving replaces it."""
    text, notes = read_yaml_text(folder.path(name))
    data = _checked(text, name)
    if _is_layout(data):
        stem = free_stem(PurePosixPath(name).stem.removesuffix("-layout"))
        return _with_day(Work(stem + SCENARIO_END, {}, "", name, name, text, notes=notes), data)
    work = Work(name, data, text, notes=notes)
    _take_layout(work, folder, free_stem)
    return work


def from_uploads(folder: Folder, paths: list[Path], free_stem: FreeStem) -> Work:
    """Copies of a scenario, a layout or both."""
    texts = {path.name: read_yaml_text(path)[0] for path in paths}
    given = {name: _checked(text, name) for name, text in texts.items()}
    name = next((name for name, data in given.items() if not _is_layout(data)), paths[0].name)
    stem = free_stem(PurePosixPath(name).stem.removesuffix("-layout").removesuffix("-scenario"))
    if _is_layout(given[name]):
        return new_building(stem, texts[name], given[name])
    work = Work(stem + SCENARIO_END, given[name], texts[name])
    layout = PurePosixPath(str(work.data["layout"])).name
    if layout in given and _is_layout(given[layout]):
        work.layout_file = work.layout_name = stem + LAYOUT_END
        work.layout_text, work.data["layout"] = texts[layout], given[layout]
    else:
        _take_layout(work, folder, free_stem)
    return work


def from_bundled(name: str, free_stem: FreeStem) -> Work:
    known = bundled(SCENARIOS)
    if name not in known:
        raise InputError(f'there is no bundled scenario "{name}".', suggest(name, known))
    stem, text = free_stem(name), read_yaml_text(known[name])[0]
    data = data_of(text, name)
    layout_text = read_yaml_text(bundled(LAYOUTS)[data["layout"]])[0]
    data["layout"], layout_file = data_of(layout_text, name), stem + LAYOUT_END
    return Work(stem + SCENARIO_END, data, text, layout_file, layout_file, layout_text, source=name)


def from_import(stem: str, text: str, imported: Data) -> Work:
    work = new_building(stem, text, imported["layout"])
    work.doubts = [doubt | {"checked": False} for doubt in imported["doubts"]]
    work.notes, work.level_names = imported["warnings"], imported["level_names"]
    return work


def from_nothing(stem: str, name: str) -> Work:
    layout = {"format": FORMAT, "name": name, "rooms": {}, "doors": {}}
    return new_building(stem, f"# Lengths are in metres.\nformat: {FORMAT}\n", layout)


def new_building(stem: str, text: str, layout: Data) -> Work:
    file = stem + LAYOUT_END
    return _with_day(Work(stem + SCENARIO_END, {}, "", file, file, text), layout)


def _with_day(work: Work, layout: Data) -> Work:
    work.data = {"format": FORMAT, "name": layout.get("name", "Building"), "layout": layout}
    work.day = {"kind": None, "people": None, "text": "", "made": {}}
    follow_plan(work)
    return work


def _checked(text: str, name: str) -> Data:
    data = data_of(text, name)
    check_format(Node.of(data, Place(name)))
    if not _is_layout(data) and not data.get("layout"):
        raise InputError(
            'is neither a scenario nor a layout: it has no "layout" and no "rooms".',
            "Open another file.",
            Place(name),
        )
    return data


def _is_layout(data: Data) -> bool:
    return "rooms" in data and "layout" not in data


def _take_layout(work: Work, folder: Folder, free_stem: FreeStem) -> None:
    """Puts the layout that the scenario names inside it."""
    if isinstance(work.layout, dict):
        return
    name, beside = str(work.layout), posixpath.dirname(work.file)
    path = folder.path(posixpath.join(beside, name))
    if path.is_file():
        work.layout_file, work.layout_name = path.relative_to(folder.root).as_posix(), name
    elif name in bundled(LAYOUTS):
        work.bundled, work.layout_file = name, free_stem(name) + LAYOUT_END
        path, work.layout_name = (
            bundled(LAYOUTS)[name],
            "../" * work.file.count("/") + work.layout_file,
        )
    else:
        raise InputError(
            f'layout names "{name}", but there is no such file.',
            "Put it in the editor's folder, or open the two files together.",
            Place(work.file),
        )
    work.layout_text, notes = read_yaml_text(path)
    work.notes += notes
    work.data["layout"] = data_of(work.layout_text, name)
