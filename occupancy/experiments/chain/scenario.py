"""`scenario_of`: a building in which people move by given chances."""

from collections.abc import Mapping
from typing import Any

import networkx
import numpy as np
import pandas as pd
from scipy import sparse

from occupancy.errors import InputError, suggest
from occupancy.experiments.chain.result import GroupChain
from occupancy.files.scenarios import load
from occupancy.model.layout import OUTSIDE, Layout
from occupancy.model.scenario import Scenario
from occupancy.theory.markov import matrices
from occupancy.theory.markov.closed import checked_amount
from occupancy.theory.markov.open_chain import OpenChain, checked_open

Rows = dict[str, dict[str, float]]


def scenario_of(chances: Any, entry: Any = None, **keys: Any) -> Scenario:
    """Each state is a room and each move a door, which is one-way if no move leads back.

    `chances` is a graph, a frame, a mapping of mappings, a matrix or a chain. `entry` is
    the first state, or weights by state; by default, the edges from `outside`. `keys` are those of
    a scenario file. With a `step` the chances are per step; without, for the end of each `stay`.
    """
    if isinstance(chances, OpenChain):
        chances, entry = chances.chances, chances.arrivals.mean if entry is None else entry
    graph = _as_graph(chances)
    rows = _rows(graph)
    entrances = _entrances(graph, entry, rows)
    layout = _layout(graph, rows, entrances)
    doors = {door.between: name for name, door in layout.doors.items()}
    movement: dict[str, Any] = {
        "entrances": {
            doors.get((OUTSIDE, room)) or doors[room, OUTSIDE]: weight
            for room, weight in entrances.items()
        }
    }
    if step := graph.graph.get("step_minutes"):
        keys = {"step": f"{step!r} min"} | keys
    if means := networkx.get_node_attributes(graph, "mean_minutes"):
        stays = {room: {"exponential": f"{mean} min"} for room, mean in means.items()}
        movement |= {"walk": rows, "stay": stays}
    else:
        movement["hop" if keys.get("step") else "walk"] = rows
    everyone = keys.get("everyone") or {}
    if "layout" in keys or not isinstance(everyone, Mapping):
        raise InputError(
            'the chances set the "layout", and add to a mapping "everyone".',
            'Leave out "layout", and change its rooms with "rooms".',
        )
    return load(keys | {"layout": layout, "everyone": movement | dict(everyone)})


def _as_graph(source: Any) -> networkx.DiGraph:
    """With names as text, and a `weight` on every edge."""
    if isinstance(source, GroupChain):
        return source.to_graph()
    if isinstance(source, networkx.Graph):
        if source.is_multigraph():
            raise InputError("the graph is a multigraph.", "Give one edge for each move.")
        graph = networkx.DiGraph(source)
        for start, end, data in graph.edges(data=True):
            if "weight" not in data and "chance" not in data:
                raise InputError(
                    f'the edge from "{start}" to "{end}" has no chance.',
                    'Give every edge a "weight". For equal chances, use the graph as a "layout", '
                    'with "walk: random".',
                )
            data["weight"] = data.get("chance", data.get("weight"))
    else:
        matrix, states = matrices.read_matrix(_squared(source), None)
        graph = networkx.DiGraph()
        graph.add_nodes_from(states)
        found = matrix.tocoo()
        graph.add_weighted_edges_from(
            (states[start], states[end], chance)
            for start, end, chance in zip(found.row, found.col, found.data, strict=True)
        )
    if len(set(map(str, graph))) < len(graph):
        raise InputError("two states have the same name, written as text.", "Rename one.")
    return networkx.relabel_nodes(graph, str)


def _squared(source: Any) -> Any:
    """A frame may have `outside` as a row alone, or as a column alone."""
    if not isinstance(source, pd.DataFrame):
        return source
    frame = source.rename(index=str, columns=str)
    if frame.index.has_duplicates or frame.columns.has_duplicates:
        raise InputError("a state has two rows or two columns.", "Name each state once.")
    rows, columns = (list(dict.fromkeys([*names, OUTSIDE])) for names in frame.axes)
    return frame.reindex(index=rows, columns=columns, fill_value=0.0)


def _rows(graph: networkx.DiGraph) -> Rows:
    """The chances from each room, with those of leaving."""
    rooms = tuple(name for name in graph if name != OUTSIDE)
    if not rooms:
        raise InputError("there are no states.", "Give one for each room.")
    whole = networkx.compose(graph, networkx.empty_graph([OUTSIDE], networkx.DiGraph))
    matrix, states = matrices.read_matrix(whole, [*rooms, OUTSIDE])
    matrices.check_not_negative(matrix, states)
    if matrix[:-1, [-1]].nnz:
        sums = matrix[:-1].sum(axis=1)
        if (wrong := np.flatnonzero(abs(sums - 1) > matrices.ROW_TOLERANCE)).size:
            raise InputError(
                f'the chances from "{rooms[wrong[0]]}" sum to {sums[wrong[0]]:.7g}, not 1.',
                f'Where "{OUTSIDE}" gives the chances of leaving, give those of staying too, '
                "from each state to itself.",
            )
        inner = sparse.csr_array(matrices.scaled_rows(matrix)[:-1, :-1])
    else:
        inner = matrix[:-1, :-1]
    inner, leaving = checked_open(inner, rooms)
    moves = sparse.hstack([inner, sparse.csr_array(leaving[:, None])]).tocoo()
    rows: Rows = {room: {} for room in rooms}
    for start, end, chance in zip(moves.row, moves.col, moves.data.tolist(), strict=True):
        rows[rooms[start]][str(states[end])] = chance
    return rows


def _entrances(graph: networkx.DiGraph, entry: Any, rows: Rows) -> dict[str, float]:
    if entry is None:
        edges = graph.out_edges(OUTSIDE, data="weight") if OUTSIDE in graph else ()
        entry = {end: weight for _, end, weight in edges if end != OUTSIDE}
    elif isinstance(entry, list | np.ndarray) and len(entry) == len(rows):
        entry = dict(zip(rows, entry, strict=True))
    weights = {}
    for state, weight in entry.items() if isinstance(entry, Mapping | pd.Series) else [(entry, 1)]:
        if str(state) not in rows:
            raise InputError(
                f'people enter "{state}", which is no state.', suggest(str(state), rows)
            )
        if checked_amount(weight, f'the chance of entering "{state}"'):
            weights[str(state)] = float(weight)
    if not weights:
        raise InputError(
            "nothing says where people enter.",
            f'Give `entry`, as a state or as chances by state, or edges from "{OUTSIDE}".',
        )
    return weights


def _layout(graph: networkx.DiGraph, rows: Rows, entrances: dict[str, float]) -> Layout:
    """The graph's own attributes, such as areas and widths, are kept."""
    building = networkx.DiGraph(**graph.graph)
    building.add_nodes_from([OUTSIDE, *graph.nodes(data=True)])
    building.add_edges_from(
        (start, end, graph.get_edge_data(start, end, {}))
        for start, row in {OUTSIDE: entrances, **rows}.items()
        for end in row
    )
    return Layout.from_graph(building)
