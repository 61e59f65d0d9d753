"""Reads a networkx graph as the data of a layout, and makes one of a chain."""

import warnings
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

import networkx as nx

from occupancy.errors import InputError, Place, listed

PLACE = Place("the graph")
# What graphs carry for drawing, for their files and for chains. None of it describes a building.
ORDINARY = frozenset(
    {"pos", "x", "y", "color", "colour", "size", "shape", "style", "id", "label"}
    | {"weight", "chance", "room", "mean_minutes"}
)


class Edge(NamedTuple):
    one: str
    other: str
    key: Hashable
    attributes: dict[str, Any]


def layout_data(
    graph: nx.Graph, outside: str, room_keys: Collection[str], door_keys: Collection[str]
) -> dict[str, Any]:
    if not isinstance(graph, nx.Graph):
        raise InputError("this is not a networkx graph.", "For a mapping, use load_layout.")
    if repeated := [name for name, times in Counter(map(str, graph)).items() if times > 1]:
        raise InputError(f'two nodes are called "{repeated[0]}".', "Rename one.", PLACE)
    unused: set[str] = set()
    rooms = {
        str(name): _known(data, room_keys, unused)
        for name, data in graph.nodes(data=True)
        if name != outside
    }
    keyed = (
        graph.edges(keys=True, data=True)
        if graph.is_multigraph()
        else ((one, other, 0, data) for one, other, data in graph.edges(data=True))
    )
    # An edge from a room to itself is staying there, and no door.
    edges = [
        Edge(str(one), str(other), key, _known(data, (*door_keys, "name"), unused))
        for one, other, key, data in keyed
        if one != other
    ]
    if unused:
        warnings.warn(
            f"A layout has no use for the graph's {listed(sorted(unused))}.", stacklevel=3
        )
    systems = {"systems": graph.graph["systems"]} if "systems" in graph.graph else {}
    doors = _doors(_paired(edges) if graph.is_directed() else edges)
    return {"name": graph.name or None, **systems, "rooms": rooms, "doors": doors}


def _known(data: Mapping[Any, Any], keys: Collection[str], unused: set[str]) -> dict[str, Any]:
    """The attributes that are keys. Near misses stay too, to be refused as in a file."""
    kept = {}
    for name, value in data.items():
        word = str(name).lower()
        if word in ORDINARY and word not in keys:
            continue
        if word in keys or (word not in unused and get_close_matches(word, keys, 1, 0.75)):
            kept[name] = value
        else:
            unused.add(word)
    return kept


def _paired(edges: list[Edge]) -> list[Edge]:
    """Edges both ways are one door, unless their attributes differ. The rest are one-way."""
    unpaired, doors = {edge[:3]: edge.attributes for edge in edges}, []
    for edge in edges:
        one, other, key, own = edge
        if unpaired.pop((one, other, key), None) is None:
            continue
        back = unpaired.get((other, one, key))
        if back is not None and all(repr(back[k]) == repr(own[k]) for k in back.keys() & own):
            more = unpaired.pop((other, one, key))
        else:
            more = {"one_way": True, "between": [one, other]}
        doors.append(edge._replace(attributes=own | more))
    return doors


def _doors(edges: list[Edge]) -> dict[str, Any]:
    doors: dict[str, Any] = {}
    for one, other, key, attributes in edges:
        number = f"-{key + 1}" if isinstance(key, int) and key else f"-{key}" if key else ""
        name = str(
            attributes.pop("name", key if isinstance(key, str) else f"{one}-{other}{number}")
        )
        if name in doors:
            raise InputError(
                f'two doors are called "{name}".', "Give each edge its own name.", PLACE
            )
        written = [str(end) for end in attributes.get("between", ())]
        if set(written) != {one, other}:
            if attributes.get("one_way"):
                raise InputError(
                    f'"{name}" is one-way, but its edge has no direction.',
                    "Use a directed graph, or give the edge between=[FROM, TO].",
                    PLACE,
                )
            written = [one, other]
        doors[name] = attributes | {"between": written}
    return doors


def chain_graph(chain: Mapping[str, Any], outside: str) -> nx.DiGraph:
    """From the JSON of a chain."""
    about = {key: chain[key] for key in ("protocol", "group", "step_minutes") if chain[key]}
    graph = nx.DiGraph(name=chain["scenario"], **about)
    graph.add_node(outside)
    for state, room in chain["rooms"].items():
        minutes = chain.get("mean_minutes", {}).get(state)
        graph.add_node(state, room=room, **({} if minutes is None else {"mean_minutes": minutes}))
    rows = {outside: chain["entry"], **chain["moves"]}
    graph.add_weighted_edges_from(
        (start, end, chance) for start, row in rows.items() for end, chance in row.items() if chance
    )
    return graph
