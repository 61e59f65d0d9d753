"""What is being edited: a scenario with its layout, and what the editor notes beside them."""

import json
from dataclasses import dataclass, field
from typing import Any, Self

from occupancy.errors import Place
from occupancy.files.yaml_nodes import parse_yaml
from occupancy.model.layout import Layout, read_layout
from occupancy.model.node import Node

Data = dict[str, Any]
KeyPath = list[str | int]
# The keys of these are the user's names, whose letter case counts.
BY_NAME = (
    "rooms", "doors", "systems", "people", "protocols", "entrances", "unsure", "where",
)  # fmt: skip
LEFT_ALONE = ("walk", "hop", "stay", "crossing")
ONE_FIELD = ("polygon", "at", "tags")


class Spot(Place):
    """A place that also knows the keys that lead to it, so that a problem can find its field."""

    path: KeyPath


@dataclass
class Work:
    """`data` is the scenario with its layout inside. Saving keeps the comments of the texts."""

    file: str
    data: Data
    text: str
    # All three are empty if the layout is written inside the scenario.
    layout_file: str = ""
    layout_name: str = ""  # as the scenario names it
    layout_text: str = ""
    bundled: str = ""  # the layout's bundled name, which the scenario keeps until it is edited
    source: str = ""  # the plan or bundled building that it was started from
    # A made-up day: its `kind` and `people` as asked, and the `text` and data (`made`) they gave.
    day: Data | None = None
    doubts: list[Data] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    level_names: dict[str, str] = field(default_factory=dict)
    pictures: dict[str, Data] = field(default_factory=dict)  # by level

    @property
    def layout(self) -> Data:
        return self.data["layout"]

    @property
    def rooms(self) -> Data:
        return mapping_at(self.layout, "rooms")

    @property
    def doors(self) -> Data:
        return mapping_at(self.layout, "doors")

    def node(self) -> Node:
        return self._node(self.data, [])

    def read_layout(self) -> Layout:
        return read_layout(self._node(self.layout, ["layout"]))

    def contents(self) -> dict[str, Data]:
        """The data of each file that saving writes."""
        if not self.layout_file:
            return {self.file: self.data}
        if self.bundled and same(self.layout, data_of(self.layout_text, self.bundled)):
            return {self.file: self.data | {"layout": self.bundled}}
        return {self.file: self.data | {"layout": self.layout_name}, self.layout_file: self.layout}

    def frozen(self) -> str:
        return json.dumps(vars(self))

    @classmethod
    def thawed(cls, frozen: str | bytes) -> Self:
        return cls(**json.loads(frozen))

    def _node(self, data: Any, path: KeyPath) -> Node:
        apart = bool(self.layout_file) and path[:1] == ["layout"]
        spot, keys = Spot(self.layout_file if apart else self.file), tuple(map(str, path[apart:]))
        spot.path = path
        if isinstance(data, dict):
            data = {key: self._node(item, [*path, key]) for key, item in data.items()}
        elif isinstance(data, list) and path[-1] in ONE_FIELD:
            return _alike(data, spot, keys)
        elif isinstance(data, list):
            data = [self._node(item, [*path, index]) for index, item in enumerate(data)]
        return Node(data, spot, keys)


def _alike(data: Any, spot: Spot, keys: tuple[str, ...]) -> Node:
    """Nodes with one spot, which is quicker for the corners of a large plan."""
    if isinstance(data, list):
        data = [_alike(item, spot, (*keys, str(index))) for index, item in enumerate(data)]
    return Node.of(data, spot, keys) if isinstance(data, dict) else Node(data, spot, keys)


def data_of(text: str, source: str) -> Data:
    node = parse_yaml(text, Place(source, 1))
    node.mapping()
    return _in_lower_case(node.plain() or {})


def same(one: Any, other: Any) -> bool:
    """Order counts: the first protocol is the baseline."""
    return json.dumps(one) == json.dumps(other)


def mapping_at(data: Any, *keys: str) -> Data:
    """The mapping there, or an empty one. A file being edited may hold anything."""
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data if isinstance(data, dict) else {}


def listing(value: Any) -> list[Any]:
    """Files may give one item in place of a list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _in_lower_case(data: Any, are_names: bool = False) -> Any:
    """Files may write keys in any letter case, and forms look for one."""
    if isinstance(data, list):
        return list(map(_in_lower_case, data))
    if not isinstance(data, dict):
        return data
    if are_names:
        return {name: _in_lower_case(item) for name, item in data.items()}
    lowered = {}
    for written, item in data.items():
        # A key that is given twice stays so, for the reader to refuse.
        key = written if written.lower() in data or written.lower() in lowered else written.lower()
        lowered[key] = item if key in LEFT_ALONE else _in_lower_case(item, key in BY_NAME)
    return lowered
