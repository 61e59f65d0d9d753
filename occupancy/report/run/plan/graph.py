"""Places rooms that have no outline, as boxes of a graph."""

import math
from collections.abc import Sequence

import networkx
import numpy as np
import shapely
from scipy.spatial import KDTree

from occupancy.model.layout import OUTSIDE, Layout

# Stress minimisation is quadratic in the rooms; more than this go on a grid.
MOST_BY_STRESS = 150
BOX_HEIGHT = 0.6


def boxes(layout: Layout, names: Sequence[str]) -> dict[str, shapely.Polygon]:
    graph, rooms = networkx.Graph(), {*names, OUTSIDE}
    graph.add_nodes_from([OUTSIDE, *names])
    graph.add_edges_from(
        door.between for door in layout.doors.values() if rooms.issuperset(door.between)
    )
    order = [name for name in networkx.dfs_preorder_nodes(graph) if name != OUTSIDE]
    graph.remove_node(OUTSIDE)
    places = places_of(graph, order)
    gaps, _ = KDTree(places / (1, BOX_HEIGHT)).query(places / (1, BOX_HEIGHT), 2, p=np.inf)
    # A tenth of the boxes may touch a neighbour, so that one close pair does not shrink them all.
    width = 0.62 * np.quantile(gaps[:, 1], 0.1) if len(order) > 1 else 1.0
    half = np.array([width, width * BOX_HEIGHT]) / 2
    return {
        name: shapely.box(*(place - half), *(place + half))
        for name, place in zip(order, places, strict=True)
    }


def boxes_below(
    drawn: Sequence[shapely.Polygon], names: Sequence[str]
) -> dict[str, shapely.Polygon]:
    """Rows under a plan, for the few of its rooms that it does not show."""
    left, bottom, right, _ = shapely.total_bounds(drawn)
    columns = max(6, math.ceil(math.sqrt(len(names))))
    pitch = (right - left) / columns
    corners = (
        (left + pitch * x, bottom - pitch * 0.8 * (1 - y)) for x, y in _snake(len(names), columns)
    )
    return {
        name: shapely.box(x, y, x + 0.8 * pitch, y + 0.8 * pitch * BOX_HEIGHT)
        for name, (x, y) in zip(names, corners, strict=True)
    }


def places_of(graph: networkx.Graph, order: Sequence[str]) -> np.ndarray:
    """A point for each node."""
    return _by_stress(graph, order) if 2 < len(order) <= MOST_BY_STRESS else _snake(len(order))


def _snake(count: int, columns: int | None = None) -> np.ndarray:
    columns = columns or math.ceil(math.sqrt(count))
    rows, along = np.divmod(np.arange(count), columns)
    return np.column_stack([np.where(rows % 2, columns - 1 - along, along), -rows]).astype(float)


def _by_stress(graph: networkx.Graph, order: Sequence[str]) -> np.ndarray:
    """Distances on the page follow the number of doors between rooms."""
    steps = networkx.floyd_warshall_numpy(graph, order)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1
    # Classical scaling gives a start without crossings; the nudge parts rooms that it stacks.
    squares = steps**2 - (steps**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(squares - squares.mean(axis=1)[:, None]) / 2)
    start = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    turns = np.arange(len(order)) * math.pi * (3 - math.sqrt(5))
    start += 0.01 * np.column_stack([np.cos(turns), np.sin(turns)])
    distances = {
        name: dict(zip(order, row, strict=True)) for name, row in zip(order, steps, strict=True)
    }
    found = networkx.kamada_kawai_layout(graph, distances, dict(zip(order, start, strict=True)))
    places = np.array([found[name] for name in order])
    # Turned so that doors run level where they can, with the first room on the left.
    moves = np.array([found[one] - found[other] for one, other in graph.edges] or [[1, 0]])
    tilt = np.angle(((moves @ (1, 1j)) ** 4).sum()) / 4
    turned = places @ (1, 1j) * np.exp(-1j * tilt)
    turned *= 1j if np.ptp(turned.imag) > np.ptp(turned.real) else 1
    turned *= -1 if turned[0].real > turned.real.mean() else 1
    return np.column_stack([turned.real, turned.imag])
