"""Loads scenarios and layouts, with the files that they name."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from occupancy.errors import InputError, Place, listed, suggest
from occupancy.files.bundled import LAYOUTS, SCENARIOS, bundled
from occupancy.files.overrides import SET, split_path, with_value
from occupancy.files.results import RESULT_FILE, read_result
from occupancy.files.yaml_nodes import read_yaml
from occupancy.model.arrivals import door_counts
from occupancy.model.layout import Layout, check_format, read_layout
from occupancy.model.node import Node
from occupancy.model.people import fitted_share
from occupancy.model.readers import keys_of, text
from occupancy.model.scenario import Scenario, ScenarioKeys, read_scenario
from occupancy.model.units import DAY, clock_text, clock_time, duration

ScenarioSource = Scenario | str | PathLike[str] | Mapping[str, Any]
IN_PYTHON = Place("the scenario")


def load(source: ScenarioSource, set: Mapping[str, Any] | None = None) -> Scenario:
    """A scenario from a file, a bundled name, a mapping with a file's keys, or another scenario.

    `set` changes values by dotted path: `{"people.shoppers.arrivals": "120/h"}`.
    """
    if isinstance(source, Scenario) and not set:
        return source
    return _loaded(*_open(source), set)


def load_vetted(node: Node, folder: Path, vet: Callable[[Path], object]) -> Scenario:
    """`vet` sees the path of each file that the scenario names, and raises to refuse it."""
    return _loaded(_NamedFiles(folder, [], vet), node, None)


def _loaded(files: "_NamedFiles", node: Node, set: Mapping[str, Any] | None) -> Scenario:
    check_format(node)
    if node.has("rooms") and not node.has("layout"):
        node.fail("is a layout, not a scenario.", "Start one with: occupancy init --layout FILE")
    node = node.holding(node.keyed(keys_of(ScenarioKeys)))
    for dotted, value in (set or {}).items():
        path = split_path(dotted)
        if path[0] == "layout" and len(path) > 1:
            node = files.with_layout(node)
        node = with_value(node, path, Node.of(value, SET, path))
    written = files.scenario = files.with_layout(node)
    return read_scenario(written, files.with_data(written), files.folder, files.warnings)


def load_layout(source: str | PathLike[str] | Mapping[str, Any]) -> Layout:
    """A layout from a file, a bundled name, or a mapping with a file's keys."""
    if isinstance(source, Mapping):
        return read_layout(Node.of(source, Place("the layout")))
    return read_layout(read_yaml(locate(source, LAYOUTS))[0])


def locate(name: str | PathLike[str], kind: str) -> Path:
    """The user's file if there is one, or else the bundled one of that name."""
    path, known = Path(name), bundled(kind)
    if _is_file(path):
        return path
    if str(name) in known:
        return known[str(name)]
    nearest = suggest(str(name), known)
    raise InputError(
        "there is no such file.",
        nearest if nearest.startswith("Did") else f"Check the path, or use one of {listed(known)}.",
        Place(str(name)),
    )


def _is_file(path: Path) -> bool:
    try:
        return path.exists() and not path.is_dir()
    except (OSError, ValueError):
        return False


def _open(source: ScenarioSource) -> tuple["_NamedFiles", Node]:
    if isinstance(source, Scenario):
        return _NamedFiles(source._folder, list(source._file_warnings)), source._written
    if isinstance(source, Mapping):
        return _NamedFiles(Path.cwd(), []), Node.of(source, IN_PYTHON)
    path = locate(source, SCENARIOS)
    node, warnings = read_yaml(path)
    return _NamedFiles(path.parent, warnings), node


class _NamedFiles:
    """Replaces the name of each file by its content, so that a scenario needs no file."""

    def __init__(
        self, folder: Path, warnings: list[str], vet: Callable[[Path], object] = lambda path: None
    ) -> None:
        self.folder, self.warnings, self.vet = folder, warnings, vet
        # Door counts are read for its hours.
        self.scenario = Node(None, IN_PYTHON)

    def with_layout(self, scenario: Node) -> Node:
        node = scenario.value.get("layout")
        if node is None or node.value is None or node.is_mapping:
            return scenario
        if isinstance(node.value, Layout):
            layout = node.value.node
        elif hasattr(node.value, "is_multigraph"):
            layout = Layout.from_graph(node.value).node
        else:
            layout, warnings = read_yaml(self.find(node, text(node), bundled(LAYOUTS)))
            self.warnings += warnings
        return scenario.holding(scenario.value | {"layout": layout})

    def with_data(self, layer: Node) -> Node:
        """The same for the files of every group in a scenario, or in one of its protocols."""
        if not layer.is_mapping:
            return layer
        entries = dict(layer.value)
        for key, node in entries.items():
            if key.lower() == "everyone":
                entries[key] = self.group(node)
            elif key.lower() in ("people", "protocols") and node.is_mapping:
                fill = self.group if key.lower() == "people" else self.with_data
                entries[key] = node.holding({name: fill(item) for name, item in node.value.items()})
        return layer.holding(entries)

    def group(self, group: Node) -> Node:
        if not group.is_mapping:
            return group
        entries = dict(group.value)
        for key, node in entries.items():
            if key.lower() == "arrivals" and node.has("file"):
                entries[key] = self.rates(node)
            elif key.lower() == "paths" and isinstance(node.value, str):
                entries[key] = self.paths(node)
            elif key.lower() == "infectious" and node.has("fit"):
                entries[key] = self.shares(node)
        return group.holding(entries)

    def rates(self, node: Node) -> Node:
        from occupancy.files.door_counts import Hours, read_door_counts

        keys, top = door_counts(node), dict(self.scenario.entries())
        opens = clock_time(top["opens"]) if "opens" in top else 0.0
        length = min(duration(top["duration"]), DAY) if "duration" in top else DAY
        hours = Hours(round(60 * opens), max(1, round(60 * length)))
        steps, warnings = read_door_counts(self.find(node, keys.file), keys, hours)
        self.warnings += warnings
        table = {clock_text(time): f"{rate!r}/min" for time, rate in [(0.0, 0.0), *steps]}
        return Node.of(table, node.place, node.path)

    def paths(self, node: Node) -> Node:
        from occupancy.files.recorded_paths import read_paths

        paths, warnings = read_paths(self.find(node, node.value))
        self.warnings += warnings
        return node.holding(tuple(map(tuple, paths)))

    def shares(self, node: Node) -> Node:
        from occupancy.files.fits import infectious_shares

        link = fitted_share(node)
        path = self.find(node, link.fit)
        shares = infectious_shares(path, link.date, link.factor)
        self.warnings += (
            f"The fit in {link.fit}: {line}" for line in read_result(path).get("warnings", ())
        )
        return Node.of({"samples": shares}, node.place, node.path)

    def find(self, node: Node, name: str, known: Mapping[str, Path] | None = None) -> Path:
        """A path from the scenario's file. One typed in a command may start from here too."""
        beside = self.folder / name
        for path in (beside, Path(name)) if node.place == SET else (beside,):
            self.vet(path)
            self.vet(path / RESULT_FILE)
            if _is_file(path) or (known is None and _is_file(path / RESULT_FILE)):
                return path
        if known and name in known:
            return known[name]
        return node.fail(
            f'names "{name}", but there is no file {beside}.',
            "Give its path from the folder of the scenario.",
        )
